"""A schedule, and what it means for each job, as CSV and as a workbook."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ihfpso.io.tables.columns import Coded, Column, Columns, Dates, coded
from ihfpso.io.tables.writing import Rows, csv_text, long_csv_text, rows_of, workbook_bytes
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import NO_DUE, Ints
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import to_exact

JOBS_HEADER = b"job,completion,due,lateness"


def name_columns(schedule: Schedule, rows: Ints | slice) -> dict[str, Column]:
    shop = schedule.instance
    return {
        "job": Coded(shop.jobs, schedule.job[rows]),
        "stage": Coded(shop.stages, schedule.stage[rows]),
        "machine": Coded(shop.machines, schedule.machine[rows]),
    }


def step_column(schedule: Schedule, rows: Ints | slice) -> dict[str, Column]:
    """It comes after the times, and only where a route repeats a stage."""
    if schedule.step is None or not schedule.shows_steps:
        return {}
    names, codes = np.unique(schedule.step[rows].astype(str), return_inverse=True)
    return {"step": Coded(names.tolist(), codes)}


def number_column(times: Ints, decimals: int) -> Column:
    return coded(times, partial(to_exact, decimals=decimals)) if decimals else times


def _time_columns(schedule: Schedule, *names: str) -> dict[str, Column]:
    times = {name: getattr(schedule, name) for name in names}
    columns = {name: number_column(own, schedule.decimals) for name, own in times.items()}
    if schedule.instance.clock is not None:
        columns |= {f"{name}_at": Dates(schedule.readings_at(own)) for name, own in times.items()}
    return columns


def _columns(schedule: Schedule) -> Columns:
    shop, every_row = schedule.instance, slice(None)
    columns = name_columns(schedule, every_row) | _time_columns(schedule, *TIME_COLUMNS)
    columns |= step_column(schedule, every_row)
    names = [None, *(person.name for person in shop.people)]
    columns |= {role: Coded(names, who - NONE) for role, who in schedule.people_columns.items()}
    if Feature.LOADS in shop.features:
        columns["load"] = coded(schedule.load, lambda loads: [load or None for load in loads])
    if Feature.BLOCKING in shop.features:
        columns |= _time_columns(schedule, "leaves")
    return Columns.of(columns)


def _job_rows(schedule: Schedule) -> Rows:
    """A cell is blank where a job has no due date, or no operation to complete."""
    shop = schedule.instance
    worked = zip(schedule.completion.tolist(), shop.has_work.tolist(), strict=True)
    completion = [time if has_work else None for time, has_work in worked]
    stated = [NO_DUE] * len(shop.jobs) if shop.due is None else shop.due.tolist()
    due = [None if time == NO_DUE else time * schedule.scale for time in stated]
    exact = partial(to_exact, decimals=schedule.decimals)
    columns: dict[str, list[Any]] = {
        "job": list(shop.jobs),
        "completion": _around_gaps(exact, completion),
        "due": _around_gaps(exact, due),
        "lateness": _around_gaps(exact, lateness_of(schedule)),
    }
    if shop.weight is not None:
        columns["weight"] = to_exact(shop.weight.tolist(), shop.weight_decimals)
    if shop.clock is not None:
        columns["completion_at"] = _around_gaps(schedule.dates_at, completion)
        columns["due_at"] = _around_gaps(schedule.dates_at, due)
    details = {f"{t} (order)" if t in columns else t: list(own) for t, own in shop.details.items()}
    return rows_of(columns | details)


def _around_gaps(
    convert: Callable[[list[int]], Sequence[Any]], times: list[int | None]
) -> list[Any]:
    converted = iter(convert([time for time in times if time is not None]))
    return [None if time is None else next(converted) for time in times]


def schedule_csv(schedule: Schedule) -> str:
    return long_csv_text(_columns(schedule))


def jobs_csv(schedule: Schedule) -> str:
    return csv_text(_job_rows(schedule))


def schedule_xlsx(schedule: Schedule) -> bytes:
    return workbook_bytes({"Schedule": _columns(schedule), "Jobs": _job_rows(schedule)})
