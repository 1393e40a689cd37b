"""Which date a plan counts from, and its times as counted from the shop's own start."""

import datetime as dt
import logging
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.hours import ShopClock, date_text
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.ticks import ROUNDED_DECIMALS, SECONDS_IN

log = logging.getLogger("ihfpso")


class Counted(NamedTuple):
    """A plan's time columns, in ticks from its own start."""

    times: dict[str, Ints]
    decimals: int
    unit: str
    origin: dt.datetime | None


def wants_a_start(shop: Instance) -> bool:
    """Whether none was given, though the shop has hours, or dates that it could use."""
    if shop.clock is not None:
        return shop.clock.assumed
    return shop.read_again is not None and shop.unit in SECONDS_IN


def starting_at(shop: Instance, start: dt.datetime) -> Instance:
    if shop.read_again is not None:
        return shop.read_again(start=start)
    return replace(shop, clock=ShopClock(start, shop.clock.timezone if shop.clock else ""))


def with_start(shop: Instance, plans_start: dt.datetime | None) -> Instance:
    """The shop, from the plan's start where it has none of its own."""
    if plans_start is not None and wants_a_start(shop):
        return starting_at(shop, plans_start)
    if shop.clock is not None and shop.clock.assumed:
        raise InputError(
            "the plan has no dates, so when does it start? Say so with --start, such as "
            '--start "2027-03-04 10:00" (start= in Python), or give its run folder as the plan'
        )
    return shop


def ticks_of(
    seconds: dict[str, list[Fraction]], shop: Instance, slack: Fraction = Fraction(0)
) -> tuple[dict[str, Ints], int]:
    """Seconds from the start, in the coarsest ticks that hold them to within `slack` seconds."""
    distinct = {time for column in seconds.values() for time in column}
    for decimals in range(shop.decimals, max(shop.decimals, ROUNDED_DECIMALS) + 1):
        size = Fraction(SECONDS_IN[shop.unit], 10**decimals)
        ticks = {time: round(time / size) for time in distinct}
        if all(abs(count * size - time) <= slack for time, count in ticks.items()):
            break
    if max(map(abs, ticks.values()), default=0) >= MAX_TICKS:
        raise InputError("the plan lies too far from the shop's start")
    return {
        role: np.array([ticks[time] for time in column], np.int64)
        for role, column in seconds.items()
    }, decimals


def counted_from_start(plan: Counted, shop: Instance) -> tuple[dict[str, Ints], int]:
    """A plan's times and their decimals, so that in this shop they keep their dates."""
    if (
        shop.clock is None
        or plan.origin is None
        or (plan.origin, plan.unit) == (shop.clock.start, shop.unit)
    ):
        decimals = max(shop.decimals, plan.decimals)
        return {
            role: t * 10 ** (decimals - plan.decimals) for role, t in plan.times.items()
        }, decimals
    size, shift = (
        Fraction(SECONDS_IN[plan.unit], 10**plan.decimals),
        shop.clock.seconds_to(plan.origin),
    )
    if shift:
        dates = map(date_text, (plan.origin, shop.clock.start))
        log.warning(
            "Warning: the plan counts from %s and the shop from %s: it keeps its dates.", *dates
        )
    seconds = {
        role: [shift + t * size for t in ticks.tolist()] for role, ticks in plan.times.items()
    }
    return ticks_of(seconds, shop)
