"""Cells that name a point in time: a date, or a number that counts from the start."""

import datetime as dt
import re
from collections.abc import Iterable
from fractions import Fraction

from ihfpso.io.shops.attributes import place_of
from ihfpso.io.shops.context import Context
from ihfpso.io.tables.cells import Cells, Sum
from ihfpso.io.tables.dates import DAY_ZERO, BadDateError, DateReader, Moment, looks_like_date
from ihfpso.io.tables.numbers import CLOCK, BadNumberError, looks_like_time
from ihfpso.shop.ticks import SECONDS_IN

Point = Moment | Fraction  # a number is in the shop's unit
_END_OF_DAY = re.compile(r"(?<![\d:])24[:点點]|晚上 ?12")
_PACKED_DATE = re.compile(r"(20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_NEAR = 400  # days


class PointReader:
    def __init__(self, dates: DateReader, context: Context) -> None:
        self.dates, self.context = dates, context
        self._read: dict[tuple[str, str | None], Point] = {}

    def point(self, cells: Cells, text: str, may_be_negative: bool = False) -> Point:
        if (text, cells.unit) not in self._read:
            self._read[text, cells.unit] = self._point(cells, text, may_be_negative)
        return self._read[text, cells.unit]

    def due(self, cells: Cells, text: str) -> Point:
        point = self.point(cells, text, may_be_negative=True)
        # 24:00 is read as the next day's 00:00, and is the end of its own day already.
        if self.context.options.midnight == "end" and isinstance(point, Moment):
            is_midnight = point.at.time() == dt.time() and not _END_OF_DAY.search(text)
            return point._replace(timed=False) if is_midnight else point
        return point

    def _point(self, cells: Cells, text: str, may_be_negative: bool) -> Point:
        if isinstance(text, Sum):
            return self.number(text, None)
        if looks_like_date(text):
            return self.dates.read(text)
        if cells.unit is None and (packed := _PACKED_DATE.fullmatch(text)):
            self.context.findings.note("numbers such as 20270304 are read as dates")
            return self.dates.read("-".join(packed.groups()))
        if not looks_like_time(text.lstrip("-")):
            raise BadDateError("is neither a number nor a date such as 2027-03-04 10:00")
        if CLOCK.fullmatch(text):
            self.context.findings.warn(
                f"{place_of(cells)}: a time such as 14:00 counts from the start; for a time of "
                "day, write its date too"
            )
        negative = may_be_negative and len(text) > 1 and text[0] in "-\u2212"
        amount = self.number(text[1:] if negative else text, cells.unit)
        return -amount if negative else amount

    def number(self, text: str, unit: str | None) -> Fraction:
        """A time in the shop's unit, exactly."""
        times = self.context.times
        value = times.value_of(text, unit)
        own = value.unit or times.bare
        if own and not times.unit:
            raise BadNumberError(f"is in {own}, but the shop's times have no unit: give --unit")
        if value.unit is None and own != times.unit:
            self.context.findings.note(f"times with no unit are taken to be in {own}")
        size = Fraction(SECONDS_IN[own], SECONDS_IN[times.unit]) if own else 1
        return Fraction(value.amount) * size


def are_day_numbers(points: Iterable[Point], start: dt.datetime) -> bool:
    """Whether all numbers look like a spreadsheet's dates that have lost their format."""
    today = (start - DAY_ZERO).days
    numbers = [point for point in points if isinstance(point, Fraction)]
    return bool(numbers) and all(abs(number - today) < _NEAR for number in numbers)


def share_at_midnight(points: Iterable[Point]) -> float:
    """Of the dates, those that say 00:00, as exports write one that has no time of day."""
    dates = [point for point in points if isinstance(point, Moment)]
    return sum(date.timed and date.at.time() == dt.time() for date in dates) / max(len(dates), 1)
