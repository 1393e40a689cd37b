"""Quick estimates of when work could begin, by which a dispatcher keeps to the order of time.

People serve operations in the order of the list. So one that is listed before its time keeps them
from all other work until then.
"""

from ihfpso.kernels.general.calendars import earliest_end, latest_start
from ihfpso.kernels.general.jit import helper, int64, routine
from ihfpso.kernels.general.tables import NEVER, ShopTables, Timetable
from ihfpso.kernels.general.whole.timing import blocks_a_machine, is_operation, machine_free
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.operations import NONE


@helper
def _crew_free_at(shop: ShopTables, times: Timetable, machine: int, now: int) -> tuple[int, int]:
    """When one of the machine's setters could next begin, and one of its operators."""
    own, setter, operator = shop.machines[machine], NEVER, NEVER
    for post in range(own.first_setter, own.beyond_operators):
        person, calendar = shop.crews.posts[post].person, shop.crews.posts[post].calendar
        free = now if person == NONE else max(now, times.free[person])
        begins = earliest_end(shop, times, calendar, free, 1) - 1
        if post < own.first_operator:
            setter = min(setter, begins)
        else:
            operator = min(operator, begins)
    return setter, operator


@helper
def _tool_free_at(shop: ShopTables, times: Timetable, choice: int) -> int:
    tool = shop.choices[choice].tool
    if tool == UNSET:
        return 0
    soonest = NEVER
    for copy in range(shop.crews.first_copy[tool], shop.crews.first_copy[tool + 1]):
        soonest = min(soonest, times.free[copy])
    return soonest


@routine
def _could_begin(
    shop: ShopTables, times: Timetable, operation: int, earliest: int
) -> tuple[int, int]:
    """On any of its machines, and with which choice."""
    own, soonest, chosen = shop.operations[operation], NEVER, NONE
    for choice in range(own.first_choice, own.beyond_choices):
        option = shop.choices[choice]
        free = max(
            earliest, times.end[times.last[option.machine]], _tool_free_at(shop, times, choice)
        )
        setter, operator = _crew_free_at(shop, times, option.machine, free)
        begins = max(setter, operator) if option.duration > option.processing else operator
        if begins < soonest:
            soonest, chosen = begins, choice
    return soonest, chosen


@helper
def machine_free_at(
    shop: ShopTables, times: Timetable, machine: int, now: int
) -> tuple[int, int, bool]:
    """When the machine could next begin a setup, and a processing; and whether an operator has to
    wait there while a setter works."""
    own = shop.machines[machine]
    setter, operator = _crew_free_at(
        shop, times, machine, max(now, machine_free(shop, times, machine))
    )
    has_operators = shop.crews.posts[own.first_operator].person != NONE
    return setter, operator, has_operators and not own.operator_sets_up


@helper
def is_blocked(shop: ShopTables, times: Timetable, machine: int) -> bool:
    """Whether a job stands on it whose next step is yet to be placed, on some other machine."""
    last = times.last[machine]
    if not shop.machines[machine].is_blocking or not is_operation(shop, last):
        return False
    member = int64(times.placements[last].leader)
    while member != NONE:
        is_waiting = not (shop.operations[member].is_last or times.placements[member + 1].is_placed)
        if is_waiting and not _can_do(shop, member + 1, machine):
            return True
        member = times.placements[member].next_in_load
    return False


@helper
def _can_do(shop: ShopTables, operation: int, machine: int) -> bool:
    for choice in range(
        shop.operations[operation].first_choice, shop.operations[operation].beyond_choices
    ):
        if shop.choices[choice].machine == machine:
            return True
    return False


@helper
def machine_left_by(shop: ShopTables, times: Timetable, operation: int) -> int:
    """The blocking machine that its job leaves for it, or NONE."""
    if not blocks_a_machine(shop, times, operation):
        return NONE
    return times.placements[shop.operations[operation].previous].machine


@helper
def _too_long_a_wait(
    shop: ShopTables, times: Timetable, operation: int, choice: int, end: int
) -> int:
    """By how much the first of the maximum waits that follow would be passed, after this end."""
    while shop.choices[choice].max_wait != UNSET and not shop.operations[operation].is_last:
        option, operation = shop.choices[choice], operation + 1
        begin, choice = _could_begin(shop, times, operation, end + option.lag)
        machine, setup = shop.choices[choice].machine, shop.choices[choice].duration
        setup = 0 if shop.early_setups else setup - shop.choices[choice].processing
        # A setup that is too long in itself is no reason to put the job off.
        start = earliest_end(shop, times, machine, begin, setup + 1) - 1
        too_long = start - end - option.lag - max(option.max_wait, setup)
        if too_long > 0:
            return too_long
        end = earliest_end(shop, times, machine, start, shop.choices[choice].processing)
    return 0


@helper
def worth_beginning(
    shop: ShopTables, times: Timetable, operation: int, choice: int, earliest: int
) -> int:
    """Before this, it would lack its tool, or wait for its last pieces or for its next step."""
    option, worth = shop.choices[choice], max(earliest, _tool_free_at(shop, times, choice))
    if option.last_pieces != UNSET:
        all_there = times.placements[shop.operations[operation].previous].last_pieces_come
        work = option.duration - option.last_pieces
        if all_there > worth:
            worth = max(worth, latest_start(shop, times, option.machine, all_there, work))
    if option.max_wait != UNSET:
        end = earliest_end(shop, times, option.machine, worth, option.duration)
        too_long = _too_long_a_wait(shop, times, operation, choice, end)
        if too_long:
            later = latest_start(shop, times, option.machine, end + too_long, option.duration)
            worth = max(worth + 1, later)
    return worth


@helper
def goes_at_once(shop: ShopTables, times: Timetable, operation: int, machine: int) -> bool:
    """Whether it is booked as soon as the step before it is, so that no other job takes its place
    during a maximum wait. That would keep a person idle, so it has to need none."""
    own, previous = shop.machines[machine], shop.operations[operation].previous
    runs_by_itself = shop.crews.posts[own.first_setter].person == NONE
    return runs_by_itself and times.placements[previous].next_starts_by < NEVER


@helper
def suits_the_load(
    shop: ShopTables, times: Timetable, last: int, operation: int, choice: int
) -> bool:
    """Whether it can keep its maximum wait if it joins the `last` operation's load. Jobs that leave
    a load together and cannot wait have to go on together."""
    if shop.choices[choice].max_wait == UNSET or shop.operations[operation].is_last:
        return True
    mine, member = (
        shop.choices[shop.operations[operation + 1].first_choice],
        int64(times.placements[last].leader),
    )
    room, is_alone, are_alike = shop.machines[mine.machine].load - mine.size, True, True
    while member != NONE:
        if times.placements[member].next_starts_by < NEVER and not shop.operations[member].is_last:
            theirs, is_alone = shop.choices[shop.operations[member + 1].first_choice], False
            are_alike &= theirs.machine == mine.machine and theirs.recipe == mine.recipe
            room -= theirs.size
        member = times.placements[member].next_in_load
    if is_alone:
        return _too_long_a_wait(shop, times, operation, choice, times.placements[last].end) == 0
    return (are_alike and room >= 0) or shop.machines[mine.machine].load == 0
