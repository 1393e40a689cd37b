"""Trying a move on a whole shop's plan, and keeping or undoing it.

Through people and tools, a change reaches all that follows it. So unless it changes nothing, or
soon looks bad, the plan is timed to its end.
"""

from typing import Any

from ihfpso.kernels.general.changes import OldPlaces, changes_of
from ihfpso.kernels.general.evaluation import choice_on
from ihfpso.kernels.general.jit import helper, int64
from ihfpso.kernels.general.objective import Goal, Peaks, energy_of
from ihfpso.kernels.general.retiming import AnnealingRules, gravity
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.general.whole.settling import go_back, place_next
from ihfpso.kernels.general.whole.timing import clear, faults_of, is_operation, put_in, take_out
from ihfpso.kernels.general.working_plan import WorkingPlan
from ihfpso.kernels.plans import (
    BEGIN_NOT_BEFORE,
    END_NOT_BEFORE,
    JOINS,
    OPERATOR,
    SETTER,
    Plan,
)
from ihfpso.shop.operations import NONE

_DEEPENING = 2  # each look at a move that is still running comes so many times further on
_AS_PLANNED, _HOLDING_BACK = False, True  # whether `place_next` may hold earlier operations back
_MOST_PASSES = 12  # over the plan, for one move


@helper
def _faults_and_changes(
    shop: ShopTables, plan: WorkingPlan, old: OldPlaces, operation: int
) -> tuple[int, int]:
    """The time by which it misses its pin or breaks a rule, and its changes."""
    own = plan.times.placements[operation]
    changes = changes_of(old, operation, own.machine, own.before, own.end)
    return faults_of(plan.times, operation), changes


@helper
def _note(shop: ShopTables, plan: WorkingPlan, old: OldPlaces, position: int) -> None:
    """Bring an operation's entry and the totals up to date with its placement."""
    operation, totals = plan.sequence[position], plan.totals[0]
    entry, own = plan.entries[operation], plan.times.placements[operation]
    missed, changes = _faults_and_changes(shop, plan, old, operation)
    totals.missed += missed - entry.missed
    totals.changes += changes - entry.changes
    entry.missed, entry.changes, entry.position, entry.before = (
        missed,
        changes,
        position,
        own.before,
    )
    entry.choice = entry.wanted = own.choice
    own.joins, own.keeps_people = own.leader != operation, False
    if shop.operations[operation].is_last:
        plan.completion[shop.operations[operation].job] = own.last_pieces_come


@helper
def load_plan(shop: ShopTables, plan: WorkingPlan, old: OldPlaces, start: Plan) -> None:
    totals = plan.totals[0]
    details: Any = start.details
    clear(shop, plan.times)
    for operation in range(len(plan.sequence)):
        plan.sequence[operation], own = start.sequence[operation], plan.times.placements[operation]
        own.choice = choice_on(shop, operation, start.machine[operation])
        own.joins, own.keeps_people = details[JOINS, operation] != 0, True
        own.setter, own.operator = details[SETTER, operation], details[OPERATOR, operation]
        own.begin_not_before = details[BEGIN_NOT_BEFORE, operation]
        own.end_not_before = details[END_NOT_BEFORE, operation]
        plan.entries[operation].missed = plan.entries[operation].changes = 0
    totals.missed = totals.changes = totals.cursor = 0
    while totals.cursor < len(plan.sequence):
        totals.cursor = place_next(shop, plan.times, plan.sequence, totals.cursor, _AS_PLANNED)[0]
    for position in range(len(plan.sequence)):
        _note(shop, plan, old, position)


@helper
def store_plan(shop: ShopTables, plan: WorkingPlan, into: Plan) -> None:
    details: Any = into.details
    for operation in range(len(plan.sequence)):
        into.sequence[operation], own = plan.sequence[operation], plan.times.placements[operation]
        into.machine[operation], details[JOINS, operation] = own.machine, own.joins
        details[SETTER, operation], details[OPERATOR, operation] = own.setter, own.operator
        details[BEGIN_NOT_BEFORE, operation] = own.begin_not_before
        details[END_NOT_BEFORE, operation] = own.end_not_before


@helper
def _is_held_for(shop: ShopTables, plan: WorkingPlan, operation: int, position: int) -> bool:
    """Whether it is held back for the sake of an operation at this position or a later one."""
    placements = plan.times.placements
    own = placements[operation]
    has_a_wait = own.end_not_before > 0 and not shop.operations[operation].is_last
    if has_a_wait and placements[operation + 1].position >= position:
        return True
    if not own.begin_not_before:
        return False
    if not is_operation(shop, own.before):
        return True
    member = int64(placements[own.before].leader)
    while member != NONE:
        if not shop.operations[member].is_last and placements[member + 1].position >= position:
            return True
        member = placements[member].next_in_load
    return False


@helper
def begin_move(shop: ShopTables, plan: WorkingPlan, low: int, high: int) -> int:
    """Get ready for a move between two positions. Gives the position to time it from."""
    times, totals, first = plan.times, plan.totals[0], low
    # What stands before the move may be joined by it, or may no longer have to be held back.
    if low and shop.machines[times.placements[plan.sequence[low - 1]].machine].load:
        first = times.placements[times.placements[plan.sequence[low - 1]].leader].position
    position = first - 1
    while shop.crews.can_hold_back and position >= 0:
        if _is_held_for(shop, plan, plan.sequence[position], first):
            first = times.placements[times.placements[plan.sequence[position]].leader].position
        position -= 1
    for position in range(totals.cursor, first):
        put_in(shop, times, plan.sequence[position])
    for position in range(totals.cursor - 1, first - 1, -1):
        take_out(times, plan.sequence[position])
    totals.cursor = first
    for position in range(first, high + 1):
        _save_and_free(plan, plan.sequence[position])
    return first


@helper
def _save(plan: WorkingPlan, operation: int) -> None:
    plan.old_placements[operation] = plan.times.placements[operation]
    own, old = plan.times.placements[operation], plan.old_placements[operation]
    own.attempts = old.begin_asked = old.end_asked = 0


@helper
def _save_and_free(plan: WorkingPlan, operation: int) -> None:
    """After the move, it may no longer have to be held back."""
    _save(plan, operation)
    own = plan.times.placements[operation]
    own.begin_not_before = own.end_not_before = 0


@helper
def _restore(plan: WorkingPlan, first: int, beyond: int) -> None:
    """Give the operations between two positions what was saved of them."""
    for position in range(first, beyond):
        operation = plan.sequence[position]
        plan.times.placements[operation] = plan.old_placements[operation]
        plan.times.placements[operation].is_placed = False
        plan.entries[operation].wanted = plan.entries[operation].choice


@helper
def _is_unchanged(plan: WorkingPlan, operation: int) -> bool:
    new, old = plan.times.placements[operation], plan.old_placements[operation]
    is_same = new.begin == old.begin and new.start == old.start and new.end == old.end
    is_same &= new.choice == old.choice and new.before == old.before and new.leader == old.leader
    is_same &= new.setter == old.setter and new.operator == old.operator
    is_same &= new.tool_copy == old.tool_copy and new.tool_was_free == old.tool_was_free
    is_same &= new.setter_was_free == old.setter_was_free and new.set_up == old.set_up
    return is_same and new.operator_was_free == old.operator_was_free


@helper
def _rise_between(
    shop: ShopTables,
    goal: Goal,
    peaks: Peaks,
    plan: WorkingPlan,
    old: OldPlaces,
    rules: AnnealingRules,
    first: int,
    beyond: int,
) -> tuple[float, float]:
    """In energy, and in the mean time by which the operations there end later."""
    rise, delay = 0.0, 0.0
    for position in range(first, beyond):
        operation = plan.sequence[position]
        own, entry = shop.operations[operation], plan.entries[operation]
        onward = plan.times.placements[operation].last_pieces_come
        shift = onward - plan.old_placements[operation].last_pieces_come
        delay += shift
        if own.is_last and shift:
            rise += energy_of(goal, peaks, own.job, float(onward)) - plan.energy[own.job]
        missed, changes = _faults_and_changes(shop, plan, old, operation)
        rise += (changes - entry.changes) * old.price
        if missed != entry.missed:
            graver = gravity(goal, missed) - gravity(goal, entry.missed)
            rise += graver * rules.misses.price[operation]
    return rise, delay / max(1, beyond - first)


@helper
def finish_move(
    shop: ShopTables,
    goal: Goal,
    peaks: Peaks,
    plan: WorkingPlan,
    old: OldPlaces,
    rules: AnnealingRules,
    span: tuple[int, int, int],
    allowed: float,
) -> tuple[bool, int]:
    """Time a move, and keep it if its energy has risen by no more than `allowed`. Gives whether it
    is kept, and how many operations were timed.

    A move drops out of the running when it breaks a wait, looks too costly, or takes too long to
    settle. `span` has the position that `begin_move` gave,
    and the move's first and last.
    """
    times, sequence, count = plan.times, plan.sequence, rules.window.timed_until
    first, low, high = span
    position, saved, work = first, high + 1, 0
    # A plan that keeps all waits may not leave them. Until one does, they are priced as pins are.
    has_to_keep_waits, is_in_the_running, is_same = plan.totals[0].missed == 0, True, True
    looked, depth, rise = first, rules.depth, 0.0
    while position < count and is_in_the_running:
        # A load may take in all that follow it and ask to join.
        while saved < len(sequence) and (saved <= position or _may_be_drawn_in(shop, plan, saved)):
            _save_and_free(plan, sequence[saved])
            saved += 1
        if is_same and position > high and position == saved - 1:
            break
        if position >= high + depth:
            more, delay = _rise_between(shop, goal, peaks, plan, old, rules, looked, position)
            rise, looked, depth = rise + more, position, depth * _DEEPENING
            if (
                rise + plan.pressure[position] * delay * (rules.caution if delay > 0 else 1.0)
                > allowed
            ):
                is_in_the_running = False
                break
        beyond, resume_at = place_next(shop, times, sequence, position, _HOLDING_BACK)
        work += beyond - position
        for at in range(position, beyond):
            is_same = is_same and resume_at == beyond and _is_unchanged(plan, sequence[at])
            if resume_at == beyond and has_to_keep_waits and times.placements[sequence[at]].broken:
                is_in_the_running = False
        if resume_at < beyond:
            while first > resume_at:
                first -= 1
                _save(plan, sequence[first])
            go_back(times, sequence, position, beyond, resume_at)
            is_in_the_running = work < _MOST_PASSES * count + depth
        position = resume_at

    is_kept = is_in_the_running
    if is_in_the_running:
        is_kept = _rise_between(shop, goal, peaks, plan, old, rules, first, position)[0] <= allowed
    if is_kept:
        for at in range(first, position):
            _note(shop, plan, old, at)
            if shop.operations[sequence[at]].is_last:
                job = shop.operations[sequence[at]].job
                plan.energy[job] = energy_of(goal, peaks, job, float(plan.completion[job]))
    else:
        go_back(times, sequence, first, position, first)
        position = first
    plan.totals[0].cursor = position
    _restore(plan, position, saved)
    if not is_kept:
        for at in range(low, high + 1):
            sequence[at] = plan.old_sequence[at]
    return is_kept, work


@helper
def _may_be_drawn_in(shop: ShopTables, plan: WorkingPlan, position: int) -> bool:
    """Whether the operation there could share a load with the one before it."""
    return shop.machines[plan.times.placements[plan.sequence[position]].machine].load > 0
