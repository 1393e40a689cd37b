"""Annealing the job order: each step decodes LANES neighbours and weighs the best of them."""

import numpy as np

from ihfpso.kernels.chance import Stream, below, bits, exponential
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.lanes import LANES, load, maximum, minimum, store, where
from ihfpso.kernels.orders import NO_PIN, Batch, decode_batch
from ihfpso.kernels.tables import Floats, Indices, Tables

NEAR = 8  # half of all moves stay within this many places


@helper
def _draw_moves(shop: Tables, batch: Batch, moves: Indices, pinning: bool, stream: Stream) -> None:
    """Choose for each lane a swap or an insertion, a change of one pin, or both."""
    stages, jobs = shop.visits.shape
    for lane in range(LANES):
        dice = bits(stream)
        source, target = below(stream, jobs), below(stream, jobs)
        if dice & 1 and jobs > 2 * NEAR:
            target = source + (1 + (dice >> 8) % NEAR) * (1 if dice & 2 else -1)
            target = min(max(target, 0), jobs - 1)
        batch.repin[0, lane] = -1
        if pinning and dice & 16:
            stage, job = below(stream, stages), below(stream, jobs)
            first = shop.first_machine[stage]
            machine = first + below(stream, shop.first_machine[stage + 1] - first)
            if batch.pins[stage, job] != NO_PIN and dice & 32:
                machine = NO_PIN
            if machine == NO_PIN or shop.duration[machine, job] < batch.barred:
                batch.repin[0, lane], batch.repin[1, lane] = stage, job
                batch.repin[2, lane] = machine
                target = target if dice & 192 == 0 else source
        moves[0, lane], moves[1, lane], moves[2, lane] = source, target, dice & 4


@helper
def _lay_out(order: Indices, moves: Indices, batch: Batch) -> None:
    source, target, swap = load(moves, 0), load(moves, LANES), load(moves, 2 * LANES) != 0
    for lane in range(LANES):
        moves[3, lane], moves[4, lane] = order[moves[0, lane]], order[moves[1, lane]]
    mover, displaced = load(moves, 3 * LANES), load(moves, 4 * LANES)
    low, high, forward = minimum(source, target), maximum(source, target), source < target
    for place in range(len(order)):
        here = order[place]
        shifted = where(forward, low * 0 + order[min(place + 1, len(order) - 1)], order[place - 1])
        inserted = where((low <= place) & (high >= place), shifted, here)
        job = where(swap, where(source == place, displaced, here), inserted)
        store(batch.job, place * LANES, where(target == place, mover, job))


@helper
def _apply(order: Indices, source: int, target: int, swap: int) -> None:
    mover = order[source]
    if swap:
        order[source] = order[target]
    else:
        step = 1 if source < target else -1
        for place in range(source, target, step):
            order[place] = order[place + step]
    order[target] = mover


@kernel
def anneal_order(
    shop: Tables,
    batch: Batch,
    pinning: bool,
    order: Indices,
    makespan: int,
    best: tuple[Indices, Indices],
    record: int,
    heats: Floats,
    stream: Stream,
) -> tuple[int, int]:
    """Take a step for each heat from `order` and `batch.pins`, and give (makespan, record).

    An order and pins that beat `record` are copied to `best`.
    """
    moves = np.empty((5, LANES), np.int32)
    stages, jobs = shop.visits.shape
    for heat in heats:
        _draw_moves(shop, batch, moves, pinning, stream)
        _lay_out(order, moves, batch)
        decode_batch(shop, batch, pinning)
        lane = -1
        for other in range(LANES):
            moved = moves[0, other] != moves[1, other] or batch.repin[0, other] >= 0
            if moved and (lane < 0 or batch.makespan[other] < batch.makespan[lane]):
                lane = other
        if lane < 0 or batch.makespan[lane] - makespan > heat * exponential(stream):
            continue
        makespan = batch.makespan[lane]
        _apply(order, moves[0, lane], moves[1, lane], moves[2, lane])
        if batch.repin[0, lane] >= 0:
            batch.pins[batch.repin[0, lane], batch.repin[1, lane]] = batch.repin[2, lane]
        if makespan < record:
            record = makespan
            for job in range(jobs):
                best[0][job] = order[job]
                for stage in range(stages):
                    best[1][stage, job] = batch.pins[stage, job]
    return makespan, record
