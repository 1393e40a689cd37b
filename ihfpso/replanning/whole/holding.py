"""Giving a whole shop's operations their old people and their old times, where that costs nothing.

No formula says how long they can wait, so each change is tried on the true timing.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.general.whole.plans import settled
from ihfpso.kernels.general.whole.tables import tables_for
from ihfpso.kernels.plans import BEGIN_NOT_BEFORE, END_NOT_BEFORE, OPERATOR, SETTER, Plan
from ihfpso.replanning.whole.freezing import has_fixed_begin
from ihfpso.replanning.whole.old_order import OldDetails
from ihfpso.shop.bookings import Booking
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.stage_tables import Flags

_MOST_TIMED = 100_000  # operations, over all tries of one kind: some tenths of a second
_FEWEST_TRIES = 2


def _as_many_as_possible(operations: Ints, grant: Callable[[Ints], bool], tries: int) -> None:
    """Try to grant the wishes of all operations at once, or else half by half."""
    groups = [operations] if len(operations) else []
    for _ in range(tries):
        if not groups:
            return
        if not grant(group := groups.pop(0)) and len(group) > 1:
            groups += np.array_split(group, 2)


def with_old_people_and_times(
    shop: Instance, plan: Plan, old: Sequence[Booking], stays: Flags, deadlines: Ints
) -> Schedule:
    """`stays` says which operations are on their old machines. `deadlines` are by job."""
    assert plan.details is not None
    was = OldDetails(shop, old, plan.machine.astype(np.int64), stays)
    tables = tables_for(shop, grain=1)
    count, own, details = len(plan.sequence), shop.operations, plan.details.copy()
    details[[BEGIN_NOT_BEFORE, END_NOT_BEFORE]] *= shop.grain
    early = settled(tables, plan._replace(details=details)).times.placements[:count]
    # What is in time so far has to stay so.
    latest_end = np.where(stays & (early["end"] <= was.end), was.end, MAX_TICKS)

    def grant(group: Ints, wishes: dict[int, Ints]) -> bool:
        """`wishes` are rows of the details. The group gets them, unless that does harm."""
        tried = details.copy()
        for row, values in wishes.items():
            tried[row, group] = values[group]
        _, times, missed = settled(tables, plan._replace(details=tried))
        is_late = times.onward[:count][own.is_last] > deadlines[own.job[own.is_last]]
        if missed or is_late.any() or (times.end[:count] > latest_end).any():
            return False
        details[:] = tried
        return True

    latest_first = (-was.begin).argsort(kind="stable")
    tries = max(_FEWEST_TRIES, _MOST_TIMED // count)
    people = {row: np.where(who == NONE, details[row], who) for row, who in was.people.items()}
    has_other_people = (people[SETTER] != details[SETTER]) & (details[SETTER] != NONE)
    has_other_people |= people[OPERATOR] != details[OPERATOR]
    begins = {BEGIN_NOT_BEFORE: np.maximum(was.begin, details[BEGIN_NOT_BEFORE])}
    can_wait = stays & ~has_fixed_begin(shop) & (early["begin"] < was.begin)
    for wanted, wishes in ((can_wait, begins), (has_other_people, people)):
        chosen = latest_first[wanted[latest_first]]
        _as_many_as_possible(chosen, partial(grant, wishes=wishes), tries)
    held = plan.details.copy()
    held[[SETTER, OPERATOR]] = details[[SETTER, OPERATOR]]
    return schedule_of(shop, plan._replace(details=held), details[BEGIN_NOT_BEFORE])
