"""One piece of long work, in a thread of its own, so that the page stays up whatever it does."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from ihfpso.errors import InputError, RunError
from ihfpso.io.tables.findings import FaultyCellsError
from ihfpso.page.actions import MOVE
from ihfpso.page.notes import notes_of_this_thread
from ihfpso.runtime.faults import describe_fault
from ihfpso.shop.pins import PinError
from ihfpso.solver.live import LiveSolve

log = logging.getLogger("ihfpso")
_BETWEEN_LOOKS = 0.01  # seconds


class Task:
    def __init__(self, action: dict[str, Any], plan: int | None, revision: int) -> None:
        """`plan` is the number of the one that it makes, if any. The workspace's `revision` at its
        beginning tells it from an equal task."""
        self.revision = revision
        self.action, self.plan, self.error = action, plan, ""
        self.notes: list[str] = []
        self.live: LiveSolve | None = None
        self.is_stopping = self.is_over = False
        self._thread: threading.Thread | None = None

    def begin(self, work: Callable[["Task"], None], afterwards: Callable[["Task"], None]) -> None:
        def run() -> None:
            try:
                with notes_of_this_thread() as self.notes:
                    self._try(work)
                    self._try(afterwards)
            finally:
                self.is_over = True

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()

    def _try(self, step: Callable[["Task"], None]) -> None:
        try:
            step(self)
        except PinError as error:
            self.error = f"{error.pin.key} {error.cause}"
        except FaultyCellsError as error:
            # A move is read as a table of pins, which the planner has not seen.
            self.error = error.causes if self.action["kind"] == MOVE else str(error)
        except (InputError, RunError) as error:
            self.error = str(error)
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
