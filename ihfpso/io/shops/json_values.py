"""Taking values of the right kind out of a JSON document. `path` says where they stand."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from ihfpso.errors import InputError
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.ticks import tidy
from ihfpso.validation import require_known

Meant = TypeVar("Meant")


def object_with(item: Any, path: str, *keys: str) -> dict[str, Any]:
    if not isinstance(item, dict):
        raise InputError(f"{path} must be an object")
    if unknown := [key for key in item if key not in keys]:
        require_known(f"key in {path or 'the file'}", unknown, keys)
    return item


def list_at(
    item: dict[str, Any], key: str, path: str, length: int | None = None, may_be_empty: bool = False
) -> list[Any]:
    value = item.get(key)
    if (
        not isinstance(value, list)
        or not (value or may_be_empty)
        or length not in (None, len(value))
    ):
        raise InputError(f"{path}{key} must be a list of {length or 'one or more'} entries")
    return value


def optional_list(item: dict[str, Any], key: str, path: str = "") -> list[Any]:
    return list_at(item, key, path, may_be_empty=True) if key in item else []


def text_at(item: dict[str, Any], key: str, path: str, default: str | None = None) -> str:
    value = item.get(key, default)
    if not isinstance(value, str):
        raise InputError(f"{path}{key} must be text")
    return value.encode(errors="replace").decode()


def flag_at(item: dict[str, Any], key: str, path: str) -> bool:
    if not isinstance(value := item.get(key, False), bool):
        raise InputError(f"{path}{key} must be true or false")
    return value


def amount_at(value: Any, path: str) -> Decimal:
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
    if not is_number or not 0 <= value < MAX_TICKS:
        raise InputError(f"{path} must be a number from 0 to 10^18")
    return tidy(Decimal(value))


def numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: at for at, name in enumerate(names)}


def number_of(name: Any, numbers: Mapping[str, Meant], path: str, what: str) -> Meant:
    if not isinstance(name, str) or name not in numbers:
        raise InputError(f"{path}: the shop has no {what} named {name!r}")
    return numbers[name]
