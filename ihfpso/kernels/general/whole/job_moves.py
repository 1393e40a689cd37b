"""Moving whole jobs in a list that runs in order of time.

A job's steps then lie far apart, among those of all other jobs that are in the shop with it. Each
step is given a new time, and goes to where the list has reached that time. Steps outside the
window stay where they are.
"""

from ihfpso.kernels.chance import Stream, below, exponential, happens
from ihfpso.kernels.general.jit import helper, int64
from ihfpso.kernels.general.objective import Goal
from ihfpso.kernels.general.retiming import AnnealingRules, Window
from ihfpso.kernels.general.tables import NEVER, SOONEST, ShopTables
from ihfpso.kernels.general.whole.loads import can_join
from ihfpso.kernels.general.working_plan import WorkingPlan
from ihfpso.shop.operations import NONE

_JUST_BEFORE, _JUST_AFTER = -0.5, 0.25  # added to a position, for a place between two others
_LOADS_TO_LOOK_AT = 3
# Shares of the moves.
_ONE_JOB, _WHOLE_ROUTE, _RUSHED, _JOINING, _RESCUE = 0.5, 0.5, 0.5, 0.75, 0.5


@helper
def _read_the_clock(plan: WorkingPlan, window: Window) -> None:
    """Give each position a time that never falls along the list. No operation has moved yet."""
    soonest = NEVER
    for position in range(window.beyond - 1, window.first - 1, -1):
        operation = plan.sequence[position]
        soonest = plan.clock[position] = min(soonest, plan.times.placements[operation].begin)
        plan.new_position[operation] = position


@helper
def _position_at(plan: WorkingPlan, window: Window, time: int) -> int:
    """The first whose time is not before this one."""
    low, high = window.first, window.beyond
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if plan.clock[middle] < time else (low, middle)
    return low


@helper
def _load_with_room(
    shop: ShopTables, plan: WorkingPlan, window: Window, operation: int, position: int
) -> int:
    """The last operation of one of the next loads on its machine that it could join, or NONE."""
    placements, looked_at = plan.times.placements, 0
    own = placements[operation]
    while position < window.beyond and looked_at < _LOADS_TO_LOOK_AT:
        other, position = plan.sequence[position], position + 1
        theirs = placements[other]
        if theirs.machine == own.machine and theirs.next_in_load == NONE:
            is_own = theirs.leader == own.leader
            if is_own or can_join(shop, plan.times, theirs.leader, operation, own.choice):
                return other
            looked_at += 1
    return NONE


@helper
def _shift(
    shop: ShopTables,
    plan: WorkingPlan,
    window: Window,
    first: int,
    shift: int,
    is_rushed: bool,
    joins: bool,
) -> None:
    """Move a job in time from its step `first` on. One that is rushed no longer waits in queues."""
    operation, time = first, plan.times.placements[first].begin + shift
    while True:
        own = plan.times.placements[operation]
        time = time if is_rushed else own.begin + shift
        position = _position_at(plan, window, time if shift < 0 else time + 1)
        plan.new_position[operation] = position + _JUST_BEFORE
        if joins and shop.machines[own.machine].load:
            last = _load_with_room(shop, plan, window, operation, position)
            if last != NONE:
                plan.new_position[operation] = plan.entries[last].position + _JUST_AFTER
                time = plan.times.placements[last].begin
        time += own.first_pieces_come - own.begin
        if shop.operations[operation].is_last:
            return
        operation += 1


@helper
def _sort_the_list(shop: ShopTables, plan: WorkingPlan, window: Window) -> tuple[int, int]:
    """Into `new_sequence`, with no step ahead of what it waits for. Gives the first and the last
    position that have changed."""
    count, wanted, listed = len(plan.sequence), plan.new_position, plan.new_sequence
    low, high = count, 0
    for position in range(window.first, window.beyond):
        operation = plan.sequence[position]
        own, at = shop.operations[operation], position
        if own.previous < count and plan.entries[own.previous].position >= window.first:
            wanted[operation] = max(wanted[operation], wanted[own.previous])
        part = int64(own.first_part)
        while shop.links[part] != NONE:
            if plan.entries[shop.links[part]].position >= window.first:
                wanted[operation] = max(wanted[operation], wanted[shop.links[part]])
            part += 1
        while at > window.first and wanted[listed[at - 1]] > wanted[operation]:
            listed[at], at = listed[at - 1], at - 1
        listed[at] = operation
        if at < position:
            low, high = min(low, at), position
    return low, high


@helper
def draw_job_move(
    shop: ShopTables, plan: WorkingPlan, window: Window, earlier: int, later: int, stream: Stream
) -> tuple[int, int]:
    """The later operation's job goes ahead of the other, or that falls back behind it, or both.

    Gives the positions between which `new_sequence` differs. It is the same if they cross.
    """
    placements = plan.times.placements
    _read_the_clock(plan, window)
    gap = max(1, placements[later].begin - placements[earlier].begin)
    stays = NONE
    if happens(stream, _ONE_JOB):
        stays = later if below(stream, 2) else earlier
    is_whole_route, joins = happens(stream, _WHOLE_ROUTE), happens(stream, _JOINING)
    for goes_ahead in (True, False):
        operation = later if goes_ahead else earlier
        if operation == stays:
            continue
        if is_whole_route:
            operation = plan.route_starts[shop.operations[operation].job]
        is_rushed = goes_ahead and happens(stream, _RUSHED)
        _shift(shop, plan, window, operation, -gap if goes_ahead else gap, is_rushed, joins)
    return _sort_the_list(shop, plan, window)


@helper
def draw_far_move(
    shop: ShopTables,
    goal: Goal,
    plan: WorkingPlan,
    rules: AnnealingRules,
    operation: int,
    stream: Stream,
) -> tuple[int, int]:
    """A late job is rescued: it goes ahead by about its lateness. Or any job is let go: it falls
    back a long way, and leaves its time to the others. Gives the same as `draw_job_move`."""
    job = shop.operations[operation].job
    lateness = plan.completion[job] - goal.due[job]
    _read_the_clock(plan, rules.window)
    if happens(stream, _WHOLE_ROUTE):
        operation = plan.route_starts[job]
    joins = happens(stream, _JOINING)
    if lateness > 0 and happens(stream, _RESCUE):
        shift = -1 - int(lateness * exponential(stream))
    else:
        shift = 1 + int(rules.letting_go * goal.unit * exponential(stream))
    is_rushed = shift < 0 and happens(stream, _RUSHED)
    _shift(shop, plan, rules.window, operation, shift, is_rushed, joins)
    return _sort_the_list(shop, plan, rules.window)


@helper
def make_job_move(shop: ShopTables, plan: WorkingPlan, low: int, high: int, stream: Stream) -> None:
    takes_any_machine = below(stream, 2) == 0
    for position in range(low, high + 1):
        plan.old_sequence[position] = plan.sequence[position]
        operation = plan.sequence[position] = plan.new_sequence[position]
        # One that has moved lies between two positions, and just after a load if it joins that.
        fraction = plan.new_position[operation] % 1
        if fraction:
            plan.times.placements[operation].joins = fraction == _JUST_AFTER
        if fraction and fraction != _JUST_AFTER and takes_any_machine:
            plan.entries[operation].wanted = SOONEST
