"""An island. An epoch is a function of its state, random stream included, and of its order."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ihfpso.islands.messages import Order, Pace, Report, State
from ihfpso.islands.settings import Settings
from ihfpso.islands.state import own
from ihfpso.kernels.tables import Solution
from ihfpso.swarm.particles import UNKNOWN, Particles


class Clock:
    """An epoch's view of real time."""

    def __init__(self, pace: Pace, began: float, stopped: Callable[[], bool] = bool) -> None:
        """`began` is when this process got the order, by `time.perf_counter`."""
        self._stopped = stopped
        self._deadline = began + pace.seconds_left
        self._slice_ends = time.perf_counter() + (
            math.inf if pace.seconds is None else pace.seconds
        )

    def slice_left(self) -> float:
        return 0.0 if self._stopped() else self._slice_ends - time.perf_counter()

    def run_left(self) -> float:
        return self._deadline - time.perf_counter()


class Island(ABC):
    def __init__(self, settings: Settings, index: int, dimensions: int) -> None:
        self.settings, self.index = settings, index
        self.rng = np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=(index,)))
        self.particles = Particles.scatter(settings.swarm, dimensions, self.rng)
        self.curve: list[int] = []
        self.evaluations = 0

    def run_epoch(self, order: Order, clock: Clock) -> Report:
        self.curve, self.evaluations = [], 0
        if order.migrant is not None and self.particles.fitness.min() < UNKNOWN:
            self.particles.welcome(order.migrant)
        best = self.search(order, clock)
        if best and order.best and best.makespan >= order.best.makespan:
            best = None
        leader = self.particles.best()
        known = leader if leader.fitness < UNKNOWN else None
        return Report(self.index, best, known, self.curve, self.evaluations)

    @abstractmethod
    def search(self, order: Order, clock: Clock) -> Solution | None:
        """Do an epoch's work, and give the best solution that the island knows."""

    def snapshot(self) -> State:
        return {"rng": self.rng.bit_generator.state, "particles": own(vars(self.particles))}

    def restore(self, state: State) -> None:
        self.rng.bit_generator.state = state["rng"]
        self.particles = Particles(**own(state["particles"]))
