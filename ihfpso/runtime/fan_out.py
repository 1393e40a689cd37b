"""Independent calls, spread over Ray tasks or made in turn in this process."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from ihfpso.runtime.faults import describe_fault

Item = TypeVar("Item")
Value = TypeVar("Value")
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


def _on_ray(
    function: Callable[[Any, Item], Value],
    calls: Sequence[tuple[Any, Item]],
    workers: int,
    stopped: Callable[[], bool],
    fresh_process: bool,
) -> Iterator[tuple[Item, Value | str]]:
    import ray

    task: Any = ray.remote(num_cpus=1, max_retries=_RETRIES, max_calls=int(fresh_process))(function)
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
        while running and not stopped():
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
