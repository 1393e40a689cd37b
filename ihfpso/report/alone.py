"""When a job would be complete if it had the shop to itself."""

import numpy as np

from ihfpso.kernels.general.list_timer import ListTimer
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.general.whole.tables import tables_for
from ihfpso.kernels.plans import Indices
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import Instance, Ints

# Under these, the machine from which a job moves on first may be the worse one for its later steps.
_LOOKING_AHEAD = Feature.SEND_AHEAD | Feature.MAX_WAITS | Feature.BLOCKING | Feature.ANY_ROUTE
_WAYS_KEPT = 6


def with_its_parts(shop: Instance, job: int) -> Ints:
    """The operations of a job and of all that it waits for, each behind its predecessors."""
    jobs = np.array([job])
    while shop.after is not None:
        more = np.union1d(jobs, shop.after[np.isin(shop.after[:, 1], jobs), 0])
        if len(more) == len(jobs):
            break
        jobs = more
    if len(jobs) == 1:
        return np.array(shop.route_of(job), np.int64)
    return shop.route_order[np.isin(shop.operations.job[shop.route_order], jobs)]


def _lists_for(shop: Instance, job: int) -> list[Ints]:
    """Parts compete with each other, so they are tried one after another, in the order in which
    their steps could begin, and with those first that have most work before the end."""
    steps, own = with_its_parts(shop, job), shop.operations
    if len(steps) == len(shop.route_of(job)):
        return [steps]
    length = {step: int(own.duration[own.choices_of(step)].min()) for step in steps.tolist()}
    head, tail = dict.fromkeys(length, 0), dict(length)
    for step in length:
        head[step] = max((head[at] + length[at] for at in shop.predecessors(step)), default=0)
    for step in reversed(length):
        for at in shop.predecessors(step):
            tail[at] = max(tail[at], length[at] + tail[step])
    keys = (np.array(list(head.values())), -np.array(list(tail.values())))
    return [steps, *(steps[key.argsort(kind="stable")] for key in keys)]


class EmptyShop:
    """Its machines and people keep their hours."""

    def __init__(self, shop: Instance, tables: ShopTables | None = None) -> None:
        """Times count in ticks, unless the shop's `tables` are given in another grain."""
        self._shop, self._timer = shop, ListTimer(tables or tables_for(shop, grain=1))
        looks_ahead = shop.features & _LOOKING_AHEAD or shop.early_setups or shop.after is not None
        self._ways_kept = _WAYS_KEPT if looks_ahead else 1

    def completion(self, job: int) -> int:
        return min(self._end_of(steps.astype(np.int32)) for steps in _lists_for(self._shop, job))

    def _end_of(self, sequence: Indices) -> int:
        """On the best machines that a beam finds, step by step."""
        timer = self._timer
        ways: list[tuple[int, ...]] = [()]
        for steps, operation in enumerate(sequence.tolist(), 1):
            ways = [(*way, choice) for way in ways for choice in timer.choices_of(operation)]
            if len(ways) == 1 or (len(ways) <= self._ways_kept and steps < len(sequence)):
                continue

            def rank(way: tuple[int, ...], last: int = operation) -> tuple[int, int]:
                timer.choice[sequence[: len(way)]] = way
                return timer.time(sequence[: len(way)]), int(timer.times.onward[last])

            ways = sorted(ways, key=rank)[: self._ways_kept]
        timer.choice[sequence] = ways[0]
        timer.time(sequence)
        return int(timer.times.onward[sequence[-1]])
