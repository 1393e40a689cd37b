"""One solve that can be watched and stopped. The commands and the Python functions all use it."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ihfpso.errors import InputError, RunError
from ihfpso.io import run_folder
from ihfpso.io.claim import Claim
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.executor import Placement
from ihfpso.islands.run import Run
from ihfpso.islands.search import StopReason
from ihfpso.islands.settings import Settings
from ihfpso.replanning.situation import News
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.assignment import assignment_for
from ihfpso.solver.bounding import with_rising_bound
from ihfpso.solver.engine import best_of_run, run_search, search_and_prove
from ihfpso.solver.launch import Launch, launched
from ihfpso.solver.no_plan import NoPlanError
from ihfpso.solver.outputs import holding, prepare_folder
from ihfpso.solver.preparation import Assign, Preparation
from ihfpso.solver.progress import OnProgress, Progress, progress_of
from ihfpso.solver.replan import replanning_for
from ihfpso.solver.request import Request
from ihfpso.solver.result import Result
from ihfpso.solver.saving import RunSaver
from ihfpso.solver.summing_up import Figures, result_of


class _Setback(NamedTuple):
    """Something that went wrong, and is raised once the results are safe."""

    message: str
    error: Exception | None = None


class LiveSolve:
    """A solve from its request to its result. Making one finds every fault in the request.

    It runs once: in the caller's thread with `run`, or in one of its own with `start`. Meanwhile
    any thread may read `progress` and `placements`, and call `stop`. To go on with other pins, make
    another, with `progress.schedule()` as its baseline or as the old plan of its replan.
    """

    def __init__(
        self,
        assign: Assign,
        request: Request,
        out: PathLike | None = None,
        resume: bool = False,
        address: str | None = None,
        began: float | None = None,
    ) -> None:
        """`out`, `resume` and `address` are as for `solve`. Start-up is timed from `began`, by
        `time.perf_counter`, or else from now."""
        self._began, self._address = began or time.perf_counter(), address
        self._folder = None if out is None else Location(out)
        if resume and self._folder is None:
            raise InputError("resume needs the run's folder, as out")
        self._prepared = Preparation(assign, request, self._folder if resume else None)
        self._assignment = self._prepared.assignment
        if self._folder is not None:
            is_replan = self._assignment.remainder.now is not None
            prepare_folder(self._folder, resume, [run_folder.CHANGES] if is_replan else [])
        # Inside `with stop_request:`, Ctrl-C and SIGTERM stop the search too.
        self.stop_request = StopRequest()
        self.progress: Progress | None = None  # the latest; None until there is a feasible plan
        self.unsaved: Result | None = None  # for the page, which shows it while it is being saved
        self._launch: Launch | None = None
        self._on_progress: OnProgress | None = None
        self._setbacks: list[_Setback] = []
        self._has_begun = False

    @classmethod
    def of_shop(
        cls,
        shop: Instance,
        request: Request,
        *,
        baseline: Schedule | PathLike | None = None,
        pins: PinSource | None = None,
        out: PathLike | None = None,
        resume: bool = False,
        address: str | None = None,
    ) -> Self:
        """A plan for the whole shop. The keywords are those of `solve`."""
        assign = partial(assignment_for, shop, request.objective, baseline, pins, ReadOptions())
        return cls(assign, request, out, resume, address)

    @classmethod
    def of_replan(
        cls,
        shop: Instance,
        request: Request,
        news: News,
        *,
        keep: float = 0,
        out: PathLike | None = None,
        resume: bool = False,
        address: str | None = None,
    ) -> Self:
        """A plan for what is left after `news`. The keywords are those of `replan`."""
        assign = partial(replanning_for, shop, request.objective, news, keep)
        return cls(assign, request, out, resume, address)

    @property
    def shop(self) -> Instance:
        """As it is solved: a plan, pins or a checkpoint may have told its start or its ticks."""
        return self._assignment.shop

    @property
    def placements(self) -> list[Placement]:
        """The workers so far, each with the islands that it has run."""
        return [] if self._launch is None else list(self._launch.executor.placements)

    def stop(self) -> None:
        """Ask the search to end with its best so far. This does not wait for it."""
        self.stop_request.ask()

    def start(self, on_progress: OnProgress | None = None) -> Future[Result]:
        """Run in a thread of its own, in which `on_progress` is then called."""
        thread = ThreadPoolExecutor(1)
        outcome = thread.submit(self.run, on_progress)
        thread.shutdown(wait=False)
        return outcome

    def run(self, on_progress: OnProgress | None = None) -> Result:
        """Search, and save what was found. A `RunError` holds the best plan before the fault."""
        if self._has_begun:
            raise RuntimeError("a live solve runs only once")
        self._has_begun, self._on_progress = True, on_progress
        resumed = self._prepared.resumed
        seconds_before = 0.0 if resumed is None else resumed.seconds
        with (
            holding(self._folder, resume=resumed is not None) as claim,
            launched(self._prepared, self._address, self.stop_request) as self._launch,
        ):
            self._assignment.get_ready()
            opening_seconds = self._launch.run.seconds - seconds_before  # the prover's
            startup_seconds = self._seconds_in_all() - opening_seconds
            result = self._carry_out(self._launch, claim, startup_seconds)
        if self._setbacks:
            message = "\n".join(setback.message for setback in self._setbacks)
            raise RunError(message, result) from self._setbacks[0].error
        return result

    def _seconds_in_all(self) -> float:
        return time.perf_counter() - self._began

    def _carry_out(self, launch: Launch, claim: Claim | None, startup_seconds: float) -> Result:
        run, stop, assignment = launch.run, self.stop_request, self._assignment
        whole_limit = self._prepared.request.settings(1).time_limit
        settings, saver = replace(launch.method.settings, time_limit=whole_limit), None
        if claim is not None:
            saver = RunSaver(claim, self._prepared.identity(settings), settings, launch)

        def after_epoch(run: Run) -> None:
            stop.listen()  # a Ray that starts meanwhile may take the signals
            if saver is not None:
                saver.offer_checkpoint()
            if self._report(run, settings):
                self.stop()

        reason = self._search(launch, after_epoch)
        # The prover may have had the last word, or no island may have reported at all.
        self._report(replace(run, salvaged=best_of_run(self._prepared.searched, run)), settings)
        if self._setbacks:
            reason = "error"
        schedule, changes = assignment.conclude(run, settings, stop)
        workers = launch.executor.most_workers
        figures = Figures(reason, workers, startup_seconds, self._seconds_in_all())
        self.unsaved = result = result_of(assignment, run, settings, schedule, changes, figures)
        if saver is not None:
            result, trouble = saver.save(result, changes, hurried=stop.signal is not None)
            if trouble:
                self._setbacks.append(_Setback(trouble))
        return replace(result, total_seconds=self._seconds_in_all())

    def _search(self, launch: Launch, after_epoch: Callable[[Run], None]) -> StopReason:
        """A fault is kept for later, so that what was found before it is still saved."""
        run, method, executor, proof, workers = launch
        stop, shop = self.stop_request, self._prepared.searched
        try:
            after_epoch(run)
            if method.settings.algorithm != "hybrid":
                return run_search(shop, method, run, executor, workers, after_epoch, stop)
            may_converge = not self._prepared.request.has_limit
            search = partial(search_and_prove, run, executor, method, proof, may_converge)
            return with_rising_bound(search, shop, method, run, workers, after_epoch, stop)
        except NoPlanError:
            raise  # there is no plan to save
        except (RunError, InputError) as error:
            self._setbacks.append(_Setback(str(error), error))
        except Exception as error:
            self._setbacks.append(_Setback(f"the search failed: {describe_fault(error)}", error))
        return "error"

    def _report(self, run: Run, settings: Settings) -> bool:
        """Tell of the run's progress. True if the search is to stop."""
        progress = progress_of(self._assignment, run, settings)
        if progress is None:
            return False
        self.progress = progress
        if self._on_progress is None or self._setbacks:
            return False
        try:
            answer = self._on_progress(progress)
        except Exception as error:
            # The search winds down as for any stop, so the prover and CP-SAT hand in their plans.
            self._setbacks.append(_Setback(f"on_progress failed: {describe_fault(error)}", error))
            return True
        # A callback may well end on a call that returns a count, which is no request to stop.
        return isinstance(answer, bool | np.bool_) and bool(answer)
