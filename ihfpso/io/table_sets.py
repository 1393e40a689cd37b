"""A folder of files, or a mapping of Arrow tables, in the place of a workbook's sheets."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.headers import is_header, names_jobs, sheet_kind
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
MOST_FILES = 200


class TableSet(Workbook):
    def __init__(self, source: str, titles: Sequence[str], grid_of: Callable[[str], Grid]) -> None:
        super().__init__(source)
        self.titles, self._grid_of = list(titles), grid_of

    def _read(self, title: str, source: str) -> Grid:
        return self._grid_of(title)


class Folder:
    """Its files are fetched once, however often the shop is read."""

    def __init__(self, location: Location) -> None:
        self._location, self._fetched = location, dict[str, bytes]()
        # Names that begin so are what systems and spreadsheets keep beside a file.
        names = [name for name in location.names() if not name.startswith((".", "~$"))]
        tables = [path for path in map(PurePath, names) if _is_table(path)]
        self._spare = [name for name in names if PurePath(name) not in tables and "." in name]
        if len(tables) > MOST_FILES:
            raise InputError(f"{location}: {len(tables):,} tables are too many for one shop")
        self._names: dict[str, str] = {}  # by title
        for path in tables:
            if (title := clean(path.stem)) in self._names:
                raise InputError(
                    f"{location}: two files are named {shown(title)}: keep one of them"
                )
            self._names[title] = path.name
            self._data(path.name)

    def _data(self, name: str) -> bytes:
        if name not in self._fetched:
            self._fetched[name] = (self._location / name).read()
            if sum(map(len, self._fetched.values())) > MAX_FILE_BYTES:
                limit = f"the limit of {MAX_FILE_BYTES >> 20} MiB"
                raise InputError(f"{self._location}: its tables pass {limit}")
        return self._fetched[name]

    def tables(self, options: ReadOptions, findings: Findings) -> TableSet:
        def grid_of(title: str) -> Grid:
            name = self._names.get(title, title)
            source, data = str(self._location / name), self._data(name)
            if not data.removeprefix(b"\xef\xbb\xbf").strip():
                return text_grid(source, "", is_header)
            content = open_content(source, data, options, findings)
            if isinstance(content, str):
                return text_grid(source, content, is_header, aligned=sheet_kind(title) == "times")
            if isinstance(content, Grid):
                return content
            filled = [grid for grid in map(content.grid, content.titles) if grid.height]
            if len(filled) != 1:
                raise InputError(f"{source}: in a folder, a workbook has to hold one table")
            return filled[0]

        tables = TableSet(str(self._location), list(self._names), grid_of)
        tables.spare = self._spare[:MOST_FILES]
        return tables


def _is_table(path: PurePath) -> bool:
    ending = path.suffix.lower()
    return ending in _TABLES or (ending in _TABLES_IF_NAMED_SO and bool(sheet_kind(path.stem)))


def arrow_tables(source: str, tables: Any) -> TableSet | None:
    """None for a single table, which may be a mapping too: of headers to columns."""
    if not isinstance(tables, Mapping) or not tables or not all(map(_is_whole, tables.values())):
        return None
    grids = {
        str(title): arrow_grid(f"{source} {shown(str(title))}", table, names_jobs)
        for title, table in tables.items()
    }
    return TableSet(source, list(grids), grids.__getitem__)


def _is_whole(table: Any) -> bool:
    """Whether this is a table, and not one column."""
    return isinstance(table, Mapping) or hasattr(table, "columns") or hasattr(table, "schema")
