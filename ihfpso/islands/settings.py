"""Everything that decides which schedule a search finds."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from ihfpso.shop.errors import InputError
from ihfpso.shop.options import require_choice, require_count, require_known, require_number
from ihfpso.swarm.protocol import ForceRule
from ihfpso.swarm.settings import SwarmSettings, swarm_settings

PAPER_ALGORITHMS = ("pso", "mpso", "epso", "mfpso", "ihfpso")
ALGORITHMS = ("hybrid", *PAPER_ALGORITHMS, "cpsat")
MAX_ISLANDS = 4096


@dataclass(frozen=True)
class HybridSettings:
    """Switches for ablation studies."""

    swarm: bool = True
    local_search: bool = True
    exchange: bool = True

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not isinstance(value, bool):
                raise InputError(f"hybrid.{name} must be true or false, not {value!r}")
        if not (self.swarm or self.local_search):
            raise InputError("hybrid.swarm and hybrid.local_search cannot both be false")


@dataclass(frozen=True)
class Settings:
    algorithm: str = "hybrid"
    seed: int = 0
    islands: int = 1
    time_limit: float | None = None
    iterations: int | None = None
    evaluations: int | None = None  # a study's budget
    swarm: SwarmSettings = field(default_factory=SwarmSettings)
    hybrid: HybridSettings = field(default_factory=HybridSettings)
    rule: ForceRule | None = None  # a researcher's own; `algorithm` is then its name

    def __post_init__(self) -> None:
        if self.rule is None:
            require_choice("algorithm", self.algorithm, ALGORITHMS)
        require_count("seed", self.seed, least=0)
        require_count("islands", self.islands, most=MAX_ISLANDS)
        if self.time_limit is not None:
            require_number("time_limit", self.time_limit)
        for name in ("iterations", "evaluations"):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name))
        if self.algorithm == "cpsat" and self.time_limit is None:
            raise InputError("cpsat has no iterations or evaluations to count: give a time limit")

    @property
    def counted(self) -> bool:
        """Whether work is counted, not timed, which is what makes a run repeatable."""
        return self.iterations is not None or self.evaluations is not None

    @property
    def is_hybrid(self) -> bool:
        return self.algorithm in ("hybrid", "cpsat")

    def to_dict(self) -> dict[str, Any]:
        stored = {item.name: getattr(self, item.name) for item in fields(self)}
        del stored["rule"]
        return {**stored, "swarm": asdict(self.swarm), "hybrid": asdict(self.hybrid)}


def settings_for(algorithm: str | ForceRule, groups: dict[str, Any], **budget: Any) -> Settings:
    """Settings for a named algorithm or a rule. `groups` may hold [swarm] and [hybrid] tables."""
    rule = algorithm if callable(algorithm) else None
    name = getattr(rule, "__name__", type(rule).__name__) if rule else algorithm
    require_choice("algorithm", name, (str(name),) if rule else ALGORITHMS)
    if rule and name in ALGORITHMS:
        raise InputError(f"a rule of your own cannot be named {name!r}: that name is taken")
    swarm, hybrid = groups.get("swarm", {}), groups.get("hybrid", {})
    for group, table, kind in (("swarm", swarm, SwarmSettings), ("hybrid", hybrid, HybridSettings)):
        if not isinstance(table, dict):
            raise InputError(f"{group} must be a table of settings, not {table!r}")
        require_known(f"[{group}] setting", table, [item.name for item in fields(kind)])
    tuned = swarm_settings("hybrid" if name == "cpsat" else str(name), swarm)
    plain = {key: getattr(value, "item", lambda v=value: v)() for key, value in budget.items()}
    return Settings(str(name), swarm=tuned, hybrid=HybridSettings(**hybrid), rule=rule, **plain)
