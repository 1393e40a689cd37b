"""The rules between a job's steps."""

from ihfpso.exact.formula import ALWAYS, NEVER, Literal, Variable
from ihfpso.exact.whole.variables import Step, WholeVariables
from ihfpso.shop.choice_rules import UNSET


class RouteRules:
    def __init__(self, variables: WholeVariables) -> None:
        self._variables, self._formula, self._steps = variables, variables.formula, variables.steps
        self._problem, self._shop = variables.problem, variables.shop

    def add_all(self) -> None:
        for operation, step in self._variables.every_step():
            self._add_lag(operation, step)
            self._add_blocking(operation, step)
            if self._shop.operations.is_first[operation]:
                self._add_release_and_parts(operation)
                self._add_earlier_step(operation)
            if not self._shop.operations.is_last[operation]:
                self._add_next_step(operation, step)
                self._add_max_wait(operation, step)

    def _add_lag(self, operation: int, step: Step) -> None:
        if step.onward != step.end:
            lags = {machine: self._problem.choices[operation][machine].lag for machine in step.on}
            self._link_by_machine(step, step.end, lags, step.onward)

    def _link_by_machine(
        self, step: Step, source: Variable, lengths: dict[int, int], target: Variable
    ) -> None:
        """Where every machine has a length, the least holds before any is chosen."""
        least = min(lengths.values()) if len(lengths) == len(step.on) else None
        if least is not None:
            self._formula.link(source, least, target)
        for machine, length in lengths.items():
            if length != least:
                self._formula.link(source, length, target, step.on[machine])

    def _add_release_and_parts(self, operation: int) -> None:
        takes_job = self._variables.takes_job(operation)
        self._formula.imply(ALWAYS, takes_job.at_least(self._problem.release(operation)))
        for part in self._problem.predecessors[operation]:
            self._formula.link(self._steps[part].onward, 0, takes_job)

    def _add_next_step(self, operation: int, step: Step) -> None:
        """It waits for the whole lot, or for the pieces that are sent ahead."""
        rules, takes_job = self._problem.rules[operation], self._variables.takes_job(operation + 1)
        cases = self._variables.cases(
            step.processing, lambda way: rules[way.machine].first_pieces != UNSET
        )
        for sends_ahead, holds in cases:
            if sends_ahead:
                self._add_first_pieces(operation, step, takes_job)
                self._add_last_pieces(operation + 1, step.onward, holds)
            else:
                self._formula.link(step.onward, 0, takes_job, holds)

    def _add_first_pieces(self, operation: int, step: Step, takes_job: Variable) -> None:
        """The next step waits for them. Where a machine sends none ahead, they are the lot."""
        variables, choices = self._variables, self._problem.choices[operation]
        done, work = variables.new_time(operation), {at: choices[at].processing for at in step.on}
        for machine in step.on:
            if (first := self._problem.rules[operation][machine].first_pieces) != UNSET:
                work[machine] = min(first, work[machine])
        self._link_by_machine(step, step.start, work, done)
        for machine, _, calendar, taken in step.processing.ways:
            if calendar is not None:
                self._formula.link(
                    step.start, work[machine], done, taken, variables.calendar(calendar)
                )
        self._link_by_machine(step, done, {at: choices[at].lag for at in step.on}, takes_job)

    def _add_last_pieces(self, operation: int, come: Variable, condition: Literal) -> None:
        """Once they have `come`, it needs the time for them before it can end."""
        variables, rules = self._variables, self._problem.rules[operation]
        task = self._steps[operation].processing
        cases = variables.cases(task, lambda way: (rules[way.machine].last_pieces, way.calendar))
        for (work, calendar), taken in cases:
            holds = self._formula.all_of(condition, taken)
            self._formula.link(come, max(0, work), task.end, holds, variables.calendar(calendar))

    def _add_max_wait(self, operation: int, step: Step) -> None:
        """It ends no sooner than its wait and its lag before the next start: a backward link."""
        problem = self._problem
        lengths = {
            machine: -wait - problem.choices[operation][machine].lag
            for machine in step.on
            if (wait := problem.rules[operation][machine].max_wait) != UNSET
        }
        if lengths:
            self._link_by_machine(step, self._real_start(operation + 1), lengths, step.end)

    def _real_start(self, operation: int) -> Variable:
        """Processing that is booked from a time when nobody can do it really starts later."""
        formula, variables, task = self._formula, self._variables, self._steps[operation].processing
        if not any(way.calendar for way in task.ways):
            return task.begin
        # The real start is one grain before the first grain of work is done.
        real_start, first_grain_done = variables.new_time(operation), variables.new_time(operation)
        formula.link(task.begin, 0, real_start)
        formula.link(first_grain_done, -1, real_start)
        for calendar, is_used in variables.cases(task, lambda way: way.calendar):
            holds = formula.all_of(is_used, task.takes_time)
            formula.link(task.begin, 1, first_grain_done, holds, variables.calendar(calendar))
        return real_start

    def _add_blocking(self, operation: int, step: Step) -> None:
        """A job stays until its next step takes it, but does not block that step's own setup."""
        formula, variables = self._formula, self._variables
        leaves, blocking = variables.leaves[operation], self._problem.blocking_machines(operation)
        if leaves == step.end or (blocking and leaves == self._steps[operation + 1].begin):
            return  # the shared variable says it all
        formula.link(step.end, 0, leaves)
        for machine in (machine for machine in blocking if machine in step.on):
            following, taken = self._steps[operation + 1], step.on[machine]
            formula.link(following.begin, 0, leaves, taken)
            if self._shop.early_setups:
                stays = NEVER
                if machine in following.on:
                    stays = variables.sequences.is_alone(operation + 1, machine)
                formula.link(following.start, 0, leaves, formula.all_of(taken, ~stays))

    def _add_earlier_step(self, operation: int) -> None:
        """In a replan, the step that a job has begun binds its next as any other would."""
        if (earlier := self._problem.earlier_steps.get(operation)) is None:
            return
        formula = self._formula
        if earlier.last_pieces_come != UNSET:
            self._add_last_pieces(operation, formula.constant(earlier.last_pieces_come), ALWAYS)
        if earlier.latest_start != UNSET:
            formula.imply(ALWAYS, self._real_start(operation).at_most(earlier.latest_start))
        for other in self._problem.users.get(earlier.blocked_machine, ()):
            if other != operation:
                step, takes_job = self._steps[other], self._variables.takes_job(operation)
                formula.link(takes_job, 0, step.begin, step.on[earlier.blocked_machine])
