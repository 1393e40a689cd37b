"""Reading a plan: full times, or just the order of jobs on each machine."""

import datetime as dt
import json
import logging
import re
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.directory import Directory
from ihfpso.io.headers import is_header, role_of, sheet_kind
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.order import earliest_schedule, timed_in_order
from ihfpso.io.plans.past import stored_past
from ihfpso.io.plans.people_columns import find_people_and_loads, loads_in, people_in
from ihfpso.io.plans.rows import PlanRows, identified
from ihfpso.io.plans.run_flags import EARLY_SETUPS, warn_of_forgotten
from ihfpso.io.plans.starts import with_start
from ihfpso.io.plans.steps import find_step_column
from ihfpso.io.plans.timed import DATE_COLUMNS, TimedPlan, add_date_columns, read_numbers
from ihfpso.io.records import HEADER_ROWS, Records, find_header
from ihfpso.io.sources import open_content, reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, shown
from ihfpso.io.tables.numbers import DASHES
from ihfpso.io.tables.text import text_grid
from ihfpso.io.tables.workbook import Workbook
from ihfpso.io.tables.writing import unescaped
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.features import Feature
from ihfpso.shop.handover import NOTHING, Handover
from ihfpso.shop.horizon import PAST_THE_LIMIT, passes_the_limit
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.pieces import with_fewer_pieces
from ihfpso.shop.reshape import with_cancelled
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule

log = logging.getLogger("ihfpso")
RUN_RECORD, RUN_SCHEDULE = "run.json", "schedule.csv"
_TIMES = {*TIME_COLUMNS, *DATE_COLUMNS}
_NEEDS = (("job",), ("machine",))
_BETWEEN_JOBS = r"\s*(?:->|[,;>\u2192\u3001\uff0c])\s*"
Queues = dict[int, list[int]]


def read_plan(
    path: PathLike,
    instance: Instance,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    durations: str | None = None,
    columns: dict[str, str] | None = None,
) -> Schedule:
    """Read a plan for `instance`, from a file or a run's folder.

    It need not be feasible: `check` says whether it is.
    """
    options = ReadOptions(
        sheet=sheet, encoding=encoding, decimal=decimal, durations=durations, columns=columns or {}
    )
    return plan_at(Location(path), instance, options)


def plan_at(
    location: Location, shop: Instance, options: ReadOptions, has_past: bool = False
) -> Schedule:
    """A plan that `has_past` may hold jobs that the shop has not: cancelled orders."""
    folder = run_folder_of(location)
    if folder is location:
        location, options = (
            folder / RUN_SCHEDULE,
            ReadOptions(decimal="point"),
        )  # flags are for the user's files
    start, past = (None, None) if folder is None else (_start_of_run(folder), stored_past(folder))
    timezone, flags = rules_of_run(folder)
    warn_of_forgotten(flags, shop)  # first, as without them the plan may not even be read
    handover = handover_of_run(folder)
    if handover.fewer_pieces:  # before its times are changed, the shop has to have its start
        shop = with_fewer_pieces(with_start(shop, start), handover.fewer_pieces)
    plan = parse_plan(
        str(location), location.read(), shop, options, start, has_past or past is not None
    )
    plan = replace(plan, handover=handover)
    if timezone and not (plan.instance.clock and plan.instance.clock.timezone == timezone):
        log.warning("Warning: the plan was made with --timezone %s.", timezone)
    return plan if past is None else past.marked(plan)


def run_folder_of(location: Location) -> Location | None:
    """The run's folder that a plan is, or lies in."""
    path = location.local_path
    if _holds_a_run(location):
        return location
    if path is not None and path.is_dir():
        raise InputError(f"{location}: this is no run's folder, as it holds no {RUN_SCHEDULE}")
    return Location(path.parent) if path is not None and path.stem == "schedule" else None


def _holds_a_run(location: Location) -> bool:
    with suppress(InputError):  # a store may let the user read a file, and look for no other
        return (location / RUN_SCHEDULE).exists()
    return False


def _start_of_run(folder: Location) -> dt.datetime | None:
    with suppress(InputError, ValueError, KeyError, TypeError):
        return dt.datetime.fromisoformat(json.loads((folder / RUN_RECORD).read())["start"])
    return None


def handover_of_run(folder: Location | None) -> Handover:
    with suppress(InputError, ValueError, KeyError, TypeError):
        if folder is not None:
            return Handover.from_plain(json.loads((folder / RUN_RECORD).read())["handover"])
    return NOTHING


def rules_of_run(folder: Location | None) -> tuple[str, list[str]]:
    """Its timezone, and the flags that gave its shop further rules."""
    with suppress(InputError, ValueError, KeyError, TypeError):
        if folder is not None:
            shop = json.loads((folder / RUN_RECORD).read())["instance"]
            older = [EARLY_SETUPS] if shop["early_setups"] else []
            return str(shop["timezone"]), list(map(str, shop.get("flags", older)))
    return "", []


def parse_plan(
    source: str,
    data: bytes,
    shop: Instance,
    options: ReadOptions,
    runs_start: dt.datetime | None = None,
    has_past: bool = False,
) -> Schedule:
    findings = Findings()
    with reading(source):
        content = open_content(source, data, options, findings)
        if isinstance(content, Workbook):
            content = _plan_sheet(content, options)
        elif isinstance(content, str):
            content = text_grid(source, _one_machine_a_line(content, shop), is_header)
        plan = _PlanReader(shop, content, options, findings, runs_start).read(has_past)
        if passes_the_limit(plan):
            raise InputError(PAST_THE_LIMIT)
        return plan


def _one_machine_a_line(text: str, shop: Instance) -> str:
    """Papers print "1: 8 6 7    2: 6 5" on one line."""
    if ":" not in text or re.search(r"\d:\d\d", text):
        return text
    names = "|".join(map(re.escape, shop.machines))
    return re.sub(rf"(?<=[^\s:])(?:[ \t]{{2,80}}|; ?)(?=(?:{names}):)", "\n", text)


def _plan_sheet(book: Workbook, options: ReadOptions) -> Grid:
    if options.sheet is not None:
        return book.grid(book.find(options.sheet))
    titles = [title for title in book.titles if sheet_kind(title) == "plan"] or book.titles
    grids = {title: grid for title in titles if (grid := book.grid(title)).height}
    if len(grids) > 1:
        headed = [t for t in grids if find_header(grids[t], (("machine",),), options) is not None]
        grids = {title: grids[title] for title in headed or grids}
    if len(grids) != 1:
        listed = ", ".join(map(shown, grids or book.titles))
        raise InputError(f"which sheet holds the plan ({listed})? Choose with --plan-sheet")
    return grids.popitem()[1]


class _PlanReader:
    def __init__(
        self,
        shop: Instance,
        grid: Grid,
        options: ReadOptions,
        findings: Findings,
        runs_start: dt.datetime | None,
    ) -> None:
        self.runs_start = runs_start
        self.shop, self.grid, self.options, self.findings = shop, grid, options, findings
        self.jobs, self.machines = Directory("job", shop.jobs), Directory("machine", shop.machines)

    def read(self, has_past: bool) -> Schedule:
        grid = self.grid
        header = find_header(grid, _NEEDS, self.options)
        if header is not None:
            roles = ("job", "stage", "machine", "position", *TIME_COLUMNS)
            table = Records.below(grid, header, roles, self.options, Findings())
            table.findings = self.findings
            add_date_columns(table)
            find_step_column(table, self.shop, self.options)
            find_people_and_loads(table, self.shop)
            if "job" in table.columns and self._one_job_a_row(table):
                if has_past:
                    self._take_in_cancelled(table)
                return self._from_records(table, has_past)
        readings = [self._queues(grid), self._queues(grid.transposed())]
        sound = [queues for queues, faults in readings if queues and not faults]
        if not sound:
            _, faults = max(readings, key=lambda reading: sum(map(len, reading[0].values())))
            for fault in faults:
                self.findings.fault(*fault)
            self.findings.stop_on_faults()
            raise InputError(
                f"{grid.source}: no plan found. It needs the columns job and machine (and start, "
                "if it has times), or a row for each machine: its name, then its jobs in order"
            )
        _warn_of_open_order(self.shop)
        shop = with_start(self.shop, self.runs_start)
        schedules = [earliest_schedule(shop, queues) for queues in sound]
        return min(schedules, key=lambda schedule: len(violations(schedule)))

    def _take_in_cancelled(self, table: Records) -> None:
        names = [name for name in table.names("job", optional=True).names if name]
        unknown = [unescaped(name) for name in names if self.jobs.find(name) < 0]
        if len(unknown) < len(names):  # or else it is the plan of another shop
            self.shop = with_cancelled(self.shop, list(dict.fromkeys(unknown)))
            self.jobs = Directory("job", self.shop.jobs)

    def _one_job_a_row(self, table: Records) -> bool:
        if set(table.columns) & _TIMES:
            return True
        names = table.names("job", optional=True).names
        if any(len(self._jobs_in(name)) > 1 for name in names):
            return False
        spare = np.delete(self.grid.codes[table.rows], list(table.columns.values()), axis=1)
        spilled = sum(self.jobs.find(self.grid.texts[code]) >= 0 for code in np.unique(spare))
        repeated = len(table.names("machine", optional=True).names) < len(table.rows)
        return repeated or not spilled

    def _jobs_in(self, text: str) -> list[str]:
        if self.jobs.find(text) >= 0:
            return [text]
        for pattern in (_BETWEEN_JOBS, rf"{_BETWEEN_JOBS}|\s+", rf"{_BETWEEN_JOBS}|[\s-]+"):
            names = [name for name in re.split(pattern, text) if name]
            if all(self.jobs.find(name) >= 0 for name in names):
                return names
        return [name for name in re.split(rf"{_BETWEEN_JOBS}|\s+", text) if name]

    def _machine_column(self, grid: Grid) -> int:
        """The column that is headed "machine", or else the one that names most machines."""
        columns = range(min(grid.codes.shape[1], HEADER_ROWS))
        rows = range(min(grid.height, 2000))

        def merit(at: int) -> tuple[bool, int]:
            named = sum(self.machines.find(grid.text(row, at)) >= 0 for row in rows)
            return role_of(grid.text(0, at)) == "machine", named

        return max(columns, key=merit, default=0)

    def _names_jobs(self, grid: Grid, column: int) -> bool:
        """False for a column of remarks. On its side, a column is a place in the queues."""
        texts = [grid.texts[code] for code in np.unique(grid.codes[:, column])]
        named = (self.jobs.find(name) >= 0 for text in texts for name in self._jobs_in(text))
        return grid.flipped or any(named)

    def _queues(self, grid: Grid) -> tuple[Queues, list[tuple[Grid, int, int, str]]]:
        """Read each row as a machine's name and then its jobs, in one cell or in several."""
        queues: Queues = {}
        faults: list[tuple[Grid, int, int, str]] = []
        column = self._machine_column(grid)
        others = [
            at for at in range(grid.codes.shape[1]) if at != column and self._names_jobs(grid, at)
        ]
        others = [at for at in others if at > column] or others
        for row in range(grid.height):
            cells = [(at, grid.text(row, at)) for at in (column, *others)]
            name, rest = cells[0][1], ""
            if self.machines.find(name) < 0:
                name, _, rest = name.replace("\uff1a", ":").partition(":")
            cells[0] = (column, rest)
            if (machine := self.machines.find(name.strip())) < 0:
                if queues and any(text for _, text in cells):
                    faults.append((grid, row, column, self.machines.complaint(name)))
                continue
            for at, text in cells:
                for name in () if text in DASHES else self._jobs_in(text.strip()):
                    if (job := self.jobs.find(name)) < 0:
                        faults.append((grid, row, at, self.jobs.complaint(name)))
                    else:
                        queues.setdefault(machine, []).append(job)
            if len(faults) > 20:
                break
        return queues, faults

    def _from_records(self, table: Records, has_past: bool) -> Schedule:
        shop, rows = self.shop, self._rows_of(table, has_past)
        filled = [r for r, at in table.columns.items() if table.grid.codes[table.rows, at].any()]
        self.findings.stop_on_faults()
        if set(filled) & _TIMES:
            return TimedPlan(table, filled, rows, self.options).schedule(shop, self.runs_start)
        _warn_of_open_order(shop)
        position = np.zeros(len(rows.job), np.int64)
        if "position" in filled:
            position = read_numbers(table, ["position"], shop, self.options)[0]["position"]
        # Rows that go machine by machine, or by position, say nothing of a job's own order.
        is_one_list = "position" not in filled and not _stand_together(rows.machine)
        in_turn = np.argsort(position, kind="stable")
        hint = in_turn if is_one_list or _stand_together(rows.job) else None
        rows = identified(shop, rows.pick(in_turn), hint=hint)
        return timed_in_order(with_start(shop, self.runs_start), rows)

    def _rows_of(self, table: Records, has_past: bool) -> PlanRows:
        job, machine = table.look_up("job", self.jobs), table.look_up("machine", self.machines)
        stage, step = np.full_like(job, NONE), None
        if "stage" in table.columns:
            stage = table.look_up("stage", Directory("stage", self.shop.stages), optional=True)
        if "step" in table.columns:
            names, codes = table.names("step", optional=True)
            step = np.array([unescaped(name) for name in names], object)[codes]

        def refuse(record: int, cause: str) -> NoReturn:
            cell = table.grid.cell(
                table.rows[record], table.columns.get("step", table.columns["job"])
            )
            raise InputError(f"{table.grid.source}, {cell}: {cause}")

        setter, operator = (
            people_in(table, role, self.shop, has_past) for role in ("setter", "operator")
        )
        return PlanRows(job, stage, machine, step, refuse, setter, operator, loads_in(table))


def _warn_of_open_order(shop: Instance) -> None:
    if shop.features & (Feature.PEOPLE | Feature.TOOLS):
        log.warning(
            "Warning: the plan has no times, so people and tools go to the work that can begin "
            "first. It may take longer than it would on the floor."
        )


def _stand_together(owner: Ints) -> bool:
    return bool(np.count_nonzero(np.diff(owner)) < len(np.unique(owner)))
