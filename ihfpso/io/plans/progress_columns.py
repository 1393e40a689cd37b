"""What each column of a file of progress is taken for, so that a planner can correct that."""

from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.operation_table import OperationTable, grid_in
from ihfpso.io.plans.people_columns import find_people_and_loads
from ihfpso.io.plans.progress_words import BOOKED, COLUMNS, CURRENT_STEP, LAST_STEP
from ihfpso.io.records import HEADER_ROWS
from ihfpso.io.storage import Location
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, folded
from ihfpso.shop.account import ColumnAccount
from ihfpso.shop.instance import Instance

# Each is a title too, by which a column is known for sure.
ROLES = (
    *("job", "step", "stage", "machine", "status", "start", "end", "remaining"),
    *("done", "pieces left", "scrap", "rework", CURRENT_STEP, "last step done", "on machine"),
    *("setter", "operator"),
)
_TITLE_OF = {"left": "pieces left", LAST_STEP: "last step done", "setup_start": "start"}


def _corrected(title: str, options: ReadOptions) -> str:
    """The role that the planner has given it, or else nothing."""
    roles = {folded(own): role for own, role in options.progress_roles.items()}
    return roles.get(folded(title), "")


def _header_of(grid: Grid, options: ReadOptions) -> int:
    """The first of the rows with most titles that are known or corrected, and then the fullest."""

    def likeness(row: int) -> tuple[int, int]:
        titles = list(filter(None, grid.row(row)))
        known = [own for own in titles if _corrected(own, options) or options.role(own)]
        return len(known), len(titles)

    return max(range(min(grid.height, HEADER_ROWS)), key=likeness, default=0)


def _retitled(grid: Grid, options: ReadOptions) -> Grid:
    """Each corrected column gets the title of its role, with the unit that it had."""
    codes, texts, header = grid.codes.copy(), list(grid.texts), _header_of(grid, options)
    for at, title in enumerate(grid.row(header) if grid.height else ()):
        if role := _corrected(title, options):
            unit = options.meaning(title).unit
            codes[header, at] = len(texts)
            texts.append(f"{role} ({unit})" if unit else role)
    return replace(grid, codes=codes, texts=texts)


def progress_table(source: Location | Grid, shop: Instance, options: ReadOptions) -> OperationTable:
    if options.progress_roles:
        grid = grid_in(source, "progress", COLUMNS, options, Findings())
        source = _retitled(grid, options)
    table = OperationTable(source, "progress", shop, options, COLUMNS)
    if not {"start", "status"} & set(table.columns):
        table.take_for("end", BOOKED)
    find_people_and_loads(table.table, shop)
    return table


def progress_columns(
    location: Location, shop: Instance, options: ReadOptions
) -> list[ColumnAccount]:
    """Also of a table whose header lacks what progress needs."""
    grid = grid_in(location, "progress", COLUMNS, options, Findings())
    if not grid.height:
        return []
    try:
        table = progress_table(grid, shop, options)
    except InputError:
        header = _header_of(grid, options)
        found = {
            at: _corrected(title, options) or options.role(title) or ""
            for at, title in enumerate(grid.row(header))
        }
    else:
        header, found = table.table.header, {at: role for role, at in table.table.columns.items()}
        found |= {at: role for role, own in table.columns.items() if role != "step" for at in own}
    columns = []
    for at, title in enumerate(grid.row(header)):
        role = found.get(at, "")
        role = _TITLE_OF.get(role, role)
        cells = grid.column(at, range(header + 1, min(grid.height, header + HEADER_ROWS)))
        sample = next(filter(None, cells), "")
        columns.append(ColumnAccount(title, role if role in ROLES else "", sample))
    return [column for column in columns if column.title]
