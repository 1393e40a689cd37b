"""A search by any algorithm, on a started executor. `solve` and the studies share it."""

import time
from collections.abc import Callable
from dataclasses import replace

from ihfpso.errors import InputError, RunError
from ihfpso.exact.cpsat import solve_exactly
from ihfpso.islands.executor import Executor
from ihfpso.islands.method import Method
from ihfpso.islands.run import Run
from ihfpso.islands.search import StopReason, search
from ihfpso.kernels.convert import schedule_of, solution_of
from ihfpso.kernels.quick import first_solution
from ihfpso.runtime.machine import usable_cores
from ihfpso.shop.checker import violations
from ihfpso.shop.horizon import PAST_THE_LIMIT, passes_the_limit
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import step_of, value_of
from ihfpso.shop.schedule import Schedule

_HEAD_START = 0.2  # the share of cpsat's time in which the hybrid finds its starting schedule
_REPORT_EVERY = 0.25  # seconds between two reports of progress while CP-SAT runs
_LONGEST_HEAD_START = 10.0


def run_search(
    shop: Instance,
    method: Method,
    run: Run,
    executor: Executor,
    threads: int = 1,
    after_epoch: Callable[[Run], None] = lambda run: None,
    stopped: Callable[[], bool] = bool,
) -> StopReason:
    """Take `run` to its end, and say why it stopped."""
    settings, limit = method.settings, method.settings.time_limit or 0.0
    if settings.algorithm != "cpsat":
        return search(run, executor, method, after_epoch, stopped)
    opening = replace(settings, time_limit=min(_HEAD_START * limit, _LONGEST_HEAD_START))
    reason = search(run, executor, replace(method, settings=opening), after_epoch, stopped)
    if reason in ("optimal", "interrupted"):
        return reason
    origin = time.perf_counter() - run.seconds

    def poll() -> bool:
        if time.perf_counter() - origin > run.seconds + _REPORT_EVERY:
            run.seconds = time.perf_counter() - origin
            after_epoch(run)
        return stopped()

    start, bound = checked_schedule(shop, run), run.bound * shop.grain
    left = limit - (time.perf_counter() - origin)
    verdict = solve_exactly(
        shop, left, start, bound, min(threads, usable_cores()), settings.seed, poll
    )
    run.seconds, run.bound = time.perf_counter() - origin, verdict.bound // shop.grain
    if verdict.schedule is not None and verdict.schedule.makespan_ticks < start.makespan_ticks:
        run.shared.best = solution_of(verdict.schedule)
        run.note_best()
    if run.shared.best and run.shared.best.cost <= run.bound:
        return "optimal"
    return "interrupted" if stopped() else "time_limit"


def checked_schedule(shop: Instance, run: Run) -> Schedule:
    """The run's best schedule, or a quick one if it ended before any island had reported."""
    best = run.best or first_solution(shop)
    schedule = schedule_of(shop, best.plan)
    if passes_the_limit(schedule):
        raise InputError(PAST_THE_LIMIT)
    faults = violations(schedule)
    if not run.bound <= best.cost == value_of(schedule) // step_of(shop):
        faults.append("its value is not the one searched for, or is below the lower bound")
    if faults:
        raise RunError(f"a bug in ihfpso gave a wrong schedule, so none is written: {faults[0]}")
    return schedule
