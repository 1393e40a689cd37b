"""Annealing a whole plan on any objective and any calendar.

A move shifts a job past another, or swaps the two, at one stage or over a run of stages, or gives
an operation another machine. Calendars do not let a move be priced from heads and tails, so the
plan is timed again, from the first stage that changed.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import Stream, below, bits, exponential
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.tables import BARRED, Floats, Indices, Plan
from ihfpso.kernels.week.scoring import Score, beats, score
from ihfpso.kernels.week.tables import Floor, Goal
from ihfpso.kernels.week.timing import end_of, on_the_clock
from ihfpso.shop.instance import Ints

_NEAR = 4  # places, within which half of all partners lie
_SORT_EVERY = 256  # moves


class Timed(NamedTuple):
    """A plan with its times."""

    sequence: Indices
    machine: Indices
    ready: Ints  # [stage + 1, job]: when it arrives there


class Room(NamedTuple):
    free: Ints  # [machine]
    last: Ints  # [machine]
    cursors: Ints
    jobs: Ints  # all of them, in turn
    completion: Ints


@helper
def _copy_stages(source: Timed, target: Timed, first: int, beyond: int) -> None:
    for stage in range(first, beyond):
        for job in range(source.machine.shape[1]):
            target.sequence[stage, job] = source.sequence[stage, job]
            target.machine[stage, job] = source.machine[stage, job]


@helper
def _copy_times(source: Timed, target: Timed, first: int) -> None:
    for stage in range(first + 1, len(source.ready)):
        for job in range(source.ready.shape[1]):
            target.ready[stage, job] = source.ready[stage, job]


@helper
def _time_from(
    floor: Floor, goal: Goal, plan: Timed, room: Room, first: int, arrival: Ints
) -> Score:
    """`arrival` has the jobs' arrivals at the stage `first`."""
    (stages, jobs), free, last = plan.machine.shape, room.free, room.last
    for stage in range(first, stages):
        for machine in range(floor.first_machine[stage], floor.first_machine[stage + 1]):
            free[machine], last[machine] = floor.available[machine], jobs
        for place in range(jobs):
            job = plan.sequence[stage, place]
            machine, time = plan.machine[stage, job], arrival[job]
            if machine >= 0:
                end = end_of(floor, room.cursors, machine, last[machine], job, time, free[machine])
                time, free[machine], last[machine] = end + floor.lag[machine, job], end, job
            plan.ready[stage + 1, job] = time
        arrival = plan.ready[stage + 1]
    for job in range(jobs):
        room.completion[job] = plan.ready[stages, job]
    on_the_clock(floor, room.cursors, room.completion)
    return score(goal, room.jobs, room.completion)


@helper
def _sort_by_time(plan: Timed) -> None:
    """Interleave the machines' jobs by their ends, so that near places are near in time."""
    stages, jobs = plan.machine.shape
    for stage in range(stages):
        row, machine = plan.sequence[stage], plan.machine[stage]
        for place in range(1, jobs):
            job, hole = row[place], place
            while hole > 0 and machine[row[hole - 1]] != machine[job]:
                if plan.ready[stage + 1, row[hole - 1]] <= plan.ready[stage + 1, job]:
                    break
                row[hole] = row[hole - 1]
                hole -= 1
            row[hole] = job


@helper
def _place_of(row: Indices, job: int) -> int:
    place = 0
    while row[place] != job:
        place += 1
    return place


@helper
def _rearrange(floor: Floor, plan: Timed, stage: int, job: int, other: int, kind: int) -> None:
    """Kinds 0 and 1 shift `job` to the other's place, 1 also to its machine. 2 and 3 swap the two,
    3 with their machines."""
    row = plan.sequence[stage]
    source, target = _place_of(row, job), _place_of(row, other)
    if kind >= 2:
        row[source] = other
    else:
        step = 1 if source < target else -1
        for place in range(source, target, step):
            row[place] = row[place + step]
    row[target] = job
    mine, theirs = plan.machine[stage, job], plan.machine[stage, other]
    if kind % 2 == 1 and mine >= 0 and theirs >= 0 and floor.duration[theirs, job] != BARRED:
        plan.machine[stage, job] = theirs
        if kind == 3 and floor.duration[mine, other] != BARRED:
            plan.machine[stage, other] = mine


@helper
def _move(floor: Floor, plan: Timed, stream: Stream) -> tuple[int, int]:
    """Change the plan at random. Gives the first stage that changed, and that beyond the last."""
    stages, jobs = plan.machine.shape
    random_bits, stage, place = bits(stream), below(stream, stages), below(stream, jobs)
    job, reach = plan.sequence[stage, place], _NEAR if random_bits & 1 else jobs
    if random_bits & 2 and reach > 4 * _NEAR:
        reach = 4 * _NEAR
    low, high = max(0, place - reach), min(jobs, place + reach + 1)
    other = plan.sequence[stage, low + below(stream, high - low)]
    first = 0 if random_bits & 4 else stage
    beyond = stages if random_bits & 8 else stage + 1
    if other != job:
        for changed in range(first, beyond):
            _rearrange(floor, plan, changed, job, other, random_bits >> 4 & 3)
    if other == job or random_bits >> 6 & 3 == 0:
        start = floor.first_machine[stage]
        machine = start + below(stream, floor.first_machine[stage + 1] - start)
        if floor.duration[machine, job] != BARRED:
            plan.machine[stage, job] = machine
    return first, beyond


@kernel
def anneal_week_plan(
    floor: Floor,
    goal: Goal,
    cursors: Ints,
    plan: Plan,
    best: Plan,
    record: tuple[int, int],
    temperatures: Floats,
    stream: Stream,
) -> tuple[int, int]:
    """Try a move for each temperature. A plan that beats `record` is copied to `best`."""
    (stages, jobs), machines, (least, least_tie) = plan.machine.shape, len(floor.available), record
    here = Timed(plan.sequence, plan.machine, np.zeros((stages + 1, jobs), np.int64))
    trial = Timed(plan.sequence.copy(), plan.machine.copy(), here.ready.copy())
    kept = Timed(best.sequence, best.machine, here.ready)
    free, last = np.empty(machines, np.int64), np.empty(machines, np.int64)
    room = Room(free, last, cursors, np.arange(jobs), np.empty(jobs, np.int64))
    for job in range(jobs):
        here.ready[0, job] = floor.release[job]
    energy = _time_from(floor, goal, here, room, 0, here.ready[0])[2]
    for count in range(len(temperatures)):
        if count % _SORT_EVERY == 0:
            _sort_by_time(here)
            _copy_stages(here, trial, 0, stages)
        first, beyond = _move(floor, trial, stream)
        cost, tie, its_energy = _time_from(floor, goal, trial, room, first, here.ready[first])
        is_record = beats(cost, tie, least, least_tie)
        if is_record or its_energy - energy <= temperatures[count] * exponential(stream):
            energy = its_energy
            _copy_stages(trial, here, first, beyond)
            _copy_times(trial, here, first)
        else:
            _copy_stages(here, trial, first, beyond)
        if is_record:
            least, least_tie = cost, tie
            _copy_stages(here, kept, 0, stages)
    return least, least_tie
