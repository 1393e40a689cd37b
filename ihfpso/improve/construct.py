"""Construction: a beam search, steered by a particle of the swarm."""

import math

import numpy as np

from ihfpso.kernels import beam
from ihfpso.kernels.beam import NEVER, BeamShop, Guide, Nodes, Reals, Room
from ihfpso.kernels.lanes import LANES, aligned
from ihfpso.kernels.orders import NO_PIN, decode_order
from ihfpso.kernels.tables import (
    BARRED,
    Floats,
    Plan,
    Solution,
    Tables,
    blank_plan,
    can_mirror,
    shortest_times,
    time_plan,
    typical_time,
)

# What a particle's coordinates mean: the value at the middle of the box, and the span across it.
# One more coordinate for each stage weighs its waste.
_DIALS = {
    "slope": (4.5, 8.0),  # how much more waste counts near the end that is being built
    "bottleneck": (0.5, 1.5),  # how much more it counts at the most loaded stages
    "log_bound": (0.0, 3.0),  # the weight of the stage bound
    "ramp": (1.2, 2.0),  # how late that weight comes in
    "log_thrift": (-1.8, 4.0),
    "patience": (1.0, 1.2),
    "long_first": (0.0, 1.0),  # a bonus for placing long jobs while there is a choice
    "lean": (0.6, 2.0),  # a bonus for jobs whose work lies away from the end being built
    "from_end": (0.5, 0.3),  # the share of jobs placed from the end
    "loyalty": (0.0, 2.0),  # above 0, how many first and last jobs of the best plan are kept
}
_STAGE_SPAN = 1.5
_MOST_PRICINGS = 10**8  # of a block on a machine, for each unit of width


class Builder:
    def __init__(self, shop: Tables) -> None:
        self._tables = shop
        stages, jobs = shop.visits.shape
        self.dimensions = len(_DIALS) + stages
        self._blocks = -(-jobs // LANES)
        self._reach = min(self._blocks, max(2, _MOST_PRICINGS // shop.duration.size))
        self._machines = np.diff(shop.first_machine)
        self._unit = typical_time(shop)
        changeover = np.zeros((2, *shop.changeover.shape), np.float32)
        changeover[0] = shop.changeover
        changeover[1, :, :jobs] = shop.changeover[:, :jobs].transpose(0, 2, 1)
        duration = self._padded(shop.duration)
        duration[:, :jobs][shop.duration == BARRED] = NEVER
        self._shop = BeamShop(
            shop.first_machine,
            duration,
            self._padded(shortest_times(shop)),
            self._padded(np.stack([shop.release, shop.delivery])),
            self._padded(changeover),
            shop.changeover_of,
            None if shop.processing is None else self._padded(shop.processing),
        )
        self._available = (shop.available / self._unit).astype(np.float32)
        waits = np.add.reduceat(self._available, shop.first_machine[:-1])
        self._load = (self._shop.shortest.sum(axis=1) + waits) / self._machines

    def _padded(self, times: np.ndarray) -> Reals:
        padded: Reals = aligned((*times.shape[:-1], self._blocks * LANES), np.float32)
        np.divide(times, self._unit, out=padded[..., : times.shape[-1]], casting="unsafe")
        return padded

    def seconds(self, width: int) -> float:
        """What a beam of this width takes on a typical core."""
        jobs, machines = self._tables.visits.shape[1], len(self._available)
        per_block = 3 + 1.3 * machines + 2.5 * len(self._load)
        return 1e-9 * width * jobs * (self._reach * per_block + 20 * machines + 160) + 2e-4

    def evaluations(self, width: int) -> int:
        """The operations that such a beam times, in whole plans."""
        jobs = self._tables.visits.shape[1]
        return width * min((jobs + 1) // 2, self._reach * LANES)

    def width_for(self, seconds: float) -> int:
        jobs = self._tables.visits.shape[1]
        affordable = int(seconds / (self.seconds(2) - self.seconds(1)))
        return max(1, min(affordable, 4 * jobs))

    def _guide(self, position: Floats, elite: Plan | None) -> Guide:
        stages, jobs = self._tables.visits.shape
        middle, span = np.array(list(_DIALS.values())).T
        dial = dict(zip(_DIALS, (middle + span * position[: len(_DIALS)]).tolist(), strict=True))
        depth = np.linspace(-0.5, 0.5, stages)
        shortfall = (self._load - self._load.max()) / math.sqrt(self._load.max() + 1e-9)
        emphasis = dial["bottleneck"] * shortfall + _STAGE_SPAN * position[len(_DIALS) :]
        exponents = np.stack([emphasis - dial["slope"] * depth, emphasis + dial["slope"] * depth])
        weight = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        weight /= weight.sum(axis=1, keepdims=True) * self._machines
        share = self._shop.shortest / len(self._available)
        size, lean = dial["long_first"] * share.sum(0), dial["lean"] * (share.T * depth).sum(1)
        # Seen from the end, releases, changeovers and early setups are only roughly right.
        rough = self._tables.release.any() or not can_mirror(self._tables)
        from_end = min(max(dial["from_end"] * 3 - 1.4 if rough else dial["from_end"], 0), 0.7)
        side = np.diff(np.floor(np.arange(jobs + 1) * from_end)).astype(np.int64)
        forced = np.full(jobs, -1)
        if elite is not None and dial["loyalty"] > 0:
            kept = side[: int(dial["loyalty"] * min(jobs, 8 * self._machines.max()))]
            order = elite.sequence[0]
            forced[np.flatnonzero(kept == 0)] = order[: len(kept) - kept.sum()]
            rest = elite.sequence[-1, ::-1]
            forced[np.flatnonzero(kept)] = rest[~np.isin(rest, forced)][: kept.sum()]
        ramp = (np.arange(1, jobs + 1) / jobs) ** dial["ramp"]
        return Guide(
            side=side,
            forced=forced,
            waste_weight=weight.astype(np.float32),
            bound_weight=(math.exp(dial["log_bound"]) * ramp).astype(np.float32),
            price=np.stack([-size - lean, lean - size]).astype(np.float32),
            thrift=np.float32(math.exp(dial["log_thrift"])),
            patience=np.float32(dial["patience"]),
            reach=self._reach,
        )

    def _roots(self, width: int) -> Nodes:
        jobs, machines = self._tables.visits.shape[1], len(self._available)
        nodes = Nodes(
            free=np.zeros((width, 2, machines), np.float32),
            last=np.full((width, 2, machines * bool(self._shop.changeover.size)), jobs, np.int32),
            bound=np.zeros((width, len(self._load)), np.float32),
            placed=np.zeros((width, self._blocks), np.uint16),
            cost=np.zeros(width, np.float32),
            key=np.zeros(width, np.uint64),
        )
        nodes.free[0, 0], nodes.bound[0] = self._available, self._load
        nodes.placed[0, -1] = beam.FULL_BLOCK << (jobs - (self._blocks - 1) * LANES) & 0xFFFF
        return nodes

    def _room(self, width: int) -> Room:
        padded = self._blocks * LANES
        capacity = 2 * width + padded + 1
        return Room(
            time=aligned((padded,), np.float32),
            cost=aligned((padded,), np.float32),
            bound=aligned((padded,), np.float32),
            blocks=np.empty(self._blocks, np.int64),
            score=np.empty(capacity, np.float32),
            choice=np.empty(capacity, np.int64),
            seen=np.empty(2 ** (8 * width).bit_length(), np.int32),
        )

    def build(self, position: Floats, width: int, elite: Plan | None) -> Solution:
        guide = self._guide(position, elite)
        pair = (self._roots(width), self._roots(width))
        trail = np.empty((len(guide.side), width), np.int64)
        beam.grow(self._shop, guide, pair, self._room(width), trail, width)
        plan, root = blank_plan(self._tables), self._roots(1)
        beam.retrace(self._shop, guide, root, trail, plan)
        self._join_halves(plan, root.free[0], int(guide.side.sum()))
        return Solution(time_plan(self._tables, plan), plan)

    def _join_halves(self, plan: Plan, free: Reals, from_end: int) -> None:
        """On identical machines, put the shortest first half before the longest second half."""
        renamed = np.append(np.arange(len(self._available)), -1)
        for stage in np.flatnonzero(self._tables.alike):
            first, beyond = self._tables.first_machine[stage : stage + 2]
            ahead, behind = free[0, first:beyond], -free[1, first:beyond]
            renamed[first + behind.argsort(kind="stable")] = first + ahead.argsort(kind="stable")
        late = plan.sequence[0, plan.sequence.shape[1] - from_end :]
        plan.machine[:, late] = renamed[plan.machine[:, late]]


def quick_solution(shop: Tables) -> Solution:
    """A feasible plan at once: by release, then jobs with their work late in the shop first."""
    depth = np.linspace(-1, 1, len(shop.alike))[:, None]
    order = np.lexsort((-(shortest_times(shop) * depth).sum(axis=0), shop.release))
    plan, pins = blank_plan(shop), np.full(shop.visits.shape, NO_PIN, np.int32)
    return Solution(decode_order(shop, order.astype(np.int32), pins, plan), plan)
