"""Timing a plan in which a later step can hold an earlier one back.

A step that would start too long after the one before it has that one end later. A step that takes
its job off a blocking machine too late has that machine's next job begin later. The timing then
goes back to the operation that was held. If that does not help, the operations wait for each other
in a circle, and the rule counts as broken.
"""

from ihfpso.kernels.general.jit import helper, int64, kernel, routine
from ihfpso.kernels.general.tables import NEVER, SOONEST, ShopTables, Timetable
from ihfpso.kernels.general.whole.loads import add_to_load, can_join
from ihfpso.kernels.general.whole.timing import (
    blocks_a_machine,
    clear,
    faults_of,
    is_operation,
    put_in,
    take_out,
    taken_at,
    work_out,
)
from ihfpso.kernels.plans import MOST_MISSED, Indices
from ihfpso.shop.instance import UNPINNED, Ints
from ihfpso.shop.operations import NONE

AS_PLANNED, HOLDING_BACK, REPAIRING = range(3)  # how far `settle` may go
_ATTEMPTS = 2  # with no closed hours, one for the wait and one for the machine have to do
# With closed hours, each attempt may only get past one break. So many operations are timed for it.
_WORK_FOR_BREAKS = 200
_FARTHEST_BACK = 300  # positions. A repair is quicker than timing more than these again
_MOST_PASSES = 100  # over the plan, after which only steps that stand together are held back
_MOST_REPAIRS = 2  # for one operation


@helper
def _gather_load(shop: ShopTables, times: Timetable, sequence: Indices, position: int) -> int:
    """Link the load that begins at a position, and give the position after it."""
    leader = sequence[position]
    machine, beyond = shop.choices[times.placements[leader].choice].machine, position + 1
    while shop.machines[machine].load and beyond < len(sequence):
        operation, pinned = sequence[beyond], shop.operations[sequence[beyond]].pinned
        own = times.placements[operation]
        is_wanted = own.joins or (pinned != UNPINNED and pinned == shop.operations[leader].pinned)
        if not is_wanted or own.choice == SOONEST:
            break
        if not can_join(shop, times, leader, operation, own.choice):
            break
        add_to_load(times, sequence[beyond - 1], operation, own.choice)
        beyond += 1
    return beyond


@helper
def _follower(shop: ShopTables, times: Timetable, operation: int) -> int:
    """The first operation that has followed its job on the blocking machine before it, or NONE."""
    if not blocks_a_machine(shop, times, operation):
        return NONE
    previous = times.placements[shop.operations[operation].previous]
    follower, other = NONE, int64(times.last[previous.machine])
    while is_operation(shop, other) and times.placements[other].leader != previous.leader:
        follower, other = other, int64(times.placements[other].before)
    if follower == times.placements[operation].leader and _is_only_blocker(shop, times, operation):
        return NONE
    return follower


@helper
def _is_only_blocker(shop: ShopTables, times: Timetable, operation: int) -> bool:
    """A job does not block its own next step. With early setups, it does block others in that
    step's load."""
    own = times.placements[operation]
    return not shop.early_setups or (own.leader == operation and own.next_in_load == NONE)


@helper
def _hold_back_for(shop: ShopTables, times: Timetable, operation: int, may_hold: bool) -> int:
    """Note by how much the operation breaks a rule. Gives the position from which the plan has to
    be timed again, if anything was held back for it, or else NEVER."""
    own, previous = times.placements[operation], shop.operations[operation].previous
    if not times.placements[previous].is_placed:  # a dispatcher puts a pin ahead of its job
        return NEVER
    too_late = max(0, own.start - times.placements[previous].next_starts_by)
    follower, taken, too_soon = (
        _follower(shop, times, operation),
        taken_at(shop, times, operation),
        0,
    )
    if follower != NONE:
        too_soon = max(0, taken - times.placements[follower].begin)
    own.broken, resume_at = min(too_late + too_soon, MOST_MISSED), NEVER
    if not own.broken or not may_hold or (too_late and not is_operation(shop, previous)):
        return NEVER
    if too_late:
        resume_at = times.placements[times.placements[previous].leader].position
    if too_soon:
        resume_at = min(resume_at, times.placements[follower].position)
    own.attempts += 1
    work = own.attempts * (own.position - resume_at + 1)
    if own.attempts > _ATTEMPTS and not (shop.crews.has_hours and work <= _WORK_FOR_BREAKS):
        return NEVER
    if too_late:
        times.placements[previous].end_asked = times.placements[previous].end + too_late
    if too_soon:
        times.placements[follower].begin_asked = max(taken, times.placements[follower].begin_asked)
    return resume_at


@routine
def place_next(
    shop: ShopTables, times: Timetable, sequence: Indices, position: int, may_hold: bool
) -> tuple[int, int]:
    """Place the load at a position. Gives the position after it, and the one to go on from."""
    leader = sequence[position]
    first, own = times.placements[leader], shop.operations[leader]
    first.next_in_load = NONE
    if first.choice == SOONEST:
        chosen, soonest = int64(own.first_choice), NEVER
        for choice in range(own.first_choice, own.beyond_choices):
            first.choice = choice
            work_out(shop, times, leader)
            if first.last_pieces_come + first.missed < soonest:
                chosen, soonest = choice, first.last_pieces_come + first.missed
        first.choice = chosen
    beyond = _gather_load(shop, times, sequence, position)
    work_out(shop, times, leader)
    for at in range(position, beyond):
        times.placements[sequence[at]].position, times.placements[sequence[at]].broken = at, 0
        put_in(shop, times, sequence[at])
    resume_at, at = beyond, position
    while shop.crews.can_hold_back and at < beyond:
        resume_at, at = min(resume_at, _hold_back_for(shop, times, sequence[at], may_hold)), at + 1
    return beyond, resume_at


@helper
def go_back(times: Timetable, sequence: Indices, position: int, beyond: int, target: int) -> None:
    """Take out all from `target` on. The load at `position` is the one that asked for that."""
    for at in range(beyond - 1, target - 1, -1):
        take_out(times, sequence[at])
        own = times.placements[sequence[at]]
        own.begin_not_before = max(own.begin_not_before, own.begin_asked)
        own.end_not_before = max(own.end_not_before, own.end_asked)
        own.begin_asked = own.end_asked = 0
        if at < position:
            own.attempts = 0


@helper
def is_tied(shop: ShopTables, times: Timetable, operation: int) -> bool:
    """Whether it can hold back the step before it, or that step's machine."""
    previous = shop.operations[operation].previous
    if not is_operation(shop, previous) or not times.placements[previous].is_placed:
        return False
    has_a_limit = times.placements[previous].next_starts_by < NEVER
    return has_a_limit or blocks_a_machine(shop, times, operation)


@helper
def _draw_together(
    shop: ShopTables, times: Timetable, sequence: Indices, operation: int, beyond: int
) -> int:
    """List the tied steps up to this one side by side, where the first of them stands. Nothing can
    then come between them. At the second repair, that first one leaves its load too.

    Gives the position to go on from.
    """
    head = operation
    while is_tied(shop, times, head):
        head -= 1
    leader = times.placements[head].leader
    resume_at = target = int64(times.placements[leader].position)
    while target < beyond and times.placements[sequence[target]].leader == leader:
        target += 1
    while target < beyond and shop.operations[sequence[target]].is_under_way:
        target += 1  # it has its machine and its tool before any other
    go_back(times, sequence, beyond, beyond, resume_at)
    leaves_its_load = times.placements[operation].repairs > 0
    for step in range(head if leaves_its_load else head + 1, operation + 1):
        at = resume_at
        while sequence[at] != step:
            at += 1
        if step == head:  # it stands before the target, which moves up as it leaves
            target -= 1
        while at != target:
            towards = at + 1 if at < target else at - 1
            sequence[at], at = sequence[towards], towards
        sequence[target], target = step, target + 1
        own = times.placements[step]
        own.joins, own.keeps_people = False, False
        own.choice = own.choice if step == head else SOONEST
    for at in range(resume_at, beyond):
        own = times.placements[sequence[at]]
        own.begin_not_before = own.end_not_before = own.attempts = 0
    times.placements[operation].repairs += 1
    return resume_at


@routine
def settle_from(
    shop: ShopTables, times: Timetable, sequence: Indices, position: int, freedom: int
) -> None:
    """Place the rest of a list, whose choices stand in `times.placements`.

    Only REPAIRING changes the order, the machines or the loads.
    """
    work_left = _MOST_PASSES * (len(sequence) - position + _FARTHEST_BACK)
    while position < len(sequence):
        may_hold = freedom == REPAIRING or (freedom == HOLDING_BACK and work_left > 0)
        beyond, resume_at = place_next(shop, times, sequence, position, may_hold)
        work_left, faulty = work_left - 1, NONE
        is_too_far = position - resume_at > (_FARTHEST_BACK if work_left > 0 else 1)
        for at in range(position, beyond):
            own = times.placements[sequence[at]]
            may_repair = own.repairs < _MOST_REPAIRS and is_tied(shop, times, sequence[at])
            if own.broken and may_repair and (resume_at == beyond or is_too_far):
                faulty = sequence[at]
        if freedom == REPAIRING and faulty != NONE:
            resume_at = _draw_together(shop, times, sequence, faulty, beyond)
        elif resume_at < beyond:
            go_back(times, sequence, position, beyond, resume_at)
        position = resume_at


@kernel
def settle(shop: ShopTables, times: Timetable, sequence: Indices, freedom: int) -> int:
    """Time a whole list. Gives the time by which it misses pins and breaks rules."""
    clear(shop, times)
    settle_from(shop, times, sequence, 0, freedom)
    all_missed = 0
    for operation in sequence:
        all_missed += faults_of(times, operation)
    return all_missed


@kernel
def turns_in_time(shop: ShopTables, times: Timetable, sequence: Indices, turn: Ints) -> None:
    """Fill in a key for each position of a settled plan. Sorted by that, the list is as nearly in
    order of time as it can be while every job, machine, person and tool keeps its own order."""
    for resource in range(len(times.free)):
        times.free[resource] = 0
    position = 0
    while position < len(sequence):
        key, beyond = 0, position
        while (
            beyond < len(sequence)
            and times.placements[sequence[beyond]].leader == sequence[position]
        ):
            own, placement = shop.operations[sequence[beyond]], times.placements[sequence[beyond]]
            key, part, beyond = max(key, placement.begin), int64(own.first_part), beyond + 1
            for earlier in (own.previous, placement.before):
                if earlier < len(sequence) and times.placements[earlier].position < position:
                    key = max(key, turn[times.placements[earlier].position])
            while shop.links[part] != NONE:
                key, part = max(key, turn[times.placements[shop.links[part]].position]), part + 1
            for resource in (placement.setter, placement.operator, placement.tool_copy):
                key = key if resource == NONE else max(key, times.free[resource])
        for at in range(position, beyond):
            turn[at], placement = key, times.placements[sequence[at]]
            for resource in (placement.setter, placement.operator, placement.tool_copy):
                if resource != NONE:
                    times.free[resource] = key
        position = beyond
