"""From a sheet's rows to one of our own tables, by the roles that the map gives their columns."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.reading.maps.model import CARRY, TableMap, Use
from ihfpso.io.reading.maps.rows import SheetRows, refuse_errors
from ihfpso.io.shops.table import DURATIONS, KINDS, NAMES, WORK, Table
from ihfpso.io.tables.cells import Cells, Place, Sum, grouped, with_unit
from ihfpso.io.tables.dates import looks_like_date
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.numbers import DASHES
from ihfpso.io.tables.units import unit_of
from ihfpso.shop.limits import require_choices

_NAMING = (*NAMES, "alternative", "alias", "family", "shift pattern", "person", "tool", "recipe")
_ADDING = (*DURATIONS, "quantity", "release", "due", "available")
_LISTING = ("alternative", "after")


class MappedColumn(NamedTuple):
    use: Use
    cells: Cells
    header: Place  # of its title
    machine_count: Cells | None  # from the row that the map's `counts` names


def table_of(parts: list[SheetRows], findings: Findings) -> Table:
    table_map, sheet = parts[0].table, parts[0].sheet
    columns = [
        _column(part, at, findings)
        for part in parts
        for at, use in part.uses.items()
        if use.role != IGNORE
    ]
    _require_roles(table_map, columns, sheet.grid.source)
    plain = Table(
        sheet.grid.source,
        {},
        parts[0].records,
        findings,
        lists=all(own.use.lists for own in columns),
        route_by_rows=table_map.route == "rows",
    )
    is_wide = any(own.use.given for own in columns)
    if table_map.counts and not is_wide:
        raise InputError(f"{plain.source}: `counts` needs columns that each name their stage")
    table = _unpivoted(plain, columns, table_map) if is_wide else _with_columns(plain, columns)
    for role, text in table_map.set.items():
        table = table.with_column(role, replace(table.blank().all_as(text), title=role))
    if table_map.numbered:
        findings.note("the jobs have no names, and are numbered from 1")
        first, index = grouped(table.row)
        numbers = [str(number + 1) for number in range(len(first))]
        table = table.with_column("job", replace(table.blank(), texts=numbers, codes=index))
    if any(own.use.within_stage for own in columns) and "stage" in table and "machine" in table:
        pair = [table["machine"], table["stage"]]
        named = Cells.combined(pair, lambda texts: texts[0] and f"{texts[1]}-{texts[0]}")
        table = table.with_column("machine", named)
    if "unit" in table:
        table = _with_units_by_row(table)
    return _merged(table, table_map.merge) if table_map.merge else table


def _column(part: SheetRows, at: int, findings: Findings) -> MappedColumn:
    use, cells, sheet = part.uses[at], part.cells(at), part.sheet
    if use.role in _NAMING:
        refuse_errors(cells, use.role, findings)
    count = None if part.counts is None else sheet.cells(at).take(np.full(len(cells), part.counts))
    return MappedColumn(use, cells, Place(sheet.grid, max(sheet.header, default=0), at), count)


def _require_roles(table_map: TableMap, columns: list[MappedColumn], source: str) -> None:
    has = {role for own in columns for role in (own.use.role, *own.use.given)} | set(table_map.set)
    for roles in KINDS[table_map.kind].needs:
        if not has.intersection(roles) or not columns:
            hint = ', or else `set = { stage = "NAME" }`' if "stage" in roles else ""
            raise InputError(
                f"{source}: as a table of {table_map.kind}, it needs a column whose role is "
                f"{' or '.join(roles)}{hint}"
            )


def _with_columns(table: Table, columns: list[MappedColumn]) -> Table:
    by_role, carried = defaultdict(list), {}
    for own in columns:
        if own.use.role == CARRY:
            carried[own.cells.title] = own.cells
        else:
            by_role[own.use.role].append(own.cells)
    joined = {role: _as_one(role, some) for role, some in by_role.items()}
    return replace(table, columns=joined, carried=carried)


def _as_one(role: str, columns: list[Cells]) -> Cells:
    """Columns in one role make a name together, or a date with its time, or they add up."""
    if len(columns) == 1:
        return columns[0]

    def join(texts: list[str]) -> str:
        parts = [(text, own.unit) for text, own in zip(texts, columns, strict=True) if text]
        texts = sorted(filter(None, texts), key=lambda text: not looks_like_date(text))
        if role in _LISTING or role in _NAMING:
            return ("|" if role in _LISTING else "/").join(text for text, _ in parts)
        if role in _ADDING and not any(map(looks_like_date, texts)):
            return _added(parts)
        days = [re.sub(r"[ T]00:00(:00)?$", "", day) for day in texts[:-1]]
        return " ".join([*days, *texts[-1:]])

    return replace(Cells.combined(columns, join), unit=None)


def _added(parts: list[tuple[str, str | None]]) -> str:
    amounts = [(text, unit) for text, unit in parts if text and text not in DASHES]
    return Sum.of(amounts) if amounts else "".join(text for text, _ in parts[:1])


def _unpivoted(plain: Table, columns: list[MappedColumn], table_map: TableMap) -> Table:
    """A record for each cell of times, with what the map says of its column."""
    timed = [own for own in columns if own.use.role in (*WORK, KINDS[table_map.kind].needs[0][0])]
    if len(plain) and timed:
        has_times = np.any([own.cells.where(bool) for own in timed], axis=0)
        labels = [own.cells for own in columns if own.use.role in ("job", "product")][:1]
        bare = [name for own in labels for name in own.take(np.flatnonzero(~has_times)).filled]
        plain.findings.note_ignored("column" if table_map.transposed else "row", bare)
    groups = {tuple(sorted(own.use.given.items())): own for own in timed}
    require_choices(len(groups) * len(plain))
    shared = [own for own in columns if not own.use.given]
    by_given = defaultdict(list)
    for own in columns:
        by_given[frozenset(own.use.given.items())].append(own)
    for key, (own, *_) in by_given.items():
        if key and not any(map(key.issubset, groups)):
            raise InputError(
                f"{plain.source}: {shown(own.cells.title)} goes with no column of times"
            )
    tables = []
    for given, first in groups.items():
        fitting = [key for key in by_given if key and key.issubset(given)]
        table = _with_columns(plain, [*shared, *(own for key in fitting for own in by_given[key])])
        for role, text in given:
            cells = Cells(role, [text], np.zeros(len(plain), np.int64), _always(first.header))
            table = table.with_column(role, cells)
        count = first.machine_count
        tables.append(table if count is None else table.with_column("count", count))
    if not tables:
        raise InputError(f"{plain.source}: the map names a stage or a machine for no times")
    # Row by row, and within a row in the map's order.
    in_turn = np.arange(len(tables) * len(plain)).reshape(len(tables), -1).T
    table = replace(Table.stacked(tables), wide=True, lists=False)
    table = table.take(in_turn[has_times].ravel() if len(plain) else in_turn.ravel())
    if table_map.kind != "times" or ("stage" in table and not table.route_by_rows):
        return table
    # Where the columns are no stages, an empty cell is no part of any route.
    work = [table[role] for role in WORK if role in table]
    filled = [cells.where(lambda text: text not in ("", *DASHES)) for cells in work]
    return table.take(np.any(filled, axis=0))


def _always(place: Place) -> Callable[[int], Place]:
    return lambda _: place


def _with_units_by_row(table: Table) -> Table:
    units = table["unit"]
    for record in grouped(units.codes)[0]:
        if units.text(record) and not unit_of(units.text(record)):
            table.fault(record, "unit", f"{shown(units.text(record))} is no unit of time")
    for role in DURATIONS:
        if role in table and table[role].unit is None:
            pair = [table[role], units]
            cells = Cells.combined(pair, lambda texts: with_unit(texts[0], unit_of(texts[1])))
            table = table.with_column(role, cells)
    return table


def _merged(table: Table, how: str) -> Table:
    """Rows that have the same names become one."""
    keys = [table[role] for role in NAMES if role in table]
    if not keys or not len(table):
        return table
    first, index = grouped(Cells.combined(keys, " / ".join).names.codes)
    merged = table.take(first)
    for role in ("time per piece", "speed") if how == "sum" else ():
        codes = table[role].names.codes if role in table else index
        for record in np.flatnonzero(codes != codes[first][index])[:1].tolist():
            table.fault(record, role, f"rows that are added up need the same {role}")
    for role in (*DURATIONS, "quantity") if how == "sum" else ():
        if role in table and role not in ("time per piece", "max wait"):
            parts: list[list[tuple[str, str | None]]] = [[] for _ in first]
            for record, group in enumerate(index.tolist()):
                parts[group].append((table.text(record, role), None))
            sums, codes = list(map(_added, parts)), np.arange(len(first))
            merged = merged.with_column(role, replace(merged[role], texts=sums, codes=codes))
    if len(merged) < len(table):
        table.findings.note(f"{len(table)} rows of {table.source} are merged into {len(merged)}")
    return merged
