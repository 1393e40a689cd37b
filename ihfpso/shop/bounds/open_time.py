"""The open time of one machine, or of several servers together, for many times at once, in ticks.

Work is taken to pause at every break, even where it may not. That can only make it end sooner.
"""

from bisect import bisect_left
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
        """When each amount of work is done."""
        ticks = -(-work // self._parts)
        if not (most := int(ticks.max(initial=0))):
            return np.full(len(work), self._begin)
        # Together they need no longer than any one of them does alone.
        calendar, start = next(iter(self._kinds))
        until = start + most
        if calendar is not None:
            until = calendar.end_of_work(calendar.worked_by(start) + most)
        times, at_work = self._openings_and_closings(until)
        may_overflow = until * self._count > MAX_TICKS
        lengths = np.diff(times).astype(object if may_overflow else np.int64)
        done = np.append(0, (lengths * at_work[:-1]).cumsum())
        at = (done.searchsorted(ticks, "left") - 1).clip(0)
        ends = times[at] - (done[at] - ticks) // at_work[at].clip(1)
        return np.where(ticks > 0, ends, self._begin).astype(np.int64)

    def _openings_and_closings(self, until: int) -> tuple[Ints, Ints]:
        """The times at which any server opens or closes, and how many are open after each."""
        edges, changes = [], []
        for (calendar, start), count in self._kinds.items():
            opens, closes = np.array([0]), np.array([until])
            if calendar is not None:
                spans = bisect_left(calendar.opens, until)
                opens, closes = calendar.arrays[0][:spans], calendar.arrays[1][:spans]
            edges.append(np.maximum(np.minimum(np.append(opens, closes), until), start))
            changes.append(np.repeat([count, -count], len(opens)))
        times = np.concatenate(edges)
        in_turn = times.argsort(kind="stable")
        return times[in_turn], np.concatenate(changes)[in_turn].cumsum()
