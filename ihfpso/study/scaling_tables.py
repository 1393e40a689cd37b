"""What a scaling study found: mean values and median times."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ihfpso.report.tables import WIDEST_PERCENTAGE, Cells, cells_of
from ihfpso.solver.result import gap_between
from ihfpso.study.records import ScalingDesign, ScalingRecord
from ihfpso.study.time_to_target import TargetRow, TimeRow, times_to_target


class Quality(NamedTuple):
    """What a point's values say without a bound, which for due dates is often too weak to tell.

    A row that has a value ends with these fields, so that its earlier columns keep their places.
    """

    unit: str
    ratio: float | None  # of the mean to the best run on that shop; None unless that is positive
    best: float  # of the seeds
    worst: float
    spread: float | None  # how far the worst lies above the best, as a share of it


class SizeRow(NamedTuple):
    algorithm: str
    blocks: int
    makespan: float
    gap: float | None  # None above a bound that is not positive
    seconds: float
    peak_mb: float
    value: float  # of the objective
    instance: str
    unit: str
    ratio: float | None
    best: float
    worst: float
    spread: float | None


class IslandsRow(NamedTuple):
    algorithm: str
    islands: int
    makespan: float
    gap: float | None
    value: float
    instance: str
    unit: str
    ratio: float | None
    best: float
    worst: float
    spread: float | None


class WorkersRow(NamedTuple):
    algorithm: str
    workers: int
    islands: int
    seconds: float
    speed_up: float
    efficiency: float
    oversubscribed: bool
    instance: str


ScalingRow = SizeRow | IslandsRow | WorkersRow | TimeRow | TargetRow
Runs = list[ScalingRecord]  # that differ only in their seeds
Tables = dict[str, list[ScalingRow]]
_VALUES = ("value", "best", "worst", "target")  # the columns that are in the objective's unit


def best_found(records: Sequence[ScalingRecord]) -> dict[str, float]:
    """By shop, the least value of any run, in any part of the study."""
    found: dict[str, float] = {}
    for record in records:
        if not record.error:
            found[record.instance] = min(record.value, found.get(record.instance, record.value))
    return found


def scaling_tables(records: Sequence[ScalingRecord], design: ScalingDesign) -> Tables:
    """By study. The points of one algorithm keep their order, in which the fewest workers lead."""
    series: dict[tuple[str, str, str], dict[object, Runs]] = defaultdict(lambda: defaultdict(list))
    for record in sorted(records, key=lambda record: record.algorithm):
        if not record.error:
            point = (record.islands, record.workers, record.iterations)
            series[record.study, record.algorithm, record.instance][point].append(record)
    tables: Tables = defaultdict(list)
    least = best_found(records)
    for (study, _, shop), points in series.items():
        first = next(iter(points.values()))
        rows = [_row(runs, first, least[shop], design.unit_of(shop)) for runs in points.values()]
        tables[study] += rows
        if study == "time":
            tables["target"] += times_to_target([row for row in rows if isinstance(row, TimeRow)])
    return dict(tables)


def has_telling_gaps(rows: Sequence[ScalingRow]) -> bool:
    gaps = [getattr(row, "gap", None) for row in rows]
    return all(gap is not None and gap <= WIDEST_PERCENTAGE for gap in gaps)


def amount(value: float, unit: str = "") -> str:
    """A value to read. The decimals of a large mean say nothing."""
    digits = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{digits} {unit}".strip()


def shown_cells(rows: Sequence[ScalingRow], design: ScalingDesign) -> Cells:
    """Without the columns that say nothing in this study."""
    fields = rows[0]._fields
    columns = dict(zip(fields, zip(*cells_of(rows), strict=True), strict=True))
    hidden = set() if design.instances else {"instance"}
    if design.objective == "makespan":
        hidden |= {"value", *Quality._fields}
    else:
        columns = _by_value(columns, rows, design)
        hidden |= {"makespan", "unit"} | (set() if has_telling_gaps(rows) else {"gap"})
        hidden |= {"best", "worst", "spread"} if design.runs == 1 else set()
        # The units make these tables wide, so they also do without what is the same in every row.
        hidden |= {"instance"} if len(design.instances) == 1 else set()
        hidden |= {"oversubscribed"} if not any(columns.get("oversubscribed", ())[1:]) else set()
    kept = [cells for name, cells in columns.items() if name not in hidden]
    return [list(row) for row in zip(*kept, strict=True)]


def _by_value(
    columns: dict[str, tuple[str, ...]], rows: Sequence[Any], design: ScalingDesign
) -> dict[str, tuple[str, ...]]:
    """The columns with units on their values, and with what judges a value next to it."""
    titles = {"value": design.measure, "best": "best seed", "worst": "worst seed"}
    columns = columns | {
        name: (titles.get(name, name), *(amount(getattr(row, name), row.unit) for row in rows))
        for name in _VALUES
        if name in columns
    }
    names = list(columns)
    if "value" in columns:
        columns["ratio"] = ("ratio to best", *(_ratio_text(row.ratio) for row in rows))
        columns["spread"] = ("spread", *(_spread_text(row.spread) for row in rows))
        names = [name for name in names if name not in Quality._fields]
        after = names.index("value") + 1
        names[after:after] = Quality._fields
    return {name: columns[name] for name in names}


def _ratio_text(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.3f}" if ratio < 10 else f"{ratio:,.0f}"


def _spread_text(spread: float | None) -> str:
    if spread is None:
        return ""
    return f"{spread:.1%}" if spread <= WIDEST_PERCENTAGE else f"{1 + spread:,.1f}x"


def _seconds(runs: Runs) -> float:
    return float(np.median([record.seconds for record in runs]))


def _quality(runs: Runs, mean: float, least: float, unit: str) -> Quality:
    best, worst = min(run.value for run in runs), max(run.value for run in runs)
    above = gap_between(mean, least)
    ratio = None if above is None else 1 + above
    return Quality(unit, ratio, best, worst, gap_between(worst, best))


def _row(runs: Runs, first: Runs, least: float, unit: str) -> ScalingRow:
    one, seconds = runs[0], _seconds(runs)
    makespan, value = np.mean([(run.makespan, run.value) for run in runs], axis=0).tolist()
    gap, crowded = gap_between(value, one.lower_bound), any(run.oversubscribed for run in runs)
    name, shop, quality = one.algorithm, one.instance, _quality(runs, value, least, unit)
    if one.study == "size":
        peak = max(record.peak_mb for record in runs)
        return SizeRow(name, one.blocks, makespan, gap, seconds, peak, value, shop, *quality)
    if one.study == "islands":
        return IslandsRow(name, one.islands, makespan, gap, value, shop, *quality)
    if one.study == "time":
        timing = (one.islands, one.iterations or 0, seconds * one.workers / one.islands)
        row = TimeRow(name, *timing, makespan, value, gap, one.projected, crowded, shop)
        return row._replace(**quality._asdict())
    # Strong scaling shares the same work among the workers. Weak scaling gives each its own.
    workers_at_that_pace = first[0].workers if one.study == "strong" else one.workers
    speed_up = workers_at_that_pace * _seconds(first) / seconds
    pace = (seconds, speed_up, speed_up / one.workers)
    return WorkersRow(name, one.workers, one.islands, *pace, crowded, shop)
