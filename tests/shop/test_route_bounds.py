"""The bounds for any route, against brute force.

`python tests/shop/test_route_bounds.py 0 5000`, with tests/ on PYTHONPATH, tries more seeds.
"""

import sys
from dataclasses import replace

import numpy as np
import pytest
from reference import job_shop
from week_reference import PlainWeek, any_routes, with_pinned_times

import ihfpso
from ihfpso.shop.bounds.makespan import lower_bound
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.bounds.routes import earliest_arrivals
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import UNPINNED
from ihfpso.shop.objectives import OBJECTIVES, step_of


def tight_bounds(seed):
    """How many of a shop's bounds are its optimum. None may be above it."""
    shop, tight = any_routes(seed), 0
    shop = with_pinned_times(shop, seed) if seed % 3 == 0 else shop
    for objective in dict.fromkeys(("makespan", "max-lateness", shop.objective)):
        judged = replace(shop, objective=objective)
        bound, optimum = least_cost(judged) * step_of(judged), PlainWeek(judged).optimum()
        assert optimum is None or bound <= optimum, (seed, objective)
        tight += bound == optimum
    return tight


@pytest.mark.slow
def test_never_above_the_optimum():
    assert sum(map(tight_bounds, range(150))) > 200


def test_no_job_comes_sooner_than_its_earliest_arrival():
    for seed in range(150):
        shop = with_pinned_times(any_routes(seed), seed) if seed % 2 else any_routes(seed)
        plain, earliest = PlainWeek(shop), earliest_arrivals(shop)
        (sequence, machine), state = plain.any_plan(np.random.default_rng(seed)), plain.start()
        for operation in sequence:
            job = plain.job_of[operation]
            assert earliest[operation] <= max(state[0][at] for at in (job, *plain.parts[job])), seed
            if not plain.place(operation, machine[operation], *state):
                break


def test_arrivals_follow_pins_and_parts():
    shop = job_shop([[(0, 2), (1, 3), (0, 4)], [(1, 5)]], after=np.array([[0, 1]]))
    assert earliest_arrivals(shop).tolist() == [0, 2, 5, 9]
    pinned = replace(shop, begins=np.array([UNPINNED, 10, UNPINNED, UNPINNED]))
    assert earliest_arrivals(pinned).tolist() == [0, 2, 13, 17]


def test_a_subset_of_one_machines_work_decides():
    # The last two jobs reach machine 0 at 10, need 12 there, and 10 more afterwards.
    shop = job_shop([[(0, 1)], [(1, 10), (0, 6), (1, 10)], [(2, 10), (0, 6), (2, 10)]])
    assert least_cost(shop) == PlainWeek(shop).optimum() == 32


def test_an_assembly_is_a_tail_of_its_parts():
    shop = job_shop([[(0, 4)], [(0, 5)], [(1, 7)]], after=np.array([[0, 2], [1, 2]]))
    assert least_cost(shop) == 4 + 5 + 7


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_unknown_feature_leaves_only_what_holds_under_any_rules(objective):
    shop = replace(ihfpso.valve_shop(5), objective=objective, due=np.arange(5) + 7)
    assert least_cost(shop) > 0 and lower_bound(shop) > 0
    shop.__dict__["features"] |= Feature(1 << 40)
    assert least_cost(shop) == (-7 if objective == "max-lateness" else 0)
    assert lower_bound(shop) == 0 and not earliest_arrivals(shop).any()


if __name__ == "__main__":
    print(sum(map(tight_bounds, range(*map(int, sys.argv[1:])))))
