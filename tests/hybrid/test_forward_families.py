"""The forward beam's price on returning to a family."""

import numpy as np
import pytest

from ihfpso.kernels.flow.forward.returns import Returns, price_returns
from ihfpso.kernels.flow.lanes import LANES
from ihfpso.kernels.flow.nodes import Nodes
from ihfpso.kernels.jit import kernel


@kernel
def priced(returns, family, nodes, blocks):
    price_returns(returns, family, np.float32(2), nodes, 0, blocks)


def test_finishing_a_familys_urgent_jobs_saves_the_return():
    """A return costs 6. Family 0 has one open job of urgency 6, and family 1 has two of 3."""
    family, urgency = np.zeros(LANES, np.int32), np.full(LANES, 99, np.float32)
    family[:3], urgency[:3] = [0, 1, 1], [6, 3, 3]
    cost, by_family = np.zeros(LANES, np.float32), np.zeros(2, np.float32)
    returns = Returns(np.float32(3), 1, np.float32(0.5), urgency, by_family, cost)
    placed = np.array([[2**LANES - 8]], np.uint16)
    priced(returns, family, Nodes(0, 0, 0, placed, 0, 0), np.zeros(1, np.int64))
    # Each family stands at 6 * 6 / 12. One job of family 1 leaves half of 6 * 3 / 9 there.
    assert cost[:3] == pytest.approx([3, 4, 4])
