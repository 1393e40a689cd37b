"""From a table, and perhaps further sheets, to an instance."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from ihfpso.io.options import ReadOptions
from ihfpso.io.records import HEADER_ROWS, find_header, header_meaning
from ihfpso.io.shops import long_table
from ihfpso.io.shops.draft import Draft
from ihfpso.io.shops.extra_sheets import ExtraSheets
from ihfpso.io.shops.wide_header import find_wide
from ihfpso.io.shops.wide_table import read_wide
from ihfpso.io.tables.grid import Findings, Grid, shown
from ihfpso.io.tables.times import TimeReader
from ihfpso.shop.build import ZERO_ADVICE, settle_zeros
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import CANNOT, Instance, Ints
from ihfpso.shop.limits import require_size

Layout = Callable[[ReadOptions, TimeReader, Findings], Draft]


def find_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    if options.format not in ("wide", "transposed"):
        header = find_header(grid, long_table.NEEDS, options)
        if header is not None:
            return partial(long_table.read_long, grid, header)
    wide = None if options.format == "long" else find_wide(grid, options)
    return partial(read_wide, wide) if wide else None


def _no_header(grid: Grid, options: ReadOptions) -> InputError:
    if not grid.height:
        return InputError(f"{grid.source}: the file is empty")
    needed = [choices[0] for choices in long_table.NEEDS]
    lacking = [
        [
            role
            for role in needed
            if role not in {header_meaning(t, options)[0] for t in grid.row(row)}
        ]
        for row in range(min(grid.height, HEADER_ROWS))
    ]
    row = min(range(len(lacking)), key=lambda row: len(lacking[row]))
    found = ", ".join(map(shown, [title for title in grid.row(row) if title][:8]))
    return InputError(
        f"{grid.source}, row {grid.rows[row] + 1}: no column for the {' or '.join(lacking[row])} "
        f'among {found}. Name one with --column "HEADER={(lacking[row] or needed)[-1]}". A wide '
        "table needs headers such as mill/Mill 1, or stages above machines, or --format wide "
        "for one machine at each stage"
    )


def read_shop_table(
    grid: Grid,
    name: str,
    options: ReadOptions,
    findings: Findings,
    extras: Iterable[tuple[str, Grid]] = (),
) -> Instance:
    layout = find_layout(grid, options)
    if layout is None:
        raise _no_header(grid, options)
    times = TimeReader(options, findings)
    draft = layout(options, times, findings)
    for kind, sheet in extras:
        ExtraSheets(draft, options, times, findings).read(kind, sheet)
    times.settle()
    jobs, machines = draft.jobs, draft.machines

    def table(part: str, describe: Callable[..., str], *shape: int) -> Ints:
        filled = np.full(shape, CANNOT)
        for entries in draft.entries[part]:
            entries.fill(filled, findings, describe)
        return filled

    def extra(part: str, describe: Callable[..., str], *shape: int) -> Ints | None:
        return table(part, describe, *shape).clip(0) if part in draft.entries else None

    def operation(job: int, machine: int) -> str:
        return f"job {shown(jobs[job])} on machine {shown(machines[machine])}"

    size = (len(jobs), len(machines))
    processing = table("processing", operation, *size)
    setup = extra("setup", lambda *at: f"the setup of {operation(*at)}", *size)
    release = extra("release", lambda job: f"the release of job {shown(jobs[job])}", len(jobs))
    available = extra("available", lambda at: f"machine {shown(machines[at])}", len(machines))
    changeover = changeover_of = None
    if "changeover" in draft.entries:
        changeover, changeover_of = _changeovers(draft, findings)
    listed = draft.entries["processing"][0]
    for job, machine in settle_zeros(processing, setup, draft.machine_stage, options.zero)[:20]:
        entry = int((listed.spots(size) == job * len(machines) + machine).argmax())
        cause = f"a time of 0 beside positive ones could mean free or impossible: {ZERO_ADVICE}"
        listed.fault(findings, entry, cause)
    findings.stop_on_faults()
    return Instance(
        jobs=tuple(jobs),
        stages=tuple(draft.stages),
        machines=tuple(machines),
        machine_stage=draft.machine_stage,
        processing=processing,
        setup=None if setup is None else setup * (processing >= 0),
        release=release,
        available=available,
        changeover=changeover,
        changeover_of=changeover_of,
        decimals=times.decimals,
        name=name,
        unit=times.unit,
        notes=tuple(findings.notes),
    )


def _changeovers(draft: Draft, findings: Findings) -> tuple[Ints, Ints]:
    """The distinct changeover tables, and each machine's. Equal machines have to share one."""
    jobs, listed = len(draft.jobs), draft.entries["changeover"]
    used = np.unique(np.concatenate([entries.places[0].ravel() for entries in listed]))
    require_size(jobs, 0, 0, len(used))
    tables = np.full((len(used), jobs + 1, jobs), CANNOT)
    for entries in listed:
        entries.places = (np.searchsorted(used, entries.places[0]), *entries.places[1:])
        entries.fill(tables, findings, lambda *at: f"the changeover to {shown(draft.jobs[at[2]])}")
    tables = tables.clip(0)
    tables[:, np.arange(jobs), np.arange(jobs)] = 0
    first: dict[bytes, int] = {}
    twins = [first.setdefault(table.tobytes(), index) for index, table in enumerate(tables)]
    kept, renumbered = np.unique(np.array(twins, np.int64), return_inverse=True)
    changeover_of = np.full(len(draft.machines), -1)
    changeover_of[used] = renumbered
    return tables[kept], changeover_of
