"""How much of the shop's scarcest time each operation takes, be that a machine's, a person's or a
tool's. A dispatching rule should weigh a job by that, and not by its hours on idle machines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.plans import Floats
from ihfpso.shop.instance import Instance, Ints

_SHARPNESS = 6  # a resource's time is priced by this power of its load


class _Demand(NamedTuple):
    """Clock time that choices take from resources of one kind."""

    resource: Ints  # [choice]
    time: Floats  # [choice]
    load: Floats  # [resource]


def _shares(shop: Instance) -> Floats:
    """[choice]. An operation's time is shared among its choices, and a load's among its jobs."""
    own = shop.operations
    load = np.array([machine.load for machine in shop.rules_of_machines])[own.machine]
    of_a_load = np.where(load > 0, (own.all_rules.size.clip(1) / load.clip(1)).clip(max=1), 1)
    shares: Floats = of_a_load / np.diff(own.first_choice)[own.owner]
    return shares


def _on_crews(shop: Instance, shares: Floats) -> Iterator[_Demand]:
    """The crews of each machine's setups, and of its processing. A crew's load is the mean of its
    members', who may serve other machines too."""
    own, machines = shop.operations, range(len(shop.machines))
    present = [hours.worked[-1] / hours.limit if hours else 1.0 for hours in shop.crews.calendars]
    tasks = (
        ([shop.crews.for_setups(at) for at in machines], own.duration - own.processing),
        (shop.crews.operators, own.processing),
    )
    load, times = np.zeros(len(shop.people)), []
    for crews, time in tasks:
        capacity = np.array([sum(present[person] for person in crew) or np.inf for crew in crews])
        times.append(time * shares / capacity[own.machine])
        for crew, work in zip(crews, np.bincount(own.machine, times[-1], len(crews)), strict=True):
            load[crew] += work
    for (crews, _), clock_time in zip(tasks, times, strict=True):
        of_crews = np.array([load[crew].mean() if crew else 0.0 for crew in crews])
        yield _Demand(own.machine, clock_time, of_crews)


def _demands(evaluator: Evaluator) -> Iterator[_Demand]:
    shop, own = evaluator.shop, evaluator.shop.operations
    shares = _shares(shop)
    held = own.duration * shares / evaluator.open_share[own.machine]
    is_limited = np.array([not machine.is_unlimited for machine in shop.rules_of_machines])
    time = held * is_limited[own.machine]
    yield _Demand(own.machine, time, np.bincount(own.machine, time).astype(float))
    if shop.people:
        yield from _on_crews(shop, shares)
    if shop.tools:
        tool, copies = own.all_rules.tool, np.array([tool.copies for tool in shop.tools])
        time = np.where(tool >= 0, held / copies[tool], 0)
        yield _Demand(tool.clip(0), time, np.bincount(tool.clip(0), time).astype(float))


def bottleneck_work(evaluator: Evaluator) -> Floats:
    """[operation], with a mean of 1 unless no operation takes any time."""
    own, demands = evaluator.shop.operations, list(_demands(evaluator))
    busiest = max(float(demand.load.max()) for demand in demands) or 1.0
    priced = sum(
        time * (load[resource] / busiest) ** _SHARPNESS for resource, time, load in demands
    )
    work = np.bincount(own.owner, priced, len(own))
    return work / (float(work.mean()) or 1.0)
