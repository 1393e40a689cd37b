"""The rules for when an operation's own work can be done."""

from collections.abc import Iterator

from ihfpso.exact.formula import ALWAYS, Literal, Variable
from ihfpso.exact.whole.times import breaks_of
from ihfpso.exact.whole.variables import Step, Task, WholeVariables
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.operations import NONE


class WorkRules:
    def __init__(self, variables: WholeVariables) -> None:
        self._variables, self._formula = variables, variables.formula
        self._problem, self._shop = variables.problem, variables.shop

    def add_all(self) -> None:
        for operation, step in self._variables.every_step():
            self._add_durations(step)
            self._add_end_when_done(operation, step.processing)
            self._add_unbroken_tasks(step)
            self._add_no_break_between_tasks(operation, step)
            self._add_begin_days(operation, step)
            self._add_availability(step)
            self._add_given_begin(operation, step)

    def _add_durations(self, step: Step) -> None:
        """Each task runs in the hours that the machine shares with its person."""
        formula, variables = self._formula, self._variables
        if step.setup.end != step.start:
            formula.link(step.setup.end, 0, step.start)
        for task in (step.setup, step.processing):
            if task.begin == task.end:  # one variable, so there is no setup to time
                continue
            for length, lasts in task.lengths.items():
                formula.link(task.begin, length, task.end, lasts)
                for calendar, is_used in variables.cases(task, lambda way: way.calendar):
                    if calendar is None or not length:
                        continue
                    both = formula.all_of(lasts, is_used)
                    formula.link(task.begin, length, task.end, both, variables.calendar(calendar))
                    if not calendar.longest_span:
                        formula.forbid([both])

    def _add_end_when_done(self, operation: int, task: Task) -> None:
        """Processing cannot be drawn out. To end later, it has to start later."""
        formula, variables = self._formula, self._variables
        cases = variables.cases(task, lambda way: way.calendar)
        has_hours = any(calendar for calendar, _ in cases)
        is_stated = ALWAYS  # that it ends before the stated breaks do
        if has_hours and variables.deadline(operation) > variables.stated_until:
            is_stated = formula.choice(at_first=True)
            formula.imply(is_stated, task.end.at_most(variables.stated_until))
            formula.imply(~is_stated, task.end.at_least(variables.stated_until + 1))
        for calendar, is_used in cases:
            for length, is_no_longer in _upper_limits(task):
                holds = formula.all_of(is_used, is_no_longer, is_stated if calendar else ALWAYS)
                formula.end_when_done(
                    task.begin, length, task.end, holds, variables.calendar(calendar)
                )

    def _add_unbroken_tasks(self, step: Step) -> None:
        """Where the machine cannot pause, no task stops for its breaks or for its person's."""
        formula = self._formula
        for task in (step.setup, step.processing):
            for machine, team, calendar, taken in task.ways:
                if calendar is None or self._problem.may_pause(machine):
                    continue
                for length, lasts in task.lengths.items():
                    if length > self._problem.time(calendar.longest_span):
                        formula.forbid((taken, lasts))
                # A setup that needs nobody has no end of its own: it lasts until the start.
                if task is step.processing or team != NONE:
                    for length, is_no_longer in _upper_limits(task):
                        formula.link(
                            task.end, -length, task.begin, formula.all_of(taken, is_no_longer)
                        )

    def _add_no_break_between_tasks(self, operation: int, step: Step) -> None:
        """Nor may such a machine close between the setup and the processing."""
        for machine, taken in step.on.items():
            calendar = self._shop.calendars[machine]
            if calendar is None or calendar.pause or self._shop.is_under_way[operation]:
                continue
            lasts = self._variables.lasts(operation)
            for closes, opens in self._breaks(calendar):
                spans_it = (step.begin.at_most(opens - 1), step.end.at_least(closes + 1))
                self._formula.forbid((taken, lasts, *spans_it))

    def _add_begin_days(self, operation: int, step: Step) -> None:
        """They hold for the setup, or for the processing where there is no setup."""
        if self._shop.is_under_way[operation]:
            return
        has_setup = step.setup.takes_time
        for task, is_first in ((step.setup, has_setup), (step.processing, ~has_setup)):
            for machine, _, calendar, taken in task.ways:
                if (days := self._shop.crews.begin_days[machine]) is not None:
                    self._keep_to(days, task.begin, calendar, [taken, is_first, task.takes_time])
                    self._keep_to(days, task.begin, None, [taken, is_first, ~task.takes_time])

    def _keep_to(
        self, days: Calendar, time: Variable, hours: Calendar | None, conditions: list[Literal]
    ) -> None:
        """Work that is booked from a time outside its `hours` really begins when they next do."""
        grain = self._shop.grain
        for edges in self._breaks(days):
            first, beyond = (
                edge if hours is None else hours.end_of_work(hours.worked_by(edge * grain)) // grain
                for edge in edges
            )
            if first < beyond:
                self._formula.forbid((*conditions, time.at_least(first), time.at_most(beyond - 1)))

    def _breaks(self, calendar: Calendar) -> Iterator[tuple[int, int]]:
        closes, opens, _ = breaks_of(calendar, self._variables.stated_until, self._shop.grain)
        return zip(closes, opens, strict=True)

    def _add_availability(self, step: Step) -> None:
        for machine, taken in step.on.items():
            self._formula.imply(taken, step.begin.at_least(self._problem.available(machine)))
        for task in (step.setup, step.processing):
            for way in task.ways:
                if way.team != NONE:
                    free = self._problem.time(self._shop.people[way.team].available)
                    self._formula.imply(way.taken, task.begin.at_least(free))

    def _add_given_begin(self, operation: int, step: Step) -> None:
        """A pin gives it. Work under way has its machine as soon as that is available."""
        if (pin := self._problem.pinned.get(operation)) is not None:
            self._formula.imply(ALWAYS, step.begin.at_least(pin))
            self._formula.imply(ALWAYS, step.begin.at_most(pin))
        if self._shop.is_under_way[operation]:
            for machine, taken in step.on.items():
                self._formula.imply(taken, step.begin.at_most(self._problem.available(machine)))


def _upper_limits(task: Task) -> Iterator[tuple[int, Literal]]:
    """Each length, and that the task takes no longer, which is that it falls short of the next."""
    _, *longer = task.lengths.values()
    return zip(task.lengths, [*(~literal for literal in longer), ALWAYS], strict=True)
