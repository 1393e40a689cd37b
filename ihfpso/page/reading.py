"""What the page shows of the planner's data: each column's role, the doubts, and any faults."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.reading.read import UnreadTablesError
from ihfpso.io.records import HEADER_ROWS
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.findings import FaultyCell, FaultyCellsError
from ihfpso.io.tables.grid import column_letters
from ihfpso.page.inputs import Inputs
from ihfpso.page.shops import ReadShop, Shops
from ihfpso.page.workspace import Workspace
from ihfpso.replanning.events import usual_weight
from ihfpso.report.overview import overview
from ihfpso.shop.account import Account, ColumnAccount, SheetAccount
from ihfpso.shop.hours import date_text
from ihfpso.shop.ticks import to_text

_ROWS_AROUND, _COLUMNS_AROUND = 2, 4  # a faulty cell
_ROLE = re.compile(r"([^,(]*?)(?: \((\w+)\))?(?:,.*)?")  # such as "time (min), per piece"


def account_for(inputs: Inputs, shops: Shops) -> Account | None:
    """Also after a refusal. None for a file that has no tables."""
    try:
        return shops.of(replace(inputs, events=())).shop.account
    except UnreadTablesError as error:
        return error.account()


def _column(column: ColumnAccount, warnings: list[str]) -> dict[str, Any]:
    match = _ROLE.fullmatch(column.role)
    role, unit = match.groups(default="") if match else (column.role, "")
    is_guess = bool(column.role and column.why)
    is_missed = not column.role and any(
        column.why and column.why in warning for warning in warnings
    )
    return column._asdict() | {
        "role": role or IGNORE,
        "unit": unit,
        "isDoubt": is_guess or is_missed,
    }


def _sheet(sheet: SheetAccount, warnings: list[str]) -> dict[str, Any]:
    kinds = [kind for kind in sheet.read_as.split(" and ") if kind]
    columns = sorted(
        (_column(own, warnings) for own in sheet.columns), key=lambda own: not own["isDoubt"]
    )
    is_missed = not kinds and any(sheet.why in warning for warning in warnings)
    return {
        "title": sheet.title,
        "kinds": kinds,
        "why": sheet.why,
        "roles": list(dict.fromkeys(role for kind in kinds for role in KINDS[kind].roles)),
        "columns": columns,
        "isDoubt": is_missed or any(column["isDoubt"] for column in columns),
    }


def _excerpt(cell: FaultyCell) -> dict[str, Any]:
    """The cell among its neighbours, under the table's header, as the file has them."""
    grid, row, column = cell.grid, cell.row, cell.column
    if grid.flipped:
        grid, row, column = grid.transposed(), column, row
    header = int(np.count_nonzero(grid.codes[:HEADER_ROWS][: row + 1], axis=1).argmax())
    rows = sorted(
        {header, *range(max(0, row - _ROWS_AROUND), min(grid.height, row + _ROWS_AROUND + 1))}
    )
    columns = sorted(
        {0, *range(max(0, column - _COLUMNS_AROUND), min(grid.width, column + _COLUMNS_AROUND + 1))}
    )
    return {
        "columns": [column_letters(int(grid.columns[at])) for at in columns],
        "rows": [[int(grid.rows[at]) + 1, *(grid.text(at, own) for own in columns)] for at in rows],
        "row": rows.index(row) if row in rows else None,
        "column": columns.index(column),
    }


def _shop(read: ReadShop, workspace: Workspace) -> dict[str, Any]:
    shop, tidy = read.shop, workspace.without_its_path
    return {
        "name": shop.name,
        "counts": {
            "Orders": len(shop.jobs),
            "Operations": len(shop.operations),
            "Stages": len(shop.stages),
            "Machines": len(shop.machines),
            "People": len(shop.people),
            "Tools": len(shop.tools),
        },
        "overview": overview(shop),
        "notes": [tidy(note) for note in shop.notes if note not in shop.warnings],
        "warnings": list(map(tidy, shop.warnings)),
        "start": shop.clock and date_text(shop.clock.start),
        "objective": shop.objective,
        "jobs": shop.jobs,
        "stages": shop.stages,
        "machines": shop.machines,
        "people": [person.name for person in shop.people],
        "products": sorted(set(shop.products) - {""}) if read.has_routings else None,
        "hasQuantities": bool(shop.quantities),
        "hasDueDates": shop.due is not None,
        "usualWeight": usual_weight(shop),
        "topWeight": None
        if shop.weight is None
        else to_text(shop.weight.max(), shop.weight_decimals),
        "unused": read.unused,
    }


def _with_open_doubts(account: Account, inputs: Inputs, shops: Shops) -> Account:
    """A map states every role as a fact. What it has only taken over from the guess stays in doubt
    until the planner has looked at it."""
    try:
        guess = account_for(replace(inputs, map=""), shops)
    except InputError:
        return account
    guessed = {
        (sheet.title, column.title): column
        for sheet in (guess.sheets if guess else ())
        for column in sheet.columns
        if column.role and column.title not in inputs.checked_columns.get(sheet.title, ())
    }

    def doubted(sheet: SheetAccount, column: ColumnAccount) -> ColumnAccount:
        own = guessed.get((sheet.title, column.title), column)
        return own if own.role == column.role else column

    sheets = tuple(
        sheet._replace(columns=tuple(doubted(sheet, column) for column in sheet.columns))
        for sheet in account.sheets
    )
    return account._replace(sheets=sheets)


def faults_of(error: InputError, workspace: Workspace) -> list[dict[str, Any]]:
    """One for each line of a refusal."""
    cells = {own.message: own for own in error.cells} if isinstance(error, FaultyCellsError) else {}
    text = error.cause if isinstance(error, UnreadTablesError) else str(error)
    return [
        {
            "message": workspace.without_its_path(line),
            "excerpt": _excerpt(cells[line]) if line in cells else None,
        }
        for line in text.splitlines()
    ]


def reading_of(inputs: Inputs, shops: Shops, workspace: Workspace) -> dict[str, Any]:
    shop, faults, warnings = None, [], list[str]()
    try:
        read = shops.of(inputs)
        shop, account, warnings = (
            _shop(read, workspace),
            account_for(inputs, shops),
            list(read.shop.warnings),
        )
    except InputError as error:
        faults = faults_of(error, workspace)
        account = error.account() if isinstance(error, UnreadTablesError) else None
    if account is not None and inputs.checked_columns:
        account = _with_open_doubts(account, inputs, shops)
    sheets = [_sheet(sheet, warnings) for sheet in (account.sheets if account else ())]
    sheets.sort(key=lambda sheet: (not sheet["isDoubt"], not sheet["kinds"]))
    return {"shop": shop, "faults": faults, "kinds": list(KINDS), "sheets": sheets}
