"""Reading a shop from a file of any supported kind. The kind is told by content, not by name."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Context, localcontext
from pathlib import PurePath
from typing import Any

from ihfpso.io.headers import folded, sheet_kind
from ihfpso.io.options import BENCHMARK_LAYOUTS, TABLE_LAYOUTS, ReadOptions
from ihfpso.io.shops.benchmark_files import is_benchmark_text, read_benchmark_text
from ihfpso.io.shops.extra_sheets import EXTRA_SHEETS
from ihfpso.io.shops.shop_json import read_json
from ihfpso.io.shops.shop_table import find_layout, read_shop_table
from ihfpso.io.storage import PathLike, Place
from ihfpso.io.tables.arrow import arrow_grid, parquet_table
from ihfpso.io.tables.grid import Findings, Grid, clean, shown
from ihfpso.io.tables.text import decode, text_grid
from ihfpso.io.tables.workbook import Workbook
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Instance


@contextmanager
def reading(source: object) -> Iterator[None]:
    """Have errors name their file, and keep decimals exact whatever the caller has set."""
    try:
        with localcontext(Context(prec=60)):
            yield
    except InputError as error:
        if str(error).startswith(str(source)):
            raise
        raise InputError(f"{source}: {error}") from None


def open_content(
    source: str, data: bytes, options: ReadOptions, findings: Findings
) -> Workbook | Grid | str:
    if data.startswith(b"PK\x03\x04") or options.format == "xlsx":
        return Workbook(source, data)
    if (data.startswith(b"PAR1") and b"\0" in data[:200]) or options.format == "parquet":
        return table_grid(source, parquet_table(source, data))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source}: an old or password-protected workbook: save it as .xlsx or CSV"
        )
    text = decode(source, data, options.encoding, findings)
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty")
    return text


def table_grid(source: str, table: Any) -> Grid:
    import pyarrow as pa

    try:
        return arrow_grid(source, table if isinstance(table, pa.Table) else pa.table(table))
    except InputError:
        raise
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{source}: not a table of names and times ({str(error)[:100]})") from None


def find_sheet(book: Workbook, title: str) -> str:
    for candidate in book.titles:
        if folded(candidate) == folded(title):
            return candidate
    if title.isdecimal() and 1 <= int(title) <= len(book.titles):
        return book.titles[int(title) - 1]
    raise InputError(
        f"no sheet named {shown(title)}: there are {', '.join(map(shown, book.titles))}"
    )


def _read_workbook(book: Workbook, name: str, options: ReadOptions, findings: Findings) -> Instance:
    kinds = {title: sheet_kind(title) for title in book.titles}
    if options.sheet is not None:
        titles = [find_sheet(book, options.sheet)]
    else:
        titles = [title for title in book.titles if kinds[title] not in EXTRA_SHEETS] or book.titles
    if not titles:
        raise InputError("the workbook has no sheets")
    grids = {title: book.grid(title) for title in titles}
    tables = [title for title in titles if find_layout(grids[title], options)]
    tables = [t for t in tables if t not in book.hidden and kinds[t] != "plan"] or tables
    if len(tables) > 1:
        listed = ", ".join(map(shown, tables))
        raise InputError(f"several sheets hold times ({listed}): choose one with --sheet")
    main = tables[0] if tables else max(titles, key=lambda title: grids[title].codes.size)
    extras = {t: str(kinds[t]) for t in book.titles if t != main and kinds[t] in EXTRA_SHEETS}
    findings.note_ignored("sheet", [t for t in book.titles if t != main and t not in extras])
    sheets = ((kind, book.grid(title)) for title, kind in extras.items())
    return read_shop_table(grids[main], name, options, findings, sheets)


def parse_shop(source: str, data: bytes, name: str, options: ReadOptions) -> Instance:
    findings = Findings()
    with reading(source):
        content = open_content(source, data, options, findings)
        if isinstance(content, Workbook):
            return _read_workbook(content, name, options, findings)
        if isinstance(content, str):
            stated = options.format
            if stated in ("json", "setups-json") or (
                not stated and content[:999].lstrip()[:1] == "{"
            ):
                return read_json(source, content, name, options)
            tabular = stated in (*TABLE_LAYOUTS, "csv")
            if stated in BENCHMARK_LAYOUTS or (not tabular and is_benchmark_text(content)):
                return read_benchmark_text(source, content, name, options)
            content = text_grid(source, content)
        return read_shop_table(content, name, options, findings)


def read(
    path: PathLike,
    *,
    format: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    durations: str | None = None,
    zero: str | None = None,
    stages: Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """Read a shop from a path or a pyarrow filesystem URI.

    Options are needed only where a file is ambiguous; the InputError then names the one to give.
    """
    options = ReadOptions(format, sheet, encoding, decimal, durations, zero, stages, columns or {})
    place = Place(path)
    return parse_shop(str(place), place.read(), clean(PurePath(place.name).stem) or "shop", options)


def from_arrow(
    table: Any,
    *,
    zero: str | None = None,
    stages: Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    name: str = "shop",
) -> Instance:
    """Make a shop from a long or wide Arrow table, or from anything that `pyarrow.table` takes."""
    options = ReadOptions(zero=zero, stages=stages, columns=columns or {})
    with reading("the table"):
        return read_shop_table(table_grid("the table", table), name, options, Findings())
