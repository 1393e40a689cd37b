"""What the benchmarks share. Run each alone on an idle machine."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ihfpso.runtime.connection import workers_for


def fastest(call: Callable[[], object], repeats: int = 5) -> float:
    """The least time that a call takes, after one call to warm it up."""
    call()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


@contextmanager
def shared_ray(workers: int) -> Iterator[None]:
    """One embedded Ray for all the solves inside, which spares each its own start."""
    with workers_for(workers, None, seconds=0):
        yield
