"""The timing rule in full. The one in `general/timing.py` is what is left of it in a simpler shop.

    begin = max(the machine is free, the first pieces have come, the tool is free, a setter is)
    start = max(the setup is done, an operator is free)
    end   = start + processing, and late enough for the last pieces

Setup and processing each run in the hours that the machine shares with the person. A load is timed
as one operation, with the longest of its times. Every person and tool serves operations in the
order of the plan's list, as every machine does.
"""

from typing import NamedTuple

from ihfpso.kernels.general.calendars import earliest_end, latest_start, opening_before
from ihfpso.kernels.general.jit import helper, int64, routine
from ihfpso.kernels.general.tables import NEVER, NO_LINKS, ShopTables, Timetable
from ihfpso.kernels.plans import MOST_MISSED
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import UNPINNED
from ihfpso.shop.operations import NONE


class Needs(NamedTuple):
    """What the operations of a load ask for together."""

    ready: int  # for the setup, but for its setter and its tools
    tools_free: int
    arrival: int
    setup: int
    processing: int
    pinned: int
    is_under_way: bool
    frees_a_machine: bool  # by beginning, since its job blocks the one before


class Task(NamedTuple):
    """A setup or a processing, as one person would do it."""

    person: int
    calendar: int
    begins: int
    ends: int


@helper
def is_operation(shop: ShopTables, index: int) -> bool:
    """Beyond the operations lie stand-ins: for a machine that has done nothing yet, and for the
    step before a job's first."""
    return index < len(shop.operations)


@helper
def faults_of(times: Timetable, operation: int) -> int:
    """The time by which it misses its pin, and breaks a wait or leaves a machine too late."""
    own = times.placements[operation]
    return min(own.missed, MOST_MISSED) + own.broken


@helper
def arrival_of(shop: ShopTables, times: Timetable, operation: int) -> int:
    """When the job's first pieces are there."""
    own = shop.operations[operation]
    arrival, part = times.placements[own.previous].first_pieces_come, int64(own.first_part)
    while shop.links[part] != NONE:
        arrival = max(arrival, times.onward[shop.links[part]])
        part += 1
    return arrival


@helper
def taken_at(shop: ShopTables, times: Timetable, operation: int) -> int:
    """When it takes its job off the machine before. That is not known until it is placed."""
    own = times.placements[operation]
    if not own.is_placed:
        return 0
    return own.start if shop.early_setups else own.begin


@helper
def blocks_a_machine(shop: ShopTables, times: Timetable, operation: int) -> bool:
    """Whether its job waits for it on a blocking machine."""
    machine = times.placements[shop.operations[operation].previous].machine
    return machine != NONE and shop.machines[machine].is_blocking


@helper
def machine_free(shop: ShopTables, times: Timetable, machine: int) -> int:
    last = times.last[machine]
    free = times.end[last]
    if not shop.machines[machine].is_blocking:
        return free
    link = NO_LINKS if is_operation(shop, last) else int64(shop.machines[machine].first_blocker)
    while shop.links[link] != NONE:
        free, link = max(free, taken_at(shop, times, shop.links[link])), link + 1
    member = int64(times.placements[last].leader) if is_operation(shop, last) else NONE
    while member != NONE:
        if not shop.operations[member].is_last:
            free = max(free, taken_at(shop, times, member + 1))
        member = times.placements[member].next_in_load
    return free


@helper
def _changeover(shop: ShopTables, times: Timetable, machine: int, operation: int) -> int:
    """The longest from any job of the load before."""
    table, last = shop.machines[machine].changeovers, times.last[machine]
    if table == NONE:
        return 0
    longest = shop.changeover[table, shop.kind[last], shop.kind[operation]]
    member = int64(times.placements[last].leader) if is_operation(shop, last) else NONE
    while member != NONE:
        longest = max(longest, shop.changeover[table, shop.kind[member], shop.kind[operation]])
        member = times.placements[member].next_in_load
    return longest


@helper
def _first_free_copy(shop: ShopTables, times: Timetable, leader: int, operation: int) -> int:
    """Of the operation's tool, and not one that an earlier job of its load takes."""
    tool = shop.choices[times.placements[operation].choice].tool
    if tool == UNSET:
        return NONE
    chosen, copy = NONE, int64(shop.crews.first_copy[tool])
    while copy < shop.crews.first_copy[tool + 1]:
        if chosen == NONE or times.free[copy] < times.free[chosen]:
            member = leader
            while member != operation and times.placements[member].tool_copy != copy:
                member = times.placements[member].next_in_load
            chosen = copy if member == operation else chosen
        copy += 1
    return chosen


@helper
def _needs_of(shop: ShopTables, times: Timetable, leader: int, machine: int) -> Needs:
    """It also chooses the copies of the tools."""
    ready, arrival, setup, processing = machine_free(shop, times, machine), 0, 0, 0
    tools_free, pinned, is_under_way, frees_a_machine, member = 0, UNPINNED, True, False, leader
    while member != NONE:
        own, placement = shop.operations[member], times.placements[member]
        option = shop.choices[placement.choice]
        placement.tool_copy = _first_free_copy(shop, times, leader, member)
        if placement.tool_copy != NONE:
            tools_free = max(tools_free, times.free[placement.tool_copy])
        ready = max(ready, placement.begin_not_before)
        arrival = max(arrival, arrival_of(shop, times, member))
        if not own.is_under_way:
            changeover = _changeover(shop, times, machine, member)
            setup = max(setup, option.duration - option.processing + changeover)
        processing, pinned = max(processing, option.processing), max(pinned, own.pinned)
        is_under_way &= own.is_under_way
        frees_a_machine |= blocks_a_machine(shop, times, member) and not shop.early_setups
        member = placement.next_in_load
    ready = ready if shop.early_setups else max(ready, arrival)
    return Needs(
        ready, tools_free, arrival, setup, processing, pinned, is_under_way, frees_a_machine
    )


@helper
def _least_end(shop: ShopTables, times: Timetable, leader: int, calendar: int) -> int:
    least, member = 0, leader
    while member != NONE:
        placement = times.placements[member]
        all_there = times.placements[shop.operations[member].previous].last_pieces_come
        work = max(0, shop.choices[placement.choice].last_pieces)
        least = max(least, earliest_end(shop, times, calendar, all_there, work))
        least, member = max(least, placement.end_not_before), placement.next_in_load
    return least


@helper
def _first_slot(
    shop: ShopTables,
    times: Timetable,
    calendar: int,
    days: int,
    earliest: int,
    length: int,
    least_end: int,
) -> tuple[int, int]:
    """When work first can begin, on one of its `days`, and when it then ends."""
    # Work that never pauses begins exactly its length before it ends.
    is_unbroken = length == 0 or not shop.calendars[calendar].may_pause
    is_unbroken |= shop.calendars[calendar].first_span == NONE
    while True:
        end = earliest_end(shop, times, calendar, earliest, length)
        if end < least_end and is_unbroken:
            earliest = least_end - length
            continue
        if end < least_end:
            end = earliest_end(shop, times, calendar, least_end - 1, 1)
            earliest = latest_start(shop, times, calendar, end, length)
        begin = (
            end - length if is_unbroken else earliest_end(shop, times, calendar, earliest, 1) - 1
        )
        earliest = begin if days == NONE else earliest_end(shop, times, days, begin, 1) - 1
        if earliest == begin:
            return begin, end


@helper
def _soonest_task(
    shop: ShopTables,
    times: Timetable,
    leader: int,
    is_setup: bool,
    needs: Needs,
    earliest: int,
    planned: int,
    must_stay: bool,
) -> Task:
    """The person who is done first. The `planned` one wins a tie, and wins outright if they
    `must_stay`."""
    machine = int64(times.placements[leader].machine)
    own = shop.machines[machine]
    length, post, beyond = needs.processing, int64(own.first_operator), int64(own.beyond_operators)
    if is_setup:
        length, post, beyond = needs.setup, int64(own.first_setter), int64(own.first_operator)
    is_first_work = is_setup == (needs.setup > 0) and not needs.is_under_way
    days = own.begin_days if is_first_work else NONE
    is_pinned = is_setup and needs.pinned != UNPINNED
    best, least = Task(NONE, machine, earliest, earliest), (NEVER, NEVER, NEVER)
    while post < beyond and (length > 0 or not is_setup):
        person, calendar = (
            int64(shop.crews.posts[post].person),
            int64(shop.crews.posts[post].calendar),
        )
        post += 1
        if length == 0:
            person, calendar, post = NONE, int64(machine), beyond
        free = 0 if person == NONE else times.free[person]
        least_end = 0 if is_setup else _least_end(shop, times, leader, calendar)
        since = earliest if is_pinned else max(earliest, free)
        begin, end = _first_slot(shop, times, calendar, days, since, length, least_end)
        if must_stay and person == planned:
            return Task(person, calendar, begin, end)
        done = end
        if is_setup and own.operator_sets_up:  # they stay for the processing
            done = earliest_end(shop, times, calendar, end, needs.processing)
        # Of people who are alike, the one who has been idle least leaves the most room for others.
        tie_break = -free if shop.crews.are_alike else int(person != planned)
        rank = (max(0, free - since), done, tie_break)
        if rank < least:
            best, least = Task(person, calendar, begin, end), rank
    return best


@helper
def _is_overtaken(shop: ShopTables, times: Timetable, operation: int, machine: int) -> bool:
    """Whether other work has gone ahead of it on a machine that it holds from the start."""
    last = times.last[machine]
    if not shop.operations[operation].holds_machine or not is_operation(shop, last):
        return False
    return not shop.operations[last].holds_machine


@routine
def work_out(shop: ShopTables, times: Timetable, leader: int) -> None:
    """Fill in the times of a load that comes next on its machine. Nothing is taken for it yet.

    As in a simpler shop, one that is too late for its pin is timed as if it were not.
    """
    first = times.placements[leader]
    machine = first.machine = shop.choices[first.choice].machine
    own, needs = shop.machines[machine], _needs_of(shop, times, leader, machine)
    is_pinned, may_pause = needs.pinned != UNPINNED, shop.calendars[machine].may_pause
    # Work of no length holds no tool, so it waits for none.
    takes_time = needs.setup + needs.processing > 0
    all_free = max(needs.ready, needs.tools_free) if takes_time else needs.ready
    ready = needs.pinned if is_pinned else all_free
    while True:
        missed = max(0, all_free - ready)
        setting = work = Task(NONE, int64(machine), ready, ready)
        # The setup, and then the processing. As a loop, the choice of a person compiles only once.
        for is_setup in (True, False):
            planned, must_stay = (
                int64(first.setter if is_setup else first.operator),
                first.keeps_people,
            )
            if not is_setup and own.operator_sets_up and setting.person != NONE and not must_stay:
                planned, must_stay = setting.person, True
            earliest = ready if is_setup else max(setting.ends, needs.arrival)
            if not is_setup and is_pinned and not shop.early_setups:
                earliest = setting.ends
            work = _soonest_task(shop, times, leader, is_setup, needs, earliest, planned, must_stay)
            setting = work if is_setup else setting

        begin, set_up = setting.begins, setting.ends
        is_tied_to_a_day = own.begin_days != NONE and needs.setup > 0
        if is_pinned:
            if setting.person != NONE:
                missed += max(0, times.free[setting.person] - ready)
            if not may_pause:
                missed += begin - ready
            elif is_tied_to_a_day:  # the day that counts is that of its first open hour
                missed += begin - (earliest_end(shop, times, setting.calendar, ready, 1) - 1)
            missed += _is_overtaken(shop, times, leader, machine)
            begin = ready
        elif setting.person == NONE and not needs.frees_a_machine and not is_tied_to_a_day:
            # A setup that needs nobody might as well wait until it is needed.
            begin, set_up = (
                latest_start(shop, times, machine, work.begins, needs.setup),
                work.begins,
            )

        if begin < work.ends and all_free < needs.tools_free:
            # It has no work, but has to wait on its machine, and meanwhile it does hold its tool.
            all_free = needs.tools_free
            ready = ready if is_pinned else max(ready, all_free)
            continue
        if may_pause or needs.is_under_way or begin == work.ends:
            break
        opens = opening_before(shop, times, machine, work.ends)
        if opens <= begin:
            break
        if is_pinned:
            missed += opens - begin
            break
        ready = opens  # the setup and the processing have to lie between the same two breaks

    member = leader
    while member != NONE:
        placement = times.placements[member]
        option = shop.choices[placement.choice]
        placement.machine, placement.leader = machine, leader
        placement.begin, placement.set_up = begin, set_up
        placement.start, placement.end = work.begins, work.ends
        placement.setter, placement.operator = setting.person, work.person
        if begin == work.ends:
            placement.tool_copy = NONE
        placement.missed = missed if shop.operations[member].pinned != UNPINNED else 0
        onward = placement.first_pieces_come = placement.last_pieces_come = work.ends + option.lag
        if option.first_pieces != UNSET:
            done = earliest_end(shop, times, work.calendar, work.begins, option.first_pieces)
            placement.first_pieces_come = min(onward, done + option.lag)
        placement.next_starts_by = NEVER if option.max_wait == UNSET else onward + option.max_wait
        member = placement.next_in_load


@helper
def put_in(shop: ShopTables, times: Timetable, operation: int) -> None:
    """Take the machine, the people and the tool for an operation that has been worked out."""
    own = times.placements[operation]
    own.is_placed, own.before = True, times.last[own.machine]
    times.end[operation], times.onward[operation] = own.end, own.last_pieces_come
    if not shop.machines[own.machine].is_unlimited:
        times.last[own.machine] = operation
    if own.setter != NONE:
        own.setter_was_free, times.free[own.setter] = times.free[own.setter], own.set_up
    if own.operator != NONE:
        own.operator_was_free, times.free[own.operator] = times.free[own.operator], own.end
    if own.tool_copy != NONE:
        own.tool_was_free, times.free[own.tool_copy] = times.free[own.tool_copy], own.end


@helper
def take_out(times: Timetable, operation: int) -> None:
    """Undo `put_in`, for the last operation that was put in."""
    own = times.placements[operation]
    own.is_placed, times.last[own.machine] = False, own.before
    if own.tool_copy != NONE:
        times.free[own.tool_copy] = own.tool_was_free
    if own.operator != NONE:
        times.free[own.operator] = own.operator_was_free
    if own.setter != NONE:
        times.free[own.setter] = own.setter_was_free


@helper
def clear(shop: ShopTables, times: Timetable) -> None:
    for machine in range(len(shop.machines)):
        times.last[machine] = len(shop.operations) + machine
    for resource in range(len(times.free)):
        times.free[resource] = shop.crews.free_at_first[resource]
    for operation in range(len(shop.operations)):
        placement = times.placements[operation]
        placement.is_placed, placement.attempts, placement.repairs = False, 0, 0
