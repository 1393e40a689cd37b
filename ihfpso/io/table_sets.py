"""A folder of files, or a mapping of Arrow tables, in the place of a workbook's sheets."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.headers import is_header, sheet_kind
from ihfpso.io.options import ReadOptions
from ihfpso.io.sources import open_content
from ihfpso.io.storage import MAX_FILE_BYTES, Location
from ihfpso.io.tables.arrow import arrow_grid
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, clean, shown
from ihfpso.io.tables.text import text_grid
from ihfpso.io.tables.workbook import Workbook

_TABLES = (".csv", ".tsv", ".parquet")
_TABLES_IF_NAMED_SO = (".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_FILES = 200


class TableFile(NamedTuple):
    source: str
    data: bytes


class TableSet(Workbook):
    def __init__(self, source: str, titles: Sequence[str], grid_of: Callable[[str], Grid]) -> None:
        super().__init__(source)
        self.titles, self._grid_of = list(titles), grid_of

    def _read(self, title: str, source: str) -> Grid:
        return self._grid_of(title)


def files_in(folder: Location) -> dict[str, TableFile]:
    """A folder's tables, by their names without the ending."""
    paths = [path for path in map(PurePath, folder.names()) if _is_table(path)]
    if not paths:
        raise InputError(f"{folder}: a shop's folder needs a times.csv, and this has no CSV file")
    if len(paths) > _MOST_FILES:
        raise InputError(f"{folder}: {len(paths):,} tables are too many for one shop: name a file")
    files: dict[str, TableFile] = {}
    for path in paths:
        title, file = clean(path.stem), folder / path.name
        if title in files:
            raise InputError(f"{folder}: two files are named {shown(title)}: keep one of them")
        files[title] = TableFile(str(file), file.read())
        if sum(len(file.data) for file in files.values()) > MAX_FILE_BYTES:
            raise InputError(f"{folder}: its tables pass the limit of {MAX_FILE_BYTES >> 20} MiB")
    return files


def _is_table(path: PurePath) -> bool:
    if path.name.startswith((".", "~$")):  # what systems and spreadsheets keep beside a file
        return False
    ending = path.suffix.lower()
    return ending in _TABLES or (ending in _TABLES_IF_NAMED_SO and bool(sheet_kind(path.stem)))


def folder_tables(
    source: str, files: dict[str, TableFile], options: ReadOptions, findings: Findings
) -> TableSet:
    def grid_of(title: str) -> Grid:
        file = files[title]
        if not file.data.removeprefix(b"\xef\xbb\xbf").strip():
            return text_grid(file.source, "", is_header)
        content = open_content(file.source, file.data, options, findings)
        if isinstance(content, str):
            return text_grid(file.source, content, is_header, aligned=sheet_kind(title) == "times")
        if isinstance(content, Grid):
            return content
        filled = [grid for grid in map(content.grid, content.titles) if grid.height]
        if len(filled) != 1:
            raise InputError(f"{file.source}: in a folder, a workbook has to hold one table")
        return filled[0]

    return TableSet(source, list(files), grid_of)


def arrow_tables(source: str, tables: Any) -> TableSet | None:
    """None for a single table, which may be a mapping too: of headers to columns."""
    if not isinstance(tables, Mapping) or not tables or not all(map(_is_whole, tables.values())):
        return None
    grids = {
        str(title): arrow_grid(f"{source} {shown(str(title))}", table)
        for title, table in tables.items()
    }
    return TableSet(source, list(grids), grids.__getitem__)


def _is_whole(table: Any) -> bool:
    """Whether this is a table, and not one column."""
    return isinstance(table, Mapping) or hasattr(table, "columns") or hasattr(table, "schema")
