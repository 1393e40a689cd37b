"""Completing a whole shop's plan with its loads, its people, and what is held back."""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.general.tables import Records, ShopTables, Timetable
from ihfpso.kernels.general.whole.settling import (
    AS_PLANNED,
    HOLDING_BACK,
    REPAIRING,
    settle,
    turns_in_time,
)
from ihfpso.kernels.general.whole.tables import timetable_for
from ihfpso.kernels.plans import (
    BEGIN_NOT_BEFORE,
    END_NOT_BEFORE,
    JOINS,
    OPERATOR,
    SETTER,
    Indices,
    Plan,
)
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.stage_tables import Flags

FIELDS = {
    JOINS: "joins",
    SETTER: "setter",
    OPERATOR: "operator",
    BEGIN_NOT_BEFORE: "begin_not_before",
    END_NOT_BEFORE: "end_not_before",
}


class Timed(NamedTuple):
    plan: Plan
    times: Timetable
    missed: int  # the time by which it misses pins and breaks rules


def blank_details(operations: int, joins: Flags | None = None) -> Ints:
    """No people are named, and nothing is held back."""
    details = np.zeros((len(FIELDS), operations), np.int64)
    details[[SETTER, OPERATOR]] = NONE
    details[JOINS] = False if joins is None else joins
    return details


def _choices_on(shop: ShopTables, machine: Indices) -> Ints:
    """[operation]: its choice of that machine; or its first, if that machine cannot do it."""
    own = shop.operations
    owner = np.repeat(np.arange(len(own)), own["beyond_choices"] - own["first_choice"])
    taken, choice = (
        np.flatnonzero(shop.choices["machine"] == machine[owner]),
        own["first_choice"].copy(),
    )
    choice[owner[taken]] = taken
    return choice


def _timed(shop: ShopTables, plan: Plan, freedom: int) -> Timed:
    times, count = timetable_for(shop), len(plan.sequence)
    own: Records = times.placements[:count]
    details = blank_details(count) if plan.details is None else plan.details
    for row, field in FIELDS.items():
        own[field] = details[row]
    own["choice"] = _choices_on(shop, plan.machine)
    own["keeps_people"] = (details[SETTER] != NONE) | (details[OPERATOR] != NONE)
    sequence = plan.sequence.copy()
    missed = settle(shop, times, sequence, freedom)
    return Timed(placed_plan(times, sequence), times, missed)


def placed_plan(times: Timetable, sequence: Indices) -> Plan:
    """The plan of a timetable in which this whole list is placed."""
    own = times.placements[: len(sequence)]
    details = np.array([own[field] for field in FIELDS.values()], np.int64)
    details[JOINS] = own["leader"] != np.arange(len(sequence))
    return Plan(sequence, own["machine"].copy(), details)


def as_planned(shop: ShopTables, plan: Plan) -> Timed:
    """Nothing is held back but what the plan says."""
    return _timed(shop, plan, AS_PLANNED)


def settled(shop: ShopTables, plan: Plan) -> Timed:
    """In the plan's own order, with operations held back further where a rule calls for it."""
    return _timed(shop, plan, HOLDING_BACK)


def without_delays(plan: Plan) -> Plan:
    if plan.details is None:
        return plan
    details = plan.details.copy()
    details[[BEGIN_NOT_BEFORE, END_NOT_BEFORE]] = 0
    return plan._replace(details=details)


def repaired(shop: ShopTables, plan: Plan) -> Timed:
    """With work under way first, and with as much reordered as it takes to keep the waits."""
    # Those that are under way in one load have to stand side by side.
    machine = plan.machine[plan.sequence]
    turn = np.where(shop.machines["load"][machine] > 0, machine, NONE)
    turn[~shop.operations["is_under_way"][plan.sequence]] = len(shop.machines)
    sequence = plan.sequence[turn.argsort(kind="stable")]
    return _timed(shop, plan._replace(sequence=sequence), REPAIRING)


def in_order_of_time(shop: ShopTables, plan: Plan) -> Plan:
    """The same plan, listed as nearly by its times as the orders of work allow."""
    turn = np.empty(len(plan.sequence), np.int64)
    turns_in_time(shop, as_planned(shop, plan).times, plan.sequence.copy(), turn)
    return plan._replace(sequence=plan.sequence[turn.argsort(kind="stable")])
