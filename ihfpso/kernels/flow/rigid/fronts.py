"""How a job follows a front. Fronts are floats, since they only guide the search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.flow.lanes import (
    LANES,
    ROW,
    aligned,
    load,
    maximum,
    minimum,
    pick_rows,
    spread,
    store,
    where,
)
from ihfpso.kernels.flow.tables import BARRED, Tables
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.plans import Indices
from ihfpso.shop.instance import Ints

Times = NDArray[np.float32]
NEVER = np.float32(np.inf)
# In choosing a machine, a later begin counts for more than the idle time that it adds there, since
# it also holds the stages before.
_BEGIN_WEIGHT = np.float32(2)


class Flow(NamedTuple):
    """A shop in its grain. A job's column has its time on each machine, and then its release.

    Columns are cut into pieces of ROW entries, so that those of LANES jobs are quick to fetch.
    """

    first_machine: Ints  # [stage + 1]
    columns: Times  # [entry // ROW, job, entry % ROW], with LANES spare jobs
    available: Times  # [machine]
    is_no_wait: bool  # or else it blocks


class Bench(NamedTuple):
    """Working arrays for LANES jobs that each follow a front of their own."""

    column: Times  # [entry, lane]
    front: Times  # [machine, lane]
    begin: Times  # [stage, lane]: at first the soonest that the job can be there
    machine: Times  # [stage, lane]: the one that it takes


def flow_of(shop: Tables, is_no_wait: bool) -> Flow:
    machines, jobs = shop.duration.shape
    entries = np.zeros((ROW * (machines // ROW + 1), jobs + LANES), np.float32)
    entries[:machines, :jobs] = np.where(shop.duration == BARRED, NEVER, shop.duration)
    entries[machines, :jobs] = shop.release
    columns = entries.reshape(-1, ROW, jobs + LANES).transpose(0, 2, 1).copy()
    return Flow(shop.first_machine.copy(), columns, shop.available.astype(np.float32), is_no_wait)


def bench_for(flow: Flow) -> Bench:
    return Bench(*aligned((len(Bench._fields), ROW * len(flow.columns), LANES), np.float32))


@helper
def fetch(columns: Times, jobs: Indices, at: int, column: Times) -> None:
    """The columns of the LANES jobs from `at` on."""
    for piece in range(len(columns)):
        entries = pick_rows(columns, piece * columns.shape[1] * ROW, jobs, at)
        for entry in range(ROW):
            store(column, (piece * ROW + entry) * LANES, entries[entry])


@helper
def follow(flow: Flow, bench: Bench, column: Times, front: Times) -> None:
    """Put into `bench.front` what becomes of `front`, which may be the same array.

    The job is complete as soon as it can be. Going back from there, it takes at each stage the
    machine that it leaves idle least, of those on which it is done in time.
    """
    # Forwards: the soonest that the job can be at each stage, and be complete.
    stages, ready = len(flow.first_machine) - 1, load(column, len(flow.available) * LANES)
    for stage in range(stages):
        store(bench.begin, stage * LANES, ready)
        soonest = spread(front, NEVER)
        for machine in range(flow.first_machine[stage], flow.first_machine[stage + 1]):
            at = machine * LANES
            soonest = minimum(soonest, maximum(ready, load(front, at)) + load(column, at))
        ready = soonest

    # Backwards: it leaves each machine as it begins on the next.
    leaves = ready
    for stage in range(stages - 1, -1, -1):
        first, beyond = flow.first_machine[stage], flow.first_machine[stage + 1]
        arrival, least = load(bench.begin, stage * LANES), spread(front, NEVER)
        chosen, begins = spread(front, first), arrival
        for machine in range(first, beyond):
            free, time = load(front, machine * LANES), load(column, machine * LANES)
            earliest = maximum(arrival, free)
            begin = maximum(earliest, leaves - time) if flow.is_no_wait else earliest
            if beyond - first == 1:
                begins = begin
                break
            waste = begin * _BEGIN_WEIGHT - free
            is_better = (earliest + time <= leaves) & (waste < least)
            least, chosen = where(is_better, waste, least), where(is_better, machine, chosen)
            begins = where(is_better, begin, begins)
        for machine in range(first, beyond):
            at = machine * LANES
            store(bench.front, at, where(chosen == machine, leaves, load(front, at)))
        store(bench.machine, stage * LANES, chosen)
        store(bench.begin, stage * LANES, begins)
        leaves = begins


@kernel
def choose_machines(flow: Flow, bench: Bench, order: Indices, machine: Indices) -> None:
    """Fill in `machine`, by job and stage."""
    for at in range(len(flow.available)):
        store(bench.front, at * LANES, flow.available[at])
    for job in order:
        for entry in range(len(bench.column)):
            store(bench.column, entry * LANES, flow.columns[entry // ROW, job, entry % ROW])
        follow(flow, bench, bench.column, bench.front)
        for stage in range(machine.shape[1]):
            machine[job, stage] = bench.machine[stage, 0]


@kernel
def begin_without_waits(
    shop: Tables, order: Indices, machine: Indices, free: Ints, begin: Ints
) -> None:
    """Fill in `begin` exactly, by job and stage. `free` is the first front, and is used up."""
    for job in order:
        ready = shop.release[job]
        for at in machine[job]:
            ready = max(ready, free[at]) + shop.duration[at, job]
        for stage in range(machine.shape[1] - 1, -1, -1):
            at = machine[job, stage]
            free[at] = ready
            ready = begin[job, stage] = ready - shop.duration[at, job]
