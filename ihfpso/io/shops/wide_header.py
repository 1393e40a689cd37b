"""Finding a wide table's header: one row of "stage/machine", or stages above machines."""

import re
from typing import NamedTuple

import numpy as np

from ihfpso.io.headers import without_unit
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import HEADER_ROWS, find_header, header_meaning
from ihfpso.io.tables.grid import Grid


class WideHeader(NamedTuple):
    grid: Grid  # turned so that jobs go down
    job_column: int
    machine_row: int
    stage_row: int | None  # None for "stage/machine"; -1 where each machine is a stage


def split_title(title: str) -> tuple[str, str] | None:
    """The two halves of "stage/machine". A date is none."""
    stage, _, machine = (part.strip() for part in title.replace("\uff0f", "/").partition("/"))
    is_date = stage.isdigit() and "/" in machine
    return (stage, machine) if stage and machine and not is_date else None


def find_wide(grid: Grid, options: ReadOptions) -> WideHeader | None:
    if options.format == "wide":
        return _upright(grid, options) or _bare(grid)
    if options.format == "transposed":
        return _on_its_side(grid, options) or _bare(grid.transposed())
    return _on_its_side(grid, options) or _upright(grid, options)


def _bare(grid: Grid) -> WideHeader | None:
    """Named outright, a header with no stages is a flow shop of one machine at each."""
    rows = np.flatnonzero(np.count_nonzero(grid.codes[:HEADER_ROWS], axis=1) > 1)
    return WideHeader(grid, 0, int(rows[0]), -1) if len(rows) else None


def _roles(grid: Grid, row: int, options: ReadOptions) -> list[str | None]:
    return [header_meaning(title, options)[0] for title in grid.row(row)]


def _is_label(text: str, options: ReadOptions) -> bool:
    """Whether a corner cell names an axis, alone or as in "Job / Machine"."""
    parts = re.split(r"[/\\]", text)
    return all(header_meaning(part, options)[0] in ("job", "stage", "machine") for part in parts)


def _on_its_side(grid: Grid, options: ReadOptions) -> WideHeader | None:
    row = find_header(grid, (("stage",), ("machine",)), options)
    if row is None:
        return _on_its_side_unlabelled(grid, options) if grid.codes.size else None
    roles = _roles(grid, row, options)
    stage, machine = roles.index("stage"), roles.index("machine")
    if grid.text(row + 1, machine) in ("", grid.text(row, machine)) and grid.text(row + 2, machine):
        row += 1  # a banner such as "Job" stands above the jobs' names
    elif "time" in roles or "job" in roles:
        return None  # a long table that lacks a column
    return WideHeader(grid.transposed(), row, machine, stage)


def _on_its_side_unlabelled(grid: Grid, options: ReadOptions) -> WideHeader | None:
    """Either "stage/machine" down the first column, or two columns under an empty corner."""
    rows = np.flatnonzero(np.count_nonzero(grid.codes[:HEADER_ROWS], axis=1) > 1).tolist()
    for row in rows:
        name = grid.text(row, 0)
        if row and split_title(name) and not _is_label(name, options):
            if any(map(split_title, grid.row(row - 1)[1:])) or _upright(grid, options):
                return None
            return WideHeader(grid.transposed(), row - 1, 0, None)
    if len(rows) > 1:
        names, first = grid.codes[rows[0]], grid.codes[rows[0] + 1]
        if not names[:2].any() and names[2:].all() and first[:2].all():
            return WideHeader(grid.transposed(), rows[0], 1, 0)
    return None


def _upright(grid: Grid, options: ReadOptions) -> WideHeader | None:
    for row in range(min(grid.height, HEADER_ROWS)):
        titles, roles = grid.row(row), _roles(grid, row, options)
        nearby = roles + _roles(grid, min(row + 1, grid.height - 1), options)
        column = nearby.index("job") % len(roles) if "job" in nearby else 0
        rest = [title for at, title in enumerate(titles) if title and at != column]
        if not rest or ("time" in roles and ("machine" in roles or "stage" in roles)):
            continue
        paired = sum(split_title(without_unit(title)[0]) is not None for title in rest)
        labelled = not titles[column] or _is_label(titles[column], options)
        if paired and (labelled or paired > max(1, len(rest) / 2)):
            return WideHeader(grid, column, row, None)
        if labelled and _holds_machines(grid, row + 1, column, len(rest), options):
            return WideHeader(grid, column, row + 1, row)
    return None


def _holds_machines(grid: Grid, row: int, column: int, stages: int, options: ReadOptions) -> bool:
    """Whether this is a header's second row: no job, a name for each stage, and jobs below."""
    if not grid.text(row + 1, column):
        return False
    titles = grid.row(row)
    no_job = not titles[column] or _is_label(titles[column], options)
    return (
        no_job
        and sum(map(bool, titles)) >= stages
        and not any(map(split_title, titles[column + 1 :]))
    )
