"""A planner's corrections to a map, one sheet or one column at a time."""

from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE, meaning
from ihfpso.io.reading.maps.model import CARRY, ShopMap, TableMap, Use, fits
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.grid import folded, shown
from ihfpso.shop.account import SheetAccount
from ihfpso.shop.ticks import SECONDS_IN
from ihfpso.validation import require_choice


def _is_of(table: TableMap, sheet: SheetAccount) -> bool:
    return not table.sheet or fits(sheet.title, table.sheet)


def _settle(shop_map: ShopMap, title: str) -> None:
    """The guess's warnings on what the planner has now decided no longer hold."""
    shop_map.warnings = [warning for warning in shop_map.warnings if shown(title) not in warning]


def with_sheet(shop_map: ShopMap, sheet: SheetAccount, kind: str) -> None:
    """The sheet is that kind of table, or is ignored. Its columns get the roles that suit."""
    require_choice("kind of table", kind, (*KINDS, IGNORE))
    uses = {
        title: use
        for table in shop_map.tables
        if _is_of(table, sheet)
        for title, use in table.columns.items()
    }
    shop_map.tables = [table for table in shop_map.tables if not _is_of(table, sheet)]
    for table in shop_map.tables:
        table.join = [part for part in table.join if not _is_of(part, sheet)]
    shop_map.ignore = [pattern for pattern in shop_map.ignore if not fits(sheet.title, pattern)]
    shop_map.unusable.pop(sheet.title, None)
    _settle(shop_map, sheet.title)
    if kind == IGNORE:
        shop_map.ignore.append(sheet.title)
        return
    table = TableMap(kind, sheet.title)
    for column in sheet.columns:
        use = uses.get(column.title) or Use(column.suggestion, meaning(column.title).unit)
        is_free = use.role == CARRY or not table.with_role(use.role)
        table.columns[column.title] = (
            use if use.role in KINDS[kind].roles and is_free else Use(IGNORE)
        )
    shop_map.tables.append(table)


def with_column(
    shop_map: ShopMap, sheet: SheetAccount, title: str, role: str, unit: str | None
) -> None:
    """The column takes the role, and any other that had it is ignored."""
    parts = [part for table in shop_map.tables for part in table.parts if _is_of(part, sheet)]
    if title not in (column.title for column in sheet.columns) or not parts:
        raise InputError(f"first say what kind of table has the column {shown(title)}")
    able = [part for part in parts if role in KINDS[part.kind].roles]
    if not able and role != IGNORE:
        raise InputError(f"a table of {sheet.read_as} has no role {role!r}")
    if unit is not None:
        require_choice("unit", unit, tuple(SECONDS_IN))
    _settle(shop_map, title)
    for part in parts:
        key = next((own for own in part.columns if folded(own) == folded(title)), title)
        was = part.columns.get(key, Use(IGNORE))
        part.doubts.pop(key, None)
        if part not in able:
            part.columns[key] = Use(IGNORE)
        elif was.role == role or was.given:
            part.columns[key] = replace(was, role=role, unit=unit or was.unit)
        else:
            for other, use in part.columns.items():
                if use.role == role != CARRY and not use.given:
                    part.columns[other] = Use(IGNORE)
            part.columns[key] = Use(role, unit or meaning(title).unit)
