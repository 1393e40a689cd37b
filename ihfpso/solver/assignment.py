"""What a solve is asked for: the shop, its pins, and the plan to start from and compare with."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ihfpso.errors import InputError, RunError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.plans.pins import read_pins
from ihfpso.io.storage import PathLike
from ihfpso.islands.checkpoint import RunIdentity
from ihfpso.islands.run import Run
from ihfpso.islands.settings import Settings
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import plan_of, solution_of
from ihfpso.kernels.plans import INFEASIBLE, Solution
from ihfpso.replanning.old_order import nearest_to
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.changes import Changes
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.handover import Handover
from ihfpso.shop.horizon import PAST_THE_LIMIT, passes_the_limit
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import value_of, value_text, with_objective
from ihfpso.shop.pins import broken, hardest_pin, pin_at_fault
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text
from ihfpso.solver.baseline import feasible_baseline, in_ticks_of
from ihfpso.solver.engine import best_of_run, checked_schedule
from ihfpso.solver.no_plan import nearest_schedule
from ihfpso.solver.resume import shop_of

_NOT_KEPT = "is pinned to a time that no plan was found to keep"


class Assignment:
    search_share = 1.0  # of a time limit; the rest is for `conclude`
    seconds_after = 0.0  # that `conclude` has searched
    breaks_ties = True

    def __init__(self, remainder: Remainder, baseline: Schedule | None = None) -> None:
        self.remainder, self.shop, self._baseline = remainder, remainder.whole, baseline
        self.handover = Handover(tuple(pin.to_hand_on for pin in remainder.pins))
        # As text, to stay exact in the checkpoint.
        self.baseline_makespan: str | None = None
        self.baseline_value: str | None = None
        if baseline is not None:
            self._compare_with(baseline)
        remainder.require_time_for_pins()

    def _compare_with(self, baseline: Schedule) -> None:
        self.baseline_makespan = to_text(baseline.makespan_ticks, baseline.decimals)
        self.baseline_value = value_text(baseline)

    @property
    def digest(self) -> str | None:
        """Of what is searched, where that is not the whole shop."""
        return None if self.remainder.shop is self.shop else self.remainder.shop.digest

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.remainder.shop)

    def get_ready(self) -> None:
        """Load the kernels that `conclude` needs, before the clock starts."""

    def start(self) -> Solution | None:
        if self._baseline is None:
            return None
        shop, baseline = self.remainder.shop, self._baseline
        if not self.remainder.pins and not shop.has_whole_shop_rules:
            return solution_of(baseline.instance, plan_of(baseline))
        found = [nearest_to(self.evaluator, bookings_of(in_ticks_of(shop, baseline)))]
        if shop.has_whole_shop_rules and (given := self._as_given) is not None:
            found.append(solution_of(shop, plan_of(replace(given, instance=shop))))
        return min(found, key=lambda solution: solution.rank)

    @cached_property
    def _as_given(self) -> Schedule | None:
        """The plan that the user gave, if it would do as the result.

        In a whole shop, one list of operations cannot always hold a plan's orders of people.
        """
        if self._baseline is None or not self.shop.has_whole_shop_rules:
            return None
        plan = in_ticks_of(self.shop, self._baseline)
        return None if self._faults(plan) else plan

    def _best_schedule(self, run: Run) -> Schedule:
        """Of the remainder."""
        shop, pins = self.remainder.shop, self.remainder.pins
        may_fail = shop.begins is not None or shop.has_whole_shop_rules
        if not may_fail or (best := best_of_run(shop, run)).cost < INFEASIBLE:
            return checked_schedule(shop, run)
        nearest = nearest_schedule(shop, best.plan)
        if shop.has_whole_shop_rules and (faults := violations(nearest)):
            if (blamed := pin_at_fault(pins, nearest, faults)) is not None:
                raise blamed[0].refused(f"{_NOT_KEPT}. In the nearest, {blamed[1]}")
            what = "rules and pins" if any(pin.begins is not None for pin in pins) else "rules"
            raise InputError(
                f"no plan was found that keeps all the {what}. In the nearest, {faults[0]}"
            )
        if (pin := hardest_pin(pins, nearest)) is not None:
            raise pin.refused(_NOT_KEPT)
        if shop.begins is None and passes_the_limit(nearest):
            raise InputError(PAST_THE_LIMIT)
        raise InputError("no plan was found in which every job is there by its pin")

    def _faults(self, schedule: Schedule) -> list[str]:
        pins = self.remainder.pins
        missed = broken(pins, bookings_of(schedule)) if pins else ()
        return violations(schedule) + [f"{pin.source} is not kept" for pin in missed]

    def _checked(self, schedule: Schedule) -> Schedule:
        if self.digest is not None and (faults := self._faults(schedule)):
            raise RunError(
                f"a bug in ihfpso gave a wrong schedule, so none is written: {faults[0]}"
            )
        return replace(schedule, handover=self.handover)

    def schedule_so_far(self, run: Run) -> Schedule:
        """The whole schedule of the run's best plan, checked. Any thread may ask for it."""
        if (given := self._as_given) is not None:
            cost = best_of_run(self.remainder.shop, run).cost
            if cost >= INFEASIBLE or value_of(given) < self.remainder.value_for(cost):
                return replace(given, handover=self.handover)
        return self._checked(self.remainder.completed(self._best_schedule(run)))

    def conclude(
        self, run: Run, settings: Settings, stopped: Callable[[], bool]
    ) -> tuple[Schedule, Changes | None]:
        """The whole schedule, once the search is over."""
        return self.schedule_so_far(run), None


def assignment_for(
    shop: Instance,
    objective: str | None,
    baseline: Schedule | PathLike | None,
    pins: PinSource | None,
    options: ReadOptions,
    stored: RunIdentity | None,
) -> Assignment:
    """`stored` tells of the run that is resumed."""
    if not isinstance(shop, Instance):
        raise InputError("solve takes a shop from ihfpso.read, from_arrays or from_arrow")
    shop = with_objective(shop, objective)
    if stored is not None:
        shop = shop_of(stored, shop) or shop
    plan = None if baseline is None else feasible_baseline(shop, baseline)
    if plan is not None:
        shop = plan.instance  # the plan may have told when the shop starts
    if pins is None:
        return Assignment(Remainder(shop), plan)
    pinned, shop, _ = read_pins(pins, shop, options)
    if plan is not None and shop.has_whole_shop_rules:
        missed = set(broken(pinned, bookings_of(in_ticks_of(shop, plan))))
        pinned = [pin._replace(is_possible=pin not in missed) for pin in pinned]
    return Assignment(Remainder(shop, pinned), plan)
