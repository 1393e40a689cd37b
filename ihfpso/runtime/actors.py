"""What runs on the nodes: a worker with its islands, and the coordinator."""

import threading

import ray

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.executor import Outcome, Placement, Worker
from ihfpso.islands.island import IslandState
from ihfpso.islands.messages import EpochRequest
from ihfpso.islands.method import Method
from ihfpso.shop.instance import Instance


class IslandActor:
    """It takes two calls at once, so that `interrupt` and `steps` get through during `advance`."""

    def prepare(self, shop: Instance, method: Method) -> Placement:
        method.warm_up(shop)
        self._steps = 0
        self._worker, self._interrupted = Worker(shop, method), threading.Event()
        return Placement(node=ray.get_runtime_context().get_node_id())

    def advance(
        self, requests: dict[int, EpochRequest], arrivals: dict[int, IslandState | None]
    ) -> list[Outcome]:
        """`arrivals` has the state of each island that was not here in its last epoch."""
        self._worker.keep_only(requests)
        self._worker.take_in(arrivals)
        return self._worker.advance(requests, self._is_interrupted)

    def _is_interrupted(self) -> bool:
        self._steps += 1  # islands ask before every step
        return self._interrupted.is_set()

    def steps(self) -> int:
        """A count that rises as long as the islands are getting on."""
        return self._steps

    def interrupt(self) -> None:
        self._interrupted.set()


class CoordinatorActor(Coordinator):
    def ready(self) -> None:
        """Returns once the actor is up."""
