"""The hybrid, as the frame sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ihfpso.hybrid.effort import iteration_seconds
from ihfpso.hybrid.island import HybridIsland
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.programme import shares_for
from ihfpso.hybrid.rounds import PERMUTATION
from ihfpso.hybrid.state import HybridState, Task
from ihfpso.hybrid.toolkit import Toolkit
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.hybrid.windows.joining import Joiner
from ihfpso.hybrid.windows.mending import Mender
from ihfpso.io.plain import from_plain
from ihfpso.islands.messages import EpochBudget, EpochRequest
from ihfpso.islands.method import IslandMaker, Join, Method
from ihfpso.kernels.warm_up import tiny_twin, warm_up_shared
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import MAX_JOBS

_SECONDS_AN_OPERATION = 1e-9  # of an evaluation, roughly
_STATE_BYTES_AN_OPERATION = 32  # four plans


@dataclass(frozen=True)
class HybridMethod(Method):
    tuning: Tuning = field(default_factory=Tuning)

    @property
    def has_two_phases(self) -> bool:
        return True

    @property
    def suits_threads(self) -> bool:
        return True

    @property
    def fewest_epochs(self) -> int:
        return self.tuning.team.epochs

    @property
    def surviving_share(self) -> float:
        return self.tuning.team.surviving

    def joiner_for(self, shop: Instance) -> Join | None:
        if len(shop.jobs) < self.tuning.team.long_jobs:
            return None
        view = ShopView(shop, shop.horizon // shop.grain)
        if not shares_for(view, self.tuning.team).windows:
            return None
        joiner = Joiner(view, self.tuning.windows)
        joiner(view.quick_solution().plan, [], 0)  # its kernels load before the clock starts
        return joiner

    def is_stuck(self, state: HybridState) -> bool:
        experience = state.experience  # one long cooling finds its best at the end
        return not experience.joins and experience.stagnation >= self.tuning.rounds.stuck_after

    def warm_up_steps(self, shop: Instance) -> list[Callable[[], object]]:
        tiny, horizon = tiny_twin(shop), shop.horizon // shop.grain
        # The tiny shop has to count as long where the real one is.
        is_long = len(shop.jobs) >= self.tuning.team.long_jobs
        team = replace(self.tuning.team, fewest_jobs=0, long_jobs=0 if is_long else MAX_JOBS)
        tools = Toolkit(tiny, horizon, self.settings, replace(self.tuning, team=team))
        request, moment = EpochRequest(EpochBudget((0, 1), 1, None, 1, None), bound=0), 1e-6

        def first_turn() -> Turn:
            rng = np.random.default_rng(0)
            return Turn(tools.first_state(0), rng, 0, self.settings, request, moment)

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

    def islands_for(self, shop: Instance) -> IslandMaker:
        tools = Toolkit(shop, shop.horizon // shop.grain, self.settings, self.tuning)

        def make(index: int, state: HybridState | None) -> HybridIsland:
            return HybridIsland(self.settings, index, state or tools.first_state(index), tools)

        return make

    def state_from(self, plain: Any) -> HybridState:
        state = from_plain(HybridState, plain)
        for task in state.tasks:
            if task.operator == "order":  # its name in format 1
                task.operator = PERMUTATION
        return state

    def state_bytes(self) -> int:
        return _STATE_BYTES_AN_OPERATION * self.cells

    def iteration_seconds(self) -> float:
        return iteration_seconds(self.cells)

    def iterations_in(self, evaluations: int) -> int:
        return math.ceil(
            _SECONDS_AN_OPERATION * evaluations * self.cells / self.iteration_seconds()
        )
