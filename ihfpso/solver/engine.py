"""A search by any algorithm, on a started crew. `solve` and the studies share it."""

import time
from collections.abc import Callable
from dataclasses import replace

from ihfpso.improve.construct import quick_solution
from ihfpso.improve.convert import schedule_of, solution_of
from ihfpso.improve.exact import solve_exactly
from ihfpso.islands.crew import Crew
from ihfpso.islands.search import Run, search
from ihfpso.islands.settings import Settings
from ihfpso.kernels.tables import tables_of
from ihfpso.runtime.machine import usable_cores
from ihfpso.shop.checker import violations
from ihfpso.shop.errors import RunError
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule

_HEAD_START = 0.2  # the share of cpsat's time in which the hybrid finds its starting schedule
_LONGEST_HEAD_START = 10.0


def run_search(
    shop: Instance,
    settings: Settings,
    run: Run,
    crew: Crew,
    threads: int = 1,
    after_epoch: Callable[[Run], None] = lambda run: None,
    stopped: Callable[[], bool] = bool,
) -> str:
    """Take `run` to its end, and say why it stopped."""
    cells, limit = shop.visits.size, settings.time_limit or 0.0
    if settings.algorithm != "cpsat":
        return search(run, crew, settings, cells, after_epoch, stopped)
    opening = replace(settings, time_limit=min(_HEAD_START * limit, _LONGEST_HEAD_START))
    reason = search(run, crew, opening, cells, after_epoch, stopped)
    if reason in ("optimal", "interrupted"):
        return reason
    origin = time.perf_counter() - run.seconds

    def tick() -> bool:
        if time.perf_counter() - origin > run.seconds + 0.25:
            run.seconds = time.perf_counter() - origin
            after_epoch(run)
        return stopped()

    start, bound = checked_schedule(shop, run), run.bound * shop.grain
    left = limit - (time.perf_counter() - origin)
    verdict = solve_exactly(
        shop, left, start, bound, min(threads, usable_cores()), settings.seed, tick
    )
    run.seconds, run.bound = time.perf_counter() - origin, verdict.bound // shop.grain
    if verdict.schedule is not None and verdict.schedule.makespan_ticks < start.makespan_ticks:
        run.bulletin.best = solution_of(verdict.schedule)
        run.mark()
    if run.bulletin.best and run.bulletin.best.makespan <= run.bound:
        return "optimal"
    return "interrupted" if stopped() else "time_limit"


def checked_schedule(shop: Instance, run: Run) -> Schedule:
    """The run's best schedule, or a quick one if it ended before any island had reported."""
    best = run.best or quick_solution(tables_of(shop))
    schedule = schedule_of(shop, best.plan)
    faults = violations(schedule)
    if not run.bound <= best.makespan == schedule.makespan_ticks // shop.grain:
        faults.append("its makespan is not the one searched for, or is below the lower bound")
    if faults:
        raise RunError(f"a bug in ihfpso gave a wrong schedule, so none is written: {faults[0]}")
    return schedule
