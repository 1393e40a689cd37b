"""Annealing whole plans, with each move priced in constant time from heads and tails.

The makespan is the longest path through a plan, and most moves leave it as it is, which gives a
search nothing to follow. So this works on the soft makespan, softness * log(sum over all paths of
exp(length / softness)), in which every nearly critical operation counts too. Heads and tails carry
over: times are held as exp(time / softness), `max` becomes +, and + becomes *.

A flow shop's machine orders cannot form a cycle, and a stage's heads and tails depend only on the
stages before and after it. A sweep therefore walks each stage from early to late, keeping heads
exact behind it while the tails ahead of it stay exact, and no move needs a recomputation.
"""

import math
from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import Stream, bits
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.moves import (
    Front,
    Slots,
    Soft,
    factor,
    from_arrival,
    head_after,
    reorder,
    trade,
)
from ihfpso.kernels.tables import BARRED, Floats, Plan, Tables, time_plan
from ihfpso.shop.instance import Ints

# A float spans about exp(-708) to exp(709), so makespan / softness has to stay below this.
RANGE = 1200
TRIES = 3  # moves tried as the sweep passes an operation
# Quantiles of the exponential distribution, for the Metropolis rule without a logarithm.
_ALLOWANCE = np.array([-math.log((rank + 0.5) / 1024) for rank in range(1024)])


class Paths(NamedTuple):
    """Working memory: the arrays of a `Front` for all stages, and rows to try moves in."""

    arrival: Floats
    onward: Floats
    tail: Floats
    following: Slots
    upcoming: Slots
    last: Slots
    free: Floats
    rows: Slots


@helper
def _link(soft: Soft, paths: Paths, stage: int, machine: int, previous: int, job: int) -> float:
    """Put `job` after `previous`: note its tail from its arrival, and give that from `previous`."""
    held, tail = factor(soft, machine, previous, job), paths.tail[stage, job]
    paths.onward[stage, job] = from_arrival(soft.processing, machine, job, held) * tail
    return float(held * tail)


@helper
def _find_tails(shop: Tables, soft: Soft, plan: Plan, paths: Paths) -> float:
    """Link each machine's jobs, work out all tails, and give the sum over all paths."""
    stages, jobs = shop.visits.shape
    onward, tail, upcoming = paths.onward, paths.tail, paths.upcoming
    total = 0.0
    for job in range(jobs):
        onward[stages, job], paths.arrival[job] = soft.origin, soft.release[job]
    for stage in range(stages - 1, -1, -1):
        machines = range(shop.first_machine[stage], shop.first_machine[stage + 1])
        for machine in machines:
            upcoming[machine] = paths.last[machine] = jobs
        for place in range(jobs - 1, -1, -1):
            job = plan.sequence[stage, place]
            machine = plan.machine[stage, job]
            onward[stage, job] = onward[stage + 1, job]
            if machine >= 0:
                rest = paths.following[stage, job] = upcoming[machine]
                through_machine = _link(soft, paths, stage, machine, job, rest)
                tail[stage, job] = onward[stage + 1, job] + through_machine
                upcoming[machine] = job
        for machine in machines:
            rest, paths.free[machine] = upcoming[machine], soft.available[machine]
            total += paths.free[machine] * _link(soft, paths, stage, machine, jobs, rest)
    for job in range(jobs):
        total += paths.arrival[job] * onward[0, job]
    return total


@helper
def _sweep_stage(
    shop: Tables,
    soft: Soft,
    plan: Plan,
    paths: Paths,
    stage: int,
    total: float,
    temperature: float,
    stream: Stream,
) -> float:
    """Pass the stage's operations from early to late, trying moves. Gives the new sum."""
    arrival, upcoming, last, free = paths.arrival, paths.upcoming, paths.last, paths.free
    following, rows = paths.following[stage], paths.rows
    front = Front(
        arrival, paths.onward[stage + 1], paths.tail[stage], following, upcoming, last, free
    )
    jobs, first = shop.visits.shape[1], shop.first_machine[stage]
    count, alike = shop.first_machine[stage + 1] - first, shop.alike[stage]
    place = 0
    for job in range(jobs):
        if not shop.visits[stage, job]:
            plan.sequence[stage, place] = job
            place += 1
    while place < jobs:
        machine, soonest = first, np.inf
        for candidate in range(first, first + count):
            start = free[candidate] + arrival[upcoming[candidate]]
            if upcoming[candidate] != jobs and not start > soonest:
                machine, soonest = candidate, start
        for _ in range(TRIES):
            random_bits = bits(stream)
            slack = total * temperature * _ALLOWANCE[random_bits >> 24 & 1023]
            other = first + ((random_bits >> 40 & 0xFFFF) * count >> 16)
            if other == machine:
                total += reorder(soft, front, machine, rows[0], random_bits, slack)
            else:
                total += trade(soft, front, machine, other, rows, alike, random_bits, slack)
        job = upcoming[machine]
        if job != jobs:
            held = factor(soft, machine, last[machine], job)
            end = head_after(soft.processing, machine, job, arrival[job], free[machine], held)
            arrival[job] = free[machine] = end
            last[machine], upcoming[machine] = job, following[job]
            plan.sequence[stage, place], plan.machine[stage, job] = job, machine
            place += 1
    return total


@kernel
def sweep(
    shop: Tables,
    soft: Soft,
    paths: Paths,
    plan: Plan,
    best: Plan,
    record: int,
    temperatures: Floats,
    stream: Stream,
) -> int:
    """Sweep `plan` once for each temperature, a temperature over the softness.

    A plan shorter than `record` is copied to `best`. Gives the new record.
    """
    stages, jobs = shop.visits.shape
    for temperature in temperatures:
        total = _find_tails(shop, soft, plan, paths)
        for stage in range(stages):
            total = _sweep_stage(shop, soft, plan, paths, stage, total, temperature, stream)
        makespan = time_plan(shop, plan)
        if makespan < record:
            record = makespan
            for stage in range(stages):
                for job in range(jobs):
                    best.sequence[stage, job] = plan.sequence[stage, job]
                    best.machine[stage, job] = plan.machine[stage, job]
    return record


@kernel
def _factors(times: Ints, softness: float, shift: float, columns: int) -> Floats:
    factors = np.zeros((len(times), columns))
    for row in range(len(times)):
        for column in range(times.shape[1]):
            if times[row, column] != BARRED:
                factors[row, column] = math.exp(min(times[row, column] / softness + shift, 700))
    return factors


def soften(shop: Tables, softness: float, makespan: int) -> Soft:
    jobs, shift = len(shop.release), -makespan / softness / 2
    changeover = _factors(shop.changeover.reshape(-1, jobs), softness, 0.0, jobs + 1)
    processing = None
    if shop.processing is not None:
        processing = _factors(shop.processing, softness, 0.0, jobs + 1)
    return Soft(
        duration=_factors(shop.duration, softness, 0.0, jobs + 1),
        changeover=changeover.reshape(-1, jobs + 1, jobs + 1),
        release=_factors(shop.release[None], softness, shift, jobs)[0],
        available=_factors(shop.available[None], softness, shift, len(shop.available))[0],
        changeover_of=shop.changeover_of,
        processing=processing,
        origin=math.exp(shift),
    )


def paths_for(shop: Tables) -> Paths:
    (stages, jobs), machines = shop.visits.shape, len(shop.available)
    return Paths(
        arrival=np.zeros(jobs + 1),
        onward=np.zeros((stages + 1, jobs + 1)),
        tail=np.zeros((stages, jobs + 1)),
        following=np.zeros((stages, jobs + 1), np.uint32),
        upcoming=np.zeros(machines, np.uint32),
        last=np.zeros(machines, np.uint32),
        free=np.zeros(machines),
        rows=np.zeros((4, 32), np.uint32),
    )
