"""Working hours as people state them, and the clock that turns them into ticks."""

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ihfpso.errors import InputError
from ihfpso.shop.ticks import SECONDS_IN

DAY = SECONDS_IN["d"]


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


@dataclass(frozen=True)
class ShopClock:
    """Between the shop's local dates and seconds from its start."""

    start: dt.datetime
    timezone: str = ""
    assumed: bool = field(default=False, compare=False)  # no start was given, so it is "now"

    def __post_init__(self) -> None:
        try:
            self._zone()
        except (ZoneInfoNotFoundError, ValueError, OSError):
            advice = "give a name such as Europe/Berlin"
            raise InputError(f"unknown timezone {self.timezone!r}: {advice}") from None

    def _zone(self) -> dt.tzinfo:
        return ZoneInfo(self.timezone) if self.timezone else dt.UTC

    def _universal(self, local: dt.datetime) -> dt.datetime:
        return local.replace(tzinfo=self._zone()).astimezone(dt.UTC)

    def seconds_to(self, local: dt.datetime) -> int:
        return round((self._universal(local) - self._universal(self.start)).total_seconds())

    def date_at(self, seconds: float) -> dt.datetime:
        moment = self._universal(self.start) + dt.timedelta(seconds=round(seconds))
        return moment.astimezone(self._zone()).replace(tzinfo=None)


def date_text(moment: dt.datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")
