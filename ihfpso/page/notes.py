"""What some work would have told a terminal, for the page to show."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("ihfpso")


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.lines: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and record.getMessage() not in self.lines:
            self.lines.append(record.getMessage())


@contextmanager
def notes_of_this_thread() -> Iterator[list[str]]:
    """The list grows as they come."""
    log.addHandler(notes := _Notes())
    try:
        yield notes.lines
    finally:
        log.removeHandler(notes)


def warnings_among(notes: list[str]) -> list[str]:
    """The others only tell how the work is getting on."""
    return [line for line in notes if line.startswith(("Warning:", "Note:"))]
