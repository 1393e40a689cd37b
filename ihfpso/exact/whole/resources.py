"""The rules for what operations share: machines, loads, people and tools."""

from collections import defaultdict

from ihfpso.exact.formula import ZERO, Interval, Literal
from ihfpso.exact.whole.variables import WholeVariables
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.operations import NONE


class ResourceRules:
    def __init__(self, variables: WholeVariables) -> None:
        self._variables, self._formula, self._steps = variables, variables.formula, variables.steps
        self._problem, self._sequences = variables.problem, variables.sequences

    def add_all(self) -> None:
        self._add_one_load_at_a_time()
        self._add_shared_times()
        self._add_shared_people()
        self._add_changeovers()
        self._add_people()
        self._add_tools()

    def _add_one_load_at_a_time(self) -> None:
        problem, intervals = self._problem, defaultdict(list)
        for operation, step in self._variables.every_step():
            leaves = self._variables.leaves[operation]
            for machine in step.on:
                work = problem.least_work(operation, machine)
                leads = self._sequences.leads(operation, machine)
                intervals[machine].append(Interval(step.begin, leaves, work, leads))
        pool_sizes = {pool.machines[0]: len(pool.machines) for pool in problem.pools}
        for machine, own in intervals.items():
            if not problem.machine_rules[machine].is_unlimited:
                self._formula.limit_overlap(own, pool_sizes.get(machine, 1))

    def _add_shared_times(self) -> None:
        """The jobs of a load begin and end together. It stays until the last of them has left."""
        link, leaves = self._formula.link, self._variables.leaves
        for leader, own in self._variables.every_step():
            for (machine, member), joins in self._sequences.members[leader].items():
                other = self._steps[member]
                for one, two in (
                    (own.begin, other.begin),
                    (own.start, other.start),
                    (own.end, other.end),
                ):
                    link(one, 0, two, joins)
                    link(two, 0, one, joins)
                if self._problem.machine_rules[machine].is_blocking:
                    link(leaves[member], 0, leaves[leader], joins)

    def _add_shared_people(self) -> None:
        """The jobs of a load have their leader's teams."""
        for leader, own in self._variables.every_step():
            for (machine, member), joins in self._sequences.members[leader].items():
                other = self._steps[member]
                for ours, theirs in ((own.setup, other.setup), (own.processing, other.processing)):
                    by_team = {way.team: way.taken for way in theirs.ways if way.machine == machine}
                    for way in ours.ways:
                        if way.machine == machine and way.team in by_team:
                            self._formula.forbid((joins, way.taken, ~by_team[way.team]))

    def _add_changeovers(self) -> None:
        """A load begins after the one that it follows has left.

        Loads that take no time could follow each other in a circle, so they also have turns.
        """
        formula, problem = self._formula, self._problem
        for machine, follows in self._sequences.follows.items():
            self._variables.check_time()
            instants = [at for at in problem.users[machine] if not problem.least_work(at, machine)]
            turns = {operation: formula.variable(0, len(instants)) for operation in instants}
            for (previous, leader), is_next in follows.items():
                if previous != NONE:
                    formula.link(
                        self._variables.leaves[previous], 0, self._steps[leader].begin, is_next
                    )
                if previous in turns and leader in turns:
                    formula.link(turns[previous], 1, turns[leader], is_next)

    def _add_people(self) -> None:
        """A load is one task, which its leader stands for."""
        tasks = defaultdict(list)
        for operation, step in self._variables.every_step():
            for task in (step.setup, step.processing):
                for team, does_it in self._variables.cases(task, lambda way: way.team):
                    if team != NONE:
                        is_busy = self._formula.all_of(does_it, ~self._sequences.joins(operation))
                        least = min(filter(None, task.lengths))
                        tasks[team].append(Interval(task.begin, task.end, least, is_busy))
        for team, intervals in tasks.items():
            self._formula.limit_overlap(intervals, len(self._problem.teams[team]))

    def _add_tools(self) -> None:
        formula, problem, holders = self._formula, self._problem, defaultdict(list)
        for operation, step in self._variables.every_step():
            for number, is_needed in self._tools_of(operation):
                if number != UNSET:
                    holds = formula.all_of(is_needed, self._variables.lasts(operation))
                    least = min(problem.least_work(operation, machine) for machine in step.on)
                    holders[number].append(Interval(step.begin, step.end, least, holds))
        for number, intervals in holders.items():
            tool = problem.shop.tools[number]
            # In a replan, work that has begun keeps some copies until it ends.
            for until in map(problem.time, sorted(tool.in_use_until)[-tool.copies :]):
                if until > 0:
                    intervals.append(Interval(ZERO, formula.constant(until), until))
            formula.limit_overlap(intervals, tool.copies)

    def _tools_of(self, operation: int) -> list[tuple[int, Literal]]:
        rules, task = self._problem.rules[operation], self._steps[operation].processing
        return self._variables.cases(task, lambda way: rules[way.machine].tool)
