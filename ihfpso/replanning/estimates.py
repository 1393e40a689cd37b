"""Exact times for progress that gives only some: ends alone, days, or an order's latest step.

What is reported stays. The rest is as the old plan had it where that fits, and is moved or
shortened until no two jobs share a machine and each job's steps follow each other.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.plans.moments import in_ticks
from ihfpso.io.plans.operation_table import Row
from ihfpso.io.plans.progress import Entry, Period, Progress, State
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import Planned
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.schedule import Fact


class Reported(NamedTuple):
    """An operation that has begun. Times are in the shop's unit."""

    row: Row
    begin: Fraction
    start: Fraction | None  # of the processing, where the setup's is reported too
    end: Fraction | None
    remaining: Fraction | None
    share_left: Fraction | None  # in place of that
    setter: str = ""
    operator: str = ""


def machine_of(row: Row, old: Planned | None, floor: Floor) -> str:
    machines = floor.machines_for(row.key)
    machine = row.machine or (machines[0] if len(machines) == 1 else old and old.booking.machine)
    is_gone = row.job not in floor.number.job  # nothing tells of its backups then
    if machine not in (floor.shop.machines if is_gone else machines):
        raise InputError(f"{row.source}: {row.key}: on which machine?")
    return str(machine)


@dataclass
class _Time:
    """In ticks. It is settled once the two are equal."""

    earliest: int
    latest: int

    @property
    def is_settled(self) -> bool:
        return self.earliest == self.latest

    def settle_near(self, wanted: int) -> None:
        self.earliest = self.latest = max(self.earliest, min(wanted, self.latest))


@dataclass(eq=False)
class _Step:
    entry: Entry | None  # None for what an earlier replan was told
    machine: str
    begin: _Time
    end: _Time  # that of running work is now
    is_running: bool
    planned: Booking | None
    work: int
    before: "_Step | None" = None  # in its job

    def __post_init__(self) -> None:
        self.has_begin, self.has_end = self.begin.is_settled, self.end.is_settled


def _route(job: str, old: dict[str, list[Planned]], floor: Floor) -> list[Key]:
    """Of an order that has left the shop, only the old plan knows it."""
    route = floor.route_of(job)
    return route or [each.booking.key for each in sorted(old[job], key=lambda p: p.booking.end)]


def _may_be_an_early_setup(entry: Entry, before: Planned | None, floor: Floor) -> bool:
    """Then the steps before it need not be finished, or even begun."""
    has_no_piece = entry.state is State.RUNNING and not entry.pieces_done
    is_due_later = before is None or before.booking.end > floor.now
    return floor.shop.early_setups and has_no_piece and is_due_later


def as_planned(
    begun: list[Booking], progress: Progress, planned: list[Planned], floor: Floor
) -> list[Entry]:
    """Entries for what the plan has `begun` of the orders that the progress does not name. They
    have no times, so they can make way. Work on a machine that is reported taken has not begun."""
    old = {each.booking.key: each for each in planned}
    running = (entry.row for entry in progress.entries if entry.state is State.RUNNING)
    taken, found = {machine_of(row, old.get(row.key), floor) for row in running}, []
    held_up = set[str]()
    for each in floor.in_route_order(each for each in begun if each.job not in progress.jobs):
        row, rules = (
            Row(0, each.job, each.stage, each.machine, "the plan", each.step),
            floor.rules(each.machine),
        )
        if (
            each.end > floor.now
            and each.machine in taken
            and not (rules.load or rules.is_unlimited)
        ):
            held_up.add(each.job)
        if each.job in held_up or (each.fact == Fact.REPORTED and each.end <= floor.now):
            continue
        if each.end <= floor.now:
            found.append(Entry(row, State.FINISHED))
        else:
            left = floor.open_time(each.machine, floor.now, each.end, each.operator)
            is_setting_up = each.start >= floor.now
            found.append(
                Entry(row, State.RUNNING, remaining=None if is_setting_up else floor.in_unit(left))
            )
    return found


def with_earlier_steps(entries: list[Entry], planned: list[Planned], floor: Floor) -> list[Entry]:
    """Those that have begun, and an entry for each step that their orders must have finished."""
    by_key, old = {each.row.key: each for each in entries}, {p.booking.key: p for p in planned}
    old_of_job, of_job = defaultdict(list), defaultdict(list)
    for each in planned:
        old_of_job[each.booking.job].append(each)
    for entry in entries:
        of_job[entry.row.job].append(entry)
    found = [entry for entry in entries if entry.state is not State.WAITING]
    for job, own in of_job.items():
        route = _route(job, old_of_job, floor)
        reached = [
            at
            for at, (before, key) in enumerate(pairwise(route), 1)
            if key in by_key and not _may_be_an_early_setup(by_key[key], old.get(before), floor)
        ]
        for key in route[: max(reached, default=0)]:
            was = old.get(key)
            is_told = was is not None and was.booking.fact == Fact.REPORTED
            if key in by_key or (was and is_told and was.since >= was.booking.end):
                continue
            machines = floor.able_machines(key) or floor.shop.machines
            stays = was is not None and (is_told or was.booking.machine in machines)
            machine = was.booking.machine if was and stays else machines[0]
            row = own[-1].row._replace(stage=key.stage, step=key.step, machine=machine)
            began = floor.in_unit(was.booking.setup_start) if was and is_told else None
            found.append(
                Entry(row, State.FINISHED, None if began is None else Period(began, began))
            )
    return found


def _steps(entries: list[Entry], planned: list[Planned], floor: Floor) -> list[_Step]:
    """Job by job, along the routes."""
    old, now, steps = {each.booking.key: each for each in planned}, floor.now, {}

    def time(period: Period | None) -> _Time:
        return _Time(*(in_ticks(edge, floor.shop) for edge in period)) if period else _Time(0, now)

    for key, (booking, *_) in old.items():
        if booking.fact == Fact.REPORTED:
            begin, end = (_Time(min(at, now), min(at, now)) for at in booking.span)
            steps[key] = (
                booking,
                _Step(None, booking.machine, begin, end, booking.end > now, None, 0),
            )
    for entry in entries:
        key, is_running = entry.row.key, entry.state is not State.FINISHED
        machine, was = (
            machine_of(entry.row, old.get(key), floor),
            old[key].booking if key in old else None,
        )
        booking = Booking(key.job, key.stage, machine, 0, 0, 0, step=key.step)
        if (work := floor.standard(booking)) is None:
            work = floor.open_time(was.machine, *was.span) if was else 0
        begin, end = time(entry.begin), _Time(now, now) if is_running else time(entry.end)
        if floor.is_under_way(key) and entry.begin is None:
            begin = _Time(0, 0)
        place = booking._replace(setup_start=was.setup_start, end=was.end) if was else booking
        steps[key] = place, _Step(entry, machine, begin, end, is_running, was, work)
    in_route = sorted(floor.in_route_order(each for each, _ in steps.values()), key=lambda b: b.job)
    for first, second in pairwise(in_route):
        if first.job == second.job:
            steps[second.key][1].before = steps[first.key][1]
    return [steps[booking.key][1] for booking in in_route]


def _settle_ends(steps: list[_Step], queues: dict[str, list[_Step]], floor: Floor) -> None:
    for step in (step for step in steps if not step.has_end):
        before = step.before
        after = 0 if before is None or before.is_running else before.end.earliest
        step.end.earliest = min(step.end.latest, max(step.end.earliest, step.begin.earliest, after))
    wanted: dict[_Step, int] = {}  # the end that leaves the next step its time
    for step in reversed(steps):
        if not step.has_end:
            end = step.planned.end if step.planned else floor.now
            if step.has_begin and (
                not step.planned or step.planned.setup_start != step.begin.latest
            ):
                end = floor.after(step.machine, step.begin.latest, step.work)
            elif not step.has_begin:
                end = min(end, wanted.get(step, end))
            end = max(step.end.earliest, min(end, step.end.latest))
            step.end.settle_near(_clear_of_others(step, end, queues.get(step.machine, [])))
        if (before := step.before) is not None and not before.has_end:
            before.end.latest = min(before.end.latest, step.begin.latest, step.end.latest)
            if not step.has_begin:
                wanted[before] = max(step.begin.earliest, _wanted_begin(step, floor))


def _clear_of_others(step: _Step, end: int, queue: list[_Step]) -> int:
    """An end near this one that is not within other work whose times are reported."""
    for other in (other for other in queue if other is not step):
        begins, ends = other.begin.latest, other.end.latest
        if step.has_begin and (other.has_begin or (other.has_end and not other.is_running)):
            needed = begins if other.has_begin else ends
            end = min(end, needed) if needed > step.begin.latest else end
        elif other.has_begin and other.has_end and begins < end < ends + other.is_running:
            end = begins if begins >= step.end.earliest or other.is_running else ends
    return end


def _wanted_begin(step: _Step, floor: Floor) -> int:
    entry, planned, end = step.entry, step.planned, step.end.latest
    assert entry is not None
    if not step.is_running:
        is_as_planned = planned is not None and planned.end == end
        return (
            planned.setup_start
            if planned and is_as_planned
            else floor.before(step.machine, end, step.work)
        )
    if planned and planned.setup_start < end < planned.end:
        return planned.setup_start
    left = step.work * (Fraction(1, 2) if entry.share_left is None else entry.share_left)
    left = left if entry.remaining is None else entry.remaining * 10**floor.shop.decimals
    return floor.before(step.machine, end, max(1, step.work - round(left)))


def _settle_begins(steps: list[_Step], queues: dict[str, list[_Step]], floor: Floor) -> None:
    def turn(step: _Step) -> tuple[int, bool]:
        return (
            step.begin.latest if step.has_begin else step.end.latest,
            step.has_begin or step.is_running,
        )

    free: dict[_Step, int] = {}
    for queue in queues.values():
        for first, second in pairwise(sorted(queue, key=turn)):
            if first.has_begin and not first.has_end:
                first.end = _Time(*[min(first.end.latest, turn(second)[0])] * 2)
            free[second] = first.begin.latest if first.is_running else first.end.latest
    for step in (step for step in steps if not step.has_begin):
        before = step.before
        arrives = 0 if before is None or before.is_running else before.end.latest
        step.begin.settle_near(_wanted_begin(step, floor))
        begin = min(max(step.begin.latest, free.get(step, 0), arrives), step.end.latest)
        step.begin = _Time(begin, begin)


def estimated(entries: list[Entry], planned: list[Planned], floor: Floor) -> list[Reported]:
    """The entries are all running or finished, and no job skips a step."""
    steps, queues = _steps(entries, planned, floor), defaultdict[str, list[_Step]](list)
    for step in steps:
        rules = floor.rules(step.machine)
        if not (rules.load or rules.is_unlimited):
            queues[step.machine].append(step)
    _settle_ends(steps, queues, floor)
    _settle_begins(steps, queues, floor)
    found = {
        entry.row.key: Reported(
            entry.row,
            floor.in_unit(step.begin.latest),
            entry.start if step.has_begin else None,
            None if step.is_running else floor.in_unit(step.end.latest),
            entry.remaining,
            entry.share_left,
            entry.setter,
            entry.operator,
        )
        for step in steps
        if (entry := step.entry) is not None
    }
    return [found[entry.row.key] for entry in entries]
