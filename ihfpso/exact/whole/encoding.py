"""A whole shop and its goals as a formula, and a solution of that as a plan."""

from collections.abc import Callable

import numpy as np

from ihfpso.exact.formula import Formula, Literal, Variable
from ihfpso.exact.formula_costs import cost_in
from ihfpso.exact.goals import CostRange, deadlines_of
from ihfpso.exact.whole.problem import WholeProblem
from ihfpso.exact.whole.resources import ResourceRules
from ihfpso.exact.whole.routes import RouteRules
from ihfpso.exact.whole.times import end_of_stated_breaks, latest_time_needed
from ihfpso.exact.whole.variables import WholeVariables
from ihfpso.exact.whole.work import WorkRules
from ihfpso.kernels.general.schedules import plan_of
from ihfpso.kernels.plans import Plan
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule


class WholeShopFormula:
    def __init__(
        self,
        shop: Instance,
        goals: list[CostRange],
        formula: Formula,
        most_breaks: int,
        known: Schedule | None = None,
        check_time: Callable[[], None] = lambda: None,
    ) -> None:
        """It fills in the formula. `cost` is that of the first goal."""
        problem, deadlines = WholeProblem(shop), deadlines_of(shop, goals)
        makespan = 0 if known is None else known.makespan_ticks
        until = min(end_of_stated_breaks(problem, makespan, most_breaks), max(deadlines))
        latest = max(latest_time_needed(problem, until), problem.time(makespan))
        deadlines = [min(deadline, latest) for deadline in deadlines]
        variables = WholeVariables(problem, formula, deadlines, until, check_time)
        for rules in (WorkRules, RouteRules, ResourceRules):
            rules(variables).add_all()
        formula.has_circles = True
        self._shop, self.formula, self._variables = shop, formula, variables
        costs = [cost_in(formula, shop, goal, variables.completion) for goal in goals]
        self.cost = costs[0]

    def hints(self, known: Schedule) -> tuple[dict[Variable, int], list[Literal]]:
        """A schedule's times, and its machines and teams. The rest follows from those."""
        problem, times, literals = self._variables.problem, {}, []
        team_of = {who: team for team, people in problem.teams.items() for who in people}
        for row, operation in enumerate(known.operation.tolist()):
            step, machine = self._variables.steps[operation], int(known.machine[row])
            if machine not in step.on:  # it is in a pool, whose first machine stands for all
                machine = min(step.on)
            times[step.begin] = problem.time(known.setup_start[row])
            times[step.start] = problem.time(known.start[row])
            times[step.end] = problem.time(known.end[row])
            literals.append(step.on[machine])
            people = known.work.setter[row], known.work.operator[row]
            for task, who in zip((step.setup, step.processing), people, strict=True):
                wanted = (machine, team_of.get(who))
                literals += [way.taken for way in task.ways if (way.machine, way.team) == wanted]
        return times, literals

    def plan(self, solution: Ints) -> Plan:
        """It may cost more than the solution, since one list cannot give every order of work."""
        return plan_of(self.schedule(solution))

    def schedule(self, solution: Ints) -> Schedule:
        """`solution` has each view's value. Past the stated breaks, it may break the rules."""
        shop, own, steps = self._shop, self._shop.operations, self._variables.steps
        sides = [(step.begin.side, step.start.side, step.end.side) for step in steps]
        begin, start, end = solution[np.array(sides).T] * shop.grain
        setter, operator = self._people(solution) if shop.people else (None, None)
        columns = (own.job, own.stage, self._machines(solution), begin, start, end)
        return Schedule(
            shop, *columns, shop.decimals, step=own.step, setter=setter, operator=operator
        )

    def _machines(self, solution: Ints) -> Ints:
        """[operation]. In a pool, each goes in turn to the machine that is free first."""
        steps, leaves = self._variables.steps, self._variables.leaves
        machine = np.array(
            [next(at for at, taken in step.on.items() if _holds(taken, solution)) for step in steps]
        )
        for pool in self._variables.problem.pools:
            free = dict.fromkeys(pool.machines, 0)
            for operation in sorted(pool.operations, key=lambda at: solution[steps[at].begin.side]):
                machine[operation] = chosen = min(free, key=free.__getitem__)
                free[chosen] = solution[leaves[operation].side]
        return machine

    def _people(self, solution: Ints) -> Ints:
        """The setters and the operators, by operation. A task goes to the one of its team who has
        been idle least, so that whoever sets a machine up tends to stay."""
        variables = self._variables
        people, free = np.full((2, len(variables.steps)), NONE), [0] * len(self._shop.people)
        tasks = [
            (solution[task.begin.side], solution[task.end.side], role, operation, way.team)
            for operation, step in enumerate(variables.steps)
            for role, task in enumerate((step.setup, step.processing))
            for way in task.ways
            if way.team != NONE and _holds(way.taken, solution)
        ]
        for begin, end, role, operation, team in sorted(tasks):
            loads = variables.sequences.loads_of(operation)
            leader = next(leader for leader, is_in in loads if _holds(is_in, solution))
            if people[role, leader] == NONE:
                idle = (who for who in variables.problem.teams[team] if free[who] <= begin)
                people[role, leader] = max(idle, key=free.__getitem__, default=team)
            people[role, operation] = people[role, leader]
            if operation == leader:
                free[people[role, leader]] = end
        return people


def _holds(literal: Literal, solution: Ints) -> bool:
    return bool(solution[literal.side] >= literal.value)
