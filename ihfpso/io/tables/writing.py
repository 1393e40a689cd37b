"""Rows as CSV and as workbooks. Names stay text in both."""

import csv
import datetime as dt
import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len

from ihfpso.errors import InputError
from ihfpso.io.tables.columns import Coded, Column, Columns, Dates, Piece, as_text, coded, joined
from ihfpso.io.tables.long_sheets import Sheet, Styles, count_rows, with_the_rest
from ihfpso.shop.hours import DAY, date_of, date_text

Rows = list[Sequence[Any]]  # names are str, times int or Decimal, and dates date or datetime
SHEET_ROWS = 1_048_575
_NARROWEST, _WIDEST = 10, 50  # characters in a column
_ROOM_FOR_A_FILTER = 2
_SAMPLED_ROWS = 1000  # set a column's width
_WRITTEN_ROWS = 200  # by XlsxWriter. Those after them are added in a faster way
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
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
    cells = ([_csv_cell(cell) for cell in row] for row in rows)
    csv.writer(file, lineterminator="\n").writerows(cells)
    return _marked(file.getvalue())


def long_csv_text(table: Columns) -> str:
    """The same, and much faster."""
    pieces = [piece for column in table.columns for piece in (*_csv_pieces(column), ",")]
    body = b"".join(joined([*pieces[:-1], "\n"], range(table.height))).decode()
    return _marked(",".join(map(_csv_field, table.header)) + "\n" + body)


def _csv_pieces(column: Column) -> list[Piece]:
    if isinstance(column, Dates):
        # Few dates recur, but their days and their times of day do.
        seconds = column.readings % DAY
        days, times = (
            coded(own, lambda readings: [date_text(date_of(each)) for each in readings])
            for own in (column.readings - seconds, seconds)
        )
        return [
            as_text(days, lambda text: text.split()[0]),
            " ",
            as_text(times, lambda text: text.split()[1]),
        ]
    return [as_text(column, _csv_field) if isinstance(column, Coded) else column]


def _csv_field(cell: Any) -> str:
    text = "" if cell is None else str(_csv_cell(cell))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _marked(text: str) -> str:
    return text if text.isascii() else f"\ufeff{text}"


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


def workbook_bytes(
    sheets: Mapping[str, Sheet], with_filters: bool = False, hidden: Collection[str] = ()
) -> bytes:
    """`hidden` are the titles of columns."""
    import xlsxwriter

    file = io.BytesIO()
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, plain) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        day, minute, second = (
            book.add_format({"num_format": f"yyyy-mm-dd{time}"})
            for time in ("", " hh:mm", " hh:mm:ss")
        )
        for title, table in sheets.items():
            if (count := count_rows(table)) > SHEET_ROWS:
                raise InputError(f"{count:,} rows do not fit on a sheet: use CSV or JSON")
            rows = table.first_rows(_SAMPLED_ROWS) if isinstance(table, Columns) else table
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for across, cells in enumerate(zip_longest(*rows[:_SAMPLED_ROWS])):
                width = _width_for(cells) + _ROOM_FOR_A_FILTER * with_filters
                sheet.set_column(across, across, width, None, {"hidden": cells[0] in hidden})
            if with_filters:
                sheet.autofilter(0, 0, count - 1, len(rows[0]) - 1)
            for down, row in enumerate(rows[:_WRITTEN_ROWS]):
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
    return with_the_rest(file.getvalue(), list(sheets.values()), _WRITTEN_ROWS, styles)
