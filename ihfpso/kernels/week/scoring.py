"""From the jobs' completions to a cost, its tie-break, and the energy that annealing follows."""

from typing import Any

from ihfpso.kernels.jit import helper
from ihfpso.kernels.week.tables import FLOW_TIME, LATE_JOBS, MAKESPAN, MAX_LATENESS, Goal

Score = tuple[int, int, float]
_TIE_SHARE = 0.02  # of the tie-break in the energy: enough to lead across a plateau
_NEARLY_LATE = 4.0  # typical operations. A job that is late by less may soon be saved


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
            doubt += goal.weight[job] * lateness / (lateness + _NEARLY_LATE * goal.unit)
    if objective == MAKESPAN:
        return makespan, total, makespan + _TIE_SHARE * total / goal.total_weight
    if objective == MAX_LATENESS:
        return worst, makespan, worst + _TIE_SHARE * makespan
    if objective == LATE_JOBS:
        return total, makespan, (total + doubt) * goal.unit + _TIE_SHARE * makespan
    return total, makespan, total + _TIE_SHARE * makespan


@helper
def beats(cost: int, tie: int, other_cost: int, other_tie: int) -> bool:
    return cost < other_cost or (cost == other_cost and tie < other_tie)
