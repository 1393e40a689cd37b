"""The variables that all rules of a whole shop share. Times are in grains."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple, TypeVar

from ihfpso.exact.formula import ALWAYS, NEVER, Formula, Literal, Variable
from ihfpso.exact.whole.problem import WholeProblem
from ihfpso.exact.whole.sequences import Lengths, Sequences
from ihfpso.exact.whole.times import breaks_of
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.features import Feature
from ihfpso.shop.operations import NONE

_Value = TypeVar("_Value", bound=Hashable)
# Without these, a job that has come to its machine has no cause to wait there.
_WAITS_ON_ITS_MACHINE = (
    Feature.PEOPLE | Feature.CALENDARS | Feature.BEGIN_DAYS | Feature.MAX_WAITS | Feature.SEND_AHEAD
)


class Way(NamedTuple):
    """One way to do a task: on a machine, by a team, in the hours that the two share."""

    machine: int
    team: int  # NONE where the machine has no people, or the task takes no time
    calendar: Calendar | None
    taken: Literal


class Task(NamedTuple):
    """A setup or a processing. Exactly one of its ways is taken."""

    begin: Variable
    end: Variable
    lengths: Lengths
    ways: list[Way]

    @property
    def takes_time(self) -> Literal:
        return _takes_time(self.lengths)


class Step(NamedTuple):
    """An operation's variables."""

    on: dict[int, Literal]  # by machine. In a pool, the first stands for all
    setup: Task
    processing: Task
    onward: Variable  # its end and its lag, after which the job can go on

    @property
    def begin(self) -> Variable:
        return self.setup.begin

    @property
    def start(self) -> Variable:
        return self.processing.begin

    @property
    def end(self) -> Variable:
        return self.processing.end


def _takes_time(lengths: Lengths) -> Literal:
    """That the work is at least as long as the least of its lengths above 0."""
    return next((literal for length, literal in lengths.items() if length), NEVER)


class WholeVariables:
    def __init__(
        self,
        problem: WholeProblem,
        formula: Formula,
        deadlines: list[int],
        stated_until: int,
        check_time: Callable[[], None],
    ) -> None:
        self.problem, self.shop, self.formula = problem, problem.shop, formula
        self._deadlines, self.stated_until, self.check_time = deadlines, stated_until, check_time
        self._pooled = {operation for pool in problem.pools for operation in pool.operations}
        self._calendars: dict[Calendar, int] = {}
        self._lasting: dict[int, Literal] = {}
        on = [self._choose_machine(operation) for operation in problem.operations]
        self.sequences = Sequences(problem, formula, on, check_time)
        # Both of these are by operation.
        self.steps = [self._add_step(at, on[at]) for at in problem.operations]
        self.leaves = [self._add_leaving_time(at) for at in problem.operations]

    def every_step(self) -> Iterator[tuple[int, Step]]:
        for operation, step in enumerate(self.steps):
            self.check_time()
            yield operation, step

    def deadline(self, operation: int) -> int:
        return self._deadlines[self.problem.job[operation]]

    def new_time(self, operation: int) -> Variable:
        return self.formula.variable(0, self.deadline(operation))

    def completion(self, job: int) -> Variable:
        return self.steps[self.problem.last_operation[job]].onward

    def takes_job(self, operation: int) -> Variable:
        """When it needs its job, and takes that off the machine before."""
        step = self.steps[operation]
        return step.start if self.shop.early_setups else step.begin

    def calendar(self, calendar: Calendar | None) -> int:
        """Its number in the formula."""
        if calendar is None:
            return NONE
        if calendar not in self._calendars:
            breaks = breaks_of(calendar, self.stated_until, self.shop.grain)
            self._calendars[calendar] = self.formula.calendar(breaks)
        return self._calendars[calendar]

    def cases(self, task: Task, key: Callable[[Way], _Value]) -> list[tuple[_Value, Literal]]:
        """Each value that `key` has for the task's ways, and that such a way is taken."""
        taken = defaultdict(list)
        for way in task.ways:
            taken[key(way)].append(way.taken)
        if len(taken) == 1:
            return [(value, ALWAYS) for value in taken]
        return [(value, self.formula.any_of(literals)) for value, literals in taken.items()]

    def lasts(self, operation: int) -> Literal:
        """That it ends later than it begins."""
        step = self.steps[operation]
        if all(self.problem.least_work(operation, machine) for machine in step.on):
            return ALWAYS
        if operation not in self._lasting:
            lasts = self._lasting[operation] = self.formula.choice()
            self.formula.link(step.end, 0, step.begin, ~lasts)
        return self._lasting[operation]

    def _choose_machine(self, operation: int) -> dict[int, Literal]:
        machines = list(self.problem.choices[operation])
        if operation in self._pooled:
            return {machines[0]: ALWAYS}
        return dict(zip(machines, self.formula.one_of(len(machines)), strict=True))

    def _add_step(self, operation: int, on: dict[int, Literal]) -> Step:
        self.check_time()
        problem, setups = self.problem, self.sequences.setups[operation]
        lengths = self.sequences.processing[operation]
        setting = self._ways(on, setups, problem.setup_teams)
        running = self._ways(on, lengths, problem.operating_teams)
        # Times share a variable where they can. A setup that needs nobody lasts until the start.
        begin = set_up = start = self.new_time(operation)
        if max(setups) or self._may_wait_on_its_machine(operation):
            set_up = start = self.new_time(operation)
        if any(way.team != NONE for way in setting):
            set_up = self.new_time(operation)
        end = onward = self.new_time(operation)
        if any(own.lag for own in problem.choices[operation].values()):
            onward = self.new_time(operation)
        return Step(
            on, Task(begin, set_up, setups, setting), Task(start, end, lengths, running), onward
        )

    def _may_wait_on_its_machine(self, operation: int) -> bool:
        """Whether anything is gained if it takes its machine before its work begins."""
        problem, shop = self.problem, self.shop
        if operation in problem.pinned or shop.is_under_way[operation]:
            return True
        if operation in problem.earlier_steps or problem.may_be_loaded(operation):
            return True
        frees_a_machine = operation > 0 and problem.blocking_machines(operation - 1)
        return bool(frees_a_machine and shop.features & _WAITS_ON_ITS_MACHINE)

    def _ways(
        self, on: dict[int, Literal], lengths: Lengths, teams_at: Callable[[int], list[int]]
    ) -> list[Way]:
        formula, calendar, ways = self.formula, self.shop.crews.calendar, []
        for machine, is_there in on.items():
            teams = teams_at(machine)
            needs_someone = _takes_time(lengths) if teams else NEVER
            options = [formula.all_of(is_there, ~needs_someone)]
            options += formula.one_of_if(formula.all_of(is_there, needs_someone), len(teams))
            ways += [
                Way(machine, team, calendar(machine, team), taken)
                for team, taken in zip((NONE, *teams), options, strict=True)
                if taken != NEVER
            ]
        return ways

    def _add_leaving_time(self, operation: int) -> Variable:
        """When the machine is free again. `routes.py` ties a new variable to the next step."""
        problem, step = self.problem, self.steps[operation]
        machines = [problem.machine_rules[machine] for machine in step.on]
        if any(rules.load and rules.is_blocking for rules in machines):
            return self.formula.variable(0, max(self._deadlines))  # any job of its load may stay
        blocking = problem.blocking_machines(operation)
        if not blocking:
            return step.end
        always_stays = len(blocking) == len(problem.choices[operation])
        if always_stays and not self.shop.early_setups and not problem.sends_ahead(operation):
            return self.steps[operation + 1].begin
        return self.new_time(operation)
