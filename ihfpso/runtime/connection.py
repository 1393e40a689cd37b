"""Choosing where work runs: in this process, on a Ray of our own, or on a cluster."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from unittest import mock

from ihfpso.errors import RunError, counted
from ihfpso.runtime.cluster import join, workers_on_offer
from ihfpso.runtime.embedded import UnfamiliarRayError, start_embedded
from ihfpso.runtime.machine import usable_cores

log = logging.getLogger("ihfpso")
RAY_PAYS_AFTER = 8.0  # seconds of search; a shorter run is over before Ray has repaid its start
MOST_THREADS = 8  # beyond that, islands would queue for Python's lock between their kernels


def _connected() -> bool:
    ray = sys.modules.get("ray")
    return ray is not None and bool(ray.is_initialized())


def _address(given: str | None) -> str | None:
    address = given or os.environ.get("RAY_ADDRESS")
    return None if address in ("", "local") else address


def has_cluster(address: str | None) -> bool:
    return _address(address) is not None or _connected()


def warn_of_one_process(cause: object) -> None:
    log.warning("Warning: searching in one process, since Ray did not start: %s.", _in_brief(cause))


@contextmanager
def workers_for(
    workers: int | None, address: str | None, seconds: float, always_ray: bool = False
) -> Iterator[int | None]:
    """Connect as asked, for work of about `seconds` on one core. Gives the number of Ray workers,
    or None to stay in this process."""
    asked = workers is not None
    if not asked and not has_cluster(address):
        workers = usable_cores() if seconds >= RAY_PAYS_AFTER else 1
    if workers == 1 and not always_ray:
        yield None
    elif _connected():
        yield workers_on_offer(workers)
    elif (cluster := _address(address)) is not None:
        with _our_connection() as stack:
            import ray

            stack.callback(ray.shutdown)
            join(cluster)
            yield workers_on_offer(workers)
    else:
        with ExitStack() as stack:
            try:
                stack.enter_context(own_ray(workers or 1))
            except RunError as error:
                is_unfamiliar = isinstance(error.__cause__, UnfamiliarRayError)
                if always_ray or (asked and not is_unfamiliar):
                    raise
                warn_of_one_process(error.__cause__)
                workers = None
            yield workers


def _our_connection() -> ExitStack:
    stack = ExitStack()
    # Ray reads this on import. The caller gets its own environment back afterwards.
    stack.enter_context(mock.patch.dict(os.environ, RAY_USAGE_STATS_ENABLED="0"))
    # Ray prints its news, such as a node's death, on standard output, which is for results.
    stack.enter_context(redirect_stdout(sys.stderr))
    return stack


@contextmanager
def own_ray(workers: int) -> Iterator[None]:
    if workers > usable_cores():
        log.warning("%d workers will share %d cores.", workers, usable_cores())
    log.info("Starting Ray with %s.", counted(workers, "worker"))
    with _our_connection() as stack:
        try:
            start_embedded(workers, stack)
        except Exception as error:
            cause = _in_brief(error)
            raise RunError(f"Ray did not start (--workers 1 needs none): {cause}") from error
        yield


def _in_brief(cause: object) -> str:
    return " ".join(str(cause).split())[:300]
