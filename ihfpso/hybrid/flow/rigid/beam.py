"""The construction for rigid flow shops: a beam that wastes little of the machines' time."""

import math

import numpy as np

from ihfpso.hybrid.effort import NANOSECOND, Effort
from ihfpso.hybrid.flow.rigid.orders import JobOrders, is_rigid
from ihfpso.hybrid.flow.rigid.tuning import RigidDials
from ihfpso.hybrid.operators.wide import Beam
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.flow.lanes import LANES
from ihfpso.kernels.flow.rigid.beam import FREE, MOST_BLOCKS, Guide, grow, nodes_for, order_of
from ihfpso.kernels.flow.rigid.fronts import Times, flow_of
from ihfpso.kernels.flow.tables import mirrored, shortest_times
from ihfpso.kernels.plans import Floats, Solution
from ihfpso.shop.features import Feature

_NANOSECONDS_TO_BEGIN = 400_000
_NANOSECONDS_A_NODE = 300
_NANOSECONDS_A_BLOCK = 5  # more, for each machine and each block of LANES jobs
_MOST_WIDTH_A_JOB = 20  # of the swarm's narrow beams
_WIDEST_ENDING = 200
_JOBS_FOR_ONE_IN_THE_ENDING = 3  # so that the ending has at most a third of them


def _first_to_last(count: int) -> Floats:
    """From -1 for the first of so many to 1 for the last."""
    return np.linspace(-1, 1, count)


class _Build:
    def __init__(self, orders: JobOrders, guide: Guide, widest: int) -> None:
        self._orders, self._guide, self.level = orders, guide, 0
        self._nodes = nodes_for(orders.flow, guide, widest)

    def grow(self, beyond: int, width: int) -> None:
        orders = self._orders
        grow(orders.flow, orders.bench, self._guide, self._nodes, self.level, beyond, width)
        self.level = beyond

    def finish(self) -> Solution:
        orders, nodes = self._orders, self._nodes
        fronts = nodes.front[self.level % 2, : nodes.size[self.level]]
        # A machine that no job has used does not count, however late it is available.
        makespans = np.where(fronts > orders.flow.available, fronts, 0).max(axis=1)
        return orders.solution(orders.unpinned(order_of(nodes, int(makespans.argmin()))))


class RigidBeam(Beam):
    advisers = 4
    is_erratic = True

    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return is_rigid(view)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._orders = orders = JobOrders(view)
        self._tuning, self.levels = tuning.rigid, orders.jobs
        self.dimensions = len(RigidDials._fields) + orders.stages
        # The jobs that come late have to be last, whatever the mirror thinks of them.
        self._has_ending = Feature.RELEASES not in view.features
        self._mirror = flow_of(mirrored(orders.tables), orders.flow.is_no_wait)
        self._machines = np.diff(orders.tables.first_machine)  # [stage]
        self._work = shortest_times(orders.tables) / self._machines[:, None]  # [stage, job]
        load = self._work.sum(axis=1) + orders.unit
        self._weight = (load / load.max()) ** self._tuning.bottleneck
        self._unevenness = np.abs(np.diff(self._work, axis=0)).sum(axis=0) / orders.stages
        self._blocks = math.ceil(orders.jobs / LANES)
        blocks = min(MOST_BLOCKS, self._blocks)
        node = _NANOSECONDS_A_NODE + _NANOSECONDS_A_BLOCK * blocks * int(self._machines.sum())
        self._seconds_a_width = NANOSECOND * node * orders.jobs
        self._overhead = NANOSECOND * (_NANOSECONDS_TO_BEGIN + orders.nanoseconds_to_time)

    def quick_solution(self, view: ShopView) -> Solution:
        """Jobs enter as they are released."""
        order = self._orders.tables.release.argsort(kind="stable").astype(np.int32)
        return self._orders.solution(self._orders.unpinned(order))

    def effort(self, width: int) -> Effort:
        evaluations = width * min(MOST_BLOCKS * LANES, (self.levels + 1) // 2)
        return Effort(self._overhead + width * self._seconds_a_width, evaluations)

    def width_for(self, seconds: float, most: int | None = None) -> int:
        affordable = int((seconds - self._overhead) / self._seconds_a_width)
        return max(1, min(affordable, most or _MOST_WIDTH_A_JOB * self.levels))

    def work_from(self, level: int) -> float:
        return 1 - level / self.levels

    def _prices(self, dials: RigidDials, weight: Floats) -> Times:
        """[job], for whole blocks: what placing it takes off a score, which is about its work."""
        jobs, price = self._orders.jobs, np.zeros(self._blocks * LANES, np.float32)
        leaning = dials.lean * _first_to_last(self._orders.stages)
        price[:jobs] = (weight * (1 + dials.long_first + leaning)) @ self._work
        price[:jobs] += dials.uneven_first * self._unevenness
        return price

    def _weights(self, dials: RigidDials, weight: Floats) -> Times:
        """[level, machine], from the weights of the stages. Those of one level add up to 1."""
        ramp = np.outer(_first_to_last(self._orders.jobs), _first_to_last(self._orders.stages))
        by_level = weight * (1 + dials.ramp * ramp)
        by_level /= by_level.sum(axis=1, keepdims=True) * self._machines
        return np.repeat(by_level, self._machines, axis=1).astype(np.float32, order="C")

    def _guide(self, position: Floats, width: int) -> Guide:
        """A particle's position has the dials, and then a coordinate for each stage."""
        tuning, orders, count = self._tuning, self._orders, len(RigidDials._fields)
        dials = RigidDials(*(np.array(tuning.middle) + np.array(tuning.span) * position[:count]))
        weight = self._weight * np.exp(tuning.stage_span * position[count:])
        weight /= weight.sum()
        guide = Guide(
            weight=self._weights(dials, weight),
            price=self._prices(dials, weight),
            fixed=np.full(orders.jobs, FREE, np.int32),
            patience=float(dials.patience * orders.unit),
        )
        ending = min(round(dials.ending), orders.jobs // _JOBS_FOR_ONE_IN_THE_ENDING)
        if ending > 0 and self._has_ending:
            self._fix_ending(guide, ending, min(width, _WIDEST_ENDING))
        return guide

    def _fix_ending(self, guide: Guide, jobs: int, width: int) -> None:
        """Left to itself, the beam would end with the jobs that fit nowhere."""
        weight = np.flip(guide.weight[-jobs:]).copy()  # the last levels and stages come first
        backwards = guide._replace(weight=weight, fixed=guide.fixed[:jobs].copy())
        nodes = nodes_for(self._mirror, backwards, width)
        grow(self._mirror, self._orders.bench, backwards, nodes, 0, jobs, width)
        guide.fixed[-jobs:] = order_of(nodes, 0)[::-1]

    def begin(self, position: Floats, widest: int, best: Solution) -> _Build:
        return _Build(self._orders, self._guide(position, widest), widest)

    def build(self, position: Floats, width: int, best: Solution) -> Solution:
        build = self.begin(position, width, best)
        build.grow(self.levels, width)
        return build.finish()
