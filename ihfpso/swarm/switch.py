"""The stagnation count and the phase switch (equations 6 to 8)."""

from dataclasses import dataclass


@dataclass
class PhaseSwitch:
    limit: int  # gamma_max
    fitness: int | None = None  # of the global best
    stagnation: int = 0  # gamma
    switched_at: float | None = None

    def observe(self, fitness: int, progress: float) -> None:
        """Take in one generation's best fitness. The switch, once made, is for good."""
        if self.fitness is None or fitness < self.fitness:
            self.fitness, self.stagnation = fitness, 0
        else:
            self.stagnation += 1
        if self.switched_at is None and self.stagnation >= self.limit:
            self.switched_at = progress

    def generations_to_wait(self) -> int | None:
        """The fewest generations after which the switch can be due, or None once it is made."""
        return None if self.switched_at is not None else self.limit - self.stagnation
