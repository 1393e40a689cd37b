"""`solve`: check the request, start the executor, search, and save what was found."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from functools import partial

from ihfpso.errors import InputError, RunError
from ihfpso.exact.cpsat import require_cpsat
from ihfpso.io import run_folder
from ihfpso.io.plans.fit import schedule_for
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.checkpoint import Checkpointer, RunIdentity, load_checkpoint
from ihfpso.islands.executor import Executor
from ihfpso.islands.method import Method
from ihfpso.islands.run import Run
from ihfpso.islands.search import StopReason, reason_to_stop
from ihfpso.islands.settings import Settings
from ihfpso.kernels.convert import solution_of
from ihfpso.kernels.quick import first_solution
from ihfpso.runtime.connection import has_cluster, threads_for, warn_of_one_process, workers_for
from ihfpso.runtime.executors import executor_for
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.checker import violations
from ihfpso.shop.hours import date_text
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import (
    count_late,
    number_for,
    require_usable,
    value_text,
    with_objective,
)
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text
from ihfpso.solver.engine import checked_schedule, run_search
from ihfpso.solver.history import history_table, in_users_unit
from ihfpso.solver.methods import method_for
from ihfpso.solver.outputs import prepare_folder, save_results, save_somewhere
from ihfpso.solver.request import Config, Request
from ihfpso.solver.result import Result, gap_between
from ihfpso.solver.resume import shop_of
from ihfpso.swarm.protocol import ForceRule

log = logging.getLogger("ihfpso")
Watcher = Callable[[Run, Settings], None]


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    algorithm: str | ForceRule | None = None,
    islands: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    baseline: Schedule | PathLike | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    config: Config = None,
    objective: str | None = None,
) -> Result:
    """Schedule a shop. The arguments are the flags of `ihfpso solve`.

    With neither `time_limit` nor `iterations`, the search takes 10 s. Nothing is written unless
    `out` is given. Ctrl-C ends the search early, and the best schedule so far is returned.
    """
    budget = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "objective": objective,
    }
    request = Request(config, algorithm=algorithm, islands=islands, workers=workers, **budget)
    with StopRequest() as stop:
        result = Solve(instance, request, baseline, out, resume).run(address, stop)
    stop.pass_on()
    return result


def check(instance: Instance, schedule: Schedule | PathLike) -> list[str]:
    """Every constraint that a schedule, or the plan in a file, breaks. Empty means feasible."""
    return violations(schedule_for(instance, schedule))


def _start_of(shop: Instance) -> str | None:
    return None if shop.clock is None else date_text(shop.clock.start)


def _number(exact: Decimal | str | None) -> int | float | None:
    if exact is None:
        return None
    exact = Decimal(exact)
    return int(exact) if exact == math.floor(exact) else float(exact)


class Solve:
    """Making one finds every fault in the request, before Ray starts."""

    def __init__(
        self,
        shop: Instance,
        request: Request,
        baseline: Schedule | PathLike | None,
        out: PathLike | None,
        resume: bool,
        began: float | None = None,
    ) -> None:
        if not isinstance(shop, Instance):
            raise InputError("solve takes a shop from ihfpso.read, from_arrays or from_arrow")
        self._began = began or time.perf_counter()
        self.shop, self._request = with_objective(shop, request.objective), request
        self._folder = None if out is None else Location(out)
        # As text, to stay exact in the checkpoint.
        self._baseline_makespan: str | None = None
        self._baseline_value: str | None = None
        self._baseline: Schedule | None = None
        self._resumed: Run | None = None
        self._predates_objectives = False
        if resume:
            self._resumed = self._load(baseline)
        elif baseline is not None:
            self._accept_baseline(baseline)
        request.settle_objective(self.shop.objective)
        if self.shop.due is None and self.shop.objective in ("tardiness", "late-jobs"):
            log.warning("Warning: no job has a due date, so none can be late.")
        if request.settings(1).algorithm == "cpsat":
            require_cpsat(self.shop)
        if self._folder is not None:
            prepare_folder(self._folder, resume)

    def _accept_baseline(self, plan: Schedule | PathLike) -> None:
        baseline = self._baseline = schedule_for(self.shop, plan)
        self.shop = baseline.instance  # the plan may have told when the week starts
        require_usable(self.shop)
        if faults := violations(baseline):
            more = [f"... and {len(faults) - 10} more"] if len(faults) > 10 else []
            raise InputError("\n".join(["the baseline plan is not feasible:", *faults[:10], *more]))
        self._baseline_makespan = to_text(baseline.makespan_ticks, baseline.decimals)
        self._baseline_value = value_text(baseline)

    def _load(self, baseline: Schedule | PathLike | None) -> Run:
        if self._folder is None:
            raise InputError("resume needs the run's folder, as out")
        location = self._folder / run_folder.CHECKPOINT
        checkpoint = load_checkpoint(location)
        stored = checkpoint.identity
        if (shop := shop_of(stored, self.shop)) is None:
            raise InputError(f"{location}: this checkpoint is of a different instance")
        self.shop, self._predates_objectives = shop, "objective" not in stored.settings
        if baseline is not None:
            self._accept_baseline(baseline)
        if self._baseline_makespan not in (None, stored.baseline):
            raise InputError(f"{location}: this run began from a different baseline")
        self._baseline_makespan = stored.baseline
        self._baseline_value = stored.baseline_value or stored.baseline
        self._request.continue_from(stored.settings)
        return checkpoint.run(self._method(1))

    def _method(self, workers: int) -> Method:
        return method_for(self._request.settings(workers), self.shop)

    def run(self, address: str | None, stop: StopRequest, watch: Watcher | None = None) -> Result:
        shop, run, draft = self.shop, self._resumed, self._method(1)
        draft.warm_up(shop)
        seconds, asked = (
            draft.expected_seconds() - (run.seconds if run else 0),
            self._request.workers,
        )
        if run is not None and reason_to_stop(run, draft):
            asked = 1  # only the files are left to write
        optional = asked is None and not has_cluster(address)
        threads = threads_for(asked, address, seconds) if draft.suits_threads else None
        with ExitStack() as stack:
            workers = threads or stack.enter_context(workers_for(asked, address, seconds))
            try:
                run, method, executor = self._start(workers, stack, threads)
            except RunError as error:
                if not optional:
                    raise
                warn_of_one_process(error)
                stack.close()
                run, method, executor = self._start(None, stack)
            stop.listen()
            return self._search(run, method, executor, workers or 1, stop, watch)

    def _start(
        self, workers: int | None, stack: ExitStack, threads: int | None = None
    ) -> tuple[Run, Method, Executor]:
        shop, method, run = self.shop, self._method(workers or 1), self._resumed
        if run is None:
            start = None if self._baseline is None else solution_of(self._baseline)
            run = Run.fresh(method.settings, least_cost(shop), start)
        executor = stack.enter_context(executor_for(shop, method, workers, threads=threads))
        executor.start(run.islands, run.shared)
        return run, method, executor

    def _search(
        self,
        run: Run,
        method: Method,
        executor: Executor,
        threads: int,
        stop: StopRequest,
        watch: Watcher | None,
    ) -> Result:
        settings, startup, saver = method.settings, time.perf_counter() - self._began, None
        if self._folder is not None:
            stored = settings.to_dict()
            if self._predates_objectives:  # so that the next resume, too, reads the shop as then
                del stored["objective"]
            identity = RunIdentity(
                self.shop.digest,
                self._baseline_makespan,
                stored,
                self._baseline_value,
                _start_of(self.shop),
            )
            saver = Checkpointer(self._folder / run_folder.CHECKPOINT, identity)

        def after_epoch(run: Run) -> None:
            if saver is not None:
                saver.offer(run)
            if watch is not None:
                watch(run, settings)

        failure: Exception | None = None
        try:
            after_epoch(run)
            reason = run_search(self.shop, method, run, executor, threads, after_epoch, stop)
        except Exception as error:
            reason, failure = "error", error
        result = self._result(run, settings, reason, executor.most_workers, startup)
        if self._folder is not None and saver is not None:
            save = partial(save_results, result=result, settings=settings, saver=saver, run=run)
            folder, trouble = save_somewhere(
                self._folder, partial(save, placements=executor.placements), hurried=stop()
            )
            if trouble:
                cause = trouble if failure is None else f"{failure}\n{trouble}"
                failure, result = (
                    RunError(cause),
                    replace(result, out=str(folder) if folder else None),
                )
        result = replace(result, total_seconds=time.perf_counter() - self._began)
        if failure is not None:
            ours = isinstance(failure, RunError | InputError)
            cause = str(failure) if ours else f"the search failed: {describe_fault(failure)}"
            raise RunError(cause, result) from failure
        return result

    def _result(
        self, run: Run, settings: Settings, reason: StopReason, workers: int, startup: float
    ) -> Result:
        shop = self.shop
        schedule, best = checked_schedule(shop, run), run.best or first_solution(shop)
        rows, before = [*run.history, run.row_for(best)], self._baseline_value
        saving = None if before is None else Decimal(before) - Decimal(value_text(schedule))
        return Result(
            objective=shop.objective,
            value=number_for(best.cost, shop),
            makespan=schedule.makespan,
            lower_bound=number_for(run.bound, shop),
            gap=gap_between(best.cost, run.bound),
            status="optimal" if best.cost == run.bound else "feasible",
            stop_reason=reason,
            algorithm=settings.algorithm,
            seed=settings.seed,
            islands=settings.islands,
            workers=workers,
            evaluations=run.shared.evaluations,
            search_seconds=run.seconds,
            startup_seconds=startup,
            total_seconds=time.perf_counter() - self._began,
            baseline_makespan=_number(self._baseline_makespan),
            baseline_value=_number(before),
            saving=_number(saving),
            late_jobs=count_late(schedule),
            start=_start_of(shop),
            out=None if self._folder is None else str(self._folder),
            schedule=schedule,
            history=history_table(in_users_unit(rows, shop), shop.objective),
        )
