"""Between the kernels' plans and the user's schedules."""

import numpy as np

from ihfpso.kernels.tables import Plan, Solution
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import step_of, tie_break_of, value_of
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.timing import earliest_schedule


def schedule_of(shop: Instance, plan: Plan) -> Schedule:
    queues = {}
    for stage, sequence in enumerate(plan.sequence):
        machines = plan.machine[stage, sequence]
        for machine in np.unique(machines[machines >= 0]).tolist():
            queues[machine] = sequence[machines == machine].tolist()
    return earliest_schedule(shop, queues)


def solution_of(schedule: Schedule) -> Solution:
    """The machine orders of a feasible schedule, with its needless waits taken out."""
    shop = schedule.instance
    machine = np.full(shop.visits.T.shape, -1, np.int32)
    machine[schedule.stage, schedule.job] = schedule.machine
    by_time = np.lexsort((schedule.end, schedule.setup_start))
    rank = np.full(machine.shape, -1)
    rank[schedule.stage[by_time], schedule.job[by_time]] = np.arange(len(schedule))
    plan = Plan(rank.argsort(axis=1, kind="stable").astype(np.int32), machine)
    timed = schedule_of(shop, plan)
    return Solution(value_of(timed) // step_of(shop), plan, tie_break_of(timed) // shop.grain)
