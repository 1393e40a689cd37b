"""Placing one operation after another, as a plan is built."""

from ihfpso.kernels.general.jit import helper, int64
from ihfpso.kernels.general.tables import ShopTables, Timetable
from ihfpso.kernels.general.whole.loads import add_to_load, can_join
from ihfpso.kernels.general.whole.settling import REPAIRING, go_back, settle_from
from ihfpso.kernels.general.whole.timing import arrival_of, put_in, take_out, work_out
from ihfpso.kernels.plans import Indices
from ihfpso.shop.operations import NONE


@helper
def end_of(
    shop: ShopTables, times: Timetable, operation: int, choice: int, not_before: int
) -> tuple[int, int]:
    """It leaves the times in the operation's placement, where `place` finds them."""
    own = times.placements[operation]
    own.choice, own.next_in_load, own.begin_not_before = choice, NONE, not_before
    own.setter = own.operator = NONE
    work_out(shop, times, operation)
    return own.end, own.missed


@helper
def place(shop: ShopTables, times: Timetable, operation: int, choice: int, end: int) -> None:
    own = times.placements[operation]
    if own.choice != choice:  # or else it was the last to be asked about
        end_of(shop, times, operation, choice, 0)
    own.joins = False
    put_in(shop, times, operation)


@helper
def may_join(
    shop: ShopTables, times: Timetable, last: int, operation: int, choice: int, patience: float
) -> bool:
    """Whether it can go into the load of the `last` operation that was placed. That waits for it
    for no more than a share, `patience`, of its own time."""
    if last == NONE:
        return False
    load = times.placements[last]
    waits_until = load.begin + patience * shop.choices[load.choice].processing
    is_there = arrival_of(shop, times, operation) <= waits_until
    return is_there and can_join(shop, times, load.leader, operation, choice)


@helper
def join(shop: ShopTables, times: Timetable, last: int, operation: int, choice: int) -> None:
    leader, member = int64(times.placements[last].leader), last
    while member != leader:
        take_out(times, member)
        member = times.placements[member].before
    take_out(times, leader)
    add_to_load(times, last, operation, choice)
    times.placements[operation].joins, times.placements[operation].begin_not_before = True, 0
    work_out(shop, times, leader)
    while member != NONE:
        put_in(shop, times, member)
        member = times.placements[member].next_in_load


@helper
def takes_loads(shop: ShopTables, machine: int) -> bool:
    return shop.machines[machine].load > 0


@helper
def keep_waits(shop: ShopTables, times: Timetable, sequence: Indices, first: int) -> None:
    """Hold back or reorder what has been placed, as far as its last load calls for that. The load
    begins at the position `first`. What comes next is then chosen by true times."""
    if shop.crews.can_hold_back:
        go_back(times, sequence, first, len(sequence), first)
        settle_from(shop, times, sequence, first, REPAIRING)
