"""The phases of a run, which all islands go through at the same time.

On a short plan they scout in rounds of their own, and then cool as one population, in which the
coordinator lets the better walks replace the worse. On a long plan they share out its windows.
"""

from itertools import accumulate
from typing import NamedTuple

from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import Shares
from ihfpso.islands.messages import EpochBudget

_SLIVER = 0.002  # of a run: too little to begin anything in


class Programme(NamedTuple):
    shares: Shares
    operators: tuple[str, str, str]  # of the three phases after the scouting
    least_gain: float = 0.0  # of sweeps while scouting, for an island to cool with the others

    def scouting_left(self, spent: float, budget: float) -> float:
        left = self.shares.scouting * budget - spent
        return left if left > _SLIVER * budget else 0.0

    def is_worth_cooling_together(self, sweep_gain: float) -> bool:
        """Where sweeps gain little, one stage decides the plan, and many short rounds do better."""
        return not (self.shares.scouting and self.shares.sweep) or sweep_gain >= self.least_gain

    def joint_task(self, spent: float, budget: float) -> Task | None:
        """What comes next after the scouting. Each ends when it does on the other islands."""
        _, *ends = accumulate(self.shares)
        for operator, end in zip(self.operators, ends, strict=False):
            if end * budget - spent > _SLIVER * budget:
                return Task(operator, end * budget - spent, joint=True)
        return None

    def is_for_windows(self, epoch: EpochBudget) -> bool:
        """Windows take whole epochs. The first has no shared plan yet."""
        if not self.shares.windows:
            return False
        begins, ends = self.phase_of_windows(epoch)
        if self.shares.scouting:  # a round is not cut short
            return begins * self.shares.windows > -_SLIVER and begins + ends < 2
        return epoch.progress[0] > 0 and 0 <= begins + ends < 2

    def phase_of_windows(self, epoch: EpochBudget) -> tuple[float, float]:
        """The share of the time for windows that has gone, at the epoch's start and at its end."""
        first = sum(self.shares) - self.shares.windows
        begins, ends = ((share - first) / self.shares.windows for share in epoch.progress)
        return begins, ends
