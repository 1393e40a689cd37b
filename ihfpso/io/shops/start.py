"""Which date a shop's time 0 is, from the flags, the Settings sheet or the present moment."""

import datetime as dt
from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.shops.listing import Context
from ihfpso.io.tables.dates import BadDateError, DateReader, local_time
from ihfpso.io.tables.grid import folded, shown
from ihfpso.shop.hours import ShopClock, date_text
from ihfpso.shop.instance import Instance

NOW = ("now", "现在", "現在")


def needs_a_unit(what: str) -> InputError:
    return InputError(
        f"{what} needs a unit of time: give --unit s, min, h or d, or a header such as 'time (min)'"
    )


def given_start(start: str | dt.date, dates: DateReader, timezone: str) -> dt.datetime | None:
    """None for "now"."""
    if isinstance(start, dt.datetime):
        return local_time(start, timezone).replace(microsecond=0)
    try:
        return None if folded(str(start)) in NOW else dates.read(str(start)).at
    except BadDateError as error:
        raise InputError(f"the start {shown(str(start))} {error}") from None


def clock_of(start: dt.datetime | None, timezone: str, context: Context) -> ShopClock:
    if start is not None:
        return ShopClock(start, timezone)
    start = local_time(context.now, timezone).replace(second=0, microsecond=0)
    _note_start(start, context)
    return ShopClock(start, timezone, assumed=True)


def _note_start(start: dt.datetime, context: Context) -> None:
    context.findings.note(
        f"the plan starts now, at {date_text(start)}; --start sets another time, and makes runs "
        "repeat"
    )


def flagged_start(context: Context) -> dt.datetime | None:
    """--start as a date, for a file that has no tables to show which way dates run."""
    start, timezone = context.options.start, context.options.timezone or ""
    if start is None:
        return None
    given = given_start(start, DateReader(timezone=timezone), timezone)
    return clock_of(given, timezone, context).start


def with_flags(shop: Instance, context: Context) -> Instance:
    """--objective, --unit, --start and --timezone, for a file whose times are all numbers."""
    options = context.options
    if options.objective or options.unit:
        unit, objective = shop.unit or options.unit or "", options.objective or shop.objective
        shop = replace(shop, unit=unit, objective=objective)
    if shop.clock is not None:  # a JSON file's reader has seen to the flags
        if shop.clock.assumed:
            _note_start(shop.clock.start, context)
        return shop
    if (start := flagged_start(context)) is None:
        return shop
    if not shop.unit:
        raise needs_a_unit("a shop with a start")
    return replace(shop, clock=ShopClock(start, options.timezone or ""))
