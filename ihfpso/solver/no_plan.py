"""What a run says of a shop for which there is no plan, or none was found."""

from dataclasses import replace

import numpy as np

from ihfpso.errors import InputError
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.general.whole.plans import without_delays
from ihfpso.kernels.plans import Plan, Solution
from ihfpso.kernels.quick import first_solution
from ihfpso.shop.bookings import keys_of
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.horizon import passes_the_limit
from ihfpso.shop.instance import UNPINNED, Instance, Ints
from ihfpso.shop.schedule import Schedule


class NoPlanError(InputError):
    """It is proven, so there is no use in searching on."""


def _pinned_loads(shop: Instance, plan: Plan) -> list[Ints]:
    """The groups of operations that are pinned to one time on one machine that takes a load."""
    if shop.begins is None or not shop.takes_loads.any():
        return []
    pinned = np.flatnonzero((shop.begins != UNPINNED) & shop.takes_loads[plan.machine])
    places = np.c_[plan.machine, shop.begins][pinned]
    groups = (pinned[(places == place).all(axis=1)] for place in np.unique(places, axis=0))
    return [group for group in groups if len(group) > 1]


def _with_loads_together(shop: Instance, plan: Plan, loads: list[Ints]) -> Plan:
    """Each load is listed where its first operation stands, behind all that it waits for."""
    load_of = {operation: load.tolist() for load in loads for operation in load.tolist()}
    seen, sequence = set[int](), list[int]()
    pending = [(operation, False) for operation in plan.sequence[::-1].tolist()]
    while pending:
        operation, is_ready = pending.pop()
        members = load_of.get(operation, [operation])
        if is_ready:
            sequence += members
        elif operation not in seen:
            seen.update(members)
            pending.append((operation, True))
            pending += [(other, False) for own in members for other in shop.predecessors(own)]
    return plan._replace(sequence=np.array(sequence, np.int32))


def nearest_schedule(shop: Instance, plan: Plan) -> Schedule:
    """The times of a plan that breaks some rule, such that its faults show the cause.

    A search may break up a pinned load to keep a wait, and so leave an overlap that is not to
    blame. If all is well but for the waits around such loads, it is they that are shown broken.
    """
    own, loads = shop.operations, _pinned_loads(shop, plan)
    if loads and own.rules is not None:
        in_a_load = np.isin(own.job, own.job[np.concatenate(loads)])
        waits = np.where(in_a_load[own.owner], UNSET, own.rules.max_wait)
        patient = replace(shop, operations=replace(own, rules=own.rules._replace(max_wait=waits)))
        together = schedule_of(patient, without_delays(_with_loads_together(shop, plan, loads)))
        if not violations(together) and violations(late := replace(together, instance=shop)):
            return late
    return schedule_of(shop, plan)


def no_plan_error(shop: Instance, best: Solution | None) -> NoPlanError:
    """A proof names no job, so the plan that comes nearest has to show where the trouble lies."""
    if not shop.has_whole_shop_rules:
        return NoPlanError("no plan can keep all the pins: change or remove one")
    claim = "no plan can keep all the " + ("rules" if shop.begins is None else "pins and the rules")
    nearest = nearest_schedule(shop, (best or first_solution(shop)).plan)
    if passes_the_limit(nearest):
        limit = min(calendar.limit for calendar in shop.all_calendars)
        stuck = nearest.operation[nearest.onward > limit].min()
        return NoPlanError(f"{claim}: {keys_of(shop)[stuck]} never finds hours that suit it")
    faults = violations(nearest)
    return NoPlanError(f"{claim}. In the nearest, {faults[0]}" if faults else claim)
