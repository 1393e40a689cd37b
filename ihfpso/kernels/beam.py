"""Beam search that builds a plan from both ends, one whole job at a time.

A partial plan is scored by the machine time that it has wasted (idle, on changeovers, or on a
slower machine) and by the stage bound that this waste implies. LANES jobs are priced side by side.
Times are float32 and only guide the search: the finished plan is timed exactly elsewhere.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.chance import scramble
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.lanes import (
    LANES,
    Lanes,
    any_lane,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from ihfpso.kernels.tables import Indices, Plan, end_after
from ihfpso.shop.instance import Ints

Reals = NDArray[np.float32]
NEVER = np.float32(1e30)
FULL_BLOCK = 2**LANES - 1


class BeamShop(NamedTuple):
    """Side 0 is the plan's start, and side 1 its end. The job axis is padded to whole blocks."""

    first_machine: Ints
    duration: Reals  # [machine, job], or NEVER
    shortest: Reals  # [stage, job]
    entry: Reals  # [side, job]: when the job can begin
    changeover: Reals  # [side, table, job placed before, job]
    changeover_of: Ints
    processing: Reals | None  # [machine, job], where setups may run early
    line: bool  # every stage is one machine, which every job visits, with nothing but durations


class Guide(NamedTuple):
    """What the search takes for good."""

    side: Ints  # [level]: the end at which that level adds its job
    forced: Ints  # [level]: the job that it has to add, or -1
    waste_weight: Reals  # [side, stage]
    bound_weight: Reals  # [level]
    price: Reals  # [side, job]: added to the score of a plan that places the job
    thrift: np.float32  # how much later a job may finish to save a unit of machine time
    patience: np.float32  # a machine idle for longer than this before a job arrives is written off
    reach: int  # how many blocks of open jobs are tried


class Nodes(NamedTuple):
    """The partial plans of one level."""

    free: Reals  # [node, side, machine]
    last: Indices  # [node, side, machine], or no columns without changeovers
    bound: Reals  # [node, stage]: its work and waste, per machine
    placed: NDArray[np.uint16]  # [node, block]: a bit for each job
    cost: Reals  # [node]
    key: NDArray[np.uint64]  # [node]: a hash of the jobs placed


class Room(NamedTuple):
    """Working memory."""

    time: Reals  # [job]
    cost: Reals  # [job]
    bound: Reals  # [job]
    blocks: Ints  # the first job of each block being priced
    score: Reals  # [candidate]
    choice: Ints  # [candidate]: parent node << 20 | job
    seen: Indices  # a hash table of candidates


@helper
def _begins(processing: Any, arrival: Lanes, free: Lanes) -> Lanes:
    """When the machine turns to the jobs: at once if it may set up early, else when they come."""
    if processing is None:
        return maximum(arrival, free)
    return free


@helper
def _not_before_the_jobs(processing: Any, at: int, arrival: Lanes, finish: Lanes) -> Lanes:
    """After an early setup, the processing still has to wait for the jobs."""
    if processing is None:
        return finish
    return maximum(finish, arrival + load(processing, at))


@helper
def _price_on_a_line(
    shop: BeamShop, guide: Guide, nodes: Nodes, node: int, side: int, blocks: Ints, room: Room
) -> None:
    """As `_price_jobs`. With single machines and nothing but durations, all waste is idle time."""
    stages, padded = shop.shortest.shape
    for block in blocks:
        time, bound = load(shop.entry, side * padded + block), spread(room.time, 0)
        cost = load(guide.price, side * padded + block) + nodes.cost[node]
        for step in range(stages):
            stage = np.uint64(stages - 1 - step if side else step)
            free = nodes.free[node, side, stage]
            begins = maximum(time, free)
            time, idle = (
                begins + load(shop.duration, np.int64(stage) * padded + block),
                begins - free,
            )
            cost = cost + idle * guide.waste_weight[side, stage]
            bound = maximum(bound, idle + nodes.bound[node, stage])
        store(room.cost, block, cost)
        store(room.bound, block, bound)


@helper
def _place_on_a_line(
    shop: BeamShop, guide: Guide, nodes: Nodes, node: int, side: int, job: int
) -> None:
    stages = len(shop.shortest)
    time, cost = shop.entry[side, job], nodes.cost[node] + guide.price[side, job]
    for step in range(stages):
        stage = np.uint64(stages - 1 - step if side else step)
        free = nodes.free[node, side, stage]
        begins = max(time, free)
        time = nodes.free[node, side, stage] = begins + shop.duration[stage, job]
        cost += (begins - free) * guide.waste_weight[side, stage]
        nodes.bound[node, stage] += begins - free
    nodes.cost[node] = cost
    nodes.placed[node, job // LANES] |= 1 << job % LANES
    nodes.key[node] += scramble(np.uint64(job + 1))


@helper
def _price_jobs(
    shop: BeamShop, guide: Guide, nodes: Nodes, node: int, side: int, blocks: Ints, room: Room
) -> None:
    """The cost and bound of adding each job in `blocks` to a node."""
    stages, padded = shop.shortest.shape
    for block in blocks:
        store(room.time, block, load(shop.entry, side * padded + block))
        store(room.cost, block, load(guide.price, side * padded + block) + nodes.cost[node])
        store(room.bound, block, 0)
    for step in range(stages):
        stage = stages - 1 - step if side else step
        first, beyond = shop.first_machine[stage], shop.first_machine[stage + 1]
        share = np.float32(1 / (beyond - first))
        weight, bound = guide.waste_weight[side, stage], nodes.bound[node, stage]
        for block in blocks:
            arrival = load(room.time, block)
            least, end, held = spread(room.time, NEVER), arrival, spread(room.time, 0)
            floor, lost = arrival - guide.patience, spread(room.time, 0)
            for machine in range(first, beyond):
                free = maximum(floor, nodes.free[node, side, machine])
                lost = lost + (free - nodes.free[node, side, machine])
                at = machine * padded + block
                finish = _begins(shop.processing, arrival, free) + load(shop.duration, at)
                table = shop.changeover_of[machine]
                if table >= 0:
                    _, tables, rows, _ = shop.changeover.shape
                    row = (side * tables + table) * rows + nodes.last[node, side, machine]
                    finish = finish + load(shop.changeover, row * padded + block)
                finish = _not_before_the_jobs(shop.processing, at, arrival, finish)
                merit = finish + (finish - free) * guide.thrift
                better = merit < least
                end, held = where(better, finish, end), where(better, finish - free, held)
                least = minimum(merit, least)
            waste = lost + held - load(shop.shortest, stage * padded + block)
            waste = where(least < NEVER, waste, 0)
            store(room.time, block, end)
            store(room.cost, block, load(room.cost, block) + waste * weight)
            store(room.bound, block, maximum(load(room.bound, block), waste * share + bound))


@helper
def _place(
    shop: BeamShop, guide: Guide, nodes: Nodes, node: int, side: int, job: int, chosen: Indices
) -> None:
    """Add a job to a node as `_price_jobs` foresaw, and note its machines in `chosen`."""
    stages = len(shop.shortest)
    time, cost = shop.entry[side, job], nodes.cost[node] + guide.price[side, job]
    for step in range(stages):
        stage = stages - 1 - step if side else step
        first, beyond = shop.first_machine[stage], shop.first_machine[stage + 1]
        least, end, best, floor = NEVER, time, -1, time - guide.patience
        for machine in range(first, beyond):
            free = max(floor, nodes.free[node, side, machine])
            held, table = shop.duration[machine, job], shop.changeover_of[machine]
            if table >= 0:
                held += shop.changeover[side, table, nodes.last[node, side, machine], job]
            finish = end_after(shop.processing, machine, job, time, free, held)
            merit = finish + (finish - free) * guide.thrift
            if merit < least:
                least, end, best = merit, finish, machine
        chosen[stage] = best
        if best >= 0:
            waste = -shop.shortest[stage, job]
            for machine in range(first, beyond):
                free = end if machine == best else max(floor, nodes.free[node, side, machine])
                waste += free - nodes.free[node, side, machine]
                nodes.free[node, side, machine] = free
            cost += waste * guide.waste_weight[side, stage]
            nodes.bound[node, stage] += waste * np.float32(1 / (beyond - first))
            time = end
            if shop.changeover_of[best] >= 0:
                nodes.last[node, side, best] = job
    nodes.cost[node] = cost
    nodes.placed[node, job // LANES] |= 1 << job % LANES
    nodes.key[node] += scramble(np.uint64(job + 1))


@helper
def copy_node(source: Nodes, parent: int, target: Nodes, child: int) -> None:
    for side in range(2):
        for machine in range(source.free.shape[2]):
            target.free[child, side, machine] = source.free[parent, side, machine]
        for machine in range(source.last.shape[2]):
            target.last[child, side, machine] = source.last[parent, side, machine]
    for stage in range(source.bound.shape[1]):
        target.bound[child, stage] = source.bound[parent, stage]
    for block in range(source.placed.shape[1]):
        target.placed[child, block] = source.placed[parent, block]
    target.cost[child], target.key[child] = source.cost[parent], source.key[parent]


@helper
def drop_twins(nodes: Nodes, room: Room, count: int) -> int:
    """Of candidates that have placed the same jobs, keep the best."""
    for slot in range(len(room.seen)):
        room.seen[slot] = -1
    kept, mask = 0, len(room.seen) - 1
    for index in range(count):
        score, choice = room.score[index], room.choice[index]
        key = nodes.key[choice >> 20] + scramble(np.uint64((choice & 0xFFFFF) + 1))
        slot = int(np.int64(key >> np.uint64(1))) & mask
        twin = room.seen[slot]
        if twin >= 0:
            other = room.choice[twin]
            if key == nodes.key[other >> 20] + scramble(np.uint64((other & 0xFFFFF) + 1)):
                if score < room.score[twin]:
                    room.score[twin], room.choice[twin] = score, choice
                continue
        room.seen[slot], room.score[kept], room.choice[kept] = kept, score, choice
        kept += 1
    return kept


@helper
def select(room: Room, count: int, width: int) -> None:
    """Quickselect: move the `width` best candidates to the front, the worst of them last."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = room.score[(low + high) // 2], low, high
        while left <= right:
            while room.score[left] < pivot:
                left += 1
            while room.score[right] > pivot:
                right -= 1
            if left <= right:
                room.score[left], room.score[right] = room.score[right], room.score[left]
                room.choice[left], room.choice[right] = room.choice[right], room.choice[left]
                left, right = left + 1, right - 1
        if right < width - 1:
            low = left
        if left > width - 1:
            high = right


@kernel
def grow(
    shop: BeamShop,
    guide: Guide,
    pair: tuple[Nodes, Nodes],
    room: Room,
    trail: Ints,
    levels: tuple[int, int],
    size: int,
    width: int,
) -> int:
    """Grow `size` nodes from the first of `levels` up to the second, and give their number there.
    trail[level, node] is the choice that made a node."""
    chosen = np.empty(len(shop.shortest), np.int32)
    for level in range(levels[0], levels[1]):
        nodes, children, side = pair[level % 2], pair[1 - level % 2], guide.side[level]
        count, cutoff = 0, np.float32(np.inf)
        if guide.forced[level] >= 0:  # forced levels come first, so there is one node
            count, size, room.choice[0] = 1, 0, guide.forced[level]
        for node in range(size):
            open_blocks = 0
            for block in range(nodes.placed.shape[1]):
                if nodes.placed[node, block] != FULL_BLOCK and open_blocks < guide.reach:
                    room.blocks[open_blocks] = block * LANES
                    open_blocks += 1
            blocks = room.blocks[:open_blocks]
            if shop.line:
                _price_on_a_line(shop, guide, nodes, node, side, blocks, room)
            else:
                _price_jobs(shop, guide, nodes, node, side, blocks, room)
            for block in blocks:
                score = load(room.cost, block) + load(room.bound, block) * guide.bound_weight[level]
                if any_lane(score < cutoff):
                    store(room.cost, block, score)
                    placed = nodes.placed[node, block // LANES]
                    for lane in range(LANES):
                        room.score[count] = room.cost[block + lane]
                        room.choice[count] = node << 20 | block + lane
                        # Counted without a branch, which the CPU would often mispredict.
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
            if shop.line:
                _place_on_a_line(shop, guide, children, child, side, choice & 0xFFFFF)
            else:
                _place(shop, guide, children, child, side, choice & 0xFFFFF, chosen)
    return size


@kernel
def retrace(shop: BeamShop, guide: Guide, root: Nodes, trail: Ints, plan: Plan) -> None:
    """Write out the finished plan, by placing its jobs on a fresh `root`."""
    stages, jobs = plan.machine.shape
    path, chosen = np.empty(jobs, np.int64), np.empty(stages, np.int32)
    node = 0  # all finished plans are twins, so one is left
    for level in range(jobs - 1, -1, -1):
        node, path[level] = trail[level, node] >> 20, trail[level, node] & 0xFFFFF
    ahead, first = 0, len(root.cost) - 1  # not a literal 0, for which Numba would compile anew
    for level in range(jobs):
        job, side = path[level], guide.side[level]
        _place(shop, guide, root, first, side, job, chosen)
        for stage in range(stages):
            plan.machine[stage, job] = chosen[stage]
            plan.sequence[stage, jobs - 1 - (level - ahead) if side else ahead] = job
        ahead += 1 - side
