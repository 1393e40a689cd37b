"""When the priced bound is raised: in a thread beside the search, with a small share of its time.

A counted search gives it a fixed amount of work, and hears of it only once its own is done. So
neither its schedule nor its bound depends on the clock or on the workers.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from ihfpso.islands.method import Method
from ihfpso.islands.run import Run
from ihfpso.islands.search import StopReason
from ihfpso.shop.bounds.priced.rounds import SUPPORTED, rising_bounds
from ihfpso.shop.instance import Instance

AfterEpoch = Callable[[Run], None]
_SHARE = 0.03  # of the time of all workers
# Seconds that it gets at once: so many, and so many more for each operation,
_OPENING, _OPENING_AN_OPERATION = 0.2, 2.5e-6
_LONGEST_OPENING = 0.1  # but no more than this share of a time limit
_LOOK_EVERY = 0.05  # seconds, for a request to stop


def with_rising_bound(
    search: Callable[[AfterEpoch, Callable[[], bool]], StopReason],
    shop: Instance,
    method: Method,
    run: Run,
    workers: int,
    after_epoch: AfterEpoch,
    stopped: Callable[[], bool],
) -> StopReason:
    """Call `search` with `after_epoch` and `stopped`, and raise the bound of `run` meanwhile."""
    settings = method.settings
    if shop.features not in SUPPORTED or not settings.hybrid.proof or _is_at_bound(run):
        return search(after_epoch, stopped)
    raiser = _Raiser(shop, method, workers)

    def hear_and_look_back(run: Run) -> None:
        run.bound = max(run.bound, raiser.bound)
        after_epoch(run)

    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(raiser.work)
        try:
            reason = search(after_epoch if settings.counted else hear_and_look_back, stopped)
            # A counted run that is cut short may be resumed, and has to go on as it would have.
            is_heard = not settings.counted or (
                reason == "iterations" and _has_ended(working, stopped)
            )
        finally:
            raiser.is_over.set()
    working.result()
    if is_heard:
        run.bound = max(run.bound, raiser.bound)
    return "optimal" if is_heard and _is_at_bound(run) and not stopped() else reason


def _is_at_bound(run: Run) -> bool:
    return run.best is not None and run.best.cost <= run.bound


def _has_ended(working: Future[None], stopped: Callable[[], bool]) -> bool:
    """Wait for it, unless the run is told to stop."""
    while not (working.done() or stopped()):
        wait([working], _LOOK_EVERY)
    return working.done()


class _Raiser:
    def __init__(self, shop: Instance, method: Method, workers: int) -> None:
        self.bound, self.is_over = 0, threading.Event()
        self._shop, settings = shop, method.settings
        self._opening = _OPENING + _OPENING_AN_OPERATION * len(shop.operations)
        self._is_counted = settings.counted
        if settings.counted:
            one_island = (method.total_iterations() or 0) * method.iteration_seconds()
            self._opening += _SHARE * one_island
        else:
            self._opening = min(self._opening, _LONGEST_OPENING * (settings.time_limit or math.inf))
        # The share of one core. A worker without an island leaves it a whole one.
        self._share = 1.0 if workers > settings.islands else min(1.0, _SHARE * workers)

    def work(self) -> None:
        began, used_before, planned = time.perf_counter(), time.thread_time(), 0.0
        for step in rising_bounds(self._shop):
            self.bound, planned = step.bound, planned + step.seconds
            if self._is_counted:
                if planned > self._opening or self.is_over.is_set():
                    return
                continue
            owed = time.thread_time() - used_before + step.seconds - self._opening
            if self.is_over.wait(max(0, began + owed / self._share - time.perf_counter())):
                return
