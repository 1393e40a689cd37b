"""The lower bound on a shop's own objective."""

from ihfpso.errors import InputError
from ihfpso.shop.bounds import bottlenecks, completions, routes
from ihfpso.shop.bounds.makespan import lower_bound as makespan_by_stage
from ihfpso.shop.bounds.priced import rounds
from ihfpso.shop.bounds.workloads import Workloads
from ihfpso.shop.features import FIVE_OBJECTIVES, HYBRID_FLOW_SHOP, Feature
from ihfpso.shop.horizon import PAST_THE_LIMIT
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import due_dates_of, step_of

# With only these, the bound from the stages leaves nothing out, and no other is worth its time.
_STAGES_SUFFICE = Feature.MAKESPAN | HYBRID_FLOW_SHOP | Feature.CHANGEOVERS | Feature.EARLY_SETUPS
# With only these, a shop has no bottleneck that its stages do not show.
_NO_HIDDEN_BOTTLENECKS = _STAGES_SUFFICE | FIVE_OBJECTIVES | Feature.CALENDARS | Feature.LAGS
_SECONDS_FOR_PRICES = 2.0


def least_cost(shop: Instance) -> int:
    """A cost that no schedule can beat."""
    if shop.features in _STAGES_SUFFICE:
        value = makespan_by_stage(shop)
    elif shop.features in routes.SUPPORTED:
        value = _along_the_routes(shop)
    else:
        value = _under_any_rules(shop)
    return -(-value // step_of(shop))


def raised_cost(shop: Instance, seconds: float = _SECONDS_FOR_PRICES) -> int:
    """`least_cost`, raised by the prices that a typical core finds in that time."""
    known = least_cost(shop)
    is_priced = shop.features in rounds.SUPPORTED
    return max(known, rounds.priced_cost(shop, seconds)) if is_priced else known


def _under_any_rules(shop: Instance) -> int:
    """No job is complete before time 0."""
    return -int(due_dates_of(shop).min()) if shop.objective == "max-lateness" else 0


def _along_the_routes(shop: Instance) -> int:
    workloads = Workloads(routes.HeadsAndTails(shop))
    ends, due = completions.Completions(workloads), due_dates_of(shop)
    makespan = completions.makespan(ends)
    if any(makespan > calendar.limit for calendar in shop.all_calendars):
        raise InputError(PAST_THE_LIMIT)
    may_hide_bottlenecks = shop.features not in _NO_HIDDEN_BOTTLENECKS
    if shop.objective == "makespan":
        makespan = max(makespan, makespan_by_stage(shop))
        return bottlenecks.makespan(workloads, makespan) if may_hide_bottlenecks else makespan
    if shop.objective == "max-lateness":
        late = completions.max_lateness(ends)
        return max(late, bottlenecks.max_lateness(workloads, due)) if may_hide_bottlenecks else late
    if shop.objective == "flow-time":
        due = routes.releases(shop)
    return completions.weighted_sum(ends, due, only_whether=shop.objective == "late-jobs")
