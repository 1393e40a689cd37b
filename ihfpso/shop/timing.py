"""Timing a plan: every operation as early as its job and its machine allow."""

import numpy as np

from ihfpso.shop.calendar import Calendar
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.schedule import Schedule

Times = tuple[int, int, int]  # the start of the setup, that of the processing, and the end


def earliest_schedule(
    shop: Instance, queues: dict[int, list[int]], not_before: Ints | None = None
) -> Schedule:
    """The schedule in which each machine does the jobs of its queue in turn, without delay.

    `not_before` is by job and stage, and takes the place of the shop's pinned times.
    """
    not_before = shop.begins if not_before is None else not_before
    ready = [0] * len(shop.jobs) if shop.release is None else shop.release.tolist()
    rows = []
    for machine in sorted(queues):
        queue, stage = queues[machine], int(shop.machine_stage[machine])
        free, calendar = (
            0 if shop.available is None else int(shop.available[machine]),
            shop.calendars[machine],
        )
        setups = shop.setups_along(np.full(len(queue), machine), np.array(queue, np.int64)).tolist()
        times = shop.processing[queue, machine].clip(0).tolist()
        lags = [0] * len(queue) if shop.lag is None else shop.lag[queue, machine].tolist()
        for job, setup, time, lag in zip(queue, setups, times, lags, strict=True):
            if not_before is not None:
                free = max(free, int(not_before[job, stage]))
            lead = setup if shop.early_setups else 0  # an early setup ends as the job arrives
            if calendar is not None and calendar.pause and setup + time:
                begin, start, free = _with_pauses(calendar, ready[job], free, lead, setup, time)
            else:
                begin = max(free, ready[job] - lead)
                if calendar is not None and setup + time:
                    begin = calendar.fit(begin, setup + time)
                start, free = begin + setup, begin + setup + time
            ready[job] = free + lag
            rows.append((job, stage, machine, begin, start, free))
    job_, stage_, machine_, setup_start, start_, end = np.array(rows, np.int64).reshape(-1, 6).T
    return Schedule(shop, job_, stage_, machine_, setup_start, start_, end, shop.decimals)


def _with_pauses(
    calendar: Calendar, arrival: int, free: int, lead: int, setup: int, time: int
) -> Times:
    worked = max(calendar.worked_by(free), calendar.worked_by(arrival) - lead)
    end = max(arrival, calendar.end_of_work(worked + setup + time))
    start = calendar.start_of_work(worked + setup) if time else end
    return calendar.start_of_work(worked), start, end
