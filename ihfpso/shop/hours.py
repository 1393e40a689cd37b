"""Working hours as people state them, and the clock that turns them into ticks."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.limits import MAX_DAYS
from ihfpso.shop.stage_tables import Ints
from ihfpso.shop.ticks import SECONDS_IN

DAY = SECONDS_IN["d"]
_YEAR, _MOST_YEARS_AHEAD, _LAST_START = 366 * DAY, 100, 9000
_DATES = dt.datetime(2, 1, 1), dt.datetime(9999, 1, 2)  # the range that results can show
_SPARE_DAYS = 3  # by which shifts may reach past either end of the calendar
_EPOCH, _SECOND = dt.datetime(1970, 1, 1), dt.timedelta(seconds=1)


class Shift(NamedTuple):
    """Times are seconds after its day's midnight, so a night shift ends after DAY."""

    day: int | dt.date  # a weekday, with Monday as 0; or the date of some overtime
    begins: int
    ends: int


class Downtime(NamedTuple):
    begins: dt.datetime
    ends: dt.datetime


class Hours(NamedTuple):
    """When one machine works. With no weekly shift, that is whenever it is not down."""

    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    pause: bool = True  # whether an operation may stop for a break, and go on after it

    @property
    def is_weekly(self) -> bool:
        return any(isinstance(shift.day, int) for shift in self.shifts)

    @property
    def ever_closed(self) -> bool:
        return self.is_weekly or bool(self.downtime)


def reading_of(local: dt.datetime) -> int:
    """What a wall clock shows, as a number: the seconds since it showed the start of 1970."""
    return (local - _EPOCH) // _SECOND


def date_of(reading: int) -> dt.datetime:
    return _EPOCH + reading * _SECOND


class Offsets(NamedTuple):
    """What has to be added to a time on one clock to get that on another, and from when."""

    since: list[int]
    offsets: list[int]

    @classmethod
    def of(cls, convert: Callable[[int], int], probes: Sequence[int]) -> "Offsets":
        """They hold between any neighbours in `probes` that are at most one change apart."""

        def offset(time: int) -> int:
            return convert(time) - time

        found = cls([probes[0]], [offset(probes[0])])
        for earlier, later in pairwise(probes):
            if (new := offset(later)) != found.offsets[-1]:
                between = range(earlier, later + 1)
                found.since.append(
                    between[bisect_left(between, True, key=lambda at: offset(at) == new)]
                )
                found.offsets.append(new)
        return found

    def converted(self, times: Ints) -> Ints:
        if len(self.offsets) == 1:
            return times + self.offsets[0]
        return times + np.take(self.offsets, np.searchsorted(self.since[1:], times, "right"))


@dataclass(frozen=True)
class ShopClock:
    """Between the shop's local dates and seconds from its start."""

    start: dt.datetime
    timezone: str = ""
    assumed: bool = field(default=False, compare=False)  # no start was given, so it is "now"
    # With no timezone: the offset from UTC that its file's dates gave, if any did.
    offset: dt.timedelta | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.start.year > _LAST_START:
            raise InputError(f"the start {date_text(self.start)} is after the year {_LAST_START}")
        try:
            self._zone()
        except (ZoneInfoNotFoundError, ValueError, OSError):
            advice = "give a name such as Europe/Berlin"
            raise InputError(f"unknown timezone {self.timezone!r}: {advice}") from None

    def _zone(self) -> dt.tzinfo:
        return ZoneInfo(self.timezone) if self.timezone else dt.UTC

    def _universal(self, local: dt.datetime) -> dt.datetime:
        return local.replace(tzinfo=self._zone()).astimezone(dt.UTC)

    @cached_property
    def _universal_start(self) -> dt.datetime:
        return self._universal(self.start)

    def seconds_to(self, local: dt.datetime) -> int:
        if not self.timezone:
            return round((local - self.start).total_seconds())
        return round((self._universal(local) - self._universal_start).total_seconds())

    def date_at(self, seconds: float) -> dt.datetime:
        passed = _SECOND * round(seconds)
        if not self.timezone:
            return self.start + passed
        return (self._universal_start + passed).astimezone(self._zone()).replace(tzinfo=None)

    def reading_at(self, seconds: int) -> int:
        return reading_of(self.date_at(seconds))

    def readings_at(self, seconds: Ints) -> Ints:
        """For many times at once. The timezone is asked only about the days that they fall on."""
        days = np.unique(seconds // DAY) if self.timezone else np.zeros(0, np.int64)
        probes = np.union1d(0, np.append(days, days + 1) * DAY).tolist()
        return Offsets.of(self.reading_at, probes).converted(seconds)

    @cached_property
    def from_readings(self) -> Offsets:
        """Turns the readings that working hours can reach into seconds from the start."""
        days = range(-_SPARE_DAYS, MAX_DAYS + _SPARE_DAYS) if self.timezone else [0]
        probes = [reading_of(self.start) + day * DAY for day in days]
        return Offsets.of(lambda reading: self.seconds_to(date_of(reading)), probes)


def too_far(role: str, seconds: Fraction, clock: ShopClock) -> str:
    """Why a release, an availability or a due date cannot lie so long after the start, if so."""
    if role != "due" and seconds > _MOST_YEARS_AHEAD * _YEAR:
        return f"is more than {_MOST_YEARS_AHEAD} years after the start"
    earliest, latest = ((day - clock.start).total_seconds() for day in _DATES)
    return "" if earliest <= seconds <= latest else "lies beyond the calendar"


def exact_text(moment: dt.datetime, timezone: str) -> str:
    """In the hour that a clock change repeats, the second pass needs its offset from UTC."""
    return date_text(
        moment.replace(tzinfo=ZoneInfo(timezone)) if moment.fold and timezone else moment
    )


def date_text(moment: dt.datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def deadline_of(moment: dt.datetime) -> dt.date:
    """As a planner writes it: a deadline at midnight is the day that ends then."""
    return moment.date() - dt.timedelta(days=1) if moment.time() == dt.time() else moment
