"""A study's design, and the record of each of its runs."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from ihfpso.io.plain import formerly
from ihfpso.islands.messages import HistoryRow
from ihfpso.shop.objectives import OBJECTIVES

Table = dict[str, Any]  # of settings, as a config file has it


@dataclass(kw_only=True)
class Design:
    """All that decides a study's results. It is stored, and a resumed study has to agree."""

    algorithms: list[str]
    runs: int
    seed: int
    swarm: Table = field(default_factory=dict)
    hybrid: Table = field(default_factory=dict)
    instances: list[tuple[str, str]] = field(default_factory=list)  # each one's label and digest
    objective: str = "makespan"
    starts: dict[str, str] = field(default_factory=dict)  # by label, of the shops that have one


@dataclass(kw_only=True)
class ComparisonDesign(Design):
    budget: dict[str, float]  # one of iterations, evaluations and time_limit
    settings: dict[str, Table]  # each algorithm's swarm, with its defaults filled in


@dataclass(kw_only=True)
class ScalingDesign(Design):
    sizes: list[int]
    islands: list[int]
    workers: list[int] | None  # None until the cluster has been seen
    blocks: int
    iterations: int
    generated: str = "valve"  # or "hard": the kind of shop, where there are no `instances`
    budgets: list[int] = field(default_factory=list)  # iterations, for quality against time
    orders: list[int] = field(default_factory=list)  # if the `instances` are generated weeks
    rules: list[str] = field(default_factory=list)  # of those weeks
    is_weighted: bool = False  # whether the jobs of any shop have weights
    units: dict[str, str] = field(default_factory=dict)  # of time, by label, where one is known

    @property
    def measure(self) -> str:
        """The objective, as a sentence or an axis names it."""
        objective = OBJECTIVES[self.objective]
        return "weighted " * (objective.weighted and self.is_weighted) + objective.title.lower()

    def unit_of(self, label: str) -> str:
        """That of the objective's values on one shop. It may be empty."""
        return self.units.get(label, "") if OBJECTIVES[self.objective].timed else ""


@dataclass(kw_only=True)
class RunRecord:
    """Which run it is, and then either its figures or its `error`."""

    LABELS: ClassVar[tuple[str, ...]] = ("instance", "algorithm", "run", "seed")
    instance: str
    algorithm: str
    run: int
    seed: int
    objective: str = "makespan"
    value: float = field(default=0.0, metadata=formerly("makespan"))
    makespan: float = 0.0
    lower_bound: float = 0.0  # on the value
    optimal: bool = False
    evaluations: int = 0
    seconds: float = 0.0
    peak_mb: float = 0.0
    curve: list[HistoryRow] = field(default_factory=list)
    error: str | None = None

    def failure(self) -> str:
        return f"{self.algorithm} on {self.instance}, run {self.run}: {self.error}"


@dataclass(kw_only=True)
class ScalingRecord(RunRecord):
    LABELS = (
        *("study", "algorithm", "blocks", "islands", "workers"),
        *("instance", "run", "oversubscribed", "seed", "iterations"),
    )
    study: str  # size, islands, strong, weak or time
    blocks: int
    islands: int
    workers: int
    oversubscribed: bool = False  # more workers than cores
    iterations: int | None = None  # unknown in the first studies, where all runs had the same

    @property
    def projected(self) -> bool:
        """Whether it stands for a run on more cores than there were."""
        return self.study == "time" and self.workers < self.islands
