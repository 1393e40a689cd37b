"""The sheets that stand beside a shop's times."""

from collections.abc import Sequence
from itertools import chain, count
from typing import Any

import numpy as np

from ihfpso.io.headers import meaning
from ihfpso.io.shops.write_hours import Affected, downtime_rows, exact_date, shift_rows
from ihfpso.io.shops.write_rules import machine_rule_columns, order_rule_columns, resource_sheets
from ihfpso.io.tables.grid import folded
from ihfpso.io.tables.writing import Rows, rows_of
from ihfpso.shop.hours import deadline_of, exact_text
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.ticks import to_exact


def has_sheets(shop: Instance) -> bool:
    """Whether it has anything for the sheets Orders, Machines, Shifts and Downtime."""
    extras = (shop.due, shop.weight, shop.family, shop.clock, shop.after)
    has_routes = shop.has_whole_shop_rules or not shop.is_flow_shop
    return has_routes or bool(shop.details) or any(part is not None for part in extras)


def titled(name: str, shop: Instance) -> str:
    return f"{name} ({shop.unit})" if shop.unit else name


def family_names(shop: Instance) -> list[str]:
    """Names that tell the families apart. One that has no changeovers may stay blank."""
    names: dict[str, str] = {}
    tables = shop.changeover
    for at, own in enumerate(shop.families):
        if not own and tables is not None and (tables[:, at].any() or tables[:, :, at].any()):
            own = "no family"
        numbered = chain([own], (f"{own} ({number})".strip() for number in count(2)))
        name = next(name for name in numbered if folded(name) not in names)
        names[folded(name)] = name
    return list(names.values())


def parts_by_job(shop: Instance) -> list[list[str]]:
    """[job]: the names of those that it comes after."""
    parts: list[list[str]] = [[] for _ in shop.jobs]
    for part, job in [] if shop.after is None else shop.after.tolist():
        parts[job].append(shop.jobs[part])
    return parts


def further_sheets(shop: Instance) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    if has_sheets(shop):
        orders = {"job": list(shop.jobs), **order_columns(shop), **order_rule_columns(shop)}
        # A title that reads as one of ours would make another shop.
        orders |= {
            t: list(own) for t, own in shop.details.items() if meaning(t).role in (None, "remark")
        }
        sheets |= {
            "Orders": rows_of(orders) if len(orders) > 1 else [],
            "Machines": _machines(shop),
        }
        sheets |= {**resource_sheets(shop), "Shifts": _shifts(shop), "Downtime": _downtime(shop)}
    sheets |= {"Changeovers": _changeovers(shop), "Settings": _settings(shop)}
    return {title: rows for title, rows in sheets.items() if len(rows) > 1}


def order_columns(shop: Instance) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    if shop.release is not None:
        columns |= _moments("release", shop.release, shop, blank=0)
    if shop.due is not None:
        columns |= _moments("due", shop.due, shop, blank=NO_DUE)
    if shop.weight is not None:
        columns["weight"] = list(to_exact(shop.weight.tolist(), shop.weight_decimals))
    if shop.family is not None:
        names = family_names(shop)
        columns["family"] = [names[family] for family in shop.family]
    if shop.after is not None:
        joint = " | " if any("," in name for name in shop.jobs) else ", "
        columns["after"] = [joint.join(parts) for parts in parts_by_job(shop)]
    return columns


def _moments(name: str, times: Ints, shop: Instance, blank: int) -> dict[str, list[Any]]:
    """A column of dates if all are exact, and else one of numbers."""
    stated = list(set(times.tolist()) - {blank})
    cells: list[Any] = [exact_date(shop, time) for time in stated]
    if None in cells:
        name, cells = titled(name, shop), list(to_exact(stated, shop.decimals))
    elif name == "due":
        cells = list(map(deadline_of, cells))
    known = dict(zip(stated, cells, strict=True))
    return {name: [known.get(time) for time in times.tolist()]}


def _machines(shop: Instance) -> Rows:
    stages = [shop.stages[stage] for stage in shop.machine_stage]
    columns: dict[str, list[Any]] = {"stage": stages, "machine": list(shop.machines)}
    if shop.available is not None:
        columns |= _moments("available", shop.available, shop, blank=0)
    if shop.hours is not None:
        columns["pause"] = ["yes" if hours.pause else "no" for hours in shop.hours]
    header, *rows = rows_of(columns | machine_rule_columns(shop))
    # A stage that has no machine of its own keeps a row, since the rows give the stages' order.
    blanks = [None] * (len(header) - 1)
    by_stage = (
        rows[shop.machines_of(at)] or [(name, *blanks)] for at, name in enumerate(shop.stages)
    )
    return [header, *chain.from_iterable(by_stage)]


def _scope(names: Sequence[str], shop: Instance) -> Sequence[str]:
    """A stage, a machine and, only in a shop that has any, a person."""
    return names if shop.people else names[:-1]


def _shifts(shop: Instance) -> Rows:
    rows = [(*_scope(row.scope, shop), row.days, row.begins, row.ends) for row in shift_rows(shop)]
    return [(*_scope(Affected._fields, shop), "days", "from", "to"), *rows]


def _downtime(shop: Instance) -> Rows:
    rows = [
        (*_scope(scope, shop), stop.begins, deadline_of(stop.ends))
        for scope, stop in downtime_rows(shop)
    ]
    return [(*_scope(Affected._fields, shop), "from", "to"), *rows]


def _changeovers(shop: Instance) -> Rows:
    if shop.changeover is None or shop.changeover_of is None:
        return []
    owner, names, table_of = "machine", shop.machines, shop.changeover_of
    by_stage = np.full(len(shop.stages), -1)
    by_stage[shop.machine_stage] = table_of
    if has_sheets(shop) and (by_stage[shop.machine_stage] == table_of).all():
        owner, names, table_of = "stage", shop.stages, by_stage
    families = family_names(shop)
    level = " family" if set(map(folded, families)) & set(map(folded, shop.jobs)) else ""
    time_title = titled("time", shop) if has_sheets(shop) else "time"
    rows: Rows = [(owner, f"from{level}", f"to{level}", time_title)]
    kinds = (*(families or shop.jobs), "")
    for at in np.flatnonzero(table_of >= 0):
        table = shop.changeover[table_of[at]]
        times = to_exact(table[table > 0].tolist(), shop.decimals)
        pairs = zip(*np.nonzero(table), times, strict=True)
        rows += [(names[at], kinds[before], kinds[after], time) for before, after, time in pairs]
    return rows


def _settings(shop: Instance) -> Rows:
    rows: Rows = [("name", "value")]
    if shop.clock is not None:
        start = shop.clock.start
        rows += [("start", exact_text(start, shop.clock.timezone) if start.fold else start)]
        rows += [("unit", shop.unit)]
        if shop.clock.timezone:
            rows.append(("timezone", shop.clock.timezone))
    if shop.objective != "makespan":
        rows.append(("objective", shop.objective))
    if shop.early_setups:
        rows.append(("setups", "early"))
    return rows
