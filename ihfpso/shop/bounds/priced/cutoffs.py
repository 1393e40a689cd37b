"""The times by which a group of machines, people or tools cannot do all that the dates ask of it.

A group that takes its operations as they come has busy periods. No operation of a period can
begin before the period does, so those which have to be done by some time must fit into the group's
open hours between the two. Such a time is a cutoff. Work and times are in ticks.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.shop.bounds.open_time import Capacity, any_open, worked_by
from ihfpso.shop.bounds.priced.deadlines import Deadlines
from ihfpso.shop.bounds.workloads import Workload
from ihfpso.shop.instance import Ints

_MOST_CUTOFFS = 200  # of one group
_LEAST_CANDIDATES = 400  # a group with fewer operations tries several cutoffs for each


class Claims(NamedTuple):
    """Work that cases need before cutoffs. A claim does its work as late as it can.

    Times are in the group's worked time. Two rows are for a claim's begin and for its end.
    """

    case: Ints  # [claim]
    times: Ints  # [2, claim]
    passed: Ints  # [2, claim]: the first cutoff after that time, or else `beyond`
    beyond: Ints  # [claim]: the cutoff after the last one of its period


class PricedGroup:
    def __init__(self, workload: Workload, on_time: Deadlines) -> None:
        """It takes the operations of `on_time`, which has one case for a job: its soonest."""
        servers, work = workload.servers, workload.work // workload.servers.parts
        here = (work > 0) & np.isin(workload.operations, on_time.operation)
        self._operations, self._work = workload.operations[here], work[here]
        self._trail, self._hours = workload.trail[here], any_open(servers.calendars)
        # [cutoff]: its worked time, its period, and the work that can be done by then.
        self.time = self.period = self.room = np.zeros(0, np.int64)
        if not here.any():
            return
        self._set_cutoffs(Capacity(servers._replace(parts=1)), workload.head[here])
        self.room += -(-workload.head_start // servers.parts)
        # A later completion asks no more of any cutoff, so the others can never be overrun.
        kept = np.flatnonzero(self._work_due(self.claims(on_time)) > self.room)
        kept = kept[:: len(kept) // _MOST_CUTOFFS + 1]
        self.time, self.period, self.room = self.time[kept], self.period[kept], self.room[kept]

    def _set_cutoffs(self, capacity: Capacity, heads: Ints) -> None:
        """They lie where the group would be through each operation, or through a part of one."""
        in_turn = heads.argsort(kind="stable")
        work, open_before = self._work[in_turn], capacity.work_by(heads[in_turn])
        idle = open_before - (work.cumsum() - work)
        idle_so_far = np.maximum.accumulate(idle)
        opens_a_period = np.append(True, idle_so_far[1:] > idle_so_far[:-1])
        period = opens_a_period.cumsum() - 1
        self._period_of = np.empty_like(period)
        self._period_of[in_turn] = period

        parts = min(_LEAST_CANDIDATES // len(work) + 1, int(work.max()))
        left = work[:, None] // parts * np.arange(parts)[::-1]
        times = capacity.time_for(((idle_so_far + work.cumsum())[:, None] - left).ravel())
        self.period = np.repeat(period, parts)
        self.time = worked_by(self._hours, times)
        room = capacity.work_by(times) - open_before[opens_a_period][self.period]
        self.room = room.astype(np.int64)

    def claims(self, deadlines: Deadlines) -> Claims:
        """An operation has one server at a time, so some of it is due well before its end."""
        at = self._operations.searchsorted(deadlines.operation).clip(max=len(self._operations) - 1)
        here = np.flatnonzero(self._operations[at] == deadlines.operation)
        at = at[here]
        end = worked_by(self._hours, (deadlines.end[here] - self._trail[at]).clip(0))
        times = np.stack([end - self._work[at], end])
        first, beyond = (
            self.period.searchsorted(self._period_of, side)[at] for side in ("left", "right")
        )
        passed = self.time.searchsorted(times, "right").clip(first, beyond)
        kept = passed[0] < beyond
        return Claims(deadlines.case[here[kept]], times[:, kept], passed[:, kept], beyond[kept])

    def _work_due(self, claims: Claims) -> Ints:
        """[cutoff]. From a claim's begin to its end, what is due rises with the time."""
        rate, start = np.zeros((2, len(self.time) + 1), np.int64)
        for sign, times, passed in zip((1, -1), claims.times, claims.passed, strict=True):
            for total, amount in ((rate, sign), (start, sign * times)):
                np.add.at(total, passed, amount)
                np.subtract.at(total, claims.beyond, amount)
        return self.time * rate.cumsum()[:-1] - start.cumsum()[:-1]
