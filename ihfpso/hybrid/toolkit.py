"""What the hybrid islands of one process share: the operators, prepared for one shop."""

from functools import cached_property

from ihfpso.hybrid.operators.protocol import Stepper
from ihfpso.hybrid.operators.swarm import SwarmOperator
from ihfpso.hybrid.operators.wide import Beam, WideOperator
from ihfpso.hybrid.rounds import PERMUTATION, PLAN, POLISH, SWARM, WIDE, Rounds
from ihfpso.hybrid.state import Experience, HybridState
from ihfpso.hybrid.strategy import Strategy, strategy_for
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.island import first_state
from ihfpso.islands.settings import Settings
from ihfpso.kernels.general.schedules import by_operation, by_stage
from ihfpso.kernels.plans import Solution, copied


class Toolkit:
    def __init__(
        self, view: ShopView, settings: Settings, tuning: Tuning, strategy: Strategy | None = None
    ) -> None:
        self.view, self.tuning, self._settings = view, tuning, settings
        self.strategy = strategy = strategy or strategy_for(view, tuning)
        self.construction = construction = strategy.construction(view, tuning)
        # By the part that they have in a round.
        self.operators: dict[str, Stepper] = {SWARM: SwarmOperator(construction, tuning.swarm)}
        if strategy.rounds.wide and isinstance(construction, Beam):
            self.operators[WIDE] = WideOperator(construction)
        kinds = {
            PERMUTATION: strategy.on_permutations,
            PLAN: strategy.on_plans,
            POLISH: strategy.polish,
        }
        searches = {name: kind(view, tuning) for name, kind in kinds.items() if kind is not None}
        self.operators |= searches
        # The first local search is the yardstick for evaluations, and for a round's length.
        self.pace = next(iter(searches.values())).pace
        self.rounds = Rounds(
            strategy.rounds,
            settings.hybrid,
            strategy.rounds.settling * self.pace.settling_seconds,
            has_permutations=PERMUTATION in searches,
            shares=strategy.shares,
        )
        has_windows = self.rounds.programme.shares.windows > 0
        self.mender = strategy.mender(view, tuning) if has_windows else None
        self.slowness = 1.0  # real over nominal time, lately: only for keeping the time limit

    def own_copy(self, found: Solution) -> Solution:
        """With its plan laid out as these operators keep theirs."""
        laid_out = by_stage if self.construction.builds_by_stage else by_operation
        return found._replace(plan=copied(laid_out(self.view.instance, found.plan)))

    @cached_property
    def _quick(self) -> Solution:
        return self.own_copy(self.construction.quick_solution(self.view))

    def first_state(self, island: int) -> HybridState:
        scattered = first_state(self._settings, island, self.construction.dimensions)
        # The middle of the box is a sound guide, so one particle starts at it or near it.
        scattered.particles.position[0] *= self.tuning.swarm.first_spread if island else 0.0
        experience = Experience(self.strategy.rounds.first_sweep_gain)
        return HybridState(scattered.rng, scattered.particles, self._quick, experience)
