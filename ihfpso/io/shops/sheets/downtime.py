"""A row of the Downtime sheet: from one date to another, or some hours of given days."""

import datetime as dt

from ihfpso.io.records import Records
from ihfpso.io.shops.moments import PointReader, are_day_numbers
from ihfpso.io.shops.sheets.hours_table import cell
from ihfpso.io.shops.sheets.shifts import dates_in, time_in
from ihfpso.io.tables.dates import BadDateError, Moment, looks_like_date, time_of_day
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.numbers import BadNumberError, looks_like_time
from ihfpso.shop.hours import DAY, Downtime, ShopClock, date_text
from ihfpso.shop.limits import MAX_DAYS
from ihfpso.shop.ticks import SECONDS_IN

_A_DAY = dt.timedelta(days=1)


def downtime_in(
    table: Records, record: int, clock: ShopClock, reader: PointReader
) -> list[Downtime]:
    """Empty after a fault."""
    first, last = cell(table, record, "from"), cell(table, record, "to")
    if "from" not in table.columns or (cell(table, record, "days") and not looks_like_date(first)):
        return _on_days(table, record, reader)
    begins = _moment(table, record, "from", clock, reader)
    if begins is None:
        return []
    if not last and not begins.timed:
        return [Downtime(begins.at, begins.end)]
    if "to" not in table.columns:
        table.fault(record, "from", "this downtime has no end: add a column 'to'")
        return []
    if looks_like_date(first) and ":" in last and (seconds := time_of_day(last)) is not None:
        same_day = dt.datetime.combine(begins.at, dt.time()) + dt.timedelta(seconds=seconds)
        ends: Moment | None = Moment(same_day, timed=True)
    else:
        ends = _moment(table, record, "to", clock, reader)
    if ends is None:
        return []
    if ends == begins and begins.at.time() == dt.time():  # a day, as typed tables write it
        return [Downtime(begins.at, begins.at + _A_DAY)]
    if ends.end <= begins.at:
        cause = f"the downtime ends at {shown(last)}, before it begins at {date_text(begins.at)}"
        table.fault(record, "to", cause.replace("before", "as") if ends == begins else cause)
    return [Downtime(begins.at, ends.end)]


def _moment(
    table: Records, record: int, role: str, clock: ShopClock, reader: PointReader
) -> Moment | None:
    """A date; or a number, where the row counts from the start and has no date."""
    text, texts = table.text(record, role), [cell(table, record, end) for end in ("from", "to")]
    try:
        if not all(looks_like_time(t) and ":" not in t and not looks_like_date(t) for t in texts):
            return reader.dates.read(text)
        number = reader.number(text, table.units[role])
        if table.units[role] is None and are_day_numbers([number], clock.start):
            raise BadNumberError("looks like a spreadsheet's number for a day: format it as a date")
        seconds = number * SECONDS_IN[reader.context.times.unit]
        if seconds.denominator > 1 or seconds > MAX_DAYS * DAY:
            raise BadNumberError(f"is no whole second within {MAX_DAYS:,} days of the start")
    except (BadDateError, BadNumberError) as error:
        what = "beginning" if role == "from" else "end"
        cause = f"{shown(text)} {error}" if text else "is missing"
        table.fault(record, role, f"the downtime's {what} {cause}")
        return None
    table.findings.note("downtime in plain numbers counts from the start")
    return Moment(clock.date_at(int(seconds)), timed=True)


def _on_days(table: Records, record: int, reader: PointReader) -> list[Downtime]:
    text = table.text(record, "days")
    try:
        days = dates_in(text, reader.dates) or [reader.dates.read(text).at.date()]
    except BadDateError as error:
        table.fault(record, "days", f"the downtime's day {shown(text)} {error}")
        return []
    begins = time_in(table, record, "from") if cell(table, record, "from") else 0
    ends = time_in(table, record, "to") if cell(table, record, "to") else DAY
    if begins is None or ends is None:
        return []
    span = [dt.timedelta(seconds=at) for at in (begins, ends if ends > begins else ends + DAY)]
    midnights = (dt.datetime.combine(day, dt.time()) for day in days)
    return [Downtime(midnight + span[0], midnight + span[1]) for midnight in midnights]
