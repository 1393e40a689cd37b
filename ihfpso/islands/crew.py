"""Where islands and the coordinator live: in this process here, or on Ray in `runtime`."""

import os
import socket
import time
from collections.abc import Callable, Iterable
from typing import Any, Protocol

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.hybrid import HybridIsland, Toolkit
from ihfpso.islands.island import Island
from ihfpso.islands.messages import Bulletin, Milestone, Order, Pace, Report, State
from ihfpso.islands.paper import PaperIsland
from ihfpso.islands.settings import Settings
from ihfpso.kernels.tables import tables_of
from ihfpso.shop.instance import Instance
from ihfpso.swarm.encoding import MatrixEncoding

Outcome = tuple[Report, State]


class Crew(Protocol):
    workers: int
    placements: list[dict[str, Any]]  # where islands ran

    def start(self, states: list[State | None], bulletin: Bulletin) -> None:
        """Get ready to go on from these states, or from the beginning where one is None."""

    def advance(self, orders: list[Order], stopped: Callable[[], bool]) -> list[Outcome]:
        """Run an epoch. Counted work gives every island's outcome or none; timed work, those in."""

    def merge(self, reports: list[Report], pace: Pace) -> tuple[Bulletin, list[Milestone]]: ...

    def close(self) -> None: ...


class Worker:
    """The islands that share one core, run in turn."""

    def __init__(
        self, shop: Instance, settings: Settings, states: Iterable[tuple[int, State | None]]
    ) -> None:
        tables = tables_of(shop)
        make: Callable[[int], Island]
        if settings.is_hybrid:
            tools = Toolkit(tables, shop.horizon // shop.grain)
            make = lambda index: HybridIsland(settings, index, tools)  # noqa: E731
        else:
            encoding = MatrixEncoding(tables)
            make = lambda index: PaperIsland(settings, index, encoding)  # noqa: E731
        self.islands = []
        for index, state in states:
            self.islands.append(make(index))
            if state is not None:
                self.islands[-1].restore(state)

    def advance(self, orders: list[Order], stopped: Callable[[], bool] = bool) -> list[Outcome]:
        began = time.perf_counter()
        outcomes: list[Outcome] = []
        for island, order in zip(self.islands, orders, strict=True):
            if outcomes and (stopped() or time.perf_counter() - began > order.pace.seconds_left):
                break
            outcomes.append((island.run_epoch(order, began), island.snapshot()))
        return outcomes

    def placement(self) -> dict[str, Any]:
        islands = [island.index for island in self.islands]
        return {"islands": islands, "host": socket.gethostname(), "pid": os.getpid()}


class LocalCrew:
    workers = 1

    def __init__(self, shop: Instance, settings: Settings) -> None:
        self._shop, self._settings = shop, settings
        self.placements: list[dict[str, Any]] = []

    def start(self, states: list[State | None], bulletin: Bulletin) -> None:
        self._worker = Worker(self._shop, self._settings, enumerate(states))
        self._coordinator = Coordinator(self._settings, bulletin)
        self.placements.append(self._worker.placement())

    def advance(self, orders: list[Order], stopped: Callable[[], bool]) -> list[Outcome]:
        outcomes = self._worker.advance(orders, stopped)
        return [] if self._settings.counted and stopped() else outcomes

    def merge(self, reports: list[Report], pace: Pace) -> tuple[Bulletin, list[Milestone]]:
        return self._coordinator.merge(reports, pace)

    def close(self) -> None:
        """Nothing outlives this object."""
