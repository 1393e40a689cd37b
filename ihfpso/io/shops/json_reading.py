"""Reading our own JSON format, which holds the whole model, and that of the setups benchmark."""

import json
from decimal import Decimal
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.versions import require_version
from ihfpso.shop.build import SETUP_RULES, exact_ticks, from_arrays, settle_zeros
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.limits import require_size
from ihfpso.shop.parts import PARTS, Part
from ihfpso.validation import require_choice, require_known

FORMAT, VERSION = "ihfpso-shop", 1


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(document := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"the key {max(keys, key=keys.count)!r} is given twice")
    return document


def _no_constant(name: str) -> None:
    raise InputError(f"{name} is not a time: write null where a machine cannot do the job")


def read_json(source: str, text: str, name: str, options: ReadOptions) -> Instance:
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
    return _read_own(document, name)


def _read_setups_benchmark(document: dict[str, Any], name: str) -> Instance:
    counts, times = (_list(document, key, "") for key in ("machines", "processing_times"))
    for key, count in (("jobs", len(times)), ("stages", len(counts))):
        if document.get(key, count) != count:
            raise InputError(f'"{key}" says {document[key]}, but the tables hold {count}')
    return from_arrays(times, counts, changeovers=document.get("setup_times"), name=name)


def _object(item: Any, path: str, *keys: str) -> dict[str, Any]:
    if not isinstance(item, dict):
        raise InputError(f"{path} must be an object")
    require_known(f"key in {path or 'the file'}", item, keys)
    return item


def _list(item: dict[str, Any], key: str, path: str, length: int | None = None) -> list[Any]:
    value = item.get(key)
    if not isinstance(value, list) or not value or length not in (None, len(value)):
        raise InputError(f"{path}{key} must be a list of {length or 'one or more'} entries")
    return value


def _text(item: dict[str, Any], key: str, path: str, default: str | None = None) -> str:
    value = item.get(key, default)
    if not isinstance(value, str):
        raise InputError(f"{path}{key} must be text")
    return value.encode(errors="replace").decode()


def _keys(of_jobs: bool) -> list[str]:
    return [part.json_key for part in PARTS if ("job" in part.axes) == of_jobs]


def _stages_and_machines(document: dict[str, Any]) -> tuple[list[str], list[Any], list[int]]:
    """The stages' names, the machines' objects, and each machine's stage."""
    stages, machines, stage_of = [], [], []
    for index, stage in enumerate(_list(document, "stages", "")):
        path = f"stages[{index}]"
        stages.append(_text(_object(stage, path, "name", "machines"), "name", f"{path}."))
        for machine in _list(stage, "machines", f"{path}."):
            machines.append(_object(machine, f"{path}.machines", "name", *_keys(of_jobs=False)))
            stage_of.append(index)
    return stages, machines, stage_of


def _values(part: Part, jobs: list[Any], machines: list[Any]) -> list[Any] | None:
    """None if nothing has this part. Those that leave it out have 0."""
    owners, key = jobs if "job" in part.axes else machines, part.json_key
    if not any(key in owner for owner in owners):
        return None
    if len(part.axes) == 1:
        return [owner.get(key, 0) for owner in owners]
    return [
        _list(job, key, f"jobs[{at}].", len(machines)) if key in job else [0] * len(machines)
        for at, job in enumerate(jobs)
    ]


def _changeovers(tables: list[Any], machines: list[str], jobs: int) -> tuple[Ints, list[Any]]:
    """Each machine's table, and the tables, with a last row for a machine's first job."""
    changeover_of, matrices = np.full(len(machines), -1), []
    for index, table in enumerate(tables):
        path = f"changeovers[{index}]"
        _object(table, path, "machines", "first", "between")
        for machine in _list(table, "machines", f"{path}."):
            if machine not in machines or changeover_of[machines.index(machine)] >= 0:
                raise InputError(f"{path}: machine {machine!r} is unknown, or has two tables")
            changeover_of[machines.index(machine)] = index
        first = _list(table, "first", f"{path}.", jobs) if "first" in table else [0] * jobs
        matrices.append([*_list(table, "between", f"{path}.", jobs), first])
    return changeover_of, matrices


def _read_own(document: dict[str, Any], name: str) -> Instance:
    top = ("format", "format_version", "name", "unit", "setups", "stages", "jobs", "changeovers")
    _object(document, "", *top)
    setup_rule = _text(document, "setups", "", "on-arrival")
    require_choice("rule for setups", setup_rule, SETUP_RULES)
    stages, machines, stage_of = _stages_and_machines(document)
    machine_names = [_text(machine, "name", "stages.machines.") for machine in machines]
    jobs = _list(document, "jobs", "")
    tables = _list(document, "changeovers", "") if document.get("changeovers", []) != [] else []
    require_size(len(jobs), len(stages), len(machines), len(tables))
    for index, job in enumerate(jobs):
        _object(job, f"jobs[{index}]", "name", "times", *_keys(of_jobs=True))
    changeover_of, matrices = _changeovers(tables, machine_names, len(jobs))
    values = {
        "times": [
            _list(job, "times", f"jobs[{at}].", len(machines)) for at, job in enumerate(jobs)
        ],
        **{part.json_key: _values(part, jobs, machines) for part in PARTS},
        "changeovers": matrices or None,
    }
    ticks, decimals = exact_ticks(values)
    axes = {"times": 2, "changeovers": 3} | {part.json_key: len(part.axes) for part in PARTS}
    for key, array in ticks.items():
        if array.ndim != axes[key]:
            raise InputError(f"{key} holds a list where a number belongs")
    filled = {key: array.clip(0) for key, array in ticks.items()}
    parts: Any = {part.name: filled.get(part.json_key) for part in PARTS}
    settle_zeros(ticks["times"], parts["setup"], np.array(stage_of), "free")
    return Instance(
        jobs=tuple(_text(job, "name", f"jobs[{at}].") for at, job in enumerate(jobs)),
        stages=tuple(stages),
        machines=tuple(machine_names),
        machine_stage=np.array(stage_of),
        processing=ticks["times"],
        **parts,
        changeover=filled.get("changeovers"),
        changeover_of=changeover_of,
        decimals=decimals,
        name=_text(document, "name", "", name),
        unit=_text(document, "unit", "", ""),
        early_setups=setup_rule == "early",
    )
