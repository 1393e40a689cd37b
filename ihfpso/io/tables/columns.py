"""Long tables by column, so that Arrow can write their text with no Python call for each cell."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.shop.hours import date_of
from ihfpso.shop.instance import Ints

_ROWS_AT_ONCE = 20_000


class Coded(NamedTuple):
    """A column in which values recur."""

    values: Sequence[Any]
    codes: Ints  # by row: its place in `values`


class Dates(NamedTuple):
    """A column of dates with their times of day."""

    readings: Ints  # as from `reading_of`


Column = Coded | Dates | Ints
Piece = str | Coded | NDArray[Any]  # of each row's text: the same in all, its own, or a number


class Columns(NamedTuple):
    header: list[str]
    columns: list[Column]

    @classmethod
    def of(cls, columns: dict[str, Column]) -> "Columns":
        return cls(list(columns), list(columns.values()))

    @property
    def height(self) -> int:
        """Without the header."""
        return len(_numbers(self.columns[0]))

    def first_rows(self, count: int) -> list[Sequence[Any]]:
        """The header is one of them."""
        return [self.header, *zip(*(cells_of(own, count - 1) for own in self.columns), strict=True)]


def _numbers(column: Column) -> Ints:
    if isinstance(column, Dates):
        return column.readings
    return column.codes if isinstance(column, Coded) else column


def cells_of(column: Column, count: int | None = None) -> list[Any]:
    numbers = _numbers(column)[:count].tolist()
    if isinstance(column, Dates):
        return list(map(date_of, numbers))
    return [column.values[code] for code in numbers] if isinstance(column, Coded) else numbers


def coded(numbers: Ints, convert: Callable[[list[int]], Sequence[Any]]) -> Coded:
    """Each distinct number is converted once."""
    distinct, codes = np.unique(numbers, return_inverse=True)
    return Coded(convert(distinct.tolist()), codes)


def as_text(column: Coded, write: Callable[[Any], str]) -> Coded:
    return Coded(list(map(write, column.values)), column.codes)


def joined(pieces: Sequence[Piece], rows: range) -> Iterable[bytes]:
    """Row after row: each piece's text for it, in UTF-8. Coded values have to be text."""
    import pyarrow as pa
    import pyarrow.compute as pc

    from ihfpso.shop import arrow_columns as arrow

    def texts(piece: Piece) -> Callable[[slice], Any]:
        if isinstance(piece, str):
            return lambda _: arrow.texts([piece])[0]
        if isinstance(piece, Coded):
            values = arrow.texts(piece.values)
            return lambda part: values.take(arrow.integers(piece.codes[part]))
        if piece.dtype.kind == "f":
            return lambda part: arrow.floats(piece[part]).cast(pa.string())
        return lambda part: arrow.integers(piece[part]).cast(pa.string())

    every = (*pieces, "")  # the last is the separator
    makers = {id(piece): texts(piece) for piece in every}  # one that recurs is made only once
    for first in rows[::_ROWS_AT_ONCE]:
        part = slice(first, min(first + _ROWS_AT_ONCE, rows.stop))
        made = {key: make(part) for key, make in makers.items()}
        lines = pc.binary_join_element_wise(*(made[id(piece)] for piece in every))
        _, offsets, data = lines.buffers()
        yield data[: np.frombuffer(offsets, np.int32)[len(lines)]].to_pybytes()
