"""Everything that decides which schedule a search finds."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from ihfpso.errors import InputError
from ihfpso.swarm.protocol import ForceRule
from ihfpso.swarm.settings import SwarmSettings
from ihfpso.validation import require_count, require_number

MAX_ISLANDS = 4096


@dataclass(frozen=True)
class HybridSettings:
    """The config file's [hybrid] table, for ablation. The frame only stores it for the methods."""

    swarm: bool = True
    local_search: bool = True
    exchange: bool = True
    proof: bool = True

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not isinstance(value, bool):
                raise InputError(f"hybrid.{name} must be true or false, not {value!r}")
        if not (self.swarm or self.local_search):
            raise InputError("hybrid.swarm and hybrid.local_search cannot both be false")


@dataclass(frozen=True)
class Settings:
    algorithm: str = "hybrid"
    objective: str = field(default="makespan", kw_only=True)
    seed: int = 0
    islands: int = 1
    time_limit: float | None = None
    iterations: int | None = None
    evaluations: int | None = None  # a study's budget
    swarm: SwarmSettings = field(default_factory=SwarmSettings)
    hybrid: HybridSettings = field(default_factory=HybridSettings)
    rule: ForceRule | None = None  # a researcher's own; `algorithm` is then its name

    def __post_init__(self) -> None:
        require_count("seed", self.seed, least=0)
        require_count("islands", self.islands, most=MAX_ISLANDS)
        if self.time_limit is not None:
            require_number("time_limit", self.time_limit)
        for name in ("iterations", "evaluations"):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name))

    @property
    def counted(self) -> bool:
        """Whether work is counted, not timed, which is what makes a run repeatable."""
        return self.iterations is not None or self.evaluations is not None

    def to_dict(self) -> dict[str, Any]:
        stored = {item.name: getattr(self, item.name) for item in fields(self)}
        del stored["rule"]
        return {**stored, "swarm": asdict(self.swarm), "hybrid": asdict(self.hybrid)}
