"""Reading shops from a file of any supported kind."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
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
from ihfpso.io.sources import open_content, reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.tables.arrow import arrow_grid
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, clean
from ihfpso.io.tables.text import text_grid
from ihfpso.io.tables.workbook import Workbook
from ihfpso.shop.instance import Instance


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
) -> Instance:
    """Read a shop from a path or a pyarrow filesystem URI.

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
    )
    location = Location(path)
    return parse_shop(str(location), location.read(), _name_of(location), options)


def read_all(path: PathLike, **options: Any) -> list[Instance]:
    """Like `read`, but every instance of a file that has several."""
    location = Location(path)
    return _parse(
        str(location), location.read(), _name_of(location), ReadOptions(**options), several=True
    )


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
) -> Instance:
    """Make a shop from a long or wide Arrow table, or from anything that `pyarrow.table` takes."""
    options = ReadOptions(
        format=format,
        zero=zero,
        times=times,
        setups=setups,
        stages=stages,
        machines=machines,
        columns=columns or {},
    )
    context = Context(options, Findings())
    with reading("the table"):
        return _finished(_from_grid(arrow_grid("the table", table), name, context), context)


def parse_shop(source: str, data: bytes, name: str, options: ReadOptions) -> Instance:
    return _parse(source, data, name, options, several=False)[0]


def _name_of(location: Location) -> str:
    return clean(PurePath(location.name).stem) or "shop"


def _parse(
    source: str, data: bytes, name: str, options: ReadOptions, several: bool
) -> list[Instance]:
    context = Context(options, Findings())
    with reading(source):
        content = open_content(source, data, options, context.findings)
        if isinstance(content, str) and _is_json(content, options):
            return [_finished(read_json(source, content, name, options), context)]
        blocks = (
            classic.classic_blocks(source, content, options) if isinstance(content, str) else []
        )
        if not blocks and isinstance(content, str):
            content = text_grid(source, content, is_header, aligned=True)
        blocks = blocks or _pasted_blocks(content, options)
        if blocks:
            return _from_blocks(blocks, name, context, several)
        if options.instance is not None and str(options.instance) != "1":
            raise InputError("leave out --instance: the file holds one shop")
        if isinstance(content, Workbook):
            return [_finished(WorkbookReader(content, context).instance(name), context)]
        assert isinstance(content, Grid)
        return [_finished(_from_grid(content, name, context), context)]


def _is_json(text: str, options: ReadOptions) -> bool:
    stated = options.format
    return stated in ("json", "setups-json") or (not stated and text[:999].lstrip()[:1] == "{")


def _pasted_blocks(content: Workbook | Grid | str, options: ReadOptions) -> list[Block]:
    if isinstance(content, Workbook) and len(content.titles) == 1:
        content = content.grid(content.titles[0])
    if isinstance(content, Grid) and (text := classic.as_text(content)):
        return classic.classic_blocks(content.source, text, options)
    return []


def _from_grid(grid: Grid, name: str, context: Context) -> Instance:
    found = best_reading(grid, context)
    if found is None:
        raise no_layout_fits(grid, context.options)
    return shop_of(carry_out(found, context.findings), name, context)


def _from_blocks(blocks: list[Block], name: str, shared: Context, several: bool) -> list[Instance]:
    chosen = classic.chosen_blocks(blocks, shared.options.instance)
    if len(chosen) > 1 and not several:
        raise InputError(f"{classic.choices(blocks)}: the file holds {len(blocks)} instances")
    shops = []
    for label, block in chosen:
        context = Context(shared.options, deepcopy(shared.findings))
        shop = carry_out(classic.reading_of(block, context), context.findings)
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
    doubt_shop(shop, findings)
    early = shop.early_setups if options.setups is None else options.setups == "early"
    return replace(
        shop, early_setups=early, notes=tuple(findings.notes), warnings=tuple(findings.warnings)
    )
