"""Writing our own JSON format."""

from functools import cache, partial

import numpy as np

from ihfpso.io.shops.json_reading import FORMAT
from ihfpso.io.shops.json_route_writing import RouteWriter
from ihfpso.io.shops.json_text import Keys, block_of, object_of, quoted
from ihfpso.io.shops.write_hours import Affected, days_text, downtime_rows, exact_date, shift_rows
from ihfpso.io.shops.write_sheets import family_names, parts_by_job
from ihfpso.shop.hours import date_text, exact_text
from ihfpso.shop.instance import NO_DUE, Instance
from ihfpso.shop.parts import parts_of
from ihfpso.shop.ticks import to_text


def shop_json(shop: Instance) -> str:
    keys = {
        "format": quoted(FORMAT),
        "format_version": str(_version_for(shop)),
        "name": quoted(shop.name),
        "unit": quoted(shop.unit),
        **_settings(shop),
        "stages": block_of(_stage(shop, stage) for stage in range(len(shop.stages))),
        **_resources(shop),
        **_hours(shop),
        "jobs": block_of(map(object_of, _jobs(shop))),
    }
    if shop.early_setups:
        keys["setups"] = quoted("early")
    keys |= _changeovers(shop)
    return "{\n" + ",\n".join(f' "{key}": {value}' for key, value in keys.items()) + "\n}\n"


def _needs_routes(shop: Instance) -> bool:
    """A list of times by machine has no place for a step's rules, and skips one of no length."""
    own = shop.operations
    return not shop.is_flow_shop or shop.has_whole_shop_rules or not own.most(own.duration).all()


def _version_for(shop: Instance) -> int:
    """The oldest that holds the shop, so that older releases read all that they can."""
    if _needs_routes(shop) or shop.after is not None or shop.details or _resources(shop):
        return 3
    since_2 = (shop.operations.lag, shop.due, shop.weight, shop.family, shop.clock)
    return 1 if shop.objective == "makespan" and all(part is None for part in since_2) else 2


def _row(ticks: list[int], decimals: int) -> str:
    if not decimals:
        return str(ticks).replace("-1", "null")
    return f"[{', '.join('null' if t < 0 else to_text(t, decimals) for t in ticks)}]"


def _moment(shop: Instance, ticks: int) -> str:
    """A date where that is exact. A 0 stays 0, so that it moves with the start."""
    date = exact_date(shop, ticks) if ticks else None
    return to_text(ticks, shop.decimals) if date is None else quoted(date_text(date))


def _settings(shop: Instance) -> Keys:
    keys = {}
    if shop.clock is not None:
        keys["start"] = quoted(exact_text(shop.clock.start, shop.clock.timezone))
        if shop.clock.timezone:
            keys["timezone"] = quoted(shop.clock.timezone)
    if shop.objective != "makespan":
        keys["objective"] = quoted(shop.objective)
    # The hash counts in ticks, which may be finer than any time that is left in the shop.
    if shop.decimals and _version_for(shop) > 1:
        keys["decimals"] = str(shop.decimals)
    if shop.weight is not None and shop.weight_decimals and not (shop.weight % 10).any():
        keys["weight_decimals"] = str(shop.weight_decimals)
    return keys


def _resources(shop: Instance) -> Keys:
    people = []
    for person in shop.people:
        tasks = {"sets_up": person.sets_up, "operates": person.operates}
        named = {task: [shop.machines[at] for at in own] for task, own in tasks.items() if own}
        people.append(quoted({"name": person.name, **named}))
    tools = [quoted({"name": tool.name, "count": int(tool.copies)}) for tool in shop.tools]
    keys = {key: block_of(rows) for key, rows in (("people", people), ("tools", tools)) if rows}
    # The hash tells recipes by their places, and counts sizes as finely as the shop did.
    if shop.recipes:
        keys["recipes"] = quoted(shop.recipes)
    if shop.size_decimals:
        keys["size_decimals"] = str(shop.size_decimals)
    return keys


def _stage(shop: Instance, stage: int) -> str:
    own = range(len(shop.machines))[shop.machines_of(stage)]
    machines = ", ".join(object_of(_machine(shop, machine)) for machine in own)
    return object_of({"name": quoted(shop.stages[stage]), "machines": f"[{machines}]"})


def _machine(shop: Instance, machine: int) -> Keys:
    keys = {"name": quoted(shop.machines[machine])}
    for part, times in parts_of(shop):
        if part.axes == ("machine",):
            keys[part.json_key] = _moment(shop, int(times[machine]))
    if shop.hours is not None and not shop.hours[machine].pause:
        keys["pause"] = "false"
    rules = shop.rules_of_machines[machine]
    if rules.load:
        keys["load"] = to_text(rules.load, shop.size_decimals)
    if rules.is_unlimited:
        keys["unlimited"] = "true"
    if rules.is_blocking:
        keys["blocking"] = "true"
    if rules.begins_on:
        keys["begins_on"] = quoted(days_text(rules.begins_on))
    return keys


def _jobs(shop: Instance) -> list[Keys]:
    """They are made key by key, so that nothing about the shop is looked up for each job."""
    jobs, moment = range(len(shop.jobs)), cache(partial(_moment, shop))  # many share their dates
    has_routes = _needs_routes(shop)
    columns = {"name": list(map(quoted, shop.jobs))}  # an empty text leaves the key out
    if has_routes:
        columns["route"] = list(map(RouteWriter(shop).route, jobs))
    else:
        columns["times"] = [_row(own, shop.decimals) for own in shop.by_stage.processing.tolist()]
    columns["after"] = [quoted(parts) if parts else "" for parts in parts_by_job(shop)]
    if shop.under_way is not None:
        columns["under_way"] = ["true" if is_on else "" for is_on in shop.under_way.tolist()]
    for part, times in parts_of(shop):
        if part.axes == ("job",):
            columns[part.json_key] = list(map(moment, times.tolist()))
        elif part.axes == ("job", "machine") and not has_routes:
            columns[part.json_key] = [_row(own, shop.decimals) for own in times.tolist()]
    if shop.due is not None:
        columns["due"] = ["" if due == NO_DUE else moment(due) for due in shop.due.tolist()]
    if shop.weight is not None:
        columns["weight"] = [to_text(own, shop.weight_decimals) for own in shop.weight.tolist()]
    if shop.family is not None:
        families = list(map(quoted, family_names(shop)))
        columns["family"] = [families[family] for family in shop.family.tolist()]
    if shop.details:
        details = shop.details.items()
        columns["details"] = [quoted({title: own[job] for title, own in details}) for job in jobs]
    return [{key: texts[job] for key, texts in columns.items() if texts[job]} for job in jobs]


def _hours(shop: Instance) -> Keys:
    def row(scope: Affected, cells: dict[str, str]) -> str:
        return quoted({key: name for key, name in scope._asdict().items() if name} | cells)

    shifts = [
        row(shift.scope, {"days": str(shift.days), "from": shift.begins, "to": shift.ends})
        for shift in shift_rows(shop)
    ]
    zone = shop.clock.timezone if shop.clock else ""
    downtime = [
        row(scope, {"from": exact_text(stop.begins, zone), "to": exact_text(stop.ends, zone)})
        for scope, stop in downtime_rows(shop)
    ]
    return {
        key: block_of(rows) for key, rows in (("shifts", shifts), ("downtime", downtime)) if rows
    }


def _changeovers(shop: Instance) -> Keys:
    if shop.changeover is None or shop.changeover_of is None:
        return {}
    tables = []
    for at, table in enumerate(shop.changeover):
        users = [shop.machines[machine] for machine in np.flatnonzero(shop.changeover_of == at)]
        *between, first = (_row(times, shop.decimals) for times in table.tolist())
        tables.append(
            object_of({"machines": quoted(users), "first": first, "between": block_of(between)})
        )
    families = {} if shop.family is None else {"families": quoted(family_names(shop))}
    return {**families, "changeovers": block_of(tables)}
