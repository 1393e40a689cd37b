"""How far in time a shop's schedules can reach, and work that its calendars can never hold."""

from typing import TYPE_CHECKING

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.limits import MAX_DAYS

if TYPE_CHECKING:
    from ihfpso.shop.instance import Instance
    from ihfpso.shop.schedule import Schedule

PAST_THE_LIMIT = f"the work does not fit into the working hours of {MAX_DAYS:,} days, the limit"


def horizon_of(shop: "Instance") -> int:
    """A time that no schedule without needless waits can pass: one stage after another, and each
    on its slowest machine."""
    waits = [
        int(times.max())
        for times in (shop.release, shop.available, shop.begins)
        if times is not None
    ]
    changeover = 0 if shop.changeover is None else int(shop.changeover.max())
    time = max(waits, default=0)
    for stage in range(len(shop.stages)):
        machines = shop.machines_of(stage)
        longest = shop.duration[shop.visits[:, stage], machines].max(axis=1) + changeover
        total = int(longest.sum(dtype=object))
        ends = [time + total]
        for calendar in {id(c): c for c in shop.calendars[machines] if c}.values():
            if calendar.pause:
                ends.append(calendar.finish(time, total))
                continue
            end, length = time, int(longest.max(initial=0))
            for _ in longest:
                end = calendar.finish(end, length)
            ends.append(end)
        time = max(ends) + (0 if shop.lag is None else int(shop.lag[:, machines].max()))
    return time


def passes_the_limit(schedule: "Schedule") -> bool:
    """Whether it reaches the time past the calendars' end, which only looks open."""
    calendars = filter(None, schedule.instance.calendars)
    return any(schedule.makespan_ticks > calendar.limit * schedule.scale for calendar in calendars)


def require_open_hours(shop: "Instance") -> None:
    fits = shop.processing >= 0
    for machine, calendar in enumerate(shop.calendars):
        if calendar is not None and not calendar.longest_span:
            raise InputError(f"machine {shop.machines[machine]!r} is never open")
        if calendar is not None and not calendar.pause:
            fits[:, machine] &= shop.duration[:, machine] <= calendar.longest_span
    possible = np.logical_or.reduceat(fits, shop.first_machine[:-1], axis=1)
    for job, stage in np.argwhere(shop.visits & ~possible)[:1].tolist():
        raise InputError(
            f"job {shop.jobs[job]!r} can never be done at stage {shop.stages[stage]!r}: it may not "
            "pause there, and takes longer than any time between two breaks"
        )
