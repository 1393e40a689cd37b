"""Timing a whole plan, forward or backward."""

import numpy as np

from ihfpso.kernels.general.calendars import earliest_end
from ihfpso.kernels.general.jit import helper, int64, kernel
from ihfpso.kernels.general.objective import Goal, score
from ihfpso.kernels.general.placing import clear, end_of, place
from ihfpso.kernels.general.tables import NEVER, ShopTables, Timetable
from ihfpso.kernels.general.timing import duration_after, starts_of
from ihfpso.kernels.plans import MOST_MISSED, Indices, Plan
from ihfpso.shop.instance import UNPINNED, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.operations import NONE

SETUP_START, START = 0, 1


@helper
def choice_on(shop: ShopTables, operation: int, machine: int) -> int:
    """The operation's choice of that machine; or its first, if that machine cannot do it."""
    own = shop.operations[operation]
    for choice in range(own.first_choice, own.beyond_choices):
        if shop.choices[choice].machine == machine:
            return choice
    return own.first_choice


@helper
def soonest_choice(
    shop: ShopTables, times: Timetable, operation: int, first: int, beyond: int
) -> tuple[int, int, int]:
    """The choice in a range from which the job moves on first, and what `end_of` gives for it."""
    chosen, its_end, its_miss, soonest, choice = first, 0, 0, NEVER, first
    while choice < beyond:
        end, missed = end_of(shop, times, operation, choice, 0)
        onward = end + shop.choices[choice].lag + missed
        if onward < soonest:
            chosen, its_end, its_miss, soonest = choice, end, missed, onward
        choice += 1
    return chosen, its_end, min(its_miss, MOST_MISSED)


@kernel
def time_plan(
    shop: ShopTables, plan: Plan, times: Timetable, not_before: Ints, starts: Ints, before: Indices
) -> int:
    """Place every operation as early as it can be. Gives the time by which pins are missed.

    `not_before` may hold each operation back. `starts` gets a row of setup starts and one of
    starts, and `before` what each operation follows on its machine. All three may be empty.
    """
    clear(shop, times)
    all_missed = 0
    for operation in plan.sequence:
        choice = choice_on(shop, operation, plan.machine[operation])
        held_until = not_before[operation] if len(not_before) else 0
        end, missed = end_of(shop, times, operation, choice, held_until)
        if len(before):
            previous = before[operation] = times.last[shop.choices[choice].machine]
            begin, start = starts_of(shop, times, previous, operation, choice, end)
            starts[SETUP_START, operation], starts[START, operation] = begin, start
        place(shop, times, operation, choice, end)
        all_missed += min(missed, MOST_MISSED)
    return all_missed


@kernel
def score_of(goal: Goal, jobs: Ints, completion: Ints) -> tuple[int, int]:
    """The cost and its tie-break."""
    found = score(goal, jobs, completion)
    return found.cost, found.tie


@kernel
def latest_starts(
    shop: ShopTables,
    plan: Plan,
    times: Timetable,
    before: Indices,
    needed: Ints,
    on_shared_machines: bool,
    starts: Ints,
    ends: Ints,
) -> None:
    """Time the plan backward, from when each job is `needed`. The starts are the setups'."""
    taken = np.full(len(shop.machines), NEVER)
    for position in range(len(plan.sequence) - 1, -1, -1):
        operation = plan.sequence[position]
        own, choice = (
            shop.operations[operation],
            choice_on(shop, operation, plan.machine[operation]),
        )
        machine = shop.choices[choice].machine
        end = min(needed[own.job] - shop.choices[choice].lag, taken[machine])
        previous = before[operation] if before[operation] >= 0 else len(before) + machine
        begin = start = end
        if end < MAX_TICKS or own.pinned != UNPINNED:  # or else there is no deadline to work from
            if own.pinned != UNPINNED:
                duration = duration_after(shop, previous, operation, choice)
                end = earliest_end(shop, times, machine, own.pinned, duration)
            begin, start = starts_of(shop, times, previous, operation, choice, end)
        starts[operation], ends[operation] = begin, end
        needed[own.job] = start if shop.early_setups else begin
        if on_shared_machines:
            taken[machine] = begin
        part = int64(own.first_part)
        while shop.links[part] != NONE:
            job = shop.operations[shop.links[part]].job
            needed[job] = min(needed[job], needed[own.job])
            part += 1
