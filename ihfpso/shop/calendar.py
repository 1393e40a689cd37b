"""When a machine is open, in ticks.

"Worked" time counts only the open ticks since the start. Work that pauses is plain addition there.
"""

import datetime as dt
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from ihfpso.errors import InputError
from ihfpso.shop.hours import DAY, Hours, Shift, ShopClock, reading_of
from ihfpso.shop.limits import MAX_DAYS, MAX_TICKS
from ihfpso.shop.stage_tables import Ints

Spans = tuple[Ints, Ints]  # their beginnings, and their ends
_LIMIT = MAX_DAYS * DAY
_DAYS_A_WEEK = 7
# A shop is copied often as it is read and replanned, and its copies share these.
_IN_USE: "WeakValueDictionary[Hashable, Calendar]" = WeakValueDictionary()


class Calendar:
    """Open spans, sorted and apart. The last one opens at the limit and never closes, so that any
    plan can be timed; a schedule that reaches it is refused."""

    def __init__(self, opens: ArrayLike, closes: ArrayLike, pause: bool) -> None:
        # A shop may have millions of spans. These keep them packed, and yet give plain integers.
        self.opens, self.closes, self.pause = _packed(opens), _packed(closes), pause
        lengths = np.subtract(closes, opens)[:-1]
        self.worked = _packed(np.append(0, lengths.cumsum()))  # by span: the open time before it
        self.longest_span = int(lengths.max(initial=0))

    @classmethod
    def of(cls, hours: Hours, clock: ShopClock, ticks_a_second: Fraction) -> "Calendar":
        # The two passes of an hour that a clock change repeats are equal as dates.
        passes = (clock.start.fold, *(edge.fold for stop in hours.downtime for edge in stop))
        if (calendar := _IN_USE.get(key := (hours, clock, passes, ticks_a_second))) is None:
            calendar = _IN_USE[key] = cls._worked_out(hours, clock, ticks_a_second)
        return calendar

    @classmethod
    def _worked_out(cls, hours: Hours, clock: ShopClock, ticks_a_second: Fraction) -> "Calendar":
        if ticks_a_second == 1:
            opens, closes = _open_seconds(hours, clock)
        else:
            opens, closes = (edges[:-1] for edges in cls.of(hours, clock, Fraction(1)).arrays[:2])
        per, size = ticks_a_second.numerator, ticks_a_second.denominator
        edges = np.append(opens, closes[closes < _LIMIT])
        if size > 1 and (edges // size * size != edges).any():
            raise InputError("the working hours cannot be counted exactly in the shop's unit")
        opens = np.append(opens, _LIMIT) * per // size
        return cls(opens, np.append(closes * per // size, MAX_TICKS), hours.pause)

    @property
    def limit(self) -> int:
        return self.opens[-1]

    @cached_property
    def arrays(self) -> tuple[Ints, ...]:
        """`opens`, `closes` and `worked`, for many times at once."""
        return tuple(
            np.frombuffer(times, np.int64) for times in (self.opens, self.closes, self.worked)
        )

    @cached_property
    def grain(self) -> int:
        """The longest step on which it opens and closes."""
        return int(np.gcd.reduce(np.append(self.arrays[0], self.arrays[1][:-1])))

    def shared_with(self, other: "Calendar", pause: bool) -> "Calendar":
        """Open where both are."""
        opens, closes = (np.sort(np.append(self.arrays[at], other.arrays[at])) for at in (0, 1))
        # Both are open from an opening up to the closing before it in this order, if that is later.
        is_shared = opens[1:] < closes[:-1]
        return Calendar(opens[1:][is_shared], closes[:-1][is_shared], pause)

    def worked_by(self, time: int) -> int:
        at = bisect_right(self.opens, time) - 1
        return 0 if at < 0 else self.worked[at] + min(time, self.closes[at]) - self.opens[at]

    def end_of_work(self, worked: int) -> int:
        """The earliest time by which so much is done."""
        at = bisect_left(self.worked, worked) - 1
        return 0 if at < 0 else self.opens[at] + worked - self.worked[at]

    def start_of_work(self, worked: int) -> int:
        """When the work that follows so much begins."""
        at = bisect_right(self.worked, worked) - 1
        return self.opens[at] + worked - self.worked[at]

    def fit(self, earliest: int, length: int) -> int:
        """The first start from which `length` passes without a break."""
        at = bisect_left(self.closes, earliest) if length <= self.longest_span else -1
        while max(earliest, self.opens[at]) + length > self.closes[at]:
            at += 1
        return max(earliest, self.opens[at])

    def finish(self, earliest: int, length: int) -> int:
        if not length:
            return earliest
        if self.pause:
            return self.end_of_work(self.worked_by(earliest) + length)
        return self.fit(earliest, length) + length


def _packed(times: ArrayLike) -> "array[int]":
    return array("q", np.asarray(times, np.int64).tobytes())


def _open_seconds(hours: Hours, clock: ShopClock) -> Spans:
    always = np.array([0]), np.array([_LIMIT])
    opens, closes = _shift_seconds(hours.shifts, clock) if hours.is_weekly else always
    if not hours.downtime:
        return opens, closes
    down = np.array([list(map(clock.seconds_to, stop)) for stop in hours.downtime])
    # The breaks and the downtime are joined, and what lies between them is open.
    stops, resumes = _merged(
        np.concatenate([[0], closes, down[:, 0]]), np.concatenate([opens, [_LIMIT], down[:, 1]])
    )
    opens, closes = np.append(0, resumes), np.append(stops, _LIMIT)
    return opens[opens < closes], closes[opens < closes]


def _shift_seconds(shifts: tuple[Shift, ...], clock: ShopClock) -> Spans:
    first = clock.start.date() - dt.timedelta(days=1)  # last night's shift may still run
    weekly, overtime = [], []  # each with its day, counted from the first
    for day, begins, ends in shifts:
        if isinstance(day, int):
            weekly.append(((day - first.weekday()) % _DAYS_A_WEEK, begins, ends))
        else:
            overtime.append(((day - first).days, begins, ends))
    weeks = np.arange(0, MAX_DAYS + 2, _DAYS_A_WEEK)[:, None] * DAY
    midnight = reading_of(dt.datetime.combine(first, dt.time()))

    def seconds(edge: int) -> Ints:
        once, recurring = (
            np.array([shift[0] * DAY + shift[edge] for shift in sorted(own)], np.int64)
            for own in (overtime, weekly)
        )
        return clock.from_readings.converted(midnight + np.append(weeks + recurring, once))

    return _merged(seconds(1), seconds(2))


def _merged(begins: Ints, ends: Ints) -> Spans:
    """Within the limits of time, and joined where they touch."""
    begins, ends = np.maximum(begins, 0), np.minimum(ends, _LIMIT)
    has_length = begins < ends
    begins, ends = (np.sort(edges[has_length], kind="stable") for edges in (begins, ends))
    # There is a gap wherever as many spans have ended as have begun.
    is_gap = np.ones(len(begins) + 1, bool)
    is_gap[1:-1] = begins[1:] > ends[:-1]
    return begins[is_gap[:-1]], ends[is_gap[1:]]
