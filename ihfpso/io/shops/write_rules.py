"""The columns and sheets for a shop's people, tools, loads, waits and work under way."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ihfpso.io.shops.write_hours import days_text
from ihfpso.io.shops.write_routes import RouteRows, step_numbers
from ihfpso.io.tables.writing import Rows
from ihfpso.io.words import NOWHERE
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.ticks import to_exact

Cells = dict[str, list[Any]]


def _used(columns: Cells) -> Cells:
    return {title: own for title, own in columns.items() if any(cell is not None for cell in own)}


def _numbers(values: Ints, decimals: int) -> list[Any]:
    exact = to_exact(values.tolist(), decimals)
    return [None if is_blank else own for own, is_blank in zip(exact, values == UNSET, strict=True)]


def _names(numbers: Ints, names: Sequence[str]) -> list[Any]:
    return [None if number == UNSET else names[number] for number in numbers.tolist()]


def step_rule_columns(shop: Instance, routes: RouteRows, wait_title: str) -> Cells:
    if (rules := shop.operations.rules) is None:
        return {}
    return _used(
        {
            "tool": _names(routes.times(rules.tool, UNSET), [tool.name for tool in shop.tools]),
            "recipe": _names(routes.times(rules.recipe, UNSET), shop.recipes),
            wait_title: _numbers(routes.times(rules.max_wait, UNSET), shop.decimals),
        }
    )


def order_rule_columns(shop: Instance) -> Cells:
    """A job's quantity is only how much of a load it fills, as its times are for the whole job."""
    if not shop.has_whole_shop_rules:
        return {}
    own, size = shop.operations, np.full(len(shop.jobs), UNSET)
    np.maximum.at(size, own.job[own.owner], own.all_rules.size)
    if (size != UNSET).any():
        size[size == UNSET] = 10**shop.size_decimals
    current, machine = np.full((2, len(shop.jobs)), UNSET)
    under_way = np.flatnonzero(shop.is_under_way)
    current[own.job[under_way]] = under_way
    machine[own.job[under_way]] = own.machine[own.first_choice[under_way]]
    return _used(
        {
            "quantity": _numbers(size, shop.size_decimals),
            "current step": _names(current, step_numbers(shop)),
            "on machine": _names(machine, shop.machines),
        }
    )


def machine_rule_columns(shop: Instance) -> Cells:
    rules = shop.rules_of_machines
    return _used(
        {
            "count": ["unlimited" if own.is_unlimited else None for own in rules],
            "load": _numbers(np.array([own.load or UNSET for own in rules]), shop.size_decimals),
            "blocking": ["yes" if own.is_blocking else None for own in rules],
            "begins on": [days_text(own.begins_on) or None for own in rules],
        }
    )


def resource_sheets(shop: Instance) -> dict[str, Rows]:
    joint = " | " if any("," in name for name in shop.machines) else ", "
    people: Rows = [("person", "task", "machine")]
    for person in shop.people:
        for task, machines in (("setup", person.sets_up), ("operate", person.operates)):
            if machines:
                people.append((person.name, task, joint.join(shop.machines[at] for at in machines)))
        if not person.sets_up and not person.operates:
            people.append((person.name, "operate", NOWHERE))
    tools: Rows = [("tool", "count"), *((tool.name, tool.copies) for tool in shop.tools)]
    return {"People": people, "Tools": tools}
