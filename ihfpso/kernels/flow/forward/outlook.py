"""What the jobs that a partial plan has left will cost, going by the best plan so far.

The k-th completion of that plan is a slot. Machine time at a slot has a price, its pressure: the
weight of the late jobs that a delay would reach. An open job will take whichever slot costs it
least, in lateness and in machine time: one soon, the last that is on time, or a late one where
time is cheap.
"""

from typing import Any, NamedTuple

import numpy as np

from ihfpso.kernels.flow.lanes import maximum, minimum
from ihfpso.kernels.flow.nodes import Reals
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.plans import Indices
from ihfpso.shop.instance import Ints


class Outlook(NamedTuple):
    """Every objective is put as weighted tardiness. Job axes are padded to whole blocks."""

    due: Reals  # [job]
    weight: Reals  # [job]
    most_late: np.float32  # a job's cost stops growing at this lateness
    work: Reals  # [job]: how far it moves the front
    route: Reals  # [job]: how much longer than others it takes through the shop
    due_slot: Indices  # [job]: the last in which it is on time
    late_slot: Indices  # [job]: the cheapest in which it is not
    time: Reals  # [slot]
    pressure: Reals  # [slot]: the price of moving the front
    work_price: Reals  # [slot]: its fall is what a job saves by doing its work later
    soon: int  # slots ahead
    stage_weight: Reals  # [slot, stage]: how far a unit of one machine's time moves the front


@helper
def lateness_cost(most_late: np.float32, completion: Any, due: Any, weight: Any) -> Any:
    return minimum(maximum(completion - due, np.float32(0)), most_late) * weight


@helper
def _cost_in(outlook: Outlook, job: int, level: int, slot: int, drift: int) -> np.float32:
    """Of the job in a later slot, less the machine time that it saves by being cheaper there."""
    last = len(outlook.time) - 1
    time = outlook.time[max(0, min(last, slot + drift))] + outlook.route[job]
    cost = lateness_cost(outlook.most_late, time, outlook.due[job], outlook.weight[job])
    cheaper = outlook.work_price[level] - outlook.work_price[min(last, slot)]
    return np.float32(cost - cheaper * outlook.work[job])


@helper
def _least_cost_from(outlook: Outlook, job: int, level: int, soon: int, drift: int) -> np.float32:
    cost = _cost_in(outlook, job, level, soon, drift)
    for slot in (outlook.late_slot[job] + 0, outlook.due_slot[job] - drift):
        if slot > soon:
            cost = min(cost, _cost_in(outlook, job, level, slot, drift))
    return cost


@helper
def cost_if_left(outlook: Outlook, job: int, level: int, drift: int) -> np.float32:
    """`drift` is how many slots the partial plans are behind the best plan."""
    cost = _least_cost_from(outlook, job, level, level + outlook.soon, drift)
    return np.float32(cost + outlook.pressure[level] * outlook.work[job])


@helper
def cost_of_waiting(outlook: Outlook, job: int, level: int, slots: int, drift: int) -> np.float32:
    """How much more the job costs, if it is left and cannot have the next so many slots."""
    soon = level + outlook.soon
    later = _least_cost_from(outlook, job, level, soon + slots, drift)
    return max(later - _least_cost_from(outlook, job, level, soon, drift), np.float32(0))


@helper
def slot_at(outlook: Outlook, slot: int, time: float) -> int:
    """The slot that ends at about this time, looked for from one near it."""
    while slot > 0 and outlook.time[slot - 1] >= time:
        slot -= 1
    while slot < len(outlook.time) - 1 and outlook.time[slot] < time:
        slot += 1
    return slot


@kernel
def regrets(outlook: Outlook, jobs: Ints, level: int, drift: int) -> Reals:
    """What each job would lose by coming now, in place of being left. Below 0, it is urgent."""
    regret = np.empty(len(jobs), np.float32)
    for at in range(len(jobs)):
        job = jobs[at]
        now = (
            _cost_in(outlook, job, level, level, drift)
            + outlook.pressure[level] * outlook.work[job]
        )
        regret[at] = now - cost_if_left(outlook, job, level, drift)
    return regret
