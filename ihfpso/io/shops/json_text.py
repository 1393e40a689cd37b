"""Pieces of JSON, put together by hand, since the json module would round exact decimals."""

import json
from collections.abc import Iterable
from typing import Any

Keys = dict[str, str]  # the values are JSON already
_ENCODER = json.JSONEncoder(ensure_ascii=False)


def quoted(value: Any) -> str:
    return _ENCODER.encode(value)


def object_of(keys: Keys) -> str:
    """The keys are our own, and need no escapes."""
    return "{" + ", ".join([f'"{key}": {text}' for key, text in keys.items()]) + "}"


def block_of(lines: Iterable[str]) -> str:
    return "[\n  " + ",\n  ".join(lines) + "\n ]"
