"""The shop to be scheduled, validated once."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.account import Account
from ihfpso.shop.assembly import assembly_levels, settled_links
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.choice_rules import UNSET, EarlierSteps
from ihfpso.shop.crews import Crews
from ihfpso.shop.description import description_of
from ihfpso.shop.digest import digest_of
from ihfpso.shop.features import WHOLE_SHOP, Feature, features_of
from ihfpso.shop.grain import grain_of
from ihfpso.shop.horizon import horizon_of, require_open_hours
from ihfpso.shop.hours import Hours, ShopClock, date_text
from ihfpso.shop.limits import MAX_TICKS, require_size
from ihfpso.shop.operations import NONE, Operations
from ihfpso.shop.possible import require_possible_rules
from ihfpso.shop.resources import ORDINARY, MachineRules, Person, Tool
from ihfpso.shop.stage_tables import CANNOT as CANNOT
from ihfpso.shop.stage_tables import Flags, StageTables
from ihfpso.shop.stage_tables import Ints as Ints
from ihfpso.shop.ticks import SECONDS_IN, to_text

UNPINNED = -1
NO_DUE = MAX_TICKS  # later than any completion


def _in_order(hours: Hours) -> Hours:
    """So that neither the order of a table's rows nor a repeated one makes another shop."""
    shifts = sorted(set(hours.shifts), key=lambda shift: (isinstance(shift.day, dt.date), shift))
    return Hours(tuple(shifts), tuple(sorted(set(hours.downtime))), hours.pause)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A shop. Get one from `read`, `from_arrays`, `from_arrow` or a generator.

    `jobs`, `stages`, `machines`, `name`, `notes`, `warnings` and `describe()` are public. The
    arrays are internal, and hold ticks of 10**-decimals. An unused extra is None.
    """

    jobs: tuple[str, ...]
    stages: tuple[str, ...]
    machines: tuple[str, ...]
    machine_stage: Ints  # [machine], never falling
    operations: Operations
    release: Ints | None = None  # [job]
    available: Ints | None = None  # [machine]
    changeover: Ints | None = None  # [table, previous job, job]; the last row opens a machine
    changeover_of: Ints | None = None  # [machine] its table, or -1
    decimals: int = 0
    name: str = "shop"
    unit: str = ""
    notes: tuple[str, ...] = field(default=())  # what a reader wants the user to know
    warnings: tuple[str, ...] = field(default=())  # those of the notes that are doubts
    early_setups: bool = False  # a machine may set up before its job arrives
    after: Ints | None = None  # [link, 2]: a job, and one that begins only once it is complete
    due: Ints | None = None  # [job], or NO_DUE; it may lie before 0
    weight: Ints | None = None  # [job], in units of 10**-weight_decimals
    weight_decimals: int = 0
    family: Ints | None = None  # [job]. With it, `changeover` is by family and not by job
    families: tuple[str, ...] = ()
    hours: tuple[Hours, ...] | None = None  # [machine]
    clock: ShopClock | None = None  # which date time 0 is
    objective: str = "makespan"
    written_unit: str = ""  # that of its file, where dates made the reader take a finer one
    # [operation]: when a pinned one's setup has to begin, or UNPINNED. Only a remainder has it.
    begins: Ints | None = None
    # Where dates were read from an assumed start, or could not be used without one: this reads the
    # same tables again, with another `start` (a datetime) or `objective`.
    read_again: Callable[..., "Instance"] | None = None
    # By title, with a text for each job: columns such as its customer, which results repeat.
    details: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # [job], as its file has them, or empty. They only label the results.
    products: tuple[str, ...] = ()
    quantities: tuple[str, ...] = ()
    has_current_steps: bool = False  # its file says how far the orders have come
    has_fewer_pieces: bool = False  # than its file: a replan has taken some off
    account: Account | None = None  # of its file's sheets and columns, if it had any
    people: tuple[Person, ...] = ()
    tools: tuple[Tool, ...] = ()
    machine_rules: tuple[MachineRules, ...] | None = None  # [machine]
    recipes: tuple[str, ...] = ()
    size_decimals: int = 0  # loads and sizes are in units of 10**-size_decimals
    # [job]: its first operation, which has one choice, is on its machine from the start. It is set
    # up already, needs no changeover, holds its tool, and goes on before any other work there.
    under_way: Flags | None = None
    earlier_steps: EarlierSteps | None = None  # only a remainder has them
    # [operation]: it has taken its machine already, so that not even work of no length can go
    # ahead of it there. Only a remainder that has such work has this.
    holds_machine: Flags | None = None

    def __post_init__(self) -> None:
        self._validate_names()
        for extra in ("release", "available", "changeover"):
            times = getattr(self, extra)
            if times is not None and (times < 0).any():
                raise InputError(f"a {extra} time is negative")
            if times is not None and not times.any():
                object.__setattr__(self, extra, None)
        if self.changeover is None:
            object.__setattr__(self, "changeover_of", None)
            object.__setattr__(self, "family", None)
            object.__setattr__(self, "families", ())
        if not len(self.operations):
            raise InputError("no job has any operation: every time is empty or zero")
        if self.after is not None:
            object.__setattr__(self, "after", settled_links(self.after, self.has_work, self.jobs))
        self._settle_rules()
        self._settle_dates()
        # With no setup, only a pinned operation could still take its machine before its job comes.
        if self.changeover is None and self.operations.setup is None and self.begins is None:
            object.__setattr__(self, "early_setups", False)
        if self.has_whole_shop_rules:
            require_possible_rules(self)
        if self.horizon >= MAX_TICKS:
            raise InputError("the times add up to more than can be kept exactly: use a larger unit")

    def _settle_rules(self) -> None:
        people = tuple(person._replace(hours=_in_order(person.hours)) for person in self.people)
        object.__setattr__(self, "people", people)
        if self.machine_rules is not None and set(self.machine_rules) == {ORDINARY}:
            object.__setattr__(self, "machine_rules", None)
        if self.under_way is not None and not (self.under_way & self.has_work).any():
            object.__setattr__(self, "under_way", None)
        if self.earlier_steps is not None and (np.array(self.earlier_steps) == UNSET).all():
            object.__setattr__(self, "earlier_steps", None)
        if self.changeover_of is not None and self.machine_rules is not None:
            # No job follows another on a machine that takes any number at once.
            is_unlimited = [rules.is_unlimited for rules in self.machine_rules]
            changeover_of = np.where(is_unlimited, NONE, self.changeover_of)
            object.__setattr__(self, "changeover_of", changeover_of)

    def _settle_dates(self) -> None:
        if self.due is not None and (self.due == NO_DUE).all():
            object.__setattr__(self, "due", None)
        if self.weight is not None and (self.weight == 10**self.weight_decimals).all():
            object.__setattr__(self, "weight", None)
            object.__setattr__(self, "weight_decimals", 0)
        if self.hours is not None and not any(hours.ever_closed for hours in self.hours):
            object.__setattr__(self, "hours", None)
        if self.hours is not None:
            object.__setattr__(self, "hours", tuple(map(_in_order, self.hours)))
        if self.clock is None and self.has_hours:
            raise InputError("working hours need a start")
        if self.clock is not None and self.unit not in SECONDS_IN:
            raise InputError("a shop with dates needs a unit of time: give --unit s, min, h or d")
        if self.hours is not None:
            require_open_hours(self)

    def _validate_names(self) -> None:
        sizes = len(self.jobs), len(self.stages), len(self.machines)
        require_size(*sizes, any_route=not self.is_flow_shop)
        for what, names in (("job", self.jobs), ("stage", self.stages), ("machine", self.machines)):
            if not names:
                raise InputError(f"the shop has no {what}")
            if not all(name.strip() for name in names):
                raise InputError(f"a {what} has an empty name")
            name, count = Counter(names).most_common(1)[0]
            if count > 1:
                raise InputError(f"the {what} name {name!r} is used {count} times")
        # Outside flow shops, other stages' machines may do all the work of a stage.
        if self.operations.tables is not None:
            for stage in np.flatnonzero(np.diff(self.first_machine) == 0):
                raise InputError(f"stage {self.stages[stage]!r} has no machine")

    def __getstate__(self) -> dict[str, Any]:
        # Derived arrays are cheaper to rebuild on a worker than to send.
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        return state | {"read_again": None, "account": None}

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.describe()}>"

    @cached_property
    def first_machine(self) -> Ints:
        """Stage s owns the machines from first_machine[s] up to first_machine[s + 1]."""
        return np.searchsorted(self.machine_stage, np.arange(len(self.stages) + 1)).astype(np.int64)

    @property
    def ticks_a_second(self) -> Fraction:
        return Fraction(10**self.decimals, SECONDS_IN[self.unit])

    def date_at(self, ticks: int) -> dt.datetime:
        """The local date of a time, to the second. Only for a shop with a start."""
        assert self.clock is not None
        return self.clock.date_at(round(ticks / self.ticks_a_second))

    @cached_property
    def calendars(self) -> list[Calendar | None]:
        """[machine]: None where it is always open. Machines with equal hours share one."""
        return self.calendars_for(self.hours or [Hours()] * len(self.machines))

    def calendars_for(self, listed: Sequence[Hours]) -> list[Calendar | None]:
        if self.clock is None:
            return [None] * len(listed)
        closing = {hours for hours in listed if hours.ever_closed}
        made = {hours: Calendar.of(hours, self.clock, self.ticks_a_second) for hours in closing}
        return [made.get(hours) for hours in listed]

    @property
    def has_hours(self) -> bool:
        """Whether any machine or person is ever away, or any work has to wait for its day."""
        return (
            self.hours is not None
            or any(person.hours.ever_closed for person in self.people)
            or any(rules.begins_on for rules in self.rules_of_machines)
        )

    @cached_property
    def all_calendars(self) -> set[Calendar]:
        """Those of machines, of people, and of the days on which work may begin."""
        others = [*self.crews.calendars, *self.crews.begin_days] if self.has_hours else []
        return set(filter(None, [*self.calendars, *others]))

    @cached_property
    def crews(self) -> Crews:
        return Crews(self)

    @property
    def rules_of_machines(self) -> tuple[MachineRules, ...]:
        """The `machine_rules`, even where all machines are ordinary."""
        return self.machine_rules or (ORDINARY,) * len(self.machines)

    @cached_property
    def is_blocking(self) -> Flags:
        """[machine]."""
        return np.array([rules.is_blocking for rules in self.rules_of_machines])

    @cached_property
    def is_unlimited(self) -> Flags:
        """[machine]."""
        return np.array([rules.is_unlimited for rules in self.rules_of_machines])

    @cached_property
    def takes_loads(self) -> Flags:
        """[machine]."""
        return np.array([rules.load > 0 for rules in self.rules_of_machines])

    @cached_property
    def is_under_way(self) -> Flags:
        """[operation]."""
        own = self.operations
        return own.is_first & (False if self.under_way is None else self.under_way[own.job])

    @property
    def has_whole_shop_rules(self) -> bool:
        """Whether it has any of the features in WHOLE_SHOP."""
        parts = (self.machine_rules, self.operations.rules, self.under_way, self.earlier_steps)
        is_possible = self.people or any(part is not None for part in (*parts, self.holds_machine))
        return bool(is_possible and self.features & WHOLE_SHOP)

    def place_of(self, operation: int) -> str:
        """For messages: its stage, and its step where the stage alone would not tell."""
        own = self.operations
        stage = self.stages[own.stage[operation]]
        return f"{stage} (step {own.step_name(operation)})" if own.repeats_a_stage else stage

    @cached_property
    def kind_of(self) -> Ints:
        """[job]: its row and column in the changeover tables."""
        return np.arange(len(self.jobs)) if self.family is None else self.family

    def machines_of(self, stage: int) -> slice:
        return slice(int(self.first_machine[stage]), int(self.first_machine[stage + 1]))

    @cached_property
    def first_operation(self) -> Ints:
        """Job j owns the operations from first_operation[j] up to first_operation[j + 1]."""
        return self.operations.job.searchsorted(np.arange(len(self.jobs) + 1)).astype(np.int64)

    def moment_text(self, ticks: int) -> str:
        """For messages: a date in a shop with a start, and else a number."""
        return (
            to_text(ticks, self.decimals) if self.clock is None else date_text(self.date_at(ticks))
        )

    def route_of(self, job: int) -> range:
        return range(int(self.first_operation[job]), int(self.first_operation[job + 1]))

    def predecessors(self, operation: int) -> list[int]:
        """What has to end before it: its job's previous step, or the last of each part."""
        if not self.operations.is_first[operation]:
            return [operation - 1]
        if self.after is None:
            return []
        parts = self.after[self.after[:, 1] == self.operations.job[operation], 0]
        return list((self.first_operation[parts + 1] - 1).tolist())

    @cached_property
    def route_order(self) -> Ints:
        """All operations, each behind its predecessors."""
        level = assembly_levels(self.after, len(self.jobs))
        return level[self.operations.job].argsort(kind="stable")

    @cached_property
    def has_work(self) -> Flags:
        """[job]: whether it has any operation. One that has none counts for nothing."""
        return np.diff(self.first_operation) > 0

    @cached_property
    def features(self) -> Feature:
        return features_of(self)

    @cached_property
    def is_flow_shop(self) -> bool:
        """Whether all routes follow the order of the stages, each on that stage's own machines."""
        operations = self.operations
        if operations.tables is not None:
            return True
        goes_forward = (np.diff(operations.stage, prepend=-1) > 0) | operations.is_first
        on_own_machines = (
            self.machine_stage[operations.machine] == operations.stage[operations.owner]
        )
        has_machines = np.diff(self.first_machine) > 0
        return bool(goes_forward.all() and on_own_machines.all() and has_machines.all())

    @cached_property
    def by_stage(self) -> StageTables:
        """The times as tables of jobs by machines. Only a flow shop has them."""
        assert self.is_flow_shop
        return self.operations.as_tables(len(self.jobs), self.machine_stage)

    @cached_property
    def alike(self) -> Flags:
        """[stage] of a flow shop: whether every job takes equally long on all its machines."""
        first, tables = self.first_machine[self.machine_stage], self.by_stage
        same = (tables.duration == tables.duration[:, first]).all(axis=0)
        if self.early_setups:
            same &= (tables.processing == tables.processing[:, first]).all(axis=0)
        if self.changeover_of is not None:
            same &= self.changeover_of == self.changeover_of[first]
        return np.logical_and.reduceat(same, self.first_machine[:-1])

    @cached_property
    def has_identical_machines(self) -> bool:
        if self.is_flow_shop:
            return bool(self.alike.all())
        operations = self.operations
        durations = operations.duration
        return bool((operations.least(durations) == operations.most(durations)).all())

    def setups_along(self, machine: Ints, job: Ints, choice: Ints) -> Ints:
        """The setup and changeover of operations listed machine by machine, in working order."""
        setups = np.zeros(len(job), np.int64)
        if self.operations.setup is not None:
            setups += np.where(choice == NONE, 0, self.operations.setup[choice])
        if self.changeover is not None and self.changeover_of is not None:
            kind = self.kind_of[job]
            previous = np.where(np.diff(machine, prepend=-1) == 0, np.roll(kind, 1), -1)
            table = self.changeover_of[machine]
            setups += np.where(table >= 0, self.changeover[table, previous, kind], 0)
        return setups

    @cached_property
    def horizon(self) -> int:
        """A time that no schedule without needless waits can pass."""
        return horizon_of(self)

    @cached_property
    def grain(self) -> int:
        """The largest number of ticks that divides every time, and so the least makespan."""
        return grain_of(self)

    @cached_property
    def digest(self) -> str:
        return digest_of(self)

    def describe(self) -> str:
        """One line on the size of the shop and the extras that it uses."""
        return description_of(self)
