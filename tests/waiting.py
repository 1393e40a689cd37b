import time

from ihfpso import InputError
from ihfpso.io.storage import Location
from ihfpso.islands.checkpoint import load_checkpoint


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return value


def searched(folder):
    """The seconds of search in a folder's checkpoint, or 0."""
    try:
        return load_checkpoint(Location(folder) / "checkpoint.npz").stored["seconds"]
    except InputError:
        return 0
