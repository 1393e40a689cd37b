"""One piece of long work, in a thread of its own, so that the page stays up whatever it does."""

import logging
import re
import threading
import time
from collections.abc import Callable
from typing import Any

from ihfpso.errors import InputError, RunError
from ihfpso.runtime.faults import describe_fault
from ihfpso.shop.pins import PinError
from ihfpso.solver.live import LiveSolve

log = logging.getLogger("ihfpso")
_WHICH_PIN = re.compile(r"^pins, number \d+: ")  # the planner has seen no list of them
_BETWEEN_LOOKS = 0.01  # seconds


class _Notes(logging.Handler):
    """What the task's own thread would have told a terminal."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.lines: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and record.getMessage() not in self.lines:
            self.lines.append(record.getMessage())


class Task:
    def __init__(self, action: dict[str, Any], plan: int | None) -> None:
        """`plan` is the number of the one that it makes, if any."""
        self.action, self.plan, self.error = action, plan, ""
        self.notes: list[str] = []
        self.live: LiveSolve | None = None
        self.is_stopping = self.is_over = False
        self._thread: threading.Thread | None = None

    def begin(self, work: Callable[["Task"], None], afterwards: Callable[["Task"], None]) -> None:
        def run() -> None:
            log.addHandler(notes := _Notes())
            self.notes = notes.lines
            try:
                for step in (work, afterwards):
                    self._try(step)
            finally:
                log.removeHandler(notes)
                self.is_over = True

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()

    def _try(self, step: Callable[["Task"], None]) -> None:
        try:
            step(self)
        except PinError as error:
            self.error = f"{error.pin.key} {error.cause}"
        except (InputError, RunError) as error:
            self.error = _WHICH_PIN.sub("", str(error))
        except Exception as error:
            self.error = f"the search failed: {describe_fault(error)}"
            log.debug("A task failed.", exc_info=True)

    def watch(self, live: LiveSolve) -> LiveSolve:
        self.live = live
        if self.is_stopping:
            live.stop()
        return live

    def stop(self) -> None:
        self.is_stopping = True
        if self.live is not None:
            self.live.stop()

    @property
    def warnings(self) -> list[str]:
        return [line for line in self.notes if line.startswith(("Warning:", "Note:"))]

    @property
    def has_its_plan(self) -> bool:
        """Saving it takes a while longer."""
        return self.live is not None and self.live.unsaved is not None

    def wait_for_its_plan(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not (self.is_over or self.has_its_plan) and time.monotonic() < deadline:
            self.wait(_BETWEEN_LOOKS)

    def wait(self, seconds: float | None = None) -> None:
        if self._thread is not None:
            self._thread.join(seconds)
