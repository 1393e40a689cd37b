import datetime as dt
import io
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
from python_calamine import CalamineWorkbook

from ihfpso.io.tables.columns import Coded, Columns, Dates
from ihfpso.io.tables.writing import csv_text, long_csv_text, workbook_bytes
from ihfpso.shop.hours import reading_of


def test_late_rows_read_back_like_early_ones():
    when = dt.datetime(2027, 3, 4, 10, 30)
    odd = [
        " =1+1 <&>",
        "阀块_x0041_",
        7,
        Decimal("0.25"),
        None,
        when,
        when.replace(second=9),
        when.date(),
    ]
    rows = [list("abcdefgh"), odd, *[["x", "y", 1]] * 1500, odd]
    data = workbook_bytes({"Short": rows[:2], "Long": rows})
    cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("Long").to_python()
    assert len(cells) == len(rows) and cells[-1] == cells[1] == [*odd[:4], "", *odd[5:]]
    sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True)["Long"]
    early, late = (
        [(c.data_type, c.number_format) for c in sheet[at] if c.value] for at in (2, len(rows))
    )
    assert sheet.max_row == len(rows) and late == early


def test_columns_are_written_as_their_rows_would_be():
    names = ["=1+1", 'a "b", c', "two\nlines", "é<&>", None, Decimal("1.50")]
    numbers = np.arange(45_000) - 7
    table = Columns(["name, or not", "number"], [Coded(names, numbers % len(names)), numbers])
    rows = table.first_rows(10**6)
    assert long_csv_text(table) == csv_text(rows)
    by_column, by_row = (
        zipfile.ZipFile(io.BytesIO(workbook_bytes({"S": t}))) for t in (table, rows)
    )
    assert by_column.read("xl/worksheets/sheet1.xml") == by_row.read("xl/worksheets/sheet1.xml")


def test_a_column_of_dates_is_written_as_its_rows_would_be():
    dates = [dt.datetime(1969, 12, 28) + dt.timedelta(seconds=at * 1350) for at in range(1500)]
    table = Columns(["when"], [Dates(np.array(list(map(reading_of, dates))))])
    assert long_csv_text(table) == csv_text([["when"], *([date] for date in dates)])
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"S": table})))["S"]
    assert [(cell.value, cell.number_format.endswith(":ss")) for cell in sheet["A"][1:]] == [
        (date, date.second > 0) for date in dates
    ]
