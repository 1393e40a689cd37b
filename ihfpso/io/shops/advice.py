"""What to tell a user whose table fits no layout."""

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import HEADER_ROWS
from ihfpso.io.shops.long.columns import LongColumns
from ihfpso.io.shops.wide.frame import NUMBER, WORD, cell_kinds
from ihfpso.io.tables.grid import Grid, column_letters, listed

_LAYOUTS = (
    "A shop is a table of jobs by machines, or has a row for each operation with its job, its "
    "machine or stage, and its time"
)


def no_layout_fits(grid: Grid, options: ReadOptions) -> InputError:
    if not grid.height:
        return InputError(f"{grid.source}: the file is empty")
    kinds = cell_kinds(grid)
    headers = [LongColumns(grid, row, options) for row in range(min(grid.height, HEADER_ROWS))]
    wide_enough = [found for found in headers if len(found.all) > 2] or headers
    header = min(wide_enough, key=lambda found: len(found.lacking()))
    row, lacking = header.header, header.lacking()
    place = f"{grid.source}, row {grid.rows[row] + 1}"
    titles = [column.title for column in header.all]
    if row == grid.height - 1 and not (kinds == NUMBER).any():
        return InputError(f"{place}: the table has a header but no rows. {_LAYOUTS}")
    if len(titles) < 3 or not (kinds[row + 1 :] == NUMBER).any() or not lacking:
        return InputError(f"{place}: no table of times among {listed(titles)}. {_LAYOUTS}")
    headed = (kinds[row] != NUMBER).all()
    guesses = _guesses(header, kinds, lacking, headed)
    flags = " ".join(f'--column "{name}={role}"' for role, name in guesses.items())
    cause = f"no column for the {' or '.join(lacking)} among {listed(titles)}"
    if len(guesses) < len(lacking):
        return InputError(
            f'{place}: name the columns with --column "HEADER=ROLE": {cause}. {_LAYOUTS}'
        )
    return InputError(f"{place}: if that is what these columns hold, give {flags}: {cause}")


def _guesses(
    header: LongColumns, kinds: np.ndarray, lacking: list[str], headed: bool
) -> dict[str, str]:
    """A column for each missing role, where the cells leave only one way to fill them."""
    grid, below = header.grid, kinds[header.header + 1 :]
    free = [column for column in header.all if column.meaning.role is None]
    numeric = [c for c in free if (below[:, c.at] == NUMBER).sum() > (below[:, c.at] == WORD).sum()]
    found = {}
    if "time" in lacking and numeric and (len(numeric) == 1 or len(free) <= len(lacking) + 1):
        found["time"] = numeric[-1]
    names = [column for column in free if column != found.get("time")]
    wanted = [role for role in lacking if role != "time"]
    if wanted == ["job", "machine"] and len(names) == 3:
        wanted = ["job", "stage", "machine"]
    if len(names) == len(wanted):
        # A job's rows stand together, so its column changes least often.
        changes = [np.count_nonzero(np.diff(grid.codes[:, column.at])) for column in names]
        if "job" not in wanted or changes[0] == min(changes):
            found = dict(zip(wanted, names, strict=True)) | found
    return {
        role: column.title if headed else f"column {column_letters(grid.columns[column.at])}"
        for role, column in found.items()
    }
