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
from ihfpso.io.headers import is_header, names_jobs
from ihfpso.io.options import ReadOptions
from ihfpso.io.reading.from_tables import TableReading
from ihfpso.io.reading.maps.edits import with_flags_of
from ihfpso.io.reading.maps.model import ShopMap
from ihfpso.io.reading.maps.parsing import parse_map
from ihfpso.io.shops.classic import read as classic
from ihfpso.io.shops.classic.lines import Block
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.doubts import doubt_shop
from ihfpso.io.shops.json_reading import read_json
from ihfpso.io.shops.rule_flags import fields_by_flags
from ihfpso.io.shops.start import require_near_dates, with_flags
from ihfpso.io.sources import open_content, reading
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.table_sets import Folder, TableSet, arrow_tables
from ihfpso.io.tables.arrow import arrow_grid
from ihfpso.io.tables.encodings import decode
from ihfpso.io.tables.findings import FaultyCell, FaultyCellsError, Findings
from ihfpso.io.tables.grid import Grid, clean
from ihfpso.io.tables.text import text_grid
from ihfpso.io.tables.workbook import Workbook
from ihfpso.shop.account import Account
from ihfpso.shop.instance import Instance

Parse = Callable[[ShopMap | None, Context], list[Instance]]
_OFFER = (
    "If the file is right, `ihfpso show FILE --map-out map.toml` writes a map that you can correct"
)
_ARROW = "the table"  # in place of a file's name


class UnreadTablesError(FaultyCellsError):
    """Tables that were refused. `account` tells what was understood, with its map."""

    def __init__(
        self, cause: str, is_guess: bool, account: Callable[[], Account], cells: list[FaultyCell]
    ) -> None:
        super().__init__(f"{cause}\n{_OFFER}" if is_guess else cause, cells)
        self.cause, self.account = cause, account


def read(
    path: PathLike,
    *,
    format: str | None = None,
    sheet: str | None = None,
    instance: int | str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    durations: str | None = None,
    dates: str | None = None,
    midnight: str | None = None,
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
    map: PathLike | None = None,
    operators: int | None = None,
    no_wait: bool = False,
    blocking: bool = False,
) -> Instance:
    """Read a shop from a file or a folder of tables, by its path or a pyarrow filesystem URI.

    Options are needed only where a file is ambiguous; the InputError then names the one to give.

    Args:
        path: The file or folder.
        format: Its layout, such as "long", "wide", "transposed" or "taillard".
        sheet: The name or number of the sheet that holds the times.
        instance: The name or number of one instance, in a benchmark file of several.
        encoding: That of a text file, such as "gbk".
        decimal: "point" or "comma", where no number shows the decimal mark.
        durations: "h:mm" or "m:ss", for what 1:30 means.
        dates: "day-first" or "month-first", where no date shows what 03/04/2027 means.
        midnight: "start" or "end" of its day, for a due date that says 00:00.
        zero: "free" or "impossible", for a 0 beside positive times at one stage.
        times: "per-piece" or "total", for whether quantities multiply the times.
        setups: "early" or "on-arrival", for whether a machine may set up before its job is there.
        stages: The names of the stages, in their order.
        machines: Each stage's number of identical machines, or how many columns make each stage.
        columns: The role of a column by its header, as in {"Minutes needed": "time"}.
        start: The date and time of time 0, or "now".
        unit: "s", "min", "h" or "d", for times that name no unit.
        timezone: The shop's own, such as "Europe/Berlin".
        objective: What is to be minimised. It decides whether due dates are needed.
        map: A TOML file that says what each sheet and column holds. Without it, that is guessed.
        operators: Every operation needs one of so many like operators.
        no_wait: Each step has to start as soon as the one before it, and its lag, have ended.
        blocking: A job stays on each machine until the next one takes it.
    """
    options = ReadOptions(
        format=format,
        sheet=sheet,
        instance=instance,
        encoding=encoding,
        decimal=decimal,
        durations=durations,
        dates=dates,
        midnight=midnight,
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
        operators=operators,
        no_wait=no_wait,
        blocking=blocking,
    )
    return read_with(path, options, map)


def read_with(path: PathLike, options: ReadOptions, map: PathLike | None) -> Instance:
    return _read(Location(path), options, map, several=False)[0]


def read_all(path: PathLike, map: PathLike | None = None, **options: Any) -> list[Instance]:
    """Like `read`, but every instance of a file that has several."""
    return _read(Location(path), ReadOptions(**options), map, several=True)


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
    map: PathLike | None = None,
    operators: int | None = None,
    no_wait: bool = False,
    blocking: bool = False,
) -> Instance:
    """Make a shop from a long or wide Arrow table, or from anything that `pyarrow.table` takes.

    A mapping such as {"Times": ..., "Orders": ...} stands for a workbook with those sheets.
    `name` is the shop's, and the other options are those of `read`.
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
        operators=operators,
        no_wait=no_wait,
        blocking=blocking,
    )
    with reading(_ARROW):
        tables = arrow_tables(_ARROW, table) or arrow_grid(_ARROW, table, names_jobs)

    def parse(given: ShopMap | None, context: Context) -> list[Instance]:
        with reading(_ARROW):
            return [_from_tables(tables, name, given, context)]

    return _shops(parse, options, _map_at(map))[0]


def parse_shop(source: str, data: bytes, name: str, options: ReadOptions) -> Instance:
    return _shops(partial(_parse, source, data, name, False), options, None)[0]


def _map_at(path: PathLike | None) -> ShopMap | None:
    if path is None:
        return None
    location = Location(path)
    with reading(location):
        given = parse_map(decode(str(location), location.read(), None, Findings(), is_header))
        with_flags_of(ReadOptions(), given)  # so that a bad flag is blamed on this file
    return given


def _read(
    location: Location, options: ReadOptions, map_path: PathLike | None, several: bool
) -> list[Instance]:
    source, given = str(location), _map_at(map_path)
    if not location.is_folder():
        name = clean(PurePath(location.name).stem) or "shop"
        shops = _shops(partial(_parse, source, location.read(), name, several), options, given)
        with reading(source):
            require_near_dates(shops[0])
        return shops
    folder, local = Folder(location), location.local_path
    name = clean(PurePath(os.path.abspath(local)).name if local else location.name) or "shop"

    def parse(given: ShopMap | None, context: Context) -> list[Instance]:
        with reading(source):
            tables = folder.tables(context.options, context.findings)
            return [_from_tables(tables, name, given, context)]

    return _shops(parse, options, given)


def _shops(
    parse: Parse, options: ReadOptions, given: ShopMap | None, now: dt.datetime | None = None
) -> list[Instance]:
    """Shops that can be read again, where another start or objective would read them otherwise."""
    options = options if given is None else with_flags_of(options, given)
    context = Context(options, Findings(), strict=options.start is not None or given is not None)
    context.now = now or context.now
    shops = parse(given, context)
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
        return _shops(parse, changed, given, now)[0]

    return [replace(shop, read_again=again)]


def _parse(
    source: str, data: bytes, name: str, several: bool, given: ShopMap | None, context: Context
) -> list[Instance]:
    options, has_tables = context.options, given is not None and bool(given.tables)
    with reading(source):
        content = open_content(source, data, options, context.findings)
        if isinstance(content, str):
            if _is_json(content, options):
                if has_tables:
                    raise InputError("leave out --map: a JSON shop has no tables to map")
                shop = read_json(source, content, name, context)
                return [_finished(with_flags(shop, context), context)]
            if not has_tables and (blocks := classic.classic_blocks(source, content, options)):
                return _from_blocks(blocks, name, context, several)
            content = text_grid(source, content, is_header, aligned=True)
        if not has_tables and (blocks := _pasted_blocks(content, options)):
            return _from_blocks(blocks, name, context, several)
        return [_from_tables(content, name, given, context)]


def _is_json(text: str, options: ReadOptions) -> bool:
    stated = options.format
    return stated in ("json", "setups-json") or (not stated and text[:999].lstrip()[:1] == "{")


def _pasted_blocks(content: Workbook | Grid, options: ReadOptions) -> list[Block]:
    if isinstance(content, Workbook) and len(content.titles) == 1:
        content = content.grid(content.titles[0])
    if isinstance(content, Grid) and (text := classic.as_text(content)):
        return classic.classic_blocks(content.source, text, options)
    return []


def _from_tables(
    tables: Workbook | Grid, name: str, given: ShopMap | None, context: Context
) -> Instance:
    options = context.options
    if options.instance is not None and str(options.instance) != "1":
        raise InputError("leave out --instance: the file holds one shop")
    context.strict = context.strict or isinstance(tables, TableSet)
    if isinstance(grid := tables, Grid):
        context.options = replace(options, sheet=None)
        tables = TableSet(grid.source, [""], lambda _: grid)
    assert isinstance(tables, Workbook)
    table_reading = TableReading(tables, given, context)
    try:
        return _finished(table_reading.shop(name), context)
    except InputError as error:
        account, cells = partial(table_reading.account_so_far, error), context.findings.faulty_cells
        raise UnreadTablesError(str(error), given is None, account, cells) from None


def _from_blocks(blocks: list[Block], name: str, shared: Context, several: bool) -> list[Instance]:
    chosen = classic.chosen_blocks(blocks, shared.options.instance)
    if len(chosen) > 1 and not several:
        raise InputError(f"{classic.how_to_choose(blocks)}: the file holds {len(blocks)} instances")
    shops = []
    for label, block in chosen:
        context = Context(shared.options, deepcopy(shared.findings), shared.now)
        shop = with_flags(classic.read_block(block, context), context)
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
        shop,
        early_setups=early,
        notes=tuple(findings.notes),
        warnings=tuple(findings.warnings),
        **fields_by_flags(shop, options),
    )
