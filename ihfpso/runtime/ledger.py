"""What the driver knows of the islands, so that any worker can take one over.

States are large, so they come only every few epochs where there are many. Under `--iterations`,
an epoch is a function of a state and a request, and the requests since then give the rest.
"""

import math

from ihfpso.islands.executor import Arrival, Outcome
from ihfpso.islands.island import IslandState
from ihfpso.islands.messages import EpochBudget, EpochRequest
from ihfpso.islands.method import Method
from ihfpso.islands.search import epoch_seconds

STATE_BYTES_A_SECOND = 8e6  # about a hundredth of what the driver can take in
_MOST_EPOCHS = 64  # between two states, and so to be done again after a fault


class Ledger:
    def __init__(self, method: Method, states: list[IslandState | None]) -> None:
        self._arrivals = [Arrival(state) for state in states]
        self._replays, self._epochs = method.settings.counted, 0
        affordable = STATE_BYTES_A_SECOND * epoch_seconds(method, len(states))
        self.period = min(_MOST_EPOCHS, math.ceil(len(states) * method.state_bytes() / affordable))

    def begin_epoch(self, budget: EpochBudget) -> bool:
        """Whether this one brings the states."""
        self._epochs += 1
        return self._epochs % self.period == 0 or budget.progress[1] >= 1

    def note(self, outcome: Outcome, request: EpochRequest) -> None:
        island = outcome.report.island
        if outcome.state is not None:
            self._arrivals[island] = Arrival(outcome.state)
        elif self._replays:
            state, since = self._arrivals[island]
            self._arrivals[island] = Arrival(state, (*since, request))

    def arrival(self, island: int) -> Arrival:
        return self._arrivals[island]
