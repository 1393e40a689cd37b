"""The jobs that a forward beam tries over its next few levels, packed into whole blocks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ihfpso.hybrid.flow.forecast import Forecast
from ihfpso.kernels.flow.forward.outlook import regrets
from ihfpso.kernels.flow.lanes import LANES, aligned
from ihfpso.shop.instance import Ints

Bits = NDArray[np.uint16]  # [node, block]
_LOOKED_AT = 2048  # of the waiting jobs, which are kept roughly by how eager they are


def packed(table: Any, jobs: Ints) -> Any:
    """Those jobs of its last axis, in 32 bits."""
    dtype = np.int32 if table.dtype.kind == "i" else np.float32
    padded = aligned((*table.shape[:-1], -(-len(jobs) // LANES) * LANES), dtype)
    padded[..., : len(jobs)] = table.take(jobs, axis=-1)
    return padded


class Candidates:
    def __init__(self, forecast: Forecast, reach: int, open_jobs: Ints) -> None:
        self._forecast, self._reach = forecast, reach
        self.jobs: Ints = np.zeros(0, np.int64)
        slot = np.maximum(forecast.outlook.due_slot, forecast.released)[open_jobs]
        self._waiting: Ints = open_jobs[slot.argsort(kind="stable")]

    def _most_eager_first(self, jobs: Ints, level: int, drift: int) -> Ints:
        outlook, released, _, latest = self._forecast
        within_reach = drift + level + self._reach // 2
        wait = (released[jobs] - within_reach).clip(0)
        if latest is not None:
            wait = np.where(latest[jobs] < within_reach, -1, wait)
        return jobs[np.lexsort((regrets(outlook, jobs, level, drift), wait))]

    def move_on(self, placed: Bits, level: int, drift: int) -> Bits:
        """Keep the jobs that only some nodes have placed, and take the most eager of those that
        none has. `placed` is by the jobs as they were, and is given back by the new ones."""
        flags = np.unpackbits(placed.view(np.uint8), axis=1, bitorder="little")[:, : len(self.jobs)]
        by_any, by_all = flags.any(axis=0), flags.all(axis=0)
        disputed, waiting = by_any & ~by_all, np.append(self.jobs[~by_any], self._waiting)
        near, far = waiting[:_LOOKED_AT], waiting[_LOOKED_AT:]
        near = self._most_eager_first(near, level, drift)
        # The last block is filled, since its lanes cost nothing more.
        count = self._reach + -(self._reach + disputed.sum()) % LANES
        self.jobs, self._waiting = (
            np.append(self.jobs[disputed], near[:count]),
            np.append(near[count:], far),
        )
        now = np.ones((len(placed), -(-len(self.jobs) // LANES) * LANES), np.uint8)
        now[:, : len(self.jobs)] = 0
        now[:, : disputed.sum()] = flags[:, disputed]
        return np.packbits(now, axis=1, bitorder="little").view(np.uint16)
