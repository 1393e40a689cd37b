"""Worker actors that come and go.

Each asks Ray for a CPU, which is also how an autoscaler learns that nodes are wanted. One that dies
or hangs is replaced, and the others go on until the replacement has a CPU and is ready.
"""

import logging
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ray
from ray.exceptions import RayError, RayTaskError

from ihfpso.errors import RunError
from ihfpso.islands.executor import Outcome, Placement
from ihfpso.islands.method import Method
from ihfpso.runtime.actors import IslandActor, with_best
from ihfpso.runtime.faults import describe_fault
from ihfpso.shop.instance import Instance

log = logging.getLogger("ihfpso")
ATTEMPTS = 3
POLL_SECONDS = 0.05
HUNG_AFTER = 30.0
_PING_SECONDS = 2.0


@dataclass(eq=False)
class RemoteWorker:
    actor: Any
    call: Any  # what it is busy with, or None
    failed_starts: int = 0
    ready: bool = False
    called_at: float = 0.0
    islands: list[int] = field(default_factory=list)  # those of its latest call
    residents: set[int] = field(default_factory=set)  # all that it holds
    placement: Placement = field(default_factory=Placement)
    plan: Any = None  # of the best that its latest call found
    steps: int = 0  # as it last reported them


class Failure(NamedTuple):
    islands: list[int]
    cause: str
    raised: bool  # by our code or a user's, and so likely to come back


class Pool:
    def __init__(self, shop: Instance, method: Method, size: int) -> None:
        self.shop, self._method = ray.put(shop), method
        self._kind: Any = ray.remote(IslandActor).options(
            num_cpus=1, max_concurrency=2, scheduling_strategy="SPREAD"
        )
        self.workers = [self._new_worker() for _ in range(size)]
        self.placements: list[Placement] = []
        self._slowest_call = 0.0
        self.to_beat: tuple[int, ...] | None = None  # the rank and island of this epoch's best

    @property
    def ready(self) -> list[RemoteWorker]:
        return [worker for worker in self.workers if worker.ready]

    def _new_worker(self, failed_starts: int = 0) -> RemoteWorker:
        actor = self._kind.remote()
        return RemoteWorker(actor, actor.prepare.remote(self.shop, self._method), failed_starts)

    def close(self) -> None:
        for worker in self.workers:
            ray.kill(worker.actor)

    def collect(self) -> tuple[list[Outcome], list[Failure]]:
        """Wait a moment, take in the calls that have ended, and replace the workers that failed."""
        busy = {worker.call: worker for worker in self.workers if worker.call is not None}
        outcomes: list[Outcome] = []
        failures: list[Failure] = []
        for call in _ended(list(busy), sum(worker.ready for worker in busy.values())):
            worker = busy.pop(call)
            try:
                result, worker.call = ray.get(call), None
                if worker.ready:
                    result = [self._completed(outcome, worker) for outcome in result]
            except RayError as error:
                failures += self._replace(
                    worker, describe_fault(error), isinstance(error, RayTaskError)
                )
                continue
            if worker.ready:
                self._slowest_call = max(self._slowest_call, time.monotonic() - worker.called_at)
                outcomes += result
            else:
                worker.ready, worker.placement = True, result
                self.placements.append(worker.placement)
        for worker in busy.values():
            silence = time.monotonic() - worker.called_at
            overdue = silence > HUNG_AFTER + 2 * len(worker.islands) + 10 * self._slowest_call
            if worker.ready and overdue and not _is_getting_on(worker):
                failures += self._replace(worker, f"it gave no answer for {silence:.0f} s", False)
        return outcomes, failures

    def _completed(self, outcome: Outcome, worker: RemoteWorker) -> Outcome:
        """A best is fetched only if it could be the one that the coordinator takes."""
        best, island = outcome.report.best, outcome.report.island
        if best is None or (self.to_beat is not None and self.to_beat <= (*best.rank, island)):
            return with_best(outcome, None)
        plan, self.to_beat = ray.get(worker.plan, timeout=HUNG_AFTER), (*best.rank, island)
        return with_best(outcome, best._replace(plan=plan))

    def _replace(self, worker: RemoteWorker, cause: str, raised: bool) -> list[Failure]:
        ray.kill(worker.actor)
        place = self.workers.index(worker)
        if worker.ready:
            self.workers[place] = self._new_worker()
            return [Failure(worker.islands, cause, raised)]
        if worker.failed_starts + 1 < ATTEMPTS:
            self.workers[place] = self._new_worker(worker.failed_starts + 1)
            if not worker.failed_starts:
                log.warning("A worker failed to start, and is tried again: %s.", cause)
            return []
        del self.workers[place]
        if not self.workers:
            raise RunError(f"no worker could start: {cause}")
        log.warning("Going on without a worker that failed to start %d times: %s.", ATTEMPTS, cause)
        return []


def _is_getting_on(worker: RemoteWorker) -> bool:
    """Whether a worker that is long overdue is merely slow, as with a costly force rule."""
    try:
        before, worker.steps = (
            worker.steps,
            ray.get(worker.actor.steps.remote(), timeout=_PING_SECONDS),
        )
    except RayError:
        return False
    worker.called_at = time.monotonic()
    return worker.steps > before


def _ended(calls: list[Any], awaited: int) -> list[Any]:
    """Each wait goes through all calls, so it is for as many as can be expected."""
    if not calls:
        time.sleep(POLL_SECONDS)
        return []
    return list(ray.wait(calls, num_returns=max(1, awaited), timeout=POLL_SECONDS)[0])
