"""The open time of one machine, or of several servers together, for many times at once, in ticks.

Work is taken to pause at every break, even where it may not. That can only make it end sooner.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ihfpso.shop.calendar import Calendar
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.limits import MAX_TICKS

_MOST_JOINED = 16  # different calendars; more are taken to be open at all times between them


def worked_by(calendar: Calendar | None, times: Ints) -> Ints:
    if calendar is None:
        return times
    opens, closes, worked = calendar.arrays
    at = opens[1:].searchsorted(times, "right")
    return worked[at] + np.maximum(np.minimum(times, closes[at]) - opens[at], 0)


def finish(calendar: Calendar | None, earliest: Ints, length: Ints) -> Ints:
    """When work of each length is done, if it begins at `earliest`."""
    if calendar is None:
        return earliest + length
    opens, _, worked = calendar.arrays
    done = worked_by(calendar, earliest) + length
    at = worked[1:].searchsorted(done, "left")
    return np.where(length > 0, opens[at] + done - worked[at], earliest)


def latest_begin(calendar: Calendar | None, end: Ints, length: Ints) -> Ints:
    """When work of each length has to begin to be done by `end`, but not before time 0."""
    if calendar is None:
        return (end - length).clip(0)
    opens, _, worked = calendar.arrays
    before = (worked_by(calendar, end) - length).clip(0)
    at = np.searchsorted(worked, before, "right") - 1
    return np.where(length > 0, opens[at] + before - worked[at], end)


def any_open(calendars: list[Calendar | None]) -> Calendar | None:
    """Open at least whenever one of these is."""
    different = set(calendars)
    if None in different or len(different) > _MOST_JOINED:
        return None
    if len(different) == 1:
        return calendars[0]
    opens, closes = (
        np.sort(np.concatenate([own.arrays[at] for own in different if own])) for at in (0, 1)
    )
    # All are closed from a closing up to the opening after it in this order, if that is later.
    is_break = closes[:-1] < opens[1:]
    opens, closes = opens[np.append(True, is_break)], closes[np.append(is_break, True)]
    return Calendar(opens, closes, pause=True)


def availability(shop: Instance) -> Ints:
    """[machine]: when it is first free."""
    return np.zeros(len(shop.machines), np.int64) if shop.available is None else shop.available


class Servers(NamedTuple):
    """Machines, people or the copies of a tool, which share some work."""

    calendars: list[Calendar | None]
    free: list[int]  # when each can begin
    parts: int = 1  # their work is counted in so many parts of a tick


class Capacity:
    """The work that some servers can do together, if all are busy from `begin` on."""

    def __init__(self, servers: Servers, begin: int = 0) -> None:
        starts = [max(free, begin) for free in servers.free]
        self._kinds = Counter(zip(servers.calendars, starts, strict=True))
        self._begin, self._count, self._parts = begin, len(starts), servers.parts

    def work_by(self, times: Ints) -> Ints:
        may_overflow = int(times.max()) * self._count * self._parts > MAX_TICKS
        total = np.zeros(len(times), object if may_overflow else np.int64)
        for (calendar, start), count in self._kinds.items():
            before = start if calendar is None else calendar.worked_by(start)
            total += np.maximum(worked_by(calendar, times) - before, 0).astype(total.dtype) * count
        return total * self._parts

    def time_for(self, work: Ints) -> Ints:
        """When each amount of work is done. It is a binary search below what one server needs."""
        ticks = -(-work // self._parts)
        alone = [finish(own, np.full(len(work), start), ticks) for own, start in self._kinds]
        high = np.where(work > 0, np.minimum.reduce(alone), self._begin)
        low = high if self._count == 1 else np.full(len(work), self._begin)
        while (low < high).any():
            middle = (low + high) // 2
            is_enough = work <= self.work_by(middle)
            low, high = np.where(is_enough, low, middle + 1), np.where(is_enough, middle, high)
        return high
