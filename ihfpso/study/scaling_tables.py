"""What a scaling study found: mean makespans and median times."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ihfpso.study.records import ScalingRecord


class SizeRow(NamedTuple):
    algorithm: str
    blocks: int
    makespan: float
    gap: float
    seconds: float
    peak_mb: float


class IslandsRow(NamedTuple):
    algorithm: str
    islands: int
    makespan: float
    gap: float


class WorkersRow(NamedTuple):
    algorithm: str
    workers: int
    islands: int
    seconds: float
    speed_up: float
    efficiency: float
    oversubscribed: bool


ScalingRow = SizeRow | IslandsRow | WorkersRow
Point = list[ScalingRecord]  # the runs that differ only in their seeds


def scaling_tables(records: Sequence[ScalingRecord]) -> dict[str, list[ScalingRow]]:
    """By study. The points of one algorithm keep their order, in which the fewest workers lead."""
    points: dict[tuple[str, str], dict[tuple[int, ...], Point]] = defaultdict(
        lambda: defaultdict(list)
    )
    for record in sorted(records, key=lambda record: record.algorithm):
        if not record.error:
            where = (record.blocks, record.islands, record.workers)
            points[record.study, record.algorithm][where].append(record)
    tables: dict[str, list[ScalingRow]] = defaultdict(list)
    for (study, _), series in points.items():
        first = next(iter(series.values()))
        tables[study] += [_row(point, first) for point in series.values()]
    return dict(tables)


def _seconds(point: Point) -> float:
    return float(np.median([record.seconds for record in point]))


def _row(point: Point, first: Point) -> ScalingRow:
    one = point[0]
    makespan = float(np.mean([record.makespan for record in point]))
    gap = makespan / one.lower_bound - 1
    if one.study == "size":
        peak = max(record.peak_mb for record in point)
        return SizeRow(one.algorithm, one.blocks, makespan, gap, _seconds(point), peak)
    if one.study == "islands":
        return IslandsRow(one.algorithm, one.islands, makespan, gap)
    # Strong scaling shares the same work among the workers. Weak scaling gives each its own.
    workers_at_that_pace = first[0].workers if one.study == "strong" else one.workers
    speed_up = workers_at_that_pace * _seconds(first) / _seconds(point)
    crowded = any(record.oversubscribed for record in point)
    timing = (_seconds(point), speed_up, speed_up / one.workers)
    return WorkersRow(one.algorithm, one.workers, one.islands, *timing, crowded)
