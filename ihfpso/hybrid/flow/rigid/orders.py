"""Which shops are rigid, and the way between their orders of jobs and the engine's plans."""

import numpy as np

from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.flow.rigid.fronts import (
    begin_without_waits,
    bench_for,
    choose_machines,
    flow_of,
)
from ihfpso.kernels.flow.rigid.lists import NO_PIN, Listing, with_pins
from ihfpso.kernels.flow.tables import typical_time
from ihfpso.kernels.general.whole.plans import blank_details
from ihfpso.kernels.plans import BEGIN_NOT_BEFORE, Indices, Plan, Solution
from ihfpso.shop.features import Feature

# What a line may have. Due dates and weights only break ties between makespans.
LINE = (
    Feature.MAKESPAN
    | Feature.BLOCKING
    | Feature.MAX_WAITS
    | Feature.SETUPS
    | Feature.AVAILABILITY
    | Feature.DUE_DATES
    | Feature.WEIGHTS
)
_SUPPORTS = LINE | Feature.PARALLEL_MACHINES | Feature.UNRELATED_MACHINES | Feature.RELEASES
_MOST_TRIES = 40  # at pinning one more job, before all the rest are pinned
_NANOSECONDS_TO_TIME = 250  # each operation of a plan


def is_rigid(view: ShopView) -> bool:
    """Whether no job may ever wait, or else every machine before the last stage blocks."""
    if view.features not in _SUPPORTS:
        return False
    shop, own = view.instance, view.instance.operations
    goes_on = ~own.is_last[own.owner]
    if Feature.MAX_WAITS in view.features:
        return Feature.SETUPS not in view.features and not own.all_rules.max_wait[goes_on].any()
    return Feature.BLOCKING in view.features and bool(shop.is_blocking[own.machine[goes_on]].all())


class JobOrders:
    """A rigid shop's arrays, and the conversions between a `Listing` and a `Plan`."""

    def __init__(self, view: ShopView) -> None:
        self.tables, self._evaluator = view.tables, view.evaluator
        self.stages, self.jobs = self.tables.visits.shape
        self.unit = typical_time(self.tables)
        self.flow = flow_of(self.tables, Feature.MAX_WAITS in view.features)
        self.bench = bench_for(self.flow)
        self.nanoseconds_to_time = _NANOSECONDS_TO_TIME * self.jobs * self.stages  # one plan

    def unpinned(self, order: Indices) -> Listing:
        return Listing(order, np.full((self.jobs, self.stages), NO_PIN, np.int32))

    def _machines(self, listing: Listing) -> Indices:
        """[job, stage]."""
        machine = np.empty_like(listing.pins)
        choose_machines(with_pins(self.flow, listing.pins), self.bench, listing.order, machine)
        return machine

    def solution(self, listing: Listing) -> Solution:
        """The plan says how long each job is held back, so the `Evaluator` needs only one pass."""
        order, machine, tables = listing.order, self._machines(listing), self.tables
        details, begin = blank_details(machine.size), np.empty(machine.shape, np.int64)
        # It is called for blocking too, so that any warm-up compiles it.
        begin_without_waits(tables, order, machine, tables.available.copy(), begin)
        if self.flow.is_no_wait:
            details[BEGIN_NOT_BEFORE] = begin.ravel()
        sequence = order[:, None] * self.stages + np.arange(self.stages, dtype=np.int32)
        return self._evaluator.solution(Plan(sequence.ravel(), machine.ravel(), details))

    def listing(self, plan: Plan) -> Listing:
        """The order in which the plan's jobs enter, and few pins that give them its machines."""
        job, stage = np.divmod(plan.sequence, self.stages)
        listing, wanted = self.unpinned(job[stage == 0]), plan.machine.reshape(self.jobs, -1)
        for _ in range(_MOST_TRIES):
            differs = self._machines(listing) != wanted
            strays = listing.order[differs.any(axis=1)[listing.order]]
            if not len(strays):
                return listing
            first = strays[0]
            listing.pins[first, differs[first]] = wanted[first, differs[first]]
        rest = listing.order[listing.order.tolist().index(first) :]
        listing.pins[rest] = wanted[rest]
        return listing
