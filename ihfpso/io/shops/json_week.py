"""The dates and working hours of a JSON shop."""

import datetime as dt
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import gcd
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.shops.json_values import object_with, optional_list, text_at
from ihfpso.io.shops.write_hours import WEEKDAYS
from ihfpso.io.tables.dates import BadDateError, DateReader, looks_like_date, time_of_day
from ihfpso.io.tables.grid import shown
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import DAY, Downtime, Hours, Shift, ShopClock
from ihfpso.shop.limits import MAX_DECIMALS
from ihfpso.shop.ticks import SECONDS_IN
from ihfpso.validation import require_choice

_DAYS = re.compile(rf"({'|'.join(WEEKDAYS)})(?: ?- ?({'|'.join(WEEKDAYS)}))?")


def is_date(value: Any) -> bool:
    return isinstance(value, str) and looks_like_date(value)


def date_of(text: str, path: str, end_of_day: bool = False, timezone: str = "") -> dt.datetime:
    try:
        moment = DateReader(timezone=timezone).read(text)
    except BadDateError as error:
        raise InputError(f"{path}: the date {shown(text)} {error}") from None
    return moment.end if end_of_day else moment.at


def time_of(text: str, path: str, clock: ShopClock, unit: str, is_due: bool) -> Decimal:
    """A date as a time from the start. What was released or free before then is so at 0."""
    seconds = clock.seconds_to(date_of(text, path, is_due, clock.timezone))
    seconds = seconds if is_due else max(0, seconds)
    decimals = _decimals_for(seconds, unit, path)
    return Decimal(seconds * 10**decimals // SECONDS_IN[unit]).scaleb(-decimals)


def decimals_for_hours(hours: Sequence[Hours], clock: ShopClock, unit: str) -> int:
    calendars = [Calendar.of(own, clock, Fraction(1)) for own in set(hours) if own.ever_closed]
    edges = (edge for calendar in calendars for edge in (*calendar.opens, *calendar.closes[:-1]))
    return _decimals_for(gcd(*edges), unit, "the working hours")


def _decimals_for(seconds: int, unit: str, what: str) -> int:
    for decimals in range(MAX_DECIMALS + 1):
        if seconds * 10**decimals % SECONDS_IN[unit] == 0:
            return decimals
    raise InputError(
        f"{what} cannot be counted exactly in {unit} from the start: use a smaller unit, or "
        "another start"
    )


class HoursReader:
    def __init__(
        self, stages: list[str], machines: list[str], stage_of: list[int], timezone: str
    ) -> None:
        self._timezone = timezone
        self._stages, self._machines, self._stage_of = stages, machines, stage_of

    def read(self, document: dict[str, Any], pauses: list[bool]) -> tuple[Hours, ...]:
        shifts, downtime = self._shifts(document), self._downtime(document)
        hours = []
        for machine, stage, pause in zip(self._machines, self._stage_of, pauses, strict=True):
            scopes = [("machine", machine), ("stage", self._stages[stage]), ("shop", "")]
            own = [shifts.get(scope, []) for scope in scopes]
            weekly = ([shift for shift in row if isinstance(shift.day, int)] for row in own)
            overtime = [shift for row in own for shift in row if not isinstance(shift.day, int)]
            stops = tuple(stop for scope in scopes for stop in downtime.get(scope, []))
            hours.append(Hours((*next(filter(None, weekly), []), *overtime), stops, pause))
        return tuple(hours)

    def _scope(self, row: dict[str, Any], path: str) -> tuple[str, str]:
        if "machine" in row and "stage" in row:
            raise InputError(f"{path} names a machine and a stage: keep one")
        for key, names in (("machine", self._machines), ("stage", self._stages)):
            if key in row:
                require_choice(f"{key} in {path}", text_at(row, key, f"{path}."), names)
                return key, row[key]
        return "shop", ""

    def _shifts(self, document: dict[str, Any]) -> dict[tuple[str, str], list[Shift]]:
        found: dict[tuple[str, str], list[Shift]] = {}
        for at, row in enumerate(optional_list(document, "shifts")):
            path = f"shifts[{at}]"
            object_with(row, path, "machine", "stage", "days", "from", "to")
            begins, ends = (_time_of_day(row, key, f"{path}.") for key in ("from", "to"))
            if begins == DAY:
                raise InputError(f"{path}.from is 24:00: write 00:00, under the next day")
            ends += DAY if ends <= begins else 0
            days = _days(text_at(row, "days", f"{path}."), f"{path}.days")
            shifts = found.setdefault(self._scope(row, path), [])
            shifts += [Shift(day, begins, ends) for day in days]
        return found

    def _downtime(self, document: dict[str, Any]) -> dict[tuple[str, str], list[Downtime]]:
        found: dict[tuple[str, str], list[Downtime]] = {}
        for at, row in enumerate(optional_list(document, "downtime")):
            path = f"downtime[{at}]"
            object_with(row, path, "machine", "stage", "from", "to")
            begins = date_of(
                text_at(row, "from", f"{path}."), f"{path}.from", timezone=self._timezone
            )
            ends = date_of(
                text_at(row, "to", f"{path}."),
                f"{path}.to",
                end_of_day=True,
                timezone=self._timezone,
            )
            if ends <= begins:
                raise InputError(f"{path} does not end after it begins")
            found.setdefault(self._scope(row, path), []).append(Downtime(begins, ends))
        return found


def _time_of_day(row: dict[str, Any], key: str, path: str) -> int:
    if (seconds := time_of_day(text_at(row, key, path))) is None:
        raise InputError(f"{path}{key} must be a time of day such as 06:00, not {row[key]!r}")
    return seconds


def _days(text: str, path: str) -> list[int | dt.date]:
    if is_date(text):
        return [date_of(text, path).date()]
    days: list[int | dt.date] = []
    for run in text.title().split(","):
        if not (match := _DAYS.fullmatch(run.strip())):
            raise InputError(f'{path} must be a date, or days such as "Mon-Fri, Sun", not {text!r}')
        first, last = WEEKDAYS.index(match[1]), WEEKDAYS.index(match[2] or match[1])
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return days
