"""Islands and the coordinator on Ray.

From the driver's ledger, any worker can run any island's next epoch, or repeat one that was lost,
with the same result.
"""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ray
from ray.exceptions import RayError

from ihfpso.errors import RunError
from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.executor import Outcome, Placement
from ihfpso.islands.island import IslandState
from ihfpso.islands.messages import (
    CoordinatorState,
    EpochBudget,
    EpochReport,
    EpochRequest,
    Milestone,
)
from ihfpso.islands.method import Method
from ihfpso.runtime.actors import CoordinatorActor, Order
from ihfpso.runtime.cluster import NODE_PATIENCE, free_cpus
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.homes import rehoused
from ihfpso.runtime.ledger import Ledger
from ihfpso.runtime.pool import ATTEMPTS, HUNG_AFTER, POLL_SECONDS, Failure, Pool, RemoteWorker
from ihfpso.runtime.shipping import ship_by_value
from ihfpso.shop.instance import Instance
from ihfpso.stopping import never

log = logging.getLogger("ihfpso")
_STRAGGLER_GRACE = 0.3  # how long a timed epoch waits for a late worker
_DEADLINE_GRACE = 1.0
_INTERRUPT_GRACE = 1.0  # for islands to hand in their best; `ray job stop` allows 3 s in all
_START_GRACE = 10.0  # for workers that have a CPU, once the first is ready
_NOTICE_EVERY, _REMINDER_EVERY = 30.0, 300.0  # with no worker, and with too few


class RayExecutor:
    def __init__(self, shop: Instance, method: Method, workers: int, all_at_once: bool) -> None:
        """With `all_at_once`, as for a timing, the search waits until every worker is there."""
        ship_by_value(method.settings.rule)
        self._shop, self._method, self._all_at_once = shop, method, all_at_once
        self._wanted = min(workers, method.settings.islands)
        self.most_workers = 0
        self._pool: Pool
        self._coordinator: Any = None
        self._merges_here = False
        self._homes: dict[RemoteWorker, list[int]] = {}  # where each island is to run
        self._alive_at: dict[int, RemoteWorker] = {}  # and where it last did
        self._deaths: Counter[int] = Counter()  # in a row, by island
        self._errors: Counter[int] = Counter()  # in all
        self._stopped: Callable[[], bool] = bool
        self._deadline = math.inf
        self._staffed_at = self._noticed_at = time.monotonic()

    @property
    def workers(self) -> int:
        return max(1, len(self._pool.ready))

    @property
    def placements(self) -> list[Placement]:
        return self._pool.placements

    def start(
        self,
        states: list[IslandState | None],
        shared: CoordinatorState,
        given_up: Callable[[], bool] = never,
    ) -> None:
        self._ledger, self._shared = Ledger(self._method, states), shared
        expected = self._wanted if self._all_at_once else max(1, free_cpus())
        self._pool = Pool(self._shop, self._method, self._wanted)
        self._appoint_coordinator()
        greeting, enough = self._coordinator.ready.remote(), time.monotonic() + NODE_PATIENCE
        while len(self._pool.ready) < min(expected, len(self._pool.workers)):
            if given_up():
                return
            self._collect()
            if self._pool.ready and not self._all_at_once:
                enough = min(enough, time.monotonic() + _START_GRACE)
            if self._pool.ready and time.monotonic() > enough:
                break
        if len(self._pool.ready) < len(self._pool.workers):
            if self._all_at_once:
                raise RunError(f"only {self.workers} of {self._wanted} workers came")
            log.info(
                "Starting on %d of %d workers; the rest join as they come.",
                self.workers,
                self._wanted,
            )
        ray.wait([greeting], timeout=HUNG_AFTER)

    def go_on_from(self, states: list[IslandState | None], shared: CoordinatorState) -> None:
        """Before the first epoch, where the search has moved on since `start`."""
        self._ledger, self._shared = Ledger(self._method, states), shared
        self._coordinator.go_on_from.remote(shared)

    def close(self) -> None:
        if self._coordinator is None:
            return
        ray.kill(self._coordinator)
        self._pool.close()
        if self._homes and self.most_workers < self._wanted:
            log.warning(
                "Warning: the cluster gave only %d of %d workers before the run ended. "
                "It may be at its limit.",
                self.most_workers,
                self._wanted,
            )

    def _appoint_coordinator(self) -> None:
        actor: Any = ray.remote(CoordinatorActor)
        self._coordinator = actor.options(num_cpus=0).remote(
            self._pool.shop, self._method, self._shared
        )

    def _collect(self) -> tuple[list[Outcome], list[int]]:
        """What has come in, and the islands whose epoch was lost."""
        outcomes, failures = self._pool.collect()
        for outcome in outcomes:
            self._ledger.note(outcome, self._requests[outcome.report.island])
            self._deaths[outcome.report.island] = 0
        for failure in failures if not self._stopped() else ():
            self._note_failure(failure)
        self.most_workers = max(self.most_workers, len(self._pool.ready))
        self._watch_staffing()
        return outcomes, [island for failure in failures for island in failure.islands]

    def _note_failure(self, failure: Failure) -> None:
        tally = self._errors if failure.raised else self._deaths
        tally.update(failure.islands)
        name = f"island {', '.join(map(str, failure.islands))}"
        if any(tally[island] >= ATTEMPTS for island in failure.islands):
            raise RunError(f"{name} failed {ATTEMPTS} times: {failure.cause}")
        log.warning("Restarting %s: %s.", name, failure.cause)

    def _watch_staffing(self) -> None:
        now = time.monotonic()
        if self._pool.ready:
            self._staffed_at = now
            if self.workers < len(self._pool.workers) and now - self._noticed_at > _REMINDER_EVERY:
                log.warning("The cluster has given %d of %d workers.", self.workers, self._wanted)
                self._noticed_at = now
        elif now - self._staffed_at > NODE_PATIENCE:
            raise RunError(f"the cluster gave no worker for {NODE_PATIENCE:.0f} s")
        elif now - self._noticed_at > _NOTICE_EVERY:
            log.warning("Waiting for a worker to get a CPU, install or compile.")
            self._noticed_at = now

    def _hand_out(self, due: dict[int, EpochRequest]) -> list[int]:
        """Give each idle worker its share of the islands. Returns those that were handed out."""
        ready, handed = self._pool.ready, list[int]()
        if ready and ready != list(self._homes):
            self._homes = rehoused(self._method.settings.islands, ready, self._homes)
        under_way = {island for worker in ready if worker.call for island in worker.islands}
        for worker in ready if due else ():
            islands = [i for i in self._homes[worker] if i in due and i not in under_way]
            if islands and worker.call is None:
                self._call(worker, {island: due[island] for island in islands})
                handed += islands
        return handed

    def _call(self, worker: RemoteWorker, requests: dict[int, EpochRequest]) -> None:
        own = {island: (request.migrant, request.walk) for island, request in requests.items()}
        arrivals = {
            island: self._ledger.arrival(island)
            for island in requests
            if island not in worker.residents or self._alive_at[island] is not worker
        }
        residents = [i for i in self._homes[worker] if i in requests or i in worker.residents]
        order = Order(own, arrivals, residents, self._wants_states)
        worker.call, worker.plan = worker.actor.advance.remote(self._common, order)
        worker.islands, worker.residents = list(requests), set(residents)
        worker.called_at = time.monotonic()
        self._alive_at |= dict.fromkeys(requests, worker)
        if arrivals:
            worker.placement.islands = sorted({*worker.placement.islands, *requests})

    def advance(self, requests: list[EpochRequest], stopped: Callable[[], bool]) -> list[Outcome]:
        budget, began = requests[0].budget, time.monotonic()
        self._stopped, self._deadline = stopped, began + budget.seconds_left + _DEADLINE_GRACE
        self._requests, self._pool.to_beat = requests, None
        self._wants_states = self._ledger.begin_epoch(budget)
        # It goes to each node once, however many workers are there.
        self._common = ray.put(replace(requests[0], migrant=None, walk=None))
        if budget.seconds is None:
            outcomes = self._counted_epoch(requests)
        else:
            enough = budget.seconds * math.ceil(len(requests) / self.workers) + _STRAGGLER_GRACE
            last = enough > budget.seconds_left
            outcomes = self._timed_epoch(requests, self._deadline if last else began + enough)
        if stopped():
            outcomes += self._interrupt()
        return sorted(outcomes, key=lambda outcome: outcome.report.island)

    def _counted_epoch(self, requests: list[EpochRequest]) -> list[Outcome]:
        """Every island does its work, wherever and however often that takes."""
        due, outcomes = dict(enumerate(requests)), list[Outcome]()
        while len(outcomes) < len(requests) and not self._stopped():
            if time.monotonic() > self._deadline:
                break
            for island in self._hand_out(due):
                del due[island]
            arrived, lost = self._collect()
            outcomes += arrived
            due |= {island: requests[island] for island in lost}
            if not due and not any(worker.call for worker in self._pool.ready):
                break  # a time limit cut the epoch short
        return outcomes

    def _timed_epoch(self, requests: list[EpochRequest], until: float) -> list[Outcome]:
        """Islands that are late hand in their work with a later epoch."""
        awaited, outcomes = set(self._hand_out(dict(enumerate(requests)))), list[Outcome]()
        while True:
            outcomes += self._collect()[0]
            busy = [worker for worker in self._pool.ready if worker.call]
            in_time = time.monotonic() < until and not self._stopped()
            if not in_time or not any(awaited.intersection(worker.islands) for worker in busy):
                return outcomes

    def _interrupt(self) -> list[Outcome]:
        busy = [worker for worker in self._pool.ready if worker.call]
        for worker in busy:
            worker.actor.interrupt.remote()
        outcomes, until = list[Outcome](), time.monotonic() + _INTERRUPT_GRACE
        while time.monotonic() < until and any(worker.call for worker in self._pool.ready):
            outcomes += self._collect()[0]
        return outcomes

    def merge(
        self, reports: list[EpochReport], budget: EpochBudget
    ) -> tuple[CoordinatorState, list[Milestone]]:
        for _ in range(0 if self._merges_here else ATTEMPTS):
            call = self._coordinator.merge.remote(reports, budget)
            cause, limit = "it gave no answer", time.monotonic() + HUNG_AFTER
            while time.monotonic() < limit:
                if ray.wait([call], timeout=POLL_SECONDS)[0]:
                    try:
                        self._shared, milestones = ray.get(call)
                    except RayError as error:
                        cause = describe_fault(error)
                        break
                    return self._shared, milestones
                if self._stopped() or time.monotonic() > self._deadline:
                    # The run is over, and its last reports must not be lost to a missing actor.
                    return self._merge_here(reports, budget)
            log.warning("Restarting the coordinator: %s.", cause)
            ray.kill(self._coordinator)
            self._appoint_coordinator()
        if not self._merges_here:
            log.warning("The coordinator failed %d times; this process takes over.", ATTEMPTS)
            self._merges_here = True
        return self._merge_here(reports, budget)

    def _merge_here(
        self, reports: list[EpochReport], budget: EpochBudget
    ) -> tuple[CoordinatorState, list[Milestone]]:
        coordinator = Coordinator(self._shop, self._method, self._shared)
        self._shared, milestones = coordinator.merge(reports, budget)
        return self._shared, milestones
