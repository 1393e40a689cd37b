"""Reading what has really happened, as exactly or as roughly as it is known."""

import logging
import re
from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import BadTimeError
from ihfpso.io.plans.operation_table import OperationTable, Row
from ihfpso.io.plans.people_columns import people_in
from ihfpso.io.plans.progress_columns import progress_table
from ihfpso.io.plans.progress_words import (
    COLUMNS,
    CURRENT_STEP,
    FINISHED_WORDS,
    LAST_STEP,
    RUNNING_WORDS,
    WAITING_WORDS,
)
from ihfpso.io.sources import reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.tables.grid import Number, folded, listed, shown
from ihfpso.io.words import NO, NOT_BEGUN, YES
from ihfpso.shop.instance import Instance
from ihfpso.shop.operations import NONE

log = logging.getLogger("ihfpso")
_TIMES = ("setup_start", "start", "end", "remaining")
_COUNTS = ("done", "left", "scrap")
_YES, _NO = ("x", *YES.split()), NO.split()


class State(Enum):
    """Of the step that a row names. In each, the steps before it are finished."""

    WAITING = auto()
    PART_DONE = auto()  # some pieces are, and the row does not say that it is on a machine
    RUNNING = auto()
    FINISHED = auto()
    REWORK = auto()  # it has to be done again, and so do the steps after it


class Period(NamedTuple):
    """When something happened: a moment, or a day that came with no time."""

    earliest: Fraction
    latest: Fraction


class Entry(NamedTuple):
    """A row of progress. Times are in the shop's unit, and what is not known is None."""

    row: Row
    state: State
    begin: Period | None = None
    start: Fraction | None = None  # of the processing, where the setup's is reported too
    end: Period | None = None
    remaining: Fraction | None = None
    share_left: Fraction | None = None  # in place of that
    pieces_done: float | None = None
    pieces_left: float | None = None  # under REWORK, those to do again
    scrap: float = 0
    setter: str = ""
    operator: str = ""
    is_said_to_be_finished: bool = False  # so pieces that are missing will not be made

    @property
    def times(self) -> list[Fraction]:
        times = (*(self.begin or ()), self.start, *(self.end or ()), self.remaining)
        return [time for time in times if time]


class Progress(NamedTuple):
    entries: list[Entry]
    lists_every_order: bool  # it is an export of current steps, which finished orders have left
    jobs: set[str]  # all that it names, be they begun or not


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


def _word(table: OperationTable, record: int, role: str) -> str:
    return "".join(folded(text).replace(" ", "") for text, _ in table.texts(record, role))


def _count(table: OperationTable, record: int, role: str) -> float | None:
    """A number of pieces. A yes or a no is none."""
    word = _word(table, record, role)
    if not word or (word in (*_YES, *_NO) and not word.isdigit()):
        return None
    text = table.texts(record, role)[0][0]
    try:
        return float(table.moments.count(text))
    except BadTimeError as error:
        table.fault(record, role, f"the number of pieces {shown(text)} {error}")
        return None


def _says_yes(table: OperationTable, record: int, role: str) -> bool:
    return (word := _word(table, record, role)) in _YES and not word.isdigit()


def _period(table: OperationTable, record: int, role: str, now: Fraction) -> Period | None:
    if (time := table.time(record, role, now)) is None:
        return None
    day_ends = table.moments.end_of_day(table.texts(record, role)[0][0], time)
    if day_ends is None or day_ends <= 0 or time > now:
        return Period(time, time)
    return Period(max(time, Fraction(0)), min(day_ends, now))


def _state(table: OperationTable, entry: Entry) -> State | None:
    """None for a row that says nothing."""
    record, status = entry.row.record, _word(table, entry.row.record, "status")
    if status == "rework" or _word(table, record, "rework") not in ("", *_NO):
        return State.REWORK
    if entry.is_said_to_be_finished or entry.end or entry.pieces_left == 0:
        return State.FINISHED
    is_on_machine = _word(table, record, "on machine") not in ("", *_NO)
    has_times = entry.begin or entry.remaining is not None or entry.share_left is not None
    if has_times or is_on_machine or status in RUNNING_WORDS:
        return State.RUNNING
    if entry.pieces_done or entry.pieces_left or entry.scrap:
        return State.PART_DONE
    if status and status not in WAITING_WORDS:
        cause = f"is {shown(status)} finished, running or not started? Write one of those"
        table.fault(record, "status", cause)
    return State.WAITING if CURRENT_STEP in table.columns else None


def _entry(table: OperationTable, row: Row, now: Fraction) -> Entry | None:
    record = row.record
    setup_start, start, end = (_period(table, record, role, now) for role in _TIMES[:3])
    share = _share(table, record)
    remaining = table.time(record, "remaining") if share is None else None
    begin = setup_start or start
    work_starts = start.earliest if setup_start and start and len(set(start)) == 1 else None
    begins = Fraction(0) if begin is None else begin.earliest
    causes = (
        (begins < 0, "start", "it begins before the plan's start"),
        (begins > now, "start", "it begins after --now: leave out what has not begun"),
        (end and end.latest < 0, "end", "it ends before the plan's start"),
        (end and end.latest < max(begins, work_starts or 0), "end", "it ends before it begins"),
        (
            work_starts is not None and work_starts < begins,
            "start",
            "its work begins before its setup",
        ),
        (end and end.latest > now, "end", "it ends after --now: give what is remaining"),
        (end and (remaining or share), "end", "it has ended, yet some remains"),
    )
    for _, role, cause in [fault for fault in causes if fault[0]][:1]:
        table.fault(record, role, f"{row.key}: {cause}")
    done, left, scrap = (_count(table, record, role) for role in _COUNTS)
    is_finished = _word(table, record, "status") in FINISHED_WORDS or _says_yes(
        table, record, "done"
    )
    entry = Entry(
        row, State.WAITING, begin, work_starts, end, remaining, share, done, left, scrap or 0
    )
    entry = entry._replace(is_said_to_be_finished=is_finished or LAST_STEP in table.columns)
    if (state := _state(table, entry)) is State.REWORK:
        return Entry(row, state, pieces_left=_count(table, record, "rework"))
    if state and (place := table.machine_in(record, "on machine")):
        entry = entry._replace(row=row._replace(machine=place))
    return state and entry._replace(state=state)


def _people(table: OperationTable, role: str) -> list[str]:
    """[record]: a name, which is empty where none is given."""
    if (people := people_in(table.table, role, table.shop, may_have_left=False)) is None:
        return [""] * len(table.table.rows)
    return ["" if who == NONE else table.shop.people[who].name for who in people.tolist()]


def _says_anything(table: OperationTable, record: int) -> bool:
    if CURRENT_STEP in table.columns or LAST_STEP in table.columns:
        step = _word(table, record, CURRENT_STEP) + _word(table, record, LAST_STEP)
        return bool(step) and step not in NOT_BEGUN.split()
    return any(table.texts(record, role) for role in (*_TIMES, *COLUMNS))


def read_progress(
    path: PathLike, shop: Instance, jobs: Sequence[str], now: Fraction, options: ReadOptions
) -> Progress:
    """`jobs` are the shop's, and those that have left it."""
    location = Location(path)
    with reading(location):
        table = progress_table(location, shop, options)
        if not {*_TIMES, *COLUMNS} & set(table.columns):
            raise InputError(
                "progress needs a column start, end, status or done; or else call the column of "
                'steps "current step" or "last step done"'
            )
        records = range(len(table.table.rows))
        role = next((role for role in ("start", "setup_start") if role in table.columns), "end")
        told = [record for record in records if _says_anything(table, record)]
        rows = table.rows(told, jobs, lambda at: table.time(at, role, now), without_gaps=True)
        found = [_entry(table, row, now) for row in rows]
        setter, operator = (_people(table, role) for role in ("setter", "operator"))
        table.findings.stop_on_faults()
    if unused := [own for own in table.unused_titles() if not own.startswith(("planned", IGNORE))]:
        log.info("Note: these columns of the progress are not used: %s.", listed(unused))
    entries = [
        entry._replace(setter=setter[entry.row.record], operator=operator[entry.row.record])
        for entry in found
        if entry is not None
    ]
    return Progress(entries, CURRENT_STEP in table.columns, table.jobs_named(jobs))
