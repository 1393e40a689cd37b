"""What a schedule shows: loads, the bottleneck and the critical path."""

import numpy as np

from ihfpso.shop.instance import Ints
from ihfpso.shop.schedule import Schedule


def machine_loads(schedule: Schedule) -> tuple[Ints, Ints]:
    """Each machine's ticks of setup, and of processing."""
    setups, work = np.zeros((2, len(schedule.instance.machines)), np.int64)
    np.add.at(setups, schedule.machine, schedule.start - schedule.setup_start)
    np.add.at(work, schedule.machine, schedule.end - schedule.start)
    return setups, work


def bottleneck(schedule: Schedule) -> tuple[int, float]:
    """The stage whose machines are busiest on average, and their busy share of the makespan."""
    edges = schedule.instance.first_machine
    busy = np.add.reduceat(np.add(*machine_loads(schedule)), edges[:-1]) / np.diff(edges)
    return int(busy.argmax()), float(busy.max() / max(1, schedule.makespan_ticks))


def critical_path(schedule: Schedule) -> list[int]:
    """A chain of operations with no wait between them that ends last: each delays the finish."""
    before = []
    needs_job = schedule.start if schedule.instance.early_setups else schedule.setup_start
    for in_turn, owner, begin in (
        (schedule.by_machine(), schedule.machine, schedule.setup_start),
        (np.lexsort((schedule.stage, schedule.job)), schedule.job, needs_job),
    ):
        previous = np.full(len(schedule), -1)
        same = owner[in_turn[1:]] == owner[in_turn[:-1]]
        tight = same & (schedule.end[in_turn[:-1]] == begin[in_turn[1:]])
        previous[in_turn[1:][tight]] = in_turn[:-1][tight]
        before.append(previous)
    link = np.where(before[0] >= 0, before[0], before[1])
    path = [int(schedule.end.argmax())]
    while link[path[-1]] >= 0:
        path.append(int(link[path[-1]]))
    return path[::-1]
