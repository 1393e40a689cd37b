"""The flags, as edits to a map."""

from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE, role_of_flag
from ihfpso.io.options import TABLE_LAYOUTS, ReadOptions
from ihfpso.io.reading.maps.model import CARRY, FLAGS, OF_ONE_RUN, ShopMap, Use
from ihfpso.io.reading.maps.sheets import Sheets
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.grid import shown


def _is_given(options: ReadOptions, key: str) -> bool:
    return getattr(options, key) not in (None, False)


def with_flags_of(options: ReadOptions, shop_map: ShopMap) -> ReadOptions:
    """A flag goes before the map's own."""
    unset = {key: value for key, value in shop_map.flags.items() if not _is_given(options, key)}
    return replace(options, **unset)


def record_flags(shop_map: ShopMap, options: ReadOptions) -> None:
    """Next week's reading must not inherit this week's start from a flag."""
    for key in FLAGS:
        if _is_given(options, key) and (key not in OF_ONE_RUN or key in shop_map.flags):
            shop_map.flags[key] = getattr(options, key)


def edit_columns(shop_map: ShopMap, sheets: Sheets, options: ReadOptions) -> None:
    """--sheet and --column, on a user's map. The guess has heeded them already."""
    if options.format in TABLE_LAYOUTS:
        raise InputError("leave out --format: the map gives the layout")
    for table in shop_map.of_kind("times") if options.sheet is not None else ():
        table.sheet = sheets.book.find(str(options.sheet))
    for title, flag in options.columns.items():
        role = role_of_flag(flag)
        for part in (part for table in shop_map.tables for part in table.parts):
            needed = [own for own, use in part.columns.items() if use.role != IGNORE]
            sheet = sheets.as_mapped(part, needed)
            if (at := sheet.find(title)) < 0 or role not in (*KINDS[part.kind].roles, IGNORE):
                continue
            key = next((own for own in part.columns if sheet.find(own) == at), sheet.titles[at])
            use = part.columns.get(key, Use(role))
            for other in part.columns.values():
                if other.role == role != CARRY and not other.given and other is not use:
                    other.role, other.why = IGNORE, f"--column puts {shown(title)} in its place"
            part.columns[key] = replace(use, role=role, lists=flag != "one-machine")


def edit_times(shop_map: ShopMap, said: str | None) -> None:
    """--times says whether quantities multiply the times, whatever their headers say."""
    quantities = [use for table in shop_map.tables for use in table.with_role("quantity")]
    if said == "per-piece" and not quantities:
        raise InputError('--times per-piece needs quantities: give --column "HEADER=quantity"')
    for table in shop_map.of_kind("times") if said else ():
        for use in table.with_role("time", "time per piece"):
            use.role = "time" if said == "total" else "time per piece"
        for use in quantities if said == "total" and not table.with_role("speed") else ():
            use.role, use.why = IGNORE, "--times total says so"
