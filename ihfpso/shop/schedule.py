"""A schedule: when each operation holds which machine."""

import datetime as dt
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.features import Feature
from ihfpso.shop.handover import NOTHING, Handover
from ihfpso.shop.hours import date_text
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE, Texts
from ihfpso.shop.ticks import SECONDS_IN, to_number, to_text
from ihfpso.shop.work import Work

if TYPE_CHECKING:
    import pyarrow as pa

TIME_COLUMNS = ("setup_start", "start", "end")


class Fact(IntEnum):
    NONE = 0  # the operation has not begun
    ASSUMED = 1  # it has, if the old plan was followed
    REPORTED = 2


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """`makespan`, `to_arrow()` and `len()` are public. The arrays have an entry an operation."""

    instance: Instance
    job: Ints
    stage: Ints
    machine: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    decimals: int  # a planner's own plan may have finer times than the shop
    # A replan has a past. What began before `now` is a fact, and need not follow the rules.
    now: int | None = None
    facts: Ints | None = None  # each operation's `Fact`
    step: Texts | None = None  # each operation's name for its step, which may be empty
    # In a shop with people: who does each setup and each processing, or NONE. An operator who
    # does both need not be named as the setter.
    setter: Ints | None = None
    operator: Ints | None = None
    handover: Handover = NOTHING

    def __len__(self) -> int:
        return len(self.job)

    def __repr__(self) -> str:
        return f"<Schedule of {len(self)} operations, makespan {self.makespan}>"

    @property
    def scale(self) -> int:
        """Its ticks in one of the shop's."""
        return int(10 ** (self.decimals - self.instance.decimals))

    @cached_property
    def operation(self) -> Ints:
        """Which of the shop's operations each row is. That is NONE for the past of a cancelled
        order, and where a planner's own plan has work that the shop has not."""
        return self.instance.operations.find(self.job, self.stage, self.step)

    @cached_property
    def choice(self) -> Ints:
        """Which of the shop's choices each row is, or NONE where its machine cannot do it."""
        return self.instance.operations.choice_of(self.operation, self.machine)

    @cached_property
    def shows_steps(self) -> bool:
        """Whether a route repeats a stage, so that only the step tells two operations apart."""
        if self.step is None:
            return False
        visits = self.job << 32 | self.stage
        return self.instance.operations.repeats_a_stage or len(np.unique(visits)) < len(visits)

    @cached_property
    def onward(self) -> Ints:
        """When each operation's job can move on: after its lag."""
        operations = self.instance.operations
        if operations.lag is None:
            return self.end
        return self.end + operations.lag_after(self.operation, self.machine) * self.scale

    @cached_property
    def completion(self) -> Ints:
        """[job]; 0 for one with no operation."""
        completion = np.zeros(len(self.instance.jobs), np.int64)
        np.maximum.at(completion, self.job, self.onward)
        return completion

    @cached_property
    def leaves(self) -> Ints:
        """When each operation's job leaves its machine. On a blocking one, that is when the next
        machine takes it."""
        shop = self.instance
        known = np.flatnonzero(self.operation != NONE)
        taken = np.zeros(len(shop.operations) + 1, np.int64)
        taken[self.operation[known]] = (self.start if shop.early_setups else self.setup_start)[
            known
        ]
        stays = (self.operation != NONE) & ~shop.operations.is_last[self.operation]
        stays &= shop.is_blocking[self.machine]
        return np.where(stays, np.maximum(self.end, taken[self.operation + 1]), self.end)

    @cached_property
    def load(self) -> Ints:
        """The number of each operation's load, from 1 in order of time; or 0 on a machine that
        takes none. Operations share one if they have the same machine and times."""
        rows = np.flatnonzero(self.instance.takes_loads[self.machine])
        times = np.c_[self.start, self.machine, self.setup_start, self.end][rows]
        # Work of no length shares its moment with any other, so each has a load of its own.
        alone = np.where(times[:, 2] == times[:, 3], rows, NONE)
        load = np.zeros(len(self), np.int64)
        load[rows] = np.unique(np.c_[times, alone], axis=0, return_inverse=True)[1].ravel() + 1
        return load

    @cached_property
    def work(self) -> Work:
        return Work(self)

    @property
    def makespan_ticks(self) -> int:
        return int(self.onward.max(initial=0))

    @property
    def makespan(self) -> int | float:
        return to_number(self.makespan_ticks, self.decimals)

    def by_machine(self) -> Ints:
        """The operations in the order in which each machine does them. Ties keep their order."""
        return np.lexsort((self.start, self.end, self.setup_start, self.machine))

    def names(self) -> dict[str, list[str]]:
        shop = self.instance
        return {
            "job": [shop.jobs[index] for index in self.job.tolist()],
            "stage": [shop.stages[index] for index in self.stage.tolist()],
            "machine": [shop.machines[index] for index in self.machine.tolist()],
        }

    def names_of(self, people: Ints | None) -> list[str]:
        """Of its setters or its operators. A name is empty where there is none."""
        names = [*(person.name for person in self.instance.people), ""]
        return [""] * len(self) if people is None else [names[at] for at in people.tolist()]

    @cached_property
    def people_columns(self) -> dict[str, Ints]:
        """`setter` and `operator`, as far as its files need them."""
        people, nobody = self.instance.people, np.full(len(self), NONE)
        setter, operator = (nobody if own is None else own for own in (self.setter, self.operator))
        columns = {}
        if any(own.sets_up for own in people) or ((setter != NONE) & (setter != operator)).any():
            columns["setter"] = setter
        if any(own.operates for own in people):
            columns["operator"] = operator
        return columns

    def texts(self, column: str) -> list[str]:
        times = getattr(self, column).tolist()
        return (
            [to_text(t, self.decimals) for t in times] if self.decimals else list(map(str, times))
        )

    @cached_property
    def dates(self) -> dict[str, list[dt.datetime]]:
        """The `_at` columns of a shop with a start."""
        if self.instance.clock is None:
            return {}
        return {f"{name}_at": self.dates_at(getattr(self, name).tolist()) for name in TIME_COLUMNS}

    def dates_at(self, times: list[int]) -> list[dt.datetime]:
        """The local dates of some of its times, to the second."""
        shop = self.instance
        assert shop.clock is not None
        unit, size = SECONDS_IN[shop.unit], 10**self.decimals
        try:
            known = {time: shop.clock.date_at(time * unit / size) for time in set(times)}
        except OverflowError:
            raise InputError(
                f"the times pass the year 9999: are they really in {shop.unit}?"
            ) from None
        return [known[time] for time in times]

    def moment_text(self, ticks: int) -> str:
        """For messages: a date in a shop with a start, and else a number."""
        if self.instance.clock is None:
            return to_text(ticks, self.decimals)
        return date_text(self.dates_at([int(ticks)])[0])

    def readings_at(self, times: Ints) -> Ints:
        """The same as numbers, which is far faster for many: see `hours.reading_of`."""
        shop = self.instance
        assert shop.clock is not None
        self.dates_at([int(times.min(initial=0)), int(times.max(initial=0))])  # which may refuse
        seconds = np.rint(times * float(SECONDS_IN[shop.unit]) / 10**self.decimals)
        return shop.clock.readings_at(seconds.astype(np.int64))

    def to_arrow(self) -> "pa.Table":
        """A row an operation. Times are integers, or exact decimals if the shop has decimals.

        A shop with a start has them as timestamps too, in its local time. The columns `step`,
        `setter`, `operator`, `load` and `leaves` follow, where the shop needs them.
        """
        import pyarrow as pa

        from ihfpso.shop import arrow_columns as arrow

        shop = self.instance
        names = {"job": shop.jobs, "stage": shop.stages, "machine": shop.machines}
        columns = {
            name: arrow.texts(own).take(arrow.integers(getattr(self, name)))
            for name, own in names.items()
        }

        def add_times(*names: str) -> None:
            for name in names:
                ticks, places = getattr(self, name), self.decimals
                columns[name] = arrow.decimals(ticks, places) if places else arrow.integers(ticks)
            for name in () if shop.clock is None else names:
                readings = self.readings_at(getattr(self, name))
                columns[f"{name}_at"] = arrow.integers(readings, pa.timestamp("s"))

        add_times(*TIME_COLUMNS)
        if self.step is not None and self.shows_steps:
            columns["step"] = arrow.texts(self.step.tolist())
        for name, people in self.people_columns.items():
            known = arrow.texts([person.name for person in shop.people])
            columns[name] = known.take(arrow.integers(people, gap=NONE))
        if Feature.LOADS in shop.features:
            columns["load"] = arrow.integers(self.load, gap=0)
        if Feature.BLOCKING in shop.features:
            add_times("leaves")
        return arrow.table_of(columns)
