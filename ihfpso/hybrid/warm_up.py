"""Getting the hybrid's kernels ready, by a step of each operator on a tiny shop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.rounds import PERMUTATION
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.toolkit import Toolkit
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.windows.mending import Mender
from ihfpso.islands.messages import EpochBudget, EpochRequest
from ihfpso.islands.settings import Settings
from ihfpso.kernels.warm_up import tiny_twin, warm_up_shared
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import MAX_JOBS


def steps_for(shop: Instance, settings: Settings, tuning: Tuning) -> list[Callable[[], object]]:
    tiny, horizon = tiny_twin(shop), shop.horizon // shop.grain
    # The tiny shop has to count as long where the real one is.
    is_long = len(shop.jobs) >= tuning.team.long_jobs
    team = replace(tuning.team, fewest_jobs=0, long_jobs=0 if is_long else MAX_JOBS)
    tools = Toolkit(tiny, horizon, settings, replace(tuning, team=team))
    request, moment = EpochRequest(EpochBudget((0, 1), 1, None, 1, None), bound=0), 1e-6

    def first_turn() -> Turn:
        rng = np.random.default_rng(0)
        return Turn(tools.first_state(0), rng, 0, settings, request, moment)

    def operate(name: str) -> None:
        turn = first_turn()
        tools.operators[name].step(turn, Task(name, moment))
        tools.operators[name].finish(turn)

    def mend(mender: Mender) -> None:
        for task, effort in mender.epoch(first_turn(), lambda: moment):
            task.used += effort.seconds

    steps: list[Callable[[], object]] = [partial(warm_up_shared, shop)]
    steps += [partial(operate, name) for name in tools.operators if name != PERMUTATION]
    if tools.mender is not None:
        steps.append(partial(mend, tools.mender))
    return [*steps, partial(operate, PERMUTATION)]
