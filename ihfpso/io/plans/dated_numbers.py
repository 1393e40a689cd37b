"""Times that a plan gives twice, as numbers and as dates."""

import datetime as dt
from collections import Counter

from ihfpso.io.plans.starts import Counted
from ihfpso.shop.hours import ShopClock
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.ticks import SECONDS_IN

_FARTHEST = 1000 * 365 * SECONDS_IN["d"]  # keeps a wild number within the years that dates have


class DatedNumbers:
    def __init__(
        self,
        times: dict[str, Ints],
        decimals: int,
        dates: dict[str, list[dt.datetime]],
        timezone: str,
    ) -> None:
        self._times, self._decimals = times, decimals
        self._pairs = {
            role: list(zip(times[role].tolist(), dates[role], strict=True))
            for role in times
            if role in dates
        }
        self._distinct = Counter(pair for pairs in self._pairs.values() for pair in pairs)
        self._clock = ShopClock(min(date for _, date in self._distinct), timezone)
        self._seconds = {date: self._clock.seconds_to(date) for _, date in self._distinct}
        # A spreadsheet that saves a CSV file drops the seconds.
        self._slack = 1 if any(date.second for date in self._seconds) else SECONDS_IN["min"] - 1

    def counted(self, shop: Instance) -> Counted:
        """From the start and in the unit that most pairs agree on. The unit need not be the shop's:
        one in hours is counted in minutes from a start such as 10:20."""
        found = []
        for unit in dict.fromkeys((shop.unit, *SECONDS_IN)):
            found.append((*self._origin(unit), unit))
            if 2 * found[-1][0] > self._distinct.total() > 2:
                found = found[-1:]
                break
        _, origin, unit = max(found, key=lambda reading: reading[0])
        if shop.clock is not None and not shop.clock.assumed:
            given = self._clock.seconds_to(shop.clock.start)
            origin = given if abs(given - origin) <= self._slack else origin
        start = self._clock.date_at(max(origin, -_FARTHEST)).replace(fold=0)
        return Counted(self._times, self._decimals, unit, start)

    def _origin(self, unit: str) -> tuple[int, int]:
        """How many pairs agree, and on which start, in seconds from the first date."""
        size, votes = SECONDS_IN[unit] / 10**self._decimals, Counter[int]()
        for (ticks, date), count in self._distinct.items():
            votes[round(self._seconds[date] - ticks * size)] += count
        usual = votes.most_common(1)[0][0]
        near = [origin for origin in votes if abs(origin - usual) <= self._slack]
        return sum(votes[origin] for origin in near), usual if self._slack == 1 else max(near)

    def first_at_odds(self, plan: Counted) -> tuple[str, int, dt.datetime] | None:
        """The column and record where number and date disagree, and the date of that number."""
        assert plan.origin is not None
        clock = ShopClock(plan.origin, self._clock.timezone)
        size = SECONDS_IN[plan.unit] / 10**plan.decimals
        shift = self._clock.seconds_to(plan.origin)
        for role, pairs in self._pairs.items():
            for record, (ticks, date) in enumerate(pairs):
                if abs(shift + round(ticks * size) - self._seconds[date]) <= self._slack:
                    continue
                meant = clock.date_at(min(ticks * size, _FARTHEST))
                if abs((meant - date).total_seconds()) > self._slack:  # not a repeated hour
                    return role, record, meant
        return None
