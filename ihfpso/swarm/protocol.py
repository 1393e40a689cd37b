"""What a force rule is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ihfpso.swarm.settings import SwarmSettings


@dataclass(frozen=True)
class Generation:
    """A swarm before it moves. Rows are particles, each coordinate lies in [-0.5, 0.5], and lower
    fitness is better. A rule must not change these arrays."""

    position: NDArray[np.float64]
    velocity: NDArray[np.float64]
    fitness: NDArray[np.int64]
    personal_best: NDArray[np.float64]
    personal_fitness: NDArray[np.int64]
    global_best: NDArray[np.float64]
    progress: float  # t / t_max
    switched_at: float | None  # the progress at which the coordinator ordered the second phase
    settings: SwarmSettings
    random: Callable[[], NDArray[np.float64]]  # fresh uniform numbers, shaped like `position`

    @property
    def inertia(self) -> float:
        """Equation 5: a linear fall over the run."""
        start, end = self.settings.inertia_start, self.settings.inertia_end
        return start + (end - start) * self.progress


class Push(NamedTuple):
    """The new velocity, and a shift that is added to the position along with it."""

    velocity: NDArray[np.float64]
    shift: NDArray[np.float64] | float = 0.0


class ForceRule(Protocol):
    """Any function of this shape can be given as an `algorithm`. It must keep no state, and draw
    only from `swarm.random`, or runs will not repeat."""

    def __call__(self, swarm: Generation, /) -> Push: ...
