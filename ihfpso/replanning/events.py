"""What a planner learns during the week, as changes to the shop. Their file stays as it is."""

import datetime as dt
import statistics
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import Moments, in_ticks, moment_from
from ihfpso.shop.hours import DAY, Downtime, Hours, Shift
from ihfpso.shop.instance import NO_DUE, Instance
from ihfpso.shop.reshape import with_job_like
from ihfpso.shop.ticks import to_text

SHOP, STAGE, MACHINE, PERSON = "shop", "stage", "machine", "person"


def _number_of(what: str, name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        raise InputError(f"the shop has no {what} named {name!r}")
    return names.index(name)


def _with_hours(
    shop: Instance,
    machines: Collection[int],
    people: Collection[int],
    change: Callable[[Hours], Hours],
) -> Instance:
    if shop.clock is None:
        raise InputError("this shop has no dates: give it a start, and a unit for its times")
    hours = shop.hours or (Hours(),) * len(shop.machines)
    return replace(
        shop,
        hours=tuple(change(own) if at in machines else own for at, own in enumerate(hours)),
        people=tuple(
            own._replace(hours=change(own.hours)) if at in people else own
            for at, own in enumerate(shop.people)
        ),
        read_again=None,
    )


def _within(shop: Instance, scope: str, name: str) -> tuple[list[int], list[int]]:
    """The machines and the people that a name stands for.

    Subcontractors are no part of the shop.
    """
    if scope == PERSON:
        return [], [_number_of(PERSON, name, tuple(person.name for person in shop.people))]
    if scope == MACHINE:
        return [_number_of(MACHINE, name, shop.machines)], []
    if scope == STAGE:
        return np.flatnonzero(
            shop.machine_stage == _number_of(STAGE, name, shop.stages)
        ).tolist(), []
    if scope != SHOP:
        raise InputError(f"an event is for the shop, a stage, a machine or a person, not {scope!r}")
    return np.flatnonzero(~shop.is_unlimited).tolist(), list(range(len(shop.people)))


def _period(begins: str, ends: str) -> tuple[dt.datetime, dt.datetime]:
    try:
        first, last = (
            dt.datetime.fromisoformat(own).replace(tzinfo=None) for own in (begins, ends)
        )
    except ValueError:
        raise InputError("give both when it begins and when it ends") from None
    if last <= first:
        raise InputError("it has to end after it begins")
    return first, last


@dataclass(frozen=True)
class Stoppage:
    """A breakdown or an absence. Dates are local, as ISO text."""

    scope: str
    name: str
    begins: str
    ends: str

    def applied_to(self, shop: Instance) -> Instance:
        stop = Downtime(*_period(self.begins, self.ends))
        machines, people = _within(shop, self.scope, self.name)
        return _with_hours(
            shop, machines, people, lambda own: own._replace(downtime=(*own.downtime, stop))
        )


@dataclass(frozen=True)
class Overtime:
    """For machines, it holds for their people too."""

    scope: str
    name: str
    begins: str
    ends: str

    def applied_to(self, shop: Instance) -> Instance:
        begins, ends = _period(self.begins, self.ends)
        midnight = dt.datetime.combine(begins.date(), dt.time())
        shift = Shift(
            begins.date(), *(int((own - midnight).total_seconds()) for own in (begins, ends))
        )
        if shift.ends - shift.begins > DAY:
            raise InputError("overtime may last up to 24 hours: enter each day on its own")
        machines, people = _within(shop, self.scope, self.name)
        for at, person in enumerate(shop.people):
            if set(machines) & {*person.sets_up, *person.operates}:
                people.append(at)

        def longer(own: Hours) -> Hours:
            return own._replace(shifts=(*own.shifts, shift)) if own.is_weekly else own

        return _with_hours(shop, machines, people, longer)


def usual_weight(shop: Instance) -> str:
    """That of a new order which is given none. A weight of 1 may be the shop's lowest priority."""
    weights = [1] if shop.weight is None else shop.weight.tolist()
    return to_text(statistics.median_high(weights), shop.weight_decimals)


@dataclass(frozen=True)
class NewOrder:
    """`like` is its product where the shop has routings by product, and else an order to copy."""

    name: str
    like: str
    quantity: str = ""
    due: str = ""
    weight: str = ""

    def as_a_row(self, shop: Instance) -> dict[str, str]:
        """For the table of orders, by role. Its family is that of its product's other orders."""
        weight = self.weight or ("" if shop.weight is None else usual_weight(shop))
        cells = {"job": self.name, "product": self.like, "due": self.due, "weight": weight}
        if shop.quantities:
            cells["quantity"] = self.quantity
        if shop.family is not None and self.like in shop.products:
            cells["family"] = shop.families[shop.family[shop.products.index(self.like)]]
        return cells

    def applied_to(self, shop: Instance) -> Instance:
        model, due = _number_of("order", self.like, shop.jobs), NO_DUE
        if shop.is_under_way[shop.route_of(model)].any() or not shop.has_work[model]:
            raise InputError(
                f"order {self.like!r} has begun, so its times are not those of a new one"
            )
        if self.due:
            begins = moment_from("the due date", self.due, shop)
            due = in_ticks(
                Moments(shop, ReadOptions()).end_of_day(self.due, begins) or begins, shop
            )
        try:
            weight = Fraction(Decimal(self.weight or usual_weight(shop))) * 10**shop.weight_decimals
        except (ArithmeticError, ValueError):
            weight = Fraction(-1)
        if weight < 0 or weight.denominator > 1:
            raise InputError(f"the weight {self.weight!r} is not a number like the other orders'")
        return with_job_like(shop, model, self.name, due, int(weight))
