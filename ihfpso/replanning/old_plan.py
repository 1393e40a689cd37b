"""The old plan, in the terms of the shop as it is now."""

import logging
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import in_ticks
from ihfpso.io.plans.past import Scale
from ihfpso.io.plans.read import RUN_SCHEDULE, plan_at, run_folder_of
from ihfpso.io.plans.run_flags import flags_of, warn_of_forgotten
from ihfpso.io.plans.starts import starting_at, with_start
from ihfpso.io.plans.steps import with_steps_of
from ihfpso.io.run_folder import RECORD, open_run
from ihfpso.io.storage import Location, PathLike
from ihfpso.shop.bookings import Booking, Numbers, bookings_of, keys_of
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.objectives import due_dates_of
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import SECONDS_IN

log = logging.getLogger("ihfpso")


class Task(NamedTuple):
    """A setup or a processing of the old plan. `since` and `work` are as for `Planned`."""

    person: str
    begins: int
    ends: int
    since: int
    work: int | None


class Planned(NamedTuple):
    """An operation of the old plan."""

    booking: Booking
    since: int  # from when new downtime can delay it: its beginning, or when it was to go on
    work: int | None  # the open time that it needs from then, if the old shop is known
    lead: int | None  # the part of that which comes before its processing
    tasks: tuple[Task, ...] = ()  # in a whole shop: its setup, and its processing
    row: int = 0  # of the old schedule


def open_time(calendar: Calendar | None, begins: int, ends: int) -> int:
    return (
        ends - begins if calendar is None else calendar.worked_by(ends) - calendar.worked_by(begins)
    )


def run_at(path: PathLike) -> Schedule | None:
    """The schedule of a run, with the shop that it solved; None for any other plan."""
    location = Location(path)
    folder = run_folder_of(location)
    if folder is None or not (folder / RECORD).exists():
        return None
    is_ours = folder is location or str(location).endswith(RUN_SCHEDULE)
    return open_run(folder).schedule if is_ours else None


class OldPlan:
    def __init__(self, plan: Schedule | PathLike, shop: Instance, options: ReadOptions) -> None:
        """A run comes as its schedule, from `run_at`, and any other plan as its path."""
        self._knows_its_shop = isinstance(plan, Schedule)
        if isinstance(plan, Schedule):
            own = plan
        else:
            own = plan_at(Location(plan), shop, options, has_past=True)
        self.schedule, self._scale = own, Scale.of(own)
        if not set(own.instance.jobs) & set(shop.jobs) or not set(own.instance.stages) & set(
            shop.stages
        ):
            raise InputError("the plan is of another shop: they have no job or no stage in common")

    def starting_alike(self, shop: Instance) -> Instance:
        """The shop, counted from the plan's start unless it has its own."""
        clock = self.schedule.instance.clock
        shop = with_start(shop, self._scale.start)
        if clock is not None and shop.clock is None:
            if shop.unit not in SECONDS_IN:
                raise InputError("the plan has dates, so the shop needs a unit: give --unit")
            shop = starting_at(shop, clock.start)
        if clock is not None and shop.clock is not None and clock.timezone != shop.clock.timezone:
            raise InputError(f"the plan's timezone was {clock.timezone or 'none'}: give the same")
        warn_of_forgotten(flags_of(self.schedule.instance), shop)
        return shop

    def times(self, shop: Instance) -> list[Fraction]:
        """Those that show how fine the shop's ticks have to be."""
        (size, origin), plan = self._scale.into(shop), self.schedule
        every = np.concatenate([plan.setup_start, plan.start, plan.end, [plan.now or 0]])
        return [origin, int(np.gcd.reduce(every)) * size]

    def now_in(self, shop: Instance) -> Fraction:
        """The moment from which it was planned, in the shop's unit."""
        size, origin = self._scale.into(shop)
        return origin + (self.schedule.now or 0) * size

    def planned(self, shop: Instance) -> tuple[list[Planned], int | None]:
        """Its operations and its own "now", in the shop's ticks."""
        (size, origin), plan, old = self._scale.into(shop), self.schedule, self.schedule.instance
        factor, zero = size * 10**shop.decimals, in_ticks(origin, shop)
        numerator, denominator = factor.as_integer_ratio()

        def length(ticks: int) -> int:
            return (2 * ticks * numerator + denominator) // (2 * denominator)

        planned, available = [], old.available if self._knows_its_shop else None
        bookings = with_steps_of(keys_of(shop), bookings_of(plan))
        back = np.zeros(len(plan), np.int64) if available is None else available[plan.machine]
        goes_on = np.maximum(plan.now or 0, back * plan.scale)
        tasks = self._tasks(goes_on, zero, length) if shop.has_whole_shop_rules else []
        for row, (booking, machine) in enumerate(zip(bookings, plan.machine.tolist(), strict=True)):
            since = booking.setup_start
            if booking.fact:
                since = min(booking.end, max(since, int(goes_on[row])))
            work = lead = None
            if self._knows_its_shop:
                calendar, scale = old.calendars[machine], plan.scale
                work, lead = (
                    length(open_time(calendar, since // scale, until // scale) * scale)
                    for until in (booking.end, max(since, booking.start))
                )
            begin, start, end = (zero + length(time) for time in booking[3:6])
            moved = booking._replace(setup_start=begin, start=start, end=end)
            own_tasks = tuple(by_row[row] for by_row in tasks)
            planned.append(Planned(moved, zero + length(since), work, lead, own_tasks, row))
        if min(each.booking.setup_start for each in planned) < 0:
            raise InputError("the plan begins before the shop's start: give the plan's own --start")
        if len({each.booking.key for each in planned}) < len(planned):
            raise InputError("the plan has an operation twice: `ihfpso check` names it")
        return planned, None if plan.now is None else zero + length(plan.now)

    def _tasks(self, goes_on: Ints, zero: int, length: Callable[[int], int]) -> list[list[Task]]:
        """The setups by row, and the processings. Facts were to go on from `goes_on`."""
        plan, work, found = self.schedule, self.schedule.work, []
        is_fact = np.zeros(len(plan), bool) if plan.facts is None else plan.facts > 0
        for person, begins, ends in (
            (work.setter, plan.setup_start, work.setup_end),
            (work.operator, plan.start, plan.end),
        ):
            since = np.where(is_fact, np.minimum(ends, np.maximum(begins, goes_on)), begins)
            times = [
                [zero + length(time) for time in own.tolist()] for own in (begins, ends, since)
            ]
            left = work.open_time(person, since, ends).tolist()
            known = [length(time) if self._knows_its_shop else None for time in left]
            found.append(list(map(Task, plan.names_of(person), *times, known)))
        return found

    @property
    def shop(self) -> Instance | None:
        """The shop that it was made for, if that is known."""
        return self.schedule.instance if self._knows_its_shop else None

    def other_due_dates(self, shop: Instance) -> dict[str, int]:
        """By job, in the shop's ticks: those that it was made for, where they have changed."""
        if (old := self.shop) is None:
            return {}
        (size, origin), now = (
            self._scale.into(shop),
            dict(zip(shop.jobs, due_dates_of(shop).tolist(), strict=True)),
        )
        then = {
            job: due
            if due == NO_DUE
            else round((origin + due * self.schedule.scale * size) * 10**shop.decimals)
            for job, due in zip(old.jobs, due_dates_of(old).tolist(), strict=True)
        }
        return {job: due for job, due in then.items() if now.get(job, due) != due}

    def tick_in(self, shop: Instance) -> Fraction:
        """The length of one of its ticks, in the shop's."""
        return Fraction(self._scale.into(shop)[0] * 10**shop.decimals)

    def changeovers_after(self, names: list[str], shop: Instance) -> Ints | None:
        """[table, cancelled job, kind]. Where the old shop does not tell, it is the longest."""
        if shop.changeover is None or shop.changeover_of is None:
            return None
        leaving = np.repeat(shop.changeover.max(axis=1, keepdims=True), len(names), axis=1)
        old, number = self.schedule.instance, Numbers(self.schedule.instance)
        if not self._knows_its_shop or old.changeover is None or old.changeover_of is None:
            return leaving
        size = float(self._scale.into(shop)[0]) * self.schedule.scale * 10**shop.decimals
        both = [job for job, name in enumerate(shop.jobs) if name in number.job]
        then = old.kind_of[[number.job[shop.jobs[job]] for job in both]]
        kinds = old.kind_of[[number.job[name] for name in names]]
        for machine, table in zip(shop.machines, shop.changeover_of.tolist(), strict=True):
            if (
                table >= 0
                and machine in number.machine
                and old.changeover_of[number.machine[machine]] >= 0
            ):
                rows = old.changeover[old.changeover_of[number.machine[machine]]][kinds]
                leaving[table][:, shop.kind_of[both]] = np.ceil(rows[:, then] * size)
        for at, kind in enumerate(kinds.tolist()):
            if old.families and old.families[kind] in shop.families:
                leaving[:, at] = shop.changeover[:, shop.families.index(old.families[kind])]
        return leaving
