"""From the jobs' completions to a cost, its tie-break, and the energy that annealing follows."""

import math
from typing import Any, NamedTuple

import numpy as np

from ihfpso.kernels.general.jit import helper, kernel
from ihfpso.kernels.plans import INFEASIBLE, Floats
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.objectives import OBJECTIVES, due_dates_of, weights_of

MAKESPAN, TARDINESS, LATE_JOBS, MAX_LATENESS, FLOW_TIME = range(len(OBJECTIVES))
_NEARLY_LATE = 4.0  # typical operations. A job that is late by less may soon be saved
_SOFTNESS = 0.3  # typical operations, within which a job counts as near a peak
_FAR_BELOW = -12.0  # softnesses, beyond which a job has no part in a peak


class Goal(NamedTuple):
    """The objective, with times in the shop's grain."""

    objective: int
    due: Ints  # [job], or NO_DUE
    weight: Ints  # [job]
    release: Ints  # [job]
    total_weight: int  # at least 1
    unit: float  # a typical operation's time on the clock
    limit: int  # the end of the calendars
    # Where only a window of the plan is timed, the last jobs in it stand for all that follow.
    edge_price: Floats  # [job]: the energy of its being a unit of open time later
    open_time: Floats  # [2, corner]: some times, rising, and the open time until each
    tie_share: float = 0.02  # of the tie-break in the energy: enough to lead across a plateau
    haste: float = 0.0  # the energy of finishing any one job a unit of time later


class Score(NamedTuple):
    cost: int
    tie: int
    energy: float


class Peaks(NamedTuple):
    """The largest completion and the largest lateness of a plan."""

    completion: int
    lateness: int


def goal_of(shop: Instance, unit: float) -> Goal:
    due, weight, grain = due_dates_of(shop), weights_of(shop), shop.grain
    limits = [calendar.limit // grain for calendar in shop.all_calendars]
    return Goal(
        objective=list(OBJECTIVES).index(shop.objective),
        due=np.where(due == NO_DUE, NO_DUE, due // grain),
        weight=weight,
        release=np.zeros_like(weight) if shop.release is None else shop.release // grain,
        total_weight=max(1, int(weight.sum())),
        unit=unit,
        limit=min(limits, default=MAX_TICKS),
        edge_price=np.zeros(len(due)),
        open_time=np.zeros((2, 0)),
    )


@helper
def score(goal: Goal, jobs: Any, completion: Any) -> Score:
    """`completion` has an entry for each of `jobs`."""
    objective, makespan, total, worst, nearness = goal.objective, 0, 0, -2 * MAX_TICKS, 0.0
    for place in range(len(jobs)):
        job, done = jobs[place], completion[place]
        makespan, lateness = max(makespan, done), done - goal.due[job]
        if objective == FLOW_TIME:
            total += goal.weight[job] * (done - goal.release[job])
        elif objective == MAX_LATENESS:
            worst = max(worst, lateness)
        elif objective != LATE_JOBS:
            total += goal.weight[job] * max(0, lateness)
        elif lateness > 0:
            total += goal.weight[job]
            nearness += goal.weight[job] * lateness / (lateness + _NEARLY_LATE * goal.unit)
    if makespan > goal.limit:
        return Score(INFEASIBLE + makespan, makespan, float(INFEASIBLE + makespan))
    if objective == MAKESPAN:
        return Score(makespan, total, makespan + goal.tie_share * total / goal.total_weight)
    if objective == MAX_LATENESS:
        return Score(worst, makespan, worst + goal.tie_share * makespan)
    if objective == LATE_JOBS:
        return Score(total, makespan, (total + nearness) * goal.unit + goal.tie_share * makespan)
    return Score(total, makespan, total + goal.tie_share * makespan)


@helper
def peaks_of(goal: Goal, completion: Ints) -> Peaks:
    latest, worst = 0, -2 * MAX_TICKS
    for job in range(len(completion)):
        latest, worst = max(latest, completion[job]), max(worst, completion[job] - goal.due[job])
    return Peaks(latest, worst)


@helper
def _part_in_peak(goal: Goal, above: float) -> float:
    """A job's part in a maximum. Unlike the maximum itself, it can be added up job by job."""
    softness = _SOFTNESS * goal.unit
    if above > 0:
        return softness + above
    return softness * math.exp(above / softness) if above > _FAR_BELOW * softness else 0.0


@helper
def _open_time_until(goal: Goal, time: float) -> float:
    times, low, high = goal.open_time[0], 0, goal.open_time.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle] <= time else (low, middle)
    share = (time - times[low]) / (times[high] - times[low])
    return goal.open_time[1, low] + share * (goal.open_time[1, high] - goal.open_time[1, low])


@helper
def energy_of(goal: Goal, peaks: Peaks, job: int, completion: float) -> float:
    """One job's part of the energy."""
    objective, weight, lateness = goal.objective, goal.weight[job], completion - goal.due[job]
    ending = _part_in_peak(goal, completion - peaks.completion)
    if objective == MAKESPAN:
        energy = ending + goal.tie_share * weight * max(0.0, lateness) / goal.total_weight
    elif objective == MAX_LATENESS:
        energy = _part_in_peak(goal, lateness - peaks.lateness) + goal.tie_share * ending
    elif objective == FLOW_TIME:
        energy = weight * completion + goal.tie_share * ending
    elif objective == LATE_JOBS:
        # A late job costs its weight, and up to as much again the later it is.
        nearness = lateness / (lateness + _NEARLY_LATE * goal.unit) if lateness > 0 else -1.0
        energy = weight * (1 + nearness) * goal.unit + goal.tie_share * ending
    else:
        energy = weight * max(0.0, lateness) + goal.tie_share * ending
    if completion > goal.limit:
        energy += completion * goal.total_weight
    if goal.edge_price[job]:
        energy += goal.edge_price[job] * _open_time_until(goal, completion)
    return float(energy + goal.haste * completion)


@kernel
def energies_of(goal: Goal, reference: Ints, completion: Floats, energies: Floats) -> None:
    """Fill in each job's energy. The peaks are those of the `reference` completions."""
    peaks = peaks_of(goal, reference)
    for job in range(len(energies)):
        energies[job] = energy_of(goal, peaks, job, completion[job])


@helper
def beats(cost: int, tie: int, other_cost: int, other_tie: int) -> bool:
    return cost < other_cost or (cost == other_cost and tie < other_tie)
