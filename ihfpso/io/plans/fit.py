"""A plan, from a file or from an earlier result, as a schedule of the shop in hand."""

from dataclasses import replace
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.plans.past import Scale
from ihfpso.io.plans.read import read_plan
from ihfpso.io.plans.staffing import staffed
from ihfpso.io.plans.starts import Counted, counted_from_start, with_start
from ihfpso.io.storage import PathLike
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.pieces import with_fewer_pieces
from ihfpso.shop.reshape import with_cancelled
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule


def schedule_for(shop: Instance, plan: Schedule | PathLike) -> Schedule:
    if not isinstance(plan, Schedule):
        return read_plan(plan, shop)
    theirs = plan.instance
    if plan.facts is not None and theirs.jobs[: len(shop.jobs)] == shop.jobs:
        shop = with_cancelled(shop, theirs.jobs[len(shop.jobs) :])
    if (theirs.jobs, theirs.stages, theirs.machines) != (shop.jobs, shop.stages, shop.machines):
        raise InputError("the schedule is for a shop with other jobs, stages or machines")
    if plan.step is not None and not plan.shows_steps:
        plan = replace(plan, step=None)  # the stages tell its operations, whatever they are called
    start = None if theirs.clock is None else theirs.clock.start
    shop = with_fewer_pieces(with_start(shop, start), plan.handover.fewer_pieces)
    own = {name: getattr(plan, name) for name in TIME_COLUMNS}
    times: Any
    times, decimals = counted_from_start(Counted(own, plan.decimals, theirs.unit, start), shop)
    if plan.now is not None:
        size, origin = Scale.of(plan).into(shop)
        times["now"] = int((origin + plan.now * size) * 10**decimals)
    people: Any = {role: _by_name(plan, role, shop) for role in ("setter", "operator")}
    return staffed(replace(plan, instance=shop, decimals=decimals, **times, **people))


def _by_name(plan: Schedule, role: str, shop: Instance) -> Ints | None:
    """Its setters or operators as this shop numbers them. One that it has not is NONE."""
    if not shop.people or (theirs := getattr(plan, role)) is None:
        return None
    number = {person.name: at for at, person in enumerate(shop.people)}
    return np.array([number.get(name, NONE) for name in plan.names_of(theirs)], np.int64)
