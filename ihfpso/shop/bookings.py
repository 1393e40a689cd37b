"""A schedule's operations by name, so that they can pass from one version of a shop to the next."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Fact, Schedule

Key = tuple[str, str]  # a job and a stage


class Booking(NamedTuple):
    job: str
    stage: str
    machine: str
    setup_start: int
    start: int
    end: int
    fact: int = Fact.NONE

    @property
    def key(self) -> Key:
        return self.job, self.stage

    @property
    def span(self) -> tuple[int, int]:
        return self.setup_start, self.end


class Numbers:
    """The indices of a shop's names."""

    def __init__(self, shop: Instance) -> None:
        self.job, self.stage, self.machine = (
            {name: index for index, name in enumerate(names)}
            for names in (shop.jobs, shop.stages, shop.machines)
        )


def bookings_of(schedule: Schedule) -> list[Booking]:
    times = (schedule.setup_start, schedule.start, schedule.end)
    facts = [Fact.NONE] * len(schedule) if schedule.facts is None else schedule.facts.tolist()
    return list(map(Booking, *schedule.names().values(), *(t.tolist() for t in times), facts))


def schedule_from(shop: Instance, bookings: Iterable[Booking], now: int | None = None) -> Schedule:
    """Machine by machine. Operations that tie in time keep their order."""
    number = Numbers(shop)
    rows = [
        (number.job[job], number.stage[stage], number.machine[machine], *rest)
        for job, stage, machine, *rest in bookings
    ]
    rows.sort(key=lambda row: (row[2], row[3], row[5]))
    job, stage, machine, begin, start, end, facts = np.array(rows, np.int64).reshape(-1, 7).T
    past = None if now is None else facts
    return Schedule(shop, job, stage, machine, begin, start, end, shop.decimals, now, past)
