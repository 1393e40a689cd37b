"""The prover against brute force, CP-SAT and optima that others have proven."""

import pytest
from reference import PlainShop, any_shop
from week_reference import PlainWeek, any_week

import ihfpso
from ihfpso.exact.cpsat import break_tie, solve_exactly
from ihfpso.exact.goals import widest_goal
from ihfpso.exact.prover import descent, loading, variables
from ihfpso.exact.prover.descent import WORK_A_SECOND
from ihfpso.exact.prover.limits import ProverLimits
from ihfpso.exact.prover.prover import Prover
from ihfpso.exact.prover.reach import can_prove
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.objectives import step_of, tie_break_of, value_of


def worked_on(shop, breaks_ties=False, seconds=10):
    """From a bound that says nothing, so that the prover has all to show."""
    prover = Prover(shop, widest_goal(shop, shop.objective).least, breaks_ties)
    while not prover.is_spent and prover.work < seconds * WORK_A_SECOND:
        prover.advance(WORK_A_SECOND // 100)
    assert not violations(schedule_of(shop, prover.best.plan))
    return prover


def assert_proves(shops, optimum_of):
    for seed, shop in enumerate(shops):
        prover, optimum = worked_on(shop), optimum_of(shop) // step_of(shop)
        assert prover.is_settled and prover.bound == optimum == prover.best.cost, seed


@pytest.mark.slow
def test_shops_by_brute_force():
    shops = [any_shop(seed, most_jobs=4, most_stages=3) for seed in range(400)]
    assert_proves(shops, lambda shop: PlainShop(shop).optimum())


@pytest.mark.slow
def test_weeks_and_all_objectives_by_brute_force():
    shops = [any_week(seed, most_jobs=4, most_stages=3, most_machines=2) for seed in range(400)]
    assert_proves(shops, lambda shop: PlainWeek(shop).optimum())


def by_cpsat(shop):
    verdict = solve_exactly(shop, 60)
    assert value_of(verdict.schedule) == verdict.bound * step_of(shop)
    return value_of(verdict.schedule)


@pytest.mark.slow
def test_larger_shops_by_cpsat():
    assert_proves([any_shop(seed, jobs=6, most_stages=3) for seed in range(40)], by_cpsat)


@pytest.mark.slow
def test_ties_by_cpsat():
    for seed in range(40):
        shop = any_week(seed, jobs=4, most_stages=3)
        prover = worked_on(shop, breaks_ties=True)
        other = break_tie(schedule_of(shop, prover.best.plan), 60, 1, 0, bool)
        assert prover.is_settled and prover.best.tie * shop.grain == tie_break_of(other), seed


def test_identical_machines_that_are_chosen_one_by_one(monkeypatch):
    shops = [ihfpso.random_shop(6, 3, [2, 3, 2], seed=seed) for seed in range(10)]
    pooled = [worked_on(shop).bound for shop in shops]
    monkeypatch.setattr(variables, "LIMITS", ProverLimits(most_crowds=-1))
    assert [worked_on(shop).bound for shop in shops] == pooled


@pytest.mark.parametrize(
    ("module", "name", "little"),
    [
        (descent, "_FIRST_KEPT", 0),
        (loading, "_LEARNED_NOGOODS", 1000),
        (loading, "_LEARNED_LITERALS", 20_000),
    ],
)
def test_little_memory_changes_no_proof(valve, monkeypatch, module, name, little):
    monkeypatch.setattr(module, name, little)
    prover = worked_on(valve)
    assert prover.is_settled and prover.bound == 567


def test_one_job_passes_another():
    # In either order on all four machines, the second job ends at 14. Passing gives 12.
    shop = ihfpso.from_arrays([[1, 4, 4, 1], [4, 1, 1, 4]], [1, 1, 1, 1])
    assert worked_on(shop).bound == 12


def test_what_it_leaves_alone(valve):
    assert can_prove(valve)
    assert not can_prove(ihfpso.random_shop(200))
    assert not can_prove(ihfpso.from_arrays([[2**50, 1]], [1, 1]))
