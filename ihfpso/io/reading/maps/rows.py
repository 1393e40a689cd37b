"""The rows that a map takes from one sheet, and from those that it joins to it."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ihfpso.errors import InputError, counted
from ihfpso.io.headers import IGNORE, meaning
from ihfpso.io.priorities import is_our_scale, weight_of
from ihfpso.io.reading.maps.model import TableMap, Use
from ihfpso.io.reading.maps.sheets import HeadedSheet, Sheets
from ihfpso.io.records import refuse_overflow
from ihfpso.io.shops.measures import unit_in_title, unit_named
from ihfpso.io.shops.table import DURATIONS, KINDS, MOMENTS
from ihfpso.io.shops.write_hours import WEEKDAYS
from ihfpso.io.tables.cells import Cells, spread
from ihfpso.io.tables.findings import MOST_FAULTS, Findings
from ihfpso.io.tables.grid import Number, folded, listed, shown
from ihfpso.io.tables.sheet import ERROR, UNCALCULATED, note_hidden
from ihfpso.shop.instance import Ints
from ihfpso.shop.stage_tables import Flags

_WITH_UNITS = (*DURATIONS, *MOMENTS, "alternative time", "speed", "from", "to")
_SAMPLE = 20  # rows, which are more than a note lists


@dataclass
class SheetRows:
    """One sheet's share in a table."""

    table: TableMap
    sheet: HeadedSheet
    records: Ints  # among the sheet's rows
    uses: dict[int, Use] = field(default_factory=dict)  # by column, in the map's order
    consulted: dict[int, str] = field(default_factory=dict)  # by column: what else it is for
    counts: int | None = None  # the row that counts machines

    def whole(self, column: int) -> Cells:
        """A cell for each row of the sheet, as the map reads it."""
        cells, use = self.sheet.cells(column), self.uses.get(column, Use(IGNORE))
        if use.fill:
            cells = cells.filled_down()
        if use.values:
            values = {folded(text): _typed(value) for text, value in use.values.items()}
            cells = cells.converted(lambda text: values.get(folded(text), text))
            if use.role == "weight" and is_our_scale(use.values):
                cells = cells.converted(
                    lambda text: _typed(str(own)) if (own := weight_of(text)) else text
                )
        if (monday := use.monday) is not None:
            cells = cells.converted(lambda text: _with_named_days(text, monday))
        return replace(cells, unit=self._unit(column, use))

    def cells(self, column: int) -> Cells:
        return self.whole(column).take(self.records)

    def _unit(self, column: int, use: Use) -> str | None:
        title = self.sheet.titles[column]
        if use.role == "efficiency":
            return use.unit or ("%" if "%" in title else None)
        if use.role in ("load", "size"):
            return unit_named(use.unit or "") or unit_in_title(title) or None
        if use.role not in _WITH_UNITS:
            return None
        if use.unit is not None:
            return self.sheet.units.get(column) or use.unit or None
        by_title = None if use.given else meaning(title).unit
        of_table = self.table.unit if use.role in DURATIONS else None
        return self.sheet.units.get(column) or by_title or of_table


def _typed(value: str) -> str:
    """A number in a map has a decimal point, whatever the file's own mark is."""
    return Number(value) if re.fullmatch(r"\d+\.\d+", value) else value


def _with_named_days(text: str, monday: int) -> str:
    return re.sub(r"\b\d\b", lambda day: WEEKDAYS[(int(day[0]) - monday) % len(WEEKDAYS)], text)


def rows_of(table: TableMap, sheets: Sheets, findings: Findings) -> list[SheetRows]:
    """The table's own sheet comes first. All have a record for each row of the joined table."""
    parts = [_sheet_rows(table, sheets, findings)]
    for joined in table.join:
        other = _sheet_rows(joined, sheets, findings)
        mine, theirs = _matches(parts, other, findings)
        for part in parts:
            part.records = part.records[mine]
        other.records = other.records[theirs]
        parts.append(other)
    return parts


def _sheet_rows(table: TableMap, sheets: Sheets, findings: Findings) -> SheetRows:
    needed = [title for title, use in table.columns.items() if use.role != IGNORE]
    sheet = sheets.as_mapped(table, [*needed, *table.keep, *table.drop, *table.on.values()])
    rows = SheetRows(table, sheet, np.arange(len(sheet.rows)))
    rows.uses = {sheet.find(title): use for title, use in table.columns.items()}
    rows.uses.pop(-1, None)
    for column, title in enumerate(sheet.titles if table.across else ()):
        is_titled = any(sheet.grid.text(row, column) for row in sheet.header)
        if is_titled and column not in rows.uses:
            rows.uses[column] = Use(KINDS[table.kind].needs[0][0], given={table.across: title})
    used = [column for column, use in rows.uses.items() if use.role != IGNORE]
    keep = sheet.grid.block(sheet.rows, used or range(sheet.grid.width)).any(axis=1)
    if table.on:  # a row that has only its key still answers for that key
        key_cells = [sheet.cells(sheet.find(title)) for title in table.on.values()]
        keys = Cells.combined(key_cells, lambda texts: " / ".join(map(folded, texts))).names.codes
        keep |= key_cells[0].where(bool) & ~np.isin(keys, keys[keep])
    what = "column" if table.transposed else "row"
    unused = map(sheet.first_cell, sheet.rows[~keep][:_SAMPLE])
    asides = [*sheet.asides, *unused]
    findings.note_ignored(what, asides)
    for text in asides:
        if max(map(text.count, ",;|\t")) >= max(2, sheet.grid.width - 1):
            findings.warn(
                f"{sheet.grid.source}: {shown(text)} is left out, though it looks like a {what} "
                "with another separator"
            )
    if table.counts:
        rows.counts = _row_labelled(sheet, table.counts)
        keep[rows.counts] = False
    for rule, is_kept in ((table.keep, True), (table.drop, False)):
        for title, texts in rule.items():
            rows.consulted[sheet.find(title)] = "picks the rows"
            keep &= _picked(rows, sheet.find(title), texts, is_kept, keep, findings)
    if rows.consulted and not keep.any() and table.kind in ("times", "orders"):
        raise InputError(f"{sheet.grid.source}: the map's `keep` and `drop` leave no row")
    rows.records = np.flatnonzero(keep)
    if len(sheet.header) == 1:
        refuse_overflow(sheet.grid, max(sheet.header), sheet.rows[keep], findings)
    note_hidden(sheet.grid, sheet.rows[keep], used, findings)
    return rows


def _row_labelled(sheet: HeadedSheet, label: str) -> int:
    codes = [code for code, text in enumerate(sheet.grid.texts) if folded(text) == folded(label)]
    found = np.flatnonzero(np.isin(sheet.grid.codes[sheet.rows], codes).any(axis=1))
    if not len(found):
        raise InputError(f"{sheet.grid.source}: the map needs the row {shown(label)}")
    return int(found[0])


def _picked(
    rows: SheetRows, column: int, texts: list[str], is_kept: bool, left: Flags, findings: Findings
) -> Flags:
    """[row]: whether it stays."""
    wanted = set(map(folded, texts))
    use = rows.uses.get(column, Use(IGNORE))
    cells = replace(rows, uses={column: replace(use, values={})}).whole(column)
    stays = cells.where(lambda text: folded(text) in wanted) == is_kept
    if len(gone := np.flatnonzero(left & ~stays)):
        what = counted(len(gone), "column" if rows.table.transposed else "row")
        values = listed(cells.take(gone).names.names)
        findings.note(f"left out {what} whose {shown(cells.title)} is {values}")
    return stays


def _matches(parts: list[SheetRows], other: SheetRows, findings: Findings) -> tuple[Ints, Ints]:
    """Each record of the table, once for each of the other sheet's that it matches; and those."""
    count, source = len(parts[0].records), other.sheet.grid.source
    if not other.table.on:
        if count != len(other.records):
            raise InputError(f"{source}: a join with no `on` needs {count} rows, as the table has")
        return np.arange(count), np.arange(count)
    mine = [_key_cells(parts, title) for title in other.table.on]
    theirs = [_key_cells([other], title) for title in other.table.on.values()]
    keys, their_keys = (
        Cells.combined(columns, lambda texts: " / ".join(map(folded, texts))).names
        for columns in (mine, theirs)
    )
    matching: dict[str, list[int]] = {}
    for record, code in enumerate(their_keys.codes.tolist()):
        matching.setdefault(their_keys.names[code], []).append(record)
    groups = [matching.get(key, []) if key else [] for key in keys.names]
    lost = np.array([not group for group in groups], bool)[keys.codes]
    for record in np.flatnonzero(lost)[:MOST_FAULTS]:
        key = " / ".join(cells.text(record) for cells in mine)
        cause = f"{source} has no row whose {shown(theirs[0].title)} is {shown(key)}"
        findings.fault(*mine[0].place(record), cause)
    findings.stop_on_faults()
    unused = [theirs[0].text(matching[key][0]) for key in set(matching) - set(keys.names)]
    if unused and other.sheet.name != parts[0].sheet.name:
        say = findings.warn if other.table.with_role("job", "product", "step") else findings.note
        say(f"{source}: nothing refers to the rows {listed(sorted(unused))}, so they are left out")
    return spread(groups, keys.codes)


def _key_cells(parts: list[SheetRows], title: str) -> Cells:
    for part in parts:
        if (column := part.sheet.find(title)) >= 0:
            part.consulted[column] = "joins two sheets"
            return part.cells(column)
    raise InputError(f"{parts[0].sheet.grid.source}: the map needs the column {shown(title)}")


def refuse_errors(cells: Cells, role: str, findings: Findings) -> None:
    """A formula that failed must not become a name."""
    if ERROR in cells.texts or UNCALCULATED in cells.texts:
        broken = cells.where(lambda text: text in (ERROR, UNCALCULATED))
        for record in np.flatnonzero(broken)[:MOST_FAULTS]:
            findings.fault(*cells.place(record), f"the {role} is {shown(cells.text(record))}")
