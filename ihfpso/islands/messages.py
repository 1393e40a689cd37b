"""What passes between the search loop, the islands and the coordinator."""

from dataclasses import dataclass, field
from typing import Any

from ihfpso.kernels.tables import Solution
from ihfpso.swarm.particles import Point
from ihfpso.swarm.switch import PhaseSwitch

State = dict[str, Any]  # nested dicts and lists of arrays and plain values: nothing needs a pickle


@dataclass(frozen=True)
class Pace:
    """How much an epoch does."""

    progress: tuple[float, float]  # the share of the run's budget used at its start and its end
    generations: int | None  # a paper algorithm stops after this many
    seconds: float | None  # each island's slice of time; None where work is counted
    seconds_left: float  # of the whole run, which no step may outlast
    island_budget: float | None  # the seconds that an island gets over a whole timed run


@dataclass(frozen=True)
class Order:
    pace: Pace
    bound: int
    switched_at: float | None = None
    best: Solution | None = None
    leader: Point | None = None
    migrant: Point | None = None


@dataclass(frozen=True)
class Report:
    island: int
    best: Solution | None  # only if it beats the order's
    leader: Point | None  # its best personal best
    curve: list[int]  # that one's fitness after each generation of the epoch
    evaluations: int


@dataclass
class Bulletin:
    """All that the coordinator knows."""

    switch: PhaseSwitch
    best: Solution | None = None
    leader: Point | None = None
    migrants: dict[int, Point] = field(default_factory=dict)  # by the island that gets it
    generations: int = 0
    evaluations: int = 0


@dataclass(frozen=True)
class Milestone:
    """A new best makespan, or the phase switch."""

    share: float  # of the epoch gone by
    generation: int
    evaluations: int
    makespan: int
    phase: int
