"""Arrow columns straight from their buffers.

`pyarrow.array` would import pandas wherever that is installed, which takes as long as a proof.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from ihfpso.shop.instance import Ints

_DECIMAL_DIGITS = 28


def _column(kind: Any, count: int, *buffers: Any) -> Any:
    wrapped = [None if part is None else pa.py_buffer(part) for part in buffers]
    return pa.Array.from_buffers(kind, count, wrapped)


def integers(values: ArrayLike, kind: Any = None, gap: int | None = None) -> Any:
    """Or another kind that is stored as 64-bit integers. The value `gap` becomes a null."""
    own = np.array(values, np.int64)
    known = None if gap is None else np.packbits(own != gap, bitorder="little")
    return _column(kind or pa.int64(), len(own), known, own)


def floats(values: Sequence[float | None] | NDArray[np.float64]) -> Any:
    """None becomes a null."""
    own = np.array(values, np.float64)
    return _column(pa.float64(), len(own), np.packbits(~np.isnan(own), bitorder="little"), own)


def decimals(ticks: Ints, places: int) -> Any:
    words = np.column_stack([ticks, np.where(ticks < 0, -1, 0)]).astype("<i8")
    return _column(pa.decimal128(_DECIMAL_DIGITS, places), len(ticks), None, words)


def texts(values: Sequence[str]) -> Any:
    encoded = [value.encode() for value in values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    if offsets[-1] > np.iinfo(np.int32).max:
        return pa.array(values, pa.string())
    return _column(pa.string(), len(values), None, offsets.astype(np.int32), b"".join(encoded))


def table_of(columns: dict[str, Any]) -> Any:
    return pa.Table.from_arrays(list(columns.values()), names=list(columns))
