"""The priced bound in a solve."""

from dataclasses import replace

import numpy as np
import pytest
from reference import job_shop

import ihfpso
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.solver import proof

WEEK = ihfpso.week_shop(60, seed=21)
WITHOUT = {"hybrid": {"proof": False}}


@pytest.mark.slow
def test_a_counted_run_gets_the_same_bound_and_schedule_on_any_workers():
    counted = {"iterations": 6, "islands": 2}
    one, two = (ihfpso.solve(WEEK, workers=workers, **counted) for workers in (1, 2))
    plain = ihfpso.solve(WEEK, workers=1, config=WITHOUT, **counted)
    assert least_cost(WEEK) == plain.lower_bound < one.lower_bound == two.lower_bound < one.value
    assert one.schedule.to_arrow() == two.schedule.to_arrow() == plain.schedule.to_arrow()


@pytest.mark.slow
def test_a_counted_run_that_is_cut_short_keeps_the_bound_that_it_began_with():
    result = ihfpso.solve(
        WEEK, iterations=10**6, workers=1, on_progress=lambda now: now.seconds > 1
    )
    assert (result.stop_reason, result.lower_bound) == ("interrupted", least_cost(WEEK))


def test_a_timed_run_hears_of_it_on_the_way():
    first = least_cost(WEEK)
    result = ihfpso.solve(
        WEEK, time_limit=60, workers=1, on_progress=lambda now: now.lower_bound > first
    )
    assert result.stop_reason == "interrupted" and first < result.lower_bound < result.value


def test_a_run_that_meets_it_ends_as_optimal(monkeypatch):
    monkeypatch.setattr(proof, "can_prove", lambda *_: False)
    # Two of the three rushed jobs have to be late, as the machine's earlier hours cannot help.
    shop = job_shop([[(0, 2)], *[[(0, 10)]] * 3], release=np.array([0, 100, 100, 100]))
    shop = replace(shop, due=np.array([5, 110, 110, 110]), objective="late-jobs")
    assert least_cost(shop) < 2
    for limit in ({"iterations": 3}, {"time_limit": 2}):
        result = ihfpso.solve(shop, workers=1, **limit)
        assert (result.stop_reason, result.status, result.value) == ("optimal", "optimal", 2)
