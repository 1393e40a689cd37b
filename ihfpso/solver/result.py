"""What a solve gives back."""

from dataclasses import dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any

from ihfpso.errors import counted
from ihfpso.report.headline import objective_amount
from ihfpso.report.standing import standing
from ihfpso.shop.changes import Changes
from ihfpso.shop.objectives import OBJECTIVES
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.verdict import change_lines, late_line, span_line

if TYPE_CHECKING:
    import pyarrow as pa


def gap_between(value: float, bound: float) -> float | None:
    if value == bound:
        return 0.0
    return (value - bound) / bound if bound > 0 else None


@dataclass(frozen=True, kw_only=True)
class Result:
    """Times are in the shop's own unit. Bound, gap, status and saving speak of the objective."""

    objective: str = "makespan"
    value: int | float
    makespan: int | float
    lower_bound: int | float
    gap: float | None  # (value - lower_bound) / lower_bound; None unless the bound is positive
    status: str  # "optimal" only when proven, else "feasible"
    stop_reason: str  # "optimal", "converged", "time_limit", "iterations", "interrupted" or "error"
    algorithm: str
    seed: int
    islands: int
    workers: int
    evaluations: int
    search_seconds: float
    startup_seconds: float  # Ray, compilation and the lower bound
    total_seconds: float
    baseline_makespan: int | float | None
    baseline_value: int | float | None = None
    saving: int | float | None
    late_jobs: int | None = None  # None in a shop without due dates
    start: str | None = None  # the date of time 0, in a shop that has one
    now: int | float | None = None  # of a replan, counted from the start
    moved: int | None = None  # its operations that have another machine, order or time
    out: str | None
    schedule: Schedule = field(repr=False)
    history: "pa.Table" = field(repr=False)  # a row for each new best, the switch and the end
    _changes: Changes | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The plain fields, as `--json` prints them."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.repr}

    def _headline(self) -> str:
        shop = self.schedule.instance
        line = f"{OBJECTIVES[self.objective].title} {objective_amount(self.value, shop)}"
        if self.objective == "makespan":
            return line
        return f"{line}; makespan {self.makespan} {shop.unit}".rstrip()

    def _standing(self) -> str:
        amount = partial(objective_amount, shop=self.schedule.instance)
        return standing(self.to_dict(), self.history.to_pydict(), amount).words

    def _week(self) -> list[str]:
        lines, schedule = [], self.schedule
        if self.start is not None:
            lines.append(span_line(schedule))
        if self.late_jobs is not None:
            line = late_line(schedule)
            ignored = self.objective in ("makespan", "flow-time") and self.late_jobs > 0
            lines.append(f"{line}: --objective tardiness plans for due dates" if ignored else line)
        return lines

    def __str__(self) -> str:
        lines = [self._headline(), *self._week()]
        if (before := self.baseline_value) is not None and self.saving is not None:
            share = f" ({self.saving / before:.1%})" if before > 0 else ""
            theirs = "the baseline's" if self.now is None else "carrying on in the old order:"
            lines.append(f"Saving {self.saving}{share} on {theirs} {before}")
        if self._changes is not None:
            lines += change_lines(self._changes)
        islands, workers = counted(self.islands, "island"), counted(self.workers, "worker")
        lines += [
            self._standing(),
            f"{self.algorithm}, seed {self.seed}, {islands} on {workers}: "
            f"{self.evaluations:,} evaluations",
            f"Search {self.search_seconds:.2f} s (stopped: {self.stop_reason.replace('_', ' ')}), "
            f"start-up {self.startup_seconds:.2f} s, total {self.total_seconds:.2f} s",
        ]
        if self.out:
            lines.append(f"Results in {self.out}")
        return "\n".join(lines)
