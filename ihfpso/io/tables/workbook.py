"""Workbooks as grids.

Calamine reads the values. It shows errors and formulas that were never computed as empty cells,
which here would mean "cannot", so the sheet's XML is searched for those as well.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ihfpso.io.tables.grid import Grid, Number, encode_rows, require_cells
from ihfpso.shop.errors import InputError

MAX_UNPACKED_BYTES = 2**30
_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")'
_ERROR = re.compile(_CELL + rb'[^>]*?\bt="e"')
_UNCOMPUTED = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</(?:\w+:)?f>)\s*'
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</(?:\w+:)?c>)"
)


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1][:9])) - 1


def cell_text(value: Any) -> str:
    """A typed value from a workbook or an Arrow table, as the text that it stands for."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float | int):
        # Excel keeps 15 digits, and what lies beyond them is noise: 0.1 + 0.2 is 0.3.
        return Number(int(value) if abs(value) < 1e18 and value % 1 == 0 else f"{value:.15g}")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02d}:{seconds:06.3f}".removesuffix(".000")
    return str(value)


class Workbook:
    def __init__(self, source: str, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._source = source
        with self._guard():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            self._require_honest_size()
            self._paths = self._sheet_paths()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a Rust panic is no Exception
            cause = f"not a readable .xlsx workbook ({str(error)[:100]})"
            raise InputError(f"{self._source}: {cause}") from None

    def _require_honest_size(self) -> None:
        if sum(part.file_size for part in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            limit = f"the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
            raise InputError(f"{self._source}: the workbook unpacks to more than {limit}")
        for part in self._zip.infolist():
            if "/worksheets/" in part.filename:
                continue  # each is read in full, by `grid`, before Calamine sees it
            with self._zip.open(part) as file:
                claim = re.search(rb'uniqueCount="(\d{1,30})', file.read(4096))
                while file.read(2**22):  # fails on a part that is longer than it says
                    pass
            if claim and int(claim[1]) > part.file_size:
                raise InputError(f"{self._source}: the workbook claims more texts than it holds")

    def _elements(self, part: str, tag: str) -> list[ElementTree.Element]:
        if part not in self._zip.namelist():
            return []
        return ElementTree.fromstring(self._zip.read(part)).findall(f".//{tag}")

    def _sheet_paths(self) -> dict[str, str]:
        links = self._elements("xl/_rels/workbook.xml.rels", "{*}Relationship")
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        paths = {}
        for sheet in self._elements("xl/workbook.xml", "{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            paths[sheet.get("name", "")] = posixpath.normpath(targets[link]).lstrip("/")
        if not paths:
            raise InputError(f"{self._source}: not an .xlsx workbook: save it as .xlsx or CSV")
        return paths

    def _padded_styles(self) -> dict[int, int]:
        """Styles that show 7 as 007, and their widths."""
        formats = self._elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        codes = {item.get("numFmtId"): item.get("formatCode", "") for item in formats}
        styles = self._elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        shown = [codes.get(style.get("numFmtId"), "") for style in styles]
        return {index: len(code) for index, code in enumerate(shown) if re.fullmatch("00+", code)}

    def grid(self, title: str) -> Grid:
        source = f"{self._source}, sheet {title!r}"
        with self._guard():
            xml = self._zip.read(self._paths[title])
            _require_extent(source, xml)
            sheet = self._book.get_sheet_by_name(title)
            rows = sheet.to_python(skip_empty_area=False)
            if b't="b"' in xml:  # True and 1 would share a code
                rows = [[str(v).upper() if isinstance(v, bool) else v for v in row] for row in rows]
            codes, values = encode_rows(source, rows)
            texts = list(map(cell_text, values))
            for (row, column), text in self._hidden_cells(xml, codes, texts).items():
                require_cells(source, row + 1, column + 1)
                lacking = np.maximum(0, np.array([row, column]) + 1 - codes.shape)
                codes = np.pad(codes, [(0, gap) for gap in lacking]) if lacking.any() else codes
                codes[row, column] = len(texts)
                texts.append(text)
            merges = [(start, end) for start, end in sheet.merged_cell_ranges or []]
            for (top, left), (bottom, right) in merges:
                block = codes[top : bottom + 1, left : right + 1]
                # A title merged across the whole table stays one cell.
                if block.size and (top < bottom or block.shape[1] < codes.shape[1]):
                    block[:] = block[0, 0]
            across = any(start[1] < end[1] and start[1] > 0 for start, end in merges)
        return Grid.of(source, codes, texts, merges_known=across)

    def _hidden_cells(self, xml: bytes, codes: Any, texts: list[str]) -> dict[tuple[int, int], str]:
        def places(pattern: re.Pattern[bytes]) -> list[tuple[int, int]]:
            return [(int(row) - 1, _column_index(letters)) for letters, row in pattern.findall(xml)]

        found: dict[tuple[int, int], str] = {}
        if b't="e"' in xml:
            found |= dict.fromkeys(places(_ERROR), "#ERROR in a formula")
        if b"f>" in xml or b"f t=" in xml:  # a formula's closing tag, or a shared one
            found |= dict.fromkeys(places(_UNCOMPUTED), "#FORMULA with no stored value")
        for style, width in self._padded_styles().items():
            for row, column in places(re.compile(_CELL + rb'[^>]*?\bs="%d"[^>]*(?<!/)>' % style)):
                inside = row < len(codes) and column < codes.shape[1]
                if inside and isinstance(text := texts[codes[row, column]], Number):
                    found[row, column] = Number(text.zfill(width))
        return found


def _require_extent(source: str, xml: bytes) -> None:
    """Calamine lays out the whole rectangle, so a far-off cell must be caught before it does."""
    if not re.search(rb' r="(?:[A-Z]{2}|[A-Z]\d{8})', xml):
        return
    rows = columns = 0
    for match in re.finditer(rb' r="([A-Z]+)(\d{1,18})\d*"[^>]*(?<!/)>', xml):
        rows, columns = max(rows, int(match[2])), max(columns, _column_index(match[1]) + 1)
        require_cells(source, rows, columns)
