"""Choosing where a search runs, and getting its workers, kernels and prover ready."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from ihfpso.islands.executor import Executor, LocalExecutor
from ihfpso.islands.method import Method
from ihfpso.islands.run import Run
from ihfpso.islands.search import reason_to_stop
from ihfpso.runtime.compiling import get_ready
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.executors import Where, executor_for, where_to_search
from ihfpso.runtime.signals import StopRequest
from ihfpso.solver.preparation import Preparation
from ihfpso.solver.proof import Proof, proof_for


class Launch(NamedTuple):
    """A search that is ready for its next epoch."""

    run: Run
    method: Method
    executor: Executor
    proof: Proof | None
    workers: int


@contextmanager
def launched(prepared: Preparation, address: str | None, stop: StopRequest) -> Iterator[Launch]:
    """The workers, and a Ray of our own, last until the block is left."""
    shop, resumed = prepared.searched, prepared.resumed
    # The islands depend on the workers, which are not known yet. The kernels depend on neither.
    draft = prepared.method(1)
    seconds_left = draft.expected_seconds() - (resumed.seconds if resumed else 0)
    is_over = resumed is not None and reason_to_stop(resumed, draft) is not None
    asked = 1 if is_over else prepared.request.workers
    where, workers = where_to_search(draft, asked, address, seconds_left)
    begins_on_ray = where is Where.RAY
    with ExitStack() as stack:
        if begins_on_ray:
            get_ready(draft, shop, stop)  # here once, and not on each worker of this machine
            connection = workers_for(asked, address, seconds_left)
            workers = None if stop() else stack.enter_context(connection)
            if workers is None:
                # The islands depend on the workers, so threads stand in for as many as were asked.
                workers = asked or 1
                where = Where.THREADS if workers > 1 else Where.ONE_CORE
        workers = workers or 1
        method = prepared.method(workers)
        run = prepared.first_run(method)
        proof = proof_for(shop, method, run, workers)
        if proof is not None and proof.goes_first and where is not Where.RAY:
            stop.listen()
            proof.open(stop)
        if stop() or (proof is not None and proof.ended_at_opening):
            executor: Executor = LocalExecutor(shop, method)  # it has no epoch to run
        else:
            if not begins_on_ray:
                get_ready(method, shop, stop)
            may_spare_a_core = where is Where.THREADS and asked is None
            spares_a_core = may_spare_a_core and proof is not None and proof.wants_a_core
            for_islands = workers - 1 if spares_a_core else workers
            executor = stack.enter_context(executor_for(shop, method, where, for_islands))
            executor.start(run.islands, run.shared)
        stop.listen()
        yield Launch(run, method, executor, proof, workers)
