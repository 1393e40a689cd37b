"""The rows of a schedule.xlsx that a planner has changed by hand.

Its hidden columns hold each row's machine and times as they were written.
"""

from fractions import Fraction

from ihfpso.io.plans.moments import BadTimeError, in_ticks
from ihfpso.io.plans.operation_table import OperationTable, Row
from ihfpso.io.plans.write import UNEDITED
from ihfpso.io.tables.grid import clean, shown
from ihfpso.shop.schedule import TIME_COLUMNS

COLUMNS = {title: title.replace("_", "") for title in UNEDITED.values()}
_ROUNDING = Fraction(1, 10**6)  # of the shop's unit, in one without dates


class EditedSchedule:
    def __init__(self, table: OperationTable) -> None:
        self._table, shop = table, table.shop
        # Dates are written to the second.
        self._slack = _ROUNDING
        if shop.clock is not None:
            self._slack = shop.ticks_a_second / 10**shop.decimals

    @classmethod
    def of(cls, table: OperationTable) -> "EditedSchedule | None":
        """None unless it is such a sheet, with most of its rows. A few rows are all meant."""
        is_whole = 2 * len(table.table.rows) >= len(table.shop.operations)
        return cls(table) if is_whole and set(COLUMNS) <= set(table.columns) else None

    def _times(self, record: int, role: str) -> list[Fraction]:
        """A time may stand both as a date and as a number."""
        found = []
        for text, unit in self._table.texts(record, role):
            try:
                found.append(
                    self._table.moments.moment(text, unit or self._table.shop.unit or None)
                )
            except BadTimeError as error:
                self._table.fault(record, role, f"the {role} {shown(text)} {error}")
        return found

    def is_edited(self, record: int) -> bool:
        return self._has_another_machine(record) or bool(self._new_times(record))

    def _has_another_machine(self, record: int) -> bool:
        now, was = (self._table.texts(record, role) for role in ("machine", UNEDITED["machine"]))
        return [clean(text) for text, _ in now] != [clean(text) for text, _ in was]

    def _new_times(self, record: int) -> dict[str, Fraction]:
        return {
            role: time
            for role in TIME_COLUMNS
            for was in self._times(record, UNEDITED[role])
            for time in self._times(record, role)
            if abs(time - was) > self._slack
        }

    def new_begin(self, row: Row) -> Fraction | None:
        """Of its setup, where the planner has changed a time."""
        times, record = self._new_times(row.record), row.record
        begins = times.get("setup_start")
        if begins is None and "start" in times:
            begins = self._setup_for(row, times["start"])
        if begins is None and "end" in times:
            self._table.fault(record, "end", "an end cannot be pinned: change the start instead")
        return begins

    def _setup_for(self, row: Row, start: Fraction) -> Fraction:
        """When a setup as long as the planned one has to begin, for the work to start then."""
        shop = self._table.shop
        began, started = (self._times(row.record, UNEDITED[role])[0] for role in TIME_COLUMNS[:2])
        calendar = shop.calendars[shop.machines.index(row.machine)] if row.machine else None
        if calendar is None or began == started:
            return start - (started - began)
        was_begun, was_started, starts = (
            calendar.worked_by(in_ticks(time, shop)) for time in (began, started, start)
        )
        begins = calendar.start_of_work(max(0, starts - (was_started - was_begun)))
        return Fraction(begins, 10**shop.decimals)
