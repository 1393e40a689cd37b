"""What a construction and an operator are given, and what they have to do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.state import HybridState, Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import EpochRequest, Patch
from ihfpso.islands.settings import Settings
from ihfpso.kernels.plans import INFEASIBLE, Floats, Solution


@dataclass(frozen=True)
class Turn:
    """An island as an operator sees it. Whatever has to last goes into `state`."""

    state: HybridState
    rng: np.random.Generator  # the only source of chance
    island: int
    settings: Settings
    request: EpochRequest
    budget: float  # the island's seconds for the whole run
    price: Callable[[Effort], float] = lambda effort: effort.seconds  # in those seconds
    curve: list[int] = field(default_factory=list)  # the swarm's best after each generation
    patches: list[Patch] = field(default_factory=list)


class Pace(NamedTuple):
    """How fast a local search is on one shop."""

    move: Effort
    settling_seconds: float  # in which one search from a fresh start settles


class Stepper(ABC):
    """A part of a round. It keeps nothing of an island, so the islands of a process share it."""

    @abstractmethod
    def least_seconds(self, turn: Turn) -> float:
        """What its shortest step takes. With less of the run left, it is not called."""

    @abstractmethod
    def step(self, turn: Turn, task: Task) -> Effort:
        """Do about 10 ms of the task, and offer the state what that finds. It has to cost time."""

    @abstractmethod
    def finish(self, turn: Turn) -> None:
        """The task's time is up."""


class ForShops(ABC):
    """Something that the strategy may choose for a shop."""

    @classmethod
    @abstractmethod
    def supports(cls, view: ShopView) -> bool:
        """Whether all the shop's features are among those that it was written for."""

    @abstractmethod
    def __init__(self, view: ShopView, tuning: Tuning) -> None: ...


class Operator(ForShops, Stepper):
    """A local search."""

    pace: Pace


class Trial(NamedTuple):
    """What came of one particle."""

    found: Solution
    fitness: int
    effort: Effort


class Construction(ForShops):
    """A way to build a plan from nothing, which a particle of the swarm steers."""

    dimensions: int  # of a particle
    builds_by_stage = False  # its plans have the fast path's layout

    @abstractmethod
    def effort(self, width: int) -> Effort:
        """Of one plan. A beam's width is how many partial plans it keeps; all else has width 1."""

    @abstractmethod
    def width_for(self, seconds: float, most: int | None = None) -> int: ...

    def quick_solution(self, view: ShopView) -> Solution:
        """The plan that an island has before any search."""
        return view.quick_solution()

    def fitness(self, found: Solution) -> int:
        """What the swarm minimises."""
        return found.cost

    def trial(self, position: Floats, width: int, best: Solution) -> Trial:
        found = self.build(position, width, best)
        return Trial(found, self.fitness(found), self.effort(width))

    def fittest(self, state: HybridState) -> Solution:
        """The plan that guides the next build."""
        return min(state.best, state.near_miss or state.best, key=self.fitness)

    def offer(self, state: HybridState, found: Solution) -> None:
        if found.cost >= INFEASIBLE and self.fitness(found) < self.fitness(self.fittest(state)):
            state.near_miss = found
        state.offer(found)

    @abstractmethod
    def build(self, position: Floats, width: int, best: Solution) -> Solution:
        """`best` is the island's fittest plan so far, which may guide it."""
