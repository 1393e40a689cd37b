"""The spans of time in which a job may be complete.

A slot costs what its earliest completion costs, and asks of the groups only what its latest does.
That is generous, and so the bound holds however the slots are cut. It gains from cutting those
that jobs want. Times are in ticks.
"""

import numpy as np

from ihfpso.shop.bounds.priced.deadlines import Deadlines, completion_after, deadlines
from ihfpso.shop.bounds.routes import FAR, HeadsAndTails, releases
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.objectives import due_dates_of, weights_of
from ihfpso.shop.stage_tables import Flags

_MOST_JOBS = 6000  # the most urgent. The others count as if they had the shop to themselves
_GROWTH = 4  # of a job's delay, from one cut of its endless slot to the next
_CUTS_OF_THE_LAST = 5


class Slots:
    """`job` and `end` are by slot, in rising order. A job's last slot ends at FAR."""

    def __init__(self, routes: HeadsAndTails) -> None:
        shop = routes.shop
        self._routes, self._counts_jobs = routes, shop.objective == "late-jobs"
        self._due = releases(shop) if shop.objective == "flow-time" else due_dates_of(shop)
        self._weight = np.where(self._due == NO_DUE, 0, weights_of(shop))
        # [job]: up to then it costs no more than in an empty shop.
        self._soonest = np.maximum(self._due, routes.completion)
        jobs = np.flatnonzero(self._weight)
        self._latest = 2 * shop.horizon  # up to which the costs are known to fit into 64 bits
        self._alone = np.zeros(len(shop.jobs), np.int64)
        self._alone[jobs] = self._value(jobs, routes.completion[jobs])
        self.value_alone = sum(self._alone.tolist())
        can_lose = self._soonest[jobs] < shop.horizon
        if self._counts_jobs:
            can_lose &= self._alone[jobs] == 0
        jobs = jobs[can_lose]
        self._open(np.sort(jobs[self._soonest[jobs].argsort(kind="stable")[:_MOST_JOBS]]))
        self._parts = _parts_without_cost(shop, self._weight)
        self._first_delay = int(shop.operations.least(routes.held).mean()) + 1

    def _open(self, jobs: Ints) -> None:
        self.job = np.repeat(jobs, 2)
        self.end = np.stack([self._soonest[jobs], np.full(len(jobs), FAR)], axis=1).ravel()

    def keep(self, slots: Ints) -> None:
        """Start again, with the jobs of these slots alone."""
        self._open(np.unique(self.job[slots]))

    def _value(self, jobs: Ints, completions: Ints) -> Ints:
        late = (completions - self._due[jobs]).clip(0)
        return self._weight[jobs] * (np.minimum(late, 1) if self._counts_jobs else late)

    @property
    def _is_first(self) -> Flags:
        return np.diff(self.job, prepend=-1) != 0

    def _begins(self, slots: Ints) -> Ints:
        """The earliest completion in each. None of them is its job's first."""
        after = completion_after(self._routes, self.job[slots], self.end[slots - 1])
        return np.minimum(after, self._latest)

    def costs(self) -> Ints:
        """[slot]: the least that it adds to the value of its job alone."""
        later, costs = np.flatnonzero(~self._is_first), np.zeros(len(self.job), np.int64)
        jobs = self.job[later]
        costs[later] = self._value(jobs, self._begins(later)) - self._alone[jobs]
        return costs

    def deadlines(self) -> Deadlines:
        """Its cases are the slots. An endless one has no deadlines."""
        ending = np.flatnonzero(self.end < FAR)
        found = deadlines(self._routes, self.job[ending], self.end[ending], self._parts)
        return found._replace(case=ending[found.case])

    def cut(self, is_wanted: Flags, tolerance: float) -> None:
        """Cut those wanted slots within which the cost rises by more than `tolerance`."""
        slots = np.flatnonzero(is_wanted & ~self._is_first)
        if self._counts_jobs or not len(slots):
            return
        job, begin, end = self.job[slots], self._begins(slots), self.end[slots]
        is_endless = end == FAR
        is_wide = ~is_endless & (end - begin > tolerance / self._weight[job])
        jobs, ends = [self.job, job[is_wide]], [self.end, (begin + (end - begin) // 2)[is_wide]]
        job, begin = job[is_endless], begin[is_endless]
        delay = (begin - self._soonest[job]).clip(self._first_delay)
        for _ in range(_CUTS_OF_THE_LAST):
            end = np.minimum(begin + delay, self._latest)
            jobs.append(job[begin < self._latest])
            ends.append(end[begin < self._latest])
            job, begin, delay = (own[end < self._latest] for own in (job, begin, delay * _GROWTH))
        job, end = np.concatenate(jobs), np.concatenate(ends)
        in_turn = np.lexsort((end, job))
        self.job, self.end = job[in_turn], end[in_turn]


def _parts_without_cost(shop: Instance, weight: Ints) -> Ints:
    """Links as in `shop.after`, by assembly. A part's work may be charged to only one job."""
    if shop.after is None:
        return np.zeros((0, 2), np.int64)
    links = shop.after[weight[shop.after[:, 0]] == 0]
    links = links[np.unique(links[:, 0], return_index=True)[1]]
    return links[links[:, 1].argsort(kind="stable")]
