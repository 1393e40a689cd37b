"""Beam search that builds a plan from its start, one whole job at a time, for any objective.

A partial plan is scored by what its jobs cost, by how far they have moved the machines' front, and
by what `outlook` expects of the jobs that are left.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import scramble
from ihfpso.kernels.flow.forward.calendars import CLOCK, WORKED
from ihfpso.kernels.flow.forward.outlook import Outlook, cost_if_left, lateness_cost, slot_at
from ihfpso.kernels.flow.forward.pins import Pins, urgency_of
from ihfpso.kernels.flow.forward.pricing import MachineRule, place_job, price_jobs
from ihfpso.kernels.flow.forward.returns import Returns, note_urgencies, price_returns
from ihfpso.kernels.flow.forward.tables import ForwardShop
from ihfpso.kernels.flow.lanes import LANES, any_lane, load, minimum, spread, store, where
from ihfpso.kernels.flow.nodes import (
    FULL_BLOCK,
    NEVER,
    Nodes,
    Reals,
    Workspace,
    copy_node,
    drop_twins,
    select,
)
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.plans import Floats, Indices, Plan
from ihfpso.shop.instance import Ints

STRIDE = 2**14  # more than the candidates; and a beam's width times this fits in 32 bits
_LATEST_WEIGHT = 0.15  # of the latest level, in the running mean of the drift
_NEAR_RELEASE = 2.0  # typical operations. A job that comes later than this is not tried yet
_UNLIKELY = np.float32(1e29)


class GrowingBeam(NamedTuple):
    """A beam between two levels."""

    nodes: tuple[Nodes, Nodes]  # of even and of odd levels
    trail: (
        Indices  # [level, node]: its parent times STRIDE, plus its job's place among the candidates
    )
    drift: Floats  # one number: see `cost_if_left`


@helper
def _key_anew(nodes: Nodes, size: int) -> None:
    """Jobs change their places when the candidates are chosen anew."""
    for node in range(size):
        nodes.key[node] = 0
        for block in range(nodes.placed.shape[1]):
            for lane in range(LANES if nodes.placed[node, block] else 0):
                if nodes.placed[node, block] >> lane & 1:
                    nodes.key[node] += scramble(np.uint64(block * LANES + lane + 1))


@helper
def _latest_release(shop: ForwardShop, nodes: Nodes, node: int, blocks: Ints) -> np.float32:
    """Jobs that come long after the shop has run empty are left for later. That also keeps the
    lanes close together on the calendars."""
    latest, soonest = np.float32(0), NEVER
    for machine in range(nodes.free.shape[2]):
        latest = max(latest, nodes.free[node, CLOCK, machine], nodes.free[node, WORKED, machine])
    for block in blocks:
        for lane in range(LANES):
            if nodes.placed[node, block // LANES] >> lane & 1 == 0:
                soonest = min(soonest, shop.release[block + lane])
    return np.float32(max(latest, soonest) + _NEAR_RELEASE)


@helper
def _open_blocks(nodes: Nodes, node: int, blocks: Ints, own: Ints) -> int:
    count = 0
    for block in blocks:
        own[count] = block
        count += nodes.placed[node, block // LANES] != FULL_BLOCK
    return count


@helper
def _cost_left(
    pins: Pins | None,
    nodes: Nodes,
    node: int,
    blocks: Ints,
    space: Workspace,
    bit: Indices,
    sums: Reals,
) -> float:
    """Of the node's open jobs, each of which has its own in `space.bound`."""
    total = spread(sums, 0)
    for block in blocks:
        is_open = (load(bit, 0) & nodes.placed[node, block // LANES]) == 0
        total = total + where(is_open, load(space.bound, block), 0)
        if pins is not None:
            for_pins = load(pins.urgency, block) + load(pins.lateness, block)
            total = total + where(is_open, for_pins, 0)
    store(sums, 0, total)
    left = 0.0
    for lane in range(LANES):
        left += sums[lane]
    return left


@helper
def _place(
    shop: ForwardShop,
    pins: Pins | None,
    rule: MachineRule,
    outlook: Outlook,
    cursors: Ints,
    nodes: Nodes,
    node: int,
    job: int,
    chosen: Indices,
) -> float:
    done = place_job(shop, pins, rule, cursors, nodes, node, job, chosen)
    nodes.cost[node] += lateness_cost(
        outlook.most_late, done, outlook.due[job], outlook.weight[job]
    )
    nodes.placed[node, job // LANES] |= 1 << job % LANES
    nodes.key[node] += scramble(np.uint64(job + 1))
    return float(done)


@kernel
def grow_forward(
    shop: ForwardShop,
    pins: Pins | None,
    rule: MachineRule,
    outlook: Outlook,
    returns: Returns | None,
    growth: GrowingBeam,
    space: Workspace,
    cursors: Ints,
    levels: tuple[int, int],
    size: int,
    width: int,
    moved_on: bool,
) -> int:
    """Grow `size` nodes from the first of `levels` up to the second. Gives their number there."""
    blocks, any_release = space.blocks, False
    for release in shop.release:  # Numba's `max` would import SciPy whenever this is loaded
        any_release |= release > 0
    for block in range(len(blocks)):
        blocks[block] = block * LANES
    chosen, own = np.empty(outlook.stage_weight.shape[1], np.int32), np.empty_like(space.blocks)
    sums, bit = np.empty(LANES, np.float32), np.empty(LANES, np.int32)
    for lane in range(LANES):
        bit[lane] = 1 << lane
    if moved_on:
        _key_anew(growth.nodes[levels[0] % 2], size)
    for level in range(levels[0], levels[1]):
        nodes, children = growth.nodes[level % 2], growth.nodes[1 - level % 2]
        latest = _latest_release(shop, nodes, size - 1, blocks) if any_release else NEVER
        count, cutoff = 0, np.float32(np.inf)
        for block in blocks:
            for job in range(block, block + LANES):
                space.bound[job] = cost_if_left(outlook, job, level, round(growth.drift[0]))
        if returns is not None:
            note_urgencies(returns, outlook, len(blocks) * LANES, level, round(growth.drift[0]))
        pressure, weight, origin = outlook.pressure[level], outlook.stage_weight[level], 0.0
        for node in range(size):
            tried = own[: _open_blocks(nodes, node, blocks, own)]
            for block in tried:
                store(space.time, block, minimum(load(shop.release, block), latest))
            price_jobs(shop, pins, rule, weight, cursors, nodes, node, tried, space)
            if pins is not None:
                for block in tried:
                    store(pins.urgency, block, urgency_of(shop, pins, nodes, node, block))
            if returns is not None:
                price_returns(returns, shop.family, pressure, nodes, node, tried)
            base = nodes.cost[node] + _cost_left(pins, nodes, node, tried, space, bit, sums)
            origin = base if node == 0 else origin  # small scores keep their digits
            for block in tried:
                due, job_weight = load(outlook.due, block), load(outlook.weight, block)
                score = lateness_cost(outlook.most_late, load(space.time, block), due, job_weight)
                score = score - load(space.bound, block) + np.float32(base - origin)
                score = score + load(space.cost, block) * pressure
                if returns is not None:
                    score = score + load(returns.cost, block)
                if pins is not None:
                    score = score + load(pins.overrun, block) - load(pins.urgency, block)
                # Whatever a score comes to, its child keeps a chance, or the beam could run empty.
                score = where(load(shop.release, block) > latest, _UNLIKELY, score)
                score = minimum(score, _UNLIKELY)
                is_open = (load(bit, 0) & nodes.placed[node, block // LANES]) == 0
                if any_lane(is_open & (score < cutoff)):
                    store(sums, 0, where(is_open, score, np.float32(np.inf)))
                    for lane in range(LANES):
                        space.score[count], space.choice[count] = (
                            sums[lane],
                            node << 20 | block + lane,
                        )
                        count += sums[lane] < cutoff
            if count > 2 * width or node == size - 1:
                count = drop_twins(nodes, space, count)
                if count >= width:
                    select(space, count, width)
                    count, cutoff = width, space.score[width - 1]
        size, time, likely = count, 0.0, 0
        for child in range(size):
            parent, job = space.choice[child] >> 20, space.choice[child] & 0xFFFFF
            growth.trail[level, child] = parent * STRIDE + job
            copy_node(nodes, parent, children, child)
            done = _place(shop, pins, rule, outlook, cursors, children, child, job, chosen)
            if space.score[child] < _UNLIKELY:
                time, likely = time + done, likely + 1
        if likely:
            behind = slot_at(outlook, level, time / likely) - level
            growth.drift[0] += (behind - growth.drift[0]) * _LATEST_WEIGHT
    return size


@kernel
def retrace_forward(
    shop: ForwardShop,
    pins: Pins | None,
    rule: MachineRule,
    cursors: Ints,
    trail: Indices,
    candidates: tuple[Ints, Ints],
    levels: tuple[int, int],
    root: Nodes,
    plan: Plan,
    ends: Reals,
) -> None:
    """Write out the plan and its `ends` between two levels, by placing its jobs on a fresh `root`.

    `shop` has all jobs. `candidates` is all choices of them in a row, and where each level's own
    begin.
    """
    stages, (seen, first) = len(plan.machine), candidates
    chosen, node = np.empty(stages, np.int32), 0  # the last level has only the best node
    for level in range(levels[1] - 1, levels[0] - 1, -1):
        node, place = divmod(trail[level, node], STRIDE)
        plan.sequence[0, level] = seen[first[level] + place]
    for level in range(levels[0], levels[1]):
        job = int(np.int64(plan.sequence[0, level]))
        place_job(shop, pins, rule, cursors, root, len(root.cost) - 1, job, chosen)
        for stage in range(stages):
            plan.sequence[stage, level], plan.machine[stage, job] = job, chosen[stage]
            ends[stage, job] = root.free[0, CLOCK, chosen[stage]]
