"""The shop's calendars laid over a schedule: when work goes on, and when it stands still."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ihfpso.report.past import begun
from ihfpso.report.resources import Tasks, as_resources, setup_ends, tools_held
from ihfpso.report.timeline import DatedTimeline
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import Hours
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import MAX_JOINT_CALENDARS, MAX_TICKS
from ihfpso.shop.once import once_a_schedule
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule

Spans = list[tuple[float, float]]


class Pieces(NamedTuple):
    """Stretches of work with no break in them, each operation's in turn."""

    operation: Ints
    begin: Ints
    end: Ints


@lru_cache(maxsize=MAX_JOINT_CALENDARS)
def _finer(calendar: Calendar, scale: int) -> Calendar:
    # The last span never closes, and a product with its end would overflow.
    opens, closes, _ = (np.minimum(times, MAX_TICKS // scale + 1) for times in calendar.arrays)
    finer = (np.minimum(times * scale, MAX_TICKS) for times in (opens, closes))
    return Calendar(next(finer), next(finer), calendar.pause)


def in_ticks_of(schedule: Schedule, calendar: Calendar | None) -> Calendar | None:
    """A schedule's ticks may be finer than its shop's."""
    return calendar if calendar is None or schedule.scale == 1 else _finer(calendar, schedule.scale)


def _by_calendar(schedule: Schedule, person: Ints | None) -> list[tuple[Calendar | None, Ints]]:
    """The operations that share the hours in which both their machine and their person are in."""
    shop = schedule.instance
    width = len(shop.people) + 1
    pairs = schedule.machine * width + (0 if person is None else person - NONE)
    in_use = np.flatnonzero(np.bincount(pairs)).tolist()
    numbers: dict[Calendar | None, int] = {}
    number_of = np.zeros(len(shop.machines) * width, np.int64)
    for pair in in_use:
        calendar = shop.crews.calendar(pair // width, pair % width + NONE)
        number_of[pair] = numbers.setdefault(calendar, len(numbers))
    own = number_of[pairs]
    return [(in_ticks_of(schedule, c), np.flatnonzero(own == at)) for c, at in numbers.items()]


def _overtime(schedule: Schedule, calendar: Calendar, ops: Ints) -> Pieces:
    """Work done in closed time. A fact that begins or ends in a break was worked on in it, up to
    now. A break that lies wholly within a fact is taken for a pause, as in any operation."""
    found = []
    for op in ops[begun(schedule)[ops]].tolist():
        begin, end, now = int(schedule.setup_start[op]), int(schedule.end[op]), schedule.now or 0
        first, beyond = bisect_right(calendar.closes, begin), bisect_left(calendar.opens, end)
        if first >= beyond:
            found.append((op, begin, min(end, now)))
        else:
            found.append((op, begin, min(calendar.opens[first], now)))
            found.append((op, calendar.closes[beyond - 1], end if end <= now else 0))
    return Pieces(*np.array([row for row in found if row[1] < row[2]], np.int64).reshape(-1, 3).T)


def pieces_of(schedule: Schedule, begin: Ints, end: Ints, person: Ints | None = None) -> Pieces:
    """The parts of a span of each operation in which its machine, and its person, are at work."""
    parts = [(np.zeros(0, np.int64),) * 3]
    for calendar, ops in _by_calendar(schedule, person):
        ops = ops[end[ops] > begin[ops]]
        if calendar is None:
            parts.append((ops, begin[ops], end[ops]))
            continue
        extra, first, last = _overtime(schedule, calendar, ops)
        parts.append((extra, np.maximum(first, begin[extra]), np.minimum(last, end[extra])))
        opens, closes, _ = calendar.arrays
        first = np.searchsorted(closes, begin[ops], "right")
        counts = np.searchsorted(opens, end[ops]) - first
        ops = ops.repeat(counts)
        span = np.arange(len(ops)) + (first - counts.cumsum() + counts).repeat(counts)
        parts.append((ops, np.maximum(begin[ops], opens[span]), np.minimum(end[ops], closes[span])))
    return joined(*parts)


def joined(*parts: tuple[Ints, ...]) -> Pieces:
    ops, begin, end = (np.concatenate(column) for column in zip(*parts, strict=True))
    in_turn = np.lexsort((begin, ops))
    in_turn = in_turn[(begin < end)[in_turn]]
    return Pieces(ops[in_turn], begin[in_turn], end[in_turn])


def setup_pieces(schedule: Schedule) -> Pieces:
    setter = schedule.work.setter if schedule.instance.people else None
    return pieces_of(schedule, schedule.setup_start, setup_ends(schedule), setter)


def processing_pieces(schedule: Schedule) -> Pieces:
    return pieces_of(schedule, schedule.start, schedule.end, schedule.operator)


def busy_pieces(schedule: Schedule) -> Pieces:
    """Those of setups and of processing."""
    if schedule.instance.has_whole_shop_rules:
        return joined(setup_pieces(schedule), processing_pieces(schedule))
    return pieces_of(schedule, schedule.setup_start, schedule.end)


def held_pieces(schedule: Schedule) -> tuple[Pieces, Pieces]:
    """The open time in which a machine waits once it is set up, and that in which it is blocked."""
    return (
        pieces_of(schedule, setup_ends(schedule), schedule.start),
        pieces_of(schedule, schedule.end, schedule.leaves),
    )


@once_a_schedule
def work_done(schedule: Schedule) -> tuple[Tasks, Tasks]:
    """The pieces of setups, and of processing, once for each resource that takes part."""
    shop = schedule.instance

    def shared_out(pieces: Pieces, person: Ints | None) -> Tasks:
        users = [schedule.machine]
        users += [] if person is None else [as_resources(shop, person)]
        users += [tools_held(schedule)] if shop.tools else []
        tasks = Tasks.joined(*((user[pieces.operation], *pieces) for user in users))
        return tasks.take(tasks.resource != NONE)

    return (
        shared_out(setup_pieces(schedule), schedule.work.setter if shop.people else None),
        shared_out(processing_pieces(schedule), schedule.operator),
    )


def open_spans(schedule: Schedule, until: float) -> list[Spans]:
    """By resource. In a shop with a start, a machine is closed until it is available. A tool's
    hours are those in which any machine that uses it is open."""
    shop = schedule.instance
    calendars = [*shop.calendars, *shop.crews.calendars]
    firsts = [0] * len(calendars)
    if shop.clock is not None and shop.available is not None:
        firsts[: len(shop.machines)] = (shop.available * schedule.scale).tolist()

    def spans(calendar: Calendar | None, first: int) -> Spans:
        calendar = in_ticks_of(schedule, calendar)
        whole: Iterable[tuple[int, int]] = [(0, MAX_TICKS)]
        if calendar is not None:
            count = bisect_left(calendar.opens, until)
            whole = zip(calendar.opens[:count], calendar.closes[:count], strict=True)
        cut = ((max(opens, first), min(closes, until)) for opens, closes in whole)
        return [(opens, closes) for opens, closes in cut if opens < closes]

    kinds = list(zip(calendars, firsts, strict=True))
    made = {kind: spans(*kind) for kind in set(kinds)}
    opened = [made[kind] for kind in kinds]
    for tool in range(len(shop.tools)):
        users = np.unique(shop.operations.machine[shop.operations.all_rules.tool == tool]).tolist()
        own = {kinds[machine] for machine in users or range(len(shop.machines))}
        opened.append(_united([span for kind in own for span in made[kind]], until))
    return opened


@once_a_schedule
def manned_spans(schedule: Schedule) -> list[Spans]:
    """By resource, up to the finish: its open time, and any other in which it did work."""
    until = schedule.makespan_ticks
    opened = open_spans(schedule, until)
    if schedule.now is None:
        return opened
    worked = Tasks.joined(*work_done(schedule)).by_resource(len(opened))
    return [
        _united([*spans, *zip(own.begin.tolist(), own.end.tolist(), strict=True)], until)
        for spans, own in zip(opened, worked, strict=True)
    ]


def _united(spans: Spans, until: float) -> Spans:
    return gaps_in(gaps_in(spans, until), until)


def gaps_in(spans: Spans, until: float) -> Spans:
    """The time up to `until` that none of the spans covers."""
    gaps: Spans = []
    reached: float = 0
    for begins, ends in [*sorted(spans), (until, until)]:
        if begins > reached:
            gaps.append((reached, begins))
        reached = max(reached, ends)
    return gaps


def downtime_spans(schedule: Schedule, until: float) -> list[Spans]:
    """By resource, on the clock: nights within a downtime are part of it."""
    shop = schedule.instance
    listed = [*(shop.hours or [Hours()] * len(shop.machines)), *(own.hours for own in shop.people)]
    listed += [Hours()] * len(shop.tools)
    if not shop.has_hours or shop.clock is None:
        return [[] for _ in listed]
    timeline = DatedTimeline(schedule, shop.clock)
    first, last = shop.clock.start, timeline.date(until)
    return [
        [
            (
                timeline.ticks_at(max(begins, first)),
                timeline.ticks_at(ends) if ends < last else until,
            )
            for begins, ends in sorted(hours.downtime)
            if begins < last and ends > first
        ]
        for hours in listed
    ]
