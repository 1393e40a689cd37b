"""Random changes to a whole shop's plan. Besides those of `general/moves.py`, operations compete
for people and tools, change their people, and join and leave loads."""

from ihfpso.kernels.chance import Stream, below, happens
from ihfpso.kernels.general.changes import OldPlaces
from ihfpso.kernels.general.evaluation import choice_on
from ihfpso.kernels.general.jit import helper, int64
from ihfpso.kernels.general.moves import (
    ANY_MACHINE,
    OLD_MACHINE,
    OWN_MACHINES,
    Move,
    draw_move,
    make_move,
    span_of,
)
from ihfpso.kernels.general.objective import Goal, Peaks
from ihfpso.kernels.general.retiming import AnnealingRules
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.general.whole.job_moves import draw_far_move, draw_job_move, make_job_move
from ihfpso.kernels.general.whole.retiming import begin_move, finish_move
from ihfpso.kernels.general.working_plan import WorkingPlan
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.operations import NONE

_NO_MOVE, _PASSING, _OTHER_PEOPLE, _OTHER_LOAD, _WHOLE_JOBS = range(5)  # the kinds of move
# Shares of the moves that could be of each sort.
_FOR_PEOPLE, _FOR_LOADS, _WITH_LOADS, _ANOTHER_PERSON = 0.5, 0.5, 0.5, 0.06
_FARTHEST_RIVAL = 6  # among those that need one of the same people, or the same tool


@helper
def _compete(shop: ShopTables, plan: WorkingPlan, one: int, other: int) -> bool:
    """Whether the other has the same tool, or a person who could serve the one."""
    mine, theirs = plan.times.placements[one], plan.times.placements[other]
    tool = shop.choices[mine.choice].tool
    if tool != UNSET and tool == shop.choices[theirs.choice].tool:
        return True
    machine = shop.machines[mine.machine]
    for post in range(machine.first_setter, machine.beyond_operators):
        person = shop.crews.posts[post].person
        if person != NONE and (person == theirs.setter or person == theirs.operator):
            return True
    return False


@helper
def _rival_for_people(shop: ShopTables, plan: WorkingPlan, operation: int, stream: Stream) -> int:
    rival, position = operation, plan.entries[operation].position - 1
    distance = 1 + below(stream, 1 + below(stream, _FARTHEST_RIVAL))
    while distance and position >= 0:
        if _compete(shop, plan, operation, plan.sequence[position]):
            rival, distance = plan.sequence[position], distance - 1
        position -= 1
    return rival


@helper
def _take_any_people(shop: ShopTables, plan: WorkingPlan, operation: int, stream: Stream) -> None:
    own = plan.times.placements[operation]
    machine = shop.machines[own.machine]
    setter = machine.first_setter + below(stream, machine.first_operator - machine.first_setter)
    operators = machine.beyond_operators - machine.first_operator
    own.operator = shop.crews.posts[machine.first_operator + below(stream, operators)].person
    own.setter = own.operator if machine.operator_sets_up else shop.crews.posts[setter].person
    own.keeps_people = True


@helper
def _change_loads(shop: ShopTables, plan: WorkingPlan, move: Move) -> None:
    """An operation that goes ahead comes to stand just before its rival's load, and one that falls
    back just behind it. Each is to go into that load."""
    placements, entries = plan.times.placements, plan.entries
    earlier, later = placements[move.earlier], placements[move.later]
    if move.goes_ahead:
        entries[move.later].wanted = choice_on(shop, move.later, earlier.machine)
        placements[earlier.leader].joins, later.joins = True, False
    if move.falls_back:
        entries[move.earlier].wanted = choice_on(shop, move.earlier, later.machine)
        earlier.joins = True


@helper
def _draw(
    shop: ShopTables,
    plan: WorkingPlan,
    old: OldPlaces,
    rules: AnnealingRules,
    operation: int,
    stream: Stream,
) -> tuple[int, Move]:
    """A kind of move, and the move."""
    own = plan.times.placements[operation]
    is_for_people, is_for_loads = happens(stream, _FOR_PEOPLE), happens(stream, _FOR_LOADS)
    is_one_step, with_loads = happens(stream, rules.one_step), happens(stream, _WITH_LOADS)
    takes_another_person = happens(stream, _ANOTHER_PERSON)
    is_whole_job = happens(stream, rules.job_moves)

    move = draw_move(shop, plan, old, operation, rules.near, stream)
    has_a_rival = move.machines != ANY_MACHINE and move.machines != OLD_MACHINE
    has_a_person = own.setter != NONE or own.operator != NONE
    earlier, machines = move.earlier, move.machines
    if is_for_people and has_a_rival and (has_a_person or own.tool_copy != NONE):
        earlier, machines = _rival_for_people(shop, plan, operation, stream), OWN_MACHINES
    if takes_another_person and has_a_person and not shop.crews.are_alike:
        return _OTHER_PEOPLE, Move(
            earlier=operation,
            later=operation,
            goes_ahead=False,
            falls_back=False,
            from_first_step=False,
            to_last_step=False,
            machines=OWN_MACHINES,
            with_loads=False,
        )

    kind = _PASSING
    if is_for_loads and has_a_rival and shop.machines[plan.times.placements[earlier].machine].load:
        kind, machines, is_one_step, with_loads = _OTHER_LOAD, OWN_MACHINES, True, False
    if has_a_rival and shop.operations[earlier].job == shop.operations[move.later].job:
        kind = _NO_MOVE
    elif has_a_rival and is_whole_job:
        kind = _WHOLE_JOBS
    from_first_step, to_last_step = (
        move.from_first_step and not is_one_step,
        move.to_last_step and not is_one_step,
    )
    return kind, Move(
        earlier,
        move.later,
        move.goes_ahead,
        move.falls_back,
        from_first_step,
        to_last_step,
        machines,
        with_loads,
    )


@helper
def try_move(
    shop: ShopTables,
    goal: Goal,
    peaks: Peaks,
    plan: WorkingPlan,
    old: OldPlaces,
    rules: AnnealingRules,
    operation: int,
    allowed: float,
    stream: Stream,
) -> tuple[bool, int]:
    """Gives whether a move of the operation is kept, and how many operations were timed."""
    placements, (kind, move) = (
        plan.times.placements,
        _draw(shop, plan, old, rules, operation, stream),
    )
    low, high = span_of(shop, plan, move)
    if happens(stream, rules.far_moves):
        kind = _WHOLE_JOBS
        low, high = draw_far_move(shop, goal, plan, rules, operation, stream)
    elif kind == _WHOLE_JOBS:
        low, high = draw_job_move(shop, plan, rules.window, move.earlier, move.later, stream)
    if kind == _NO_MOVE or low > high:
        return False, 0
    # A move takes in the whole of a load at either end, so that it puts nothing in the middle.
    low = int64(placements[placements[plan.sequence[low]].leader].position)
    while placements[plan.sequence[high]].next_in_load != NONE:
        high += 1
    if low < rules.window.first or high >= rules.window.beyond:
        return False, 0

    first = begin_move(shop, plan, low, high)
    if kind == _WHOLE_JOBS:
        make_job_move(shop, plan, low, high, stream)
    else:
        make_move(shop, plan, old, move, low, high, stream)
    if kind == _OTHER_PEOPLE:
        _take_any_people(shop, plan, placements[operation].leader, stream)
    elif kind == _OTHER_LOAD:
        _change_loads(shop, plan, move)
    elif kind == _PASSING and not move.with_loads:
        placements[move.later].joins = False
    for position in range(low, high + 1):
        placements[plan.sequence[position]].choice = plan.entries[plan.sequence[position]].wanted
    return finish_move(shop, goal, peaks, plan, old, rules, (first, low, high), allowed)
