"""`solve`: check the request, start the executor, search, and save what was found."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from ihfpso.errors import InputError, RunError
from ihfpso.exact.cpsat import require_cpsat
from ihfpso.io import run_folder
from ihfpso.io.plans.read import read_plan
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.checkpoint import Checkpointer, RunIdentity, load_checkpoint
from ihfpso.islands.executor import Executor
from ihfpso.islands.method import Method
from ihfpso.islands.run import Run
from ihfpso.islands.search import StopReason, reason_to_stop
from ihfpso.islands.settings import Settings
from ihfpso.kernels.convert import solution_of
from ihfpso.runtime.connection import has_cluster, warn_of_one_process, workers_for
from ihfpso.runtime.executors import executor_for
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds.makespan import lower_bound
from ihfpso.shop.checker import violations
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_number, to_text
from ihfpso.solver.engine import checked_schedule, run_search
from ihfpso.solver.history import history_table, in_users_unit
from ihfpso.solver.methods import method_for
from ihfpso.solver.outputs import prepare_folder, save_results, save_somewhere
from ihfpso.solver.request import Config, Request
from ihfpso.solver.result import Result, gap_between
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
) -> Result:
    """Schedule a shop. The arguments are the flags of `ihfpso solve`.

    With neither `time_limit` nor `iterations`, the search takes 10 s. Nothing is written unless
    `out` is given. Ctrl-C ends the search early, and the best schedule so far is returned.
    """
    budget = {"time_limit": time_limit, "iterations": iterations, "seed": seed}
    request = Request(config, algorithm=algorithm, islands=islands, workers=workers, **budget)
    with StopRequest() as stop:
        result = Solve(instance, request, baseline, out, resume).run(address, stop)
    stop.pass_on()
    return result


def check(instance: Instance, schedule: Schedule | PathLike) -> list[str]:
    """Every constraint that a schedule, or the plan in a file, breaks. Empty means feasible."""
    return violations(_schedule_for(instance, schedule))


def _schedule_for(shop: Instance, plan: Schedule | PathLike) -> Schedule:
    if not isinstance(plan, Schedule):
        return read_plan(plan, shop)
    theirs = plan.instance
    if (theirs.jobs, theirs.stages, theirs.machines) != (shop.jobs, shop.stages, shop.machines):
        raise InputError("the schedule is for a shop with other jobs, stages or machines")
    scale = 10 ** max(0, shop.decimals - plan.decimals)
    times: Any = {name: getattr(plan, name) * scale for name in ("setup_start", "start", "end")}
    return replace(plan, instance=shop, decimals=max(shop.decimals, plan.decimals), **times)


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
        self._shop, self._request = shop, request
        self._folder = None if out is None else Location(out)
        self._baseline = None if baseline is None else _schedule_for(shop, baseline)
        self._baseline_makespan: str | None = None  # as text, to stay exact in the checkpoint
        self._resumed: Run | None = None
        if self._baseline is not None:
            self._accept_baseline(self._baseline)
        if resume:
            self._resumed = self._load()
        if request.settings(1).algorithm == "cpsat":
            require_cpsat(shop)
        if self._folder is not None:
            prepare_folder(self._folder, resume)

    def _accept_baseline(self, baseline: Schedule) -> None:
        if faults := violations(baseline):
            more = [f"... and {len(faults) - 10} more"] if len(faults) > 10 else []
            raise InputError("\n".join(["the baseline plan is not feasible:", *faults[:10], *more]))
        self._baseline_makespan = to_text(baseline.makespan_ticks, baseline.decimals)

    def _load(self) -> Run:
        if self._folder is None:
            raise InputError("resume needs the run's folder, as out")
        location = self._folder / run_folder.CHECKPOINT
        checkpoint = load_checkpoint(location)
        stored = checkpoint.identity
        if stored.instance != self._shop.digest:
            raise InputError(f"{location}: this checkpoint is of a different instance")
        if self._baseline_makespan not in (None, stored.baseline):
            raise InputError(f"{location}: this run began from a different baseline")
        self._baseline_makespan = stored.baseline
        self._request.continue_from(stored.settings)
        return checkpoint.run(self._method(1))

    def _method(self, workers: int) -> Method:
        return method_for(self._request.settings(workers), self._shop)

    def run(self, address: str | None, stop: StopRequest, watch: Watcher | None = None) -> Result:
        shop, run, draft = self._shop, self._resumed, self._method(1)
        draft.warm_up(shop)
        seconds, asked = (
            draft.expected_seconds() - (run.seconds if run else 0),
            self._request.workers,
        )
        if run is not None and reason_to_stop(run, draft):
            asked = 1  # only the files are left to write
        optional = asked is None and not has_cluster(address)
        with ExitStack() as stack:
            workers = stack.enter_context(workers_for(asked, address, seconds))
            try:
                run, method, executor = self._start(workers, stack)
            except RunError as error:
                if not optional:
                    raise
                warn_of_one_process(error)
                stack.close()
                run, method, executor = self._start(None, stack)
            stop.listen()
            return self._search(run, method, executor, workers or 1, stop, watch)

    def _start(self, workers: int | None, stack: ExitStack) -> tuple[Run, Method, Executor]:
        shop, method, run = self._shop, self._method(workers or 1), self._resumed
        if run is None:
            start = None if self._baseline is None else solution_of(self._baseline)
            run = Run.fresh(method.settings, lower_bound(shop) // shop.grain, start)
        executor = stack.enter_context(executor_for(shop, method, workers))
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
            identity = RunIdentity(self._shop.digest, self._baseline_makespan, settings.to_dict())
            saver = Checkpointer(self._folder / run_folder.CHECKPOINT, identity)

        def after_epoch(run: Run) -> None:
            if saver is not None:
                saver.offer(run)
            if watch is not None:
                watch(run, settings)

        failure: Exception | None = None
        try:
            after_epoch(run)
            reason = run_search(self._shop, method, run, executor, threads, after_epoch, stop)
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
        shop = self._shop
        schedule, bound = checked_schedule(shop, run), run.bound * shop.grain
        rows = [*run.history, run.row_for(schedule.makespan_ticks // shop.grain)]
        before = saving = None
        if self._baseline_makespan is not None:
            exact = Decimal(self._baseline_makespan)
            after = Decimal(to_text(schedule.makespan_ticks, shop.decimals))
            before, saving = (
                int(v) if v == math.floor(v) else float(v) for v in (exact, exact - after)
            )
        return Result(
            makespan=schedule.makespan,
            lower_bound=to_number(bound, shop.decimals),
            gap=gap_between(schedule.makespan_ticks, bound),
            status="optimal" if schedule.makespan_ticks == bound else "feasible",
            stop_reason=reason,
            algorithm=settings.algorithm,
            seed=settings.seed,
            islands=settings.islands,
            workers=workers,
            evaluations=run.shared.evaluations,
            search_seconds=run.seconds,
            startup_seconds=startup,
            total_seconds=time.perf_counter() - self._began,
            baseline_makespan=before,
            saving=saving,
            out=None if self._folder is None else str(self._folder),
            schedule=schedule,
            history=history_table(in_users_unit(rows, shop)),
        )
