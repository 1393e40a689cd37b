"""A feasible plan at once, which every search can fall back on."""

import numpy as np

from ihfpso.kernels.permutations import NO_PIN, decode_permutation
from ihfpso.kernels.tables import Solution, Tables, blank_plan, shortest_times


def quick_solution(shop: Tables) -> Solution:
    """Jobs go by release, and then those first whose work lies late in the shop."""
    depth = np.linspace(-1, 1, len(shop.alike))[:, None]
    permutation = np.lexsort((-(shortest_times(shop) * depth).sum(axis=0), shop.release))
    plan, pins = blank_plan(shop), np.full(shop.visits.shape, NO_PIN, np.int32)
    return Solution(decode_permutation(shop, permutation.astype(np.int32), pins, plan), plan)
