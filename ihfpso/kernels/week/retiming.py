"""Timing a plan again after a move, only where it has changed, and only so far ahead.

Calendars do not let a move be priced from heads and tails. But a change often dies out within a
few jobs, and one that does not can mostly be judged by its first few.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.jit import helper
from ihfpso.kernels.tables import BARRED
from ihfpso.kernels.week.burden import MISS, Former, changes_of
from ihfpso.kernels.week.moves import MACHINE, OTHER_MACHINE, SOONEST, SOURCE, TARGET, Move, Timed
from ihfpso.kernels.week.tables import Floor
from ihfpso.kernels.week.timing import end_of, missed_by
from ihfpso.shop.instance import Ints

_UNKNOWN = -1
_MOST_MISSED = 2**26  # keeps the sum of burdens within 64 bits


class Room(NamedTuple):
    free: Ints  # [machine]
    last: Ints  # [machine]: its job before the place in hand, or _UNKNOWN
    differs: NDArray[np.bool_]  # [machine]: its next job may find it other than before the move
    cursors: Ints
    log: Ints  # [entry, 3]: a flat index into `Timed.ready`, and its old time and burden


class Retimed(NamedTuple):
    entries: int  # in the log
    completions: int  # the first entry that is of the last stage
    whole: bool  # or else cut off, with changes still running
    reached: int  # the place beyond the last that was timed at the last stage
    work: int  # operations
    burden: int  # by how much it has grown


@helper
def _look_back(floor: Floor, plan: Timed, room: Room, stage: int, place: int, machine: int) -> None:
    """Find out what the machine did last before `place`."""
    place -= 1
    while place >= 0 and plan.machine[stage, plan.sequence[stage, place]] != machine:
        place -= 1
    if place < 0:
        room.free[machine], room.last[machine] = floor.available[machine], plan.machine.shape[1]
    else:
        job = room.last[machine] = plan.sequence[stage, place]
        room.free[machine] = plan.ready[stage + 1, job] - floor.lag[machine, job]


@helper
def _end(
    floor: Floor, plan: Timed, room: Room, stage: int, low: int, machine: int, job: int
) -> int:
    if room.last[machine] == _UNKNOWN:
        _look_back(floor, plan, room, stage, low, machine)
    last, free = room.last[machine], room.free[machine]
    return end_of(floor, room.cursors, machine, last, job, plan.ready[stage, job], free)


@helper
def _occupy(
    floor: Floor, former: Former, plan: Timed, room: Room, stage: int, low: int, job: int
) -> tuple[int, int]:
    """Give the job its machine. Gives when it moves on, and its burden."""
    machine, arrival, burden = plan.machine[stage, job], plan.ready[stage, job], 0
    if machine < 0:
        return arrival, burden
    end = _end(floor, plan, room, stage, low, machine, job)
    if len(floor.begins) or len(former.machine):
        burden = MISS * min(
            _MOST_MISSED, missed_by(floor, machine, job, arrival, room.free[machine])
        )
        burden += changes_of(former, stage, job, machine, room.last[machine], end)
    room.free[machine], room.last[machine] = end, job
    return end + floor.lag[machine, job], burden


@helper
def _choose_machine(floor: Floor, plan: Timed, room: Room, stage: int, low: int, job: int) -> None:
    soonest = BARRED
    for machine in range(floor.first_machine[stage], floor.first_machine[stage + 1]):
        if floor.duration[machine, job] != BARRED:
            leaves = _end(floor, plan, room, stage, low, machine, job) + floor.lag[machine, job]
            if leaves < soonest:
                soonest, plan.machine[stage, job] = leaves, machine


@helper
def _mark(room: Room, machine: int) -> int:
    """Gives 1 if the machine was not marked yet."""
    if machine < 0 or room.differs[machine]:
        return 0
    room.differs[machine] = True
    return 1


@helper
def retime(
    floor: Floor, former: Former, plan: Timed, room: Room, move: Move, depth: int
) -> Retimed:
    """Up to `depth` places beyond the moved jobs. Every time that changes goes into the log."""
    stages, jobs = plan.machine.shape
    entries, completions, whole, place, work, heavier = 0, 0, True, 0, 0, 0
    next_low, next_high = jobs, -1  # the places of the jobs whose arrivals have changed
    for stage in range(move.first, stages):
        low, high, next_low, next_high = next_low, next_high, jobs, -1
        completions, differing, moved = entries, 0, stage < move.beyond
        for machine in range(floor.first_machine[stage], floor.first_machine[stage + 1]):
            room.last[machine], room.differs[machine] = _UNKNOWN, False
        anchor = max(plan.place[stage, move.job], plan.place[stage, move.other])
        if moved:
            source, target = plan.undo[stage, SOURCE], plan.undo[stage, TARGET]
            low, high, anchor = (
                min(low, source, target),
                max(high, source, target),
                max(source, target),
            )
            differing += _mark(room, plan.undo[stage, MACHINE])
            differing += _mark(room, plan.undo[stage, OTHER_MACHINE])
        place, limit = low, min(jobs, anchor + depth)
        while place < limit and (place <= high or differing):
            job = plan.sequence[stage, place]
            is_mover = moved and (job == move.job or (move.swap and job == move.other))
            if is_mover and move.machines == SOONEST:
                _choose_machine(floor, plan, room, stage, low, job)
            leaves, burden = _occupy(floor, former, plan, room, stage, low, job)
            machine, changed = plan.machine[stage, job], leaves != plan.ready[stage + 1, job]
            if changed or burden != plan.burden[stage + 1, job]:
                room.log[entries, 0] = (stage + 1) * jobs + job
                room.log[entries, 1] = plan.ready[stage + 1, job]
                room.log[entries, 2] = plan.burden[stage + 1, job]
                entries, heavier = entries + 1, heavier + burden - plan.burden[stage + 1, job]
                plan.ready[stage + 1, job], plan.burden[stage + 1, job] = leaves, burden
            if changed:
                there = plan.place[min(stage + 1, stages - 1), job]
                next_low, next_high = min(next_low, there), max(next_high, there)
            if changed or is_mover:
                differing += _mark(room, machine)
            elif machine >= 0 and place > high and room.differs[machine]:
                room.differs[machine], differing = False, differing - 1
            place += 1
        whole = whole and (place >= jobs or (place > high and not differing))
        work += place - low + 1
    return Retimed(entries, completions, whole, place, work, heavier)


@helper
def restore_times(flat: tuple[Ints, Ints], room: Room, entries: int) -> None:
    """`flat` is the plan's `ready` and `burden`."""
    for entry in range(entries):
        at = room.log[entry, 0]
        flat[0][at], flat[1][at] = room.log[entry, 1], room.log[entry, 2]


@helper
def time_all(floor: Floor, former: Former, plan: Timed, room: Room) -> int:
    """Gives the plan's burden."""
    (stages, jobs), total = plan.machine.shape, 0
    for machine in range(len(room.free)):
        room.free[machine], room.last[machine] = floor.available[machine], jobs
    for job in range(jobs):
        plan.ready[0, job] = floor.release[job]
    for stage in range(stages):
        for job in plan.sequence[stage]:
            leaves, burden = _occupy(floor, former, plan, room, stage, jobs, job)
            plan.ready[stage + 1, job], plan.burden[stage + 1, job] = leaves, burden
            total += burden
    return total
