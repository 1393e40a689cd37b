"""A workbook's further sheets: setups, changeovers, releases and machine availability."""

from dataclasses import replace

import numpy as np

from ihfpso.io.headers import role_of
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import Directory, Records, find_header
from ihfpso.io.shops.draft import Draft
from ihfpso.io.shops.wide_header import find_wide
from ihfpso.io.shops.wide_table import WideTable
from ihfpso.io.tables.grid import Findings, Grid
from ihfpso.io.tables.times import TimeReader
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Ints

EXTRA_SHEETS = ("setups", "changeovers", "releases", "availability")
_FIRST_JOB = ("", "-", "start", "(start)", "first", "(first)", "none", "初始")


class ExtraSheets:
    def __init__(
        self, draft: Draft, options: ReadOptions, times: TimeReader, findings: Findings
    ) -> None:
        self._draft, self._times, self._findings = draft, times, findings
        self._options = replace(options, format=None)
        self._jobs = Directory("job", draft.jobs)
        self._machines = Directory("machine", draft.machines)

    def read(self, kind: str, grid: Grid) -> None:
        if grid.height:
            getattr(self, f"_{kind}")(grid)

    def _records(self, grid: Grid, *needs: tuple[str, ...]) -> Records | None:
        header = find_header(grid, needs, self._options)
        if header is None:
            return None
        roles = [role for choices in needs for role in choices]
        return Records.below(grid, header, roles, self._options, self._findings)

    def _add(self, name: str, table: Records, roles: tuple[str, ...], *places: Ints) -> None:
        role = next(role for role in roles if role in table.columns)
        self._findings.stop_on_faults()
        self._draft.add(name, table.times(role, self._times), *places)

    def _for_each_machine(self, table: Records) -> tuple[Ints, Ints]:
        """Repeat a record that names a stage, or nothing, for each machine that it covers."""
        draft, blank = self._draft, np.full(len(table.rows), -1)
        machine = stage = blank
        if "machine" in table.columns:
            machine = table.look_up("machine", self._machines, optional=True)
        if "stage" in table.columns:
            stage = table.look_up("stage", Directory("stage", draft.stages), optional=True)
        edges = np.searchsorted(draft.machine_stage, np.arange(len(draft.stages) + 1))
        first = np.where(machine >= 0, machine, np.where(stage >= 0, edges[stage], 0))
        size = np.where(machine >= 0, 1, np.where(stage >= 0, np.diff(edges)[stage], edges[-1]))
        record = np.repeat(np.arange(len(size)), size)
        table.rows = table.rows[record]
        return record, first[record] + np.arange(len(record)) - (size.cumsum() - size)[record]

    def _setups(self, grid: Grid) -> None:
        if find_header(grid, (("from",), ("to",)), self._options) is not None:
            return self._changeovers(grid)
        value = ("setup", "time")
        if table := self._records(grid, ("job",), ("machine", "stage"), value):
            _, machine = self._for_each_machine(table)
            return self._add("setup", table, value, table.look_up("job", self._jobs), machine)
        header = find_wide(grid, self._options)
        if header is None:
            raise _unreadable(grid, "job, machine (or stage) and setup, or a wide table's header")
        wide = WideTable(header, self._options, self._findings)
        rows = [(row, header.job_column) for row in wide.rows]
        columns = [(header.machine_row, column.at) for column in wide.columns]
        job = self._find(wide.grid, self._jobs, wide.jobs, rows)
        machine = self._find(wide.grid, self._machines, [c.machine for c in wide.columns], columns)
        return self._draft.add("setup", wide.cells(self._times, wide.columns), job, machine[None])

    def _find(
        self, grid: Grid, known: Directory, names: list[str], cells: list[tuple[int, int]]
    ) -> Ints:
        found = np.array([known.find(name) for name in names], np.int64)
        for at in np.flatnonzero(found < 0):
            self._findings.fault(grid, *cells[at], known.complaint(names[at]))
        self._findings.stop_on_faults()
        return found

    def _previous_jobs(self, table: Records, role: str) -> Ints:
        """A blank "from" is a machine's first job, which has the row after the last job's."""
        names, index = table.names(role, optional=True)
        found = np.array([self._jobs.find(name) for name in names], np.int64)
        for at in np.flatnonzero(found < 0):
            if names[at].casefold() not in _FIRST_JOB:
                table.fault(int((index == at).argmax()), role, self._jobs.complaint(names[at]))
        return np.where(found < 0, len(self._draft.jobs), found)[index]

    def _changeovers(self, grid: Grid) -> None:
        value = ("setup", "time")
        header = find_header(grid, (("from",), ("to",), value), self._options)
        if header is None:
            return self._changeover_matrix(grid)
        roles = ("machine", "stage", "from", "to", *value)
        table = Records.below(grid, header, roles, self._options, self._findings)
        _, machine = self._for_each_machine(table)
        previous, job = self._previous_jobs(table, "from"), table.look_up("to", self._jobs)
        return self._add("changeover", table, value, machine, previous, job)

    def _changeover_matrix(self, grid: Grid) -> None:
        """A "from" column, and then a column for each job that may follow."""
        header = find_header(grid, (("from",),), self._options)
        if header is None:
            raise _unreadable(grid, "machine (or stage), from, to and time")
        titles = grid.row(header)
        columns = [at for at, title in enumerate(titles) if title and not role_of(title)]
        cells = [(header, at) for at in columns]
        job = self._find(grid, self._jobs, [titles[at] for at in columns], cells)
        labels = {role: at for at, title in enumerate(titles) if (role := role_of(title))}
        rows = np.arange(header + 1, grid.height)
        table = Records(grid, header, labels, {}, rows, self._findings)
        _, machine = self._for_each_machine(table)
        previous = self._previous_jobs(table, "from")
        self._findings.stop_on_faults()
        times = self._times.add(grid, table.rows, columns, [None] * len(columns))
        self._draft.add("changeover", times, machine, previous, job[None])

    def _releases(self, grid: Grid) -> None:
        value = ("release", "available", "time", "start")
        if not (table := self._records(grid, ("job",), value)):
            raise _unreadable(grid, "job and release")
        self._add("release", table, value, table.look_up("job", self._jobs))

    def _availability(self, grid: Grid) -> None:
        value = ("available", "release", "from", "time", "start")
        if not (table := self._records(grid, ("machine",), value)):
            raise _unreadable(grid, "machine and available")
        self._add("available", table, value, table.look_up("machine", self._machines))


def _unreadable(grid: Grid, columns: str) -> InputError:
    return InputError(f"{grid.source}: this sheet needs the columns {columns}; or rename the sheet")
