"""The relaxed problem: each job buys the slot that is cheapest for it, at given prices.

A price is per tick of work that is due by a cutoff. In any schedule that work fits into the
cutoff's room. So what the jobs pay at the least, less the price of all the room, is a bound
whatever the prices, as long as none is negative.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ihfpso.shop.bounds.priced.cutoffs import PricedGroup
from ihfpso.shop.bounds.priced.deadlines import Deadlines
from ihfpso.shop.instance import Ints

Floats = NDArray[np.float64]
_LARGEST_SUM = 2**61  # leaves room in 64 bits for the rounding of its estimate
_LEAST_EXPONENT = -50  # below it, a slot's share is as good as none


class Market:
    def __init__(
        self, groups: list[PricedGroup], job: Ints, cost: Ints, deadlines: Deadlines
    ) -> None:
        """`job` and `cost` are by slot, and a job's slots stand together. They are the cases."""
        self.cost, opens_a_job = cost, np.diff(job, prepend=-1) != 0
        self._first_slot, self._buyer = np.flatnonzero(opens_a_job), opens_a_job.cumsum() - 1
        self._time = np.concatenate([group.time for group in groups])
        self._room = np.concatenate([group.room for group in groups])
        count, offset = len(self._time), 0
        claims, passed, first, beyond = [group.claims(deadlines) for group in groups], [], [], []
        for group, own in zip(groups, claims, strict=True):
            passed.append(np.where(own.passed < own.beyond, own.passed + offset, count))
            first.append(group.period.searchsorted(group.period, "left") + offset)
            beyond.append(group.period.searchsorted(group.period, "right") + offset)
            offset += len(group.time)
        # [cutoff]: the first one of its period, and the one after the last.
        self._first, self._beyond = np.concatenate(first), np.concatenate(beyond)
        # As in `Claims`, but for all groups. One more cutoff, which is free, ends all periods.
        self._slot = np.concatenate([own.case for own in claims])
        self._times = np.concatenate([own.times for own in claims], axis=1)
        self._passed = np.concatenate(passed, axis=1)
        self._float_times = self._times.astype(float)

    @property
    def size(self) -> int:
        """The numbers that one pass over it reads, roughly."""
        return len(self._slot) + len(self.cost) + len(self._time)

    @property
    def cutoffs(self) -> int:
        return len(self._time)

    def _to_the_periods_end(self, amounts: NDArray[Any]) -> NDArray[Any]:
        sums = np.zeros(len(amounts) + 1, amounts.dtype)
        np.cumsum(amounts[::-1], out=sums[-2::-1])
        sums[:-1] -= sums[self._beyond]
        return sums

    def _from_the_periods_begin(self, amounts: NDArray[Any]) -> Floats:
        sums = amounts[:-1].cumsum()
        return sums - (sums - amounts[:-1])[self._first]

    def _charges(self, prices: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
        """[slot]. At a cutoff c, a claim from b to e pays for max(c - b, 0) - max(c - e, 0)."""
        rate, moment = map(self._to_the_periods_end, (prices, prices * self._time))
        from_begin, from_end = moment.take(self._passed) - times * rate.take(self._passed)
        charges = np.zeros(len(self.cost), prices.dtype)
        np.add.at(charges, self._slot, from_begin - from_end)
        return charges

    def charges(self, prices: Floats) -> Floats:
        """[slot]: what its work costs."""
        return self._charges(prices, self._float_times)

    def regrets(self, prices: Floats) -> tuple[Floats, Floats]:
        """By job the least that it pays in all, and by slot how much more it pays there."""
        totals = self.cost + self.charges(prices)
        least = np.minimum.reduceat(totals, self._first_slot)
        return least, totals - least[self._buyer]

    def smoothed(self, prices: Floats, temperature: float) -> tuple[float, Floats]:
        """The bound and its gradient, if jobs spread over the slots that are nearly as cheap."""
        least, regrets = self.regrets(prices)
        shares = np.exp(np.maximum(regrets / -temperature, _LEAST_EXPONENT))
        sums = np.add.reduceat(shares, self._first_slot)
        value = (least - temperature * np.log(sums)).sum() - (prices * self._room).sum()
        claimed, size = (shares / sums[self._buyer]).take(self._slot), len(prices) + 1
        (begun, ended), (begins, ends) = self._passed, self._float_times * claimed
        rate = np.bincount(begun, claimed, size) - np.bincount(ended, claimed, size)
        start = np.bincount(begun, begins, size) - np.bincount(ended, ends, size)
        due = self._time * self._from_the_periods_begin(rate) - self._from_the_periods_begin(start)
        return float(value), due - self._room

    def bound(self, prices: Floats) -> int:
        """It is exact, for prices that are rounded down to multiples of 1 / scale."""
        work = np.bincount(self._slot, self._float_times[1] - self._float_times[0], 1).max()
        longest = max(float(work), float(np.abs(self._times).max()), float(self._time.max()))
        # No sum below exceeds this, times the scale.
        largest = float(self.cost.max()) + 2 * longest * float(prices.sum()) + 1
        if not largest < _LARGEST_SUM:
            return 0
        scale = int(_LARGEST_SUM / largest)
        whole = (prices * scale).astype(np.int64).clip(0)
        totals = self.cost * scale + self._charges(whole, self._times)
        paid = sum(np.minimum.reduceat(totals, self._first_slot).tolist())
        return -((int((whole.astype(object) * self._room).sum()) - paid) // scale)
