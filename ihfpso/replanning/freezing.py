"""The near future, which keeps its machines and its order, and comes before anything else."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from ihfpso.errors import InputError
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import INFEASIBLE, Plan
from ihfpso.replanning.old_order import as_things_stand, carrying_on, nearest_to, old_times
from ihfpso.replanning.whole.freezing import feasible_schedule, freezable
from ihfpso.shop.bookings import Booking, Numbers, bookings_of
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import UNPINNED, Instance
from ihfpso.shop.pins import ResolvedPin
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.stage_tables import Flags


def _thaw_behind_the_unfrozen(shop: Instance, plan: Plan, is_near: Flags) -> None:
    held = set[int]()
    for operation in plan.sequence.tolist():
        machine = int(plan.machine[operation])
        if is_near[operation]:
            is_near[operation] = machine not in held and is_near[shop.predecessors(operation)].all()
        # A setup that has begun holds its machine until its operation is done.
        is_set_up = shop.begins is not None and shop.begins[operation] != UNPINNED
        if is_set_up and not is_near[operation]:
            held.add(machine)


def frozen(
    remainder: Remainder, old: Sequence[Booking], until: int, pins: Sequence[ResolvedPin]
) -> list[Booking] | None:
    """None begins sooner than was planned. A pin comes before the freeze, and an operation is not
    frozen where one that it has to wait for is not. Gives None if the freeze breaks a wait."""
    if remainder.is_empty:
        return []
    old = as_things_stand(remainder, old)
    shop, evaluator = remainder.shop, Evaluator(remainder.shop)
    times, number = old_times(shop, old), Numbers(shop)
    is_near = evaluator.can_do(times.machine) & (times.begin < until)
    for pin in pins:
        if (at := number.operation.get(pin.key)) is not None:
            is_near[at] &= pin.begins is None and pin.machine == shop.machines[times.machine[at]]
    if evaluator.is_whole_shop:
        plan = nearest_to(evaluator, old).plan
        is_near &= plan.machine == times.machine
        is_near = freezable(shop, plan, is_near, times.begin >= until)
    else:
        plan = carrying_on(evaluator, old)
        _thaw_behind_the_unfrozen(shop, plan, is_near)
    if not is_near.any():
        return []
    plan = plan._replace(sequence=plan.sequence[np.argsort(~is_near[plan.sequence], kind="stable")])
    not_before = np.where(is_near, times.begin, 0)
    timed = feasible_schedule if evaluator.is_whole_shop else schedule_of
    if (schedule := timed(shop, plan, not_before)) is None:
        return None
    pairs = zip(bookings_of(schedule), schedule.operation.tolist(), strict=True)
    return remainder.with_begun_setups(
        [booking for booking, operation in pairs if is_near[operation]]
    )


def end_of_freeze(
    remainder: Remainder, old: Sequence[Booking], until: int, pins: Sequence[ResolvedPin]
) -> int:
    """`until`, or sooner where what is frozen would stand in the way of a pinned time or a wait."""
    shop = remainder.whole
    has_waits = bool(shop.features & (Feature.MAX_WAITS | Feature.BLOCKING))

    def is_in_the_way(end: int) -> bool:
        if (near := frozen(remainder, old, end, pins)) is None:
            return True
        try:
            rest = remainder.but(pins, fixed=[*remainder.fixed, *near])
            rest.require_time_for_pins()
        except InputError:
            return True
        if rest.is_empty or not shop.has_whole_shop_rules:
            return False
        return nearest_to(Evaluator(rest.shop), as_things_stand(rest, old)).cost >= INFEASIBLE

    may_block = has_waits or remainder.set_up or any(pin.begins is not None for pin in pins)
    if not may_block or not is_in_the_way(until):
        return until
    ends = sorted({each.setup_start for each in old if each.setup_start < until})
    last_free = bisect_left(ends, True, key=is_in_the_way) - 1
    return ends[last_free] if last_free >= 0 else until  # else the freeze is not to blame
