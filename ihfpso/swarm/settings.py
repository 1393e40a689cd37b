"""The swarm's settings. docs/method.md says which are the paper's, and how we chose the rest."""

from dataclasses import dataclass, replace
from typing import Any

from ihfpso.validation import require_choice, require_count, require_number

# Where the best of benchmarks/sweep.py differs from the defaults below, which are PSO's.
_OPEN_CHOICES: dict[str, dict[str, Any]] = {
    "mpso": {"velocity_limit": 0.35, "walls": "wrap"},
    "epso": {"velocity_limit": 1.0, "walls": "clip"},
    "mfpso": {"velocity_limit": 1.0, "walls": "clip"},
    "ihfpso": {"force": "sum"},
    "hybrid": {"particles": 8, "velocity_limit": 0.2, "stagnation_limit": 2},
}


@dataclass(frozen=True)
class SwarmSettings:
    particles: int = 20  # on each island
    inertia_start: float = 0.9
    inertia_end: float = 0.4
    pull: float = 1.49  # c_j and c_g
    stagnation_limit: int = 10  # gamma_max
    velocity_limit: float = 0.6  # as a share of the box's width
    walls: str = "reflect"
    force: str = "mean"  # whether F is divided by its number of terms
    acceleration: str = "velocity"  # what IHFPSO's acceleration is added to
    acceleration_factor: float = 1.0  # k

    def __post_init__(self) -> None:
        require_count("swarm.particles", self.particles, least=2, most=2000)
        require_count("swarm.stagnation_limit", self.stagnation_limit)
        require_number("swarm.velocity_limit", self.velocity_limit, most=10)
        for name in ("inertia_start", "inertia_end", "pull", "acceleration_factor"):
            require_number(f"swarm.{name}", getattr(self, name), most=100, zero=True)
        require_choice("swarm.walls", self.walls, ("reflect", "clip", "wrap"))
        require_choice("swarm.force", self.force, ("mean", "sum"))
        require_choice("swarm.acceleration", self.acceleration, ("velocity", "position"))


def swarm_settings(algorithm: str, changes: dict[str, Any]) -> SwarmSettings:
    return replace(SwarmSettings(), **{**_OPEN_CHOICES.get(algorithm, {}), **changes})
