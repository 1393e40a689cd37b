"""Islands and the coordinator as Ray actors.

The driver keeps every actor's last state. An actor that dies or hangs is replaced by one that
starts from that state and repeats the epoch, which gives the same result.
"""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.crew import Outcome, Worker
from ihfpso.islands.messages import Bulletin, Milestone, Order, Pace, Report, State
from ihfpso.islands.settings import Settings
from ihfpso.islands.warm_up import warm_up
from ihfpso.runtime.connection import describe_fault, ship_by_value
from ihfpso.shop.errors import RunError
from ihfpso.shop.instance import Instance

log = logging.getLogger("ihfpso")
_ATTEMPTS = 3
_POLL = 0.05
_STRAGGLER_GRACE = 0.3  # how long a timed epoch waits for a late worker
_DEADLINE_GRACE = 1.0
_HUNG_AFTER = 30.0
_START_PATIENCE = 900.0  # a node may first have to install packages, and compile


class IslandActor:
    def prepare(
        self, shop: Instance, settings: Settings, states: list[tuple[int, State | None]]
    ) -> dict[str, Any]:
        warm_up(shop, settings.is_hybrid)
        self._worker = Worker(shop, settings, states)
        return {**self._worker.placement(), "node": ray.get_runtime_context().get_node_id()}

    def advance(self, orders: list[Order]) -> list[Outcome]:
        return self._worker.advance(orders)


class CoordinatorActor(Coordinator):
    def ready(self) -> None:
        """Returns once the actor is up."""


@dataclass
class _Seat:
    """One worker's islands, and the call that it is busy with."""

    islands: range
    actor: Any = None
    call: Any = None
    called_at: float = 0.0
    ready: bool = False
    deaths: int = 0  # in a row
    errors: int = 0  # in all: an exception in our code or a user's will come back


class RayCrew:
    def __init__(self, shop: Instance, settings: Settings, workers: int) -> None:
        ship_by_value(settings.rule)
        self.workers = min(workers, settings.islands)
        self.placements: list[dict[str, Any]] = []
        self._shop, self._settings = ray.put(shop), settings
        self._seats = [_Seat(range(i, settings.islands, self.workers)) for i in range(self.workers)]
        self._coordinator: Any = None
        self._slowest = 0.0
        self._stopped: Callable[[], bool] = bool
        self._deadline = math.inf

    def start(self, states: list[State | None], bulletin: Bulletin) -> None:
        self._states, self._bulletin = list(states), bulletin
        for seat in self._seats:
            self._hire(seat, cpus=1)
        self._appoint_coordinator()
        greeting, notice = self._coordinator.ready.remote(), time.monotonic() + 15
        while waiting := sum(not seat.ready for seat in self._seats):
            self._collect()
            if time.monotonic() > notice:
                log.warning("Waiting for %d workers to get a CPU, install or compile.", waiting)
                notice += 30
        ray.wait([greeting], timeout=_HUNG_AFTER)

    def close(self) -> None:
        for actor in (self._coordinator, *(seat.actor for seat in self._seats)):
            if actor is not None:
                ray.kill(actor)

    def _hire(self, seat: _Seat, cpus: int) -> None:
        actor: Any = ray.remote(IslandActor)
        seat.actor = actor.options(num_cpus=cpus, scheduling_strategy="SPREAD").remote()
        states = [(island, self._states[island]) for island in seat.islands]
        seat.call = seat.actor.prepare.remote(self._shop, self._settings, states)
        seat.called_at, seat.ready = time.monotonic(), False

    def _appoint_coordinator(self) -> None:
        actor: Any = ray.remote(CoordinatorActor)
        self._coordinator = actor.options(num_cpus=0).remote(self._settings, self._bulletin)

    def _replace(self, seat: _Seat, cause: str, raised: bool = False) -> None:
        seat.errors, seat.deaths = seat.errors + raised, seat.deaths + (not raised)
        name = f"island {', '.join(map(str, seat.islands))}"
        if max(seat.errors, seat.deaths) >= _ATTEMPTS:
            raise RunError(f"{name} failed {_ATTEMPTS} times: {cause}")
        log.warning("Restarting %s: %s.", name, cause)
        ray.kill(seat.actor)
        # It asks for no CPU, since its own may have gone with its node.
        self._hire(seat, cpus=0)

    def _collect(self) -> list[tuple[_Seat, list[Outcome]]]:
        """Wait a moment, take in the calls that have ended, and replace the workers that failed."""
        busy = {seat.call: seat for seat in self._seats if seat.call is not None}
        if ray.wait(list(busy), timeout=_POLL)[0]:
            ended = ray.wait(list(busy), num_returns=len(busy), timeout=0)[0]
        else:
            ended = []
        finished, now = [], time.monotonic()
        for call in ended:
            seat = busy.pop(call)
            try:
                result, seat.call = ray.get(call), None
            except RayError as error:
                if not self._stopped():
                    self._replace(seat, describe_fault(error), isinstance(error, RayTaskError))
                continue
            if seat.ready:
                self._slowest, seat.deaths = max(self._slowest, now - seat.called_at), 0
                finished.append((seat, result))
            else:
                self.placements.append(result)
                seat.ready = True
        for seat in busy.values():
            hung_after = _HUNG_AFTER + 2 * len(seat.islands) + 10 * self._slowest
            if now - seat.called_at > (hung_after if seat.ready else _START_PATIENCE):
                self._replace(seat, f"it gave no answer for {now - seat.called_at:.0f} s")
        return finished

    def advance(self, orders: list[Order], stopped: Callable[[], bool]) -> list[Outcome]:
        pace, began = orders[0].pace, time.monotonic()
        self._stopped, self._deadline = stopped, began + pace.seconds_left + _DEADLINE_GRACE
        timed, turns = pace.seconds is not None, len(self._seats[0].islands)
        enough = began + (pace.seconds or math.inf) * turns + _STRAGGLER_GRACE
        enough = self._deadline if enough > began + pace.seconds_left else enough
        owing, outcomes = list(self._seats), []
        first_pass = True
        while owing and not stopped() and time.monotonic() < self._deadline:
            for seat in owing:
                if seat.ready and seat.call is None and (first_pass or not timed):
                    seat.call = seat.actor.advance.remote([orders[i] for i in seat.islands])
                    seat.called_at = time.monotonic()
            first_pass = False
            for seat, results in self._collect():
                owing.remove(seat)
                outcomes += results
            if timed:
                awaited = any(
                    seat.ready and seat.call and seat.called_at >= began for seat in owing
                )
                if not awaited or time.monotonic() > enough:
                    break
        if owing and not timed and stopped():
            return []
        for report, state in outcomes:
            self._states[report.island] = state
        return sorted(outcomes, key=lambda outcome: outcome[0].island)

    def merge(self, reports: list[Report], pace: Pace) -> tuple[Bulletin, list[Milestone]]:
        for _ in range(_ATTEMPTS):
            call = self._coordinator.merge.remote(reports, pace)
            cause, limit = "it gave no answer", time.monotonic() + _HUNG_AFTER
            while time.monotonic() < limit:
                if ray.wait([call], timeout=_POLL)[0]:
                    try:
                        self._bulletin, milestones = ray.get(call)
                    except RayError as error:
                        cause = describe_fault(error)
                        break
                    return self._bulletin, milestones
                if self._stopped() or time.monotonic() > self._deadline:
                    # The run is over, and its last reports must not be lost to a missing actor.
                    return Coordinator(self._settings, self._bulletin).merge(reports, pace)
            log.warning("Restarting the coordinator: %s.", cause)
            ray.kill(self._coordinator)
            self._appoint_coordinator()
        raise RunError(f"the coordinator failed {_ATTEMPTS} times: {cause}")
