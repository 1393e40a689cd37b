"""The work of a shop: its operations, and for each the machines that can do it.

An operation is one step of one job's route. A choice is one machine that can do an operation, with
the times that it takes there. Both are numbered through the whole shop.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.errors import InputError
from ihfpso.shop.choice_rules import ChoiceRules
from ihfpso.shop.stage_tables import CANNOT, Flags, Ints, StageTables

Texts = NDArray[np.object_]
NONE = -1  # in place of an operation, a choice or a machine


def _used(name: str, times: Ints | None) -> Ints | None:
    """Times that are all zero are as good as none, and then cost the search nothing."""
    if times is not None and (times < 0).any():
        raise InputError(f"a {name} time is negative")
    return times if times is not None and times.any() else None


class Pieces(NamedTuple):
    """What the times were worked out from. Each array has an entry for every choice."""

    ordered: NDArray[np.float64]
    to_do: NDArray[np.float64]  # without those that were done at the start
    share_of_time: NDArray[np.float64]  # of the processing: what is not a time per lot


@dataclass(frozen=True, eq=False, repr=False)
class Operations:
    """A job's operations stand together, in the order of its route. Times are in ticks."""

    job: Ints  # [operation], never falling
    stage: Ints  # [operation]
    first_choice: Ints  # [operation + 1]: an operation's choices end where the next one's begin
    machine: Ints  # [choice], rising within an operation
    processing: Ints  # [choice]
    setup: Ints | None = None  # [choice]
    lag: Ints | None = None  # [choice]: a wait after the operation, on the clock
    # [operation]: the planner's name for the step, such as "20". Where a route repeats a stage and
    # no names are given, steps are numbered from 1.
    step: Texts | None = None
    # The tables that these were made from, if any. They may have a setup or a lag where a job
    # cannot go. That changes no schedule, but the hashes of stored runs cover it.
    tables: StageTables | None = None
    rules: ChoiceRules | None = None
    pieces: Pieces | None = None  # only as read from tables. Progress in pieces goes by them

    def __post_init__(self) -> None:
        if self.rules is not None and self.rules.is_unused:
            object.__setattr__(self, "rules", None)
        if self.tables is None:
            object.__setattr__(self, "setup", _used("setup", self.setup))
            object.__setattr__(self, "lag", _used("lag", self.lag))
        if self.step is None and self.tables is None and self.repeats_a_stage:
            object.__setattr__(self, "step", (self.position + 1).astype(str).astype(object))

    @classmethod
    def of_tables(
        cls,
        machine_stage: Ints,
        processing: Ints,
        setup: Ints | None = None,
        lag: Ints | None = None,
        step: Texts | None = None,
        rules: ChoiceRules | None = None,
    ) -> "Operations":
        """Those of a flow shop, from tables of jobs by machines. `rules` are by choice."""
        setup, lag = _used("setup", setup), _used("lag", lag)
        able = processing >= 0
        job, machine = np.nonzero(able)
        stage = machine_stage[machine]
        first = np.flatnonzero(np.diff(job, prepend=-1) | np.diff(stage, prepend=-1))
        return cls(
            job=job[first],
            stage=stage[first],
            first_choice=np.append(first, len(job)),
            machine=machine.copy(),
            processing=processing[able],
            setup=None if setup is None else setup[able],
            lag=None if lag is None else lag[able],
            step=step,
            tables=StageTables(machine_stage, processing, setup, lag),
            rules=rules,
        )

    def __reduce__(self) -> tuple[Callable[..., "Operations"], tuple[Any, ...]]:
        # What can be derived is cheaper to rebuild on a worker than to send.
        if (own := self.tables) is None:
            return Operations, tuple(getattr(self, item.name) for item in fields(self))
        given = (own.machine_stage, own.processing, own.setup, own.lag, self.step, self.rules)
        return Operations.of_tables, given

    def __len__(self) -> int:
        return len(self.job)

    @cached_property
    def is_first(self) -> Flags:
        """[operation]: whether its job's route begins with it."""
        return np.diff(self.job, prepend=-1) != 0

    @cached_property
    def is_last(self) -> Flags:
        """[operation]: whether its job's route ends with it."""
        return np.diff(self.job, append=-1) != 0

    @cached_property
    def position(self) -> Ints:
        """[operation]: how many come before it in its job's route."""
        return np.arange(len(self)) - self.job.searchsorted(self.job)

    @cached_property
    def repeats_a_stage(self) -> bool:
        """Whether some job comes to one stage twice."""
        visits = self._visits[0]
        return bool((visits[1:] == visits[:-1]).any())

    @cached_property
    def owner(self) -> Ints:
        """[choice]: its operation."""
        return np.repeat(np.arange(len(self)), np.diff(self.first_choice))

    @cached_property
    def duration(self) -> Ints:
        """[choice]: setup plus processing."""
        return self.processing if self.setup is None else self.processing + self.setup

    @cached_property
    def all_rules(self) -> ChoiceRules:
        """The `rules`, even where none applies."""
        return self.rules or ChoiceRules.of(len(self.machine))

    def choices_of(self, operation: int) -> range:
        return range(int(self.first_choice[operation]), int(self.first_choice[operation + 1]))

    def least(self, by_choice: Ints) -> Ints:
        """[operation]: the least value among its choices."""
        return np.minimum.reduceat(by_choice, self.first_choice[:-1])

    def most(self, by_choice: Ints) -> Ints:
        """[operation]: the greatest value among its choices."""
        return np.maximum.reduceat(by_choice, self.first_choice[:-1])

    def step_name(self, operation: int) -> str:
        """Empty where the shop has no names for its steps, and needs none."""
        return "" if self.step is None else str(self.step[operation])

    @cached_property
    def _visits(self) -> tuple[Ints, Ints]:
        """A number for each operation's job and stage, sorted; and the operations in that order."""
        visits = self.job << 32 | self.stage
        in_turn = visits.argsort(kind="stable")
        return visits[in_turn], in_turn

    def find(self, job: Ints, stage: Ints, step: Texts | None = None) -> Ints:
        """The operation of each job at each stage, or NONE. With no step, it is the first visit."""
        visits, in_turn = self._visits
        wanted = job << 32 | stage
        place = visits.searchsorted(wanted).clip(max=len(visits) - 1)
        found = np.where(visits[place] == wanted, in_turn[place], NONE)
        if step is None or self.step is None:
            return found
        for row in np.flatnonzero((found != NONE) & (step != "") & (step != self.step[found])):
            others = in_turn[place[row] : visits.searchsorted(wanted[row], "right")]
            found[row] = next((other for other in others if self.step[other] == step[row]), NONE)
        return found

    def choice_of(self, operation: Ints, machine: Ints) -> Ints:
        """The choice that puts each operation on each machine, or NONE. It is a binary search."""
        low, high = self.first_choice[operation], self.first_choice[operation + 1] - 1
        low, high = (np.where(operation == NONE, 0, edge) for edge in (low, high))
        while (is_open := low < high).any():
            middle = (low + high) // 2
            is_below = self.machine[middle] < machine
            low = np.where(is_open & is_below, middle + 1, low)
            high = np.where(is_open & ~is_below, middle, high)
        return np.where((operation != NONE) & (self.machine[low] == machine), low, NONE)

    def lag_after(self, operation: Ints, machine: Ints) -> Ints:
        """Work that was done on a machine that should not do it has its longest lag."""
        if self.lag is None:
            return np.zeros(len(operation), np.int64)
        choice = self.choice_of(operation, machine)
        lag = np.where(choice == NONE, self._longest_lag[operation], self.lag[choice])
        return np.where(operation == NONE, 0, lag)

    @cached_property
    def _longest_lag(self) -> Ints:
        assert self.lag is not None
        return self.most(self.lag)

    def with_times(self, convert: Callable[[Ints], Ints]) -> "Operations":
        """The same operations in another unit of time."""

        def converted(times: Ints | None) -> Any:
            return None if times is None else np.where(times > 0, convert(times), times)

        kept: Any = {"step": self.step, "rules": self.rules and self.rules.with_times(converted)}
        if (own := self.tables) is not None:
            tables = map(converted, (own.processing, own.setup, own.lag))
            return replace(
                Operations.of_tables(own.machine_stage, *tables, **kept), pieces=self.pieces
            )
        times = map(converted, (self.processing, self.setup, self.lag))
        structure = (self.job, self.stage, self.first_choice, self.machine)
        return replace(Operations(*structure, *times, **kept), pieces=self.pieces)

    def keeping(self, choices: Flags) -> "Operations":
        """With only these choices. An operation that has none left is gone."""
        counts = np.add.reduceat(choices, self.first_choice[:-1], dtype=np.int64)
        kept = counts > 0
        return Operations(
            job=self.job[kept],
            stage=self.stage[kept],
            first_choice=np.append(0, counts[kept].cumsum()),
            machine=self.machine[choices],
            step=None if self.step is None else self.step[kept],
            **self.of_choices(choices),
        )

    def of_choices(self, choices: Flags | Ints) -> dict[str, Any]:
        """The fields that hold the times and the rules, for these choices alone."""
        return {
            "processing": self.processing[choices],
            "setup": None if self.setup is None else self.setup[choices],
            "lag": None if self.lag is None else self.lag[choices],
            "rules": self.rules and self.rules.take(choices),
            "pieces": self.pieces and Pieces(*(values[choices] for values in self.pieces)),
        }

    def as_tables(self, jobs: int, machine_stage: Ints) -> StageTables:
        """Only for a flow shop, where no job has two choices on one machine."""
        if self.tables is not None:
            return self.tables.with_rows_for(jobs)
        cells = (self.job[self.owner], self.machine)

        def table(times: Ints | None, blank: int) -> Any:
            if times is None:
                return None
            filled = np.full((jobs, len(machine_stage)), blank)
            filled[cells] = times
            return filled

        processing = table(self.processing, CANNOT)
        return StageTables(machine_stage, processing, table(self.setup, 0), table(self.lag, 0))
