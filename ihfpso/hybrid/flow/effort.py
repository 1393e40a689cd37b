"""What the fast path's steps take on a typical core. The bare numbers are fits, in nanoseconds."""

import numpy as np

from ihfpso.hybrid.effort import NANOSECOND, Effort
from ihfpso.hybrid.operators.protocol import Pace
from ihfpso.kernels.flow.forward.tables import OPEN, ForwardShop
from ihfpso.kernels.flow.lanes import LANES
from ihfpso.kernels.flow.tables import Tables, has_identical_stages, has_only_durations

_SETTLING_MOVES = 16  # times the square of the jobs, until the annealing of a permutation settles
INSERTION_EVALUATIONS = 10  # two passes for heads and tails, and eight over pairs of jobs
SWEEP_EVALUATIONS = 25  # a sweep times about this many plans' worth of operations


def beam_seconds(shop: Tables, width: int, blocks: int) -> float:
    """For a beam that prices so many blocks of jobs at each node."""
    (stages, jobs), machines = shop.visits.shape, len(shop.available)
    per_block = 3 + 1.3 * machines + 2.5 * stages
    per_node, start = blocks * per_block + 20 * machines + 160, 2e-4
    return NANOSECOND * width * jobs * per_node + start


def permutation_move(shop: Tables, plain: bool) -> Effort:
    """For decoding LANES neighbours. `plain` shops have identical machines and no extras."""
    stages, jobs = shop.visits.shape
    per_machine = 0.65 if shop.changeover.size else 0.3
    per_job = 0.45 * stages if plain else 0.7 * stages + len(shop.available) * per_machine
    return Effort(NANOSECOND * (LANES * jobs * per_job + 250), LANES)


def sweep_move(shop: Tables) -> Effort:
    per_operation = 60 if has_only_durations(shop) else 150
    operations = int(np.count_nonzero(shop.visits))
    return Effort(NANOSECOND * (operations * per_operation + 300), SWEEP_EVALUATIONS)


def cutting_effort(shop: Tables) -> Effort:
    """For taking one window out of a plan."""
    return Effort(NANOSECOND * (400_000 + 10_000 * len(shop.visits)), SWEEP_EVALUATIONS)


def softening_seconds(shop: Tables) -> float:
    return 8 * NANOSECOND * (shop.duration.size + shop.changeover.size)


def forward_beam_seconds(shop: ForwardShop, line: bool, width: int, reach: int) -> float:
    """For a beam that tries up to `reach` jobs at each node."""
    (machines, jobs), stages = shop.duration.shape, len(shop.first_machine) - 1
    per_machine = 1.6 if line else 28 if (shop.calendar_of != OPEN).any() else 7
    blocks = min(reach, 0.6 * jobs) / LANES + 0.5
    per_node = blocks * (10 + machines * per_machine) + 3 * machines * per_machine + 160
    start = 4e-4 + jobs * (1e-6 + 1e-7 * stages + 6e-9 * reach + 12e-4 / reach)
    return NANOSECOND * width * jobs * per_node + start


def permutation_pace(shop: Tables) -> Pace:
    move = permutation_move(shop, has_identical_stages(shop))
    return Pace(move, _SETTLING_MOVES * shop.visits.shape[1] ** 2 * move.seconds)


def insertion_move(shop: Tables) -> Effort:
    """For finding one job's best place in a line."""
    stages, jobs = shop.visits.shape
    return Effort(NANOSECOND * (5 * stages * (jobs + LANES) + 100), INSERTION_EVALUATIONS)
