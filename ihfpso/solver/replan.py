"""`replan`: search what is left from the old order, and then take needless changes out."""

import time
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property

from ihfpso.hybrid.effort import ITERATION_SECONDS
from ihfpso.hybrid.general.fewest_changes import FewestChanges
from ihfpso.islands.checkpoint import RunIdentity
from ihfpso.islands.run import Run
from ihfpso.islands.settings import Settings
from ihfpso.kernels.general.changes import NO_CAP
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import INFEASIBLE, Plan, Solution
from ihfpso.replanning.holding import held_back
from ihfpso.replanning.old_order import as_things_stand, nearest_to, old_places
from ihfpso.replanning.situation import News, Situation, situation_of
from ihfpso.replanning.whole.keeping import warn_of_broken_waits
from ihfpso.replanning.whole.unchanged import unchanged
from ihfpso.shop.changes import Changes
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import value_of, with_objective
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.assignment import Assignment
from ihfpso.solver.engine import best_of_run
from ihfpso.validation import require_number

# Of the time, for taking changes out: without `keep`, and with it.
_SHARE_FOR_CHANGES, _SHARE_TO_KEEP = 0.12, 0.4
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
        self._situation, self._keep = situation, keep
        self.search_share = 1 - (_SHARE_TO_KEEP if keep else _SHARE_FOR_CHANGES)
        if self._old_order.cost < INFEASIBLE:
            self._compare_with(self._whole(self._old_order.plan))
        if (given := self._as_given) is not None:
            cost = self._old_order.cost
            if cost >= INFEASIBLE or value_of(given) < self.remainder.value_for(cost):
                self._compare_with(given)

    def get_ready(self) -> None:
        self._search_for_fewest_changes(self._old_order.plan, NO_CAP)

    @cached_property
    def _old_order(self) -> Solution:
        return nearest_to(self._evaluator, as_things_stand(self.remainder, self._situation.old))

    @cached_property
    def _as_given(self) -> Schedule | None:
        """The old plan's future behind the facts, if nothing that has happened is in its way."""
        plan = unchanged(self.remainder, self._situation.old)
        return None if plan is None or self._faults(plan) else plan

    def start(self) -> Solution:
        return self._old_order

    def _whole(self, plan: Plan) -> Schedule:
        """Timed with as few operations moved as its value allows."""
        remainder, old = self.remainder, self._situation.old
        whole = remainder.completed(schedule_of(remainder.shop, plan))
        worst = 2 * remainder.shop.horizon if remainder.is_settled else value_of(whole)
        held = remainder.completed(held_back(self._evaluator, plan, old, worst))
        return min(held, whole, key=self._rank)

    def _rank(self, schedule: Schedule) -> tuple[int, int, int]:
        changes = Changes(self._situation.old, schedule)
        return value_of(schedule), changes.moved, len(changes.operations)

    def _search_for_fewest_changes(self, best: Plan, cap: int, seed: int = 0) -> FewestChanges:
        old = old_places(self.remainder.shop, self._situation.old, cap)
        return FewestChanges(self._evaluator, old, best, seed)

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
        best, began, spent = best_of_run(self.remainder.shop, run), time.perf_counter(), 0.0
        search, share = (
            self._search_for_fewest_changes(best.plan, self._cap(best.cost), settings.seed),
            1 - self.search_share,
        )
        limit = seconds = share * (settings.time_limit or float("inf"))
        if settings.iterations is not None:
            seconds = share * settings.iterations * ITERATION_SECONDS

        def over(nominal: float) -> bool:
            nonlocal spent
            spent += nominal
            counted_out = settings.counted and spent >= seconds
            return counted_out or time.perf_counter() - began >= limit or stopped()

        plan = search.run(self._old_order.plan, seconds, over)
        self.seconds_after = time.perf_counter() - began
        return plan

    def conclude(
        self, run: Run, settings: Settings, stopped: Callable[[], bool]
    ) -> tuple[Schedule, Changes | None]:
        given, cost = self._as_given, best_of_run(self.remainder.shop, run).cost
        good_enough = cost if cost >= INFEASIBLE else max(cost, self._cap(cost))
        if given is not None and value_of(given) <= self.remainder.value_for(good_enough):
            schedule = given
        else:
            self._best_schedule(run)
            schedule = self._checked(self._whole(self._with_fewest_changes(run, settings, stopped)))
        warn_of_broken_waits(schedule)
        return schedule, Changes(self._situation.old, schedule, self._situation.frozen_until)
