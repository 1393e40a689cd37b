"""Getting the hybrid's kernels ready, by a step of each operator on a tiny shop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ihfpso.hybrid.general.annealing import AnnealingOperator
from ihfpso.hybrid.general.windows.mending import AnnealingMender
from ihfpso.hybrid.operators.mending import Mender
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.rounds import PERMUTATION, PLAN, POLISH
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.strategy import strategy_for
from ihfpso.hybrid.toolkit import Toolkit
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import EpochBudget, EpochRequest
from ihfpso.islands.settings import Settings
from ihfpso.kernels.warm_up import tiny_twin, warm_up_shared
from ihfpso.shop.instance import UNPINNED, Instance

_MOMENT = 1e-6  # seconds


def steps_for(shop: Instance, settings: Settings, tuning: Tuning) -> list[Callable[[], object]]:
    view, tiny = ShopView(shop), tiny_twin(shop)
    if shop.begins is not None:
        tiny = replace(tiny, begins=np.where(np.arange(len(tiny.operations)), UNPINNED, 0))
    tools = Toolkit(ShopView(tiny, view.horizon), settings, tuning, strategy_for(view, tuning))
    request = EpochRequest(EpochBudget((0, 1), 1, None, 1, None), bound=0)

    def first_turn() -> Turn:
        rng = np.random.default_rng(0)
        return Turn(tools.first_state(0), rng, 0, settings, request, _MOMENT)

    def operate(name: str) -> None:
        turn = first_turn()
        tools.operators[name].step(turn, Task(name, _MOMENT))
        tools.operators[name].finish(turn)

    def mend(mender: Mender) -> None:
        for task, effort in mender.epoch(first_turn(), (0, 1), lambda: _MOMENT):
            task.used += effort.seconds

    def time_backward() -> None:
        """Only a plan that is cut needs that, and the tiny one is not."""
        evaluator, plan = tools.view.evaluator, first_turn().state.best.plan
        evaluator.latest_ends(plan, evaluator.completions(plan))

    # The last step may go to a second process, so it is the longest, and no other may need it.
    longest = PERMUTATION if PERMUTATION in tools.operators else PLAN
    if shop.has_whole_shop_rules:  # its general annealing takes longer to compile than any other
        general = (
            name for name in (PLAN, POLISH) if isinstance(tools.operators[name], AnnealingOperator)
        )
        longest = next(general, longest)
    shared = type(tools.operators[longest])
    others = [
        name for name, operator in tools.operators.items() if not isinstance(operator, shared)
    ]
    steps: list[Callable[[], object]] = [partial(warm_up_shared, shop)]
    steps += [partial(operate, name) for name in others]
    last: Callable[[], object] = partial(operate, longest)
    if isinstance(tools.mender, AnnealingMender):
        steps.append(time_backward)
        last = partial(mend, tools.mender)  # it runs the annealing too
    elif tools.mender is not None:
        steps.append(partial(mend, tools.mender))
    return [*steps, last]
