"""Where islands and the coordinator live: in this process here, or on Ray in `runtime`."""

import math
import os
import socket
import time
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.island import Clock, Island, IslandState
from ihfpso.islands.messages import (
    CoordinatorState,
    EpochBudget,
    EpochReport,
    EpochRequest,
    Milestone,
)
from ihfpso.islands.method import Method
from ihfpso.shop.instance import Instance


class Outcome(NamedTuple):
    report: EpochReport
    state: IslandState | None  # None where it stays with its worker for now


class Arrival(NamedTuple):
    """An island on its way to a worker."""

    state: IslandState | None  # None for its beginning
    since: tuple[EpochRequest, ...] = ()  # the epochs that it has run from there


@dataclass
class Placement:
    """Where a worker ran, and the islands that it had."""

    islands: list[int] = field(default_factory=list)
    host: str = field(default_factory=socket.gethostname)
    pid: int = field(default_factory=os.getpid)
    node: str = ""  # Ray's name for the machine


class Executor(Protocol):
    @property
    def most_workers(self) -> int:
        """At any one time."""

    @property
    def workers(self) -> int:
        """How many there are now."""

    @property
    def placements(self) -> list[Placement]:
        """Where islands ran."""

    def start(self, states: list[IslandState | None], shared: CoordinatorState) -> None:
        """Get ready to go on from these states, or from the beginning where one is None."""

    def advance(self, requests: list[EpochRequest], stopped: Callable[[], bool]) -> list[Outcome]:
        """Run an epoch. Once `stopped`, islands break off and report what they have."""

    def merge(
        self, reports: list[EpochReport], budget: EpochBudget
    ) -> tuple[CoordinatorState, list[Milestone]]: ...

    def close(self) -> None: ...


class Worker:
    """The islands that share one core, run in turn."""

    def __init__(self, shop: Instance, method: Method) -> None:
        self._make = method.islands_for(shop)
        self._islands: dict[int, Island[Any]] = {}

    def take_in(self, states: Mapping[int, IslandState | None]) -> None:
        for index, state in states.items():
            self._islands[index] = self._make(index, state)

    def catch_up(
        self, index: int, since: Iterable[EpochRequest], stopped: Callable[[], bool]
    ) -> None:
        for request in since:
            unhurried = replace(request.budget, seconds_left=math.inf)
            self._islands[index].run_epoch(request, Clock(unhurried, time.perf_counter(), stopped))

    def keep_only(self, islands: Container[int]) -> None:
        self._islands = {at: island for at, island in self._islands.items() if at in islands}

    def advance(
        self, requests: Mapping[int, EpochRequest], stopped: Callable[[], bool], states: bool = True
    ) -> list[Outcome]:
        began = time.perf_counter()
        outcomes: list[Outcome] = []
        for index, request in requests.items():
            if outcomes and (
                stopped() or time.perf_counter() - began > request.budget.seconds_left
            ):
                break
            island = self._islands[index]
            report = island.run_epoch(request, Clock(request.budget, began, stopped))
            outcomes.append(Outcome(report, island.snapshot() if states else None))
        return outcomes


class LocalExecutor:
    workers = most_workers = 1

    def __init__(self, shop: Instance, method: Method) -> None:
        self._shop, self._method = shop, method
        self.placements = [Placement(list(range(method.settings.islands)))]

    def start(self, states: list[IslandState | None], shared: CoordinatorState) -> None:
        self._worker = Worker(self._shop, self._method)
        self._worker.take_in(dict(enumerate(states)))
        self._coordinator = Coordinator(self._shop, self._method, shared)

    def advance(self, requests: list[EpochRequest], stopped: Callable[[], bool]) -> list[Outcome]:
        return self._worker.advance(dict(enumerate(requests)), stopped)

    def merge(
        self, reports: list[EpochReport], budget: EpochBudget
    ) -> tuple[CoordinatorState, list[Milestone]]:
        return self._coordinator.merge(reports, budget)

    def close(self) -> None:
        """Nothing outlives this object."""
