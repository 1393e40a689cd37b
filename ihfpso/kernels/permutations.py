"""Decoding permutations of the jobs, LANES at a time.

The first stage takes the jobs as the permutation has them, and later stages as they arrive, with
ties kept as at the stage before. A job goes to the machine that finishes it first, the lowest such,
unless a pin names another. `decode_permutation` does that for one, and also gives the plan.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.lanes import (
    LANES,
    ROW,
    Lanes,
    aligned,
    any_lane,
    can_shuffle,
    gather,
    load,
    maximum,
    minimum,
    pick,
    pick_rows,
    registers,
    shuffle,
    spread,
    store,
    where,
)
from ihfpso.kernels.tables import BARRED, Indices, Plan, Tables, end_of

NO_PIN = -1
_NARROW_BARRED = 2**30
_SHUFFLED_JOBS = 64


class Batch(NamedTuple):
    """LANES permutations and the room to decode them. The last axis is the lane."""

    job: Indices  # [place, lane]: the permutations, which decoding overwrites
    time: NDArray[Any]  # [place, lane]: when that job arrives
    free: NDArray[Any]  # [machine of the stage, lane]
    last: Indices  # [machine of the stage, lane]: the job that it did last
    held: NDArray[Any]  # [machine of the stage, lane]: the duration of the job in hand
    rows: NDArray[Any]  # [group of ROW machines, job, machine]: durations. A stage begins a group
    pins: Indices  # [stage, job]: a machine, or NO_PIN; the same in all lanes
    repin: Indices  # [3, lane]: the stage, job and machine of one pin that the lane changes
    makespan: NDArray[Any]  # [lane]
    barred: int
    plain: bool  # identical machines and nothing that needs the general path


def needs_wide_lanes(horizon: int) -> bool:
    return horizon >= _NARROW_BARRED // 2


def is_plain(shop: Tables) -> bool:
    """Whether machines are identical, and the shop has nothing that needs the general path."""
    extras = len(shop.changeover) or shop.available.any() or shop.closing.any()
    return bool(shop.alike.all() and shop.visits.all() and not extras and shop.processing is None)


def _rows_of(shop: Tables) -> NDArray[Any]:
    """Only of the stages whose machines differ."""
    stages = (range(*shop.first_machine[at : at + 2]) for at in np.flatnonzero(~shop.alike))
    groups = [np.minimum(np.arange(ROW) + first, own[-1]) for own in stages for first in own[::ROW]]
    rows = aligned((len(groups), shop.visits.shape[1], ROW), shop.duration.dtype)
    for at, machines in enumerate(groups):
        rows[at] = shop.duration[machines].T
    return rows


def batch_for(shop: Tables, horizon: int) -> tuple[Tables, Batch]:
    """The shop in the narrowest lanes that hold its times, and a batch to match."""
    barred = BARRED
    if not needs_wide_lanes(horizon):
        barred = _NARROW_BARRED
        names = ("duration", "release", "available", "delivery", "closing", "changeover")
        narrow: Any = {name: _with_margin(getattr(shop, name)) for name in names}
        if shop.processing is not None:
            narrow["processing"] = _with_margin(shop.processing)
        shop = shop._replace(**narrow)
    jobs, widest = shop.visits.shape[1], int(np.diff(shop.first_machine).max())
    dtype = shop.duration.dtype
    return shop, Batch(
        job=aligned((jobs, LANES), np.int32),
        time=aligned((jobs, LANES), dtype),
        free=aligned((widest, LANES), dtype),
        last=aligned((widest, LANES), np.int32),
        held=aligned((widest + ROW, LANES), dtype),
        rows=_rows_of(shop),
        pins=_with_margin(np.full(shop.visits.shape, NO_PIN)),
        repin=np.full((3, LANES), NO_PIN, np.int32),
        makespan=aligned((LANES,), dtype),
        barred=barred,
        plain=is_plain(shop),
    )


@helper
def _look_up(table: NDArray[Any], row: int, jobs: int, job: Lanes) -> Lanes:
    """table[row, job]. A short row is read faster by shuffling it, 32 entries at a time."""
    if can_shuffle(table) and jobs <= _SHUFFLED_JOBS:
        low, high = shuffle(table, row * jobs, job), shuffle(table, row * jobs + 32, job)
        return where(job < 32, low, high)
    return gather(table, row * jobs, job)


@helper
def _duration(shop: Tables, batch: Batch, machine: int, place: int, job: Lanes) -> Lanes:
    """Of the jobs at a place. Without AVX-512, gathers may be slower than single loads."""
    if can_shuffle(batch.job):
        return _look_up(shop.duration, machine, len(batch.job), job)
    return pick(shop.duration, machine * len(batch.job), batch.job, place)


@helper
def load_durations(batch: Batch, group: int, count: int, place: int) -> None:
    """Fill `batch.held` for the jobs at a place, on a stage's `count` machines."""
    for slot in range(0, count, ROW):
        offset = (group + slot // ROW) * len(batch.job) * ROW
        first, second, third, fourth = pick_rows(batch.rows, offset, batch.job, place)
        store(batch.held, slot * LANES, first)
        store(batch.held, (slot + 1) * LANES, second)
        store(batch.held, (slot + 2) * LANES, third)
        store(batch.held, (slot + 3) * LANES, fourth)


@helper
def _ends(
    processing: Any, machine: int, jobs: int, job: Lanes, arrival: Lanes, free: Lanes, held: Lanes
) -> Lanes:
    """`end_after`, in lanes."""
    if processing is None:
        return maximum(arrival, free) + held
    return maximum(arrival + _look_up(processing, machine, jobs, job), free + held)


def _with_margin(table: NDArray[Any]) -> Indices:
    """The table in 32 bits, with room behind it, since a shuffle reads past the end of a row."""
    narrow: Indices = np.zeros(table.size + _SHUFFLED_JOBS, np.int32)[: table.size].reshape(
        table.shape
    )
    np.minimum(table, _NARROW_BARRED, out=narrow, casting="unsafe")
    return narrow


@helper
def _pass_through(
    shop: Tables, batch: Batch, first: int, span: Any, frees: Any, lasts: Any
) -> None:
    """Machines are kept sorted by free time. The one that a job takes has just let go of the next
    job to leave the stage, so the departures come out in order with no sorting."""
    jobs = len(batch.job)
    for slot in range(0, span, LANES):
        store(frees, slot, 0)
    for place in range(0, jobs * LANES, LANES):
        job, arrival = load(batch.job, place), load(batch.time, place)
        earliest = load(frees, 0)
        if place >= span:
            store(batch.time, place - span, earliest)
            store(batch.job, place - span, load(lasts, 0))
        end = maximum(arrival, earliest) + _duration(shop, batch, first, place, job)
        held, holder = end, job
        for slot in range(LANES, span, LANES):
            free, last = load(frees, slot), load(lasts, slot)
            sooner = free <= end
            store(frees, slot - LANES, where(sooner, free, held))
            store(lasts, slot - LANES, where(sooner, last, holder))
            held, holder = where(sooner, end, free), where(sooner, job, last)
        store(frees, span - LANES, held)
        store(lasts, span - LANES, holder)
    for slot in range(0, span, LANES):
        store(batch.time, jobs * LANES - span + slot, load(frees, slot))
        store(batch.job, jobs * LANES - span + slot, load(lasts, slot))


@helper
def identical_stage(shop: Tables, batch: Batch, stage: int) -> None:
    first = shop.first_machine[stage]
    count = min(len(batch.job), shop.first_machine[stage + 1] - first)
    frees, lasts, lanes = registers(batch.free), registers(batch.last), np.int64(LANES)
    # Spelling out the count lets the compiler unroll the machines into registers.
    if count == 1:
        _pass_through(shop, batch, first, 1 * lanes, frees, lasts)
    elif count == 2:
        _pass_through(shop, batch, first, 2 * lanes, frees, lasts)
    elif count == 3:
        _pass_through(shop, batch, first, 3 * lanes, frees, lasts)
    elif count == 4:
        _pass_through(shop, batch, first, 4 * lanes, frees, lasts)
    elif count == 5:
        _pass_through(shop, batch, first, 5 * lanes, frees, lasts)
    else:
        _pass_through(shop, batch, first, count * lanes, batch.free, batch.last)


@helper
def sink(batch: Batch, place: int, job: Lanes, time: Lanes) -> None:
    """Put a departure in its place among those before it."""
    held, holder = time, job
    while place > 0:
        before, other = load(batch.time, place - LANES), load(batch.job, place - LANES)
        later = time < before
        if not any_lane(later):
            break
        store(batch.time, place, where(later, before, held))
        store(batch.job, place, where(later, other, holder))
        held, holder = where(later, time, before), where(later, job, other)
        place -= LANES
    store(batch.time, place, held)
    store(batch.job, place, holder)


@helper
def _choose_among(
    shop: Tables, batch: Batch, first: int, group: int, span: Any, frees: Any
) -> None:
    for slot in range(0, span, LANES):
        store(frees, slot, shop.available[first + slot // LANES])
    for place in range(0, len(batch.job) * LANES, LANES):
        job, arrival = load(batch.job, place), load(batch.time, place)
        load_durations(batch, group, span // LANES, place)
        end = spread(batch.time, batch.barred)
        for slot in range(0, span, LANES):
            finish = maximum(arrival, load(frees, slot)) + load(batch.held, slot)
            store(batch.held, slot, finish)
            end = minimum(end, finish)
        sought = where(end < batch.barred, end, -1)
        for slot in range(0, span, LANES):
            taken = load(batch.held, slot) == sought
            store(frees, slot, where(taken, end, load(frees, slot)))
            sought = where(taken, -1, sought)
        sink(batch, place, job, where(end < batch.barred, end, arrival))


@helper
def _unrelated_stage(shop: Tables, batch: Batch, stage: int, group: int) -> None:
    """Machines that differ in their times, and in nothing else."""
    first, frees, lanes = shop.first_machine[stage], registers(batch.free), np.int64(LANES)
    count = shop.first_machine[stage + 1] - first
    if count == 2:
        _choose_among(shop, batch, first, group, 2 * lanes, frees)
    elif count == 3:
        _choose_among(shop, batch, first, group, 3 * lanes, frees)
    elif count == 4:
        _choose_among(shop, batch, first, group, 4 * lanes, frees)
    elif count == 5:
        _choose_among(shop, batch, first, group, 5 * lanes, frees)
    else:
        _choose_among(shop, batch, first, group, count * lanes, batch.free)


@helper
def _has_only_times(shop: Tables, stage: int) -> bool:
    for machine in range(shop.first_machine[stage], shop.first_machine[stage + 1]):
        if shop.changeover_of[machine] >= 0 or shop.closing[machine] > 0:
            return False
    return shop.processing is None


@helper
def _general_stage(shop: Tables, batch: Batch, stage: int, group: int, pinned: bool) -> None:
    jobs, first = len(batch.job), shop.first_machine[stage]
    count = shop.first_machine[stage + 1] - first
    for slot in range(count):
        store(batch.free, slot * LANES, shop.available[first + slot])
        store(batch.last, slot * LANES, jobs)
    pin = spread(batch.job, NO_PIN)
    repinned_job = where(load(batch.repin, 0) == stage, load(batch.repin, LANES), -1)
    for place in range(0, jobs * LANES, LANES):
        job, arrival = load(batch.job, place), load(batch.time, place)
        if pinned and count > 1:
            pin = _look_up(batch.pins, stage, jobs, job)
            pin = where(job == repinned_job, load(batch.repin, 2 * LANES), pin)
        end, chosen = spread(batch.time, batch.barred), spread(batch.job, -1)
        if shop.alike[stage]:
            duration = _duration(shop, batch, first, place, job)
        else:
            load_durations(batch, group, count, place)
            duration = load(batch.held, 0)
        for slot in range(count):
            machine = first + slot
            if slot > 0 and not shop.alike[stage]:
                duration = load(batch.held, slot * LANES)
            held, table = duration, shop.changeover_of[machine]
            if table >= 0:
                pair = load(batch.last, slot * LANES) * jobs + job
                held = held + gather(shop.changeover, table * (jobs + 1) * jobs, pair)
            free = load(batch.free, slot * LANES)
            finish = _ends(shop.processing, machine, jobs, job, arrival, free, held)
            better = (finish < end) & ((pin < 0) | (pin == machine))
            end, chosen = where(better, finish, end), where(better, slot, chosen)
        for slot in range(count):
            taken = chosen == slot
            store(batch.free, slot * LANES, where(taken, end, load(batch.free, slot * LANES)))
            store(batch.last, slot * LANES, where(taken, job, load(batch.last, slot * LANES)))
        sink(batch, place, job, where(chosen < 0, arrival, end))
    for slot in range(count):
        closed = load(batch.free, slot * LANES) + shop.closing[first + slot]
        closed = where(load(batch.last, slot * LANES) < jobs, closed, 0)
        store(batch.makespan, 0, maximum(load(batch.makespan, 0), closed))


@kernel
def decode_batch(shop: Tables, batch: Batch, pinned: bool) -> None:
    """Fill in the makespans of the permutations in `batch.job`. Pins count only if `pinned`."""
    stages, jobs = shop.visits.shape
    any_release = any_delivery = False
    for job in range(jobs):
        any_release |= shop.release[job] > 0
        any_delivery |= shop.delivery[job] > 0
    for place in range(0, jobs * LANES, LANES):
        store(batch.time, place, 0)
        if any_release:
            store(batch.time, place, gather(shop.release, 0, load(batch.job, place)))
    store(batch.makespan, 0, 0)
    group = 0
    for stage in range(stages):
        # Released jobs do not come in order of time, so which idle machine they take matters.
        if batch.plain and not pinned and not (any_release and stage == 0):
            identical_stage(shop, batch, stage)
        elif not (shop.alike[stage] or pinned) and _has_only_times(shop, stage):
            _unrelated_stage(shop, batch, stage, group)
        else:
            _general_stage(shop, batch, stage, group, pinned)
        if not shop.alike[stage]:
            group += -((shop.first_machine[stage] - shop.first_machine[stage + 1]) // ROW)
    makespan = load(batch.makespan, 0)
    for place in range(0 if any_delivery else (jobs - 1) * LANES, jobs * LANES, LANES):
        delivery = gather(shop.delivery, 0, load(batch.job, place))
        makespan = maximum(makespan, load(batch.time, place) + delivery)
    store(batch.makespan, 0, makespan)


@kernel
def decode_permutation(shop: Tables, permutation: Indices, pins: Indices, plan: Plan) -> int:
    """Decode one permutation into `plan`, and give its makespan."""
    stages, jobs = shop.visits.shape
    queue, time, free = permutation.copy(), shop.release.copy(), shop.available.copy()
    last = np.full(len(free), jobs)
    makespan = 0
    for stage in range(stages):
        for place in range(jobs):
            job = queue[place]
            end, chosen = BARRED, -1
            for machine in range(shop.first_machine[stage], shop.first_machine[stage + 1]):
                finish = end_of(shop, machine, last[machine], job, time[job], free[machine])
                if finish < end and (pins[stage, job] < 0 or pins[stage, job] == machine):
                    end, chosen = finish, machine
            plan.sequence[stage, place], plan.machine[stage, job] = job, chosen
            if chosen >= 0:
                time[job] = free[chosen] = end
                last[chosen] = job
                makespan = max(makespan, end + max(shop.delivery[job], shop.closing[chosen]))
            hole = place
            while hole > 0 and time[queue[hole - 1]] > time[job]:
                queue[hole] = queue[hole - 1]
                hole -= 1
            queue[hole] = job
    return makespan
