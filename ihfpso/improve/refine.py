"""The two local searches, cut into steps so that a run can stop, be saved and go on anywhere.

A step takes a `Walk` through part of its cooling. `progress` runs from 0 (hot) to 1 (cold).
"""

from dataclasses import dataclass

import numpy as np

from ihfpso.kernels.anneal import anneal_order
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.lanes import LANES
from ihfpso.kernels.moves import Soft
from ihfpso.kernels.orders import NO_PIN, batch_for, decode_order
from ihfpso.kernels.sweep import RANGE, paths_for, soften, sweep
from ihfpso.kernels.tables import (
    Floats,
    Indices,
    Plan,
    Solution,
    Tables,
    blank_plan,
    can_mirror,
    copied,
    mirrored,
    mirrored_plan,
    typical_time,
)
from ihfpso.swarm.particles import UNKNOWN

# Temperatures and softness are in typical operation times. Each FALL is a start over its end.
_ORDER_FALL, _SWEEP_FALL = 6, 3
_SOFTNESS, _SOFTNESS_FALL = 0.24, 8


@dataclass
class Walk:
    """An annealing run: two arrays for where it is, and two for the best that it has met."""

    here: tuple[Indices, Indices]  # (order, pins) or (sequence, machine)
    best: tuple[Indices, Indices]
    makespan: int  # of `here` for orders; of the starting plan for sweeps
    record: int
    heat: float  # the starting temperature, in typical operation times
    mirror: bool = False
    pinning: bool = False


def spliced(head: Plan, tail: Plan) -> Plan:
    """A start for an order search: half of the jobs as in one plan, and the rest as in another."""
    early = head.sequence[0, : head.sequence.shape[1] // 2]
    rows = zip(head.sequence, tail.sequence, strict=True)
    joined = [np.append(one[np.isin(one, early)], two[~np.isin(two, early)]) for one, two in rows]
    return head._replace(sequence=np.array(joined))


def _cooling(start: float, end: float, progress: tuple[float, float], steps: int) -> Floats:
    first, last = (start * (end / start) ** min(share, 1.0) for share in progress)
    return first + (last - first) / steps * np.arange(steps)


class OrderSearch:
    """Anneals the job order, forward or on the mirrored shop, and may pin machine choices."""

    evaluations = LANES

    def __init__(self, shop: Tables, horizon: int) -> None:
        self.can_mirror = can_mirror(shop)
        self._shops = [shop, mirrored(shop)] if self.can_mirror else [shop]
        self._batches = [batch_for(side, horizon) for side in self._shops]
        self.can_pin = not self._batches[0][1].plain
        self._unit = typical_time(shop)
        stages, jobs = shop.visits.shape
        per_job = 0.45 * stages
        if not self._batches[0][1].plain:
            per_job = 0.7 * stages + len(shop.available) * (0.65 if shop.changeover.size else 0.3)
        self.seconds = 1e-9 * (LANES * jobs * per_job + 250)  # of a step, on a typical core

    def begin(self, plan: Plan, heat: float, mirror: bool, pinning: bool) -> Walk:
        order = plan.sequence[-1, ::-1] if mirror else plan.sequence[0]
        pins = np.full(plan.machine.shape, NO_PIN, np.int32)
        here, best = (order.copy(), pins), (order.copy(), pins.copy())
        return Walk(here, best, UNKNOWN, UNKNOWN, heat, mirror, pinning)

    def advance(
        self, walk: Walk, progress: tuple[float, float], steps: int, rng: np.random.Generator
    ) -> Solution | None:
        """Gives the walk's best, if these steps changed it."""
        shop, batch = self._batches[walk.mirror]
        (order, pins), before = walk.here, walk.record
        heats = self._unit * _cooling(walk.heat, walk.heat / _ORDER_FALL, progress, steps)
        batch.pins[:] = pins
        walk.makespan, walk.record = anneal_order(
            shop,
            batch,
            walk.pinning,
            order,
            walk.makespan,
            walk.best,
            before,
            heats,
            stream_from(rng),
        )
        pins[:] = batch.pins
        return self.best_of(walk) if walk.record < before else None

    def best_of(self, walk: Walk) -> Solution:
        shop = self._shops[walk.mirror]
        plan = blank_plan(shop)
        makespan = decode_order(shop, *walk.best, plan)
        return Solution(makespan, mirrored_plan(shop, plan) if walk.mirror else plan)


class SweepSearch:
    """Anneals the whole plan on its soft makespan, which hardens as the walk cools."""

    evaluations = 25  # a sweep times about this many plans' worth of operations
    _LEVELS = 10  # each new softness costs a pass over the shop's times

    def __init__(self, shop: Tables) -> None:
        self._shop, self._paths, self._unit = shop, paths_for(shop), typical_time(shop)
        self._softened: tuple[float, int, Soft] | None = None
        self.seconds = 1e-9 * (
            int(shop.visits.sum()) * (170 if shop.changeover.size else 125) + 300
        )
        self.setup_seconds = 8e-9 * (shop.duration.size + shop.changeover.size)
        stages, jobs = shop.visits.shape
        # Hotter than this, a long shop's many nearly critical places drift faster than they mend.
        self.usual_heat = min(0.04, 0.03 * stages / jobs * (1 if shop.alike.all() else 2))
        if shop.changeover.size:
            # Changeovers put hills between good plans, which it takes more heat to cross.
            height = min(1.0, 2.5 * float(shop.changeover.mean()) / self._unit)
            self.usual_heat = max(self.usual_heat, height * min(0.06, 10 / int(shop.visits.sum())))

    def begin(self, start: Solution, heat: float) -> Walk:
        return Walk(copied(start.plan), copied(start.plan), start.makespan, start.makespan, heat)

    def advance(
        self, walk: Walk, progress: tuple[float, float], steps: int, rng: np.random.Generator
    ) -> Solution | None:
        """Gives the walk's best, if these steps changed it."""
        level = min(int(progress[0] * self._LEVELS), self._LEVELS - 1) / (self._LEVELS - 1)
        gentle = min(1.0, walk.heat / self.usual_heat) ** 0.5
        relative = max(
            _SOFTNESS * gentle / _SOFTNESS_FALL**level, 1.5 * walk.heat / _SWEEP_FALL**level
        )
        softness = max(relative * self._unit, walk.makespan / RANGE)
        if self._softened is None or self._softened[:2] != (softness, walk.makespan):
            self._softened = None  # frees the old tables first
            self._softened = (softness, walk.makespan, soften(self._shop, softness, walk.makespan))
        coldest = walk.heat / _SWEEP_FALL
        heats = self._unit / softness * _cooling(walk.heat, coldest, progress, steps)
        here, best, before = Plan(*walk.here), Plan(*walk.best), walk.record
        walk.record = sweep(
            self._shop, self._softened[2], self._paths, here, best, before, heats, stream_from(rng)
        )
        return self.best_of(walk) if walk.record < before else None

    def best_of(self, walk: Walk) -> Solution:
        return Solution(walk.record, copied(Plan(*walk.best)))
