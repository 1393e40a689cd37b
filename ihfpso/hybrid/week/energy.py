"""The scale of a week's temperatures."""

import math

from ihfpso.hybrid.annealing import Stretch
from ihfpso.hybrid.effort import Effort, plan_move, plan_timing_seconds, week_permutation_move
from ihfpso.hybrid.operators.permutation import PermutationOperator
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.operators.swarm import SwarmOperator
from ihfpso.hybrid.operators.wide import WideOperator
from ihfpso.hybrid.rounds import note_sweep, reheating
from ihfpso.hybrid.state import Annealing, Task
from ihfpso.hybrid.tuning import Tuning, WeekTuning
from ihfpso.hybrid.week.construction import ForwardBeam
from ihfpso.islands.run import best_of
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.permutations import batch_for, needs_wide_lanes
from ihfpso.kernels.tables import Floats, Plan, Solution, copied
from ihfpso.kernels.week.permutations import anneal_week_permutation, plain_stages
from ihfpso.kernels.week.plans import Reach, anneal_week_plan
from ihfpso.kernels.week.solutions import decoded
from ihfpso.kernels.week.tables import LATE_JOBS, MAKESPAN, MAX_LATENESS, Week, narrowed
from ihfpso.kernels.week.timing import cursors_for


def energy_unit(week: Week, tuning: WeekTuning) -> float:
    """What a typical operation's time is worth in the objective, as a scale for temperatures."""
    goal = week.goal
    if goal.objective in (MAKESPAN, MAX_LATENESS):
        return goal.unit
    # A delay adds up over the jobs behind it, so a longer list of jobs takes more heat.
    jobs = tuning.late_jobs if goal.objective == LATE_JOBS else len(goal.weight) ** tuning.crowding
    return goal.unit * goal.total_weight / len(goal.weight) * jobs


