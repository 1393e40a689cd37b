"""Cells as dates and times of day. Workbooks and Arrow tables give theirs as ISO text."""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Number
from ihfpso.shop.hours import DAY, ShopClock
from ihfpso.shop.limits import MAX_DAYS
from ihfpso.shop.ticks import SECONDS_IN

_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for letters in (3, 4, None)
    if name[:letters] != "jui"
}
_WEEKDAY = re.compile(
    r"\(?(?:\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?|(?:星期|周|週)[一二三四五六日天])\)?,?"
)
_YEAR, _DAY, _WORD = r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"[^\W\d_]{3,10}"
_FORMS = [
    re.compile(form + r"(?:(?:(?<=\D)|[ t_,]+)(?:at )?(?P<time>\S.*))?")
    for form in (
        r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?) ?[日号號]?",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        rf"{_DAY}[-/. ]*(?:of |de )?(?P<month>{_WORD})[-/., ]*(?:de )?{_YEAR}",
        rf"(?P<month>{_WORD})[-/. ]*{_DAY}[-/, ]+{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ](?P<month>{_WORD})[-/ ]{_DAY}",
    )
]
_TIME = re.compile(
    r"(?P<before>上午|早上|凌晨|中午|下午|晚上)? ?(?P<hour>\d\d?)"
    r"(?:[:.h时時点點](?P<minute>[0-5]\d)?分?(?::?(?P<second>[0-5]\d(?:[.,]\d+)?)秒?)?)?"
    r" ?(?:(?P<after>[ap])\.?m\.?|uhr|h)?"
)
_OFFSET = re.compile(r"(.*:\d\d(?:[.,]\d+)?) ?(?:z|utc|([+-])([01]\d):?([0-5]\d)?)")
_THROUGH = re.compile(r" (?:-|to|bis) |\.\.|[\u2013\u2014~\uff5e至到]")
_AFTERNOON = ("p", "下午", "晚上")
DAY_ZERO = dt.datetime(1899, 12, 30)  # from which spreadsheets count their dates
_YEARS = range(1900, 9999)
_LONGEST, _MONTHS_A_YEAR, _HOUR = 60, 12, SECONDS_IN["h"]


class BadDateError(Exception):
    """Its text completes "the date 'x' ..."."""


class Moment(NamedTuple):
    at: dt.datetime  # local; the day's first midnight if no time of day was given
    timed: bool

    @property
    def end(self) -> dt.datetime:
        """As a deadline: a day alone lasts until its end."""
        return self.at if self.timed else self.at + dt.timedelta(days=1)


def _tidied(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _match(text: str) -> re.Match[str] | None:
    if isinstance(text, Number) or len(text) > _LONGEST or text.isdigit():
        return None
    text = _tidied(_WEEKDAY.sub(" ", _tidied(text)))
    for form in _FORMS:
        if match := form.fullmatch(text):
            month = match.groupdict().get("month", "1")
            if month.isdecimal() or month in _MONTHS:
                return match
    return None


def looks_like_date(text: str) -> bool:
    """Whether it has the form of a date, be that an ambiguous or impossible one."""
    return _match(text) is not None


def time_of_day(text: str) -> int | None:
    """Seconds after midnight for 6:30, 2 pm, 下午2点 or 24:00, and None for anything else."""
    text = {"noon": "12:00", "midnight": "0:00"}.get(_tidied(text), _tidied(text))
    match = _TIME.fullmatch(text.replace("点半", ":30"))
    if match is None:
        return None
    hour, half = int(match["hour"]), match["after"] or match["before"]
    if match["after"] and hour > 12:
        return hour * _HOUR + int(match["minute"] or 0) * 60 if half == "p" and hour < 24 else None
    if half == "晚上" and hour == 12:
        hour = 24
    elif half and hour <= 12:
        after_noon = half in _AFTERNOON or (half == "中午" and hour != 11)
        hour = hour % 12 + (12 if after_noon else 0)
    second = round(float((match["second"] or "0").replace(",", ".")))
    seconds = hour * _HOUR + int(match["minute"] or 0) * 60 + second
    return seconds if seconds <= DAY else None


class DateReader:
    """Reads the dates of one file. `texts` are all of its cells that may hold one: a 25/03/2027
    among them shows that 03/04/2027 is in April. So does an `order` of "day-first".

    A date with an offset from UTC is moved to `timezone`. With none, it is moved to `offset`, which
    is otherwise that of the first such date.
    """

    def __init__(
        self,
        texts: Iterable[str] = (),
        timezone: str = "",
        offset: dt.timedelta | None = None,
        order: str | None = None,
    ) -> None:
        self._order = order
        self._texts, self._timezone, self.offset = texts, timezone, offset
        self._has_moved = False

    def tell_of_offsets(self, findings: Findings) -> None:
        if self.offset is not None:
            zone = dt.timezone(self.offset)
            say = findings.warn if self._has_moved else findings.note
            say(
                f"the shop's clock is taken to be {zone}, as a date says; --timezone names its zone"
            )

    @cached_property
    def _evidence(self) -> dict[str, str]:
        """By what comes first, "day" or "month": a date that shows it."""
        found: dict[str, str] = {}
        for text in self._texts:
            match = _match(text) if "/" in text or "-" in text else None
            # 13-01-22 is as likely a part's number.
            if match and "first" in match.groupdict() and ("/" in text or len(match["year"]) > 2):
                first, second = int(match["first"]), int(match["second"])
                if min(first, second) <= _MONTHS_A_YEAR < max(first, second):
                    found.setdefault("day" if first > second else "month", text)
        return found

    def read(self, text: str) -> Moment:
        match = _match(text)
        if match is None:
            raise BadDateError("is not a date such as 2027-03-04 or 2027-03-04 10:00")
        midnight = self._midnight(match.groupdict())
        if match["time"] is None:
            return Moment(midnight, timed=False)
        zoned = _OFFSET.fullmatch(match["time"])
        seconds = time_of_day(zoned[1] if zoned else match["time"])
        if seconds is None:
            raise BadDateError("has no time of day such as 10:00 after its day")
        local = midnight + dt.timedelta(seconds=seconds)
        if zoned:
            offset = dt.timedelta(hours=int(zoned[3] or 0), minutes=int(zoned[4] or 0))
            local = self.local(
                local.replace(tzinfo=dt.timezone(-offset if zoned[2] == "-" else offset))
            )
        return Moment(local, timed=True)

    def local(self, moment: dt.datetime) -> dt.datetime:
        """What the shop's own clock shows at a moment that may name its zone."""
        if moment.tzinfo is not None and not self._timezone:
            self.offset = moment.utcoffset() if self.offset is None else self.offset
            self._has_moved |= moment.utcoffset() != self.offset
            moment = moment.astimezone(dt.timezone(self.offset or dt.timedelta()))
        return local_time(moment, self._timezone)

    def _midnight(self, parts: dict[str, str]) -> dt.datetime:
        year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
        if "first" in parts:
            day, month = self._day_and_month(int(parts["first"]), int(parts["second"]), year)
        else:
            day, month = int(parts["day"]), _MONTHS.get(parts["month"]) or int(parts["month"])
        try:
            # Databases write "never" as the last day of 9999, whose end no datetime can hold.
            midnight = dt.datetime(min(year, _YEARS[-1]), month, day)
        except ValueError:
            midnight = dt.datetime.min
        if midnight.year not in _YEARS:
            raise BadDateError("is no day of the calendar")
        return midnight

    def _day_and_month(self, first: int, second: int, year: int) -> tuple[int, int]:
        if first == second or not 0 < min(first, second) <= max(first, second) <= _MONTHS_A_YEAR:
            return max(first, second), min(first, second)
        if self._order:
            is_day_first = self._order == "day-first"
            if against := self._evidence.get("month" if is_day_first else "day"):
                raise BadDateError(
                    f"is in doubt, as {against!r} does not suit --dates {self._order}"
                )
            return (first, second) if is_day_first else (second, first)
        if len(self._evidence) == 1:
            return (first, second) if "day" in self._evidence else (second, first)
        both = " and ".join(map(repr, self._evidence.values()))
        flags = (
            ", or give --dates day-first or --dates month-first" if self._texts and not both else ""
        )
        raise BadDateError(
            f"could be {first} {calendar.month_name[second]} or {second} "
            f"{calendar.month_name[first]}{f', as the file has both {both}' if both else ''}: "
            f"write it as {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}{flags}"
        )


def dates_in(text: str, dates: DateReader) -> list[dt.date]:
    """One date, a list or a span of them. Empty if the text is none of those."""
    days = []
    for item in re.split(r"[;|、\uff0c\uff1b]|,(?= ?\d+[-/.年])", text):
        ends = [end.strip() for end in _THROUGH.split(item)]
        if len(ends) > 2 or not all(map(looks_like_date, ends)):
            return []
        first, last = dates.read(ends[0]).at, dates.read(ends[-1]).at
        if first.time() != dt.time() or last.time() != dt.time():
            raise BadDateError("has a time of day, which belongs under 'from' and 'to'")
        if not 0 <= (last - first).days <= MAX_DAYS:
            raise BadDateError(f"has to run forwards, and for at most {MAX_DAYS:,} days")
        days += [first.date() + dt.timedelta(days=n) for n in range((last - first).days + 1)]
    return days


def local_time(moment: dt.datetime, timezone: str) -> dt.datetime:
    """What the shop's own clock shows at a moment that may name its zone."""
    if moment.tzinfo is not None and timezone:
        moment = moment.astimezone(ZoneInfo(timezone))
    return moment.replace(tzinfo=None)


def exact_ticks(local: dt.datetime, clock: ShopClock, unit: str, decimals: int = 0) -> Fraction:
    """From the start to a date, in ticks of 10**-decimals units. It need not be whole."""
    return Fraction(clock.seconds_to(local) * 10**decimals, SECONDS_IN[unit])
