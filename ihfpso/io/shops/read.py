"""Reading shops from a file of any supported kind."""

import datetime as dt
import os
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import is_header
from ihfpso.io.options import ReadOptions
from ihfpso.io.shops.advice import no_layout_fits
from ihfpso.io.shops.choice import carry_out
from ihfpso.io.shops.classic import read as classic
from ihfpso.io.shops.classic.lines import Block
from ihfpso.io.shops.doubts import doubt_shop
from ihfpso.io.shops.from_tables import best_reading, shop_of
from ihfpso.io.shops.from_workbook import WorkbookReader
from ihfpso.io.shops.json_reading import read_json
from ihfpso.io.shops.listing import Context
from ihfpso.io.shops.start import flagged_start, with_flags
from ihfpso.io.sources import open_content, reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.table_sets import TableSet, arrow_tables, files_in, folder_tables
from ihfpso.io.tables.arrow import arrow_grid
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, clean
from ihfpso.io.tables.text import text_grid
from ihfpso.io.tables.workbook import Workbook
from ihfpso.shop.instance import Instance

_ARROW = "the table"  # in place of a file's name


def read(
    path: PathLike,
    *,
    format: str | None = None,
    sheet: str | None = None,
    instance: int | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    durations: str | None = None,
    zero: str | None = None,
    times: str | None = None,
    setups: str | None = None,
    stages: Sequence[str] | None = None,
    machines: Sequence[int] | None = None,
    columns: Mapping[str, str] | None = None,
    start: str | dt.date | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    objective: str | None = None,
) -> Instance:
    """Read a shop from a file or a folder of tables, by its path or a pyarrow filesystem URI.

    `start` is the date of time 0, and `unit` that of times which name none.
    Options are needed only where a file is ambiguous; the InputError then names the one to give.
    """
    options = ReadOptions(
        format=format,
        sheet=sheet,
        instance=instance,
        encoding=encoding,
        decimal=decimal,
        durations=durations,
        zero=zero,
        times=times,
        setups=setups,
        stages=stages,
        machines=machines,
        columns=columns or {},
        start=start,
        unit=unit,
        timezone=timezone,
        objective=objective,
    )
    return _read(Location(path), options, several=False)[0]


def read_all(path: PathLike, **options: Any) -> list[Instance]:
    """Like `read`, but every instance of a file that has several."""
    return _read(Location(path), ReadOptions(**options), several=True)


def from_arrow(
    table: Any,
    *,
    format: str | None = None,
    zero: str | None = None,
    times: str | None = None,
    setups: str | None = None,
    stages: Sequence[str] | None = None,
    machines: Sequence[int] | None = None,
    columns: Mapping[str, str] | None = None,
    name: str = "shop",
    start: str | dt.date | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    objective: str | None = None,
) -> Instance:
    """Make a shop from a long or wide Arrow table, or from anything that `pyarrow.table` takes.

    A mapping such as {"Times": ..., "Orders": ...} stands for a workbook with those sheets.
    """
    options = ReadOptions(
        format=format,
        zero=zero,
        times=times,
        setups=setups,
        stages=stages,
        machines=machines,
        columns=columns or {},
        start=start,
        unit=unit,
        timezone=timezone,
        objective=objective,
    )
    with reading(_ARROW):
        tables = arrow_tables(_ARROW, table) or arrow_grid(_ARROW, table)

    def parse(context: Context) -> list[Instance]:
        with reading(_ARROW):
            return [_from_tables(tables, name, context)]

    return _shops(parse, options)[0]


def parse_shop(source: str, data: bytes, name: str, options: ReadOptions) -> Instance:
    return _shops(partial(_parse, source, data, name, False), options)[0]


def _read(location: Location, options: ReadOptions, several: bool) -> list[Instance]:
    source = str(location)
    if not location.is_folder():
        name = clean(PurePath(location.name).stem) or "shop"
        return _shops(partial(_parse, source, location.read(), name, several), options)
    files, local = files_in(location), location.local_path
    name = clean(PurePath(os.path.abspath(local)).name if local else location.name) or "shop"

    def parse(context: Context) -> list[Instance]:
        with reading(source):
            tables = folder_tables(source, files, context.options, context.findings)
            return [_from_tables(tables, name, context)]

    return _shops(parse, options)


def _shops(
    parse: Callable[[Context], list[Instance]], options: ReadOptions, now: dt.datetime | None = None
) -> list[Instance]:
    """Shops that can be read again, where another start or objective would read them otherwise."""
    context = Context(options, Findings(), strict=options.start is not None)
    context.now = now or context.now
    shops = parse(context)
    shop, now = shops[0], context.now
    assumed = shop.clock is not None and shop.clock.assumed
    if len(shops) > 1 or not (assumed or context.findings.left_out):
        return shops
    # A start that the user gave stays, and a shop with no unit can have none.
    takes_a_start = assumed or (shop.clock is None and bool(shop.unit))

    def again(start: dt.datetime | None = None, objective: str | None = None) -> Instance:
        changed = replace(options, objective=objective or options.objective)
        if start is not None and takes_a_start:
            changed = replace(changed, start=start)
        return _shops(parse, changed, now)[0]

    return [replace(shop, read_again=again)]


def _parse(source: str, data: bytes, name: str, several: bool, context: Context) -> list[Instance]:
    options = context.options
    with reading(source):
        content = open_content(source, data, options, context.findings)
        if isinstance(content, str) and _is_json(content, options):
            shop = read_json(source, content, name, replace(options, start=flagged_start(context)))
            return [_finished(with_flags(shop, context), context)]
        blocks = (
            classic.classic_blocks(source, content, options) if isinstance(content, str) else []
        )
        if not blocks and isinstance(content, str):
            content = text_grid(source, content, is_header, aligned=True)
        blocks = blocks or _pasted_blocks(content, options)
        if blocks:
            return _from_blocks(blocks, name, context, several)
        assert not isinstance(content, str)
        return [_from_tables(content, name, context)]


def _is_json(text: str, options: ReadOptions) -> bool:
    stated = options.format
    return stated in ("json", "setups-json") or (not stated and text[:999].lstrip()[:1] == "{")


def _pasted_blocks(content: Workbook | Grid | str, options: ReadOptions) -> list[Block]:
    if isinstance(content, Workbook) and len(content.titles) == 1:
        content = content.grid(content.titles[0])
    if isinstance(content, Grid) and (text := classic.as_text(content)):
        return classic.classic_blocks(content.source, text, options)
    return []


def _from_tables(tables: Workbook | Grid, name: str, context: Context) -> Instance:
    options = context.options
    if options.instance is not None and str(options.instance) != "1":
        raise InputError("leave out --instance: the file holds one shop")
    if isinstance(tables, Workbook):
        context.strict = context.strict or isinstance(tables, TableSet)
        return _finished(WorkbookReader(tables, context).instance(name), context)
    found = best_reading(tables, context)
    if found is None:
        raise no_layout_fits(tables, options)
    return _finished(shop_of(carry_out(found, context.findings), name, context), context)


def _from_blocks(blocks: list[Block], name: str, shared: Context, several: bool) -> list[Instance]:
    chosen = classic.chosen_blocks(blocks, shared.options.instance)
    if len(chosen) > 1 and not several:
        raise InputError(f"{classic.choices(blocks)}: the file holds {len(blocks)} instances")
    shops = []
    for label, block in chosen:
        context = Context(shared.options, deepcopy(shared.findings), shared.now)
        shop = with_flags(carry_out(classic.reading_of(block, context), context.findings), context)
        title = block.name or (f"{name}-{label}" if len(blocks) > 1 else name)
        shops.append(_finished(replace(shop, name=clean(title) or name), context))
    return shops


def _finished(shop: Instance, context: Context) -> Instance:
    """Apply what holds for every kind of file."""
    options, findings = context.options, context.findings
    counts = np.diff(shop.first_machine).tolist()
    if options.machines is not None and list(options.machines) not in (counts, list(set(counts))):
        own = ",".join(map(str, counts))
        raise InputError(f"leave out --machines: the file itself gives its stages {own} machines")
    if options.unit not in (None, shop.unit):
        findings.note(f"the shop's times are in {shop.unit}; --unit is for those that name no unit")
    doubt_shop(shop, findings)
    early = shop.early_setups if options.setups is None else options.setups == "early"
    return replace(
        shop, early_setups=early, notes=tuple(findings.notes), warnings=tuple(findings.warnings)
    )
