"""Which threads have the one connection to Ray that a process can hold.

Runs on the same cluster share it, and the last to end closes it. A Ray of our own is for one run:
it has only that run's CPUs, and its processes die with the thread that started them.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from ihfpso.runtime.surroundings import environment_with, rays_news_to_standard_error


class RayIsTakenError(Exception):
    """Another run in this process has a connection that cannot be shared."""


class SharedConnection:
    def __init__(self) -> None:
        self._lock = threading.Lock()  # held while connecting and while closing
        self._threads: list[int] = []
        self._address: str | None = None
        self._closing = ExitStack()

    def is_open_to_this_thread(self) -> bool:
        """Whether this thread has connected, or the program has done so by itself."""
        with self._lock:
            if self._threads:
                return threading.get_ident() in self._threads
            if sys.modules.get("ray") is None:
                return False
            import ray  # this waits for a thread of the program that is still importing it

            return bool(ray.is_initialized())

    @contextmanager
    def held(self, address: str | None, connect: Callable[[ExitStack], None]) -> Iterator[None]:
        """`address` is None for a Ray of our own. `connect` is called unless the connection is
        there already, and puts what undoes its work on the stack."""
        thread = threading.get_ident()
        with self._lock:
            if not self._threads:
                self._open(address, connect)
            elif address is None or address != self._address:
                raise RayIsTakenError("another run in this process has its one connection to Ray")
            self._threads.append(thread)
        try:
            yield
        finally:
            with self._lock:
                self._threads.remove(thread)
                if not self._threads:
                    self._closing.close()

    def _open(self, address: str | None, connect: Callable[[ExitStack], None]) -> None:
        with ExitStack() as stack:
            # Ray reads this on import.
            stack.enter_context(environment_with({"RAY_USAGE_STATS_ENABLED": "0"}))
            stack.enter_context(rays_news_to_standard_error())
            connect(stack)
            self._address, self._closing = address, stack.pop_all()
