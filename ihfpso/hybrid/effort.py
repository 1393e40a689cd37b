"""What the hybrid's steps take on a typical core, fitted to measurements.

Counted runs spend these nominal seconds and never read a clock, which is why they repeat. The bare
numbers below are those fits, in nanoseconds. A wrong one shifts time between the operators,
and does no other harm.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.lanes import LANES
from ihfpso.kernels.soft import has_only_durations
from ihfpso.kernels.tables import Tables
from ihfpso.kernels.week.tables import OPEN, Week

_NANOSECOND = 1e-9
INSERTION_EVALUATIONS = 10  # two passes for heads and tails, and eight over pairs of jobs
SWEEP_EVALUATIONS = 25  # a sweep times about this many plans' worth of operations


class Effort(NamedTuple):
    seconds: float
    evaluations: int


def iteration_seconds(cells: int) -> float:
    """The work in one iteration, for this many jobs times stages."""
    least, per_cell = 0.01, 4e-7
    return max(least, per_cell * cells)


def beam_seconds(shop: Tables, width: int, blocks: int) -> float:
    """For a beam that prices so many blocks of jobs at each node."""
    (stages, jobs), machines = shop.visits.shape, len(shop.available)
    per_block = 3 + 1.3 * machines + 2.5 * stages
    per_node, start = blocks * per_block + 20 * machines + 160, 2e-4
    return _NANOSECOND * width * jobs * per_node + start


def permutation_move(shop: Tables, plain: bool) -> Effort:
    """For decoding LANES neighbours. `plain` shops have identical machines and no extras."""
    stages, jobs = shop.visits.shape
    per_machine = 0.65 if shop.changeover.size else 0.3
    per_job = 0.45 * stages if plain else 0.7 * stages + len(shop.available) * per_machine
    return Effort(_NANOSECOND * (LANES * jobs * per_job + 250), LANES)


def sweep_move(shop: Tables) -> Effort:
    per_operation = 60 if has_only_durations(shop) else 150
    operations = int(np.count_nonzero(shop.visits))
    return Effort(_NANOSECOND * (operations * per_operation + 300), SWEEP_EVALUATIONS)


def cutting_effort(shop: Tables) -> Effort:
    """For taking one window out of a plan."""
    return Effort(_NANOSECOND * (400_000 + 10_000 * len(shop.visits)), SWEEP_EVALUATIONS)


def softening_seconds(shop: Tables) -> float:
    return 8 * _NANOSECOND * (shop.duration.size + shop.changeover.size)


def _calendar_factor(week: Week) -> float:
    return 4 if (week.floor.calendar_of != OPEN).any() else 1


def forward_beam_seconds(week: Week, line: bool, width: int, reach: int) -> float:
    """For a beam that tries up to `reach` jobs at each node."""
    (stages, jobs), machines = week.plain.visits.shape, len(week.plain.available)
    per_machine = 1.6 if line else 7 * _calendar_factor(week)
    blocks = min(reach, 0.6 * jobs) / LANES + 0.5
    per_node = blocks * (10 + machines * per_machine) + 3 * machines * per_machine + 160
    start = 4e-4 + jobs * (1e-6 + 4e-8 * stages + 6e-9 * reach + 8e-4 / reach)
    return _NANOSECOND * width * jobs * per_node + start


def week_permutation_move(week: Week, plain: NDArray[np.bool_]) -> Effort:
    machines, jobs = np.diff(week.floor.first_machine), len(week.goal.due)
    per_job = 1.2 + np.where(
        plain & week.floor.alike, 0.5, 1 + 0.6 * machines
    ).sum() * _calendar_factor(week)
    return Effort(_NANOSECOND * (LANES * jobs * float(per_job) + 300), LANES)


def plan_pass(week: Week) -> Effort:
    """For as many moves as time a whole plan's operations between them."""
    per_operation = 5 + 2.5 * _calendar_factor(week)
    return Effort(_NANOSECOND * per_operation * week.plain.visits.size, 1)


def plan_timing_seconds(week: Week) -> float:
    """For copying a plan and timing all of it."""
    return _NANOSECOND * 20 * week.plain.visits.size * _calendar_factor(week)


def insertion_move(shop: Tables) -> Effort:
    """For finding one job's best place in a line."""
    stages, jobs = shop.visits.shape
    return Effort(_NANOSECOND * (5 * stages * (jobs + LANES) + 100), INSERTION_EVALUATIONS)
