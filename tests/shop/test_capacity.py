"""The work that several servers can do together, against counting it tick by tick."""

import numpy as np
import pytest

from ihfpso.shop.bounds.open_time import Capacity, Servers
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.limits import MAX_TICKS

LIMIT = 60


def random_calendar(rng):
    if rng.random() < 0.2:
        return None
    edges = np.sort(rng.choice(LIMIT, 2 * rng.integers(0, 5), replace=False))
    return Calendar([*edges[::2], LIMIT], [*edges[1::2], MAX_TICKS], pause=True)


def is_open(calendar, tick):
    spans = [(0, MAX_TICKS)] if calendar is None else zip(*calendar.arrays[:2], strict=True)
    return any(opens <= tick < closes for opens, closes in spans)


@pytest.mark.parametrize("seed", range(40))
def test_work_is_done_at_the_first_tick_by_which_enough_were_open(seed):
    rng = np.random.default_rng(seed)
    kinds = [random_calendar(rng) for _ in range(3)]
    calendars = [kinds[at] for at in rng.integers(0, 3, rng.integers(1, 6))]
    free, parts = rng.choice([0, 0, 7, 70], len(calendars)).tolist(), int(rng.integers(1, 4))
    begin, work = int(rng.integers(0, 20)), np.append(0, rng.integers(1, 100, 8))

    def counted(amount):
        tick = begin
        while amount > 0:
            at_work = [
                tick >= at and is_open(c, tick) for c, at in zip(calendars, free, strict=True)
            ]
            amount, tick = amount - parts * sum(at_work), tick + 1
        return tick

    found = Capacity(Servers(calendars, free, parts), begin).time_for(work)
    assert found.tolist() == [counted(amount) for amount in work.tolist()]


def test_many_servers_and_long_work_do_not_overflow():
    capacity = Capacity(Servers([None] * 5000, [0] * 5000))
    assert capacity.time_for(np.array([MAX_TICKS // 5000 * 5000])).tolist() == [MAX_TICKS // 5000]
