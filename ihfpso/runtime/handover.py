"""Searching in this process while a Ray of our own starts, and on its workers from then on."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from typing import TYPE_CHECKING

from ihfpso.errors import RunError
from ihfpso.islands.executor import Executor, Outcome, Placement
from ihfpso.islands.island import IslandState
from ihfpso.islands.messages import (
    CoordinatorState,
    EpochBudget,
    EpochReport,
    EpochRequest,
    Milestone,
)
from ihfpso.islands.method import Method
from ihfpso.runtime.connection import MOST_THREADS, own_ray, warn_of_one_process
from ihfpso.runtime.machine import usable_cores
from ihfpso.runtime.threads import ThreadExecutor
from ihfpso.shop.instance import Instance

if TYPE_CHECKING:
    from ihfpso.runtime.ray_executor import RayExecutor

log = logging.getLogger("ihfpso")
_WITHOUT_RAY = 0.5  # seconds in which many a search reaches its bound


class HandoverExecutor:
    def __init__(self, shop: Instance, method: Method, workers: int) -> None:
        self._shop, self._method, self._wanted = shop, method, workers
        # One core is left for Ray to start on.
        threads = max(1, min(workers, usable_cores() - 1, MOST_THREADS))
        self._here = ThreadExecutor(shop, method, threads if method.suits_threads else 1)
        self._now: Executor = self._here
        # Ray's processes die with the thread that started them, so it stays until the end.
        self._keeper, self._stack = ThreadPoolExecutor(1), ExitStack()
        self._starting: Future[RayExecutor] | None = None
        self._is_decided = self._is_closed = False

    @property
    def workers(self) -> int:
        return self._now.workers

    @property
    def most_workers(self) -> int:
        return max(self._here.most_workers, self._now.most_workers)

    @property
    def placements(self) -> list[Placement]:
        return self._now.placements

    def start(self, states: list[IslandState | None], shared: CoordinatorState) -> None:
        self._here.start(states, shared)
        self._states, self._began = list(states), time.monotonic()

    def advance(self, requests: list[EpochRequest], stopped: Callable[[], bool]) -> list[Outcome]:
        outcomes = self._now.advance(requests, stopped)
        if not self._is_decided:
            for report, state in outcomes:
                self._states[report.island] = state
        return outcomes

    def merge(
        self, reports: list[EpochReport], budget: EpochBudget
    ) -> tuple[CoordinatorState, list[Milestone]]:
        shared, milestones = self._now.merge(reports, budget)
        if self._is_decided or budget.progress[1] >= 1:
            return shared, milestones
        if self._starting is None and time.monotonic() - self._began > _WITHOUT_RAY:
            self._starting = self._keeper.submit(self._start_ray, list(self._states), shared)
        elif self._starting is not None and self._starting.done():
            self._hand_over(self._starting, shared)
        return shared, milestones

    def _start_ray(
        self, states: list[IslandState | None], shared: CoordinatorState
    ) -> "RayExecutor":
        self._stack.enter_context(own_ray(self._wanted))
        from ihfpso.runtime.ray_executor import RayExecutor

        there = RayExecutor(self._shop, self._method, self._wanted, all_at_once=False)
        self._stack.enter_context(closing(there))
        there.start(states, shared, given_up=lambda: self._is_closed)
        return there

    def _hand_over(self, started: "Future[RayExecutor]", shared: CoordinatorState) -> None:
        self._is_decided = True
        try:
            there = started.result()
        except RunError as error:
            warn_of_one_process(error.__cause__ or error)
            self._keeper.submit(self._stack.close)
        else:
            there.go_on_from(self._states, shared)
            self._here.close()
            self._now, self._states = there, []
            log.info("Ray is up, and its workers take over.")

    def close(self) -> None:
        self._is_closed = True
        self._here.close()
        if self._starting is not None and not self._starting.done():
            log.info("The search is over. Ray was still starting, and is being shut down.")
        with self._keeper, suppress(RunError):
            self._keeper.submit(self._stack.close).result()
