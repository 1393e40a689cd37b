"""Getting a method's kernels ready. Where they have to be compiled, a second core helps.

Numba compiles on one thread, so the help is a process. It takes the last and longest step, and
leaves its kernels in the cache.
"""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from ihfpso.islands.method import Method
from ihfpso.kernels.jit import told_of_compiling
from ihfpso.runtime.machine import usable_cores
from ihfpso.shop.instance import Instance
from ihfpso.stopping import never

log = logging.getLogger("ihfpso")
_POLL_SECONDS = 0.05


def get_ready(method: Method, shop: Instance, stopped: Callable[[], bool] = never) -> None:
    helper: subprocess.Popen[bytes] | None = None
    is_compiling = is_last = False
    with ExitStack() as stack:

        def begin_compiling() -> None:
            nonlocal helper, is_compiling
            if not is_compiling:
                is_compiling = True
                log.warning("Compiling the search for this kind of shop. That happens once.")
                # A user's own rule may not be importable there.
                if usable_cores() > 1 and method.settings.rule is None and not is_last:
                    with suppress(OSError):  # without the help, it only takes longer
                        helper = stack.enter_context(_second_process(method, shop))

        stack.enter_context(told_of_compiling(begin_compiling))
        steps = method.warm_up_steps(shop)
        for number, step in enumerate(steps, 1):
            is_last = number == len(steps)
            while is_last and helper is not None and helper.poll() is None and not stopped():
                time.sleep(_POLL_SECONDS)
            if stopped():
                return
            step()
            if is_compiling:
                log.info("Compiled %d of %d parts.", number, len(steps))


@contextmanager
def _second_process(method: Method, shop: Instance) -> Iterator["subprocess.Popen[bytes]"]:
    with tempfile.TemporaryFile() as task:
        pickle.dump((method, shop), task)
        task.seek(0)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=task,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def _help_out() -> None:
    method, shop = pickle.load(sys.stdin.buffer)
    method.warm_up_steps(shop)[-1]()


if __name__ == "__main__":
    _help_out()
