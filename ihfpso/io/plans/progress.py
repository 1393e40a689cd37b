"""What really happened: the sheet that a run leaves to be filled in, and reading one."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import BadTimeError
from ihfpso.io.plans.operation_table import OperationTable, Row
from ihfpso.io.plans.people_columns import find_people_and_loads, people_in
from ihfpso.io.plans.write import name_columns, number_column, step_column
from ihfpso.io.sources import reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.tables.columns import Coded, Column, Columns, Dates, cells_of
from ihfpso.io.tables.grid import Number
from ihfpso.io.tables.writing import long_csv_text
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule

_TIMES = ("setup_start", "start", "end", "remaining")


class Reported(NamedTuple):
    """Times are in the shop's unit."""

    row: Row
    begin: Fraction
    start: Fraction | None  # of the processing, where the setup's is reported too
    end: Fraction | None
    remaining: Fraction | None
    share_left: Fraction | None  # in place of that
    setter: str = ""
    operator: str = ""

    @property
    def times(self) -> list[Fraction]:
        return [time for time in (self.begin, self.start, self.end, self.remaining) if time]


def progress_csv(schedule: Schedule) -> str:
    """In the order in which work begins. What is known to have happened is filled in."""
    turn = np.argsort(schedule.setup_start, kind="stable")

    begins, ends = schedule.setup_start[turn], schedule.end[turn]
    has_begun = np.zeros(len(turn), bool) if schedule.facts is None else schedule.facts[turn] > 0

    def column(times: Ints) -> Column:
        if schedule.instance.clock is None:
            return number_column(times, schedule.decimals)
        return Dates(schedule.readings_at(times))

    def blank_unless(known: Any, times: Ints) -> Coded:
        cells = cells_of(column(times[known]))
        return Coded([None, *cells], np.where(known, known.cumsum(), 0))

    columns = name_columns(schedule, turn) | {
        "start": blank_unless(has_begun, begins),
        "end": blank_unless(has_begun & (ends <= (schedule.now or 0)), ends),
        "remaining": Coded([None], np.zeros(len(turn), np.int64)),
        "planned_start": column(begins),
        "planned_end": column(ends),
    }
    columns |= step_column(schedule, turn)
    names = [None, *(person.name for person in schedule.instance.people)]
    columns |= {
        role: Coded(names, who[turn] - NONE) for role, who in schedule.people_columns.items()
    }
    return long_csv_text(Columns.of(columns))


def _may_be_a_share(text: str) -> bool:
    """A spreadsheet stores a typed 50% as the number 0.5."""
    return isinstance(text, Number) and re.fullmatch(r"0\.\d*[1-9]", text) is not None


def _share(table: OperationTable, record: int) -> Fraction | None:
    for text, unit in table.texts(record, "remaining"):
        if unit is None and _may_be_a_share(text):
            cause = f"may be {float(text):.0%}: type '{float(text):.0%} as text, or add a unit"
            table.fault(record, "remaining", f"the remaining {text} {cause}")
            return Fraction(text)
        if text.endswith("%"):
            try:
                share = table.moments.length(text[:-1].strip(), table.shop.unit or None) / 100
            except BadTimeError:
                share = Fraction(-1)
            if not 0 <= share <= 1:
                table.fault(record, "remaining", f"the remaining {text!r} is not 0% to 100%")
            return share
    return None


def _reported(table: OperationTable, row: Row, now: Fraction) -> Reported | None:
    record = row.record
    setup_start, start, end = (table.time(record, role, now) for role in _TIMES[:3])
    share = _share(table, record)
    remaining = table.time(record, "remaining") if share is None else None
    begin = start if setup_start is None else setup_start
    if begin is None:
        if not table.texts(record, "start"):
            table.fault(record, "start", "the start is missing")
        return None
    start = None if setup_start is None else start
    causes = (
        (begin < 0, "start", "it begins before the plan's start"),
        (begin > now, "start", "it begins after --now: leave out what has not begun"),
        (end is not None and end < max(begin, start or 0), "end", "it ends before it begins"),
        (start is not None and start < begin, "start", "its work begins before its setup"),
        (end is not None and end > now, "end", "it ends after --now: give what is remaining"),
        (end is not None and bool(remaining or share), "end", "it has ended, yet some remains"),
    )
    for _, role, cause in [fault for fault in causes if fault[0]][:1]:
        table.fault(record, role, f"{row.key}: {cause}")
    return Reported(row, begin, start, end, remaining, share)


def _people(table: OperationTable, role: str) -> list[str]:
    """[record]: a name, which is empty where none is given."""
    find_people_and_loads(table.table, table.shop)
    if (people := people_in(table.table, role, table.shop, may_have_left=False)) is None:
        return [""] * len(table.table.rows)
    return ["" if who == NONE else table.shop.people[who].name for who in people.tolist()]


def read_progress(
    path: PathLike, shop: Instance, jobs: Sequence[str], now: Fraction, options: ReadOptions
) -> list[Reported]:
    """A row with no times has not begun. `jobs` are the shop's, and cancelled ones."""
    location = Location(path)
    with reading(location):
        table = OperationTable(location, "progress", shop, options)
        if not {"start", "setup_start"} & set(table.columns):
            raise InputError("progress needs the column start, and end or remaining")
        records = range(len(table.table.rows))
        begun = [at for at in records if any(table.texts(at, role) for role in _TIMES)]
        role = "start" if "start" in table.columns else "setup_start"
        rows = table.rows(begun, jobs, lambda at: table.time(at, role, now), without_gaps=True)
        found = [_reported(table, row, now) for row in rows]
        setter, operator = (_people(table, role) for role in ("setter", "operator"))
        table.findings.stop_on_faults()
    return [
        report._replace(setter=setter[report.row.record], operator=operator[report.row.record])
        for report in found
        if report is not None
    ]
