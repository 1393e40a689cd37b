"""Choosing where work runs: in this process, on a Ray of our own, or on a cluster."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from ihfpso.errors import InputError, RunError, counted
from ihfpso.io.uris import without_credentials
from ihfpso.runtime.cluster import join, workers_on_offer
from ihfpso.runtime.embedded import UnfamiliarRayError, start_embedded
from ihfpso.runtime.machine import usable_cores
from ihfpso.runtime.sharing import RayIsTakenError, SharedConnection

log = logging.getLogger("ihfpso")
RAY_PAYS_AFTER = 8.0  # seconds of search; a shorter run is over before Ray has repaid its start
MOST_THREADS = 8  # beyond that, islands would queue for Python's lock between their kernels
_connection = SharedConnection()


def _address(given: str | None) -> str | None:
    address = given or os.environ.get("RAY_ADDRESS")
    return None if address in ("", "local") else address


def has_cluster(address: str | None) -> bool:
    return _address(address) is not None or _connection.is_open_to_this_thread()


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
    elif _connection.is_open_to_this_thread():
        yield workers_on_offer(workers)
    elif (cluster := _address(address)) is not None:
        with _joined(cluster):
            yield workers_on_offer(workers)
    else:
        with ExitStack() as stack:
            try:
                stack.enter_context(own_ray(workers or 1))
            except RunError as error:
                is_no_fault = isinstance(error.__cause__, UnfamiliarRayError | RayIsTakenError)
                if always_ray or (asked and not is_no_fault):
                    raise
                warn_of_one_process(error.__cause__)
                workers = None
            yield workers


def _join(cluster: str, closing: ExitStack) -> None:
    import ray

    closing.callback(ray.shutdown)
    join(cluster)


@contextmanager
def _joined(cluster: str) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(_connection.held(cluster, partial(_join, cluster)))
        except RayIsTakenError as error:
            shown = without_credentials(cluster)
            raise InputError(f"cannot join a Ray cluster at {shown}: {error}") from None
        yield


def _start(workers: int, closing: ExitStack) -> None:
    if workers > usable_cores():
        log.warning("%d workers will share %d cores.", workers, usable_cores())
    log.info("Starting Ray with %s.", counted(workers, "worker"))
    start_embedded(workers, closing)


@contextmanager
def own_ray(workers: int) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(_connection.held(None, partial(_start, workers)))
        except Exception as error:
            cause = _in_brief(error)
            raise RunError(f"Ray did not start (--workers 1 needs none): {cause}") from error
        yield


def _in_brief(cause: object) -> str:
    return " ".join(str(cause).split())[:300]
