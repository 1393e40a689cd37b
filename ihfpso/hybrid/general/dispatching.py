"""Construction for any shop: a dispatching rule, steered by a particle of the swarm."""

import math

import numpy as np

from ihfpso.hybrid.effort import NANOSECOND, Effort
from ihfpso.hybrid.general.bottlenecks import bottleneck_work
from ihfpso.hybrid.general.tuning import DispatchDials
from ihfpso.hybrid.operators.protocol import Construction
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.general.dispatching import dispatch
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.objective import FLOW_TIME, MAKESPAN, MAX_LATENESS
from ihfpso.kernels.general.queues import DispatchRule, dispatch_for
from ihfpso.kernels.general.whole.tables import timetable_for
from ihfpso.kernels.plans import Floats, Indices, Plan, Solution
from ihfpso.shop.assembly import assembly_levels
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import NO_DUE, UNPINNED, Instance, Ints
from ihfpso.shop.stage_tables import Flags

_LEAST = 0.02  # stands in for a weight or a time of 0, under a logarithm
_LEAST_OF_A_BOTTLENECK = 0.3  # the same for its time there, which is often 0
_SLOWER_IN_A_WHOLE_SHOP = 3
_PIN_LEAD = 2  # times its route's work: how long before a pin a job enters the shop


def _has_a_maximum_wait(shop: Instance) -> Flags:
    """[operation]: whether the step before it may have one."""
    own = shop.operations
    if not shop.has_whole_shop_rules:
        return np.zeros(len(own), bool)
    has_one = np.roll(own.most(own.all_rules.max_wait) != UNSET, 1) & ~own.is_first
    if (earlier := shop.earlier_steps) is not None:
        has_one |= own.is_first & (earlier.latest_start != UNSET)[own.job]
    return has_one


def _left_of_job(shop: Instance, times: Floats) -> Floats:
    """[operation]: the sum of its time and those of its job's later steps."""
    done = times.cumsum()
    left: Floats = done[shop.first_operation[shop.operations.job + 1] - 1] - done + times
    return left


def machines_for_pins(evaluator: Evaluator) -> Indices:
    """[operation]. One that is pinned to a time alone gets the fastest machine free then."""
    tables, machine = evaluator.tables, evaluator.fastest_machines.copy()
    own, taken = (
        tables.operations,
        {at: list[tuple[int, int]]() for at in range(len(tables.machines))},
    )
    pinned = np.flatnonzero(own["pinned"] != UNPINNED)
    counts = (own["beyond_choices"] - own["first_choice"])[pinned]
    for operation in pinned[np.lexsort((own["pinned"][pinned], counts > 1))].tolist():
        begin, options = int(own["pinned"][operation]), []
        for choice in tables.choices[
            own["first_choice"][operation] : own["beyond_choices"][operation]
        ]:
            at, end = int(choice["machine"]), begin + int(choice["duration"])
            overlap = sum(max(0, min(end, to) - max(begin, since)) for since, to in taken[at])
            options.append((overlap, end, at))
        _, end, machine[operation] = min(options)
        taken[int(machine[operation])].append((begin, end))
    return machine


class Dispatcher(Construction):
    """Its times are in typical operations on the clock."""

    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return True

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._evaluator = evaluator = view.evaluator
        self._tuning, goal, own = tuning.dispatch, evaluator.goal, evaluator.shop.operations
        self.dimensions = len(DispatchDials._fields) - (Feature.LOADS not in view.features)
        self._is_for_peak = goal.objective in (MAKESPAN, MAX_LATENESS)
        self._duration = evaluator.shortest / evaluator.typical_time
        self._first = np.flatnonzero(own.is_first)
        self._pinned_machine = machines_for_pins(evaluator)
        self._cannot_wait = _has_a_maximum_wait(evaluator.shop)
        self._look_ahead()
        scarce = bottleneck_work(evaluator)
        self._bottleneck_work = np.log(scarce + _LEAST_OF_A_BOTTLENECK)
        self._bottleneck_left = np.log(
            _left_of_job(evaluator.shop, scarce) + _LEAST_OF_A_BOTTLENECK
        )
        # A subcontractor has no queue, so its time needs no allowance.
        machine, rules = evaluator.fastest_machines, evaluator.shop.rules_of_machines
        is_away = np.array([each.is_unlimited for each in rules])[machine]
        on_the_clock = evaluator.shortest / evaluator.open_share[machine] / goal.unit
        self._time_at_subcontractors = _left_of_job(evaluator.shop, on_the_clock * is_away)
        self._work_here = self._work_left - _left_of_job(evaluator.shop, self._duration * is_away)
        # Each operation's work is shared out among the machines that could do it.
        counts = np.diff(own.first_choice)
        work = np.bincount(
            own.machine, (self._duration / counts)[own.owner], len(evaluator.open_share)
        )
        load = work / evaluator.open_share
        busy = (
            np.add.reduceat(load[own.machine], own.first_choice[:-1])
            / counts
            / max(load.max(), _LEAST)
        )
        self._next_load = np.where(own.is_last, 0, np.roll(busy, -1))

    def _look_ahead(self) -> None:
        """Each operation's work left, due date and weight. A part has those of its assembly too."""
        shop, goal = self._evaluator.shop, self._evaluator.goal
        job, times = shop.operations.job, self._duration.copy()
        if (lag := shop.operations.lag) is not None:
            times += shop.operations.least(lag) // shop.grain / goal.unit
        route = np.bincount(job, times, len(shop.jobs))
        dated = goal.due[goal.due != NO_DUE]
        undated = dated.max(initial=0) + route.sum() * goal.unit
        due = np.minimum(goal.due, undated) / goal.unit
        if goal.objective in (MAKESPAN, FLOW_TIME):
            due = np.zeros(len(due))
        weight, beyond = goal.weight * len(goal.weight) / goal.total_weight, np.zeros(len(due))
        if shop.after is not None:
            level = assembly_levels(shop.after, len(shop.jobs))
            for part, whole in shop.after[np.argsort(-level[shop.after[:, 1]], kind="stable")]:
                if due[whole] - route[whole] - beyond[whole] < due[part] - beyond[part]:
                    due[part], beyond[part] = due[whole], route[whole] + beyond[whole]
                weight[part] = max(weight[part], weight[whole])
        self._work_left = _left_of_job(shop, times) + beyond[job]
        self._due, self._weight = due[job], weight[job]

    def effort(self, width: int) -> Effort:
        shop = self._evaluator.shop
        operations, machines, choices = (
            len(shop.operations),
            len(shop.machines),
            len(shop.operations.machine),
        )
        queue = min(len(shop.jobs), 20 * machines) / machines * choices / operations
        per_operation = 250 + machines + 8 * queue + 20 * choices / operations
        per_operation *= _SLOWER_IN_A_WHOLE_SHOP if self._evaluator.is_whole_shop else 1
        return Effort(NANOSECOND * (250_000 + operations * per_operation), 1 + round(queue))

    def width_for(self, seconds: float, most: int | None = None) -> int:
        return 1

    def _middle(self) -> DispatchDials:
        tuning = self._tuning
        if self._evaluator.shop.people:
            return (
                tuning.for_peaks_with_people if self._is_for_peak else tuning.for_sums_with_people
            )
        return tuning.for_peaks if self._is_for_peak else tuning.for_sums

    def build(self, position: Floats, width: int, best: Solution) -> Solution:
        dials = np.array(self._middle())
        dials[: self.dimensions] += np.array(self._tuning.span)[: self.dimensions] * position
        turned = DispatchDials(*dials.tolist())
        return self._dispatch(
            turned, self._evaluator.ends(best.plan) if turned.loyalty > 0 else None
        )

    def around_pins(self, plan: Plan) -> Solution:
        """The plan's order, as far as the pinned times allow."""
        return self._dispatch(self._tuning.following, self._evaluator.ends(plan, with_pins=False))

    def _rule(self, dials: DispatchDials, model_ends: Ints | None) -> DispatchRule:
        evaluator, unit = self._evaluator, self._evaluator.goal.unit
        slack_price = math.exp(dials.log_slack)
        due_start = (
            self._due
            - dials.allowance * self._work_here
            - self._time_at_subcontractors
            + dials.grace
        )
        priority = dials.work_left * np.log(self._work_left + _LEAST)
        priority += (
            dials.duration * np.log(self._duration + _LEAST) - dials.next_load * self._next_load
        )
        priority += dials.bottleneck_left * self._bottleneck_left
        priority += dials.bottleneck_work * self._bottleneck_work
        priority -= dials.finishing * evaluator.shop.operations.is_last
        if self._is_for_peak:  # a job that is behind gets ever more urgent
            priority, due_start = priority + slack_price * due_start, np.zeros(len(priority))
        else:
            priority -= dials.weight * np.log(self._weight + _LEAST)
        if model_ends is not None:
            priority += dials.loyalty * (model_ends - evaluator.shortest) / unit
        priority -= self._tuning.for_a_wait * self._cannot_wait
        first, pin_start = self._first, evaluator.starts_for_pins
        # Jobs enter when they are released, and of those the more urgent first.
        urgency = priority[first] + slack_price * due_start[first].clip(0)
        pace = np.sort(self._work_left[first])[::-1].mean() / len(evaluator.open_share)
        turn = urgency.argsort(kind="stable").argsort() * pace
        turn = np.minimum(turn, pin_start[first] / unit - _PIN_LEAD * self._work_left[first])
        turn = np.maximum(turn, evaluator.goal.release[evaluator.shop.operations.job[first]] / unit)
        machines = len(evaluator.open_share)
        return DispatchRule(
            priority=priority,
            due_start=due_start * unit,
            pin_start=pin_start,
            slack_price=slack_price / unit,
            wait_price=math.exp(dials.log_wait) / unit,
            waste_price=math.exp(dials.log_waste) / evaluator.typical_time,
            thrift=math.exp(dials.log_thrift),
            pin_margin=math.exp(dials.log_pin_margin) * unit,
            patience=math.exp(dials.log_patience),
            admission=first[turn.argsort(kind="stable")].astype(np.int32),
            most_open=min(
                math.ceil(math.exp(dials.log_open) * machines), machines + self._tuning.most_open
            ),
            machines_compete=evaluator.is_whole_shop,
        )

    def _dispatch(self, dials: DispatchDials, model_ends: Ints | None) -> Solution:
        evaluator, tables = self._evaluator, self._evaluator.tables
        plan = Plan(*np.empty((2, len(tables.operations)), np.int32))
        work = dispatch_for(tables, evaluator.shortest, self._pinned_machine)
        times = timetable_for(tables)
        dispatch(tables, times, work, self._rule(dials, model_ends), plan)
        return evaluator.as_built(plan, times)
