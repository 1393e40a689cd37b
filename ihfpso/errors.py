"""The errors that users are meant to see."""

from typing import Any


class InputError(ValueError):
    """A file, table or setting that cannot be used. The message names the cause."""


class RunError(RuntimeError):
    """A run that could not go on, or whose results could not be stored.

    `result` holds the best that a solve had found, or None.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


def counted(count: int, noun: str) -> str:
    """A count with its noun for a message, as in "1 job" and "2,000 jobs"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
