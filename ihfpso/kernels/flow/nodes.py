"""What both beam searches share: partial plans, and keeping the best of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.chance import scramble
from ihfpso.kernels.flow.lanes import (
    LANES,
)
from ihfpso.kernels.jit import helper
from ihfpso.kernels.plans import Indices
from ihfpso.shop.instance import Ints

Reals = NDArray[np.float32]
NEVER = np.float32(1e30)
FULL_BLOCK = 2**LANES - 1


class Nodes(NamedTuple):
    """The partial plans of one level."""

    free: Reals  # [node, side, machine]
    last: Indices  # [node, side, machine], or no columns without changeovers
    bound: Reals  # [node, stage]: its work and waste, per machine
    placed: NDArray[np.uint16]  # [node, block]: a bit for each job
    cost: Reals  # [node]
    key: NDArray[np.uint64]  # [node]: a hash of the jobs placed


class Workspace(NamedTuple):
    """Working memory."""

    time: Reals  # [job]
    cost: Reals  # [job]
    bound: Reals  # [job]
    blocks: Ints  # the first job of each block being priced
    score: Reals  # [candidate]
    choice: Ints  # [candidate]: parent node << 20 | job
    seen: Indices  # a hash table of candidates
    family: Indices  # [job]: candidates that end in different families are no twins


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
def _key_of(nodes: Nodes, space: Workspace, choice: int) -> np.uint64:
    job = choice & 0xFFFFF
    return nodes.key[choice >> 20] + scramble(np.uint64(job + 1)) + np.uint64(2 * space.family[job])


@helper
def drop_twins(nodes: Nodes, space: Workspace, count: int) -> int:
    """Of candidates that have placed the same jobs, and end in one family, keep the best."""
    for slot in range(len(space.seen)):
        space.seen[slot] = -1
    kept, mask = 0, len(space.seen) - 1
    for index in range(count):
        score, choice = space.score[index], space.choice[index]
        key = _key_of(nodes, space, choice)
        slot = int(np.int64(key >> np.uint64(1))) & mask
        twin = space.seen[slot]
        if twin >= 0:
            other = space.choice[twin]
            if key == _key_of(nodes, space, other):
                if score < space.score[twin]:
                    space.score[twin], space.choice[twin] = score, choice
                continue
        space.seen[slot], space.score[kept], space.choice[kept] = kept, score, choice
        kept += 1
    return kept


@helper
def select(space: Workspace, count: int, width: int) -> None:
    """Quickselect: move the `width` best candidates to the front, the worst of them last."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = space.score[(low + high) // 2], low, high
        while left <= right:
            while space.score[left] < pivot:
                left += 1
            while space.score[right] > pivot:
                right -= 1
            if left <= right:
                space.score[left], space.score[right] = space.score[right], space.score[left]
                space.choice[left], space.choice[right] = space.choice[right], space.choice[left]
                left, right = left + 1, right - 1
        if right < width - 1:
            low = left
        if left > width - 1:
            high = right
