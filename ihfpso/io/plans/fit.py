"""A plan, from a file or from an earlier result, as a schedule of the shop in hand."""

from dataclasses import replace
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.plans.read import read_plan
from ihfpso.io.storage import PathLike
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule


def schedule_for(shop: Instance, plan: Schedule | PathLike) -> Schedule:
    if not isinstance(plan, Schedule):
        return read_plan(plan, shop)
    theirs = plan.instance
    if (theirs.jobs, theirs.stages, theirs.machines) != (shop.jobs, shop.stages, shop.machines):
        raise InputError("the schedule is for a shop with other jobs, stages or machines")
    if theirs.clock is not None and shop.read_again is not None:
        shop = shop.read_again(start=theirs.clock.start)
    scale = 10 ** max(0, shop.decimals - plan.decimals)
    times: Any = {name: getattr(plan, name) * scale for name in TIME_COLUMNS}
    return replace(plan, instance=shop, decimals=max(shop.decimals, plan.decimals), **times)
