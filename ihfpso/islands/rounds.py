"""How a hybrid island divides its time.

It works in rounds: the swarm builds plans, the job order is annealed, and the result is swept. A
small shop gets many short rounds, and a large one a few long ones. Shares follow what has paid.
"""

import math
from dataclasses import dataclass

import numpy as np

from ihfpso.islands.settings import HybridSettings

SWARM, ORDER, SWEEP, POLISH = "swarm", "order", "sweep", "polish"
_FIRST_ROUND = 0.1  # of the budget: enough to learn what pays on this shop
_LAST_POLISH = 0.03


@dataclass
class Task:
    kind: str
    seconds: float
    used: float = 0.0


@dataclass
class Payoff:
    rounds: int = 0
    sweep_gain: float = 0.3  # by how many typical operation times sweeps lately beat orders
    makespan: int = 0  # the best at the start of the last round
    stale: int = 0  # rounds since it improved

    def note_round(self, makespan: int) -> None:
        self.stale = self.stale + 1 if makespan == self.makespan else 0
        self.makespan = makespan

    def boldness(self, most: float, rng: np.random.Generator) -> float:
        """A factor on temperatures, which may grow as rounds fail, until a round is a restart."""
        return float(min(most, 1 + self.stale * most / 25) ** math.sqrt(rng.random()))

    def note_sweep(self, gain: float) -> None:
        self.sweep_gain += (gain - self.sweep_gain) * max(0.2, 1 / (self.rounds + 0.2))


def plan_round(
    payoff: Payoff,
    parts: HybridSettings,
    switched: bool,
    natural: float,
    spent: float,
    budget: float,
    rng: np.random.Generator,
) -> list[Task]:
    """The next tasks. `natural` is the time in which annealing would settle on this shop."""
    left = budget - spent
    if not parts.local_search:
        return [Task(SWARM, max(left, natural))]
    if left < 1.5 * _LAST_POLISH * budget:
        return [Task(POLISH, max(left, _LAST_POLISH * budget / 4))]
    left -= _LAST_POLISH * budget
    payoff.rounds += 1
    # Rounds lengthen, so that a long run anneals more slowly and not just more often.
    seconds = min(natural * payoff.rounds**0.35, max(_FIRST_ROUND * budget, 2.5 * spent))
    seconds = left if left < 1.7 * seconds else seconds
    swarm = 0.4 if payoff.rounds == 1 else 0.05 if switched else 0.15
    sweep = min(0.6, 0.25 + payoff.sweep_gain)
    if payoff.rounds > 1 and rng.random() < min(0.85, 1.5 * payoff.sweep_gain):
        sweep = 1.0
    swarm *= parts.swarm
    shares = {SWARM: swarm, ORDER: (1 - swarm) * (1 - sweep), SWEEP: (1 - swarm) * sweep}
    return [Task(kind, share * seconds) for kind, share in shares.items() if share > 0]
