"""Long work asks a function, again and again, whether it has been told to stop."""


def never() -> bool:
    return False
