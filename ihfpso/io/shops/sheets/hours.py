"""Each machine's working hours, from the Shifts, Downtime and Machines sheets."""

import datetime as dt
from collections import defaultdict
from fractions import Fraction

from ihfpso.io.records import Records
from ihfpso.io.shops.moments import PointReader
from ihfpso.io.shops.sheets.downtime import downtime_in
from ihfpso.io.shops.sheets.hours_table import (
    BREAK_ADVICE,
    Scope,
    covered_by,
    hours_kind,
    hours_records,
)
from ihfpso.io.shops.sheets.lookup import Lookup
from ihfpso.io.shops.sheets.machines import MachinesSheet
from ihfpso.io.shops.sheets.shifts import shifts_in
from ihfpso.io.tables.grid import Grid, listed, shown
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import Downtime, Hours, Shift, ShopClock
from ihfpso.shop.limits import MAX_DAYS


class HoursSheets:
    """True if any of them has a row."""

    def __init__(self, lookup: Lookup, machines: MachinesSheet | None) -> None:
        self.lookup, self.machines, self.findings = lookup, machines, lookup.context.findings
        self.tables: list[tuple[str, Records]] = []
        # All by machine.
        self._weekly: dict[int, dict[Scope, list[Shift]]] = defaultdict(dict)
        self._overtime: dict[int, list[Shift]] = defaultdict(list)
        self._downtime: dict[int, list[Downtime]] = defaultdict(list)
        self._closed_by: dict[int, tuple[dt.timedelta, Records, int]] = {}  # its longest stop
        self._rows: dict[tuple[int, Scope, Shift], tuple[Records, int]] = {}  # of weekly shifts

    def add(self, title: str, grid: Grid) -> None:
        if found := hours_kind(title, grid, self.lookup.context.options):
            table = hours_records(grid, found[1], self.lookup)
            self.tables.append((found[0], table))
            if not len(table.rows):
                self.findings.note(f"sheet {shown(title)} has no rows")

    def __bool__(self) -> bool:
        return any(len(table.rows) for _, table in self.tables)

    def hours(self, clock: ShopClock, reader: PointReader) -> tuple[Hours, ...]:
        for kind, table in self.tables:
            for record in range(len(table.rows)):
                if kind == "shifts":
                    self._add_shifts(table, record, reader)
                else:
                    self._add_downtime(table, record, downtime_in(table, record, clock, reader))
        unbroken = self.machines.never_pausing(self.lookup) if self.machines else set()
        self.findings.stop_on_faults()
        machines = range(self.lookup.machines.size)
        hours = tuple(self._of_machine(at, pause=at not in unbroken) for at in machines)
        self._require_open(hours, clock)
        self._tell_of_open_machines()
        self._doubt_inner_shifts()
        return hours

    def _add_shifts(self, table: Records, record: int, reader: PointReader) -> None:
        scope, machines = covered_by(table, record, self.lookup)
        shifts = shifts_in(table, record, reader.dates)
        for machine in machines if shifts is not None else ():
            if shifts and isinstance(shifts[0].day, dt.date):
                self._overtime[machine] += shifts
            else:
                self._weekly[machine].setdefault(scope, []).extend(shifts or ())
                self._rows.update({(machine, scope, one): (table, record) for one in shifts or ()})
            if shifts == []:
                self._closed_by[machine] = dt.timedelta(), table, record

    def _add_downtime(self, table: Records, record: int, stops: list[Downtime]) -> None:
        length = sum((stop.ends - stop.begins for stop in stops), dt.timedelta())
        for machine in covered_by(table, record, self.lookup).machines:
            self._downtime[machine] += stops
            if machine not in self._closed_by or length > self._closed_by[machine][0]:
                self._closed_by[machine] = length, table, record

    def _own_shifts(self, machine: int) -> list[Shift] | None:
        """Its own, else its stage's, else the shop's. None if it is always open."""
        by_scope = self._weekly[machine]
        return by_scope[max(by_scope)] if by_scope else None

    def _of_machine(self, machine: int, pause: bool) -> Hours:
        weekly = self._own_shifts(machine)
        shifts = (*weekly, *self._overtime[machine]) if weekly else ()
        return Hours(shifts, tuple(self._downtime[machine]), pause)

    def _require_open(self, hours: tuple[Hours, ...], clock: ShopClock) -> None:
        stopped = {hours[machine] for machine in self._closed_by}
        shut = {own for own in stopped if not Calendar.of(own, clock, Fraction(1)).longest_span}
        for machine, (_, table, record) in self._closed_by.items():
            if self._own_shifts(machine) == []:
                why = "it has no shift"
            elif hours[machine] in shut:
                why = f"downtime takes all its hours in the {MAX_DAYS:,} days from the start"
            else:
                continue
            role = next(role for role in ("to", "from", "days") if role in table.columns)
            name = shown(self.lookup.draft.fleet[machine].name)
            table.fault(record, role, f"machine {name} is never open: {why}")
        self.findings.stop_on_faults()

    def _doubt_inner_shifts(self) -> None:
        """A row within another's hours is likely a break or a short day, yet changes nothing."""
        for (machine, scope, shift), (table, record) in self._rows.items():
            same_day = (other for other in self._weekly[machine][scope] if other.day == shift.day)
            if any(
                other != shift and other.begins <= shift.begins and shift.ends <= other.ends
                for other in same_day
            ):
                place = table.grid.cell(table.rows[record], table.columns["from"])
                self.findings.warn(
                    f"{table.grid.source}, {place}: these hours lie within another row's, and "
                    f"rows only add hours; {BREAK_ADVICE}"
                )
                return

    def _tell_of_open_machines(self) -> None:
        names = self.lookup.draft.machines
        always = [at for at in range(len(names)) if self._own_shifts(at) is None]
        if idle := [names[at] for at in always if self._overtime[at]]:
            self.findings.warn(
                "a shift on a date only adds hours, so machines with no weekly shift are always "
                f"open: {listed(idle)}"
            )
        elif 0 < len(always) < len(names):
            some = listed([names[at] for at in always])
            self.findings.note(f"machines with no shift are always open: {some}")
