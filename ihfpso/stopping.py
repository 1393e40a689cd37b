"""Long work asks a function, again and again, whether it has been told to stop."""


def never() -> bool:
    return False


class StoppedError(Exception):
    """Work was told to stop, and a part of it is worth nothing."""
