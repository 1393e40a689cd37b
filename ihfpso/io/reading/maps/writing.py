"""A map as TOML, with a sample of each column, and each doubt as a comment."""

import json
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from ihfpso.io.headers import IGNORE
from ihfpso.io.reading.maps.model import FORMAT, VERSION, ShopMap, TableMap, Use
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.grid import shown
from ihfpso.shop.account import ColumnAccount, SheetAccount

_WIDTH = 110
# Fields that are not written as a key and its value.
_APART = ("kind", "role", "given", "why", "columns", "join")


def map_text(shop_map: ShopMap, account: Sequence[SheetAccount], doubts: Sequence[str]) -> str:
    """`doubts` are those that belong to no one column."""
    sheets = {sheet.title: sheet for sheet in account}
    lines = [f'format = "{FORMAT}"', f"format_version = {VERSION}"]
    lines += [f"ignore = {_value(shop_map.ignore)}"] if shop_map.ignore else []
    lines += [f"unusable = {_value(shop_map.unusable)}"] if shop_map.unusable else []
    if shop_map.warnings:
        lines += ["warnings = [  # delete each once you have settled it"]
        lines += [*(f"  {_value(warning)}," for warning in shop_map.warnings), "]"]
    lines += [line for doubt in doubts for line in _comment(doubt)]
    lines += ["", "[flags]"] if shop_map.flags else []
    lines += [f"{key} = {_value(value)}" for key, value in shop_map.flags.items()]
    for table in shop_map.tables:
        is_alone = len(list(shop_map.of_kind(table.kind))) == 1
        lines += _table(table, table.kind, is_alone, sheets)
        for part in table.join:
            lines += _table(part, f"{table.kind}.join", False, sheets)
    for sheet in account:
        if not sheet.read_as and not shop_map.ignores(sheet.title):
            lines += _unused(sheet)
    return "\n".join(lines) + "\n"


def _table(
    table: TableMap, path: str, is_alone: bool, sheets: dict[str, SheetAccount]
) -> list[str]:
    lines = ["", f"[{path}]" if is_alone else f"[[{path}]]"]
    for key, value in _stated(table).items():
        lines.append(f"{key} = {_value(value[0] if key == 'header' and not value[1:] else value)}")
    lines.append(f"[{path}.columns]")
    accounts = sheets[table.sheet].columns if table.sheet in sheets else ()
    columns = {own.title: own for own in accounts}
    for title, use in table.columns.items():
        about = _about(columns[title], use.why) if title in columns else use.why
        lines.append(f"{_key(title)} = {_use(use)}" + (f"  # {about}" if about else ""))
    left_out = [own for own in columns.values() if not own.role and own.title not in table.columns]
    lines += [_suggestion(column) for column in left_out]
    if left_out or any(use.why for use in table.columns.values()):
        lines += _comment(f"The roles here: {', '.join((*KINDS[table.kind].roles, IGNORE))}")
    return lines


def _unused(sheet: SheetAccount) -> list[str]:
    """A table for the user to fill in."""
    name = f"Sheet {shown(sheet.title)}" if sheet.title else "The table"
    lines = ["", *_comment(f"{name} is left out: {sheet.why}.")]
    if sheet.columns:
        lines += _comment(f"To use it, write one of these for TABLE: {', '.join(KINDS)}")
        lines += ["# [TABLE]", *([f"# sheet = {_value(sheet.title)}"] if sheet.title else [])]
        lines += ["# [TABLE.columns]", *map(_suggestion, sheet.columns)]
    return lines


def _suggestion(column: ColumnAccount) -> str:
    role = _value(column.suggestion or IGNORE)
    return f"# {_key(column.title)} = {role}  # {_about(column, column.why)}"


def _about(column: ColumnAccount, why: str) -> str:
    sample = f"such as {shown(column.sample)}" if column.sample else "empty"
    return _printable(f"{sample}; {why}" if why else sample)


def _stated(record: TableMap | Use) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    usual = vars(type(record)(""))
    return {
        key: own for key, own in vars(record).items() if own != usual[key] and key not in _APART
    }


def _use(use: Use) -> str:
    more = use.given | _stated(use)
    return _value({"role": use.role, **more} if more else use.role)


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _value(text)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_value(own)}" for key, own in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    plain = value if isinstance(value, int) else str(value)
    return json.dumps(plain, ensure_ascii=False).replace("\x7f", "\\u007f")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_printable(text), _WIDTH, initial_indent="# ", subsequent_indent="#   ")
