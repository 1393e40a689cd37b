"""Construction for the makespan: a beam search from both ends, which a particle steers."""

import math
from functools import cached_property

import numpy as np

from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.flow.effort import beam_seconds
from ihfpso.hybrid.operators.wide import Beam
from ihfpso.hybrid.tuning import Dials, Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.flow import beam
from ihfpso.kernels.flow import tables as flow_tables
from ihfpso.kernels.flow.lanes import LANES, aligned
from ihfpso.kernels.flow.nodes import FULL_BLOCK, NEVER, Nodes, Reals, Workspace
from ihfpso.kernels.flow.pricing import BeamShop, Guide
from ihfpso.kernels.flow.tables import (
    BARRED,
    blank_plan,
    has_identical_stages,
    has_only_durations,
    shortest_times,
    time_plan,
    typical_time,
)
from ihfpso.kernels.plans import Floats, Plan, Solution
from ihfpso.shop.instance import Ints

_MOST_PRICINGS = 10**8  # of a block on a machine, for each unit of width


def workspace_for(blocks: int, width: int) -> Workspace:
    padded = blocks * LANES
    capacity = 2 * width + padded + 1
    return Workspace(
        time=aligned((padded,), np.float32),
        cost=aligned((padded,), np.float32),
        bound=aligned((padded,), np.float32),
        blocks=np.empty(blocks, np.int64),
        score=np.empty(capacity, np.float32),
        choice=np.empty(capacity, np.int64),
        seen=np.empty(2 ** (8 * width).bit_length(), np.int32),
        family=np.zeros(padded, np.int32),
    )


class BeamSearch(Beam):
    builds_by_stage = True

    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return flow_tables.supports(view.equivalent)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._tables = shop = view.tables
        self._view, self._tuning = view, tuning.beam
        self.dimensions = len(Dials._fields) + len(shop.alike)
        self.levels = jobs = shop.visits.shape[1]
        self._blocks = -(-jobs // LANES)
        self._reach = min(self._blocks, max(2, _MOST_PRICINGS // shop.duration.size))
        self._machines = np.diff(shop.first_machine)
        self._unit = typical_time(shop)
        changeover = np.zeros((2, *shop.changeover.shape), np.float32)
        changeover[0] = shop.changeover
        changeover[1, :, :jobs] = shop.changeover[:, :jobs].transpose(0, 2, 1)
        duration = self._padded(shop.duration)
        duration[:, :jobs][shop.duration == BARRED] = NEVER
        self.shop = BeamShop(
            shop.first_machine,
            duration,
            self._padded(shortest_times(shop)),
            self._padded(np.stack([shop.release, shop.delivery])),
            self._padded(changeover),
            shop.changeover_of,
            None if shop.processing is None else self._padded(shop.processing),
            line=has_identical_stages(shop) and len(shop.available) == len(shop.alike),
        )
        self._available = (shop.available / self._unit).astype(np.float32)
        waits = np.add.reduceat(self._available, shop.first_machine[:-1])
        self._load = (self.shop.shortest.sum(axis=1) + waits) / self._machines

    def _padded(self, times: np.ndarray) -> Reals:
        padded: Reals = aligned((*times.shape[:-1], self._blocks * LANES), np.float32)
        np.divide(times, self._unit, out=padded[..., : times.shape[-1]], casting="unsafe")
        return padded

    def effort(self, width: int) -> Effort:
        """Its evaluations are the operations that such a beam times, in whole plans."""
        jobs = self._tables.visits.shape[1]
        evaluations = width * min((jobs + 1) // 2, self._reach * LANES)
        return Effort(beam_seconds(self._tables, width, self._reach), evaluations)

    def work_from(self, level: int) -> float:
        return 1 - level / self.levels

    def width_for(self, seconds: float, most: int | None = None) -> int:
        affordable = int(seconds / (self.effort(2).seconds - self.effort(1).seconds))
        return max(1, min(affordable, most or self._tuning.widest * self.levels))

    def _guide(self, position: Floats, elite: Plan | None) -> Guide:
        stages, jobs = self._tables.visits.shape
        own, by_stage = np.split(position, [len(Dials._fields)])
        dials = Dials(*(np.array(self._tuning.middle) + np.array(self._tuning.span) * own).tolist())
        depth = np.linspace(-0.5, 0.5, stages)
        share = self.shop.shortest / len(self._available)
        size, lean = dials.long_first * share.sum(0), dials.lean * (share.T * depth).sum(1)
        side = self._sides(dials)
        ramp = (np.arange(1, jobs + 1) / jobs) ** dials.ramp
        return Guide(
            side=side,
            forced=self._forced(dials, side, elite),
            waste_weight=self._waste_weights(dials, by_stage, depth).astype(np.float32),
            bound_weight=(math.exp(dials.log_bound) * ramp).astype(np.float32),
            price=np.stack([-size - lean, lean - size]).astype(np.float32),
            thrift=np.float32(math.exp(dials.log_thrift)),
            patience=np.float32(dials.patience),
            reach=self._reach,
        )

    def _waste_weights(self, dials: Dials, by_stage: Floats, depth: Floats) -> Floats:
        """[side, stage]."""
        shortfall = (self._load - self._load.max()) / math.sqrt(self._load.max() + 1e-9)
        emphasis = dials.bottleneck * shortfall + self._tuning.stage_span * by_stage
        exponents = np.stack([emphasis - dials.slope * depth, emphasis + dials.slope * depth])
        weight: Floats = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        return weight / (weight.sum(axis=1, keepdims=True) * self._machines)

    def _sides(self, dials: Dials) -> Ints:
        """[level]: 1 where the job is placed from the end."""
        from_end, jobs, tuning = dials.from_end, self._tables.visits.shape[1], self._tuning
        if self._tables.release.any() or not has_only_durations(self._tables):
            from_end = from_end * tuning.rough_end_slope - tuning.rough_end_offset
        return np.diff(np.floor(np.arange(jobs + 1) * max(from_end, 0))).astype(np.int64)

    def _forced(self, dials: Dials, side: Ints, elite: Plan | None) -> Ints:
        """[level]: the job of the best plan that it has to place, or -1."""
        forced = np.full(len(side), -1)
        if elite is not None and dials.loyalty > 0:
            most = min(len(side), self._tuning.loyal_jobs * self._machines.max())
            kept = side[: int(dials.loyalty * most)]
            forced[np.flatnonzero(kept == 0)] = elite.sequence[0, : len(kept) - kept.sum()]
            rest = elite.sequence[-1, ::-1]
            forced[np.flatnonzero(kept)] = rest[~np.isin(rest, forced)][: kept.sum()]
        return forced

    def roots(self, width: int) -> Nodes:
        jobs, machines = self._tables.visits.shape[1], len(self._available)
        nodes = Nodes(
            free=np.zeros((width, 2, machines), np.float32),
            last=np.full((width, 2, machines if self.shop.changeover.size else 0), jobs, np.int32),
            bound=np.zeros((width, len(self._load)), np.float32),
            placed=np.zeros((width, self._blocks), np.uint16),
            cost=np.zeros(width, np.float32),
            key=np.zeros(width, np.uint64),
        )
        nodes.free[0, 0], nodes.bound[0] = self._available, self._load
        nodes.placed[0, -1] = FULL_BLOCK << (jobs - (self._blocks - 1) * LANES) & 0xFFFF
        return nodes

    def begin(self, position: Floats, widest: int, best: Solution) -> "BeamBuild":
        """A whole plan, which keeps nothing of the best."""
        return BeamBuild(self, self._guide(position, None), widest)

    @cached_property
    def _quick_cost(self) -> int:
        return self._view.quick_solution().cost

    def build(self, position: Floats, width: int, best: Solution) -> Solution:
        elite = None if best.cost == self._quick_cost else best.plan
        build = BeamBuild(self, self._guide(position, elite), width)
        build.grow(self.levels, width)
        return build.finish()

    def plan_from(self, guide: Guide, trail: Ints) -> Solution:
        plan, root = blank_plan(self._tables), self.roots(1)
        beam.retrace(self.shop, guide, root, trail, plan)
        self._join_halves(plan, root.free[0], int(guide.side.sum()))
        return self._view.judge(Solution(time_plan(self._tables, plan), plan))

    def _join_halves(self, plan: Plan, free: Reals, from_end: int) -> None:
        """On identical machines, put the shortest first half before the longest second half."""
        renamed = np.append(np.arange(len(self._available)), -1)
        for stage in np.flatnonzero(self._tables.alike):
            first, beyond = self._tables.first_machine[stage : stage + 2]
            ahead, behind = free[0, first:beyond], -free[1, first:beyond]
            renamed[first + behind.argsort(kind="stable")] = first + ahead.argsort(kind="stable")
        late = plan.sequence[0, plan.sequence.shape[1] - from_end :]
        plan.machine[:, late] = renamed[plan.machine[:, late]]


class BeamBuild:
    """One plan in the making."""

    def __init__(self, search: BeamSearch, guide: Guide, widest: int) -> None:
        self._search, self._guide, self.level, self._size = search, guide, 0, 1
        self._pair = (search.roots(widest), search.roots(widest))
        self._space = workspace_for(self._pair[0].placed.shape[1], widest)
        self._trail = np.empty((search.levels, widest), np.int64)

    def grow(self, beyond: int, width: int) -> None:
        shop, levels = self._search.shop, (self.level, beyond)
        self._size = beam.grow(
            shop, self._guide, self._pair, self._space, self._trail, levels, self._size, width
        )
        self.level = beyond

    def finish(self) -> Solution:
        return self._search.plan_from(self._guide, self._trail)
