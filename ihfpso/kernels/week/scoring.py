"""From the jobs' completions to a cost, its tie-break, and the energy that annealing follows."""

import math
from typing import Any, NamedTuple

from ihfpso.kernels.jit import helper
from ihfpso.kernels.week.tables import FLOW_TIME, LATE_JOBS, MAKESPAN, MAX_LATENESS, Goal
from ihfpso.shop.instance import Ints

Score = tuple[int, int, float]
NEARLY_LATE = 4.0  # typical operations. A job that is late by less may soon be saved
_SOFTNESS = 0.3  # typical operations, within which a job counts as near a peak
USELESS = 2**61  # a cost above any true one: past the calendars' end, or too late for a pin
_FAR_BELOW = -12.0  # softnesses


class Peaks(NamedTuple):
    """The largest completion and lateness, lately."""

    completion: int
    lateness: int


@helper
def score(goal: Goal, jobs: Any, completion: Any) -> Score:
    """`completion` is on the clock, with an entry for each of `jobs`."""
    objective, makespan, total, worst, doubt = goal.objective, 0, 0, -(2**62), 0.0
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
            doubt += goal.weight[job] * lateness / (lateness + NEARLY_LATE * goal.unit)
    if makespan > goal.limit:
        return USELESS + makespan, makespan, float(USELESS) + makespan
    if objective == MAKESPAN:
        return makespan, total, makespan + goal.tie_share * total / goal.total_weight
    if objective == MAX_LATENESS:
        return worst, makespan, worst + goal.tie_share * makespan
    if objective == LATE_JOBS:
        return total, makespan, (total + doubt) * goal.unit + goal.tie_share * makespan
    return total, makespan, total + goal.tie_share * makespan


@helper
def with_misses(found: Score, missed: int) -> Score:
    return (USELESS + missed, found[1], found[2]) if missed else found


@helper
def peaks_of(goal: Goal, completion: Ints) -> Peaks:
    latest, worst = 0, -(2**62)
    for job in range(len(completion)):
        latest, worst = max(latest, completion[job]), max(worst, completion[job] - goal.due[job])
    return Peaks(latest, worst)


@helper
def _near_peak(goal: Goal, above: float) -> float:
    """A job's part in a maximum. Unlike the maximum itself, it can be added up job by job."""
    softness = _SOFTNESS * goal.unit
    if above > 0:
        return softness + above
    return softness * math.exp(above / softness) if above > _FAR_BELOW * softness else 0.0


@helper
def energy_of(goal: Goal, peaks: Peaks, job: int, completion: float) -> float:
    """One job's part of the energy."""
    objective, weight, lateness = goal.objective, goal.weight[job], completion - goal.due[job]
    ending = _near_peak(goal, completion - peaks.completion)
    if objective == MAKESPAN:
        energy = ending + goal.tie_share * weight * max(0.0, lateness) / goal.total_weight
    elif objective == MAX_LATENESS:
        energy = _near_peak(goal, lateness - peaks.lateness) + goal.tie_share * ending
    elif objective == FLOW_TIME:
        energy = weight * completion + goal.tie_share * ending
    elif objective == LATE_JOBS:
        doubt = lateness / (lateness + NEARLY_LATE * goal.unit) if lateness > 0 else -1.0
        energy = weight * (1 + doubt) * goal.unit + goal.tie_share * ending
    else:
        energy = weight * max(0.0, lateness) + goal.tie_share * ending
    if completion > goal.limit:
        energy += completion * goal.total_weight
    return float(energy + goal.haste * completion)


@helper
def beats(cost: int, tie: int, other_cost: int, other_tie: int) -> bool:
    return cost < other_cost or (cost == other_cost and tie < other_tie)
