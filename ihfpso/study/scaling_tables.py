"""What a scaling study found: mean values and median times."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ihfpso.report.tables import Cells, cells_of
from ihfpso.solver.result import gap_between
from ihfpso.study.records import ScalingDesign, ScalingRecord
from ihfpso.study.time_to_target import TargetRow, TimeRow, times_to_target


class SizeRow(NamedTuple):
    algorithm: str
    blocks: int
    makespan: float
    gap: float | None  # None above a bound that is not positive
    seconds: float
    peak_mb: float
    value: float  # of the objective
    instance: str


class IslandsRow(NamedTuple):
    algorithm: str
    islands: int
    makespan: float
    gap: float | None
    value: float
    instance: str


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


def scaling_tables(records: Sequence[ScalingRecord]) -> dict[str, list[ScalingRow]]:
    """By study. The points of one algorithm keep their order, in which the fewest workers lead."""
    series: dict[tuple[str, str, str], dict[object, Runs]] = defaultdict(lambda: defaultdict(list))
    for record in sorted(records, key=lambda record: record.algorithm):
        if not record.error:
            point = (record.islands, record.workers, record.iterations)
            series[record.study, record.algorithm, record.instance][point].append(record)
    tables: dict[str, list[ScalingRow]] = defaultdict(list)
    for (study, _, _), points in series.items():
        first = next(iter(points.values()))
        rows = [_row(runs, first) for runs in points.values()]
        tables[study] += rows
        if study == "time":
            tables["target"] += times_to_target([row for row in rows if isinstance(row, TimeRow)])
    return dict(tables)


def shown_cells(rows: Sequence[ScalingRow], design: ScalingDesign) -> Cells:
    """Without the columns that say nothing in this study."""
    hidden = set() if design.instances else {"instance"}
    hidden.add("value" if design.objective == "makespan" else "makespan")
    cells = cells_of(rows)
    kept = [at for at, name in enumerate(rows[0]._fields) if name not in hidden]
    return [[row[at] for at in kept] for row in cells]


def _seconds(runs: Runs) -> float:
    return float(np.median([record.seconds for record in runs]))


def _row(runs: Runs, first: Runs) -> ScalingRow:
    one, seconds = runs[0], _seconds(runs)
    makespan, value = np.mean([(run.makespan, run.value) for run in runs], axis=0).tolist()
    gap, crowded = gap_between(value, one.lower_bound), any(run.oversubscribed for run in runs)
    name, shop = one.algorithm, one.instance
    if one.study == "size":
        peak = max(record.peak_mb for record in runs)
        return SizeRow(name, one.blocks, makespan, gap, seconds, peak, value, shop)
    if one.study == "islands":
        return IslandsRow(name, one.islands, makespan, gap, value, shop)
    if one.study == "time":
        timing = (one.iterations or 0, seconds * one.workers / one.islands)
        return TimeRow(
            name, one.islands, *timing, makespan, value, gap, one.projected, crowded, shop
        )
    # Strong scaling shares the same work among the workers. Weak scaling gives each its own.
    workers_at_that_pace = first[0].workers if one.study == "strong" else one.workers
    speed_up = workers_at_that_pace * _seconds(first) / seconds
    pace = (seconds, speed_up, speed_up / one.workers)
    return WorkersRow(name, one.workers, one.islands, *pace, crowded, shop)
