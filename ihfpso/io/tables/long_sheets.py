"""Adding many plain rows to a workbook that XlsxWriter has made, in a tenth of its time."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import cache
from itertools import chain
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from ihfpso.io.tables.columns import Coded, Columns, Dates, Piece, as_text, joined
from ihfpso.io.tables.dates import DAY_ZERO
from ihfpso.shop.hours import DAY, reading_of
from ihfpso.shop.ticks import SECONDS_IN

_DAY = dt.timedelta(days=1)
# What XML cannot hold, and text that looks like the escape for that.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_LAST_ROW = re.compile(rb'(<dimension ref="A1:[A-Z]+)\d+')
_NUMBERS = (int, float, Decimal)
_FAST = 1  # the level of compression


Sheet = Sequence[Sequence[Any]] | Columns


class Styles(NamedTuple):
    """The workbook's numbers for them."""

    text: int
    day: int
    minute: int
    second: int


def _cell_writer(styles: Styles) -> Callable[[Any], str]:
    @cache
    def text(cell: str) -> str:
        plain = escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", cell))
        return f' s="{styles.text}" t="inlineStr"><is><t xml:space="preserve">{plain}</t></is></c>'

    def after_reference(cell: Any) -> str:
        if isinstance(cell, _NUMBERS):
            return f"><v>{cell}</v></c>"
        if isinstance(cell, str):
            return text(cell)
        if isinstance(cell, dt.datetime):
            style = styles.second if cell.second else styles.minute
            return f' s="{style}"><v>{(cell - DAY_ZERO) / _DAY}</v></c>'
        if isinstance(cell, dt.date):
            return f' s="{styles.day}"><v>{(cell - DAY_ZERO.date()).days}</v></c>'
        return "/>" if cell is None else f"><v>{cell}</v></c>"

    return after_reference


def _rows_xml(rows: Sequence[Sequence[Any]], written: int, styles: Styles) -> bytes:
    from xlsxwriter.utility import xl_col_to_name

    rest, cell = rows[written:], _cell_writer(styles)
    letters = [xl_col_to_name(across) for across in range(max(map(len, rest)))]
    parts = []
    for down, row in enumerate(rest, written + 1):
        parts.append(f'<row r="{down}">')
        parts += [
            f'<c r="{at}{down}"{cell(value)}' for at, value in zip(letters, row, strict=False)
        ]
        parts.append("</row>")
    return "".join(parts).encode()


def _columns_xml(table: Columns, written: int, styles: Styles) -> Iterable[bytes]:
    from xlsxwriter.utility import xl_col_to_name

    downs, cell = np.arange(table.height) + 2, _cell_writer(styles)
    pieces: list[Piece] = ['<row r="', downs, '">']
    for across, column in enumerate(table.columns):
        pieces += [f'<c r="{xl_col_to_name(across)}', downs]
        if isinstance(column, Coded):
            pieces += ['"', as_text(column, cell)]
        elif isinstance(column, Dates):
            has_seconds = column.readings % SECONDS_IN["min"] > 0
            style = Coded([str(styles.minute), str(styles.second)], has_seconds.astype(np.int64))
            days = (column.readings - reading_of(DAY_ZERO)) / DAY
            pieces += ['" s="', style, '"><v>', days, "</v></c>"]
        else:
            pieces += ['"><v>', column, "</v></c>"]
    return joined([*pieces, "</row>"], range(written - 1, table.height))


def count_rows(sheet: Sheet) -> int:
    return sheet.height + 1 if isinstance(sheet, Columns) else len(sheet)


def with_the_rest(book: bytes, sheets: Sequence[Sheet], written: int, styles: Styles) -> bytes:
    """`book` has the first `written` rows of each of `sheets`."""
    long = {
        f"xl/worksheets/sheet{at}.xml": rows
        for at, rows in enumerate(sheets, 1)
        if count_rows(rows) > written
    }
    if not long:
        return book
    file, short = io.BytesIO(), zipfile.ZipFile(io.BytesIO(book))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=_FAST) as whole:
        for name in short.namelist():
            part = short.read(name)
            if name not in long:
                whole.writestr(name, part)
                continue
            sheet = long[name]
            part = _LAST_ROW.sub(rb"\g<1>%d" % count_rows(sheet), part, count=1)
            head, end, tail = part.partition(b"</sheetData>")
            if isinstance(sheet, Columns):
                body = _columns_xml(sheet, written, styles)
            else:
                body = [_rows_xml(sheet, written, styles)]
            # One thread compresses a stretch of rows while this one makes the next.
            with whole.open(name, "w") as entry, ThreadPoolExecutor(1) as compressor:
                list(compressor.map(entry.write, chain([head], body, [end, tail])))
    return file.getvalue()
