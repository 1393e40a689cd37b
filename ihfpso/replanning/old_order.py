"""Keeping to the old plan's machines and order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ihfpso.kernels.general.changes import OldPlaces
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import in_route_order, machine_predecessors
from ihfpso.kernels.general.whole.plans import settled, without_delays
from ihfpso.kernels.plans import INFEASIBLE, OPERATOR, SETTER, Plan, Solution
from ihfpso.replanning.mending import mended
from ihfpso.replanning.towards_pins import towards_pins
from ihfpso.replanning.whole.old_order import OldDetails
from ihfpso.shop.bookings import Booking, Numbers
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.schedule import Fact


class OldTimes(NamedTuple):
    """Where the old plan had each of a shop's operations."""

    machine: Ints  # NONE where it had no place, and one beyond the last where its machine is gone
    begin: Ints
    end: Ints

    @property
    def in_turn(self) -> Ints:
        """The operations in an order that the old machines kept to."""
        return np.lexsort((self.end, self.begin))


def old_times(shop: Instance, old: Sequence[Booking]) -> OldTimes:
    number, count = Numbers(shop), len(shop.operations)
    times = OldTimes(np.full(count, NONE), np.zeros(count, np.int64), np.zeros(count, np.int64))
    for booking in old:
        if (operation := number.operation.get(booking.key)) is not None:
            times.machine[operation] = number.machine.get(booking.machine, len(shop.machines))
            times.begin[operation], times.end[operation] = booking.span
    return times


def with_any_people(plan: Plan) -> Plan:
    assert plan.details is not None
    details = plan.details.copy()
    details[[SETTER, OPERATOR]] = NONE
    return plan._replace(details=details)


def carrying_on(evaluator: Evaluator, old: Sequence[Booking]) -> Plan:
    """New jobs come last. What has lost its machine keeps its turn on the least loaded other."""
    shop, tables, goal = evaluator.shop, evaluator.tables, evaluator.goal
    (machine, begin, end), job = old_times(shop, old), shop.operations.job
    # Ends rise along every route and on every machine, even where setups run early.
    in_turn = np.lexsort((job, goal.due[job], goal.release[job], begin, end, machine == NONE))
    is_kept, is_new = evaluator.can_do(machine), machine == NONE
    choice = shop.operations.choice_of(np.flatnonzero(is_kept), machine[is_kept])
    load = tables.machines["available"].astype(float)
    np.add.at(load, machine[is_kept], shop.operations.duration[choice] // shop.grain)
    for operation in in_turn[~is_kept[in_turn]]:
        own = tables.operations[operation]
        options = tables.choices[own["first_choice"] : own["beyond_choices"]]
        chosen = options[(load[options["machine"]] + options["duration"]).argmin()]
        machine[operation] = chosen["machine"]
        load[chosen["machine"]] += chosen["duration"]
    if evaluator.is_whole_shop:
        plan = OldDetails(shop, old, machine, is_kept).plan(
            evaluator.simple_tables, is_new, in_turn
        )
        # Where it costs nothing, the old times and people are kept too. Work that has slid into
        # another shift would otherwise wait a day for its person.
        forms = (plan, without_delays(plan), with_any_people(without_delays(plan)))
        return min(
            (settled(tables, each).plan for each in forms),
            key=lambda each: evaluator.solution(each).cost,
        )
    return Plan(in_route_order(tables, in_turn), machine.astype(np.int32))


def as_things_stand(remainder: Remainder, old: Sequence[Booking]) -> Sequence[Booking]:
    """The old plan, in which only the machines that are set up count as facts, and as they are."""
    if not remainder.whole.has_whole_shop_rules:
        return old
    bookings = {each.key: each._replace(fact=Fact.NONE) for each in old}
    return list((bookings | {each.key: each for each in remainder.unstarted}).values())


def nearest_to(evaluator: Evaluator, old: Sequence[Booking]) -> Solution:
    """Carrying on, changed as far as the pins and the waits call for. It may still miss some."""
    found = evaluator.solution(carrying_on(evaluator, old))
    if found.cost < INFEASIBLE or (evaluator.shop.begins is None and not evaluator.is_whole_shop):
        return found
    for moved in towards_pins(evaluator.shop, old, evaluator.goal.unit * evaluator.shop.grain):
        if (nearest := evaluator.solution(carrying_on(evaluator, moved))).cost < INFEASIBLE:
            return nearest
    return mended(evaluator, found)


def old_places(shop: Instance, old: Sequence[Booking], cap: int) -> OldPlaces:
    times = old_times(shop, old)
    before = machine_predecessors(times.in_turn, times.machine)
    before = np.where(before == NONE, len(before) + times.machine, before)
    machine, end = times.machine.astype(np.int32), times.end // shop.grain
    return OldPlaces(machine, before.astype(np.int32), end, cap=cap)
