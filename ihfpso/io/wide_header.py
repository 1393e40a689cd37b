"""Finding a wide table's header: one row of "stage/machine", or stages above machines."""

from typing import NamedTuple

import numpy as np

from ihfpso.io.grid import Grid
from ihfpso.io.headers import role_of, without_unit
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import HEADER_ROWS, find_header, header_meaning


class WideHeader(NamedTuple):
    grid: Grid  # turned so that jobs go down
    job_column: int
    machine_row: int
    stage_row: int | None  # None for "stage/machine"; -1 where each machine is a stage


def split_title(title: str) -> tuple[str, str] | None:
    """The two halves of "stage/machine". A date is none."""
    stage, _, machine = (part.strip() for part in title.replace("\uff0f", "/").partition("/"))
    return (
        (stage, machine) if stage and machine and not (stage.isdigit() and "/" in machine) else None
    )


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


def _on_its_side(grid: Grid, options: ReadOptions) -> WideHeader | None:
    row = find_header(grid, (("stage",), ("machine",)), options)
    if row is not None:
        roles = [header_meaning(title, options)[0] for title in grid.row(row)]
        stage, machine = roles.index("stage"), roles.index("machine")
        if (
            grid.height > row + 2
            and not grid.text(row + 1, machine)
            and grid.text(row + 2, machine)
        ):
            row += 1  # a banner such as "Job" stands above the jobs' names
        elif grid.height > row + 1 and grid.text(row + 1, machine) == grid.text(row, machine):
            row += 1
        elif "time" in roles or "job" in roles:
            return None  # a long table that lacks a column
        return WideHeader(grid.transposed(), row, machine, stage)
    if not grid.codes.size:
        return None
    side = [row for row in range(min(grid.height, HEADER_ROWS)) if split_title(grid.text(row, 0))]
    filled = np.count_nonzero(grid.codes[:HEADER_ROWS], axis=1)
    labels = {
        row for row in side if role_of(grid.text(row, 0).split("/")[0]) in ("stage", "machine")
    }
    side = [row for row in side if row not in labels and filled[row] > 1]
    under_names = side and side[0] > 0 and not any(map(split_title, grid.row(side[0] - 1)[1:]))
    if under_names and _upright(grid, options) is None:
        return WideHeader(grid.transposed(), side[0] - 1, 0, None)
    top = int((filled > 1).argmax())
    if grid.height > top + 1 and not grid.codes[top, :2].any() and grid.codes[top + 1, :2].all():
        return WideHeader(grid.transposed(), top, 1, 0) if grid.codes[top, 2:].all() else None
    return None


def _upright(grid: Grid, options: ReadOptions) -> WideHeader | None:
    for row in range(min(grid.height, HEADER_ROWS)):
        titles = grid.row(row)
        roles = [header_meaning(title, options)[0] for title in titles]
        column = roles.index("job") if "job" in roles else 0
        rest = [title for at, title in enumerate(titles) if title and at != column]
        if not rest or ("time" in roles and ("machine" in roles or "stage" in roles)):
            continue
        paired = sum(split_title(without_unit(title)[0]) is not None for title in rest)
        labelled = roles[column] in ("job", "stage", "machine") or not titles[column]
        if paired and (labelled or paired > max(1, len(rest) / 2)):
            return WideHeader(grid, column, row, None)
        if not labelled or row + 1 == grid.height:
            continue
        below = grid.text(row + 1, column)
        if not below or header_meaning(below, options)[0] in ("job", "machine"):
            under = grid.row(row + 1)
            if not any(split_title(title) for title in under) and sum(map(bool, under)) >= len(
                rest
            ):
                lower = grid.text(row + 2, column)
                if lower or row + 2 == grid.height:
                    return WideHeader(grid, column, row + 1, row)
    return None
