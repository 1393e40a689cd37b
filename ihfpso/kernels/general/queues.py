"""The work that waits at each machine while a plan is dispatched, and which of it goes next."""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.general.calendars import earliest_end
from ihfpso.kernels.general.evaluation import choice_on
from ihfpso.kernels.general.jit import helper, int64
from ihfpso.kernels.general.placing import (
    arrival_of,
    end_of,
    goes_at_once,
    is_blocked,
    machine_free_at,
    may_join,
    suits_the_load,
    takes_loads,
    worth_beginning,
)
from ihfpso.kernels.general.tables import NEVER, Records, ShopTables, Timetable
from ihfpso.kernels.general.timing import duration_after
from ihfpso.kernels.plans import Floats, Indices
from ihfpso.shop.instance import UNPINNED, Ints
from ihfpso.shop.operations import NONE

# A machine's slices of `Dispatch.queued` and of `Dispatch.reserved`.
QUEUE = np.dtype(
    [
        ("first", np.int32),
        ("beyond", np.int32),
        ("next_reserved", np.int32),
        ("beyond_reserved", np.int32),
    ]
)
COMES_LATER, IS_READY, IS_PLACED = 0, 1, 2
_FOR_A_PIN = 1e9  # is taken off the score of an operation that has to go now, to keep a pin


class DispatchRule(NamedTuple):
    """The operation with the least score goes first. Prices are for a unit of time."""

    priority: Floats  # [operation]: the part of its score that does not change
    due_start: Floats  # [operation]: before this, it has slack
    pin_start: Ints  # [operation]: after this, its job can no longer keep a pin
    slack_price: float
    wait_price: float  # of keeping the machine idle
    waste_price: float  # of a changeover, and of a machine that is slower than need be
    thrift: float  # how much later a job may finish to save a unit of machine time
    pin_margin: float  # an operation goes first once its `pin_start` is this near
    patience: float  # the share of its own time for which a load waits for one more job
    admission: Indices  # the jobs' first operations, in the order in which they enter the shop
    most_open: int  # jobs that are in the shop at one time
    machines_compete: bool  # for people or tools


class Dispatch(NamedTuple):
    """The state of a plan in the making."""

    queues: Records  # [machine]
    queued: Indices  # operations, with their choices in the second column
    reserved: Indices  # the pinned operations, machine by machine and in time
    soonest: Ints  # [machine]: no operation can begin there before this
    state: Indices  # [operation]
    shortest: Ints  # [operation]: its least duration
    awaited: Indices  # [job]: how many parts it still waits for, and 1 more until it is admitted
    ready: Indices  # operations that are yet to be queued


@helper
def next_reservation(shop: ShopTables, work: Dispatch, machine: int) -> int:
    queue = work.queues[machine]
    if queue.next_reserved == queue.beyond_reserved:
        return NEVER
    return shop.operations[work.reserved[queue.next_reserved]].pinned


@helper
def enqueue(shop: ShopTables, times: Timetable, work: Dispatch, operation: int) -> None:
    own, arrival = shop.operations[operation], arrival_of(shop, times, operation)
    for choice in range(own.first_choice, own.beyond_choices):
        machine = shop.choices[choice].machine
        queue = work.queues[machine]
        work.queued[queue.beyond, 0], work.queued[queue.beyond, 1] = operation, choice
        queue.beyond += 1
        begins = max(arrival, times.end[times.last[machine]])
        begins = 0 if goes_at_once(shop, times, operation, machine) else begins
        work.soonest[machine] = min(work.soonest[machine], begins)


@helper
def _score(rule: DispatchRule, operation: int, now: int) -> float:
    return rule.priority[operation] + rule.slack_price * max(0.0, rule.due_start[operation] - now)


@helper
def companion(
    shop: ShopTables, times: Timetable, work: Dispatch, rule: DispatchRule, last: int, machine: int
) -> tuple[int, int]:
    """The most urgent operation that can join the `last` one's load, and its choice; or NONE."""
    chosen, its_choice, least = NONE, NONE, np.inf
    if last == NONE or not takes_loads(shop, machine):
        return chosen, its_choice
    if next_reservation(shop, work, machine) == shop.operations[last].pinned:
        operation = int64(work.reserved[work.queues[machine].next_reserved])
        choice = int64(choice_on(shop, operation, machine))
        if may_join(shop, times, last, operation, choice, np.inf):
            return operation, choice
    for at in range(work.queues[machine].first, work.queues[machine].beyond):
        operation, choice = work.queued[at, 0], work.queued[at, 1]
        own = _score(rule, operation, work.soonest[machine])
        is_better = own < least and work.state[operation] != IS_PLACED
        can_go_in = is_better and may_join(shop, times, last, operation, choice, rule.patience)
        if can_go_in and suits_the_load(shop, times, last, operation, choice):
            chosen, its_choice, least = operation, choice, own
    return chosen, its_choice


@helper
def _most_urgent(
    shop: ShopTables, times: Timetable, work: Dispatch, rule: DispatchRule, machine: int
) -> tuple[int, float]:
    """The operation that the machine should take now, with its score; or NONE if it is not its turn
    after all."""
    queue, now, free = work.queues[machine], work.soonest[machine], times.end[times.last[machine]]
    reserved_from = next_reservation(shop, work, machine)
    setter_from, operator_from, operator_waits = machine_free_at(
        shop, times, machine, max(now, free)
    )
    chosen, least, soonest, at = NONE, np.inf, NEVER, int64(queue.first)
    while at < queue.beyond:
        operation, choice = work.queued[at, 0], work.queued[at, 1]
        if work.state[operation] == IS_PLACED:
            queue.beyond -= 1
            work.queued[at, 0] = work.queued[queue.beyond, 0]
            work.queued[at, 1] = work.queued[queue.beyond, 1]
            continue
        at += 1
        if reserved_from < NEVER and end_of(shop, times, operation, choice, 0)[0] > reserved_from:
            continue
        if goes_at_once(shop, times, operation, machine):
            return int64(operation), rule.priority[operation] - _FOR_A_PIN
        duration = duration_after(shop, times.last[machine], operation, choice)
        setup = duration - shop.choices[choice].processing
        is_free = max(setter_from if setup else 0, operator_from - setup)
        begins = max(free, is_free, arrival_of(shop, times, operation))
        begins = worth_beginning(shop, times, operation, choice, begins)
        waste, own = duration - work.shortest[operation], _score(rule, operation, now)
        if (
            rule.pin_start[operation] - rule.pin_margin <= now
            and begins <= now + work.shortest[operation]
        ):
            own = (rule.pin_start[operation] - now) * rule.wait_price - _FOR_A_PIN
        idle = max(0, begins - now) + (begins + setup - operator_from if operator_waits else 0)
        own += rule.wait_price * idle + rule.waste_price * waste
        soonest = min(soonest, begins)
        if own < least or chosen == NONE:
            chosen, least = operation, own
    if soonest < NEVER:
        soonest = earliest_end(shop, times, machine, soonest, 1) - 1  # once the machine is open
    work.soonest[machine] = min(soonest, reserved_from)
    if work.soonest[machine] > now:
        return NONE, np.inf
    if chosen == NONE:
        return int64(work.reserved[queue.next_reserved]), -np.inf
    return chosen, least


@helper
def next_turn(
    shop: ShopTables,
    times: Timetable,
    work: Dispatch,
    rule: DispatchRule,
    first: int,
    is_stuck: bool,
) -> tuple[int, int]:
    """The next operation and the machine that asks for it. The `first` machine has its turn, but
    others whose turn it is too may have more urgent work for the same person or tool.

    A blocked machine has no turn, unless the shop `is_stuck`, with jobs in each other's way.
    """
    now, chosen, asking, least = work.soonest[first], NONE, first, np.inf
    for machine in range(first, len(work.soonest) if rule.machines_compete else first + 1):
        if work.soonest[machine] != now:
            continue
        reserved_from = next_reservation(shop, work, machine)
        if now < reserved_from and not is_stuck and is_blocked(shop, times, machine):
            work.soonest[machine] = reserved_from
        else:
            operation, score = _most_urgent(shop, times, work, rule, machine)
            if operation != NONE and (score < least or chosen == NONE):
                chosen, asking, least = operation, machine, score
    return chosen, asking


@helper
def best_choice(
    shop: ShopTables,
    times: Timetable,
    work: Dispatch,
    rule: DispatchRule,
    operation: int,
    asking: int,
) -> tuple[int, int]:
    """And the end there. It need not be the machine that is asking, unless that is reserved."""
    own = shop.operations[operation]
    chosen, its_end, least = NONE, 0, np.inf
    for choice in range(own.first_choice, own.beyond_choices):
        option, (end, _) = shop.choices[choice], end_of(shop, times, operation, choice, 0)
        if own.pinned != UNPINNED:
            fits = option.machine == asking
        else:
            fits = end <= next_reservation(shop, work, option.machine)
            fits &= option.machine == asking or not is_blocked(shop, times, option.machine)
        duration = duration_after(shop, times.last[option.machine], operation, choice)
        merit = end + option.lag + rule.thrift * duration
        if fits and merit < least:
            chosen, its_end, least = choice, end, merit
    return chosen, its_end


def dispatch_for(shop: ShopTables, shortest: Ints, pinned_machine: Indices) -> Dispatch:
    """`pinned_machine` is by operation, and says where those with a pinned time are to be."""
    machines, pinned = len(shop.machines), shop.operations["pinned"]
    reserved = np.flatnonzero(pinned != UNPINNED)
    reserved = reserved[
        np.lexsort((shortest[reserved], pinned[reserved], pinned_machine[reserved]))
    ]
    edges = pinned_machine[reserved].searchsorted(np.arange(machines + 1))
    room = np.bincount(shop.choices["machine"], minlength=machines)
    queues = np.zeros(machines, QUEUE)
    queues["first"] = queues["beyond"] = room.cumsum() - room
    queues["next_reserved"], queues["beyond_reserved"] = edges[:-1], edges[1:]
    return Dispatch(
        queues=queues,
        queued=np.empty((len(shop.choices), 2), np.int32),
        reserved=reserved.astype(np.int32),
        soonest=np.empty(machines, np.int64),
        state=np.full(len(pinned), COMES_LATER, np.int32),
        shortest=shortest,
        awaited=np.zeros(len(shop.release), np.int32),
        ready=np.empty(len(shop.release), np.int32),
    )
