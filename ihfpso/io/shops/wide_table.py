"""The wide layout: a row a job and a column a machine, or the same turned on its side."""

from typing import NamedTuple

import numpy as np

from ihfpso.io.headers import folded, unit_of, without_unit
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import HEADER_ROWS, header_meaning
from ihfpso.io.shops.draft import Draft
from ihfpso.io.shops.routing import stated_order
from ihfpso.io.shops.wide_header import WideHeader, split_title
from ihfpso.io.tables.grid import Findings, shown
from ihfpso.io.tables.times import Cells, TimeReader, looks_like_time
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import require_size

_ASIDES = ("total", "remark", "ignore")


class Column(NamedTuple):
    at: int
    stage: str
    machine: str
    unit: str | None


def _columns(
    header: WideHeader, rows: Ints, options: ReadOptions, findings: Findings
) -> tuple[list[Column], Column | None]:
    """The machines' columns, and that of releases if there is one."""
    grid, columns, ignored, release, stage = header.grid, [], [], None, ""
    for at, title in enumerate(grid.row(header.machine_row)):
        if at == header.job_column or (grid.flipped and at < header.job_column):
            continue
        above = "" if header.stage_row is None else grid.text(header.stage_row, at)
        name, unit = without_unit(title)
        if header.stage_row is None:
            stage, name = split_title(name) or ("", "")
        elif header.stage_row < 0:
            stage = name
        elif above or grid.merges_known:
            stage = above  # otherwise a blank stands for a merged cell, and the stage goes on
        role, _, role_unit = header_meaning(title or above, options)
        in_own_right = bool(title) and above not in ("", title) and role != "ignore"
        texts = [grid.text(row, at) for row in rows[:200] if grid.codes[row, at]]
        words_only = bool(texts) and not any(map(looks_like_time, texts))
        if role == "release":
            release = Column(at, "", "", role_unit)
        elif role in _ASIDES and not in_own_right:
            ignored.append(title or above)
        elif stage and name and not (words_only and header.stage_row is not None and not above):
            stage_name, stage_unit = without_unit(stage)
            columns.append(Column(at, stage_name, name, unit or stage_unit))
        elif texts and not words_only and not title:
            advice = f'name it, or leave it out with --column "{above}=ignore"'
            findings.fault(grid, header.machine_row, at, f"these times have no machine: {advice}")
        else:
            ignored.append(title or above)
    findings.note_ignored("row" if grid.flipped else "column", [name for name in ignored if name])
    return columns, release


class WideTable:
    def __init__(self, header: WideHeader, options: ReadOptions, findings: Findings) -> None:
        self.grid = grid = header.grid
        rows = np.arange(max(header.machine_row, header.stage_row or 0) + 1, grid.height)
        self.columns, self.release = _columns(header, rows, options, findings)
        used = [column.at for column in self.columns]
        require_size(len(rows) - HEADER_ROWS, 0, len(used))
        if len(rows) and not grid.text(rows[0], header.job_column):
            units = [unit_of(grid.text(rows[0], at)) for at in used]
            if any(units):
                pairs = zip(self.columns, units, strict=True)
                self.columns, rows = (
                    [column._replace(unit=unit) for column, unit in pairs],
                    rows[1:],
                )
        rows = rows[(grid.codes[rows] != grid.codes[header.machine_row]).any(axis=1)]
        names = [str(grid.text(row, header.job_column)) for row in rows]
        keep = grid.block(rows, used).any(axis=1)
        asides = ("total", "ignore", "remark") if grid.flipped else ("total", "ignore")
        for at in range(0 if options.columns or grid.flipped else max(0, len(rows) - 4), len(rows)):
            keep[at] &= header_meaning(names[at], options)[0] not in asides
        dropped = [names[at] for at in np.flatnonzero(~keep) if names[at]]
        findings.note_ignored("column" if grid.flipped else "row", dropped)
        self.rows, self.jobs = rows[keep], [names[at] for at in np.flatnonzero(keep)]
        for row in self.rows[grid.codes[self.rows, header.job_column] == 0][:20]:
            findings.fault(grid, row, header.job_column, "the job is missing")
        if not (self.columns and self.jobs):
            findings.stop_on_faults()
            raise InputError(f"{grid.source}: the table has a header but no times")

    def cells(self, times: TimeReader, columns: list[Column]) -> Cells:
        places, units = [column.at for column in columns], [column.unit for column in columns]
        return times.add(self.grid, self.rows, places, units)


def read_wide(
    header: WideHeader, options: ReadOptions, times: TimeReader, findings: Findings
) -> Draft:
    table = WideTable(header, options, findings)
    stages: dict[str, str] = {}
    machines: dict[str, str] = {}
    for column in table.columns:
        stage = stages.setdefault(folded(column.stage), column.stage)
        if machines.setdefault(str(column.machine), stage) != stage:
            both = f"{shown(machines[column.machine])} and {shown(stage)}"
            cause = f"machine {shown(column.machine)} is in two stages: {both}"
            findings.fault(table.grid, header.machine_row, column.at, cause)
    names, jobs = [str(stage) for stage in stages.values()], list(dict.fromkeys(table.jobs))
    stage_of = np.array([names.index(stage) for stage in machines.values()])
    flow = stated_order(names, options.stages) or list(range(len(names)))
    if options.stages is None and flow == sorted(flow) and (np.diff(stage_of) < 0).any():
        findings.note("a stage's machines are not side by side; --stages sets the order of stages")
    draft = Draft.of(jobs, names, list(machines), stage_of, flow)
    job_at = dict(zip(jobs, draft.job_index, strict=True))
    machine_at = dict(zip(machines, draft.machine_index, strict=True))
    job = np.array([job_at[name] for name in table.jobs])
    machine = np.array([[machine_at[column.machine] for column in table.columns]])
    draft.add("processing", table.cells(times, table.columns), job, machine)
    if table.release is not None:
        draft.add("release", table.cells(times, [table.release]), job)
    return draft
