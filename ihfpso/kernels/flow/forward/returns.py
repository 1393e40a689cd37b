"""The changeovers that a partial plan has yet to pay for.

One that has left a family with urgent jobs undone has to return to it early. Without a price on
that, the beam puts off every changeover, and then pays for more of them.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.flow.forward.outlook import Outlook, cost_of_waiting
from ihfpso.kernels.flow.lanes import LANES, gather, load, maximum, store
from ihfpso.kernels.flow.nodes import Nodes, Reals
from ihfpso.kernels.jit import helper
from ihfpso.kernels.plans import Indices
from ihfpso.shop.instance import Ints


class Returns(NamedTuple):
    changeover: np.float32  # how far one at every machine moves the front
    cycle: int  # slots, after which a family would come round again anyway
    staying: np.float32  # the share of the price that counts for the family in hand
    # Working memory.
    urgency: Reals  # [job]: what it costs to wait for a cycle
    family_urgency: Reals  # [family]: the sum over its open jobs
    cost: Reals  # [job]: of all early returns, if that job comes next


@helper
def note_urgencies(returns: Returns, outlook: Outlook, jobs: int, level: int, drift: int) -> None:
    for job in range(jobs):
        returns.urgency[job] = cost_of_waiting(outlook, job, level, returns.cycle, drift)


@helper
def price_returns(
    returns: Returns, family: Indices, pressure: np.float32, nodes: Nodes, node: int, blocks: Ints
) -> None:
    """Fill in `returns.cost`. A family costs its urgency or a changeover, whichever is less. That
    minimum is softened to a * b / (a + b), so that every urgent job counts for something."""
    price, urgent, own = returns.changeover * pressure, returns.family_urgency, returns.cost
    for block in blocks:
        for job in range(block, block + LANES):
            urgent[family[job]] = 0
    for block in blocks:
        for lane in range(LANES):
            is_open = np.float32(1 - (nodes.placed[node, block // LANES] >> lane & 1))
            own[block + lane] = returns.urgency[block + lane] * is_open
            urgent[family[block + lane]] += own[block + lane]
    total = np.float32(0)
    for block in blocks:
        for job in range(block, block + LANES):
            total += price * own[job] / (price + urgent[family[job]])
    for block in blocks:
        before = gather(urgent, 0, load(family, block))
        after = maximum(before - load(own, block), 0)
        change = after * returns.staying / (after + price) - before / (before + price)
        store(returns.cost, block, change * price + total)
