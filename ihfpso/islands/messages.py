"""What passes between the search loop, the islands and the coordinator."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ihfpso.kernels.plans import Indices, Plan, Solution
from ihfpso.shop.instance import Ints
from ihfpso.swarm.particles import Point
from ihfpso.swarm.switch import PhaseSwitch


@dataclass(frozen=True)
class EpochBudget:
    """How much an epoch does. An epoch is the work between two exchanges."""

    progress: tuple[float, float]  # the share of the run's budget used at its start and its end
    generations: int | None  # a paper algorithm stops after this many
    seconds: float | None  # each island's slice of time; None where work is counted
    seconds_left: float  # of the whole run, which no step may outlast
    island_seconds: float | None  # what an island gets over a whole timed run


class Walk(NamedTuple):
    """Where an island's annealing stands, for another to go on from."""

    kind: str
    score: float  # its mean cost of late
    cost: int
    here: tuple[Indices, Indices]


class Patch(NamedTuple):
    """A better window of the plan that all islands are working on."""

    stamp: int  # of that plan and its cuts
    window: int
    gain: float
    plan: Plan  # of the window alone
    goes_on_as: Ints  # [machine]: the one whose work it does after the window


@dataclass(frozen=True)
class EpochRequest:
    """What an island is told before an epoch."""

    budget: EpochBudget
    bound: int  # no cost can be lower
    switched_at: float | None = None
    best: Solution | None = None
    leader: Point | None = None  # the global best
    migrant: Point | None = None
    only_ties: bool = False  # the best is at the bound, and only its tie-break can get better
    walk: Walk | None = None  # in place of the island's own
    draft: Plan | None = None  # to be patched, in place of the best


@dataclass(frozen=True)
class EpochReport:
    """What an island tells after it."""

    island: int
    best: Solution | None  # only if it beats the request's
    leader: Point | None  # its best personal best
    curve: list[int]  # that one's fitness after each generation of the epoch
    evaluations: int
    cut_short: bool = False  # by the run's time limit
    walk: Walk | None = None
    patches: list[Patch] = field(default_factory=list)
    own_cost: int | None = None  # of the best plan that it knows, whether or not that is news
    took_migrant: bool = False


@dataclass(frozen=True)
class Exchange:
    """What the coordinator saw and did after an epoch. It is for watching, and sways no search."""

    number: int = 0  # the first is 1
    island_costs: tuple[int | None, ...] = ()  # None for an island that was late, or had no plan
    found_by: tuple[int, ...] = ()  # the islands whose work lowered the best cost
    passed_to: tuple[int, ...] = ()  # those that were behind it, and get it with the next request
    migrants: list[tuple[int, int]] = field(default_factory=list)  # (from, to), if taken in


@dataclass
class CoordinatorState:
    """What the islands share."""

    switch: PhaseSwitch
    best: Solution | None = None
    leader: Point | None = None
    migrants: dict[int, Point] = field(default_factory=dict)  # by the island that gets it
    generations: int = 0
    evaluations: int = 0
    walks: dict[int, Walk] = field(default_factory=dict)  # as the migrants, for one epoch
    draft: Plan | None = None  # the plan with the patches so far. It may be worse than the best
    exchange: Exchange = field(default_factory=Exchange)  # the latest

    @property
    def phase(self) -> int:
        return 1 if self.switch.switched_at is None else 2


class HistoryRow(NamedTuple):
    """A new best cost, the phase switch, or the end of a run."""

    seconds: float
    generation: int
    evaluations: int
    cost: float
    phase: int
    tie: float | None = None  # unknown for a cost that was beaten within its epoch


class Milestone(NamedTuple):
    """A row of the history, before the loop has timed it."""

    share: float  # of the epoch gone by
    generation: int
    evaluations: int
    cost: int
    phase: int
