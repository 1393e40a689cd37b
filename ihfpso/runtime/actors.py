"""What runs on the nodes: a worker with its islands, and the coordinator."""

import threading
from typing import Any

import ray

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.executor import Outcome, Worker, placement
from ihfpso.islands.island import IslandState
from ihfpso.islands.messages import EpochRequest
from ihfpso.islands.method import Method
from ihfpso.shop.instance import Instance


class IslandActor:
    """It takes two calls at once, so that `interrupt` gets through during `advance`."""

    def prepare(self, shop: Instance, method: Method) -> dict[str, Any]:
        method.warm_up(shop)
        self._worker, self._interrupted = Worker(shop, method), threading.Event()
        return {**placement(), "node": ray.get_runtime_context().get_node_id()}

    def advance(
        self, requests: dict[int, EpochRequest], arrivals: dict[int, IslandState | None]
    ) -> list[Outcome]:
        """`arrivals` has the state of each island that was not here in its last epoch."""
        self._worker.keep_only(requests)
        self._worker.take_in(arrivals)
        return self._worker.advance(requests, self._interrupted.is_set)

    def interrupt(self) -> None:
        self._interrupted.set()


class CoordinatorActor(Coordinator):
    def ready(self) -> None:
        """Returns once the actor is up."""
