"""What a solve gives back."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from ihfpso.errors import counted
from ihfpso.shop.schedule import Schedule

if TYPE_CHECKING:
    import pyarrow as pa


def gap_between(makespan: float, bound: float) -> float:
    return (makespan - bound) / (bound or makespan or 1)


@dataclass(frozen=True, kw_only=True)
class Result:
    """Times are in the shop's own unit."""

    makespan: int | float
    lower_bound: int | float
    gap: float  # (makespan - lower_bound) / lower_bound
    status: str  # "optimal" only when proven, else "feasible"
    stop_reason: str  # "optimal", "time_limit", "iterations", "interrupted" or "error"
    algorithm: str
    seed: int
    islands: int
    workers: int
    evaluations: int
    search_seconds: float
    startup_seconds: float  # Ray, compilation and the lower bound
    total_seconds: float
    baseline_makespan: int | float | None
    saving: int | float | None
    out: str | None
    schedule: Schedule = field(repr=False)
    history: "pa.Table" = field(repr=False)  # a row for each new best, the switch and the end

    def to_dict(self) -> dict[str, Any]:
        """The plain fields, as `--json` prints them."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.repr}

    def __str__(self) -> str:
        verdict = "proven optimal" if self.status == "optimal" else f"gap {self.gap:.2%}"
        lines = [f"Makespan {self.makespan} (lower bound {self.lower_bound}, {verdict})"]
        if self.baseline_makespan and self.saving is not None:
            share = self.saving / self.baseline_makespan
            lines.append(
                f"Saving {self.saving} ({share:.1%}) on the baseline's {self.baseline_makespan}"
            )
        islands, workers = counted(self.islands, "island"), counted(self.workers, "worker")
        lines += [
            f"{self.algorithm}, seed {self.seed}, {islands} on {workers}: "
            f"{self.evaluations:,} evaluations",
            f"Search {self.search_seconds:.2f} s (stopped: {self.stop_reason.replace('_', ' ')}), "
            f"start-up {self.startup_seconds:.2f} s, total {self.total_seconds:.2f} s",
        ]
        if self.out:
            lines.append(f"Results in {self.out}")
        return "\n".join(lines)
