"""Where islands and the coordinator live: in this process here, or on Ray in `runtime`."""

import os
import socket
import time
from collections.abc import Callable, Container, Mapping
from typing import Any, Protocol

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.hybrid import HybridIsland, Toolkit
from ihfpso.islands.island import Clock, Island
from ihfpso.islands.messages import Bulletin, Milestone, Order, Pace, Report, State
from ihfpso.islands.paper import PaperIsland
from ihfpso.islands.settings import Settings
from ihfpso.kernels.tables import tables_of
from ihfpso.shop.instance import Instance
from ihfpso.swarm.encoding import MatrixEncoding

Outcome = tuple[Report, State]


class Crew(Protocol):
    most_workers: int  # at any one time

    @property
    def workers(self) -> int:
        """How many there are now."""

    @property
    def placements(self) -> list[dict[str, Any]]:
        """Where islands ran."""

    def start(self, states: list[State | None], bulletin: Bulletin) -> None:
        """Get ready to go on from these states, or from the beginning where one is None."""

    def advance(self, orders: list[Order], stopped: Callable[[], bool]) -> list[Outcome]:
        """Run an epoch. Once `stopped`, islands break off and report what they have."""

    def merge(self, reports: list[Report], pace: Pace) -> tuple[Bulletin, list[Milestone]]: ...

    def close(self) -> None: ...


def placement() -> dict[str, Any]:
    return {"host": socket.gethostname(), "pid": os.getpid()}


class Worker:
    """The islands that share one core, run in turn."""

    def __init__(self, shop: Instance, settings: Settings) -> None:
        tables = tables_of(shop)
        self._make: Callable[[int], Island]
        if settings.is_hybrid:
            tools = Toolkit(tables, shop.horizon // shop.grain)
            self._make = lambda index: HybridIsland(settings, index, tools)
        else:
            encoding = MatrixEncoding(tables)
            self._make = lambda index: PaperIsland(settings, index, encoding)
        self._islands: dict[int, Island] = {}

    def take_in(self, states: Mapping[int, State | None]) -> None:
        for index, state in states.items():
            self._islands[index] = self._make(index)
            if state is not None:
                self._islands[index].restore(state)

    def keep_only(self, islands: Container[int]) -> None:
        self._islands = {at: island for at, island in self._islands.items() if at in islands}

    def advance(self, orders: Mapping[int, Order], stopped: Callable[[], bool]) -> list[Outcome]:
        began = time.perf_counter()
        outcomes: list[Outcome] = []
        for index, order in orders.items():
            if outcomes and (stopped() or time.perf_counter() - began > order.pace.seconds_left):
                break
            island = self._islands[index]
            report = island.run_epoch(order, Clock(order.pace, began, stopped))
            outcomes.append((report, island.snapshot()))
        return outcomes


class LocalCrew:
    workers = most_workers = 1

    def __init__(self, shop: Instance, settings: Settings) -> None:
        self._shop, self._settings = shop, settings
        self.placements = [{"islands": list(range(settings.islands)), **placement()}]

    def start(self, states: list[State | None], bulletin: Bulletin) -> None:
        self._worker = Worker(self._shop, self._settings)
        self._worker.take_in(dict(enumerate(states)))
        self._coordinator = Coordinator(self._settings, bulletin)

    def advance(self, orders: list[Order], stopped: Callable[[], bool]) -> list[Outcome]:
        return self._worker.advance(dict(enumerate(orders)), stopped)

    def merge(self, reports: list[Report], pace: Pace) -> tuple[Bulletin, list[Milestone]]:
        return self._coordinator.merge(reports, pace)

    def close(self) -> None:
        """Nothing outlives this object."""
