"""Islands on threads of this process. Kernels let go of Python's lock, so they run side by side."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ihfpso.islands.coordinator import Coordinator
from ihfpso.islands.executor import LocalExecutor, Outcome, Placement, Worker
from ihfpso.islands.island import IslandState
from ihfpso.islands.messages import CoordinatorState, EpochRequest
from ihfpso.islands.method import Method
from ihfpso.shop.instance import Instance


class ThreadExecutor(LocalExecutor):
    def __init__(self, shop: Instance, method: Method, threads: int) -> None:
        super().__init__(shop, method)
        islands = range(method.settings.islands)
        self.workers = self.most_workers = count = min(threads, len(islands))
        self.placements = [Placement(list(islands[at::count])) for at in range(count)]
        self._pool, self._closed = ThreadPoolExecutor(count), False

    def start(self, states: list[IslandState | None], shared: CoordinatorState) -> None:
        def prepared(placement: Placement) -> Worker:
            worker = Worker(self._shop, self._method)
            worker.take_in({island: states[island] for island in placement.islands})
            return worker

        self._workers = list(self._pool.map(prepared, self.placements))
        self._coordinator = Coordinator(self._shop, self._method, shared)

    def advance(self, requests: list[EpochRequest], stopped: Callable[[], bool]) -> list[Outcome]:
        def share(worker: Worker, placement: Placement) -> list[Outcome]:
            own = {island: requests[island] for island in placement.islands}
            return worker.advance(own, lambda: self._closed or stopped())

        shares = self._pool.map(share, self._workers, self.placements)
        outcomes = [outcome for outcomes in shares for outcome in outcomes]
        return sorted(outcomes, key=lambda outcome: outcome.report.island)

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown()
