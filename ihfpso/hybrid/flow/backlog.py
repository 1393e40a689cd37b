"""Shops whose late jobs all come early in the plan.

The backlog is the jobs up to the last late one, plus a margin. To judge a particle, it is enough to
build those.
"""

import numpy as np

from ihfpso.hybrid.flow.forward_tuning import ForwardTuning
from ihfpso.kernels.general.evaluation import score_of
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.objective import LATE_JOBS, TARDINESS
from ihfpso.kernels.plans import Plan
from ihfpso.shop.instance import Ints


def backlog_of(evaluator: Evaluator, plan: Plan, tuning: ForwardTuning) -> Ints | None:
    """None if it has nearly all jobs, or the objective counts those that are on time too."""
    goal = evaluator.goal
    if goal.objective not in (TARDINESS, LATE_JOBS) or evaluator.shop.begins is not None:
        return None
    completion = evaluator.completions(plan)
    turn = completion.argsort(kind="stable")
    late = np.flatnonzero((completion > goal.due)[turn])
    count = round(late.max(initial=0) * (1 + tuning.margin_share)) + tuning.margin_jobs
    is_worth_it = len(late) > 0 and count <= tuning.longest_backlog * len(turn)
    return np.sort(turn[:count]) if is_worth_it else None


def cost_of(evaluator: Evaluator, plan: Plan, jobs: Ints) -> int:
    """Of those jobs alone."""
    return int(score_of(evaluator.goal, jobs, evaluator.completions(plan)[jobs])[0])
