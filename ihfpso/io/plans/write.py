"""A schedule, and what it means for each job, as CSV and as a workbook."""

import math
import re
from collections.abc import Callable, Container, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from ihfpso.io.tables.columns import Coded, Column, Columns, Dates, coded
from ihfpso.io.tables.long_sheets import Sheet
from ihfpso.io.tables.writing import Rows, csv_text, long_csv_text, rows_of, workbook_bytes
from ihfpso.shop.features import Feature
from ihfpso.shop.hours import deadline_of
from ihfpso.shop.instance import NO_DUE, Ints
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.once import once_a_schedule
from ihfpso.shop.operations import NONE
from ihfpso.shop.orders import (
    FINISHED,
    about_orders,
    about_orders_in_brief,
    fate_of,
    fewer_pieces_by_row,
    jobs_gone,
)
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import SECONDS_IN, to_exact

JOBS_HEADER = b"job,completion,due,lateness"
# The workbook's hidden columns, by the column whose first contents each keeps.
UNEDITED = {name: f"unedited_{name}" for name in ("machine", *TIME_COLUMNS)}
_DECIMALS_OF_DAYS = 2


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


def _columns(schedule: Schedule) -> dict[str, Column]:
    shop, every_row = schedule.instance, slice(None)
    columns = name_columns(schedule, every_row) | _time_columns(schedule, *TIME_COLUMNS)
    columns |= step_column(schedule, every_row)
    names = [None, *(person.name for person in shop.people)]
    columns |= {role: Coded(names, who - NONE) for role, who in schedule.people_columns.items()}
    if Feature.LOADS in shop.features:
        columns["load"] = coded(schedule.load, lambda loads: [load or None for load in loads])
    if Feature.BLOCKING in shop.features:
        columns |= _time_columns(schedule, "leaves")
    return columns


@once_a_schedule
def _job_columns(schedule: Schedule) -> dict[str, list[Any]]:
    """A cell is blank where a job has no due date, or no operation to complete."""
    shop = schedule.instance
    worked = zip(schedule.completion.tolist(), shop.has_work.tolist(), strict=True)
    completion = [time if has_work else None for time, has_work in worked]
    fates = {job: fate_of(schedule, job) for job in jobs_gone(schedule)}
    for job in (job for job, fate in fates.items() if fate == FINISHED):
        completion[job] = int(schedule.completion[job])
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
    if fates:
        columns["status"] = [fates.get(job) for job in range(len(shop.jobs))]
    return columns


def _beside(taken: Container[str], about: dict[str, tuple[str, ...]]) -> dict[str, list[Any]]:
    """What is said about the orders, under titles that none of our columns has."""
    return {
        f"{title} (order)" if title in taken else title: list(own) for title, own in about.items()
    }


def _as_numbers(texts: list[Any]) -> list[Any]:
    """So that a filter can compare quantities."""
    return [
        Decimal(text) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,6})?", text) else text
        for text in texts
    ]


def _about_for_a_sheet(
    taken: Container[str], about: dict[str, tuple[str, ...]]
) -> dict[str, list[Any]]:
    columns = _beside(taken, about)
    return columns | {
        title: _as_numbers(own) for title, own in columns.items() if title == "Quantity"
    }


def _schedule_sheet(schedule: Schedule) -> Columns:
    """Dates come first, and the numbers that count from the start last."""
    shop, columns = schedule.instance, _columns(schedule)
    if "step" not in columns and shop.operations.step is not None:
        steps = np.where(schedule.operation == NONE, "", shop.operations.step[schedule.operation])
        names, codes = np.unique(steps.astype(str), return_inverse=True)
        columns["step"] = Coded(names.tolist(), codes)
    about = _about_for_a_sheet(columns, about_orders_in_brief(shop))
    by_job: dict[str, Column] = {title: Coded(own, schedule.job) for title, own in about.items()}
    if "Quantity" in about and (fewer := fewer_pieces_by_row(schedule)):
        codes = schedule.job.copy()
        codes[list(fewer)] = len(shop.jobs) + np.arange(len(fewer))
        by_job["Quantity"] = Coded(about["Quantity"] + _as_numbers(list(fewer.values())), codes)
    numbers = {name: columns.pop(name) for name in list(columns) if f"{name}_at" in columns}
    every = columns | by_job | numbers
    return Columns.of(every | {title: every[name] for name, title in UNEDITED.items()})


def _jobs_sheet(schedule: Schedule) -> Rows:
    shop, columns = schedule.instance, dict(_job_columns(schedule))
    about = _about_for_a_sheet(columns, about_orders(shop))
    if shop.clock is None:
        return rows_of(columns | about)
    a_day = 10**schedule.decimals * SECONDS_IN["d"] / SECONDS_IN[shop.unit]

    def days(ticks: int) -> float:
        """An order that is late at all must not show as 0."""
        scale: int = 10**_DECIMALS_OF_DAYS
        return math.ceil(max(0, ticks) * scale / a_day) / scale

    first = {
        "job": columns.pop("job"),
        "completion_at": columns.pop("completion_at"),
        "due_at": [due and deadline_of(due) for due in columns.pop("due_at")],
        "days_late": [None if ticks is None else days(ticks) for ticks in lateness_of(schedule)],
    }
    return rows_of(first | about | columns)


def _around_gaps(
    convert: Callable[[list[int]], Sequence[Any]], times: list[int | None]
) -> list[Any]:
    converted = iter(convert([time for time in times if time is not None]))
    return [None if time is None else next(converted) for time in times]


def schedule_csv(schedule: Schedule) -> str:
    return long_csv_text(Columns.of(_columns(schedule)))


def jobs_csv(schedule: Schedule) -> str:
    columns = _job_columns(schedule)
    return csv_text(rows_of(columns | _beside(columns, schedule.instance.details)))


def schedule_xlsx(schedule: Schedule) -> bytes:
    sheets: dict[str, Sheet] = {
        "Schedule": _schedule_sheet(schedule),
        "Jobs": _jobs_sheet(schedule),
    }
    return workbook_bytes(sheets, with_filters=True, hidden=UNEDITED.values())
