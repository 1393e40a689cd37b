"""The near future, which keeps its machines and its order, and comes before anything else."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from ihfpso.errors import InputError
from ihfpso.kernels.tables import BARRED
from ihfpso.kernels.week.tables import week_of
from ihfpso.replanning.old_order import old_places
from ihfpso.shop.bookings import Booking, Numbers, bookings_of
from ihfpso.shop.instance import UNPINNED
from ihfpso.shop.pins import Pin
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.timing import earliest_schedule


def frozen(
    remainder: Remainder, old: Sequence[Booking], until: int, pins: Sequence[Pin]
) -> list[Booking]:
    """None begins sooner than was planned. A pin comes before the freeze, and an operation is not
    frozen where one before it in its job is not."""
    shop = remainder.shop
    (machine, begin, end), number = old_places(shop, old), Numbers(shop)
    able = week_of(shop).floor.duration[machine, np.arange(len(shop.jobs))] != BARRED
    near = (machine >= 0) & (begin < until) & able
    for pin in pins:
        if pin.job in number.job:
            at = number.stage[pin.stage], number.job[pin.job]
            near[at] &= pin.begins is None and pin.machine == shop.machines[machine[at]]
    near &= np.logical_and.accumulate(near | ~shop.visits.T, axis=0)
    queues: dict[int, list[int]] = {}
    for stage, own in enumerate(near):
        for job in np.lexsort((end[stage], begin[stage])):
            if own[job]:
                queues.setdefault(int(machine[stage, job]), []).append(int(job))
    if remainder.is_empty or not queues:
        return []
    return bookings_of(earliest_schedule(shop, queues, np.where(near, begin, UNPINNED).T))


def end_of_freeze(
    remainder: Remainder, old: Sequence[Booking], until: int, pins: Sequence[Pin]
) -> int:
    """`until`, or sooner where what is frozen would stand in the way of a pinned time."""

    def blocks_a_pin(end: int) -> bool:
        fixed = [*remainder.fixed, *frozen(remainder, old, end, pins)]
        try:
            Remainder(remainder.whole, pins, fixed, remainder.now).require_time_for_pins()
        except InputError:
            return True
        return False

    if all(pin.begins is None for pin in pins) or not blocks_a_pin(until):
        return until
    ends = sorted({each.setup_start for each in old if each.setup_start < until})
    last_free = bisect_left(ends, True, key=blocks_a_pin) - 1
    return ends[last_free] if last_free >= 0 else until  # else the freeze is not to blame
