"""What the hybrid islands of one process share: the operators, prepared for one shop."""

from collections.abc import Callable

from ihfpso.hybrid.construction import dimensions
from ihfpso.hybrid.effort import permutation_move
from ihfpso.hybrid.operators.permutation import PermutationOperator
from ihfpso.hybrid.operators.polish import PolishOperator
from ihfpso.hybrid.operators.protocol import Operator
from ihfpso.hybrid.operators.swarm import SwarmOperator
from ihfpso.hybrid.operators.sweep import SweepOperator
from ihfpso.hybrid.rounds import PERMUTATION, POLISH, SWARM, SWEEP, Rounds
from ihfpso.hybrid.state import Experience, HybridState
from ihfpso.hybrid.tuning import Tuning
from ihfpso.islands.island import first_state
from ihfpso.islands.settings import Settings
from ihfpso.kernels.permutations import is_plain
from ihfpso.kernels.quick import quick_solution
from ihfpso.kernels.tables import Tables

# Each is made from the shop, a time that no plan passes, and the tuning.
OPERATORS: dict[str, Callable[[Tables, int, Tuning], Operator]] = {
    SWARM: SwarmOperator,
    PERMUTATION: PermutationOperator,
    SWEEP: SweepOperator,
    POLISH: PolishOperator,
}


class Toolkit:
    def __init__(self, shop: Tables, horizon: int, settings: Settings, tuning: Tuning) -> None:
        self.shop, self._settings, self._tuning = shop, settings, tuning
        self.operators = {name: make(shop, horizon, tuning) for name, make in OPERATORS.items()}
        self.move = permutation_move(shop, is_plain(shop))  # the yardstick for evaluations
        settling = tuning.rounds.settling_moves * shop.visits.shape[1] ** 2 * self.move.seconds
        self.rounds = Rounds(tuning.rounds, settings.hybrid, settling)
        self.slowness = 1.0  # real over nominal time, lately: only for keeping the time limit
        self._quick = quick_solution(shop)

    def first_state(self, island: int) -> HybridState:
        scattered = first_state(self._settings, island, dimensions(self.shop))
        # The middle of the box is a sound guide, so one particle starts at it or near it.
        scattered.particles.position[0] *= self._tuning.beam.first_spread if island else 0.0
        experience = Experience(self._tuning.rounds.first_sweep_gain)
        return HybridState(scattered.rng, scattered.particles, self._quick, experience)
