"""Choosing where a search runs, without importing Ray where it is not needed."""

from contextlib import AbstractContextManager, closing
from enum import Enum, auto

from ihfpso.islands.executor import Executor, LocalExecutor
from ihfpso.islands.method import Method
from ihfpso.runtime.connection import MOST_THREADS, RAY_PAYS_AFTER, has_cluster
from ihfpso.runtime.handover import HandoverExecutor
from ihfpso.runtime.machine import usable_cores
from ihfpso.runtime.threads import ThreadExecutor
from ihfpso.shop.instance import Instance

_RAY_BESIDE_THREADS_AFTER = 15.0  # seconds; a shorter search would be half over at the handover


class Where(Enum):
    ONE_CORE = auto()
    THREADS = auto()
    RAY_LATER = auto()  # here, until a Ray of our own is up
    RAY = auto()


def where_to_search(
    method: Method, asked: int | None, address: str | None, seconds: float
) -> tuple[Where, int | None]:
    """And on how many workers, for `seconds` of search. None leaves that to the cluster."""
    if asked == 1:
        return Where.ONE_CORE, 1
    # Whoever names a cluster, or workers for counted work or a force rule, is measuring those.
    is_measuring = asked is not None and (method.settings.counted or not method.suits_threads)
    if is_measuring or has_cluster(address):
        return Where.RAY, asked
    workers = asked or (usable_cores() if seconds >= RAY_PAYS_AFTER else 1)
    if workers == 1:
        return Where.ONE_CORE, 1
    if seconds < RAY_PAYS_AFTER:
        return Where.THREADS, min(workers, MOST_THREADS)
    wants_ray = asked is not None and seconds >= _RAY_BESIDE_THREADS_AFTER
    if method.suits_threads and workers <= MOST_THREADS and not wants_ray:
        return Where.THREADS, workers
    return Where.RAY_LATER, workers


def executor_for(
    shop: Instance, method: Method, where: Where, workers: int, all_at_once: bool = False
) -> AbstractContextManager[Executor]:
    """For `Where.RAY`, that has to be up already."""
    if where is Where.ONE_CORE:
        return closing(LocalExecutor(shop, method))
    if where is Where.THREADS:
        return closing(ThreadExecutor(shop, method, workers))
    if where is Where.RAY_LATER:
        return closing(HandoverExecutor(shop, method, workers))
    from ihfpso.runtime.ray_executor import RayExecutor

    return closing(RayExecutor(shop, method, workers, all_at_once))
