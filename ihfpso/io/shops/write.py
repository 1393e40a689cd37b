"""Shops and schedules as CSV, Parquet and workbooks. Names stay text in all of them."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import PurePath
from typing import Any

import numpy as np

from ihfpso.io.records import escaped
from ihfpso.io.shops.shop_json import shop_json
from ihfpso.io.storage import PathLike, Place
from ihfpso.io.tables.arrow import parquet_bytes
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import to_text

Columns = dict[str, list[Any]]  # names are str, and times Decimal
SHEET_ROWS = 1_048_575


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """A mark is added only where Excel needs it: for text beyond ASCII."""
    file = io.StringIO()
    cells = ([_csv_cell(cell) for cell in row] for row in rows)
    csv.writer(file, lineterminator="\n").writerows(cells)
    text = file.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _csv_cell(cell: Any) -> Any:
    return (
        escaped(cell)
        if isinstance(cell, str)
        else f"{cell:f}"
        if isinstance(cell, Decimal)
        else cell
    )


def _rows(columns: Columns) -> list[Sequence[Any]]:
    return [list(columns), *zip(*columns.values(), strict=True)]


def workbook_bytes(sheets: dict[str, list[Sequence[Any]]]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, plain) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for title, rows in sheets.items():
            if len(rows) > SHEET_ROWS:
                raise InputError(f"{len(rows):,} rows do not fit on a sheet: use CSV or JSON")
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(rows[0]), 16)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    # Not `write`, which takes {=...} for a formula whatever the options say.
                    if isinstance(cell, str):
                        sheet.write_string(down, across, cell, text if down else bold)
                    else:
                        sheet.write_number(down, across, cell)
    return file.getvalue()


def _exact(ticks: Ints, decimals: int) -> list[Any]:
    values: list[Any] = ticks.tolist()
    return [Decimal(to_text(value, decimals)) for value in values] if decimals else values


def _schedule_rows(schedule: Schedule) -> list[Sequence[Any]]:
    times = {name: _exact(getattr(schedule, name), schedule.decimals) for name in TIME_COLUMNS}
    return _rows({**schedule.names(), **times})


def schedule_csv(schedule: Schedule) -> str:
    return csv_text(_schedule_rows(schedule))


def schedule_xlsx(schedule: Schedule) -> bytes:
    return workbook_bytes({"Schedule": _schedule_rows(schedule)})


def _long_columns(shop: Instance) -> Columns:
    job, machine = np.nonzero(shop.processing >= 0)
    columns: Columns = {
        "job": [shop.jobs[index] for index in job],
        "stage": [shop.stages[index] for index in shop.machine_stage[machine]],
        "machine": [shop.machines[index] for index in machine],
    }
    unit = f" ({shop.unit})" if shop.unit else ""
    for title, times, at in (
        ("time", shop.processing, (job, machine)),
        ("setup", shop.setup, (job, machine)),
        ("release", shop.release, job),
        ("available", shop.available, machine),
    ):
        if times is not None:
            columns[title + unit] = _exact(times[at], shop.decimals)
    return columns


def _changeover_rows(shop: Instance) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = [("machine", "from", "to", "time")]
    if shop.changeover is not None and shop.changeover_of is not None:
        jobs = (*shop.jobs, "")
        for machine in np.flatnonzero(shop.changeover_of >= 0):
            table = shop.changeover[shop.changeover_of[machine]]
            pairs = zip(*np.nonzero(table), _exact(table[table > 0], shop.decimals), strict=True)
            rows += [(shop.machines[machine], jobs[a], jobs[b], time) for a, b, time in pairs]
    return rows


def write(instance: Instance, path: PathLike) -> None:
    """Save a shop as .json, which holds everything, or as a long table: .xlsx, .csv or .parquet."""
    place = Place(path)
    place.write(shop_bytes(instance, PurePath(place.name).suffix.lower()))


def shop_bytes(shop: Instance, suffix: str) -> bytes | str:
    if suffix == ".json":
        return shop_json(shop)
    if suffix == ".xlsx":
        extra = {} if shop.changeover is None else {"Changeovers": _changeover_rows(shop)}
        return workbook_bytes({"Times": _rows(_long_columns(shop)), **extra})
    if suffix not in (".csv", ".parquet"):
        raise InputError(f"cannot write a shop as {suffix!r}: use .csv, .xlsx, .parquet or .json")
    if shop.changeover is not None:
        raise InputError(f"{suffix} cannot hold changeovers: use .json or .xlsx")
    if suffix == ".csv":
        return csv_text(_rows(_long_columns(shop)))
    import pyarrow as pa

    return parquet_bytes(pa.table(_long_columns(shop)))
