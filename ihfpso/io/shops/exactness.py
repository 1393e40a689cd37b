"""Giving a shop its dates and working hours, in ticks that are fine enough for them."""

import math
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.moments import Point
from ihfpso.io.tables.dates import Moment, exact_ticks
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import DAY, Hours, Shift, ShopClock
from ihfpso.shop.instance import NO_DUE, Instance
from ihfpso.shop.limits import MAX_DECIMALS, MAX_TICKS
from ihfpso.shop.reshape import converted_times, times_in
from ihfpso.shop.resources import MachineRules, Person
from ihfpso.shop.ticks import SECONDS_IN

_TOO_FINE = "the dates and times are too fine, or too far apart, to keep exactly"
_ONE_WHOLE_DAY = Hours((Shift(0, 0, DAY),))  # whose edges show where midnights fall
Points = dict[str, dict[int, Point]]  # by release, available or due; then by job or machine


def from_the_start(point: Point, role: str, clock: ShopClock | None, unit: str) -> Fraction:
    """What was released or free before the start is so at 0, but a due date may have passed."""
    if not isinstance(point, Moment):
        return point
    assert clock is not None
    if role == "due":
        return exact_ticks(point.end, clock, unit)
    return max(exact_ticks(point.at, clock, unit), Fraction(0))


def with_dates(
    shop: Instance,
    points: Points,
    clock: ShopClock | None,
    hours: tuple[Hours, ...] | None,
    people: tuple[Person, ...] = (),
    machine_rules: tuple[MachineRules, ...] | None = None,
) -> Instance:
    """The points go before any times that the shop has. Without a clock, dates are left out.

    People and the machines' rules come only now, as their hours and days need the clock.
    """
    times = {
        role: {
            at: from_the_start(point, role, clock, shop.unit)
            for at, point in found.items()
            if clock is not None or not isinstance(point, Moment)
        }
        for role, found in points.items()
    }
    for job, due in enumerate([] if shop.due is None else shop.due.tolist()):
        if due != NO_DUE:
            times["due"].setdefault(job, Fraction(due, 10**shop.decimals))
    exact = {time for found in times.values() for time in found.values()}
    if clock is not None:
        every = (*(hours or ()), *(person.hours for person in people))
        if any(rules.begins_on for rules in machine_rules or ()):
            every += (_ONE_WHOLE_DAY,)
        # `Calendar.of` remembers these while the list lives, and converts the shop's own from them.
        in_seconds = [Calendar.of(own, clock, Fraction(1)) for own in set(every) if own.ever_closed]
        common_step = math.gcd(*(calendar.grain for calendar in in_seconds))
        exact.add(Fraction(common_step, SECONDS_IN.get(shop.unit, 1)))
    finer, size = _made_exact(shop, exact)
    if max(map(abs, exact), default=0) * size >= MAX_TICKS:
        raise InputError(_TOO_FINE)
    ticks, fields = {time: int(time * size) for time in exact}, dict[str, Any]()
    for role, found in times.items():
        count, own = len(shop.machines if role == "available" else shop.jobs), getattr(finer, role)
        fields[role] = np.full(count, NO_DUE if role == "due" else 0) if own is None else own.copy()
        fields[role][list(found)] = [ticks[time] for time in found.values()]
    return replace(
        finer, clock=clock, hours=hours, people=people, machine_rules=machine_rules, **fields
    )


def _made_exact(shop: Instance, times: Collection[Fraction]) -> tuple[Instance, Fraction]:
    """The shop in ticks on which all `times` fall, and how many of those make its present unit.

    It gains decimals if that is enough. A third of an hour calls for a smaller unit.
    """
    if all((time * 10**shop.decimals).denominator == 1 for time in times):
        return shop, Fraction(10**shop.decimals)
    tables = times_in(shop)
    common = math.gcd(*(int(np.gcd.reduce(table.clip(0), axis=None)) for table in tables))
    steps = [Fraction(common, 10**shop.decimals), *times]
    unit, decimals, size = _coarsest(shop.unit, math.lcm(*(step.denominator for step in steps)))
    factor = int(common * size / 10**shop.decimals)
    if max(int(table.max()) for table in tables) // (common or 1) * factor >= MAX_TICKS:
        raise InputError(_TOO_FINE)
    scaled = converted_times(shop, lambda times: times // (common or 1) * factor)
    scaled.pop("due", None)  # the caller has them among its `times`
    return replace(shop, unit=unit, decimals=decimals, **scaled), size


def _coarsest(own: str, parts: int) -> tuple[str, int, Fraction]:
    """A unit and decimals that can count one of so many parts of `own`, and the ticks in `own`."""
    smaller = [unit for unit in ("min", "s") if own and SECONDS_IN[unit] < SECONDS_IN[own]]
    for unit in (own, *smaller):
        for decimals in range(MAX_DECIMALS + 1):
            ticks = 10**decimals * (SECONDS_IN[own] // SECONDS_IN[unit] if own else 1)
            if ticks % parts == 0:
                return unit, decimals, Fraction(ticks)
    raise InputError(_TOO_FINE)
