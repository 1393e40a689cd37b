"""The one place where a search learns what a plan costs."""

from copy import copy
from functools import cached_property

import numpy as np

from ihfpso.kernels.general.arrivals import WAITING, serve_on_arrival
from ihfpso.kernels.general.evaluation import latest_starts, score_of, time_plan
from ihfpso.kernels.general.objective import Goal, goal_of
from ihfpso.kernels.general.ordering import list_in_order
from ihfpso.kernels.general.schedules import by_operation, in_route_order, machine_predecessors
from ihfpso.kernels.general.tables import NEVER, ShopTables, Timetable, empty_timetable, shop_tables
from ihfpso.kernels.general.whole import plans as whole
from ihfpso.kernels.general.whole.tables import tables_for, timetable_for
from ihfpso.kernels.plans import INFEASIBLE, JOINS, Floats, Indices, Plan, Solution, copied
from ihfpso.shop.features import Feature
from ihfpso.shop.horizon import fits_the_hours
from ihfpso.shop.instance import UNPINNED, Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.stage_tables import Flags

_NO_TIMES, _NO_STARTS = np.zeros(0, np.int64), np.zeros((2, 0), np.int64)
_NO_OPERATIONS = np.zeros(0, np.int32)


class Evaluator:
    """A shop, prepared for the general engine. Its times count in the shop's grain."""

    def __init__(self, shop: Instance) -> None:
        self.shop, self.tables = shop, tables_for(shop, shop.grain)
        self.is_whole_shop = self.tables.crews is not None
        first_choices = self.tables.operations["first_choice"]
        # [operation]: its duration on its fastest machine.
        self.shortest: Ints = np.minimum.reduceat(self.tables.choices["duration"], first_choices)
        changeover = self.tables.changeover.mean() / 2 if self.tables.changeover.size else 0
        # The scale for prices and temperatures, which frees the search from the unit of time.
        self.typical_time = max(1.0, float(self._competing_times().mean() + changeover))
        # [machine]: the share of the clock's time that it is open.
        self.open_share: Floats = np.array(
            [own.worked[-1] / own.limit if own else 1.0 for own in shop.calendars]
        )
        self.goal = goal_of(shop, self.typical_time / float(self.open_share.mean()))
        self.last_operations = np.flatnonzero(shop.operations.is_last).astype(np.int32)

    def aiming_at(self, goal: Goal) -> "Evaluator":
        """One that times plans alike, and judges them by another goal."""
        other = copy(self)
        other.goal = goal
        return other

    def _competing_times(self) -> Ints:
        """A subcontractor's days hold up no other job, and would dwarf all other times."""
        if not self.is_whole_shop:
            return self.shortest
        competes = ~self.tables.machines["is_unlimited"][self.fastest_machines]
        return self.shortest[competes] if competes.any() else self.shortest

    @cached_property
    def _unpinned(self) -> ShopTables:
        operations = self.tables.operations.copy()
        operations["pinned"] = UNPINNED
        return self.tables._replace(operations=operations)

    @cached_property
    def simple_tables(self) -> ShopTables:
        """Without the whole shop's rules, for what may be rough or asks only about routes."""
        return shop_tables(self.shop, self.shop.grain) if self.is_whole_shop else self.tables

    def _timed(self, plan: Plan, with_pins: bool = True) -> whole.Timed:
        tables, listed = self.tables if with_pins else self._unpinned, by_operation(self.shop, plan)
        if self.is_whole_shop:
            return (whole.repaired if plan.details is None else whole.as_planned)(tables, listed)
        times = empty_timetable(tables)
        missed = time_plan(tables, copied(listed), times, _NO_TIMES, _NO_STARTS, _NO_OPERATIONS)
        return whole.Timed(plan, times, missed)

    def _solution(self, timed: whole.Timed) -> Solution:
        (plan, times, missed), last = timed, self.last_operations
        cost, tie = score_of(self.goal, self.shop.operations.job[last], times.onward[last])
        return Solution(INFEASIBLE + missed, plan, cost) if missed else Solution(cost, plan, tie)

    def solution(self, plan: Plan) -> Solution:
        """A whole shop's plan that has no details gets them. A wait may reorder it."""
        return self._solution(self._timed(plan))

    def completed(self, plan: Plan, joins: Flags) -> Solution:
        """Of a whole shop's plan that was built without regard to waits or blocking. `joins` says,
        by operation, which go into the load of the one before them in the list."""
        details = whole.blank_details(len(plan.sequence), joins)
        return self._solution(whole.repaired(self.tables, plan._replace(details=details)))

    def as_built(self, plan: Plan, times: Timetable) -> Solution:
        """Of a plan that was placed in this timetable, perhaps with pins ahead of their jobs."""
        sequence = in_route_order(self.simple_tables, plan.sequence)
        if not self.is_whole_shop:
            return self.solution(plan._replace(sequence=sequence))
        return self._solution(whole.repaired(self.tables, whole.placed_plan(times, sequence)))

    def retimed(self, plan: Plan) -> Solution:
        """Of a plan that was put together from parts, whose details may no longer fit."""
        found = self.solution(plan)
        if plan.details is None:
            return found
        return min(found, self.completed(plan, plan.details[JOINS] > 0), key=lambda one: one.rank)

    def ends(self, plan: Plan, with_pins: bool = True) -> Ints:
        """[operation]."""
        return self._timed(plan, with_pins).times.end[: len(self.shortest)]

    def completions(self, plan: Plan) -> Ints:
        """[job]; 0 for one with no work."""
        completion, last = np.zeros(len(self.shop.jobs), np.int64), self.last_operations
        completion[self.shop.operations.job[last]] = self._timed(plan).times.onward[last]
        return completion

    def decode(self, entries: Floats, choices: Indices) -> tuple[Ints, Plan]:
        """The cost of each row where jobs are served as they arrive, and the last row's plan."""
        plan = Plan(*np.empty((2, len(self.shortest)), np.int32))
        costs, times = np.empty(len(entries), np.int64), timetable_for(self.tables)
        heap = np.empty(len(self.shop.jobs) + 1, WAITING)
        if not self.is_whole_shop:
            serve_on_arrival(self.tables, self.goal, times, heap, entries, choices, plan, costs)
            return costs, plan
        for row in range(len(entries)):
            one = slice(row, row + 1)
            rows = (entries[one], choices[one], plan, costs[one])
            serve_on_arrival(self.tables, self.goal, times, heap, *rows)
            found = self.completed(plan, times.placements["joins"][: len(plan.sequence)])
            costs[row] = found.cost
        return costs, found.plan

    def served_on_arrival(self, jobs: Ints | Indices) -> Solution:
        """The jobs enter in this order, and each takes the machine from which it moves on first."""
        turn = jobs.argsort()[self.shop.operations.job].astype(np.float64)[None]
        return self.solution(self.decode(turn, np.full(turn.shape, NONE, np.int32))[1])

    def job_by_job(self, plan: Plan) -> Plan:
        """The same plan, listed job by job in order of completion, as far as its machines allow.

        A job's operations then stand close together, so that moving a whole job is a short move.
        """
        plan, last = by_operation(self.shop, plan), self.last_operations
        wanted = last[self._timed(plan).times.onward[last].argsort(kind="stable")]
        before = machine_predecessors(plan.sequence, plan.machine)
        sequence = np.empty(len(before), np.int32)
        list_in_order(self.simple_tables, wanted, before, sequence)
        return Plan(sequence, plan.machine.copy(), plan.details)

    def listed_for_moves(self, plan: Plan) -> Plan:
        """A plan that is no worse, and in which what competes stands close together.

        People, tools and loads tie all jobs together, so their plans are listed in order of time.
        """
        if not self.is_whole_shop:
            return self.job_by_job(plan)
        if self.shop.features & (Feature.PEOPLE | Feature.TOOLS | Feature.LOADS):
            listed = whole.in_order_of_time(self.tables, plan)
        else:
            listed = self.job_by_job(plan)
        anew = self._solution(whole.settled(self.tables, whole.without_delays(listed)))
        return min(anew, self.solution(plan), key=lambda found: found.rank).plan

    def can_do(self, machine: Ints) -> Flags:
        """[operation]: whether its entry of `machine` can do it within its hours."""
        choice = self.shop.operations.choice_of(np.arange(len(machine)), machine)
        return (choice != NONE) & fits_the_hours(self.shop)[choice]

    @cached_property
    def fastest_machines(self) -> Indices:
        """[operation]."""
        choices, own = self.tables.choices, self.tables.operations
        owner = np.repeat(np.arange(len(own)), own["beyond_choices"] - own["first_choice"])
        machine = np.empty(len(own), np.int32)
        is_fastest = choices["duration"] == self.shortest[owner]
        machine[owner[is_fastest][::-1]] = choices["machine"][is_fastest][::-1]
        return machine

    @cached_property
    def starts_for_pins(self) -> Ints:
        """[operation]: when it has to begin at the latest, in an empty shop, for its job to keep
        its pins. It is about NEVER where no pinned time follows."""
        shop = self.shop
        if shop.begins is None:
            return np.full(len(shop.operations), NEVER)
        plan = Plan(shop.route_order.astype(np.int32), self.fastest_machines)
        return self.latest_starts(plan, np.full(len(shop.jobs), NEVER), on_shared_machines=False)

    def latest_starts(self, plan: Plan, deadlines: Ints, on_shared_machines: bool = True) -> Ints:
        """[operation]: when its setup has to begin, for each job to be complete by its deadline.

        It knows nothing of the features in WHOLE_SHOP, and is only a guide where a shop has them.
        """
        return self._backward(plan, deadlines, on_shared_machines)[0]

    def latest_ends(self, plan: Plan, deadlines: Ints) -> Ints:
        """The same for their ends."""
        return self._backward(plan, deadlines, on_shared_machines=True)[1]

    def _backward(self, plan: Plan, deadlines: Ints, on_shared_machines: bool) -> tuple[Ints, Ints]:
        plan = copied(by_operation(self.shop, plan)._replace(details=None))
        starts, ends = np.empty((2, len(self.shortest)), np.int64)
        before = machine_predecessors(plan.sequence, plan.machine)
        times = empty_timetable(self.simple_tables)
        latest_starts(
            self.simple_tables,
            plan,
            times,
            before,
            deadlines.copy(),
            on_shared_machines,
            starts,
            ends,
        )
        return starts, ends
