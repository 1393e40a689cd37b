"""What the past has bound a new plan to, as far as any plan can still keep it.

A maximum wait is running once the step before it has begun. It is given up if no plan is found that
keeps it. Likewise, a setup is done again if its machine cannot wait for the job.
"""

import logging
from collections.abc import Sequence

import numpy as np

from ihfpso.errors import InputError
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import INFEASIBLE, Solution
from ihfpso.replanning.old_order import as_things_stand, nearest_to
from ihfpso.shop.bookings import Booking, Key, keys_of
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.operations import NONE
from ihfpso.shop.pins import ResolvedPin
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text

log = logging.getLogger("ihfpso")


def overdue(schedule: Schedule, waiting_since: int = 0) -> dict[Key, int]:
    """By how much each operation starts too late for the wait after a step that has begun.

    Those that started before `waiting_since` are left out.
    """
    shop = schedule.instance
    if schedule.facts is None or shop.operations.rules is None:
        return {}
    row_of = np.full(len(shop.operations), NONE)
    known = np.flatnonzero(schedule.operation != NONE)
    row_of[schedule.operation[known]] = known
    wait, keys = schedule.work.rules.max_wait, keys_of(shop)
    rows = known[(wait[known] != UNSET) & (schedule.facts[known] > 0)]
    rows = rows[~shop.operations.is_last[schedule.operation[rows]]]
    following = schedule.operation[rows] + 1
    start = schedule.start[row_of[following]]
    late = np.where(start < waiting_since, 0, start - schedule.onward[rows] - wait[rows])
    return {keys[at]: int(time) for at, time in zip(following, late, strict=True) if time > 0}


def warn_of_broken_waits(schedule: Schedule) -> None:
    for key, time in overdue(schedule, schedule.now or 0).items():
        log.warning(
            "Warning: %s starts %s after its maximum wait is over. The step before it has begun, "
            "and no plan was found that keeps the wait.",
            key,
            f"{to_text(time, schedule.decimals)} {schedule.instance.unit}".strip(),
        )


def _running_waits(remainder: Remainder) -> list[Key]:
    """The operations that are still to start, and have a wait after a step that has begun."""
    shop, own = remainder.whole, remainder.whole.operations
    keys, fixed = keys_of(shop), {each.key for each in remainder.fixed}
    begun = fixed | {each.key for each in remainder.unstarted}
    has_wait = (own.most(own.all_rules.max_wait) != UNSET) & ~own.is_last
    waits = [at for at in np.flatnonzero(has_wait).tolist() if keys[at] in begun]
    return [keys[at + 1] for at in waits if keys[at + 1] not in fixed]


class _Trials:
    """Tries the plan that is nearest to the old one, with some waits given up."""

    def __init__(self, old: Sequence[Booking], pins: Sequence[ResolvedPin]) -> None:
        self._old, self._pins = old, pins

    def nearest(self, remainder: Remainder, given_up: Sequence[Key]) -> tuple[Remainder, Solution]:
        tried = remainder.but(self._pins, given_up=frozenset(given_up))
        return tried, nearest_to(Evaluator(tried.shop), as_things_stand(tried, self._old))

    def has_a_plan(self, remainder: Remainder, given_up: Sequence[Key]) -> bool:
        try:
            return self.nearest(remainder, given_up)[1].cost < INFEASIBLE
        except InputError:
            return False

    def waits_to_give_up(self, remainder: Remainder, waits: list[Key]) -> list[Key]:
        """The one that is missed by most goes first. Each then gets a second chance."""
        given_up: list[Key] = []
        while len(given_up) < len(waits):
            tried, found = self.nearest(remainder, given_up)
            if found.cost < INFEASIBLE:
                break
            late = overdue(tried.completed(schedule_of(tried.shop, found.plan)))
            left = [key for key in waits if key not in given_up]
            given_up.append(max(left, key=lambda key: late.get(key, 0)))
        for key in given_up[:-1]:
            if self.has_a_plan(remainder, fewer := [other for other in given_up if other != key]):
                given_up = fewer
        return given_up


def _without_setups_in_vain(remainder: Remainder, trials: _Trials, waits: list[Key]) -> Remainder:
    """A machine that cannot pause, or is needed for an earlier step, cannot wait for its job."""
    whole, keys = remainder.whole, keys_of(remainder.whole)
    fixed, number = {each.key for each in remainder.fixed}, {key: at for at, key in enumerate(keys)}
    ahead = dict.fromkeys(
        own.booking.machine
        for own in remainder.set_up
        if any(keys[at] not in fixed for at in whole.predecessors(number[own.booking.key]))
    )
    if not ahead:
        return remainder
    each_alone = [[machine] for machine in ahead]
    for machines in (*each_alone, list(ahead)):
        kept = [own for own in remainder.set_up if own.booking.machine not in machines]
        if trials.has_a_plan(fewer := remainder.but(set_up=kept), waits):
            for lost in (own.booking for own in remainder.set_up if own not in kept):
                log.warning(
                    "Warning: %s is set up again, since machine %r cannot wait for the job.",
                    lost.key,
                    lost.machine,
                )
            return fewer
    return remainder


def with_what_can_be_kept(
    remainder: Remainder, old: Sequence[Booking], pins: Sequence[ResolvedPin]
) -> Remainder:
    """The remainder without the waits and setups that no plan keeps, and without the pins.

    Where a pin and a running wait clash, the wait is given up.
    """
    waits, trials = _running_waits(remainder), _Trials(old, pins)
    may_fail = waits or (remainder.set_up and remainder.whole.early_setups)
    if not may_fail or trials.has_a_plan(remainder, given_up=[]):
        return remainder
    if not trials.has_a_plan(remainder, given_up=waits):
        trials = _Trials(old, ())  # the search may yet find a plan for the pins, or name the cause
        if not trials.has_a_plan(remainder, given_up=waits):
            remainder = _without_setups_in_vain(remainder, trials, waits)
    return remainder.but(given_up=frozenset(trials.waits_to_give_up(remainder, waits)))
