"""A flow shop's lower bound on the makespan: the longest job, or the best bound on one stage."""

import numpy as np

from ihfpso.shop.bounds.changeovers import cheapest_chains
from ihfpso.shop.bounds.parallel_machines import shared_machines, weighted_machines
from ihfpso.shop.bounds.relaxation import relaxations
from ihfpso.shop.features import FIVE_OBJECTIVES, HYBRID_FLOW_SHOP, Feature
from ihfpso.shop.instance import Instance

# Besides the paper's shop, it takes notice of changeovers and early setups. The other rules here
# can only delay a schedule.
SUPPORTED = (
    FIVE_OBJECTIVES
    | HYBRID_FLOW_SHOP
    | Feature.ASSEMBLY
    | Feature.CALENDARS
    | Feature.CHANGEOVERS
    | Feature.EARLY_SETUPS
    | Feature.LAGS
    | Feature.PINNED_TIMES
    | Feature.EARLIER_STEPS
    | Feature.HELD_MACHINES
    | Feature.PEOPLE
    | Feature.TOOLS
    | Feature.BEGIN_DAYS
    | Feature.MAX_WAITS
    | Feature.BLOCKING
)
_EFFORT = 30_000_000  # table entries that one kind of bound may read, over all stages


def lower_bound(shop: Instance) -> int:
    """A time, in ticks, that no schedule can beat."""
    if shop.features not in SUPPORTED:
        return 0
    best, effort = 0, _EFFORT // len(shop.stages)
    for relaxation in relaxations(shop):
        bound = relaxation.longest_job()
        for stage in np.flatnonzero(shop.by_stage.visits.any(axis=0)).tolist():
            view = relaxation.stage(stage)
            bound = max(bound, shared_machines(view, effort))
            if not shop.alike[stage]:
                bound = max(bound, weighted_machines(view, bound, effort))
            if relaxation.waits_for_jobs:
                bound = max(bound, cheapest_chains(shop, stage, view, max(best, bound), effort))
        best = max(best, bound)
    return best * shop.grain
