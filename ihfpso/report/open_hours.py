"""The machines' calendars laid over a schedule: when work goes on, and when it stands still."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from ihfpso.report.past import begun
from ihfpso.report.timeline import DatedTimeline
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.schedule import Schedule

Spans = list[tuple[float, float]]


class Pieces(NamedTuple):
    """Stretches of work with no break in them, each operation's in turn."""

    operation: Ints
    begin: Ints
    end: Ints


def calendars_of(schedule: Schedule) -> list[Calendar | None]:
    """By machine, in the schedule's ticks, which may be finer than the shop's."""
    calendars, scale = schedule.instance.calendars, schedule.scale

    def scaled(times: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(min(time * scale, MAX_TICKS) for time in times)

    if scale == 1:
        return calendars
    finer = {c: Calendar(scaled(c.opens), scaled(c.closes), c.pause) for c in set(calendars) if c}
    return [calendar and finer[calendar] for calendar in calendars]


def overtime(schedule: Schedule) -> Pieces:
    """Work done in closed time. A fact that begins or ends in a break was worked on in it, up to
    now. A break that lies wholly within a fact is taken for a pause, as in any operation."""
    calendars, found = calendars_of(schedule), []
    for op in np.flatnonzero(begun(schedule)).tolist():
        if (calendar := calendars[schedule.machine[op]]) is None:
            continue
        begin, end, now = int(schedule.setup_start[op]), int(schedule.end[op]), schedule.now or 0
        first, beyond = bisect_right(calendar.closes, begin), bisect_left(calendar.opens, end)
        if first >= beyond:
            found.append((op, begin, min(end, now)))
        else:
            found.append((op, begin, min(calendar.opens[first], now)))
            found.append((op, calendar.closes[beyond - 1], end if end <= now else 0))
    return Pieces(*np.array([row for row in found if row[1] < row[2]], np.int64).reshape(-1, 3).T)


def pieces_of(schedule: Schedule, begin: Ints, end: Ints) -> Pieces:
    """The worked parts of a span of each operation, such as its setup."""
    pieces, (ops, first, last) = _open_pieces(schedule, begin, end), overtime(schedule)
    if not len(ops):
        return pieces
    extra = (ops, np.maximum(first, begin[ops]), np.minimum(last, end[ops]))
    ops, first, last = (np.concatenate(pair) for pair in zip(pieces, extra, strict=True))
    in_turn = np.lexsort((first, ops))
    in_turn = in_turn[(first < last)[in_turn]]
    return Pieces(ops[in_turn], first[in_turn], last[in_turn])


def _open_pieces(schedule: Schedule, begin: Ints, end: Ints) -> Pieces:
    parts = [(np.zeros(0, np.int64),) * 3]
    calendars = calendars_of(schedule)
    for calendar in dict.fromkeys(calendars):
        follows = np.array([other is calendar for other in calendars])
        ops = np.flatnonzero(follows[schedule.machine] & (end > begin))
        if calendar is None:
            parts.append((ops, begin[ops], end[ops]))
            continue
        opens, closes, _ = calendar.arrays
        first = np.searchsorted(closes, begin[ops], "right")
        counts = np.searchsorted(opens, end[ops]) - first
        ops = ops.repeat(counts)
        span = np.arange(len(ops)) + (first - counts.cumsum() + counts).repeat(counts)
        parts.append((ops, np.maximum(begin[ops], opens[span]), np.minimum(end[ops], closes[span])))
    return Pieces(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def open_spans(schedule: Schedule, until: float) -> list[Spans]:
    """By machine. In a shop with a start, a machine is closed until it is available."""
    shop = schedule.instance
    firsts = [0] * len(shop.machines)
    if shop.clock is not None and shop.available is not None:
        firsts = (shop.available * schedule.scale).tolist()

    def spans(calendar: Calendar | None, first: int) -> Spans:
        whole = zip(calendar.opens, calendar.closes, strict=True) if calendar else [(0, MAX_TICKS)]
        cut = ((max(opens, first), min(closes, until)) for opens, closes in whole)
        return [(opens, closes) for opens, closes in cut if opens < closes]

    kinds = list(zip(calendars_of(schedule), firsts, strict=True))
    made = {kind: spans(*kind) for kind in set(kinds)}
    return [made[kind] for kind in kinds]


def manned_spans(schedule: Schedule) -> list[Spans]:
    """By machine, up to the finish: its open time, and any other in which it did work."""
    until = schedule.makespan_ticks
    opened = open_spans(schedule, until)
    if schedule.now is None:
        return opened
    worked = [list(spans) for spans in opened]
    pieces = pieces_of(schedule, schedule.setup_start, schedule.end)
    for op, begin, end in zip(*(column.tolist() for column in pieces), strict=True):
        worked[schedule.machine[op]].append((begin, end))
    return [gaps_in(gaps_in(spans, until), until) for spans in worked]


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
    """By machine, on the clock: nights within a downtime are part of it."""
    shop = schedule.instance
    if shop.hours is None or shop.clock is None:
        return [[] for _ in shop.machines]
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
        for hours in shop.hours
    ]
