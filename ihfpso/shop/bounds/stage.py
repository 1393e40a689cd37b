"""Bounds on the makespan from one stage. The first is that of Santos et al. (1995)."""

from typing import Any

import numpy as np

from ihfpso.shop.bounds.relaxation import FAR, Stage
from ihfpso.shop.instance import Ints

_SUBSETS = 12  # thresholds tried on heads and on tails, and sets of eligible machines
_WEIGHT_STEPS = 120
_FIRST_STEP, _STEP_DECAY = 0.5, 0.96  # of the subgradient search, as powers of a load's ratio


def _shared_work(entries: Ints, work: Ints, exits: Ints, free: Ints) -> int:
    """With k machines in use, k starts, all the work and k tails fit in k makespans."""
    used = min(len(free), len(work))
    starts = np.maximum(entries[:used], np.sort(free)[:used]).tolist()
    total, least = int(work.sum()), FAR
    for count, (start, tail) in enumerate(zip(starts, exits[:used].tolist(), strict=True), 1):
        total += start + tail
        least = min(least, -(-total // count))
    return least


def _of_some_jobs(stage: Stage, jobs: Any, free: Ints) -> int:
    if not jobs.any():
        return 0
    work = stage.held[jobs].min(axis=1)
    return _shared_work(np.sort(stage.head[jobs]), work, np.sort(stage.tail[jobs]), free)


def _subsets_within(stage: Stage, effort: int) -> int:
    per_job, per_subset = 200, 20_000  # what one subset costs, in table entries
    return max(2, min(_SUBSETS, effort // (per_job * len(stage.head) + per_subset)))


def all_jobs(stage: Stage, effort: int) -> int:
    return _shared_work(stage.entries, stage.held.min(axis=1), stage.exits, stage.free)


def late_heads_and_long_tails(stage: Stage, effort: int) -> int:
    stride = max(1, len(stage.head) // _subsets_within(stage, effort))
    return max(
        _of_some_jobs(stage, times >= threshold, stage.free)
        for times in (stage.head, stage.tail)
        for threshold in np.unique(np.sort(times)[::stride])
    )


def longest_jobs(stage: Stage, effort: int) -> int:
    """With m machines, two of the m + 1 longest jobs share one."""
    work = stage.held.min(axis=1)
    if len(work) <= len(stage.free):
        return 0
    longest = np.argsort(-work, kind="stable")[: len(stage.free) + 1]
    return int(stage.head[longest].min() + work[longest[-2:]].sum() + stage.tail[longest].min())


def eligible_machines(stage: Stage, effort: int) -> int:
    """Jobs that only some machines can take have to share those."""
    able, bound = stage.held < FAR, 0
    if able.all():
        return 0
    patterns, counts = np.unique(np.packbits(able, axis=1), axis=0, return_counts=True)
    for pattern in patterns[
        np.argsort(-counts, kind="stable")[: 2 * _subsets_within(stage, effort)]
    ]:
        machines = np.unpackbits(pattern, count=len(stage.free)).astype(bool)
        confined = ~able[:, ~machines].any(axis=1)
        bound = max(bound, _of_some_jobs(stage, confined, stage.free[machines]))
    return bound


STAGE_BOUNDS = (all_jobs, late_heads_and_long_tails, longest_jobs, eligible_machines)


def weighted_machines(stage: Stage, known: int, effort: int) -> int:
    """Weigh each machine's timeline and add them up: every job then costs at least its cheapest
    weighted time. Any weights are valid; subgradient steps find good ones."""
    cost, head, tail, free = stage.held, stage.head, stage.tail, stage.free
    able = cost < FAR
    keep = able.any(axis=0)
    able, cost, free = able[:, keep], cost[:, keep], free[keep]
    first = np.maximum(free, np.where(able, head[:, None], FAR).min(axis=0))
    # An unused machine has no head or tail, but `known` fits in the makespan all the same.
    margin = np.minimum(first + np.where(able, tail[:, None], FAR).min(axis=0), known)
    times = np.where(able, cost, np.inf)
    weight = np.full(len(free), 1 / len(free))
    best_weight, best, rows = weight, 0.0, np.arange(len(cost))
    for step in range(min(_WEIGHT_STEPS, effort // cost.size + 1)):
        choice = (times * weight).argmin(axis=1)
        load = np.bincount(choice, times[rows, choice], len(free)) + margin
        value = float((load * weight).sum())
        if value > best:
            best_weight, best = weight, value
        weight = weight * np.clip((load + 1) / (value + 1), 0.5, 2) ** (
            _FIRST_STEP * _STEP_DECAY**step
        )
        weight = np.maximum(weight / weight.sum(), 1e-9)
    whole = (best_weight * min(2**20, FAR // (int(cost[able].max()) + 1))).astype(np.int64)
    if not whole.any():
        return 0
    cheapest = np.where(able, np.where(able, cost, 0) * whole, FAR).min(axis=1)
    total = sum(cheapest.tolist()) + int((margin.astype(object) * whole.astype(object)).sum())
    return -(-total // int(whole.sum()))
