"""What the past has bound a new plan to, as far as any plan can still keep it.

A maximum wait is running once the step before it has begun. It is given up if no plan is found that
keeps it. Likewise, a setup is done again if its machine cannot wait for the job.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ihfpso.errors import InputError
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import INFEASIBLE, Solution
from ihfpso.replanning.old_order import as_things_stand, nearest_to
from ihfpso.shop.bookings import Booking, Key, Numbers, keys_of
from ihfpso.shop.carried_over import SetUp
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


def _setups_at_risk(remainder: Remainder) -> list[list[SetUp]]:
    """Those whose machine may be unable to wait for the job. Each list is kept or lost as one.

    Such a machine cannot pause, or may be needed for an earlier step of the job.
    """
    if not remainder.set_up:
        return []
    whole, keys, number = remainder.whole, keys_of(remainder.whole), Numbers(remainder.whole)
    fixed = {each.key for each in remainder.fixed}

    def is_at_risk(booking: Booking) -> bool:
        calendar = whole.calendars[number.machine[booking.machine]]
        earlier = whole.predecessors(number.operation[booking.key])
        cannot_pause = calendar is not None and not calendar.pause
        return cannot_pause or any(keys[at] not in fixed for at in earlier)

    together: dict[tuple[str, Key | None], list[SetUp]] = defaultdict(list)
    for own in remainder.set_up:
        is_unlimited = whole.is_unlimited[number.machine[own.booking.machine]]
        together[own.booking.machine, own.booking.key if is_unlimited else None].append(own)
    return [group for group in together.values() if any(is_at_risk(own.booking) for own in group)]


def _without_setups_in_vain(remainder: Remainder, trials: _Trials, waits: list[Key]) -> Remainder:
    """If no one setup is to blame, all that are at risk go, and each then gets a second chance."""

    def without(groups: list[list[SetUp]]) -> Remainder:
        lost = [own for group in groups for own in group]
        return remainder.but(set_up=[own for own in remainder.set_up if own not in lost])

    at_risk = _setups_at_risk(remainder)
    attempts = (*([group] for group in at_risk), at_risk)
    in_vain = next((groups for groups in attempts if trials.has_a_plan(without(groups), waits)), [])
    for group in list(in_vain):
        fewer = [other for other in in_vain if other is not group]
        if fewer and trials.has_a_plan(without(fewer), waits):
            in_vain = fewer
    for booking in (own.booking for group in in_vain for own in group):
        log.warning(
            "Warning: %s is set up again, since machine %r cannot wait for the job.",
            booking.key,
            booking.machine,
        )
    return without(in_vain)


def with_what_can_be_kept(
    remainder: Remainder, old: Sequence[Booking], pins: Sequence[ResolvedPin]
) -> Remainder:
    """The remainder without the waits and setups that no plan keeps, and without the pins.

    Where a pin and a running wait clash, the wait is given up.
    """
    waits, trials = _running_waits(remainder), _Trials(old, pins)
    has_early_setups = remainder.set_up and remainder.whole.early_setups
    may_fail = waits or has_early_setups or _setups_at_risk(remainder)
    if not may_fail or trials.has_a_plan(remainder, given_up=[]):
        return remainder
    if not trials.has_a_plan(remainder, given_up=waits):
        trials = _Trials(old, ())  # the search may yet find a plan for the pins, or name the cause
        if not trials.has_a_plan(remainder, given_up=waits):
            remainder = _without_setups_in_vain(remainder, trials, waits)
    return remainder.but(given_up=frozenset(trials.waits_to_give_up(remainder, waits)))
