""".xlsx and .xlsm workbooks. Calamine reads the values, and `xlsx_marks` what it leaves out."""

import datetime
import io
import posixpath
import re
import zipfile
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from ihfpso.errors import InputError
from ihfpso.io.tables import xlsx_marks
from ihfpso.io.tables.grid import DoubtfulZero, Grid, encode_rows
from ihfpso.io.tables.number_formats import BUILT_IN, PLAIN, CellStyle, style_of
from ihfpso.io.tables.sheet import ERROR, UNCALCULATED, Merge, Sheet, Spot, cell_text
from ihfpso.io.tables.workbook import Workbook


class XlsxWorkbook(Workbook):
    def __init__(self, source: str, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        super().__init__(source)
        with self._guard():
            self._zip = self._unzip(data)
            self._require_honest_parts()
            self._paths = self._sheet_paths()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def _require_honest_parts(self) -> None:
        for part in self._zip.infolist():
            if "/worksheets/" in part.filename:
                continue  # each is read in full, by `_read`, before Calamine sees it
            with self._zip.open(part) as file:
                claim = re.search(rb'uniqueCount="(\d{1,30})', file.read(4096))
                while file.read(2**22):  # fails on a part that is longer than it says
                    pass
            if claim and int(claim[1]) > part.file_size:
                raise InputError(f"{self.source}: the workbook claims more texts than it holds")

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
            raise InputError(f"{self.source}: not a workbook that we read: save it as .xlsx or CSV")
        return paths

    @cached_property
    def _styles(self) -> dict[int, CellStyle]:
        """The styles that change what a number means."""
        formats = self._elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        own = {int(item.get("numFmtId", 0)): item.get("formatCode", "") for item in formats}
        codes = BUILT_IN | own
        used = self._elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        styles = [style_of(codes.get(int(style.get("numFmtId", 0)), "")) for style in used]
        return {index: style for index, style in enumerate(styles) if style != PLAIN}

    @cached_property
    def _awaits_calculation(self) -> bool:
        """Scripts, which cannot calculate, ask for that to be done when the file is opened."""
        settings = self._elements("xl/workbook.xml", "{*}calcPr")
        return any(item.get("fullCalcOnLoad") in ("1", "true") for item in settings)

    def _read(self, title: str, source: str) -> Grid:
        whole = self._zip.read(self._paths[title])
        xml, strays = xlsx_marks.without_far_cells(source, xlsx_marks.with_references(whole))
        book = self._with_sheet_replaced(self._paths[title], xml) if strays else self._book
        values = book.get_sheet_by_name(title, load_merged_cells=True)
        rows = values.to_python(skip_empty_area=False)
        if b't="b"' in xml:  # True and 1 would share a code
            rows = [[str(v).upper() if isinstance(v, bool) else v for v in row] for row in rows]
        codes, distinct = encode_rows(source, rows)
        sheet = Sheet(source, codes, list(map(cell_text, distinct)), strays=strays)
        sheet.put(self._styled_texts(xml, rows) | self._formula_marks(xml))
        sheet.merges = [Merge(*start, *end) for start, end in values.merged_cell_ranges or []]
        sheet.hidden_rows, sheet.hidden_columns = xlsx_marks.hidden_lines(xml)
        return sheet.grid()

    def _styled_texts(self, xml: bytes, rows: list[list[Any]]) -> dict[Spot, str]:
        texts = {}
        for (row, column), text in xlsx_marks.styled_numbers(xml, self._styles).items():
            if text is not None:
                texts[row, column] = text
            elif type(day := rows[row][column]) is datetime.date:
                texts[row, column] = f"{day} 00:00:00"  # Calamine drops a midnight
        return texts

    def _formula_marks(self, xml: bytes) -> dict[Spot, str]:
        """Calamine shows errors and missing results as empty cells, which here mean "cannot"."""
        marks: dict[Spot, str] = dict.fromkeys(xlsx_marks.errors(xml), ERROR)
        results = xlsx_marks.formula_results(xml)
        marks |= {spot: UNCALCULATED for spot, result in results.items() if not result}
        if results and self._awaits_calculation:
            zeros = [spot for spot, result in results.items() if result in (b"0", b"0.0")]
            some_calculated = len(zeros) < sum(map(bool, results.values()))
            marks |= dict.fromkeys(zeros, DoubtfulZero("0") if some_calculated else UNCALCULATED)
        return marks

    def _with_sheet_replaced(self, path: str, xml: bytes) -> Any:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for name in self._zip.namelist():
                if name not in self._paths.values():
                    copy.writestr(name, self._zip.read(name))
            copy.writestr(path, xml)
        return type(self._book).from_filelike(io.BytesIO(file.getvalue()))
