"""The paper's matrix encoding: a real number for each stage and job, stage by stage."""

import numpy as np

from ihfpso.kernels.matrix import decode_matrices
from ihfpso.kernels.tables import BARRED, Floats, Plan, Tables, blank_plan
from ihfpso.shop.instance import Ints


class MatrixEncoding:
    def __init__(self, shop: Tables) -> None:
        self._shop, self._scratch = shop, blank_plan(shop)
        first = shop.first_machine[:-1]
        able = np.add.reduceat(shop.duration != BARRED, first, dtype=np.int64)
        self._low = np.repeat(first + 1.0, able.shape[1])
        self._width = np.maximum(able, 1).ravel().astype(np.float64)
        self._high = np.nextafter(self._low + self._width, 0)
        self.size = len(self._low)

    def entries(self, position: Floats) -> Floats:
        """Stretch the swarm's box so that an entry's floor is a machine's number, from 1."""
        return np.minimum(self._low + (position + 0.5) * self._width, self._high)

    def makespans(self, position: Floats) -> Ints:
        return decode_matrices(self._shop, self.entries(position), self._scratch)

    def plan(self, position: Floats) -> Plan:
        plan = blank_plan(self._shop)
        decode_matrices(self._shop, self.entries(position[None]), plan)
        return plan
