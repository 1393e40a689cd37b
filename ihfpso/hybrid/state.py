"""What a hybrid island keeps from one epoch to the next."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ihfpso.io.plain import formerly
from ihfpso.islands.island import IslandState
from ihfpso.kernels.plans import Floats, Indices, Plan, Solution
from ihfpso.shop.instance import Ints


@dataclass
class Task:
    """An operator's part of a round."""

    operator: str = field(metadata=formerly("kind"))
    seconds: float
    used: float = 0.0
    joint: bool = False  # all islands do it at the same time, and at the same temperature
    is_repair: bool = False  # it ends as soon as some plan keeps all pins


@dataclass
class Annealing:
    """One cooling: where it is, and the best that it has met."""

    here: tuple[Any, ...]  # a permutation and its pins, or a `Plan`
    best: tuple[Any, ...]
    # Of `here` for permutations, and of the starting plan for sweeps.
    cost: int = field(metadata=formerly("makespan"))
    best_cost: int = field(metadata=formerly("record"))
    temperature: float = field(metadata=formerly("heat"))  # at its start
    mirror: bool = False
    pinning: bool = False
    best_tie: int = 0
    miss_prices: Floats = field(default_factory=lambda: np.zeros(0))  # for each pin
    recent: list[float] = field(default_factory=list)  # its cost in each step since the last cull


@dataclass
class TabuWalk:
    """One tabu search, which may go on through several rounds."""

    here: Plan
    best: Plan
    tabu_until: Indices
    counters: Ints


@dataclass
class WideBeam:
    """All that it takes to grow one again."""

    position: Floats
    reference: Solution  # the best plan when it began
    widest: int
    steps: list[tuple[int, int]] = field(default_factory=list)  # up to which level, at what width


@dataclass
class Experience:
    """What earlier rounds have shown."""

    sweep_gain: float  # by how many typical operation times sweeps lately beat permutations
    rounds: int = 0
    cost: int = field(default=0, metadata=formerly("makespan"))  # at the start of the last round
    stagnation: int = field(default=0, metadata=formerly("stale"))  # rounds since that improved
    built_cost: int | None = None  # the least of any wide beam
    wide_misses: int = 0  # wide beams since then
    joins: bool | None = None  # whether it goes on with the others; None while it is scouting


@dataclass
class HybridState(IslandState):
    best: Solution
    experience: Experience = field(metadata=formerly("payoff"))
    beaten: Solution | None = None  # our own best, when another island's took its place
    built: Solution | None = None  # the swarm's best, until a round takes it up
    near_miss: Solution | None = None  # a plan that misses pins, and is fitter than the best
    handed: Solution | None = None  # the annealed permutation's plan, on its way to the sweep
    draft: Plan | None = None  # whose windows it works on, if it has no exchange with others
    tasks: list[Task] = field(default_factory=list)  # the rest of this round
    annealing: Annealing | None = field(default=None, metadata=formerly("walk"))
    wide: WideBeam | None = None
    tabu: TabuWalk | None = None
    pool: list[Solution] = field(default_factory=list)  # for tabu searches to start between
    spent: float = 0.0  # seconds: real in a timed run, and nominal where work is counted
    width: int = 0  # of the beam
    next_particle: int = field(default=0, metadata=formerly("turn"))

    def drop_round(self) -> None:
        self.tasks, self.annealing, self.wide = [], None, None

    def offer(self, found: Solution | None) -> None:
        # An equal plan is taken too, so that rounds drift over a plateau.
        if found is not None and found.rank <= self.best.rank:
            self.best = found
