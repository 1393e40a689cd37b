"""`solve`: check the request, start the crew, search, and save what was found."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from ihfpso.improve.convert import solution_of
from ihfpso.improve.exact import require_cpsat
from ihfpso.io import run_folder
from ihfpso.io.plans.read import read_plan
from ihfpso.io.storage import PathLike, Place
from ihfpso.islands.checkpoint import Checkpointer, load_checkpoint
from ihfpso.islands.crew import Crew
from ihfpso.islands.search import HISTORY_COLUMNS, Run, expected_seconds, reason_to_stop
from ihfpso.islands.settings import Settings
from ihfpso.islands.warm_up import warm_up
from ihfpso.runtime.connection import has_cluster, warn_of_one_process, workers_for
from ihfpso.runtime.crews import crew_for
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds import lower_bound
from ihfpso.shop.checker import violations
from ihfpso.shop.errors import InputError, RunError
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_number, to_text
from ihfpso.solver.engine import checked_schedule, run_search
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
        self._folder = None if out is None else Place(out)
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
            more = [f"... and {len(faults) - 10} more"] * (len(faults) > 10)
            raise InputError("\n".join(["the baseline plan is not feasible:", *faults[:10], *more]))
        self._baseline_makespan = to_text(baseline.makespan_ticks, baseline.decimals)

    def _load(self) -> Run:
        if self._folder is None:
            raise InputError("resume needs the run's folder, as out")
        place = self._folder / run_folder.CHECKPOINT
        about, run = load_checkpoint(place)
        if about["instance"] != self._shop.digest:
            raise InputError(f"{place}: this checkpoint is of a different instance")
        if self._baseline_makespan not in (None, about["baseline"]):
            raise InputError(f"{place}: this run began from a different baseline")
        self._baseline_makespan = about["baseline"]
        self._request.continue_from(about["settings"])
        return run

    def run(self, address: str | None, stop: StopRequest, watch: Watcher | None = None) -> Result:
        shop, run, draft = self._shop, self._resumed, self._request.settings(1)
        warm_up(shop, draft.is_hybrid)
        seconds, asked = expected_seconds(draft, shop.visits.size, run), self._request.workers
        if run is not None and reason_to_stop(run, draft, shop.visits.size):
            asked = 1  # only the files are left to write
        optional = asked is None and not has_cluster(address)
        with ExitStack() as stack:
            workers = stack.enter_context(workers_for(asked, address, seconds))
            try:
                run, settings, crew = self._start(workers, stack)
            except RunError as error:
                if not optional:
                    raise
                warn_of_one_process(error)
                stack.close()
                run, settings, crew = self._start(None, stack)
            stop.listen()
            return self._search(run, settings, crew, workers or 1, stop, watch)

    def _start(self, workers: int | None, stack: ExitStack) -> tuple[Run, Settings, Crew]:
        shop, settings, run = self._shop, self._request.settings(workers or 1), self._resumed
        if run is None:
            start = None if self._baseline is None else solution_of(self._baseline)
            run = Run.fresh(settings, lower_bound(shop) // shop.grain, start)
        crew = stack.enter_context(crew_for(shop, settings, workers))
        crew.start(run.islands, run.bulletin)
        return run, settings, crew

    def _search(
        self,
        run: Run,
        settings: Settings,
        crew: Crew,
        threads: int,
        stop: StopRequest,
        watch: Watcher | None,
    ) -> Result:
        startup, saver = time.perf_counter() - self._began, None
        if self._folder is not None:
            about = {"instance": self._shop.digest, "baseline": self._baseline_makespan}
            place = self._folder / run_folder.CHECKPOINT
            saver = Checkpointer(place, {**about, "settings": settings.to_dict()})

        def after_epoch(run: Run) -> None:
            if saver is not None:
                saver.offer(run)
            if watch is not None:
                watch(run, settings)

        failure: Exception | None = None
        try:
            after_epoch(run)
            reason = run_search(self._shop, settings, run, crew, threads, after_epoch, stop)
        except Exception as error:
            reason, failure = "error", error
        result = self._result(run, settings, reason, crew.most_workers, startup)
        if self._folder is not None and saver is not None:
            save = partial(save_results, result=result, settings=settings, saver=saver, run=run)
            folder, trouble = save_somewhere(
                self._folder, partial(save, placements=crew.placements)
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
        self, run: Run, settings: Settings, reason: str, workers: int, startup: float
    ) -> Result:
        import pyarrow as pa

        shop = self._shop
        schedule, bound = checked_schedule(shop, run), run.bound * shop.grain
        rows = [*run.history, run.milestone(schedule.makespan_ticks // shop.grain)]
        history = dict(zip(HISTORY_COLUMNS, map(list, zip(*rows, strict=True)), strict=True))
        history["makespan"] = [m * shop.grain / 10**shop.decimals for m in history["makespan"]]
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
            evaluations=run.bulletin.evaluations,
            search_seconds=run.seconds,
            startup_seconds=startup,
            total_seconds=time.perf_counter() - self._began,
            baseline_makespan=before,
            saving=saving,
            out=None if self._folder is None else str(self._folder),
            schedule=schedule,
            history=pa.table(history),
        )
