"""Holding operations back to their old times, where starting sooner would gain nothing."""

from collections.abc import Sequence

import numpy as np

from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import by_operation, schedule_of
from ihfpso.kernels.plans import Plan
from ihfpso.replanning.old_order import old_times
from ihfpso.replanning.whole.holding import with_old_people_and_times
from ihfpso.shop.bookings import Booking
from ihfpso.shop.instance import NO_DUE, Ints
from ihfpso.shop.objectives import due_dates_of, weights_of
from ihfpso.shop.schedule import Schedule


def _deadlines(schedule: Schedule, worst: int) -> Ints:
    """[job]: until when it may be complete at no cost. `worst` is the makespan or the lateness."""
    shop, completion = schedule.instance, schedule.completion
    due = due_dates_of(shop)
    if shop.objective == "makespan":
        return np.full(len(due), worst)
    if shop.objective == "max-lateness":
        return np.where(due == NO_DUE, NO_DUE, due + worst)
    if shop.objective == "flow-time":
        deadline = completion
    else:
        deadline = np.where(
            completion <= due, due, NO_DUE if shop.objective == "late-jobs" else completion
        )
    return np.where(weights_of(shop) > 0, deadline, NO_DUE)


def held_back(
    evaluator: Evaluator,
    plan: Plan,
    old: Sequence[Booking],
    worst: int,
    limits: Ints | int = NO_DUE,
) -> Schedule:
    """The same plan at the same value. `worst` is the most that a makespan or lateness may be, and
    no job is held past its entry in `limits`."""
    shop = evaluator.shop
    early, times = schedule_of(shop, plan), old_times(shop, old)
    last = max(early.makespan_ticks, int(times.end.max() + (early.onward - early.end).max()))
    deadlines = np.minimum(_deadlines(early, worst), np.minimum(limits, last))
    if evaluator.is_whole_shop:
        return with_old_people_and_times(shop, plan, old, plan.machine == times.machine, deadlines)
    latest = evaluator.latest_starts(plan, deadlines // shop.grain) * shop.grain
    can_wait = (by_operation(shop, plan).machine == times.machine) & (latest >= times.begin)
    return schedule_of(shop, plan, not_before=np.where(can_wait, times.begin, 0))
