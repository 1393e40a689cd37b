"""Writing our own JSON format: by hand, since the json module would round exact decimals."""

import json
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from ihfpso.io.shops.json_reading import FORMAT
from ihfpso.io.shops.json_step_rules import RULES_OF_LOADS, STEP_RULES
from ihfpso.io.shops.write_hours import Affected, days_text, downtime_rows, exact_date, shift_rows
from ihfpso.io.shops.write_sheets import family_names, parts_by_job
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.hours import date_text, exact_text
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.parts import PARTS, parts_of
from ihfpso.shop.ticks import to_text

Keys = dict[str, str]  # the values are JSON already
MomentText = Callable[[int], str]
_ENCODER = json.JSONEncoder(ensure_ascii=False)


def shop_json(shop: Instance) -> str:
    families, after = family_names(shop), parts_by_job(shop)
    has_routes = _needs_routes(shop)
    moment = cache(partial(_moment, shop))  # many jobs share their dates
    jobs = (
        _job(shop, job, families, after[job], has_routes, moment) for job in range(len(shop.jobs))
    )
    keys = {
        "format": _quoted(FORMAT),
        "format_version": str(_version_for(shop)),
        "name": _quoted(shop.name),
        "unit": _quoted(shop.unit),
        **_settings(shop),
        "stages": _block(_stage(shop, stage) for stage in range(len(shop.stages))),
        **_resources(shop),
        **_hours(shop),
        "jobs": _block(map(_object, jobs)),
    }
    if shop.early_setups:
        keys["setups"] = _quoted("early")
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


def _quoted(value: Any) -> str:
    return _ENCODER.encode(value)


def _object(keys: Keys) -> str:
    return "{" + ", ".join(f'"{key}": {text}' for key, text in keys.items()) + "}"


def _block(lines: Iterable[str]) -> str:
    return "[\n  " + ",\n  ".join(lines) + "\n ]"


def _row(ticks: Ints, decimals: int) -> str:
    if not decimals:
        return str(ticks.tolist()).replace("-1", "null")
    return f"[{', '.join('null' if t < 0 else to_text(t, decimals) for t in ticks.tolist())}]"


def _moment(shop: Instance, ticks: int) -> str:
    """A date where that is exact. A 0 stays 0, so that it moves with the start."""
    date = exact_date(shop, ticks) if ticks else None
    return to_text(ticks, shop.decimals) if date is None else _quoted(date_text(date))


def _settings(shop: Instance) -> Keys:
    keys = {}
    if shop.clock is not None:
        keys["start"] = _quoted(exact_text(shop.clock.start, shop.clock.timezone))
        if shop.clock.timezone:
            keys["timezone"] = _quoted(shop.clock.timezone)
    if shop.objective != "makespan":
        keys["objective"] = _quoted(shop.objective)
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
        people.append(_quoted({"name": person.name, **named}))
    tools = [_quoted({"name": tool.name, "count": int(tool.copies)}) for tool in shop.tools]
    keys = {key: _block(rows) for key, rows in (("people", people), ("tools", tools)) if rows}
    # The hash tells recipes by their places, and counts sizes as finely as the shop did.
    if shop.recipes:
        keys["recipes"] = _quoted(shop.recipes)
    if shop.size_decimals:
        keys["size_decimals"] = str(shop.size_decimals)
    return keys


def _parts(
    shop: Instance, axis: str, index: int, moment: MomentText, has_routes: bool = False
) -> Keys:
    own = {
        part.json_key: times[index]
        for part, times in parts_of(shop)
        if part.axes[0] == axis and (not has_routes or len(part.axes) == 1)
    }
    return {
        key: _row(times, shop.decimals) if times.ndim else moment(int(times))
        for key, times in own.items()
    }


def _stage(shop: Instance, stage: int) -> str:
    own = range(len(shop.machines))[shop.machines_of(stage)]
    machines = ", ".join(_object(_machine(shop, machine)) for machine in own)
    return _object({"name": _quoted(shop.stages[stage]), "machines": f"[{machines}]"})


def _machine(shop: Instance, machine: int) -> Keys:
    keys = {
        "name": _quoted(shop.machines[machine]),
        **_parts(shop, "machine", machine, partial(_moment, shop)),
    }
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
        keys["begins_on"] = _quoted(days_text(rules.begins_on))
    return keys


def _rule_text(shop: Instance, key: str, value: int) -> str:
    if value == UNSET:
        return "null"
    if key in ("tool", "recipe"):
        return _quoted(shop.tools[value].name if key == "tool" else shop.recipes[value])
    return to_text(value, shop.size_decimals if key == "size" else shop.decimals)


def _step_rules(shop: Instance, operation: int) -> Keys:
    """Each is said once, if it is the same on all the machines for which it can hold."""
    own, keys = shop.operations, {}
    choices = slice(own.first_choice[operation], own.first_choice[operation + 1])
    machines = own.machine[choices].tolist()
    loading = [at for at in machines if shop.rules_of_machines[at].load]
    for key in STEP_RULES:
        values = zip(machines, getattr(own.all_rules, key)[choices].tolist(), strict=True)
        # A size that is left out would be read as one piece.
        said = {at: to for at, to in values if to != UNSET or (key == "size" and at in loading)}
        if not said:
            continue
        texts = {at: _rule_text(shop, key, value) for at, value in said.items()}
        is_everywhere = list(said) == (loading if key in RULES_OF_LOADS else machines)
        if is_everywhere and len(set(texts.values())) == 1:
            keys[key] = texts.popitem()[1]
        elif texts:
            pairs = (f"{_quoted(shop.machines[at])}: {text}" for at, text in texts.items())
            keys[key] = "{" + ", ".join(pairs) + "}"
    return keys


def _step(shop: Instance, operation: int) -> str:
    own, choices = shop.operations, shop.operations.choices_of(operation)
    keys = {} if own.step is None else {"step": _quoted(own.step_name(operation))}
    keys["stage"] = _quoted(shop.stages[own.stage[operation]])
    extras = {part.json_key: getattr(own, part.name) for part in PARTS if len(part.axes) == 2}
    listed = slice(choices.start, choices.stop)
    machines = [_quoted(shop.machines[at]) for at in own.machine[listed].tolist()]
    for key, times in {"times": own.processing, **extras}.items():
        if times is None:
            continue
        pairs = [
            f"{machine}: {to_text(time, shop.decimals)}"
            for machine, time in zip(machines, times[listed].tolist(), strict=True)
            if time or key == "times"
        ]
        if pairs:
            keys[key] = "{" + ", ".join(pairs) + "}"
    return _object(keys if own.rules is None else keys | _step_rules(shop, operation))


def _job(
    shop: Instance,
    job: int,
    families: list[str],
    after: list[str],
    has_routes: bool,
    moment: MomentText,
) -> Keys:
    keys = {"name": _quoted(shop.jobs[job])}
    if not has_routes:
        keys["times"] = _row(shop.by_stage.processing[job], shop.decimals)
    else:
        keys["route"] = "[" + ",".join(f"\n   {_step(shop, at)}" for at in shop.route_of(job)) + "]"
    if after:
        keys["after"] = _quoted(after)
    if shop.under_way is not None and shop.under_way[job]:
        keys["under_way"] = "true"
    keys |= _parts(shop, "job", job, moment, has_routes)
    if shop.due is not None and shop.due[job] != NO_DUE:
        keys["due"] = moment(int(shop.due[job]))
    if shop.weight is not None:
        keys["weight"] = to_text(shop.weight[job], shop.weight_decimals)
    if shop.family is not None:
        keys["family"] = _quoted(families[shop.family[job]])
    if shop.details:
        keys["details"] = _quoted({title: texts[job] for title, texts in shop.details.items()})
    return keys


def _hours(shop: Instance) -> Keys:
    def row(scope: Affected, cells: dict[str, str]) -> str:
        return _quoted({key: name for key, name in scope._asdict().items() if name} | cells)

    shifts = [
        row(shift.scope, {"days": str(shift.days), "from": shift.begins, "to": shift.ends})
        for shift in shift_rows(shop)
    ]
    zone = shop.clock.timezone if shop.clock else ""
    downtime = [
        row(scope, {"from": exact_text(stop.begins, zone), "to": exact_text(stop.ends, zone)})
        for scope, stop in downtime_rows(shop)
    ]
    return {key: _block(rows) for key, rows in (("shifts", shifts), ("downtime", downtime)) if rows}


def _changeovers(shop: Instance) -> Keys:
    if shop.changeover is None or shop.changeover_of is None:
        return {}
    tables = []
    for at, table in enumerate(shop.changeover):
        users = [shop.machines[machine] for machine in np.flatnonzero(shop.changeover_of == at)]
        *between, first = (_row(times, shop.decimals) for times in table)
        tables.append(
            _object({"machines": _quoted(users), "first": first, "between": _block(between)})
        )
    families = {} if shop.family is None else {"families": _quoted(family_names(shop))}
    return {**families, "changeovers": _block(tables)}
