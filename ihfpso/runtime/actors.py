"""What runs on the nodes: a worker with its islands, and the coordinator."""

import threading
from typing import Any

import ray

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.crew import Outcome, Worker, placement
from ihfpso.islands.messages import Order, State
from ihfpso.islands.settings import Settings
from ihfpso.islands.warm_up import warm_up
from ihfpso.shop.instance import Instance


class IslandActor:
    """It takes two calls at once, so that `interrupt` gets through during `advance`."""

    def prepare(self, shop: Instance, settings: Settings) -> dict[str, Any]:
        warm_up(shop, settings.is_hybrid)
        self._worker, self._interrupted = Worker(shop, settings), threading.Event()
        return {**placement(), "node": ray.get_runtime_context().get_node_id()}

    def advance(self, orders: dict[int, Order], arrivals: dict[int, State | None]) -> list[Outcome]:
        """`arrivals` has the state of each island that was not here in its last epoch."""
        self._worker.keep_only(orders)
        self._worker.take_in(arrivals)
        return self._worker.advance(orders, self._interrupted.is_set)

    def interrupt(self) -> None:
        self._interrupted.set()


class CoordinatorActor(Coordinator):
    def ready(self) -> None:
        """Returns once the actor is up."""
