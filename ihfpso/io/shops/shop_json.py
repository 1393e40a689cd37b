"""Our own JSON format, which holds the whole model, and the JSON of the setups benchmark."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.versions import require_version
from ihfpso.shop.build import SETUP_RULES, exact_ticks, from_arrays, settle_zeros
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.limits import require_size
from ihfpso.shop.ticks import to_text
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


def _read_own(document: dict[str, Any], name: str) -> Instance:
    top = ("format", "format_version", "name", "unit", "setups", "stages", "jobs", "changeovers")
    _object(document, "", *top)
    setup_rule = _text(document, "setups", "", "on-arrival")
    require_choice("rule for setups", setup_rule, SETUP_RULES)
    stages, machines, stage_of, available = [], [], [], []
    for index, stage in enumerate(_list(document, "stages", "")):
        path = f"stages[{index}]"
        stages.append(_text(_object(stage, path, "name", "machines"), "name", f"{path}."))
        for machine in _list(stage, "machines", f"{path}."):
            _object(machine, f"{path}.machines", "name", "available")
            machines.append(_text(machine, "name", f"{path}.machines."))
            stage_of.append(index)
            available.append(machine.get("available", 0))
    jobs, tables = _list(document, "jobs", ""), []
    if document.get("changeovers", []) != []:
        tables = _list(document, "changeovers", "")
    require_size(len(jobs), len(stages), len(machines), len(tables))
    names, times, setups = [], [], []
    for index, job in enumerate(jobs):
        path = f"jobs[{index}]"
        _object(job, path, "name", "release", "times", "setups")
        names.append(_text(job, "name", f"{path}."))
        times.append(_list(job, "times", f"{path}.", len(machines)))
        setups.append("setups" in job and _list(job, "setups", f"{path}.", len(machines)))
    changeover_of, matrices = np.full(len(machines), -1), []
    for index, table in enumerate(tables):
        path = f"changeovers[{index}]"
        _object(table, path, "machines", "first", "between")
        for machine in _list(table, "machines", f"{path}."):
            if machine not in machines or changeover_of[machines.index(machine)] >= 0:
                raise InputError(f"{path}: machine {machine!r} is unknown, or has two tables")
            changeover_of[machines.index(machine)] = index
        first = (
            _list(table, "first", f"{path}.", len(jobs)) if "first" in table else [0] * len(jobs)
        )
        matrices.append([*_list(table, "between", f"{path}.", len(jobs)), first])
    parts = {
        "times": (times, 2),
        "setups": ([row or [0] * len(machines) for row in setups] if any(setups) else None, 2),
        "release": ([job.get("release", 0) for job in jobs], 1),
        "available": (available, 1),
        "changeovers": (matrices or None, 3),
    }
    ticks, decimals = exact_ticks({part: values for part, (values, _) in parts.items()})
    for part, array in ticks.items():
        if array.ndim != parts[part][1]:
            raise InputError(f"{part} holds a list where a number belongs")
    filled = {part: array.clip(0) for part, array in ticks.items()}
    settle_zeros(ticks["times"], filled.get("setups"), np.array(stage_of), "free")
    return Instance(
        jobs=tuple(names),
        stages=tuple(stages),
        machines=tuple(machines),
        machine_stage=np.array(stage_of),
        processing=ticks["times"],
        setup=filled.get("setups"),
        release=filled["release"],
        available=filled["available"],
        changeover=filled.get("changeovers"),
        changeover_of=changeover_of,
        decimals=decimals,
        name=_text(document, "name", "", name),
        unit=_text(document, "unit", "", ""),
        early_setups=setup_rule == "early",
    )


def shop_json(shop: Instance) -> str:
    """Written by hand, since the json module would round exact decimals through floats."""

    def quoted(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def row(ticks: Ints) -> str:
        if not shop.decimals:
            return str(ticks.tolist()).replace("-1", "null")
        return (
            f"[{', '.join('null' if t < 0 else to_text(t, shop.decimals) for t in ticks.tolist())}]"
        )

    def extra(key: str, times: Ints | None, index: int) -> str:
        if times is None:
            return ""
        value = row(times[index]) if times.ndim > 1 else to_text(times[index], shop.decimals)
        return f', "{key}": {value}'

    def block(lines: Iterable[str]) -> str:
        return "[\n  " + ",\n  ".join(lines) + "\n ]"

    machines = [
        f'{{"name": {quoted(name)}{extra("available", shop.available, index)}}}'
        for index, name in enumerate(shop.machines)
    ]
    parts = {
        "format": quoted(FORMAT),
        "format_version": str(VERSION),
        "name": quoted(shop.name),
        "unit": quoted(shop.unit),
        "stages": block(
            f'{{"name": {quoted(name)}, "machines": [{", ".join(machines[shop.machines_of(at)])}]}}'
            for at, name in enumerate(shop.stages)
        ),
        "jobs": block(
            f'{{"name": {quoted(name)}{extra("release", shop.release, at)}'
            f"{extra('times', shop.processing, at)}{extra('setups', shop.setup, at)}}}"
            for at, name in enumerate(shop.jobs)
        ),
    }
    if shop.early_setups:
        parts["setups"] = quoted("early")
    if shop.changeover is not None and shop.changeover_of is not None:
        users = [np.flatnonzero(shop.changeover_of == at) for at in range(len(shop.changeover))]
        parts["changeovers"] = block(
            f'{{"machines": {quoted([shop.machines[machine] for machine in used])}, '
            f'"first": {row(table[-1])}, "between": {block(map(row, table[:-1]))}}}'
            for table, used in zip(shop.changeover, users, strict=True)
        )
    return "{\n" + ",\n".join(f' "{key}": {value}' for key, value in parts.items()) + "\n}\n"
