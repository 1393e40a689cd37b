"""Single times and lengths of time, as people write them, in a shop's unit."""

import datetime as dt
import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.tables.dates import DAY_ZERO, BadDateError, DateReader, local_time, looks_like_date
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.numbers import CLOCK, BadNumberError
from ihfpso.io.tables.present import present
from ihfpso.io.tables.times import TimeReader
from ihfpso.shop.hours import date_text, exact_text
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.ticks import ROUNDED_DECIMALS, SECONDS_IN

log = logging.getLogger("ihfpso")
When = str | int | float | dt.datetime
HowLong = str | int | float | dt.timedelta
_YEAR, _A_DAY = 366, SECONDS_IN["d"]  # in days, and in seconds
_DAY_FIRST, _MONTH_FIRST = "13/01/2000", "01/13/2000"


class BadTimeError(Exception):
    """Its text completes "the time 'x' ..."."""


class Moments:
    def __init__(self, shop: Instance, options: ReadOptions, texts: Iterable[str] = ()) -> None:
        self._shop, self._options, self._texts = shop, options, list(texts)
        self._timezone = shop.clock.timezone if shop.clock else ""
        self._dates = DateReader(
            self._texts, self._timezone, shop.clock.offset if shop.clock else None, options.dates
        )
        self._hinted = [DateReader([hint], self._timezone) for hint in (_DAY_FIRST, _MONTH_FIRST)]

    def length(self, text: str, unit: str | None = None) -> Fraction:
        mark = self._options.decimal or (None if "," in text else "point")
        try:
            value = TimeReader(Findings(), mark, self._options.durations or "h:mm").value_of(
                text, unit
            )
        except BadNumberError as error:
            raise BadTimeError(str(error)) from None
        if value.amount >= MAX_TICKS:
            raise BadTimeError("is too large")
        if value.unit is None and value.amount and (written := self._shop.written_unit):
            raise BadTimeError(
                f"needs its unit: the shop is written in {written}, "
                f"but counted in {self._shop.unit}"
            )
        if value.unit is None or value.unit == self._shop.unit:
            return Fraction(value.amount)
        if self._shop.unit not in SECONDS_IN:
            raise BadTimeError("has a unit, but the shop has none: give a bare number, or --unit")
        return Fraction(value.amount) * SECONDS_IN[value.unit] / SECONDS_IN[self._shop.unit]

    def count(self, text: str) -> Fraction:
        mark = self._options.decimal or (None if "," in text else "point")
        try:
            return Fraction(
                TimeReader(Findings(), mark, None).value_of(text, None, "quantity").amount
            )
        except BadNumberError as error:
            raise BadTimeError(str(error)) from None

    def end_of_day(self, text: str, begins: Fraction) -> Fraction | None:
        """None unless the text is a date with no time of day. It was read as `begins`."""
        if self._shop.clock is None or not looks_like_date(text):
            return None
        for reader in (self._dates, *self._hinted):
            with suppress(BadDateError):
                if self._since_start((day := reader.read(text)).at) == begins:
                    return None if day.timed else self._since_start(day.end)
        return None

    def _since_start(self, date: dt.datetime) -> Fraction:
        assert self._shop.clock is not None
        return Fraction(self._shop.clock.seconds_to(date), SECONDS_IN[self._shop.unit])

    def _could_be_a_day_number(self, text: str, time: Fraction) -> bool:
        """One in the plan's first year, whose time of day falls between the shop's ticks."""
        if self._shop.clock is None or not text[-1:].isdigit():
            return False
        first = (self._shop.clock.start - DAY_ZERO).days
        return first <= time <= first + _YEAR and (time * 10**self._shop.decimals).denominator > 1

    def moment(
        self, text: str, unit: str | None = None, latest: Fraction | None = None
    ) -> Fraction:
        """From the start. A date such as 03/04/2027 will do if only one reading is by `latest`."""
        if not looks_like_date(text):
            if self._shop.clock is not None and CLOCK.fullmatch(text):
                raise BadTimeError("needs its day, as in 2027-03-05 08:00")
            time = self.length(text, unit)
            if self._could_be_a_day_number(text, time):
                raise BadTimeError("looks like a spreadsheet's number for a date: write the date")
            return time
        if self._shop.clock is None:
            raise BadTimeError("is a date, but the plan has no start: give a number, or --start")
        try:
            return self._since_start(self._dates.read(text).at)
        except BadDateError as error:
            cause = str(error)
        if latest is not None and cause.startswith("could be"):
            readings = (self._since_start(reader.read(text).at) for reader in self._hinted)
            first = 0 if self._hinted[0].read(text).timed else -_A_DAY / SECONDS_IN[self._shop.unit]
            possible = [time for time in readings if first <= time <= latest]
            if len(possible) == 1:
                return possible[0]
        raise BadTimeError(cause)


def moment_text(given: When, shop: Instance) -> str:
    """As a table would hold it, on the shop's own clock."""
    timezone = shop.clock.timezone if shop.clock else ""
    offset = shop.clock.offset if shop.clock else None
    if isinstance(given, str) and given.strip().lower() == "now":
        now = present(dt.datetime.now().astimezone(), timezone, offset)
        log.info("Note: now is %s.", now)
        given = now.moment
    if not isinstance(given, dt.datetime):
        return str(given).strip()
    if offset is not None:
        return date_text(given)
    return exact_text(local_time(given, timezone), timezone)


def moment_from(flag: str, given: When, shop: Instance) -> Fraction:
    text = moment_text(given, shop)
    try:
        return Moments(shop, ReadOptions()).moment(text)
    except BadTimeError as error:
        raise InputError(f"{flag} {shown(text)} {error}") from None


def length_from(flag: str, given: HowLong, shop: Instance) -> Fraction:
    text = f"{round(given.total_seconds())} s" if isinstance(given, dt.timedelta) else str(given)
    try:
        return Moments(shop, ReadOptions()).length(re.sub(r"\s+", " ", text).strip())
    except BadTimeError as error:
        raise InputError(f"{flag} {shown(text)} {error}") from None


def decimals_for(times: Iterable[Fraction], shop: Instance) -> int:
    """Enough to hold the times exactly, or where no number is, to the second."""
    denominators = {time.denominator for time in times}
    for decimals in range(shop.decimals, ROUNDED_DECIMALS + 1):
        if all(10**decimals % denominator == 0 for denominator in denominators):
            return decimals
    return max(shop.decimals, len(str(SECONDS_IN.get(shop.unit, 1))))


def in_ticks(time: Fraction, shop: Instance) -> int:
    ticks: int = round(time * 10**shop.decimals)
    if abs(ticks) >= MAX_TICKS // 2:
        raise InputError(f"the time {float(time):g} is too large to keep exactly")
    return ticks
