"""Typed records to and from the plain values that JSON holds. Arrays pass through as they are.

A dataclass becomes an object, and a named tuple a list. A field that a stored record lacks takes
its default, and one that was renamed says so with `formerly`, so that old files keep opening.
"""

import dataclasses
import types
import typing
from functools import cache
from typing import Any, TypeVar

import numpy as np

Record = TypeVar("Record")
_hints = cache(typing.get_type_hints)


def formerly(name: str) -> dict[str, str]:
    """Metadata for a field that earlier formats stored under another name."""
    return {"formerly": name}


def to_plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {
            item.name: to_plain(getattr(value, item.name)) for item in dataclasses.fields(value)
        }
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def from_plain(kind: type[Record], plain: Any) -> Record:
    record: Record = _rebuilt(kind, plain)
    return record


def _rebuilt(kind: Any, plain: Any) -> Any:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if plain is None or isinstance(plain, np.ndarray):
        return plain
    if origin in (types.UnionType, typing.Union):
        return _rebuilt(parts[0], plain)  # the other is None
    if origin is list:
        return [_rebuilt(parts[0], item) for item in plain]
    if origin is tuple:
        return tuple(plain)
    if origin is dict:
        # JSON has only text for keys. The first format kept other keys in a list of pairs.
        return {parts[0](key): _rebuilt(parts[1], item) for key, item in dict(plain).items()}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(**_fields(kind, plain))
    if isinstance(kind, type) and issubclass(kind, tuple):
        return kind(*map(_rebuilt, _hints(kind).values(), plain))
    return plain


def _fields(kind: Any, plain: dict[str, Any]) -> dict[str, Any]:
    found = {}
    for item in dataclasses.fields(kind):
        key = item.name if item.name in plain else item.metadata.get("formerly")
        if key in plain:
            found[item.name] = _rebuilt(_hints(kind)[item.name], plain[key])
    return found
