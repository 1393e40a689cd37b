"""A row of the Shifts sheet: days of the week or dates of overtime, and the hours on them."""

import datetime as dt
import re

from ihfpso.io.records import Records
from ihfpso.io.shops.sheets.hours_table import cell
from ihfpso.io.tables.dates import BadDateError, DateReader, looks_like_date, time_of_day
from ihfpso.io.tables.grid import Number, folded, shown
from ihfpso.io.tables.numbers import DASHES
from ihfpso.io.tables.weekdays import weekdays_in
from ihfpso.shop.hours import DAY, Shift
from ihfpso.shop.limits import MAX_DAYS

_CLOSED = ("closed", "off", "休", "休息", *DASHES)
_THROUGH = re.compile(r" (?:-|to|bis) |\.\.|[\u2013\u2014~\uff5e至到]")


def shifts_in(table: Records, record: int, dates: DateReader) -> list[Shift] | None:
    """None after a fault. A row that says "closed" has no shifts."""
    days = _days(table, record, dates)
    texts = [folded(table.text(record, role)) for role in ("from", "to")]
    if texts[0] in _CLOSED and texts[1] in ("", *_CLOSED):
        if any(isinstance(day, dt.date) for day in days):
            table.fault(
                record, "days", "a date here only adds hours: list a day off under Downtime"
            )
        return []
    begins, ends = (time_in(table, record, role) for role in ("from", "to"))
    if begins is None or ends is None or not days:
        return None
    if ends == DAY - 60:
        table.findings.note("a shift that ends at 23:59 stops for a minute; 24:00 does not")
    return [Shift(day, begins, ends if ends > begins else ends + DAY) for day in days]


def time_in(table: Records, record: int, role: str) -> int | None:
    """A cell as seconds after midnight, or None after a fault."""
    text = cell(table, record, role)
    if isinstance(text, Number) and re.fullmatch(r"\d*\.\d+", text):
        # A workbook keeps 6:00 as 0.25. Whether 6.3 is 6:18 or 6:30, nothing shows.
        seconds = round(float(text) * DAY) if float(text) < 1 else None
    else:
        seconds = time_of_day(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text))
    if seconds is None:
        cause = f"{shown(text)} is not a time of day" if text else "the time of day is missing"
        table.fault(record, role, f"{cause}: write it as 06:00, from 00:00 to 24:00")
    return seconds


def _days(table: Records, record: int, dates: DateReader) -> list[int] | list[dt.date]:
    if "days" not in table.columns:
        table.findings.note("the shifts have no column of days, and hold on every day")
        return list(range(7))
    text = table.text(record, "days")
    try:
        if found := dates_in(text, dates):
            return found
    except BadDateError as error:
        table.fault(record, "days", f"the date {shown(text)} {error}")
        return []
    weekdays = weekdays_in(text)
    if weekdays is None:
        cause = f"{shown(text)} names no days" if text else "the days are missing"
        table.fault(
            record, "days", f"{cause}: write Mon-Fri, Sat, daily or a date such as 2027-03-06"
        )
    elif re.search(r"\d", text):
        table.findings.note("numbered days run from Monday, 1, to Sunday, 7")
    return sorted(weekdays or ())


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
