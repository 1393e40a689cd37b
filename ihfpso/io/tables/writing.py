"""Rows as CSV and as workbooks. Names stay text in both."""

import csv
import datetime as dt
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest
from types import NoneType
from typing import Any

from rich.cells import cell_len

from ihfpso.errors import InputError
from ihfpso.io.tables.columns import columns_of, each_written
from ihfpso.io.tables.long_sheets import Styles, with_the_rest
from ihfpso.shop.hours import date_text

Rows = list[Sequence[Any]]  # names are str, times int or Decimal, and dates date or datetime
SHEET_ROWS = 1_048_575
_NARROWEST, _WIDEST = 10, 50  # characters in a column
_SAMPLED_ROWS = 1000  # set a column's width. Those after them are written in a faster way
_RISKY = re.compile(r"'*[=+\-@]")


def escaped(name: str) -> str:
    """A name that a spreadsheet cannot take for a formula when it opens a CSV file."""
    return f"'{name}" if _RISKY.match(name.lstrip()) else name


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text


def rows_of(columns: dict[str, list[Any]]) -> Rows:
    return [list(columns), *zip(*columns.values(), strict=True)]


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """A mark is added only where Excel needs it: for text beyond ASCII."""
    file = io.StringIO()
    header, *body = rows
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(zip(*map(_csv_column, columns_of(body)), strict=True))
    text = file.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _csv_column(cells: Sequence[Any]) -> Iterable[Any]:
    if set(map(type, cells)) <= {int, NoneType}:
        return cells
    return each_written(cells, _csv_cell)


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, int):
        return cell
    if isinstance(cell, str):
        return escaped(cell)
    if isinstance(cell, dt.datetime):
        return date_text(cell)
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


def _width_for(cells: Iterable[Any]) -> int:
    """Excel shows a date as ### in a column that is too narrow."""
    longest = max(cell_len(str(cell)) for cell in cells)
    return min(max(longest + 2, _NARROWEST), _WIDEST)


def workbook_bytes(sheets: dict[str, Rows]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, plain) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        day, minute, second = (
            book.add_format({"num_format": f"yyyy-mm-dd{time}"})
            for time in ("", " hh:mm", " hh:mm:ss")
        )
        for title, rows in sheets.items():
            if len(rows) > SHEET_ROWS:
                raise InputError(f"{len(rows):,} rows do not fit on a sheet: use CSV or JSON")
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for across, cells in enumerate(zip_longest(*rows[:_SAMPLED_ROWS])):
                sheet.set_column(across, across, _width_for(cells))
            for down, row in enumerate(rows[:_SAMPLED_ROWS]):
                for across, cell in enumerate(row):
                    # Not `write`, which takes {=...} for a formula whatever the options say.
                    if isinstance(cell, str):
                        sheet.write_string(down, across, cell, text if down else bold)
                    elif isinstance(cell, dt.datetime):
                        sheet.write_datetime(down, across, cell, second if cell.second else minute)
                    elif isinstance(cell, dt.date):
                        sheet.write_datetime(down, across, cell, day)
                    elif cell is not None:
                        sheet.write_number(down, across, cell)
        # A style is stored only once it has a number.
        styles = Styles(*(style._get_xf_index() for style in (text, day, minute, second)))
    return with_the_rest(file.getvalue(), list(sheets.values()), _SAMPLED_ROWS, styles)
