"""Working something out once for a schedule, however many of its files and tables need it."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from ihfpso.shop.schedule import Schedule

Finding = TypeVar("Finding")


def once_a_schedule(find: Callable[[Schedule], Finding]) -> Callable[[Schedule], Finding]:
    """The result is shared, so nobody may change it. It goes when its schedule does, and for that
    it must not refer to the schedule."""
    found: WeakKeyDictionary[Schedule, Finding] = WeakKeyDictionary()

    @wraps(find)
    def remembering(schedule: Schedule) -> Finding:
        if schedule not in found:
            found[schedule] = find(schedule)
        return found[schedule]

    return remembering
