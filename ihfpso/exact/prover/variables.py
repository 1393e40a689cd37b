"""The variables that all of the prover's rules share. Times are in grains."""

from bisect import bisect_left
from math import comb
from typing import NamedTuple

from ihfpso.exact.formula import ALWAYS, Breaks, Formula, Literal, Variable
from ihfpso.exact.problem import MachinePool, Problem
from ihfpso.exact.prover.limits import LIMITS
from ihfpso.kernels.proof.store import NONE
from ihfpso.shop.calendar import Calendar


class OperationViews(NamedTuple):
    arrival: Variable  # of its job
    begin: Variable  # of the setup
    end: Variable
    onward: Variable  # after the lag
    on: dict[int, Literal]  # by machine. In a pool, the first stands for all


def crowds_in(pool: MachinePool) -> int:
    """How many sets of its operations outnumber its machines by one. Each needs a nogood."""
    return comb(len(pool.operations), len(pool.machines) + 1)


def small_pools(problem: Problem) -> list[MachinePool]:
    return [pool for pool in problem.pools if crowds_in(pool) <= LIMITS.most_crowds]


class ProverVariables:
    def __init__(self, problem: Problem, formula: Formula, deadlines: list[int]) -> None:
        self.problem, self.formula, self.deadlines = problem, formula, deadlines
        self.pools = small_pools(problem)
        self.pooled = {operation for pool in self.pools for operation in pool.operations}
        calendars = problem.shop.calendars
        numbers = {own: self._add_calendar(own) for own in dict.fromkeys(calendars) if own}
        self.calendars = [numbers[own] if own else NONE for own in calendars]  # [machine]
        self.operations: list[OperationViews] = []
        for operation in problem.operations:
            self.operations.append(self._add_operation(operation))
        instants = sorted(problem.instants)
        self.turns = {operation: formula.variable(0, len(instants)) for operation in instants}

    def completion(self, job: int) -> Variable:
        return self.operations[self.problem.last_operation[job]].onward

    def _add_calendar(self, calendar: Calendar) -> int:
        problem = self.problem
        count = bisect_left(calendar.closes, max(self.deadlines) * problem.shop.grain)
        edges = zip((0, *calendar.closes[:count]), calendar.opens[: count + 1], strict=True)
        closed = [pair for pair in edges if pair[0] < pair[1]]
        closes, opens = (tuple(problem.time(pair[edge]) for pair in closed) for edge in (0, 1))
        return self.formula.calendar(Breaks(closes, opens, calendar.pause))

    def _add_operation(self, operation: int) -> OperationViews:
        problem, formula, own = self.problem, self.formula, self.problem.shop.operations
        deadline = self.deadlines[problem.job[operation]]
        if own.is_first[operation]:
            release = problem.release(operation)
            latest = deadline if problem.predecessors[operation] else release
            arrival = formula.variable(release, latest)
        else:
            arrival = self.operations[operation - 1].onward
        begin, end = formula.variable(0, deadline), formula.variable(0, deadline)
        onward = end if own.lag is None else formula.variable(0, deadline)
        return OperationViews(arrival, begin, end, onward, self._choose_machine(operation))

    def _choose_machine(self, operation: int) -> dict[int, Literal]:
        machines = list(self.problem.choices[operation])
        if operation in self.pooled:
            return {machines[0]: ALWAYS}
        return dict(zip(machines, self.formula.one_of(len(machines)), strict=True))
