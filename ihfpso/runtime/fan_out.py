"""Independent calls, spread over Ray tasks or made in turn in this process."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from ihfpso.errors import RunError
from ihfpso.runtime.cluster import NODE_PATIENCE
from ihfpso.runtime.connection import MOST_THREADS, RAY_PAYS_AFTER, has_cluster, workers_for
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.machine import usable_cores

Item = TypeVar("Item")
Value = TypeVar("Value")
log = logging.getLogger("ihfpso")
_NOTICE_EVERY = 60.0
_RETRIES = 3  # after a lost worker; a call that raises is not repeated


def fan_out(
    function: Callable[[Any, Item], Value],
    calls: Sequence[tuple[Any, Item]],
    workers: int | None,
    stopped: Callable[[], bool] = bool,
    fresh_process: bool = False,
) -> Iterator[tuple[Item, Value | str]]:
    """Yield each call's item with its value, or with the cause of its failure, as they arrive.

    A call is (shared, item). Each distinct `shared` is sent to a node once.
    """
    if workers is not None:
        yield from _on_ray(function, calls, workers, stopped, fresh_process)
        return
    for shared, item in calls:
        if stopped():
            return
        try:
            value: Value | str = function(shared, item)
        except Exception as error:
            value = describe_fault(error)
        yield item, value


Spread = Callable[[Callable[[Any, Any], Any], Sequence[tuple[Any, Any]]], Iterator[tuple[Any, Any]]]


@contextmanager
def spreading(workers: int | None, address: str | None, seconds: float) -> Iterator[Spread]:
    """A `fan_out` for searches of about `seconds` in all. Their kernels run side by side in
    threads, so Ray is only for a cluster, or for more cores than threads can use."""
    cores = workers or usable_cores()
    if has_cluster(address) or (
        cores > MOST_THREADS and (workers or seconds > RAY_PAYS_AFTER * MOST_THREADS)
    ):
        with workers_for(workers, address, seconds) as connected:
            yield partial(fan_out, workers=connected)
        return
    threads = ThreadPoolExecutor(min(cores, MOST_THREADS))

    def in_threads(
        function: Callable[[Any, Item], Value], calls: Sequence[tuple[Any, Item]]
    ) -> Iterator[tuple[Item, Value | str]]:
        return threads.map(lambda call: next(fan_out(function, [call], None)), calls)

    try:
        yield in_threads
    finally:
        threads.shutdown(cancel_futures=True)


def _on_ray(
    function: Callable[[Any, Item], Value],
    calls: Sequence[tuple[Any, Item]],
    workers: int,
    stopped: Callable[[], bool],
    fresh_process: bool,
) -> Iterator[tuple[Item, Value | str]]:
    import ray

    task: Any = ray.remote(num_cpus=1, max_retries=_RETRIES, max_calls=1 if fresh_process else 0)(
        function
    )
    task = task.options(scheduling_strategy="SPREAD")
    stored = {key: ray.put(shared) for key, shared in {id(s): s for s, _ in calls}.items()}
    waiting = list(reversed(calls))
    running: dict[Any, Item] = {}

    # Where Ray's own CPU count holds us to `workers`, a queued task spares each the wait for us.
    in_flight = 2 * workers if ray.cluster_resources().get("CPU", 0) <= workers else workers

    def top_up() -> None:
        while waiting and len(running) < in_flight:
            shared, item = waiting.pop()
            running[task.remote(stored[id(shared)], item)] = item

    try:
        top_up()
        staffed_at = noticed_at = time.monotonic()
        while running and not stopped():
            if time.monotonic() - noticed_at > _NOTICE_EVERY:
                noticed_at, cpus = time.monotonic(), int(ray.cluster_resources().get("CPU", 0))
                staffed_at = noticed_at if cpus else staffed_at
                if noticed_at - staffed_at > NODE_PATIENCE:
                    raise RunError(f"the cluster gave no worker for {NODE_PATIENCE:.0f} s")
                if cpus < workers:
                    log.warning("The cluster has given %d of %d workers.", cpus, workers)
            for call in ray.wait(list(running), timeout=0.1)[0]:
                try:
                    value = ray.get(call)
                except ray.exceptions.RayError as error:
                    value = describe_fault(error)
                item = running.pop(call)
                top_up()
                if not (stopped() and isinstance(value, str)):
                    yield item, value
    finally:
        for call in running:
            ray.cancel(call, force=True)
