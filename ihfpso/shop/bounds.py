"""Lower bounds on the makespan, in exact integer arithmetic.

Each stage is relaxed to parallel machines with heads and tails (Santos et al. 1995), and then
tightened: over subsets of jobs, over subsets of machines, by weighting unrelated machines, and by
the queue that the first jobs meet on their way in and the last jobs on their way out.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ihfpso.shop.instance import Instance, Ints

_FAR = 2**62
_SUBSETS = 12  # thresholds tried on heads and on tails, and sets of eligible machines
_WEIGHT_STEPS = 120
_EFFORT = 30_000_000  # table entries that one refinement may read


def lower_bound(shop: Instance) -> int:
    """A time, in ticks, that no schedule can beat."""
    stages = range(len(shop.stages))
    held = [_least_cost(shop, stage) for stage in stages]
    if not shop.early_setups:
        return _bound(shop, held, held) * shop.grain
    processing = np.where(shop.processing >= 0, shop.processing // shop.grain, _FAR)
    work = [processing[:, shop.machines_of(stage)] for stage in stages]
    # Counting an early setup as machine time gives up part of the head, so try it both ways.
    return max(_bound(shop, held, work), _bound(shop, work, work)) * shop.grain


def _bound(shop: Instance, cost: list[Ints], work: list[Ints]) -> int:
    """By stage, as [job, machine]: `cost` holds the machine, and its last part, `work`, the job."""
    jobs = len(shop.jobs)
    heads = [np.zeros(jobs, np.int64) if shop.release is None else shop.release // shop.grain]
    available = np.zeros(len(shop.machines), np.int64)
    if shop.available is not None:
        available = shop.available // shop.grain
    shortest = np.stack([times.min(axis=1) for times in work], axis=1) * shop.visits
    for stage, times in enumerate(cost):
        free = available[shop.machines_of(stage)]
        ends = np.maximum(heads[-1][:, None] + work[stage], free + times)
        heads.append(np.where(shop.visits[:, stage], ends.min(axis=1), heads[-1]))
    tails = shortest[:, ::-1].cumsum(axis=1)[:, ::-1] - shortest
    bound = int(heads[-1][shop.visits.any(axis=1)].max())
    counts = np.diff(shop.first_machine).tolist()
    effort = _EFFORT // len(cost)
    for stage, times in enumerate(cost):
        here = shop.visits[:, stage]
        if not here.any():
            continue
        head, tail = heads[stage][here], tails[here, stage]
        entries, exits = np.sort(head), np.sort(tail)
        for other in range(max(0, stage - 30), min(len(cost), stage + 31)):
            if other != stage and shop.visits[here, other].all():
                there = shortest[here, other]
                if other < stage:
                    lead = heads[other][here]
                    between = tails[here, other] - tail - shortest[here, stage]
                    _raise_for_queue(entries, lead, there, between, counts[other], counts[stage])
                else:
                    lead = tails[here, other]
                    between = tail - lead - there
                    _raise_for_queue(exits, lead, there, between, counts[other], counts[stage])
        ahead = (times - work[stage])[here].max(axis=1)  # how long before its job a setup may begin
        head = (head - ahead).clip(0)
        entries = np.maximum(entries - ahead.max(), np.sort(head))
        free = available[shop.machines_of(stage)]
        bound = max(bound, _shared_work(entries, times[here].min(axis=1), exits, free))
        bound = max(bound, *_subset_bounds(head, times[here], tail, free, effort))
        if not shop.alike[stage]:
            bound = max(bound, _weighted_bound(head, times[here], tail, free, bound, effort))
    return bound


def _least_cost(shop: Instance, stage: int) -> Ints:
    """[job, machine]: the duration with the cheapest changeover that could come before it."""
    machines = shop.machines_of(stage)
    duration = shop.duration[:, machines]
    cost = duration.copy()
    if shop.changeover is not None and shop.changeover_of is not None:
        cheapest = {}
        for column, table in enumerate(shop.changeover_of[machines].tolist()):
            if table >= 0:
                able = duration[:, column] >= 0
                key = (table, able.tobytes())
                if key not in cheapest:
                    before = np.append(able, True)[:, None] & ~np.eye(
                        len(able) + 1, len(able), 0, bool
                    )
                    cheapest[key] = shop.changeover[table].min(axis=0, where=before, initial=_FAR)
                cost[:, column] += cheapest[key]
    return np.where(duration >= 0, cost // shop.grain, _FAR)


def _raise_for_queue(
    times: Ints, lead: Ints, work: Ints, between: Ints, machines: int, wanted: int
) -> None:
    """Raise times[k], a bound on the (k+1)-th arrival, where fewer `machines` stand in the way.

    Of any k+1 jobs, one machine does at least ceil((k+1) / machines), and at least its share of
    their work.
    """
    wanted = min(wanted, len(work))
    if wanted <= machines:
        return
    least_work = np.sort(work)[:wanted].cumsum().tolist()
    first_done, last_leg = int((lead + work).min()), int((work + between).min())
    for k in range(machines, wanted):
        queued = k // machines + 1
        busy = max(least_work[queued - 1], -(-least_work[k] // machines))
        in_a_row = first_done + (least_work[queued - 3] if queued > 2 else 0) + last_leg
        times[k] = max(int(times[k]), int(lead.min()) + busy + int(between.min()), in_a_row)


def _shared_work(entries: Ints, work: Ints, exits: Ints, free: Ints) -> int:
    """With k machines in use, k starts, all the work and k tails fit in k makespans."""
    used = min(len(free), len(work))
    starts = np.maximum(entries[:used], np.sort(free)[:used]).tolist()
    total, least = int(work.sum()), _FAR
    for count, (start, tail) in enumerate(zip(starts, exits[:used].tolist(), strict=True), 1):
        total += start + tail
        least = min(least, -(-total // count))
    return least


def _subset_bounds(head: Ints, cost: Ints, tail: Ints, free: Ints, effort: int) -> Iterator[int]:
    """The same bound on jobs that come late, leave early, are long, or have few machines."""
    work = cost.min(axis=1)

    def bound(jobs: Any, machines: Ints) -> int:
        if not jobs.any():
            return 0
        return _shared_work(np.sort(head[jobs]), work[jobs], np.sort(tail[jobs]), machines)

    steps = max(2, min(_SUBSETS, effort // (200 * len(work) + 20_000)))
    for times in (head, tail):
        for threshold in np.unique(np.sort(times)[:: max(1, len(times) // steps)]):
            yield bound(times >= threshold, free)
    if len(work) > len(free):
        # Two of the m + 1 longest jobs share a machine.
        longest = np.argsort(-work, kind="stable")[: len(free) + 1]
        yield int(head[longest].min() + work[longest[-2:]].sum() + tail[longest].min())
    able = cost < _FAR
    if not able.all():
        patterns, counts = np.unique(np.packbits(able, axis=1), axis=0, return_counts=True)
        for pattern in patterns[np.argsort(-counts, kind="stable")[: 2 * steps]]:
            machines = np.unpackbits(pattern, count=len(free)).astype(bool)
            yield bound(~able[:, ~machines].any(axis=1), free[machines])


def _weighted_bound(head: Ints, cost: Ints, tail: Ints, free: Ints, known: int, effort: int) -> int:
    """Weigh each machine's timeline and add them up: every job then costs at least its cheapest
    weighted time. Any weights are valid; subgradient steps find good ones."""
    able = cost < _FAR
    keep = able.any(axis=0)
    able, cost, free = able[:, keep], cost[:, keep], free[keep]
    first = np.maximum(free, np.where(able, head[:, None], _FAR).min(axis=0))
    # An unused machine has no head or tail, but `known` fits in the makespan all the same.
    margin = np.minimum(first + np.where(able, tail[:, None], _FAR).min(axis=0), known)
    times = np.where(able, cost, np.inf)
    weight = np.full(len(free), 1 / len(free))
    best_weight, best, rows = weight, 0.0, np.arange(len(cost))
    for step in range(min(_WEIGHT_STEPS, effort // cost.size + 1)):
        choice = (times * weight).argmin(axis=1)
        load = np.bincount(choice, times[rows, choice], len(free)) + margin
        value = float((load * weight).sum())
        if value > best:
            best_weight, best = weight, value
        weight = weight * np.clip((load + 1) / (value + 1), 0.5, 2) ** (0.5 * 0.96**step)
        weight = np.maximum(weight / weight.sum(), 1e-9)
    whole = (best_weight * min(2**20, _FAR // (int(cost[able].max()) + 1))).astype(np.int64)
    if not whole.any():
        return 0
    cheapest = np.where(able, np.where(able, cost, 0) * whole, _FAR).min(axis=1)
    total = sum(cheapest.tolist()) + int((margin.astype(object) * whole.astype(object)).sum())
    return -(-total // int(whole.sum()))
