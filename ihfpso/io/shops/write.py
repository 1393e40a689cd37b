"""A shop in our own layout: a long table, with further sheets in a workbook."""

from pathlib import PurePath
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.records import Names
from ihfpso.io.shops.json_writing import shop_json
from ihfpso.io.shops.long.machine_lists import machines_in
from ihfpso.io.shops.routes import Routes
from ihfpso.io.shops.stage_order import numbered_order
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.tables.arrow import parquet_bytes
from ihfpso.io.tables.writing import Rows, csv_text, rows_of, workbook_bytes
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.ticks import to_exact


def _long_columns(shop: Instance) -> dict[str, list[Any]]:
    listed = shop.processing >= 0
    # A job or a machine with no work keeps a row, with a dash for its time.
    listed[~listed.any(axis=1), 0] = True
    listed[0, ~listed.any(axis=0)] = True
    job, machine = np.nonzero(listed)
    stage = shop.machine_stage[machine]
    columns: dict[str, list[Any]] = {"job": [shop.jobs[index] for index in job]}
    if not _rows_show_the_flow(shop, job, stage):
        columns["sequence"] = (stage + 1).tolist()
    columns["stage"] = [shop.stages[index] for index in stage]
    columns[_machine_title(shop)] = [shop.machines[index] for index in machine]
    unit = f" ({shop.unit})" if shop.unit else ""
    columns["time" + unit] = to_exact(shop.processing[job, machine].tolist(), shop.decimals)
    index = {"job": job, "machine": machine}
    for part, times in shop.parts():
        values = times[tuple(index[axis] for axis in part.axes)].tolist()
        columns[part.name + unit] = to_exact(values, shop.decimals)
    for row in np.flatnonzero(shop.processing[job, machine] < 0):
        columns["time" + unit][row] = "-"
    return columns


def _rows_show_the_flow(shop: Instance, job: Ints, stage: Ints) -> bool:
    stages = Names.of(shop.stages, stage)
    routes = Routes(Names(list(shop.jobs), job), stages, stage)
    in_turn = numbered_order(stages.names) or routes.flow() or []
    return tuple(stages.names[at] for at in in_turn) == shop.stages


def _machine_title(shop: Instance) -> str:
    """A header under which names such as "A|B" are not taken for a list."""
    known = frozenset(shop.machines)
    lists = any(machines_in(name, known) != [name] for name in known)
    return "single machine" if lists else "machine"


def _changeover_rows(shop: Instance) -> Rows:
    rows: Rows = [("machine", "from", "to", "time")]
    if shop.changeover is not None and shop.changeover_of is not None:
        jobs = (*shop.jobs, "")
        for machine in np.flatnonzero(shop.changeover_of >= 0):
            table = shop.changeover[shop.changeover_of[machine]]
            times = to_exact(table[table > 0].tolist(), shop.decimals)
            pairs = zip(*np.nonzero(table), times, strict=True)
            rows += [(shop.machines[machine], jobs[a], jobs[b], time) for a, b, time in pairs]
    return rows


def _further_sheets(shop: Instance) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    if shop.changeover is not None:
        sheets["Changeovers"] = _changeover_rows(shop)
    if shop.early_setups:
        sheets["Settings"] = [("name", "value"), ("setups", "early")]
    return sheets


def write(instance: Instance, path: PathLike) -> None:
    """Save a shop as .json or .xlsx, which hold everything, or as one table: .csv or .parquet."""
    location = Location(path)
    location.write(shop_bytes(instance, PurePath(location.name).suffix.lower()))


def shop_bytes(shop: Instance, suffix: str) -> bytes | str:
    if suffix == ".json":
        return shop_json(shop)
    if suffix == ".xlsx":
        return workbook_bytes({"Times": rows_of(_long_columns(shop)), **_further_sheets(shop)})
    if suffix not in (".csv", ".parquet"):
        raise InputError(f"cannot write a shop as {suffix!r}: use .csv, .xlsx, .parquet or .json")
    if shop.changeover is not None or shop.early_setups:
        what = "early setups" if shop.changeover is None else "changeovers"
        raise InputError(f"{suffix} cannot hold {what}: use .json or .xlsx")
    columns = _long_columns(shop)
    if suffix == ".csv":
        return csv_text(rows_of(columns))
    import pyarrow as pa

    # A Parquet column has one type.
    typed = {
        title: list(map(str, cells)) if "-" in cells else cells for title, cells in columns.items()
    }
    return parquet_bytes(pa.table(typed))
