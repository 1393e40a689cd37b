"""Beam search that builds a plan from its start, one whole job at a time, for any objective.

A partial plan is scored by what its jobs cost, and by what the open ones would cost if each came a
little or much later than next. Placing a job saves its share of that, and delays all the others by
the machine time that it takes and wastes. Times are float32, in typical operations, and only guide.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.beam import FULL_BLOCK, NEVER, Nodes, Reals, Room, copy_node, drop_twins, select
from ihfpso.kernels.chance import scramble
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.lanes import LANES, gather, load, maximum, minimum, spread, store, where
from ihfpso.kernels.tables import Indices, Plan
from ihfpso.kernels.week.calendars import end_of_work, end_on, worked_by
from ihfpso.kernels.week.tables import OPEN, Floor
from ihfpso.shop.instance import Ints

WASTE, WORK_LEFT = 0, 1  # the columns of `Nodes.bound`


class Steering(NamedTuple):
    """What the search takes for good. Job axes are padded to whole blocks."""

    shortest: Reals  # [stage, job]
    stage_weight: Reals  # [stage]: how much a unit of one of its machines' time delays the shop
    work: Reals  # [job]: its shortest times, so weighted
    due: Reals  # [job]
    weight: Reals  # [job]
    most_late: np.float32  # a job's cost stops growing at this lateness
    soon: np.float32  # how much later "a little later" is
    far: np.float32  # and "much later", as a share of the work that is left
    far_share: np.float32  # the weight of the second
    waste_price: np.float32
    work_price: np.float32
    memory: np.float32  # the price of all waste so far
    least_pressure: np.float32  # for each open job: the price of delay where none is late
    thrift: np.float32  # how much later a job may finish to save a unit of machine time
    reach: int  # how many blocks of open jobs are tried


class Placement(NamedTuple):
    """[stage, lane]: what `_price` chose for its last block."""

    machine: Indices
    end: Reals


@helper
def _price(
    floor: Floor,
    steering: Steering,
    nodes: Nodes,
    node: int,
    blocks: Ints,
    room: Room,
    cursors: Ints,
    placement: Placement,
) -> None:
    """For each job in `blocks`, if it came next: its completion, and in `room.cost` its waste."""
    (stages, padded), (_, rows, families) = steering.shortest.shape, floor.changeover.shape
    zero = spread(room.time, 0)
    for block in blocks:
        store(room.time, block, load(floor.release, block))
        store(room.cost, block, 0)
    for stage in range(stages):
        for block in blocks:
            arrival, chosen = load(room.time, block), spread(placement.machine, -1)
            least, onward, done, used = spread(room.time, NEVER), arrival, zero, zero
            for machine in range(floor.first_machine[stage], floor.first_machine[stage + 1]):
                at, free, lead = machine * padded + block, nodes.free[node, 0, machine], zero
                able, table = load(floor.duration, at) < NEVER, floor.changeover_of[machine]
                held = where(able, load(floor.duration, at), 0)
                if table >= 0:
                    row = (table * rows + nodes.last[node, 0, machine]) * families
                    held = held + gather(floor.changeover, row, load(floor.family, block))
                if len(floor.processing):
                    lead = held - load(floor.processing, at)
                end = end_on(floor, cursors, machine, arrival, free, held, lead)
                spent = end - free
                if floor.calendar_of[machine] != OPEN:
                    before = worked_by(floor.spans, cursors, machine, free)
                    spent = worked_by(floor.spans, cursors, machine, end) - before
                leaves = end + load(floor.lag, at)
                merit = where(able, leaves + spent * steering.thrift, NEVER)
                better = merit < least
                least, onward = minimum(merit, least), where(better, leaves, onward)
                done, used = where(better, end, done), where(better, spent, used)
                chosen = where(better, machine, chosen)
            waste = used - load(steering.shortest, stage * padded + block)
            store(room.time, block, onward)
            store(room.cost, block, load(room.cost, block) + waste * steering.stage_weight[stage])
            store(placement.machine, stage * LANES, chosen)
            store(placement.end, stage * LANES, done)
    if floor.shared != OPEN:
        for block in blocks:
            worked = load(room.time, block)
            store(room.time, block, end_of_work(floor.spans, cursors, len(cursors) - 1, worked))


@helper
def _cost(steering: Steering, block: int, completion: Reals) -> Reals:
    lateness = maximum(completion - load(steering.due, block), 0)
    cost: Reals = minimum(lateness, steering.most_late) * load(steering.weight, block)
    return cost


@helper
def _score_children(
    steering: Steering, nodes: Nodes, node: int, blocks: Ints, room: Room, sums: Reals, left: int
) -> None:
    """After `_price`: put in `room.bound` the score of the child that places each job."""
    far, near = steering.soon + steering.far * nodes.bound[node, WORK_LEFT], steering.soon
    expected = pressure = spread(room.time, 0)
    for block in blocks:
        done, placed = load(room.time, block), nodes.placed[node, block // LANES]
        for lane in range(LANES):
            sums[lane] = 1 - (placed >> lane & 1)
        is_open, now = load(sums, 0), _cost(steering, block, done)
        soon, late = _cost(steering, block, done + near), _cost(steering, block, done + far)
        postponed = soon + (late - soon) * steering.far_share
        # How fast the job's cost grows with a delay, on the way to those two times.
        rate = (soon - now) * (np.float32(1) - steering.far_share) * (np.float32(1) / near)
        rate = rate + (late - now) * steering.far_share * (np.float32(1) / far)
        expected, pressure = expected + postponed * is_open, pressure + rate * is_open
        store(room.bound, block, now - postponed)
    store(sums, 0, expected)
    store(sums, LANES, pressure)
    base, price = nodes.cost[node], steering.least_pressure * np.float32(left)
    for lane in range(LANES):
        base, price = base + sums[lane], price + sums[LANES + lane]
    base += steering.memory * np.float32(left) * nodes.bound[node, WASTE]
    for block in blocks:
        delay = (
            load(room.cost, block) * steering.waste_price
            + load(steering.work, block) * steering.work_price
        )
        # Even a score that has overflowed must leave its child a chance, or the beam runs empty.
        store(room.bound, block, minimum(load(room.bound, block) + delay * price + base, NEVER))


@helper
def _place(
    floor: Floor,
    steering: Steering,
    nodes: Nodes,
    node: int,
    job: int,
    room: Room,
    cursors: Ints,
    placement: Placement,
) -> None:
    block, lane = job - job % LANES, job % LANES
    room.blocks[0] = block
    _price(floor, steering, nodes, node, room.blocks[:1], room, cursors, placement)
    for stage in range(len(placement.machine)):
        machine = placement.machine[stage, lane]
        if machine >= 0:
            nodes.free[node, 0, machine] = placement.end[stage, lane]
            if floor.changeover_of[machine] >= 0:
                nodes.last[node, 0, machine] = floor.family[job]
    store(room.bound, block, _cost(steering, block, load(room.time, block)))
    nodes.cost[node] += room.bound[job]
    nodes.bound[node, WASTE] += room.cost[job]
    nodes.bound[node, WORK_LEFT] = max(0, nodes.bound[node, WORK_LEFT] - steering.work[job])
    nodes.placed[node, job // LANES] |= 1 << lane
    nodes.key[node] += scramble(np.uint64(job + 1))


@kernel
def build_forward(
    floor: Floor,
    steering: Steering,
    nodes_of: tuple[Nodes, Nodes, Nodes],
    room: Room,
    cursors: Ints,
    forced: Indices,
    plan: Plan,
) -> None:
    """Grow the root in nodes_of[0] to a whole plan, which begins with the `forced` jobs. The third
    is a fresh root, on which the best path is placed again to write it out."""
    (stages, jobs), width, size = plan.machine.shape, len(nodes_of[0].cost), 1
    placement = Placement(
        np.empty((stages, LANES), np.int32), np.empty((stages, LANES), np.float32)
    )
    trail, sums = np.empty((jobs, width), np.int64), np.empty(2 * LANES, np.float32)
    for level in range(jobs):
        nodes, children = nodes_of[level % 2], nodes_of[1 - level % 2]
        count, cutoff = 0, np.float32(np.inf)
        if level < len(forced):
            count, size, room.choice[0] = 1, 0, forced[level]
        for node in range(size):
            open_blocks = 0
            for block in range(nodes.placed.shape[1]):
                if nodes.placed[node, block] != FULL_BLOCK and open_blocks < steering.reach:
                    room.blocks[open_blocks] = block * LANES
                    open_blocks += 1
            blocks = room.blocks[:open_blocks]
            _price(floor, steering, nodes, node, blocks, room, cursors, placement)
            _score_children(steering, nodes, node, blocks, room, sums, jobs - level)
            for block in blocks:
                placed = nodes.placed[node, block // LANES]
                for lane in range(LANES):
                    room.score[count] = room.bound[block + lane]
                    room.choice[count] = node << 20 | block + lane
                    count += (room.score[count] < cutoff) & (placed >> lane & 1 == 0)
            if count > 2 * width or node == size - 1:
                count = drop_twins(nodes, room, count)
                if count >= width:
                    select(room, count, width)
                    count, cutoff = width, room.score[width - 1]
        size = count
        for child in range(size):
            choice = trail[level, child] = room.choice[child]
            copy_node(nodes, choice >> 20, children, child)
            _place(floor, steering, children, child, choice & 0xFFFFF, room, cursors, placement)
    node = size - 1  # all finished plans are twins, so one is left
    for level in range(jobs - 1, -1, -1):
        node, plan.sequence[0, level] = trail[level, node] >> 20, trail[level, node] & 0xFFFFF
    for level in range(jobs):
        job = int(np.int64(plan.sequence[0, level]))
        _place(floor, steering, nodes_of[2], size - 1, job, room, cursors, placement)
        for stage in range(stages):
            plan.sequence[stage, level] = job
            plan.machine[stage, job] = placement.machine[stage, job % LANES]
