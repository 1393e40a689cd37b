"""How a hybrid island divides its time.

It works in rounds: the swarm builds plans, the order of jobs is searched, and then the whole plan.
A small shop gets many short rounds, and a large one a few long ones. Shares follow what has paid.
"""

import math

import numpy as np

from ihfpso.hybrid.programme import Programme
from ihfpso.hybrid.state import Experience, HybridState, Task
from ihfpso.hybrid.tuning import ALONE, RoundTuning, Shares
from ihfpso.islands.settings import HybridSettings
from ihfpso.kernels.plans import INFEASIBLE

# The parts of a round. The strategy says which operator has each.
SWARM, WIDE, PERMUTATION, PLAN, POLISH = "swarm", "wide", "permutation", "plan", "polish"
_POLISH_MARGIN = 1.5  # with less than this times the polish's share left, no round fits before it
_POLISH_PARTS = 4  # time that is left after the polish goes to shorter ones


class Rounds:
    def __init__(
        self,
        tuning: RoundTuning,
        parts: HybridSettings,
        settling_seconds: float,
        has_permutations: bool = True,
        shares: Shares = ALONE,
    ) -> None:
        """`settling_seconds` is the time in which a local search would settle on this shop."""
        if not parts.local_search:
            shares = ALONE
        elif not parts.swarm:
            shares = shares._replace(swarm=0, local=shares.swarm + shares.local)
        self._has_permutations = has_permutations
        self.programme = Programme(shares, (SWARM, PERMUTATION, PLAN), tuning.least_joint_gain)
        self._tuning, self._parts, self._settling = tuning, parts, settling_seconds

    def plan(
        self, state: HybridState, budget: float, switched: bool, rng: np.random.Generator
    ) -> list[Task]:
        """The next round's tasks. `budget` is the island's time for the whole run."""
        tuning, experience, left = self._tuning, state.experience, budget - state.spent
        experience.stagnation = (
            experience.stagnation + 1 if state.best.cost == experience.cost else 0
        )
        experience.cost = state.best.cost
        if not self._parts.local_search:
            return [Task(SWARM, max(left, self._settling))]
        polish = Task(POLISH, max(left, tuning.polish * budget / _POLISH_PARTS))
        if left < _POLISH_MARGIN * tuning.polish * budget:
            return [polish]
        left -= tuning.polish * budget
        if scouting := self.programme.scouting_left(state.spent, budget):
            left = min(left, scouting)
        elif state.best.cost < INFEASIBLE and self._is_joining(experience):
            return [self.programme.joint_task(state.spent, budget) or polish]
        experience.rounds += 1
        seconds = min(
            self._settling * experience.rounds**tuning.growth,
            max(tuning.first_round * budget, tuning.most_of_spent * state.spent),
        )
        seconds = left if left < tuning.last_round * seconds else seconds
        if state.best.cost >= INFEASIBLE and experience.rounds > 1:
            return [Task(PLAN, left, is_repair=True)]  # no other search works its way to the pins
        shares = self._shares(experience, switched, rng)
        return [Task(name, share * seconds) for name, share in shares.items() if share > 0]

    def _is_joining(self, experience: Experience) -> bool:
        """It is settled once, since a walk that came later would be hotter than the others."""
        if experience.joins is None:
            experience.joins = self.programme.is_worth_cooling_together(experience.sweep_gain)
        return experience.joins

    def _shares(
        self, experience: Experience, switched: bool, rng: np.random.Generator
    ) -> dict[str, float]:
        """Of a round's time, by operator, in turn."""
        swarm, sweep = self._swarm_share(experience, switched), self._sweep_share(experience, rng)
        wide = (1 - swarm) * self._wide_share(experience)
        local = 1 - swarm - wide
        return {SWARM: swarm, WIDE: wide, PERMUTATION: local * (1 - sweep), PLAN: local * sweep}

    def _wide_share(self, experience: Experience) -> float:
        """Of what the swarm leaves. It fades while wide beams build nothing better."""
        tuning = self._tuning
        if experience.rounds == 1 or not self._parts.swarm:
            return 0.0
        return max(tuning.least_wide, tuning.wide * tuning.wide_fading**experience.wide_misses)

    def _swarm_share(self, experience: Experience, switched: bool) -> float:
        if not self._parts.swarm:
            return 0.0
        if experience.rounds == 1:
            return self._tuning.first_swarm_share
        return self._tuning.late_swarm_share if switched else self._tuning.swarm_share

    def _sweep_share(self, experience: Experience, rng: np.random.Generator) -> float:
        """Of the local search."""
        if not self._has_permutations:
            return 1.0
        tuning, gain = self._tuning, experience.sweep_gain
        chance_of_all = min(tuning.most_sweep_only, tuning.sweep_only_rate * gain)
        if experience.rounds > 1 and rng.random() < chance_of_all:
            return 1.0
        return min(tuning.most_sweep_share, tuning.least_sweep_share + gain)


def reheating(
    experience: Experience, most: float, tuning: RoundTuning, rng: np.random.Generator
) -> float:
    """A factor on temperatures, which may grow as rounds fail, until a round is a restart."""
    allowed = min(most, 1 + experience.stagnation * most / tuning.stagnation_limit)
    return float(allowed ** math.sqrt(rng.random()))


def note_sweep(experience: Experience, gain: float, tuning: RoundTuning) -> None:
    """The first few sweeps count as in a plain mean, and later ones by `gain_memory`."""
    weight = max(tuning.gain_memory, 1 / (experience.rounds + tuning.gain_memory))
    experience.sweep_gain += (gain - experience.sweep_gain) * weight
