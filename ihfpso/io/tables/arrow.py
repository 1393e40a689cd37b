"""Arrow tables and Parquet files, in and out."""

from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.tables.grid import Grid, Number, require_cells
from ihfpso.io.tables.sheet import MAX_UNPACKED_BYTES, cell_text

FORMAT_KEY = b"ihfpso_format_version"


def arrow_grid(source: str, table: Any) -> Grid:
    """The cells of an Arrow table, or of anything that `pyarrow.table` takes."""
    import pyarrow as pa

    try:
        return _grid(source, table if isinstance(table, pa.Table) else pa.table(table))
    except InputError:
        raise
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{source}: not a table of names and times ({str(error)[:100]})") from None


def _grid(source: str, table: Any) -> Grid:
    import pyarrow as pa
    import pyarrow.compute as pc

    require_cells(source, table.num_rows + 1, table.num_columns)
    codes = np.zeros((table.num_rows + 1, table.num_columns), np.int32)
    texts = ["", *table.column_names]
    codes[0] = np.arange(1, len(texts))
    for index, column in enumerate(table.columns):
        kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
        if pa.types.is_list(kind) and not pa.types.is_nested(kind.value_type):
            column = pc.binary_join(column.cast(pa.list_(pa.string())), "|")
        elif pa.types.is_nested(kind) or pa.types.is_null(kind):
            continue
        numeric = pa.types.is_floating(kind) or pa.types.is_integer(kind)
        numeric = numeric or pa.types.is_decimal(kind)
        plain = column.cast(kind if pa.types.is_temporal(kind) else pa.large_string())
        encoded = plain.combine_chunks().dictionary_encode()
        codes[1:, index] = np.asarray(encoded.indices.fill_null(-len(texts))) + len(texts)
        for value in encoded.dictionary.to_pylist():
            # NaN is how NumPy and pandas write an empty cell.
            texts.append(Number("" if value == "nan" else value) if numeric else cell_text(value))
    return Grid.of(source, codes, texts)


def rectangular_grid(source: str, text: str, separator: str) -> Grid | None:
    """The quick way through a large text: None unless it has no quotes, and equally long rows."""
    import pyarrow as pa
    from pyarrow import csv

    width = text.count(separator, 0, text.find("\n")) + 1
    if '"' in text or separator not in ",;\t" or width == 1:
        return None
    require_cells(source, text.count("\n"), width)
    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode(errors="replace")),
            csv.ReadOptions(column_names=names),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None
    codes, known = np.empty((table.num_rows, width), np.int32), {"": 0}
    for index, column in enumerate(table.columns):
        encoded = column.combine_chunks().dictionary_encode()
        shared = [known.setdefault(cell, len(known)) for cell in encoded.dictionary.to_pylist()]
        codes[:, index] = np.array(shared, np.int32)[encoded.indices.to_numpy()]
    return Grid.of(source, codes, list(known), separator=separator)


def parquet_table(source: str, data: bytes) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        require_cells(source, about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"{source}: unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")
        table = file.read()
        table.validate(full=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{source}: not a readable Parquet file ({str(error)[:100]})") from None
    return table


def parquet_bytes(table: Any) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata({FORMAT_KEY: b"1"}), sink)
    return bytes(sink.getvalue())
