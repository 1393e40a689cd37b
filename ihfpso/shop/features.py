"""The features that a shop uses.

Each fast path, operator, bound and prover lists the features that it supports, and is used only
where `shop.features in SUPPORTED`. A new feature is on none of those lists, so it switches them all
off until someone has looked at each. The general engine alone takes every shop.
"""

from collections.abc import Callable
from enum import IntFlag, auto
from typing import TYPE_CHECKING

from ihfpso.shop.choice_rules import UNSET

if TYPE_CHECKING:
    from ihfpso.shop.instance import Instance


class Feature(IntFlag):
    # The objective. A shop has exactly one of these.
    MAKESPAN = auto()
    TARDINESS = auto()
    LATE_JOBS = auto()
    MAX_LATENESS = auto()
    FLOW_TIME = auto()
    # Routes.
    ANY_ROUTE = auto()  # routes cross or return, or a machine serves several stages
    ASSEMBLY = auto()  # a job waits for others to be complete
    SKIPPED_STAGES = auto()
    # Machines.
    PARALLEL_MACHINES = auto()
    UNRELATED_MACHINES = auto()  # within a stage, they differ in what they do or how fast
    AVAILABILITY = auto()
    CALENDARS = auto()
    # Times.
    SETUPS = auto()
    EARLY_SETUPS = auto()
    CHANGEOVERS = auto()
    LAGS = auto()
    # Orders.
    RELEASES = auto()
    DUE_DATES = auto()
    WEIGHTS = auto()
    PINNED_TIMES = auto()
    UNDER_WAY = auto()  # a job is on its machine at the start, set up
    EARLIER_STEPS = auto()  # in a replan, a step that has begun binds the next
    # What an operation needs besides its machine.
    PEOPLE = auto()
    TOOLS = auto()
    # Machines that take several jobs at once, or begin work on some days only.
    LOADS = auto()
    UNLIMITED_MACHINES = auto()
    BEGIN_DAYS = auto()
    # Between two steps.
    SEND_AHEAD = auto()
    MAX_WAITS = auto()
    BLOCKING = auto()
    HELD_MACHINES = auto()  # in a replan, a begun setup bars work of no length from going first


# These five are spelled out, so that a new objective is not among them either.
FIVE_OBJECTIVES = (
    Feature.MAKESPAN
    | Feature.TARDINESS
    | Feature.LATE_JOBS
    | Feature.MAX_LATENESS
    | Feature.FLOW_TIME
)
# The shop of the paper: stages of unrelated machines, with setups, and with jobs and machines that
# come at different times.
HYBRID_FLOW_SHOP = (
    Feature.SKIPPED_STAGES
    | Feature.PARALLEL_MACHINES
    | Feature.UNRELATED_MACHINES
    | Feature.AVAILABILITY
    | Feature.SETUPS
    | Feature.RELEASES
    | Feature.DUE_DATES
    | Feature.WEIGHTS
)
# Without these, an operation needs only its job and its machine, and what comes later in a plan
# cannot hold it up. The general engine then has a much quicker way to time it.
WHOLE_SHOP = (
    Feature.UNDER_WAY
    | Feature.EARLIER_STEPS
    | Feature.HELD_MACHINES
    | Feature.PEOPLE
    | Feature.TOOLS
    | Feature.LOADS
    | Feature.UNLIMITED_MACHINES
    | Feature.BEGIN_DAYS
    | Feature.SEND_AHEAD
    | Feature.MAX_WAITS
    | Feature.BLOCKING
)


def _some_choice_has(rule: str) -> Callable[["Instance"], bool]:
    def is_used(shop: "Instance") -> bool:
        rules = shop.operations.rules
        return rules is not None and bool((getattr(rules, rule) != UNSET).any())

    return is_used


def _some_machine_has(rule: str) -> Callable[["Instance"], bool]:
    return lambda shop: any(getattr(rules, rule) for rules in shop.machine_rules or ())


_IS_USED: dict[Feature, Callable[["Instance"], object]] = {
    Feature.ANY_ROUTE: lambda shop: not shop.is_flow_shop,
    Feature.ASSEMBLY: lambda shop: shop.after is not None,
    Feature.SKIPPED_STAGES: lambda shop: shop.is_flow_shop and not shop.by_stage.visits.all(),
    Feature.PARALLEL_MACHINES: lambda shop: (
        len(shop.machines) > len(shop.stages) or len(shop.operations.machine) > len(shop.operations)
    ),
    Feature.UNRELATED_MACHINES: lambda shop: not shop.has_identical_machines,
    Feature.AVAILABILITY: lambda shop: shop.available is not None,
    Feature.CALENDARS: lambda shop: shop.hours is not None,
    Feature.SETUPS: lambda shop: shop.operations.setup is not None,
    Feature.EARLY_SETUPS: lambda shop: shop.early_setups,
    Feature.CHANGEOVERS: lambda shop: shop.changeover is not None,
    Feature.LAGS: lambda shop: shop.operations.lag is not None,
    Feature.RELEASES: lambda shop: shop.release is not None,
    Feature.DUE_DATES: lambda shop: shop.due is not None,
    Feature.WEIGHTS: lambda shop: shop.weight is not None,
    Feature.PINNED_TIMES: lambda shop: shop.begins is not None,
    Feature.UNDER_WAY: lambda shop: shop.under_way is not None,
    Feature.EARLIER_STEPS: lambda shop: shop.earlier_steps is not None,
    Feature.HELD_MACHINES: lambda shop: shop.holds_machine is not None,
    Feature.PEOPLE: lambda shop: shop.people,
    Feature.TOOLS: _some_choice_has("tool"),
    Feature.LOADS: _some_machine_has("load"),
    Feature.UNLIMITED_MACHINES: _some_machine_has("is_unlimited"),
    Feature.BEGIN_DAYS: _some_machine_has("begins_on"),
    Feature.SEND_AHEAD: _some_choice_has("first_pieces"),
    Feature.MAX_WAITS: _some_choice_has("max_wait"),
    Feature.BLOCKING: _some_machine_has("is_blocking"),
}


def features_of(shop: "Instance") -> Feature:
    features = Feature[shop.objective.upper().replace("-", "_")]
    for feature, is_used in _IS_USED.items():
        if is_used(shop):
            features |= feature
    return features
