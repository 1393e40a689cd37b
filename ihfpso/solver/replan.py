"""`replan`: search what is left from the old order, and then take needless changes out."""

import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from ihfpso.hybrid.budget import Budget
from ihfpso.hybrid.general.fewest_changes import FewestChanges
from ihfpso.hybrid.general.steadiest import Steadiest, count_reordered
from ihfpso.io.options import ReadOptions
from ihfpso.islands.checkpoint import RunIdentity
from ihfpso.islands.run import Run
from ihfpso.islands.settings import Settings
from ihfpso.kernels.general.changes import NO_CAP
from ihfpso.kernels.general.schedules import by_operation, schedule_of
from ihfpso.kernels.plans import INFEASIBLE, Plan, Solution
from ihfpso.replanning.holding import held_back
from ihfpso.replanning.old_order import as_things_stand, nearest_to, old_places
from ihfpso.replanning.old_plan import OldPlan
from ihfpso.replanning.situation import News, Situation, situation_of
from ihfpso.replanning.whole.keeping import warn_of_broken_waits
from ihfpso.replanning.whole.unchanged import unchanged
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.changes import Changes
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.objectives import value_of, with_objective
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.assignment import Assignment
from ihfpso.solver.engine import best_of_run
from ihfpso.validation import require_number

# Of the time, for taking changes out: without `keep`, and with it.
_SHARE_FOR_CHANGES, _SHARE_TO_KEEP = 0.12, 0.5
_OF_THAT_FOR_A_STEADY_PLAN = 0.7
# In a steady plan, at most this share of the operations have another machine or turn. That matters
# only where it is more than a few.
_STEADY_SHARE, _FEW_CHANGES = 0.05, 20
_TIMES_KEEP_FOR_A_STEADY_PLAN, _MOST_FOR_A_STEADY_PLAN = 40, 200  # the second in percent
_MOST_KEEP = 10_000  # percent


def replanning_for(
    shop: Instance, objective: str | None, news: News, keep: float, stored: RunIdentity | None
) -> "Replanning":
    """Where nothing names an objective, it is the old run's."""
    require_number("keep", keep, most=_MOST_KEEP, zero=True)
    if objective is None and stored is not None:
        objective = stored.settings.get("objective")
    if objective is None and shop.objective == "makespan" and isinstance(news.plan, Schedule):
        objective = news.plan.instance.objective
    return Replanning(situation_of(with_objective(shop, objective), news), keep)


class Replanning(Assignment):
    breaks_ties = False  # least change comes first

    def __init__(self, situation: Situation, keep: float) -> None:
        super().__init__(situation.remainder)
        self.situation, self._keep, self.handover = situation, keep, situation.handover
        self.search_share = 1 - (_SHARE_TO_KEEP if keep else _SHARE_FOR_CHANGES)
        if self._old_order.cost < INFEASIBLE:
            self._compare_with(
                self.remainder.completed(schedule_of(self.remainder.shop, self._old_order.plan))
            )
        if (given := self._as_given) is not None:
            cost = self._old_order.cost
            if cost >= INFEASIBLE or value_of(given) < self.remainder.value_for(cost):
                self._compare_with(given)

    def get_ready(self) -> None:
        self._search_for_fewest_changes(self._old_order.plan, NO_CAP)

    @cached_property
    def _old_order(self) -> Solution:
        return nearest_to(self.evaluator, as_things_stand(self.remainder, self.situation.old))

    @cached_property
    def _as_given(self) -> Schedule | None:
        """The old plan's future behind the facts, if nothing that has happened is in its way."""
        plan = unchanged(self.remainder, self.situation.old)
        return None if plan is None or self._faults(plan) else plan

    def start(self) -> Solution:
        return self._old_order

    def nearest_to(self, other: Schedule) -> Solution:
        """The order of work in a plan for another copy of the shop, timed in this one."""
        planned = OldPlan(other, self.shop, ReadOptions()).planned(self.shop)[0]
        bookings = as_things_stand(self.remainder, [each.booking for each in planned])
        return nearest_to(self.evaluator, bookings)

    def completed(self, plan: Plan) -> Schedule:
        """The whole schedule, checked, with all work as early as it can be."""
        return self._checked(self.remainder.completed(schedule_of(self.remainder.shop, plan)))

    def with_old_times(self, plan: Plan, limits: Ints | int = NO_DUE) -> Schedule:
        """The same, with as few operations moved as its value and the jobs' `limits` allow."""
        remainder, old = self.remainder, self.situation.old
        whole = remainder.completed(schedule_of(remainder.shop, plan))
        worst = 2 * remainder.shop.horizon if remainder.is_settled else value_of(whole)
        held = remainder.completed(held_back(self.evaluator, plan, old, worst, limits))
        return self._checked(min(held, whole, key=self._rank))

    def best_with(self, found: Solution) -> Schedule:
        """Its schedule, or the old plan if that still holds and is better."""
        return self.schedule_so_far(self.run_at(found))

    def run_at(self, found: Solution) -> Run:
        """For a plan that has come from no run of its own."""
        bound = self.remainder.good_enough(least_cost(self.remainder.shop))
        run = Run.fresh(Settings(iterations=1), bound, found)
        run.has_past = True
        return run

    def changes_in(self, schedule: Schedule) -> Changes:
        situation = self.situation
        return Changes(situation.old, schedule, situation.frozen_until, situation.old_due)

    def _rank(self, schedule: Schedule) -> tuple[int, int, int]:
        changes = self.changes_in(schedule)
        return value_of(schedule), changes.moved, len(changes.operations)

    def _search_for_fewest_changes(self, best: Plan, cap: int, seed: int = 0) -> FewestChanges:
        old = old_places(self.remainder.shop, self.situation.old, cap)
        return FewestChanges(self.evaluator, old, best, seed)

    def _cap(self, cost: int) -> int:
        """The greatest cost that is good enough, where that is more than the best."""
        value = self.remainder.value_for(cost)
        most = value + int(abs(value) * Decimal(str(self._keep)) / 100)
        if self._old_order.cost < INFEASIBLE:
            most = min(most, self.remainder.value_for(self._old_order.cost))
        cap = self.remainder.cost_within(most)
        return cap if cap > cost else NO_CAP

    def _with_fewest_changes(
        self, run: Run, settings: Settings, stopped: Callable[[], bool]
    ) -> Plan:
        best, began = best_of_run(self.remainder.shop, run), time.perf_counter()
        cap, old_order, share = self._cap(best.cost), self._old_order, 1 - self.search_share
        if (steady := self._steady_search(best, settings.seed)) is not None:
            budget = Budget.of(settings, share * _OF_THAT_FOR_A_STEADY_PLAN, stopped)
            old_order = steady.run(old_order, budget.seconds, budget.is_over_after)
            share *= 1 - _OF_THAT_FOR_A_STEADY_PLAN
        budget = Budget.of(settings, share, stopped)
        if steady is not None and old_order.cost <= self._most_for_a_steady_plan(best.cost):
            plan = steady.run(old_order, budget.seconds, budget.is_over_after).plan
        else:
            search = self._search_for_fewest_changes(best.plan, cap, settings.seed)
            plan = search.run(old_order.plan, budget.seconds, budget.is_over_after)
        self.seconds_after = time.perf_counter() - began
        return plan

    def _steady_search(self, best: Solution, seed: int) -> Steadiest | None:
        """In a large plan, the search for fewer changes cannot find its way back from one that is
        reshuffled. So with `keep`, the old order is repaired instead."""
        shop, cap = self.remainder.shop, self._cap(best.cost)
        most = int(_STEADY_SHARE * len(shop.operations))
        if not self._keep or most < _FEW_CHANGES or not cap < self._old_order.cost < INFEASIBLE:
            return None
        old = old_places(shop, self.situation.old, cap)
        is_steady = count_reordered(self.evaluator, old, by_operation(shop, best.plan)) <= most
        return None if is_steady else Steadiest(self.evaluator, old, most, seed)

    def _most_for_a_steady_plan(self, cost: int) -> int:
        value = self.remainder.value_for(cost)
        percent = min(
            _TIMES_KEEP_FOR_A_STEADY_PLAN * self._keep, max(self._keep, _MOST_FOR_A_STEADY_PLAN)
        )
        return self.remainder.cost_within(value + int(abs(value) * Decimal(str(percent)) / 100))

    def conclude(
        self, run: Run, settings: Settings, stopped: Callable[[], bool]
    ) -> tuple[Schedule, Changes | None]:
        given, cost = self._as_given, best_of_run(self.remainder.shop, run).cost
        good_enough = cost if cost >= INFEASIBLE else max(cost, self._cap(cost))
        if given is not None and value_of(given) <= self.remainder.value_for(good_enough):
            schedule = replace(given, handover=self.handover)
        else:
            self._best_schedule(run)
            schedule = self.with_old_times(self._with_fewest_changes(run, settings, stopped))
        warn_of_broken_waits(schedule)
        return schedule, self.changes_in(schedule)
