"""Planning all other jobs afresh around a rushed one.

In a tight plan, squeezing one job in makes others miss a load or a truck, and the delays spread to
nearly all. Small moves do not undo that, but building a new plan does.
"""

from dataclasses import replace

import numpy as np

from ihfpso.islands.settings import Settings
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import Plan
from ihfpso.questions.trials import searched
from ihfpso.shop.instance import UNPINNED, Instance, Ints


def rebuilt_around(
    shop: Instance, rushed: Plan, steps: Ints, due: Ints, settings: Settings
) -> Plan:
    """The `steps` keep their times. The jobs pass the dates in `due` by as little as is found."""
    schedule = schedule_of(shop, rushed)
    begins = np.full(len(shop.operations), UNPINNED) if shop.begins is None else shop.begins.copy()
    rows = np.isin(schedule.operation, steps)
    begins[schedule.operation[rows]] = schedule.setup_start[rows]
    pinned = replace(shop, begins=begins, due=due, weight=None, objective="tardiness")
    settings = replace(settings, objective=pinned.objective)
    return searched(pinned, settings, Evaluator(pinned).solution(rushed), 0).plan
