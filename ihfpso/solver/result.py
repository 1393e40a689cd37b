"""What a solve gives back."""

from dataclasses import dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any

from ihfpso.errors import counted
from ihfpso.report.headline import objective_amount, old_value_text
from ihfpso.report.standing import caveat_for, standing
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


def plain_fields(record: Any) -> dict[str, Any]:
    """Those of a dataclass that its repr shows."""
    return {item.name: getattr(record, item.name) for item in fields(record) if item.repr}


@dataclass(frozen=True, kw_only=True)
class Result:
    """What `solve` and `replan` found. Printing it shows the summary.

    Times and values are in the shop's own unit.

    Attributes:
        objective: The name of what was minimised.
        value: The schedule's value under that objective.
        makespan: When its last job is complete.
        lower_bound: No plan can have a lower value.
        gap: (value - lower_bound) / lower_bound. It is 0 at the bound, and otherwise None unless
            the bound is positive.
        status: "optimal" where that is proven, and else "feasible".
        stop_reason: Why the search ended: "optimal", "converged", "time_limit", "iterations",
            "interrupted" (by a signal or by `on_progress`) or "error".
        algorithm: The name of the algorithm, or of the force rule.
        seed: Of the random numbers.
        islands: The number of subswarms.
        workers: The most threads or Ray workers that ran them at one time.
        evaluations: How many plans were evaluated, on all islands together.
        search_seconds: The time searched, including that before a resume.
        startup_seconds: The time for Ray, compilation and the lower bound.
        total_seconds: The time that this call took.
        baseline_makespan: That of the baseline, or in a replan of carrying on in the old order.
            It is None where there is neither.
        baseline_value: The same plan's value under the objective.
        saving: baseline_value - value, or None.
        late_jobs: How many jobs miss their due dates, or None in a shop that has none.
        start: The date of time 0, or None in a shop that has none.
        now: In a replan, its moment, counted from the start.
        moved: In a replan, how many operations have another machine, order or time than before.
        reordered: How many of those have another machine or turn.
        slid: How many have only another time.
        warnings: What the reader doubted or left out, which may make this another shop than yours.
        out: The folder that holds the results, or None if nothing was written.
        schedule: The best schedule found, which has passed the checker.
        history: An Arrow table with a row for each new best, the phase switch and the end.
    """

    objective: str = "makespan"
    value: int | float
    makespan: int | float
    lower_bound: int | float
    gap: float | None
    status: str
    stop_reason: str
    algorithm: str
    seed: int
    islands: int
    workers: int
    evaluations: int
    search_seconds: float
    startup_seconds: float
    total_seconds: float
    baseline_makespan: int | float | None
    baseline_value: int | float | None = None
    saving: int | float | None
    late_jobs: int | None = None
    start: str | None = None
    now: int | float | None = None
    moved: int | None = None
    reordered: int | None = None
    slid: int | None = None
    warnings: tuple[str, ...] = ()
    out: str | None
    schedule: Schedule = field(repr=False)
    history: "pa.Table" = field(repr=False)
    _changes: Changes | None = field(default=None, repr=False)

    @property
    def changes(self) -> Changes | None:
        """Of a replan. It is internal."""
        return self._changes

    def to_dict(self) -> dict[str, Any]:
        """The plain fields, as `--json` prints them."""
        return plain_fields(self)

    def _headline(self) -> str:
        shop = self.schedule.instance
        line = f"{OBJECTIVES[self.objective].title} {objective_amount(self.value, shop)}"
        if self.objective == "makespan":
            return line
        return f"{line}; makespan {self.makespan} {shop.unit}".rstrip()

    def _standing(self) -> str:
        amount = partial(objective_amount, shop=self.schedule.instance)
        return standing(self.to_dict(), self.history.to_pydict(), amount).words

    def _late_jobs(self) -> list[str]:
        if self.late_jobs is None:
            return []
        line = late_line(self.schedule)
        ignored = self.objective in ("makespan", "flow-time") and self.late_jobs > 0
        return [f"{line}: --objective tardiness plans for due dates" if ignored else line]

    def _comparison(self) -> list[str]:
        changes, before = self._changes, self.baseline_value
        if changes is not None and changes.is_worse:
            carrying_on = f"; carrying on in the old order: {before}" if before is not None else ""
            return [f"Worse than the old plan's {old_value_text(changes)}{carrying_on}"]
        if before is None or self.saving is None:
            return []
        share = f" ({self.saving / before:.1%})" if before > 0 else ""
        theirs = "the baseline's" if self.now is None else "carrying on in the old order:"
        return [f"Saving {self.saving}{share} on {theirs} {before}"]

    def __str__(self) -> str:
        headline = self._headline() + (f" ({caveat_for(self.warnings)})" if self.warnings else "")
        if self.start is None:
            lines = [headline, *self._late_jobs(), *self._comparison()]
        else:
            lines = [*self._late_jobs(), headline, span_line(self.schedule), *self._comparison()]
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
