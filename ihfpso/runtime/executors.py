"""Choosing an executor, without importing Ray where it is not needed."""

from contextlib import AbstractContextManager, closing

from ihfpso.islands.executor import Executor, LocalExecutor
from ihfpso.islands.method import Method
from ihfpso.runtime.threads import ThreadExecutor
from ihfpso.shop.instance import Instance


def executor_for(
    shop: Instance,
    method: Method,
    workers: int | None,
    all_at_once: bool = False,
    threads: int | None = None,
) -> AbstractContextManager[Executor]:
    """In this process, on its `threads`, or on `workers` actors of a Ray that is already up."""
    if threads is not None:
        return closing(ThreadExecutor(shop, method, threads))
    if workers is None:
        return closing(LocalExecutor(shop, method))
    from ihfpso.runtime.ray_executor import RayExecutor

    return closing(RayExecutor(shop, method, workers, all_at_once))
