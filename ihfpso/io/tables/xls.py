"""Excel 97-2003 workbooks, through xlrd, which also gives number formats, errors and hiding."""

import io
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.tables.grid import Grid
from ihfpso.io.tables.number_formats import BUILT_IN, PLAIN, style_of
from ihfpso.io.tables.sheet import ERROR, UNCALCULATED, Merge, Sheet, Spot, cell_text
from ihfpso.io.tables.workbook import Workbook


class XlsWorkbook(Workbook):
    def __init__(self, source: str, data: bytes) -> None:
        import xlrd

        super().__init__(source)
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{source}: the workbook has a password: save it without one")
        with self._guard():
            self._book = xlrd.open_workbook(
                file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
            self._styles = [style_of(self._format(xf.format_key)) for xf in self._book.xf_list]
        self.titles = self._book.sheet_names()
        self.hidden = {sheet.name for sheet in self._book.sheets() if sheet.visibility}

    def _format(self, key: int) -> str:
        known = self._book.format_map.get(key)
        return BUILT_IN.get(key) or (known and known.format_str) or ""

    def _read(self, title: str, source: str) -> Grid:
        values = self._book.sheet_by_name(title)
        cells: dict[Spot, str] = {}
        for row in range(values.nrows):
            texts = map(self._text, values.row(row))
            cells |= {(row, column): text for column, text in enumerate(texts) if text}
        sheet = Sheet.of(source, cells)
        for top, below, left, beyond in values.merged_cells:
            sheet.merges.append(Merge(top, left, below - 1, beyond - 1))
        sheet.hidden_rows = {at for at, line in values.rowinfo_map.items() if line.hidden}
        sheet.hidden_columns = {at for at, line in values.colinfo_map.items() if line.hidden}
        return sheet.grid()

    def _text(self, cell: Any) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ERROR
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        if cell.ctype == xlrd.XL_CELL_TEXT:
            # xlwt, which names no author, stores an empty text as each formula's result.
            by_script = self._book.user_name.strip() in ("", "None")
            return UNCALCULATED if by_script and not cell.value else cell.value
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return ""
        style = self._styles[cell.xf_index]
        if style != PLAIN and (text := style.text(cell.value)):
            return text
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return cell_text(moment if cell.value % 1 or style.clock else moment.date())
        return cell_text(cell.value)
