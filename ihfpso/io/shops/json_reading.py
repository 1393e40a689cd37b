"""Reading our own JSON format, which holds the whole model, and that of the setups benchmark."""

import json
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import require_timezone
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.exactness import with_dates
from ihfpso.io.shops.json_changeovers import changeovers_of, families_of
from ihfpso.io.shops.json_dates import hours_in, take_dates
from ihfpso.io.shops.json_resources import (
    MACHINE_KEYS,
    loads_in,
    machine_paths,
    machine_rules_in,
    people_in,
    tools_in,
)
from ihfpso.io.shops.json_routes import links_in, routes_in
from ihfpso.io.shops.json_step_rules import StepRules, require_sound_steps, work_under_way_in
from ihfpso.io.shops.json_values import list_at, object_with, text_at
from ihfpso.io.shops.start import clock_of, given_start
from ihfpso.io.tables.dates import DateReader
from ihfpso.io.versions import require_version
from ihfpso.shop.build import (
    SETUP_RULES,
    exact_ticks,
    exact_weights,
    from_arrays,
    settle_zeros,
)
from ihfpso.shop.choice_rules import ChoiceRules
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.limits import MAX_DECIMALS, require_size
from ihfpso.shop.objectives import OBJECTIVES
from ihfpso.shop.parts import PARTS, Choices, Part, flow_shop_fields, routed_fields
from ihfpso.shop.ticks import SECONDS_IN, decimals_of
from ihfpso.validation import require_choice, require_count

# Version 2 added lags, due dates, weights, families and the clock.
# Version 3 added routes, `after`, details, people, tools, loads and waits.
FORMAT, VERSION = "ihfpso-shop", 3
_TOP_KEYS = (
    *("format", "format_version", "name", "unit", "decimals", "weight_decimals"),
    *("start", "timezone", "objective", "setups"),
    *("stages", "jobs", "families", "changeovers", "shifts", "downtime"),
    *("people", "tools", "recipes", "size_decimals"),
)
_JOB_KEYS = ("name", "times", "route", "due", "weight", "family", "after", "details", "under_way")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(document := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"the key {max(keys, key=keys.count)!r} is given twice")
    return document


def _no_constant(name: str) -> None:
    raise InputError(f"{name} is not a time: write null where a machine cannot do the job")


def read_json(source: str, text: str, name: str, context: Context) -> Instance:
    options = context.options
    try:
        document = json.loads(
            text, parse_float=Decimal, parse_constant=_no_constant, object_pairs_hook=_no_repeats
        )
    except json.JSONDecodeError as error:
        place = f"{source}, row {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError, ArithmeticError) as error:
        raise InputError(f"{source}: not valid JSON: {str(error)[:100]}") from None
    if isinstance(document, dict) and "processing_times" in document and options.format != "json":
        return _read_setups_benchmark(document, name)
    require_version(document, FORMAT, VERSION)
    shop = _read_own(document, name, context)
    require_sound_steps(shop)
    return shop


def _read_setups_benchmark(document: dict[str, Any], name: str) -> Instance:
    counts, times = (list_at(document, key, "") for key in ("machines", "processing_times"))
    for key, count in (("jobs", len(times)), ("stages", len(counts))):
        if document.get(key, count) != count:
            raise InputError(f'"{key}" says {document[key]}, but the tables hold {count}')
    return from_arrays(times, counts, changeovers=document.get("setup_times"), name=name)


def _keys(of_jobs: bool) -> list[str]:
    return [part.json_key for part in PARTS if ("job" in part.axes) == of_jobs]


def _stages_and_machines(document: dict[str, Any]) -> tuple[list[str], list[Any], list[int]]:
    """The stages' names, the machines' objects, and each machine's stage."""
    stages, machines, stage_of = [], [], []
    for index, stage in enumerate(list_at(document, "stages", "")):
        path = f"stages[{index}]"
        stages.append(text_at(object_with(stage, path, "name", "machines"), "name", f"{path}."))
        for machine in list_at(stage, "machines", f"{path}.", may_be_empty=True):
            keys = ("name", "pause", *MACHINE_KEYS, *_keys(of_jobs=False))
            machines.append(object_with(machine, f"{path}.machines", *keys))
            stage_of.append(index)
    return stages, machines, stage_of


def _values(part: Part, jobs: list[Any], machines: list[Any]) -> list[Any] | None:
    """Each owner's value, with 0 for those that leave it out. None if all of them do."""
    owners, key = jobs if "job" in part.axes else machines, part.json_key
    if not any(key in owner for owner in owners):
        return None
    if len(part.axes) == 1:
        return [owner.get(key, 0) for owner in owners]
    return [
        list_at(job, key, f"jobs[{at}].", len(machines)) if key in job else [0] * len(machines)
        for at, job in enumerate(jobs)
    ]


def _pauses(machines: list[Any]) -> list[bool]:
    for machine in machines:
        if not isinstance(machine.get("pause", True), bool):
            raise InputError(f"pause must be true or false, for machine {machine['name']!r}")
    return [machine.get("pause", True) for machine in machines]


def _details(jobs: list[Any]) -> dict[str, tuple[str, ...]]:
    each = [job.get("details", {}) for job in jobs]
    if not all(
        isinstance(own, dict) and all(isinstance(t, str) for t in own.values()) for own in each
    ):
        raise InputError("a job's details must be an object whose values are text")
    titles = dict.fromkeys(title for own in each for title in own)
    return {title: tuple(own.get(title, "") for own in each) for title in titles}


def _least_decimals(document: dict[str, Any], key: str) -> int:
    require_count(key, document.get(key, 0), least=0, most=MAX_DECIMALS)
    return document.get(key, 0)


def _ticks(
    jobs: list[Any],
    machines: list[Any],
    changeovers: list[Any],
    least_decimals: int,
    by_choice: dict[str, list[Any]],
) -> tuple[dict[str, Ints], int]:
    """`by_choice` has the times of a shop with routes, in place of tables of jobs by machines."""
    values: dict[str, Any] = by_choice or {
        "times": [
            list_at(job, "times", f"jobs[{at}].", len(machines)) for at, job in enumerate(jobs)
        ]
    }
    values = {part.json_key: _values(part, jobs, machines) for part in PARTS} | values
    values |= {"changeovers": changeovers or None, "due": [job.get("due") for job in jobs]}
    ticks, decimals = exact_ticks(values, least_decimals)
    axes = {"times": 2, "changeovers": 3, "due": 1}
    axes |= {part.json_key: len(part.axes) for part in PARTS} | dict.fromkeys(by_choice, 1)
    for key, array in ticks.items():
        if array.ndim != axes[key]:
            raise InputError(f"{key} holds a list where a number belongs")
    return ticks, decimals


def _work(
    ticks: dict[str, Ints], stage_of: Ints, choices: Choices | None, rules: ChoiceRules
) -> dict[str, Any]:
    """The fields of an `Instance` that hold its operations and the optional times."""
    times = ticks["times"]
    parts = {part.name: ticks[part.json_key].clip(0) for part in PARTS if part.json_key in ticks}
    if choices is None:
        settle_zeros(times, parts.get("setup"), stage_of, "free")
        return flow_shop_fields(stage_of, times, parts)
    fields = routed_fields(stage_of, choices, times, parts)
    return fields | {"operations": replace(fields["operations"], rules=rules.take(times >= 0))}


def _read_own(document: dict[str, Any], name: str, context: Context) -> Instance:
    options = context.options
    object_with(document, "", *_TOP_KEYS)
    setup_rule = text_at(document, "setups", "", "on-arrival")
    require_choice("rule for setups", setup_rule, SETUP_RULES)
    objective = options.objective or text_at(document, "objective", "", "makespan")
    require_choice("objective", objective, tuple(OBJECTIVES))
    stages, machines, stage_of = _stages_and_machines(document)
    machine_names = [text_at(machine, "name", "stages.machines.") for machine in machines]
    jobs = list_at(document, "jobs", "")
    has_routes = any(isinstance(job, dict) and "route" in job for job in jobs)
    require_size(len(jobs), len(stages), len(machines), any_route=has_routes)
    if not has_routes and (bare := set(range(len(stages))) - set(stage_of)):
        raise InputError(f"stages[{min(bare)}].machines must be a list of one or more entries")
    for index, job in enumerate(jobs):
        object_with(job, f"jobs[{index}]", *_JOB_KEYS, *_keys(of_jobs=True))
    job_names = tuple(text_at(job, "name", f"jobs[{at}].") for at, job in enumerate(jobs))
    families, family = families_of(document, jobs)
    changeover_of, matrices = changeovers_of(document, machine_names, families or job_names)

    timezone = options.timezone or text_at(document, "timezone", "", "")
    require_timezone(timezone)
    reader = DateReader(timezone=timezone)
    start = given_start(options.start or text_at(document, "start", "", "now"), reader)
    people, tools = people_in(document, stages, machine_names, stage_of), tools_in(document)
    names = [person.name for person in people]
    hours, peoples_hours = hours_in(
        document, stages, machine_names, stage_of, _pauses(machines), names, reader
    )
    people = tuple(own._replace(hours=at) for own, at in zip(people, peoples_hours, strict=True))
    dates = take_dates(jobs, machines, reader)
    reader.tell_of_offsets(context.findings)
    choices, by_choice, listed = (
        routes_in(jobs, stages, machine_names) if has_routes else (None, {}, [])
    )
    paths = machine_paths(stage_of)
    loads = loads_in(machines, paths)
    steps = StepRules(listed, dict(zip(machine_names, loads, strict=True)))
    sizes, recipes = {*loads, *steps.sizes.values()}, steps.recipes(document)
    size_decimals = max([_least_decimals(document, "size_decimals"), *map(decimals_of, sizes)])
    machine_rules = machine_rules_in(machines, paths, loads, size_decimals)
    least_decimals = _least_decimals(document, "decimals")
    ticks, decimals = _ticks(jobs, machines, matrices, least_decimals, by_choice | steps.times())
    rules = steps.in_ticks(ticks, tools, recipes, size_decimals)
    weight, weight_decimals = exact_weights(
        [job.get("weight") for job in jobs], len(jobs), _least_decimals(document, "weight_decimals")
    )
    shop = Instance(
        jobs=job_names,
        stages=tuple(stages),
        machines=tuple(machine_names),
        **_work(ticks, np.array(stage_of, np.int64), choices, rules),
        after=links_in(jobs, job_names),
        changeover=ticks["changeovers"].clip(0) if "changeovers" in ticks else None,
        changeover_of=changeover_of,
        decimals=decimals,
        name=text_at(document, "name", "", name),
        unit=options.unit or text_at(document, "unit", "", ""),
        early_setups=(options.setups or setup_rule) == "early",
        due=ticks["due"],
        weight=weight,
        weight_decimals=weight_decimals,
        family=family,
        families=families,
        objective=objective,
        details=_details(jobs),
        tools=tools,
        recipes=recipes,
        size_decimals=size_decimals,
        under_way=work_under_way_in(jobs),
    )
    has_hours = any(own.ever_closed for own in (*hours, *peoples_hours))
    has_hours |= any(own.begins_on for own in machine_rules)
    if options.start is None and not (has_hours or any(dates.values()) or "start" in document):
        return replace(shop, people=people, machine_rules=machine_rules)
    if shop.unit not in SECONDS_IN:
        raise InputError('a shop with dates needs a "unit", or --unit: s, min, h or d')
    clock = clock_of(start, timezone, context, reader.offset)
    # A start that the flag gives stays, even if it is "now".
    clock = replace(clock, offset=reader.offset, assumed=clock.assumed and not options.start)
    return with_dates(shop, dates, clock, hours, people, machine_rules)
