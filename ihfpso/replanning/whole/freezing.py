"""Which operations of a whole shop can be frozen, so that all others can come after them."""

import numpy as np

from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.general.whole.plans import settled
from ihfpso.kernels.general.whole.tables import tables_for
from ihfpso.kernels.plans import BEGIN_NOT_BEFORE, END_NOT_BEFORE, JOINS, OPERATOR, SETTER, Plan
from ihfpso.replanning.whole.old_order import tools_on
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import UNPINNED, Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.stage_tables import Flags


def has_fixed_begin(shop: Instance) -> Flags:
    """[operation]: whether it is under way, set up or pinned."""
    return shop.is_under_way | (False if shop.begins is None else shop.begins != UNPINNED)


def freezable(shop: Instance, plan: Plan, wanted: Flags, is_far: Flags) -> Flags:
    """[operation]: those of the `wanted` that can be frozen.

    A load is frozen whole or not at all, and only with its earlier steps. Nothing is frozen on a
    machine that an unfrozen operation holds or leaves blocked, nor with a tool that one holds, nor
    with a person who has to do one first. `is_far` marks what was to begin after the freeze.
    """
    assert plan.details is not None
    own, rules, is_frozen = shop.operations, shop.rules_of_machines, wanted.copy()
    tool = tools_on(shop, plan.machine)
    loads = np.split(plan.sequence, np.flatnonzero(plan.details[JOINS, plan.sequence] == 0)[1:])
    has_begun, earlier = has_fixed_begin(shop), shop.earlier_steps
    while True:  # whatever thaws may thaw others, earlier in the list too
        count = is_frozen.sum()
        waiting = own.job[own.is_first & ~is_frozen]
        held_machines = set() if earlier is None else set(earlier.blocked_machine[waiting].tolist())
        held_tools = set(tool[has_begun & ~is_frozen].tolist()) - {UNSET}
        busy_people: set[int] = set()
        for load in loads:
            people = set(plan.details[[SETTER, OPERATOR], load[0]].tolist()) - {NONE}
            machine = int(plan.machine[load[0]])
            needed = [*load, *(other for at in load for other in shop.predecessors(at))]
            is_frozen[load] = (
                is_frozen[needed].all()
                and machine not in held_machines
                and held_tools.isdisjoint(tool[load].tolist())
                and busy_people.isdisjoint(people)
            )
            if is_frozen[load[0]]:
                next_steps = load[~own.is_last[load]] + 1
                if rules[machine].is_blocking and not is_frozen[next_steps].all():
                    held_machines.add(machine)
                continue
            if (wanted[load] | is_far[load]).any():
                busy_people |= people
            if has_begun[load].any() and not rules[machine].is_unlimited:
                held_machines.add(machine)
        if is_frozen.sum() == count:
            return is_frozen


def feasible_schedule(shop: Instance, plan: Plan, not_before: Ints) -> Schedule | None:
    """The plan's schedule with nothing sooner than `not_before`, or as early as it can be if that
    breaks a rule. None if both do."""
    assert plan.details is not None
    tables = tables_for(shop, grain=1)
    for earliest in (np.where(has_fixed_begin(shop), 0, not_before), np.zeros_like(not_before)):
        details = plan.details.copy()
        details[[BEGIN_NOT_BEFORE, END_NOT_BEFORE]] *= shop.grain
        details[BEGIN_NOT_BEFORE] = np.maximum(details[BEGIN_NOT_BEFORE], earliest)
        if not settled(tables, plan._replace(details=details)).missed:
            return schedule_of(shop, plan, earliest)
    return None
