"""What those who build a plan ask of the timing rule, in a simple shop and in a whole one alike.

They call `end_of` to ask when an operation would end, and `place` to put it there. Most of the
other questions have one answer in a simple shop, which the compiler then folds away.
"""

from ihfpso.kernels.general import timing
from ihfpso.kernels.general.jit import either, helper
from ihfpso.kernels.general.tables import ShopTables, Timetable
from ihfpso.kernels.general.whole import outlook, settling
from ihfpso.kernels.general.whole import placing as whole
from ihfpso.kernels.general.whole import timing as whole_timing
from ihfpso.kernels.plans import Indices
from ihfpso.shop.operations import NONE


@helper
def _takes_no_loads(shop: ShopTables, machine: int) -> bool:
    return False


@helper
def _may_never_join(
    shop: ShopTables, times: Timetable, last: int, operation: int, choice: int, patience: float
) -> bool:
    return False


@helper
def _never_joins(
    shop: ShopTables, times: Timetable, last: int, operation: int, choice: int
) -> None:
    return


@helper
def _needs_no_crew(
    shop: ShopTables, times: Timetable, machine: int, now: int
) -> tuple[int, int, bool]:
    return 0, 0, False


@helper
def _has_nothing_to_wait_for(
    shop: ShopTables, times: Timetable, operation: int, choice: int, earliest: int
) -> int:
    return earliest


@helper
def _can_wait(shop: ShopTables, times: Timetable, operation: int, machine: int) -> bool:
    return False


@helper
def _has_no_waits(shop: ShopTables, times: Timetable, sequence: Indices, first: int) -> None:
    return


@helper
def _is_never_blocked(shop: ShopTables, times: Timetable, machine: int) -> bool:
    return False


@helper
def _blocks_nothing(shop: ShopTables, times: Timetable, operation: int) -> int:
    return NONE


@helper
def _suits_any_load(
    shop: ShopTables, times: Timetable, last: int, operation: int, choice: int
) -> bool:
    return True


@helper
def _is_never_tied(shop: ShopTables, times: Timetable, operation: int) -> bool:
    return False


clear = either(timing.clear, whole_timing.clear)
arrival_of = either(timing.arrival_of, whole_timing.arrival_of)
end_of = either(timing.end_of, whole.end_of)
place = either(timing.place, whole.place)
takes_loads = either(_takes_no_loads, whole.takes_loads)
may_join = either(_may_never_join, whole.may_join)
join = either(_never_joins, whole.join)
machine_free_at = either(_needs_no_crew, outlook.machine_free_at)
worth_beginning = either(_has_nothing_to_wait_for, outlook.worth_beginning)
keep_waits = either(_has_no_waits, whole.keep_waits)
goes_at_once = either(_can_wait, outlook.goes_at_once)
is_blocked = either(_is_never_blocked, outlook.is_blocked)
machine_left_by = either(_blocks_nothing, outlook.machine_left_by)
suits_the_load = either(_suits_any_load, outlook.suits_the_load)
is_tied = either(_is_never_tied, settling.is_tied)
