"""The search for good prices, in steps that are short enough to be stopped between.

Each round climbs a smoothed bound, works out the true one, and cuts the slots that jobs want. The
next is smoothed less. Nothing here looks at a clock, so the same steps give the same bound.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ihfpso.shop.bounds import routes
from ihfpso.shop.bounds.priced.ascent import climb
from ihfpso.shop.bounds.priced.cutoffs import PricedGroup
from ihfpso.shop.bounds.priced.market import Market
from ihfpso.shop.bounds.priced.slots import Slots
from ihfpso.shop.bounds.workloads import Workloads
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.objectives import step_of

# It rests on heads, tails and workloads, and serves the objectives that are sums over the jobs.
SUPPORTED = routes.SUPPORTED & ~(Feature.MAKESPAN | Feature.MAX_LATENESS)
_MOST_MACHINE_GROUPS = 30  # the busiest
_LARGEST_MARKET = 1_000_000  # beyond this size, no more slots are cut
# The temperature, as a share of what a typical job pays: at first, and at last.
_WARMEST, _COLDEST = 0.1, 0.001
_COOLING = 0.7
_BRISK_GAIN = 0.02  # after a round that adds more than this share, the next is as warm
_WANTED_WITHIN = 2  # temperatures of its job's cheapest slot
_CLIMBS_A_ROUND = 20
_LEAST_PRICE = 0.003  # of the mean, when a round begins: a price of 0 could never rise again
# Seconds on a typical core.
_FOR_AN_OPERATION, _FOR_A_CALENDAR, _FOR_A_CLIMB, _FOR_A_NUMBER = 1e-6, 2e-3, 2e-4, 2.5e-8
_CLIMBS_FOR_A_MARKET = 20


class BoundSoFar(NamedTuple):
    bound: int  # a cost that no schedule can beat
    seconds: float  # that the next step takes on a typical core


def priced_cost(shop: Instance, seconds: float = math.inf) -> int:
    """A cost that no schedule can beat, from the work that a typical core does in that time."""
    bound = 0
    for step in rising_bounds(shop):
        bound, seconds = step.bound, seconds - step.seconds
        if seconds < 0:
            break
    return bound


def rising_bounds(shop: Instance) -> Iterator[BoundSoFar]:
    """It ends once it has converged. The shop's features have to be in SUPPORTED."""
    assert shop.features in SUPPORTED
    yield BoundSoFar(0, _FOR_AN_OPERATION * len(shop.operations))
    workloads = Workloads(routes.HeadsAndTails(shop))
    slots, groups = Slots(workloads.routes), []
    if not len(slots.job):
        return
    on_time, of_machines = slots.deadlines(), workloads.machine_groups[:_MOST_MACHINE_GROUPS]
    for workload in chain(workloads.of_machines(of_machines), workloads.of_people_and_tools):
        calendars = workload.servers.calendars
        if shop.horizon * len(calendars) < MAX_TICKS:
            yield BoundSoFar(0, _FOR_A_CALENDAR * len(set(calendars)))
            groups.append(PricedGroup(workload, on_time))
    if groups := [group for group in groups if len(group.time)]:
        slots.keep(np.concatenate([group.claims(on_time).case for group in groups]))
        for value, seconds in _rounds(groups, slots):
            yield BoundSoFar(-(-(slots.value_alone + value) // step_of(shop)), seconds)


def _rounds(groups: list[PricedGroup], slots: Slots) -> Iterator[tuple[int, float]]:
    """What the jobs cost one another at the least, and the seconds for the next step."""
    slots.cut(np.ones(len(slots.job), bool), 0)
    market, best, warmth = _market_of(groups, slots), 0, _WARMEST
    prices = np.ones(market.cutoffs)
    prices *= market.cost.mean() / market.charges(prices).mean()
    while warmth > _COLDEST and (paid := market.regrets(prices)[0]).sum() > 0:
        temperature = warmth * float((paid * paid).sum() / paid.sum())
        seconds = _FOR_A_CLIMB + _FOR_A_NUMBER * market.size
        smoothed = partial(market.smoothed, temperature=temperature)
        start = prices + _LEAST_PRICE * prices.mean()
        for found in islice(climb(smoothed, start), _CLIMBS_A_ROUND):
            prices = found
            yield best, seconds
        before, best = best, max(best, market.bound(prices))
        if best <= before * (1 + _BRISK_GAIN):
            warmth *= _COOLING
        yield best, seconds * _CLIMBS_FOR_A_MARKET
        if market.size < _LARGEST_MARKET:
            slots.cut(market.regrets(prices)[1] < _WANTED_WITHIN * temperature, temperature)
            market = _market_of(groups, slots)


def _market_of(groups: list[PricedGroup], slots: Slots) -> Market:
    return Market(groups, slots.job, slots.costs(), slots.deadlines())
