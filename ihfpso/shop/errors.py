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
