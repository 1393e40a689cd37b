"""The errors that users are meant to see."""


class InputError(ValueError):
    """A file, table or setting that cannot be used. The message names the cause."""


class RunError(RuntimeError):
    """A run that could not go on, or whose results could not be stored."""
