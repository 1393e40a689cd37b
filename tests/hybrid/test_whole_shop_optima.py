"""Searches of tiny shops with people, tools, loads and waits, against brute force."""

from functools import cache

import pytest
from plain_search import searched
from whole_reference import WholeBruteForce
from whole_shops import as_a_remainder, tiny_whole_shop

from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import INFEASIBLE
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.objectives import step_of

pytestmark = pytest.mark.slow
SEEDS = range(100)


@cache
def solved(seed):
    """Every fourth shop is one as a replan leaves it."""
    shop = tiny_whole_shop(seed)
    plain = WholeBruteForce(as_a_remainder(shop, seed) if seed % 4 == 0 else shop)
    return plain, plain.optimum()


def reaches_the_optimum(seed, algorithm, iterations):
    """A plan that is called feasible has to keep every rule, and cannot beat the optimum."""
    plain, optimum = solved(seed)
    shop, step = plain.shop, step_of(plain.shop)
    best = searched(shop, algorithm, iterations, (optimum or 0) // step)
    if best.cost >= INFEASIBLE:
        return optimum is None
    schedule = schedule_of(shop, best.plan)
    plan = plain.plan_of(schedule)
    assert not violations(schedule) and not plain.faults(plan), seed
    assert optimum is not None and optimum <= plain.value_of(plan) == best.cost * step, seed
    return best.cost * step == optimum


def test_the_hybrid_nearly_always_reaches_the_optimum():
    missed = [seed for seed in SEEDS if not reaches_the_optimum(seed, "hybrid", 50)]
    # One list cannot give every optimum, as where a person does a later step's setup first.
    assert len(missed) <= 8, missed


def test_a_paper_algorithm_gets_sound_plans():
    assert sum(reaches_the_optimum(seed, "ihfpso", 5) for seed in SEEDS) > len(SEEDS) / 2


@pytest.mark.parametrize(
    ("seed", "optimum"),
    [
        pytest.param(840, 27, id="work under way of no length needs no tool"),
        pytest.param(1004, 25, id="nor does it in a load"),
        pytest.param(1104, 15, id="nor does pinned work"),
        pytest.param(
            1128, 90, id="a setup is pinned in closed hours of a day that it may begin on"
        ),
        pytest.param(876, 0, id="a wait is running"),
    ],
)
def test_the_timing_rule_allows_what_the_checker_does(seed, optimum):
    assert solved(seed)[1] == optimum
    assert reaches_the_optimum(seed, "hybrid", 50)
