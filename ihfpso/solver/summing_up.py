"""From a finished run to its `Result`."""

import math
from decimal import Decimal
from typing import NamedTuple

from ihfpso.islands.run import Run
from ihfpso.islands.search import StopReason
from ihfpso.islands.settings import Settings
from ihfpso.shop.changes import Changes
from ihfpso.shop.hours import date_text
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import count_late, value_of, value_text
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_number
from ihfpso.solver.assignment import Assignment
from ihfpso.solver.engine import best_of_run
from ihfpso.solver.history import history_table, in_users_unit
from ihfpso.solver.result import Result, gap_between


class Figures(NamedTuple):
    reason: StopReason
    workers: int
    startup_seconds: float
    total_seconds: float


def start_of(shop: Instance) -> str | None:
    return None if shop.clock is None else date_text(shop.clock.start)


def plain_number(exact: Decimal | str) -> int | float:
    exact = Decimal(exact)
    return int(exact) if exact == math.floor(exact) else float(exact)


def result_of(
    assignment: Assignment,
    run: Run,
    settings: Settings,
    schedule: Schedule,
    changes: Changes | None,
    figures: Figures,
) -> Result:
    shop, remainder = assignment.shop, assignment.remainder
    before, makespan_before = assignment.baseline_value, assignment.baseline_makespan
    value, bound, exact = value_of(schedule), remainder.value_for(run.bound), value_text(schedule)
    rows = [*run.history, run.row_for(best_of_run(remainder.shop, run))]
    return Result(
        objective=shop.objective,
        value=plain_number(exact),
        makespan=schedule.makespan,
        lower_bound=remainder.number_for(run.bound),
        gap=gap_between(value, bound),
        status="optimal" if value == bound else "feasible",
        stop_reason=figures.reason,
        algorithm=settings.algorithm,
        seed=settings.seed,
        islands=settings.islands,
        workers=figures.workers,
        evaluations=run.shared.evaluations,
        search_seconds=run.seconds + assignment.seconds_after,
        startup_seconds=figures.startup_seconds,
        total_seconds=figures.total_seconds,
        baseline_makespan=None if makespan_before is None else plain_number(makespan_before),
        baseline_value=None if before is None else plain_number(before),
        saving=None if before is None else plain_number(Decimal(before) - Decimal(exact)),
        late_jobs=count_late(schedule),
        start=start_of(shop),
        now=None if schedule.now is None else to_number(schedule.now, schedule.decimals),
        moved=None if changes is None else changes.moved,
        reordered=None if changes is None else changes.reordered,
        slid=None if changes is None else changes.slid,
        warnings=shop.warnings,
        out=None,
        schedule=schedule,
        history=history_table(in_users_unit(rows, remainder), shop.objective),
        _changes=changes,
    )
