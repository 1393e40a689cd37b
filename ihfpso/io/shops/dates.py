"""The start, dates, weights and working hours that a shop's tables give it."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.attributes import Attributes, place_of
from ihfpso.io.shops.exactness import from_the_start, with_dates
from ihfpso.io.shops.machine_rules import require_open_days
from ihfpso.io.shops.moments import PointReader, are_day_numbers, share_at_midnight
from ihfpso.io.shops.rules import ShopRules
from ihfpso.io.shops.sheets.hours import HOURS_KINDS, HoursReader
from ihfpso.io.shops.sheets.settings import ShopSettings
from ihfpso.io.shops.start import clock_of, given_start, needs_a_unit
from ihfpso.io.shops.table import Table
from ihfpso.io.shops.work_in_progress import with_returns
from ihfpso.io.tables.cells import Cells
from ihfpso.io.tables.dates import BadDateError, DateReader, Moment
from ihfpso.shop.hours import Hours, ShopClock, too_far
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.objectives import require_usable
from ihfpso.shop.resources import ORDINARY
from ihfpso.shop.ticks import SECONDS_IN, decimals_of

_BY_DUE_DATES = ("tardiness", "late-jobs", "max-lateness")
_PLURALS = {
    "release": "release dates",
    "available": "dates of availability",
    "due": "due dates",
    "back": "dates of return",
}


class ShopDates:
    """These are read after the durations, which settle the unit that plain numbers count in."""

    def __init__(self, rules: ShopRules, settings: ShopSettings, dates: DateReader) -> None:
        draft, context, self.rules = rules.choices.draft, rules.context, rules
        self.draft, self.context, self.findings = draft, context, context.findings
        self.settings, self.dates, self.reader = settings, dates, PointReader(dates, context)
        if context.options.start is not None:  # its offset from UTC goes before any other
            given_start(context.options.start, dates)
        self.about = {
            "release": draft.of_jobs,
            "available": draft.of_machines,
            "due": draft.of_jobs,
            "back": draft.of_jobs,
        }
        self.points = {
            role: own.gather(role, self.reader.due if role == "due" else self.reader.point)
            for role, own in self.about.items()
        }
        # What is on its machine waits for no release, and only that can come back.
        under_way = rules.progress.jobs_under_way
        for role, is_kept in (("release", ~under_way), ("back", under_way)):
            self.points[role] = {job: own for job, own in self.points[role].items() if is_kept[job]}
        self.weights = draft.of_jobs.gather(
            "weight", lambda _, text: context.times.value_of(text, None, "weight").amount
        )
        self.findings.stop_on_faults()

    def added_to(self, shop: Instance, tables: dict[str, list[Table]]) -> Instance:
        has_hours = any(len(table) for kind in HOURS_KINDS for table in tables[kind])
        rules, people = self.rules, self.rules.people
        followers = Attributes([*self.draft.of_machines, *people.described]).about("shift pattern")
        has_hours |= any(own.table["shift pattern"].filled for own in followers)
        has_hours |= bool(rules.in_working_days) or any(own.begins_on for own in rules.machines)
        has_dates = any(self.points.values()) or has_hours or self.settings.has_start
        if not (has_dates or self.weights or people.names or set(rules.machines) != {ORDINARY}):
            return shop
        clock, hours, of_people = self._clock(shop.unit, has_hours), None, None
        if clock and has_hours:
            reader = HoursReader(self.draft, people, clock, self.reader, rules.in_working_days)
            hours, of_people = reader.hours(tables)
            people.require_shared_hours(of_people, hours, clock)
            require_open_days(self.draft, hours, clock)
        self._people = people.with_hours(of_people)
        if clock is not None:
            clock = replace(clock, offset=self.dates.offset)
            self.dates.tell_of_offsets(self.findings)
            self._refuse_far_dates(clock, shop.unit)
        self._doubt_midnights(clock)
        self._doubt_day_numbers(clock)
        if not self.findings.forgiving:
            return self._built(shop, clock, hours)
        try:
            require_usable(whole := self._built(shop, clock, hours))
        except InputError as error:
            self.points["due"], self.weights = {}, {}
            whole = self._built(shop, clock, hours)
            self.findings.leave_out(f"the due dates and weights are left out: {error}")
        return whole

    def _clock(self, unit: str, has_hours: bool) -> ShopClock | None:
        """None if the shop needs no start, or can do without one. Its dates are then left out."""
        context, settings = self.context, self.settings
        dated = [
            role
            for role, found in self.points.items()
            if any(isinstance(point, Moment) for point in found.values())
        ]
        needed = [role for role in dated if role != "due" or settings.objective in _BY_DUE_DATES]
        flag = context.options.start
        if flag is None:
            stated, start = settings.read_start(
                self.dates, self.findings, has_hours or bool(needed)
            )
        else:
            stated, start = True, given_start(flag, self.dates)
        if unit and (stated or has_hours or needed):
            return clock_of(start, settings.timezone, context, self.dates.offset)
        if has_hours or flag is not None:
            raise needs_a_unit(f"a shop with {'working hours' if has_hours else 'a start'}")
        for role in dated:
            tables = self.about[role].about(role)
            is_meant = context.strict or role == "back" or any(own.strict for own in tables)
            if role in needed and is_meant:
                where = place_of(tables[0].table[role])
                raise needs_a_unit(f"{where}: a shop with {_PLURALS[role]}")
            lacking = ["--start"] if role == "due" and not stated else []
            lacking += [] if unit else ["--unit"]
            self.findings.leave_out(
                f"the {_PLURALS[role]} are not used without {' and '.join(lacking)}"
            )
        if stated and not dated:
            self.findings.warn("the start is not used without --unit")
        return None

    def _refuse_far_dates(self, clock: ShopClock, unit: str) -> None:
        """The shop would refuse them too, but could not name their cells."""

        def require_near(role: str, cells: Cells, text: str) -> None:
            time = from_the_start(self.reader.point(cells, text, role == "due"), role, clock, unit)
            if cause := too_far(role, time * SECONDS_IN[unit], clock):
                raise BadDateError(cause)

        for role, points in self.points.items():
            times = (from_the_start(point, role, clock, unit) for point in set(points.values()))
            if any(too_far(role, time * SECONDS_IN[unit], clock) for time in times):
                self.about[role].gather(role, partial(require_near, role))
        self.findings.stop_on_faults()

    def _doubt_midnights(self, clock: ShopClock | None) -> None:
        if self.context.options.midnight is not None:
            return
        if clock is not None and (share := share_at_midnight(self.points["due"].values())):
            say = self.findings.warn if share == 1 else self.findings.note
            say(
                "a due date that says 00:00 is the beginning of its day; "
                "--midnight end makes it the end"
            )

    def _doubt_day_numbers(self, clock: ShopClock | None) -> None:
        today = clock.start if clock else self.context.now.replace(tzinfo=None)
        times = self.context.times
        to_bare = Fraction(1)  # from the shop's unit to that in which plain numbers were typed
        if times.unit in SECONDS_IN and times.bare in SECONDS_IN:
            to_bare = Fraction(SECONDS_IN[times.unit], SECONDS_IN[times.bare])
        for role, plural in _PLURALS.items():
            numbers = {point for point in self.points[role].values() if isinstance(point, Fraction)}
            if are_day_numbers([number * to_bare for number in numbers if number], today):
                self.findings.warn(
                    f"the {plural} are read as times from the start, but look like a "
                    "spreadsheet's numbers for days: if they are, format them as dates"
                )

    def _built(
        self, shop: Instance, clock: ShopClock | None, hours: tuple[Hours, ...] | None
    ) -> Instance:
        # A return is made exact as a release is, and only then turned into work.
        points = dict(self.points)
        returns = points.pop("back")
        points["release"] = points["release"] | returns
        whole = with_dates(shop, points, clock, hours, self._people, self.rules.machines)
        whole = self._weighted(with_returns(whole, list(returns)))
        if whole.unit != shop.unit:
            self.findings.note(
                f"all times are given in {whole.unit}, since the dates and working hours cannot be "
                f"counted exactly in {shop.unit}"
            )
            return replace(whole, written_unit=shop.unit)
        return whole

    def _weighted(self, shop: Instance) -> Instance:
        if not self.weights:
            return shop
        decimals = max(map(decimals_of, set(self.weights.values())))
        whole = [int(self.weights.get(job, 1) * 10**decimals) for job in range(len(shop.jobs))]
        if max(whole) >= MAX_TICKS:
            raise InputError("a weight is too large to keep exactly")
        return replace(shop, weight=np.array(whole, np.int64), weight_decimals=decimals)
