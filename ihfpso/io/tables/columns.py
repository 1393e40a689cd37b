"""Writing long tables column by column, which spares Python a call for each cell."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import Any


def columns_of(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Short rows are filled up with None."""
    widths = set(map(len, rows))
    width = max(widths, default=0)
    if len(widths) > 1:
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
    return [list(map(itemgetter(across), rows)) for across in range(width)]


def each_written(cells: Sequence[Any], write: Callable[[Any], Any]) -> Iterable[Any]:
    """Names and dates recur, and are written once. Equal numbers may be written differently."""
    if set(map(type, cells)) <= {str, dt.datetime}:
        return map({cell: write(cell) for cell in set(cells)}.__getitem__, cells)
    return map(write, cells)
