"""Cutting a plan into windows, and putting it together from better ones.

A window is a run of neighbouring jobs through all stages. No operation waits for one in a later
window, so each is a small shop of its own, with the heads and tails of the rest as its edges.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ihfpso.hybrid.tuning import WindowTuning
from ihfpso.islands.messages import Patch
from ihfpso.kernels.flow.tables import Tables, typical_time
from ihfpso.kernels.flow.timetable import timetable_of
from ihfpso.kernels.plans import Plan
from ihfpso.shop.instance import Ints

_JITTER = 0.4  # of a window: how far a cut strays from even spacing
_AMPLE_SLACK = 10  # typical operation times; an edge with more need not be told exactly


class Window(NamedTuple):
    shop: Tables
    plan: Plan


def window_count(shop: Tables, tuning: WindowTuning) -> int:
    return max(2, round(shop.visits.shape[1] / tuning.jobs))


class Windows:
    def __init__(self, shop: Tables, plan: Plan, stamp: int, tuning: WindowTuning) -> None:
        self._shop, self._plan, self.stamp = shop, plan, stamp
        self.count = count = window_count(shop, tuning)
        (stages, jobs), rng = shop.visits.shape, np.random.default_rng(stamp)
        cuts = (np.arange(1, count) + rng.uniform(-_JITTER, _JITTER, count - 1)) * jobs / count
        wished = np.empty(jobs, np.int64)
        wished[self._by_turn()] = np.searchsorted(cuts, np.arange(jobs), side="right")
        self._table = table = timetable_of(shop, plan, wished, count)
        self._makespan = int(table.arrival[-1].max())
        self._margin = round(_AMPLE_SLACK * typical_time(shop))
        # Each stage's sequence, by window. Every machine keeps its order.
        in_turn = np.take_along_axis(table.window[:-1], plan.sequence, 1).astype(np.uint16)
        self._sequence = np.take_along_axis(plan.sequence, in_turn.argsort(kind="stable"), 1)
        sizes = np.array([np.bincount(row, minlength=count) for row in in_turn])
        self._starts = np.hstack([np.zeros((stages, 1), np.int64), sizes.cumsum(axis=1)])
        weight = np.ones(count)
        weight[[0, -1]] = tuning.end_weight
        self.by_urgency: list[int] = np.argsort(rng.exponential(size=count) / weight).tolist()

    def _by_turn(self) -> Ints:
        """The jobs by their mean place at the stages that they visit."""
        visits, places = self._shop.visits, np.zeros(self._shop.visits.shape)
        for stage, row in enumerate(self._plan.sequence):
            visitors = row[visits[stage, row]]
            places[stage, visitors] = np.linspace(0, 1, len(visitors))
        return np.argsort(places.sum(axis=0) / visits.sum(axis=0).clip(1), kind="stable")

    def _rows(self, window: int) -> list[Ints]:
        """[stage]: the window's jobs there, in order."""
        spans = zip(self._sequence, self._starts[:, window : window + 2], strict=True)
        return [row[first:beyond] for row, (first, beyond) in spans]

    def _jobs(self, window: int) -> Ints:
        return np.unique(np.concatenate(self._rows(window)))

    def cut(self, window: int, share: float) -> Window | None:
        """The window may use up this share of the slack at its edges. The rest is kept for other
        windows that are changed at the same time. None if it has no operation."""
        shop, table, makespan, jobs = self._shop, self._table, self._makespan, self._jobs(window)
        own = table.window[:-1, jobs]
        visits = np.ascontiguousarray((own == window) & shop.visits[:, jobs])
        if not visits.any():
            return None
        enters, leaves = (own < window).sum(axis=0), (own <= window).sum(axis=0)
        # The shares of the slack that are kept for the windows before this one, and after it.
        before = (1 - share) * window / (self.count - 1)
        after = 1 - share - before

        def edge(head: Ints, tail: Ints, kept: float) -> Ints:
            return head + (kept * (makespan - head - tail)).astype(np.int64)

        release = edge(table.arrival[enters, jobs], table.tail[enters, jobs], before)
        release = np.where(enters == 0, shop.release[jobs], release)
        delivery = edge(table.tail[leaves, jobs], table.arrival[leaves, jobs], after)
        delivery = np.where(leaves == len(own), shop.delivery[jobs], delivery)
        available = edge(table.head_at[window], table.tail_at[window], before)
        closing = edge(table.tail_at[window + 1], table.head_at[window + 1], after)
        # A sweep's floats span only so much. So heads count from `zero`, a little before the
        # window, and tails from `last`, a little after it.
        zero = max(0, makespan - table.tail[:-1, jobs][visits].max() - self._margin)
        last = max(0, makespan - table.arrival[1:, jobs][visits].max() - self._margin)
        busy = visits.any(axis=0)
        part = shop._replace(
            duration=np.ascontiguousarray(shop.duration[:, jobs]),
            visits=visits,
            release=(release - zero).clip(0) * busy,
            delivery=(delivery - last).clip(0) * busy,
            available=(available - zero).clip(0),
            closing=(closing - last).clip(0),
            changeover=np.zeros((0, len(jobs) + 1, len(jobs)), np.int64),
        )
        sequence = [
            np.append(np.searchsorted(jobs, row), np.flatnonzero(elsewhere))
            for row, elsewhere in zip(self._rows(window), own != window, strict=True)
        ]
        machine = np.where(visits, self._plan.machine[:, jobs], -1)
        return Window(part, Plan(np.array(sequence, np.int32), machine.astype(np.int32, order="C")))

    def joined(self, patches: Iterable[Patch]) -> Plan:
        """The plan with these windows in place of its own. There is at most one patch for each."""
        windows, sequence = self._table.window[:-1], self._sequence.copy()
        machine, machines = self._plan.machine.copy(), len(self._shop.available)
        # [window, machine]: where that machine's work goes, as identical ones swap the rest of it.
        renamed = np.tile(np.append(np.arange(machines, dtype=np.int32), -1), (self.count, 1))
        for patch in sorted(patches, key=lambda patch: patch.window):
            window, jobs = patch.window, self._jobs(patch.window)
            inside = windows[:, jobs] == window
            machine[:, jobs] = np.where(inside, patch.plan.machine, machine[:, jobs])
            for stage, row in enumerate(patch.plan.sequence):
                first, beyond = self._starts[stage, window : window + 2]
                sequence[stage, first:beyond] = jobs[row[inside[stage, row]]]
            renamed[window + 1 :, patch.goes_on_as] = renamed[window, :-1]
        return Plan(sequence, renamed[windows, machine].astype(np.int32, order="C"))
