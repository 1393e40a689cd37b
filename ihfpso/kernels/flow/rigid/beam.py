"""A beam that adds one job at a time to its partial orders.

A partial order's score is a weighted sum of its front, less the prices of the jobs that it has.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.chance import scramble
from ihfpso.kernels.flow.lanes import (
    LANES,
    Lanes,
    aligned,
    any_lane,
    load,
    maximum,
    spread,
    store,
    where,
)
from ihfpso.kernels.flow.rigid.fronts import NEVER, Bench, Flow, Times, fetch, follow
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.plans import Indices

FREE = -1  # in place of a job: the beam may choose
MOST_BLOCKS = 32  # of LANES jobs, that are tried after one node
_SLOTS_A_NODE = 4  # at least, in the table of those seen


class Guide(NamedTuple):
    """How partial orders are scored. A level is a number of jobs that have been placed."""

    weight: Times  # [level, machine]
    price: Times  # [job], for whole blocks of LANES jobs
    fixed: Indices  # [level]: its job, or FREE
    patience: float  # how long before a job's begin a machine's idle time is written off


class Nodes(NamedTuple):
    """The partial orders. A first axis of 2 has the even and the odd levels."""

    front: Times  # [2, node, machine]
    paid: Times  # [2, node]: the prices of its jobs
    jobs_hash: NDArray[np.uint64]  # [2, node]
    open_jobs: Indices  # [2, node, block]: a bit for each job that it may choose
    size: Indices  # [level + 1]: how many nodes it has
    parent: Indices  # [level, node]
    job: Indices  # [level, node]
    # The best children so far: a heap, with the worst at 1.
    heap_score: Times
    heap_child: NDArray[np.int64]  # its parent times the length of `Guide.price`, plus its job
    seen: NDArray[np.uint64]  # a hash table of children. On a collision, the older is forgotten
    blocks: Times  # [block, entry, lane]: the jobs' columns
    spread_front: Times  # [machine, lane]
    scores: Times  # [lane]
    bit: Indices  # [lane]: 1, 2, 4 and so on


def nodes_for(flow: Flow, guide: Guide, widest: int) -> Nodes:
    """With the empty order as the only one."""
    levels, machines, blocks = len(guide.fixed), len(flow.available), len(guide.price) // LANES
    room, bit = widest + LANES, 1 << np.arange(LANES, dtype=np.int32)
    columns = flow.columns[:, : blocks * LANES].transpose(1, 0, 2).reshape(blocks, LANES, -1)
    nodes = Nodes(
        front=np.zeros((2, room, machines), np.float32),
        paid=np.zeros((2, room), np.float32),
        jobs_hash=np.zeros((2, room), np.uint64),
        open_jobs=np.zeros((2, room, blocks), np.int32),
        size=np.ones(levels + 1, np.int32),
        parent=np.zeros((levels, room), np.int32),
        job=np.zeros((levels, room), np.int32),
        heap_score=np.zeros(room, np.float32),
        heap_child=np.zeros(room, np.int64),
        seen=np.zeros(_SLOTS_A_NODE << widest.bit_length(), np.uint64),
        blocks=aligned((blocks, columns.shape[2], LANES), np.float32),
        spread_front=aligned((columns.shape[2], LANES), np.float32),
        scores=np.zeros(LANES, np.float32),
        bit=bit,
    )
    is_open = np.arange(blocks * LANES) < flow.columns.shape[1] - LANES
    is_open[guide.fixed[guide.fixed != FREE]] = False
    nodes.blocks[:] = columns.transpose(0, 2, 1)
    nodes.front[0, 0], nodes.open_jobs[0, 0] = flow.available, is_open.reshape(-1, LANES) @ bit
    return nodes


@helper
def _replace_worst(nodes: Nodes, size: int, score: float, child: int) -> None:
    scores, children, at = nodes.heap_score, nodes.heap_child, 1
    while 2 * at <= size:
        below = 2 * at + ((2 * at < size) & (scores[2 * at + 1] > scores[2 * at]))
        if scores[below] <= score:
            break
        scores[at], children[at], at = scores[below], children[below], below
    scores[at], children[at] = score, child


@helper
def _weighed_front(flow: Flow, bench: Bench, guide: Guide, level: int) -> Lanes:
    """A machine that has been idle since long before the last job came will not make up for it."""
    total = spread(guide.price, 0)
    for stage in range(len(flow.first_machine) - 1):
        lost_until = load(bench.begin, stage * LANES) - guide.patience
        for machine in range(flow.first_machine[stage], flow.first_machine[stage + 1]):
            free = maximum(load(bench.front, machine * LANES), lost_until)
            total = total + free * guide.weight[level, machine]
    return total


@helper
def _expand(flow: Flow, bench: Bench, guide: Guide, nodes: Nodes, level: int, width: int) -> None:
    """Leave the best children in the heap."""
    side, fixed, jobs = level % 2, guide.fixed[level], len(guide.price)
    for at in range(1, width + 1):
        nodes.heap_score[at] = NEVER
    for node in range(nodes.size[level]):
        for machine in range(len(flow.available)):
            store(nodes.spread_front, machine * LANES, nodes.front[side, node, machine])
        tried = 0
        for block in range(len(nodes.blocks)):
            bits = nodes.open_jobs[side, node, block]
            if fixed != FREE:
                bits = nodes.bit[fixed % LANES] if block == fixed // LANES else 0
            if not bits or tried == MOST_BLOCKS:
                continue
            tried += 1
            follow(flow, bench, nodes.blocks[block], nodes.spread_front)
            score = spread(guide.price, -nodes.paid[side, node]) - load(guide.price, block * LANES)
            score = score + _weighed_front(flow, bench, guide, level)
            score = where((load(nodes.bit, 0) & bits) != 0, score, NEVER)
            if not any_lane(score < nodes.heap_score[1]):
                continue
            store(nodes.scores, 0, score)
            for lane in range(LANES):
                if nodes.scores[lane] < nodes.heap_score[1]:
                    child = node * jobs + block * LANES + lane
                    _replace_worst(nodes, width, nodes.scores[lane], child)


@helper
def _select(guide: Guide, nodes: Nodes, level: int, width: int) -> None:
    """Make nodes of the children, best first. Of those with the same jobs and the same last job,
    only the best is kept."""
    scores, children, side, count = nodes.heap_score, nodes.heap_child, level % 2, 0
    for size in range(width, 1, -1):  # a heapsort
        score, child = scores[size], children[size]
        scores[size], children[size] = scores[1], children[1]
        _replace_worst(nodes, size - 1, score, child)
    for at in range(1, width + 1):
        if scores[at] == NEVER:
            break
        parent, job = divmod(children[at], len(guide.price))
        job_hash = scramble(np.uint64(job + 1))
        jobs_hash = nodes.jobs_hash[side, parent] + job_hash  # a sum, so in any order
        key = jobs_hash + scramble(job_hash)
        slot = key & np.uint64(len(nodes.seen) - 1)
        if nodes.seen[slot] == key and guide.fixed[level] == FREE:
            continue
        nodes.seen[slot], nodes.jobs_hash[1 - side, count] = key, jobs_hash
        nodes.parent[level, count], nodes.job[level, count] = parent, job
        nodes.paid[1 - side, count] = nodes.paid[side, parent] + guide.price[job]
        for block in range(len(nodes.blocks)):
            nodes.open_jobs[1 - side, count, block] = nodes.open_jobs[side, parent, block]
        nodes.open_jobs[1 - side, count, job // LANES] &= ~nodes.bit[job % LANES]
        count += 1
    nodes.size[level + 1] = count


@helper
def _advance_fronts(flow: Flow, bench: Bench, nodes: Nodes, level: int) -> None:
    """Give the new nodes their fronts, LANES at a time."""
    side, machines = level % 2, len(flow.available)
    for first in range(0, nodes.size[level + 1], LANES):
        for lane in range(LANES):
            parent = nodes.parent[level, first + lane]
            for machine in range(machines):
                bench.front[machine, lane] = nodes.front[side, parent, machine]
        fetch(flow.columns, nodes.job[level], first, bench.column)
        follow(flow, bench, bench.column, bench.front)
        for lane in range(LANES):
            for machine in range(machines):
                nodes.front[1 - side, first + lane, machine] = bench.front[machine, lane]


@kernel
def grow(
    flow: Flow, bench: Bench, guide: Guide, nodes: Nodes, first: int, beyond: int, width: int
) -> None:
    for level in range(first, beyond):
        _expand(flow, bench, guide, nodes, level, width)
        _select(guide, nodes, level, width)
        _advance_fronts(flow, bench, nodes, level)


def order_of(nodes: Nodes, node: int) -> Indices:
    """The jobs of a node of the last level."""
    order = np.empty(len(nodes.job), np.int32)
    for level in reversed(range(len(order))):
        order[level], node = nodes.job[level, node], nodes.parent[level, node]
    return order
