"""Adding many plain rows to a workbook that XlsxWriter has made, in a tenth of its time."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from ihfpso.io.tables.columns import columns_of, each_written
from ihfpso.io.tables.dates import DAY_ZERO

_DAY = dt.timedelta(days=1)
# What XML cannot hold, and text that looks like the escape for that.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_LAST_ROW = re.compile(rb'(<dimension ref="A1:[A-Z]+)\d+')
_FAST = 1  # the level of compression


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
        if isinstance(cell, int | Decimal):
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

    rest, write = rows[written:], _cell_writer(styles)
    downs = list(map(str, range(written + 1, len(rows) + 1)))
    pieces: list[Iterable[str]] = [repeat('<row r="'), downs, repeat('">')]
    for across, cells in enumerate(columns_of(rest)):
        pieces += [repeat(f'<c r="{xl_col_to_name(across)}'), downs]
        if set(map(type, cells)) == {int}:
            pieces += [repeat('"><v>'), map(str, cells), repeat("</v></c>")]
        else:
            pieces += [repeat('"'), each_written(cells, write)]
    return "".join(map("".join, zip(*pieces, repeat("</row>")))).encode()


def with_the_rest(
    book: bytes, sheets: Sequence[Sequence[Sequence[Any]]], written: int, styles: Styles
) -> bytes:
    """`book` has the first `written` rows of each of `sheets`."""
    long = {
        f"xl/worksheets/sheet{at}.xml": rows for at, rows in enumerate(sheets, 1) if rows[written:]
    }
    if not long:
        return book
    file, short = io.BytesIO(), zipfile.ZipFile(io.BytesIO(book))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=_FAST) as whole:
        for name in short.namelist():
            part = short.read(name)
            if name in long:
                part = _LAST_ROW.sub(rb"\g<1>%d" % len(long[name]), part, count=1)
                head, end, tail = part.partition(b"</sheetData>")
                part = b"".join((head, _rows_xml(long[name], written, styles), end, tail))
            whole.writestr(name, part)
    return file.getvalue()
