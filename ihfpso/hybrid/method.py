"""The hybrid, as the frame sees it.

Its operators are imported where they are used, since a small shop is proven without them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ihfpso.hybrid.effort import ITERATION_SECONDS
from ihfpso.hybrid.rounds import PERMUTATION, PLAN
from ihfpso.hybrid.state import HybridState
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.io.plain import from_plain
from ihfpso.islands.method import IslandMaker, Join, Method
from ihfpso.shop.instance import Instance

# Checkpoints up to format 3 name a task after its operator, and not after its part in the round.
_FORMER_TASKS = {"order": PERMUTATION, "insertion": PERMUTATION, "sweep": PLAN}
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
        """A counted run on workers goes through Ray however short it is. Few islands have too
        little to tell each other to be worth many exchanges there."""
        team = self.tuning.team
        if not self.settings.counted:
            return team.epochs
        return min(team.epochs, team.epochs_alone + team.epochs_an_island * self.settings.islands)

    @property
    def surviving_share(self) -> float:
        return self.tuning.team.surviving

    def joiner_for(self, shop: Instance) -> Join | None:
        from ihfpso.hybrid.strategy import strategy_for
        from ihfpso.kernels.warm_up import tiny_twin

        view = ShopView(shop)
        strategy = strategy_for(view, self.tuning)
        if not strategy.shares.windows:
            return None
        # Joining a tiny plan loads the kernels before the clock starts.
        tiny = ShopView(tiny_twin(shop), view.horizon)
        strategy.mender.joiner(tiny, self.tuning)(tiny.quick_solution().plan, [], 0)
        return strategy.mender.joiner(view, self.tuning)

    def is_stuck(self, state: HybridState) -> bool:
        experience = state.experience  # one long cooling finds its best at the end
        return not experience.joins and experience.stagnation >= self.tuning.rounds.stuck_after

    def warm_up_steps(self, shop: Instance) -> list[Callable[[], object]]:
        from ihfpso.hybrid.warm_up import steps_for

        return steps_for(shop, self.settings, self.tuning)

    def islands_for(self, shop: Instance) -> IslandMaker:
        from ihfpso.hybrid.island import HybridIsland
        from ihfpso.hybrid.toolkit import Toolkit

        tools = Toolkit(ShopView(shop), self.settings, self.tuning)

        def make(index: int, state: HybridState | None) -> HybridIsland:
            return HybridIsland(self.settings, index, state or tools.first_state(index), tools)

        return make

    def state_from(self, plain: Any) -> HybridState:
        state = from_plain(HybridState, plain)
        for task in state.tasks:
            task.operator = _FORMER_TASKS.get(task.operator, task.operator)
        return state

    def state_bytes(self) -> int:
        return _STATE_BYTES_AN_OPERATION * self.cells

    def iteration_seconds(self) -> float:
        return ITERATION_SECONDS

    def iterations_in(self, evaluations: int) -> int:
        return math.ceil(
            _SECONDS_AN_OPERATION * evaluations * self.cells / self.iteration_seconds()
        )
