"""A plan, from a file or from an earlier result, as a schedule of the shop in hand."""

from dataclasses import replace
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.plans.read import read_plan
from ihfpso.io.plans.starts import counted_from_start, with_start
from ihfpso.io.storage import PathLike
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule


def schedule_for(shop: Instance, plan: Schedule | PathLike) -> Schedule:
    if not isinstance(plan, Schedule):
        return read_plan(plan, shop)
    theirs = plan.instance
    if (theirs.jobs, theirs.stages, theirs.machines) != (shop.jobs, shop.stages, shop.machines):
        raise InputError("the schedule is for a shop with other jobs, stages or machines")
    origin = None if theirs.clock is None else theirs.clock.start
    shop = with_start(shop, origin)
    times: Any = {name: getattr(plan, name) for name in TIME_COLUMNS}
    if origin and shop.clock and (origin, theirs.unit) != (shop.clock.start, shop.unit):
        times, decimals = counted_from_start(times, plan.decimals, theirs.unit, origin, shop)
    else:
        decimals = max(shop.decimals, plan.decimals)
        times = {name: ticks * 10 ** (decimals - plan.decimals) for name, ticks in times.items()}
    return replace(plan, instance=shop, decimals=decimals, **times)
