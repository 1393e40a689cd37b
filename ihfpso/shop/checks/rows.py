"""A schedule as the checks see it: arrays with an entry a row, in the schedule's own ticks."""

from functools import cached_property

import numpy as np

from ihfpso.shop.choice_rules import ChoiceRules
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.stage_tables import Flags, Ints
from ihfpso.shop.ticks import to_text


def where(flags: Flags) -> list[int]:
    return list(np.flatnonzero(flags).tolist())


class Rows:
    """They stand machine by machine, in working order."""

    def __init__(self, schedule: Schedule) -> None:
        self.shop, self.scale, self.now = schedule.instance, schedule.scale, schedule.now
        self._decimals, in_turn = schedule.decimals, schedule.by_machine()
        self.job, self.stage = schedule.job[in_turn], schedule.stage[in_turn]
        self.machine = schedule.machine[in_turn]
        self.operation, self.choice = schedule.operation[in_turn], schedule.choice[in_turn]
        self.setup_start, self.start = schedule.setup_start[in_turn], schedule.start[in_turn]
        self.end, self.onward = schedule.end[in_turn], schedule.onward[in_turn]
        self.completion, self.time = schedule.completion, schedule.moment_text
        work = self._work = schedule.work
        self._order, self._back = in_turn, np.empty_like(in_turn)
        self._back[in_turn] = np.arange(len(in_turn))
        self.setup, self.processing = work.setup[in_turn], work.processing[in_turn]
        self.setter, self.operator = work.setter[in_turn], work.operator[in_turn]
        self.load, self.leaves = schedule.load[in_turn], schedule.leaves[in_turn]
        self.is_under_way, self.nobody = work.is_under_way[in_turn], np.full(len(in_turn), NONE)
        # A fact is what has happened, and need not keep to standard times or working hours.
        self.is_fact: Flags = np.zeros(len(in_turn), bool)
        if schedule.facts is not None:
            self.is_fact = schedule.facts[in_turn] > 0
        # The rows that are yet to be done, on a machine that can do them.
        self.is_planned: Flags = ~self.is_fact & (self.choice != NONE)

    def length(self, ticks: int) -> str:
        """Among dates, a bare number would not say what it counts."""
        unit = "" if self.shop.clock is None else f" {self.shop.unit}"
        return to_text(ticks, self._decimals) + unit

    def name(self, row: int) -> str:
        shop = self.shop
        return f"job {shop.jobs[self.job[row]]} on machine {shop.machines[self.machine[row]]}"

    @cached_property
    def is_in_wrong_stage(self) -> Flags:
        """A machine of another stage is right only where the route names it."""
        is_stray: Flags = self.shop.machine_stage[self.machine] != self.stage
        has_no_route = self.is_fact & (self.operation == NONE)  # the past of a cancelled order
        return is_stray & (self.choice == NONE) & ~has_no_route

    @cached_property
    def previous_step(self) -> Ints:
        """The row that comes before each one in its job's route, or NONE."""
        known = np.flatnonzero(self.operation != NONE)
        in_route = known[self.operation[known].argsort(kind="stable")]
        follows = self.job[in_route[1:]] == self.job[in_route[:-1]]
        previous = np.full(len(self.job), NONE)
        previous[in_route[1:][follows]] = in_route[:-1][follows]
        return previous

    @cached_property
    def needs_job(self) -> Ints:
        """When the job has to be at the machine."""
        if not self.shop.early_setups:
            return self.setup_start
        # A report does not say where an early setup ended.
        return np.where(self.is_fact, self.end, self.start)

    @cached_property
    def rules(self) -> ChoiceRules:
        return self._work.rules.take(self._order)

    @cached_property
    def shares_a_load(self) -> Flags:
        """Whether the row is in the same load as the one before it."""
        return (self.load > 0) & (np.diff(self.load, prepend=0) == 0)

    @cached_property
    def setup_end(self) -> Ints:
        return self._work.setup_end[self._order]

    @cached_property
    def real_start(self) -> Ints:
        """Processing that is booked from a time when nobody can do it really starts later."""
        first_tick = np.minimum(self.processing, 1)
        begun = self.after(self.operator, self.start, first_tick) - first_tick
        return np.where(self.is_planned, begun, self.start)

    @cached_property
    def real_end(self) -> Ints:
        """Processing that is booked into a break is really done when the break begins."""
        done = self.after(self.operator, self.start, self.processing)
        return np.where(self.is_planned, np.minimum(done, self.end), self.end)

    def open_time(self, person: Ints, begins: Ints, ends: Ints) -> Ints:
        """For each row, how long its machine and a person are both there between two times."""
        columns = (column[self._back] for column in (person, begins, ends))
        return self._work.open_time(*columns)[self._order]

    def after(self, person: Ints, begins: Ints, lengths: Ints) -> Ints:
        """For each row, when its machine and a person have both been there for so long."""
        columns = (column[self._back] for column in (person, begins, lengths))
        return self._work.after(*columns)[self._order]
