"""A table with a row for each of some operations, and times that may be blank: progress or pins."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.directory import Directory
from ihfpso.io.headers import CHOSEN, is_header
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import BadTimeError, Moments
from ihfpso.io.plans.progress_words import CURRENT_STEP, LAST_STEP
from ihfpso.io.plans.steps import StepFinder, find_step_column, only_way
from ihfpso.io.records import HEADER_ROWS, Records, find_header
from ihfpso.io.sources import open_content
from ihfpso.io.storage import Location
from ihfpso.io.tables.dates import looks_like_date
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, shown
from ihfpso.io.tables.numbers import DASHES
from ihfpso.io.tables.text import text_grid
from ihfpso.io.tables.workbook import Workbook
from ihfpso.io.tables.writing import unescaped
from ihfpso.shop.bookings import Key
from ihfpso.shop.instance import Instance
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import TIME_COLUMNS

_NEEDS = (("job",), ("stage", "machine"))
_STEP_ROLES = {CURRENT_STEP, LAST_STEP}
_TITLES = {
    "setup_start": r"setupstartat",
    "start": r"(actual)?(start(ed)?|beg[au]n)(at|time|date)?|[实實][际際][开開][始工](.[间間])?",
    "end": r"(actual)?(end|finish)(ed)?(at|time|date)?|[实實][际際]([结結]束|完[成工])(.[间間])?",
    "remaining": r"(time|work)?(remaining|remain|left|togo)(time|work)?|剩[余餘](.[间間时時])?",
}


class Row(NamedTuple):
    record: int
    job: str
    stage: str
    machine: str | None
    source: str  # the file and row, for messages
    step: str = ""  # the shop's own name for it; or the row's, for work that the shop has not

    @property
    def key(self) -> Key:
        return Key(self.job, self.stage, self.step)


class _Said(NamedTuple):
    """What a row names. What it leaves out is NONE, or empty."""

    job: str
    stage: int
    machine: int
    step: str


def _plain(title: str) -> str:
    return re.sub(r"[(\[\uff08].*|[\W_]", "", title.lower())


def _further_columns(
    grid: Grid, further: Mapping[str, str], options: ReadOptions
) -> dict[str, str]:
    """By title, the roles of the first row that names a job, and has any of these headers."""
    for row in range(min(grid.height, HEADER_ROWS) if further else 0):
        titles = [title for title in grid.row(row) if options.meaning(title).rank != CHOSEN]
        found = {
            title: role
            for role, pattern in further.items()
            for title in titles
            if re.fullmatch(pattern, _plain(title))
            and not any(
                map(
                    looks_like_date,
                    grid.column(grid.row(row).index(title), np.arange(row + 1, grid.height)),
                )
            )
        }
        if any(options.role(title) == "job" for title in grid.row(row)):
            return found
    return {}


def grid_in(
    location: Location | Grid,
    what: str,
    further: Mapping[str, str],
    options: ReadOptions,
    findings: Findings,
) -> Grid:
    if isinstance(location, Grid):
        return location
    content = open_content(str(location), location.read(), options, findings)
    if isinstance(content, str):
        return text_grid(str(location), content, is_header)
    if not isinstance(content, Workbook):
        return content
    named = [title for title in content.titles if title.strip().lower() == what]
    grids = [content.grid(title) for title in named or content.titles]
    fitting = [
        grid
        for grid in grids
        if _STEP_ROLES & set(_further_columns(grid, further, options).values())
    ] or [grid for grid in grids if find_header(grid, _NEEDS, options) is not None]
    if len(fitting) > 1:
        raise InputError(f"which sheet holds the {what}? Name it {what.title()}")
    return (fitting or grids)[0]


class OperationTable:
    def __init__(
        self,
        location: Location | Grid,
        what: str,
        shop: Instance,
        options: ReadOptions,
        further: Mapping[str, str],
    ) -> None:
        """`further` has a pattern for the header of each column that is special to this table."""
        self.shop, self.findings = shop, Findings()
        grid = grid_in(location, what, further, options, self.findings)
        own = _further_columns(grid, further, options)
        chosen = {title: "step" if role in _STEP_ROLES else "ignore" for title, role in own.items()}
        options = replace(options, columns={**options.columns, **chosen})
        if (header := find_header(grid, _NEEDS, options)) is None:
            raise InputError(f"no {what} found: the header needs job, and stage, step or machine")
        roles = ("job", "stage", "machine", *TIME_COLUMNS)
        self.table = Records.below(grid, header, roles, options, self.findings)
        find_step_column(self.table, shop, options)
        self._steps, self._job_number = StepFinder(shop), {n: at for at, n in enumerate(shop.jobs)}
        self.moments = Moments(shop, options, grid.texts)
        # A time may stand twice, as a number and as a date.
        self.columns = {role: [at] for role, at in self.table.columns.items()}
        self._units = [options.meaning(title).unit for title in grid.row(header)]
        for at, title in enumerate(grid.row(header)):
            if title in own:
                self.columns.setdefault(own[title], [at])
            for role, pattern in _TITLES.items():
                if re.fullmatch(pattern, _plain(title)) and at not in self.table.columns.values():
                    self.columns.setdefault(role, []).append(at)
        self._titles = grid.row(header)

    def take_for(self, role: str, pattern: str) -> None:
        """The first column whose title fits, unless another has that role."""
        for at, title in enumerate(self._titles):
            if re.fullmatch(pattern, _plain(title)):
                self.columns.setdefault(role, [at])

    def unused_titles(self) -> list[str]:
        used = {*self.table.columns.values(), *(at for own in self.columns.values() for at in own)}
        return [title for at, title in enumerate(self._titles) if title and at not in used]

    def jobs_named(self, jobs: Sequence[str]) -> set[str]:
        found = map(Directory("job", jobs).find, self.table.names("job", optional=True).names)
        return {jobs[at] for at in found if at >= 0}

    def machine_in(self, record: int, role: str) -> str | None:
        """The one that a cell names, if it names any."""
        found = [
            Directory("machine", self.shop.machines).find(text)
            for text, _ in self.texts(record, role)
        ]
        return next((self.shop.machines[at] for at in found if at >= 0), None)

    def fault(self, record: int, role: str, cause: str) -> None:
        column = self.columns.get(role, self.columns["job"])[0]
        self.findings.fault(self.table.grid, self.table.rows[record], column, cause)

    def texts(self, record: int, role: str) -> list[tuple[str, str | None]]:
        """Its cells that hold anything, each with its column's unit."""
        grid, row = self.table.grid, self.table.rows[record]
        cells = ((grid.text(row, at), self._units[at]) for at in self.columns.get(role, ()))
        return [(text, unit) for text, unit in cells if text and text not in DASHES]

    def time(self, record: int, role: str, latest: Fraction | None = None) -> Fraction | None:
        times = []
        for text, unit in self.texts(record, role):
            try:
                if role == "remaining":
                    times.append(self.moments.length(text, unit))
                else:
                    times.append(self.moments.moment(text, unit, latest))
            except BadTimeError as error:
                self.fault(record, role, f"the {role} {shown(text)} {error}")
        second = (
            Fraction(0)
            if self.shop.clock is None
            else self.shop.ticks_a_second / 10**self.shop.decimals
        )
        if times and max(times) - min(times) > second:
            self.fault(record, role, f"the {role} stands twice, and differs: delete one column")
        return times[0] if times else None

    def rows(
        self,
        records: Sequence[int],
        jobs: Sequence[str],
        begins: Callable[[int], Fraction | None],
        without_gaps: bool = False,
    ) -> Iterator[Row]:
        """Where a row could mean several steps, the job's other rows may tell which.

        `begins` gives a record's time. `without_gaps` says that a job's rows follow each other in
        its route, as those of progress do.
        """
        said = dict(self._said(records, jobs))
        of_job = defaultdict[int, dict[int, list[int]]](dict)
        for record, (name, stage, machine, step) in said.items():
            if (job := self._job_number.get(name)) is not None:
                of_job[job][record] = self._steps.candidates(job, stage, machine, step)
        operations, seen = dict[int, int | None](), set[Key]()
        for job, candidates in of_job.items():
            operations |= self._operations(job, candidates, begins, without_gaps)
        for record, own in said.items():
            operation = operations.get(record, NONE)
            if operation is not None and (row := self._row(record, own, operation)):
                if row.key in seen:
                    self.fault(record, "job", f"{row.key} is listed twice")
                seen.add(row.key)
                yield row

    def _said(self, records: Sequence[int], jobs: Sequence[str]) -> Iterator[tuple[int, _Said]]:
        known = {"job": jobs, "stage": self.shop.stages, "machine": self.shop.machines}
        directories = {role: Directory(role, names) for role, names in known.items()}
        for record in records:
            found = {}
            for role, directory in directories.items():
                for text, _ in self.texts(record, role):
                    found[role] = directory.find(text)
                    if found[role] < 0:
                        self.fault(record, role, directory.complaint(text))
            if min(found.values(), default=0) < 0:
                continue
            step = "".join(unescaped(text) for text, _ in self.texts(record, "step"))
            if "job" not in found or (len(found) < 2 and not step):
                self.fault(record, "job", "the row needs a job, and a stage, a step or a machine")
                continue
            stage, machine = found.get("stage", NONE), found.get("machine", NONE)
            yield record, _Said(jobs[found["job"]], stage, machine, step)

    def _operations(
        self,
        job: int,
        candidates: dict[int, list[int]],
        begins: Callable[[int], Fraction | None],
        without_gaps: bool,
    ) -> dict[int, int | None]:
        """By record. It is NONE for work that the job has not, and None after a fault."""
        if all(len(some) < 2 for some in candidates.values()):
            return {record: some[0] if some else NONE for record, some in candidates.items()}
        records = [record for record, some in candidates.items() if some]
        times = {record: time for record in records if (time := begins(record)) is not None}
        if len(times) == len(records):
            records.sort(key=times.__getitem__)
        if way := only_way([candidates[record] for record in records], without_gaps):
            return dict(zip(records, way, strict=True))
        for record in records:
            if len(candidates[record]) > 1:
                self.fault(record, "job", self._steps.question(job, candidates[record]))
        return dict.fromkeys(candidates)

    def _row(self, record: int, said: _Said, operation: int) -> Row | None:
        shop, (name, stage, machine, step) = self.shop, said
        job, own = self._job_number.get(name), shop.operations
        has_route = job is not None and bool(shop.has_work[job])
        if operation != NONE:
            stage, step = int(own.stage[operation]), own.step_name(operation)
        elif job is not None and has_route and step and (stage == NONE or not shop.is_flow_shop):
            there = "" if stage == NONE else f" at stage {shop.stages[stage]!r}"
            self.fault(record, "step", self._steps.complaint(job, step, there))
            return None
        elif stage == machine == NONE:
            self.fault(record, "job", f"job {name!r} has no route now: give the stage or machine")
            return None
        home = stage if machine == NONE else int(shop.machine_stage[machine])
        is_backup = operation != NONE and machine in own.machine[own.choices_of(operation)]
        # Without its route, nothing tells which backups a job had.
        if stage not in (NONE, home) and not is_backup and (has_route or shop.is_flow_shop):
            cause = f"machine {shop.machines[machine]!r} is in stage {shop.stages[home]!r}"
            self.fault(record, "machine", cause)
        grid = self.table.grid
        source = f"{grid.source}, {grid.cell(self.table.rows[record], self.columns['job'][0])}"
        machine_name = None if machine == NONE else shop.machines[machine]
        return Row(
            record, name, shop.stages[home if stage == NONE else stage], machine_name, source, step
        )
