"""How the page's chart and the picture share a row among work that overlaps."""

from typing import NamedTuple

import numpy as np

from ihfpso.report.resources import Resource, Tasks, lanes_of, resources_of, tasks_of
from ihfpso.shop.instance import Ints
from ihfpso.shop.once import once_a_schedule
from ihfpso.shop.schedule import Schedule

# In heights of an ordinary row.
LANE, _TALLEST = 0.7, 6
MOST_LANES = 20  # a row with more shows only how many jobs it has at each time


class Row(NamedTuple):
    resource: Resource
    tasks: Tasks
    # By task: its lane, and how many lanes share the row's height with it. A load has a lane for
    # each of its jobs, below a caption that is one LANE high.
    lane: Ints
    lanes: Ints
    height: float


def height_for(lanes: int) -> float:
    return min(_TALLEST, round(1 + max(0, lanes - 1) * LANE, 1))


@once_a_schedule
def rows_of(schedule: Schedule) -> list[Row]:
    """By resource."""
    resources, rows = resources_of(schedule.instance), []
    for resource, tasks in zip(
        resources, tasks_of(schedule).by_resource(len(resources)), strict=True
    ):
        lane = np.zeros(len(tasks.operation), np.int64)
        lanes = lane + 1
        if resource.takes_loads:
            _, first, which, sizes = np.unique(
                schedule.load[tasks.operation],
                return_index=True,
                return_inverse=True,
                return_counts=True,
            )
            lane, lanes = np.arange(len(lane)) - first[which], sizes[which]
        elif resource.is_unlimited or resource.copies > 1:
            lane = lanes_of(tasks.begin, tasks.end)
            lanes *= lane.max(initial=0) + 1
        height = height_for(int(lanes.max(initial=0)) + resource.takes_loads)
        rows.append(Row(resource, tasks, lane, lanes, height))
    return rows
