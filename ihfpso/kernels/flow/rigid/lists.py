"""Annealing the order in any rigid flow shop, by timing LANES moves side by side.

A job takes the machines that `follow` chooses, unless it is pinned: its column then has no time for
the other machines of that stage.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import Stream, below, exponential, happens
from ihfpso.kernels.flow.lanes import LANES, ROW, aligned, load, maximum, spread, store, where
from ihfpso.kernels.flow.rigid.fronts import NEVER, Bench, Flow, Times, fetch, follow
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.plans import Floats, Indices

NO_PIN = -1
_PIN_PRICE = 2  # temperatures. Pins that are free pile up, and keep jobs from being moved
_NEAR = 4  # places, within which half of the moves stay
_SWAPS, _KINDS = 2, 4  # of so many kinds of move, the first are swaps. Two shifts follow
_SHIFT_TO_LATER = _SWAPS


class Candidates(NamedTuple):
    """A move in each lane. To try other pins for a job, a lane lists its spare job instead."""

    columns: Times  # the shop's, with the pins. Each lane has one of the spare jobs
    order: Indices  # [position, lane]
    pins: Indices  # [lane, stage]: of its spare job
    front: Times  # [machine, lane]: of the jobs before the move
    makespan: Times  # [lane]
    energy: Times  # [lane]
    more_pins: Times  # [lane]: than without its move


class Listing(NamedTuple):
    """An order of the jobs. Its pins are the search's own, and not a planner's."""

    order: Indices
    pins: Indices  # [job, stage]: a machine, or NO_PIN


def candidates_for(flow: Flow) -> Candidates:
    jobs, stages = flow.columns.shape[1] - LANES, len(flow.first_machine) - 1
    return Candidates(
        flow.columns.copy(),
        aligned((jobs, LANES), np.int32),
        np.zeros((LANES, stages), np.int32),
        aligned((len(flow.available), LANES), np.float32),
        *aligned((3, LANES), np.float32),
    )


def with_pins(flow: Flow, pins: Indices) -> Flow:
    stage = np.repeat(np.arange(pins.shape[1]), np.diff(flow.first_machine))
    wanted, columns = pins[:, stage], flow.columns.copy()
    job, machine = np.nonzero((wanted != NO_PIN) & (wanted != np.arange(len(stage))))
    columns[machine // ROW, job, machine % ROW] = NEVER
    return flow._replace(columns=columns)


@helper
def _pin(flow: Flow, columns: Times, job: int, pins: Indices, into: int) -> None:
    """Make column `into` that of the job with these pins."""
    for stage in range(len(pins)):
        for machine in range(flow.first_machine[stage], flow.first_machine[stage + 1]):
            time = flow.columns[machine // ROW, job, machine % ROW]
            is_allowed = pins[stage] == NO_PIN or pins[stage] == machine
            columns[machine // ROW, into, machine % ROW] = time if is_allowed else NEVER
    piece, entry = divmod(len(flow.available), ROW)  # of the release
    columns[piece, into, entry] = flow.columns[piece, job, entry]


@helper
def _propose(
    flow: Flow, own: Candidates, here: Listing, at: int, lane: int, pinning: float, stream: Stream
) -> None:
    """Change the lane from position `at` on: a new pin there, a swap, or a shift either way."""
    order, jobs = here.order, len(here.order)
    if happens(stream, pinning):
        job, stage = order[at], below(stream, own.pins.shape[1])
        for other in range(own.pins.shape[1]):
            own.pins[lane, other] = here.pins[job, other]
        first, beyond = flow.first_machine[stage], flow.first_machine[stage + 1]
        machine = first + below(stream, beyond - first)
        is_new = own.pins[lane, stage] == NO_PIN
        own.pins[lane, stage], own.more_pins[lane] = (machine, 1) if is_new else (NO_PIN, -1)
        _pin(flow, own.columns, job, own.pins[lane], jobs + lane)
        own.order[at, lane] = jobs + lane
        return
    reach = min(_NEAR, jobs - at - 1) if below(stream, 2) else jobs - at - 1
    to, kind = min(at + 1 + below(stream, reach), jobs - 1), below(stream, _KINDS)
    if kind < _SWAPS:
        own.order[at, lane], own.order[to, lane] = order[to], order[at]
        return
    length = to + 1 - at
    turn = 1 if kind == _SHIFT_TO_LATER else length - 1  # a shift rotates the jobs in between
    for place in range(length):
        source = place + turn if place + turn < length else place + turn - length
        own.order[at + place, lane] = order[at + source]


@partial(helper, forceinline=False)
def _time_lanes(flow: Flow, bench: Bench, own: Candidates, first: int, beyond: int) -> None:
    """From `own.front` to `bench.front`."""
    for machine in range(len(flow.available)):
        store(bench.front, machine * LANES, load(own.front, machine * LANES))
    for at in range(first, beyond):
        fetch(own.columns, own.order, at * LANES, bench.column)
        follow(flow, bench, bench.column, bench.front)


@helper
def _price_lanes(flow: Flow, bench: Bench, own: Candidates, evenness: float) -> None:
    """The energy also counts the mean of the front, which leads across plateaus."""
    latest = total = spread(own.energy, 0)
    for machine in range(len(flow.available)):
        front = load(bench.front, machine * LANES)
        is_used = front > flow.available[machine]
        latest, total = maximum(latest, where(is_used, front, 0)), total + front
    store(own.makespan, 0, latest)
    store(own.energy, 0, latest * (1 - evenness) + total * (evenness / len(flow.available)))


@kernel
def anneal_list(
    flow: Flow,
    bench: Bench,
    own: Candidates,
    here: Listing,
    best: Listing,
    record: float,
    pinning: float,
    evenness: float,
    temperatures: Floats,
    stream: Stream,
) -> float:
    """For each temperature, try LANES moves at one position, and go on to the next position. The
    first lane has no move. A listing that beats `record` is copied to `best`. Gives the new record.

    `pinning` is the share of the moves that change a pin, and `evenness` that of the front's mean
    in the energy.
    """
    jobs = len(here.order)
    for job in range(jobs):
        _pin(flow, own.columns, job, here.pins[job], job)
    at, known = below(stream, jobs), jobs  # `own.front` is that of the first `known` jobs
    for temperature in temperatures:
        if known > at:
            known = 0
            for machine in range(len(flow.available)):
                store(own.front, machine * LANES, flow.available[machine])
        for place in range(known, jobs):
            store(own.order, place * LANES, here.order[place])
        _time_lanes(flow, bench, own, known, at)
        for machine in range(len(flow.available)):
            store(own.front, machine * LANES, load(bench.front, machine * LANES))
        store(own.more_pins, 0, 0)
        for lane in range(1, LANES):
            _propose(flow, own, here, at, lane, pinning, stream)
        _time_lanes(flow, bench, own, at, jobs)
        _price_lanes(flow, bench, own, evenness)

        chosen, least = 0, np.inf
        for lane in range(LANES):
            # With this noise, a lane is the least with its Boltzmann probability.
            noise = np.log(exponential(stream))
            energy = own.energy[lane] + temperature * (noise + _PIN_PRICE * own.more_pins[lane])
            if energy < least:
                chosen, least = lane, energy
        if own.order[at, chosen] >= jobs:  # a spare job, so the move is a change of pins
            job = here.order[at]
            for stage in range(own.pins.shape[1]):
                here.pins[job, stage] = own.pins[chosen, stage]
            _pin(flow, own.columns, job, here.pins[job], job)
        else:
            for place in range(at, jobs):
                here.order[place] = own.order[place, chosen]
        if own.makespan[chosen] < record:
            record = own.makespan[chosen]
            for job in range(jobs):
                best.order[job] = here.order[job]
                for stage in range(own.pins.shape[1]):
                    best.pins[job, stage] = here.pins[job, stage]
        at, known = (at + 1) % jobs, at
    return record
