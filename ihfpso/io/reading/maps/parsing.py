"""A map from its TOML file. Whatever it does not know is refused, with the key's name."""

import datetime as dt
import tomllib
from difflib import get_close_matches
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.reading.maps.model import FLAGS, FORMAT, VERSION, ShopMap, TableMap, Use
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.units import unit_of
from ihfpso.io.versions import require_version

_TOP_KEYS = ("format", "format_version", "ignore", "warnings", "unusable", "flags", *KINDS)
_SHEET_KEYS = ("sheet", "header", "transposed", "columns", "unit", "keep", "drop", "doubts")
_TABLE_KEYS = (*_SHEET_KEYS, "across", "counts", "numbered", "set", "merge", "route", "join")
_USE_KEYS = ("role", "unit", "values", "fill", "lists", "within_stage", "monday")
_GIVEN = ("stage", "machine", "step", "count", "job", "product", "from", "to")  # for a whole column
_IN_WORDS = {
    bool: "true or false",
    int: "a whole number",
    str: "text in quotes",
    dict: "a table of keys and values",
}


def parse_map(text: str) -> ShopMap:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    require_version({"format": FORMAT, "format_version": VERSION} | document, FORMAT, VERSION)
    _require_known(document, _TOP_KEYS, "key", "the map")
    flags = _typed(document.get("flags", {}), dict, "flags")
    flags = {key.replace("-", "_"): value for key, value in flags.items()}
    _require_known(flags, FLAGS, "flag", "[flags]")
    unusable = _typed(document.get("unusable", {}), dict, "unusable")
    return ShopMap(
        tables=[
            _table(kind, entry, kind, _TABLE_KEYS)
            for kind in document
            if kind in KINDS
            for entry in _list(document[kind])
        ],
        ignore=_texts(document.get("ignore", []), "ignore"),
        warnings=_texts(document.get("warnings", []), "warnings"),
        unusable={name: _text(why, "unusable") for name, why in unusable.items()},
        flags={key: _flag(key, value) for key, value in flags.items()},
    )


def _flag(key: str, value: Any) -> Any:
    if key == "machines":
        return [_typed(count, int, key) for count in _list(value)]
    if key in ("operators", "no_wait", "blocking"):
        return _typed(value, int if key == "operators" else bool, key)
    if key == "stages":
        return _texts(value, key)
    return value if key == "start" and isinstance(value, dt.date) else _text(value, key)


def _table(kind: str, entry: Any, path: str, keys: tuple[str, ...]) -> TableMap:
    _require_known(_typed(entry, dict, path), keys, "key", f"[{path}]")
    roles = KINDS[kind].roles

    def entries(key: str) -> dict[str, Any]:
        return dict(_typed(entry.get(key, {}), dict, f"{path}.{key}"))

    def choice(key: str, choices: tuple[str, ...]) -> str:
        return _known(entry[key], choices, key, f"[{path}]") if key in entry else ""

    def rows(key: str) -> dict[str, list[str]]:
        where = f"{path}.{key}"
        return {title: _texts(some, where) for title, some in entries(key).items()}

    header = [_typed(row, int, f"{path}.header") for row in _list(entry.get("header", []))]
    if len(header) > 2 or min(header, default=0) < 0:
        raise InputError(f"{path}.header is the number of a row, a list of two, or 0 for none")
    return TableMap(
        kind=kind,
        sheet=_text(entry.get("sheet", ""), f"{path}.sheet"),
        header=header or None,
        transposed=_typed(entry.get("transposed", False), bool, f"{path}.transposed"),
        columns={
            title: _use(own, roles, f"column {title!r} of [{path}]")
            for title, own in entries("columns").items()
        },
        across=choice("across", roles),
        unit=_unit(entry.get("unit"), f"[{path}]"),
        counts=_text(entry.get("counts", ""), f"{path}.counts"),
        numbered=_typed(entry.get("numbered", False), bool, f"{path}.numbered"),
        set={
            _known(role, roles, "role", f"{path}.set"): _text(text, f"{path}.set")
            for role, text in entries("set").items()
        },
        keep=rows("keep"),
        drop=rows("drop"),
        merge=choice("merge", ("first", "sum")),
        route=choice("route", ("rows",)),
        on={title: _text(own, f"{path}.on") for title, own in entries("on").items()},
        doubts={title: _text(why, f"{path}.doubts") for title, why in entries("doubts").items()},
        join=[
            _table(kind, own, f"{path}.join", (*_SHEET_KEYS, "on"))
            for own in _list(entry.get("join", []))
        ],
    )


def _use(entry: Any, roles: tuple[str, ...], where: str) -> Use:
    entry = entry if isinstance(entry, dict) else {"role": entry}
    _require_known(entry, (*_USE_KEYS, *(role for role in roles if role in _GIVEN)), "key", where)
    values = _typed(entry.get("values", {}), dict, f"the values of {where}")
    switches = {
        key: _typed(entry[key], int if key == "monday" else bool, f"{key} in {where}")
        for key in ("fill", "lists", "within_stage", "monday")
        if key in entry
    }
    if switches.get("monday", 0) not in (0, 1, 2):
        raise InputError(f"monday in {where} is 0, 1 or 2")
    if entry.get("unit") == "%" and entry.get("role") != "efficiency":
        raise InputError(f"{where}: only an efficiency is in %")
    unit, is_measure = entry.get("unit"), entry.get("role") in ("load", "size")
    return Use(
        role=_known(entry.get("role", ""), (*roles, IGNORE), "role", where),
        unit=_text(unit, where) if is_measure and unit else _unit(unit, where),
        given={key: _text(own, where) for key, own in entry.items() if key not in _USE_KEYS},
        values={text: _text(own, f"the values of {where}") for text, own in values.items()},
        **switches,
    )


def _unit(value: Any, where: str) -> str | None:
    if value in (None, "", "%"):
        return None if value is None else str(value)
    if unit := unit_of(_text(value, f"the unit of {where}").rpartition("/")[2]):
        return unit
    raise InputError(f"{where}: the unit is s, min, h or d, or % for an efficiency, not {value!r}")


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _typed(value: Any, kind: type, where: str) -> Any:
    if type(value) is not kind:
        raise InputError(f"{where} has to be {_IN_WORDS[kind]}, not {str(value)[:40]!r}")
    return value


def _text(value: Any, where: str) -> str:
    """A number or a date may stand without quotes."""
    if isinstance(value, list | dict):
        raise InputError(f"{where} has to be {_IN_WORDS[str]}, not {str(value)[:40]!r}")
    return str(value).upper() if isinstance(value, bool) else str(value)


def _texts(value: Any, where: str) -> list[str]:
    return [_text(own, where) for own in _list(value)]


def _require_known(entry: dict[str, Any], keys: tuple[str, ...], what: str, where: str) -> None:
    for key in entry:
        if key not in keys:
            raise _unknown(key, keys, what, where)


def _known(value: Any, choices: tuple[str, ...], what: str, where: str) -> str:
    name = _text(value, where).replace("-", " ").replace("_", " ").lower()
    if name not in choices:
        raise _unknown(str(value), choices, what, where)
    return name


def _unknown(name: str, choices: tuple[str, ...], what: str, where: str) -> InputError:
    near = "".join(f" Is it {own!r}?" for own in get_close_matches(name, choices, 1))
    known = ", ".join(dict.fromkeys(choices))
    return InputError(f"{where} has the unknown {what} {name!r}.{near} There are: {known}")
