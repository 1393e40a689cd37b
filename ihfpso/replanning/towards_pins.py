"""Moving pinned operations to their times in an old plan, so that the rest can keep its order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ihfpso.shop.bookings import Booking, Key, keys_of
from ihfpso.shop.instance import UNPINNED, Instance

# In typical operations: how far before its time a pinned one takes its turn. Work that it pushes
# aside may delay what stands before it, so ever earlier turns are tried.
_MARGINS = (0, 0.5, 1, 2, 4, 8, 16, 32)
_MOST_PINS = 40  # with more, little is left of the old order, and dispatching does better


def _put(booking: Booking, begins: int, ends: int) -> Booking:
    return booking._replace(setup_start=begins, start=begins, end=ends)


def _with_pin(
    shop: Instance, plan: dict[Key, Booking], keys: list[Key], pinned: int, margin: int
) -> None:
    """The times that it leaves in `plan` only say in which order to work."""
    assert shop.begins is not None
    own, route = shop.operations, shop.route_of(shop.operations.job[pinned])
    steps = [step for step in route if keys[step] in plan]

    def choice(step: int) -> int:
        """The old one, unless a pin has ruled that out."""
        choices, machine = own.choices_of(step), plan[keys[step]].machine
        return next((at for at in choices if shop.machines[own.machine[at]] == machine), choices[0])

    def after(step: int, begins: int) -> int:
        calendar, work = shop.calendars[own.machine[at := choice(step)]], int(own.duration[at])
        return begins + work if calendar is None else calendar.finish(begins, work)

    def before(step: int, ends: int) -> int:
        calendar, work = shop.calendars[own.machine[at := choice(step)]], int(own.duration[at])
        if calendar is None:
            return ends - work
        return min(ends, calendar.start_of_work(max(0, calendar.worked_by(ends) - work)))

    def lag(step: int) -> int:
        return 0 if own.lag is None else int(own.lag[choice(step)])

    def go_first(step: int, turn: int) -> None:
        """What would still be on its machine then waits for it."""
        machine = shop.machines[own.machine[choice(step)]]
        for key, other in plan.items():
            if (
                other.machine == machine
                and other.setup_start <= turn < other.end
                and not other.fact
            ):
                plan[key] = _put(other, turn + 1, other.end)
        plan[keys[step]] = _put(plan[keys[step]], turn, turn)._replace(setter="", operator="")

    go_first(pinned, turn := int(shop.begins[pinned]) - margin)
    for step in (step for step in reversed(steps) if step < pinned):
        if plan[keys[step]].end + lag(step) <= turn:
            break
        go_first(step, turn := before(step, turn - lag(step)) - margin)
    ready = after(pinned, int(shop.begins[pinned])) + lag(pinned)
    for step in (step for step in steps if step > pinned):
        if plan[keys[step]].setup_start >= ready:
            break
        plan[keys[step]] = _put(plan[keys[step]], ready, after(step, ready))
        ready = plan[keys[step]].end + lag(step)


def towards_pins(shop: Instance, old: Sequence[Booking], typical: float) -> Iterator[list[Booking]]:
    """Old plans to carry on with, the least changed first. `typical` is an operation's ticks."""
    if shop.begins is None:
        return
    keys, by_key = keys_of(shop), {booking.key: booking for booking in old}
    pinned = defaultdict[bool, list[int]](list)  # by whether the old plan has it elsewhere
    for step in np.flatnonzero(shop.begins != UNPINNED).tolist():
        if (booking := by_key.get(keys[step])) is not None and not booking.fact:
            pinned[booking.setup_start != shop.begins[step]].append(step)
    groups = [pinned[True], pinned[True] + pinned[False]] if pinned[False] else [pinned[True]]
    for group in (group for group in groups if 0 < len(group) <= _MOST_PINS):
        for margin in _MARGINS:
            plan = dict(by_key)
            for step in group:
                _with_pin(shop, plan, keys, step, round(margin * typical))
            yield list(plan.values())
