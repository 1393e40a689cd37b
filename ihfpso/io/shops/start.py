"""Which date a shop's time 0 is, from the flags, the Settings sheet or the present moment."""

import datetime as dt
from dataclasses import replace

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.context import Context
from ihfpso.io.tables.dates import BadDateError, DateReader
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.tables.present import present
from ihfpso.shop.hours import ShopClock, too_far
from ihfpso.shop.instance import NO_DUE, Instance

NOW = ("now", "现在", "現在")


def needs_a_unit(what: str) -> InputError:
    return InputError(
        f"{what} needs a unit of time: give --unit s, min, h or d, or a header such as 'time (min)'"
    )


def given_start(start: str | dt.date, dates: DateReader) -> dt.datetime | None:
    """None for "now"."""
    if isinstance(start, dt.datetime):
        return dates.local(start).replace(microsecond=0)
    try:
        return None if folded(str(start)) in NOW else dates.read(str(start)).at
    except BadDateError as error:
        raise InputError(f"the start {shown(str(start))} {error}") from None


def clock_of(
    start: dt.datetime | None, timezone: str, context: Context, offset: dt.timedelta | None = None
) -> ShopClock:
    """`offset` is the one from UTC that the shop's dates give, if any does."""
    if start is not None:
        return ShopClock(start, timezone)
    now = present(context.now, timezone, offset)
    context.findings.note(
        f"the plan starts now, at {now}; --start sets another time, and makes runs repeat"
    )
    return ShopClock(now.moment.replace(tzinfo=None), timezone, assumed=True)


def with_flags(shop: Instance, context: Context) -> Instance:
    """--objective, --unit, --start and --timezone, for a file whose times are all numbers."""
    options = context.options
    if options.objective or options.unit:
        unit, objective = shop.unit or options.unit or "", options.objective or shop.objective
        shop = replace(shop, unit=unit, objective=objective)
    if options.start is None or shop.clock is not None:  # a JSON shop has taken its start already
        return shop
    if not shop.unit:
        raise needs_a_unit("a shop with a start")
    timezone = options.timezone or ""
    start = given_start(options.start, DateReader(timezone=timezone))
    return replace(shop, clock=ShopClock(clock_of(start, timezone, context).start, timezone))


def require_near_dates(shop: Instance) -> None:
    """Results could not show the others. A stored run's shop is not asked, so that it opens."""
    for role, names in (("release", shop.jobs), ("due", shop.jobs), ("available", shop.machines)):
        if shop.clock is None or (times := getattr(shop, role)) is None:
            continue
        stated = np.where(times == NO_DUE, 0, times)
        for at in (stated.argmin(), stated.argmax()):
            if cause := too_far(role, int(stated[at]) / shop.ticks_a_second, shop.clock):
                raise InputError(f"the {role} of {shown(names[at])} {cause}")
