"""The prover and CP-SAT against brute force, on any route, with assemblies and pinned times.

`python tests/exact/test_any_route.py prover 0 5000`, with tests/ on PYTHONPATH, tries more seeds.
So does `cpsat` in place of `prover`.
"""

import csv
import sys
from dataclasses import replace

import numpy as np
import pytest
from reference import job_shop
from week_reference import PlainWeek, any_routes, with_pinned_times

import ihfpso
from ihfpso.exact.cpsat import break_tie, require_cpsat, solve_exactly
from ihfpso.exact.goals import widest_goal
from ihfpso.exact.problem import Problem
from ihfpso.exact.prover.descent import WORK_A_SECOND
from ihfpso.exact.prover.prover import Prover
from ihfpso.exact.prover.reach import can_prove, is_small
from ihfpso.kernels.general.schedules import schedule_of, solution_of
from ihfpso.kernels.plans import INFEASIBLE, Plan
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import UNPINNED
from ihfpso.shop.objectives import number_for, step_of, tie_break_of, value_of


def shop_and_optimum(seed):
    """Every other shop has pins. The optimum is a value and its tie-break, or None."""
    shop = with_pinned_times(any_routes(seed), seed) if seed % 2 else any_routes(seed)
    plain = PlainWeek(shop)
    return shop, plain.optimum(plain.rank)


def any_solution(shop, seed):
    """It may miss a pin."""
    plan = PlainWeek(shop).any_plan(np.random.default_rng(seed))
    return solution_of(shop, Plan(*np.array(plan, np.int32)))


def spent_prover(shop, offered=None):
    prover = Prover(shop, widest_goal(shop, shop.objective).least, breaks_ties=True)
    prover.offer(offered)
    while not prover.is_spent and prover.work < 20 * WORK_A_SECOND:
        prover.advance(WORK_A_SECOND // 100)
    return prover


def hold_the_prover_to_brute_force(seed):
    shop, optimum = shop_and_optimum(seed)
    prover = spent_prover(shop, any_solution(shop, seed) if seed % 3 else None)
    assert prover.is_infeasible == (optimum is None), seed
    if optimum is not None:
        found = schedule_of(shop, prover.best.plan)
        assert (value_of(found), tie_break_of(found)) == optimum, seed
        assert prover.is_settled and prover.bound * step_of(shop) == optimum[0], seed
        assert not violations(found), seed


def hold_cpsat_to_brute_force(seed):
    shop, optimum = shop_and_optimum(seed)
    poor = any_solution(shop, seed)
    start = schedule_of(shop, poor.plan) if seed % 3 and poor.cost < INFEASIBLE else None
    found, bound, is_infeasible = solve_exactly(shop, 60, start)
    assert is_infeasible == (optimum is None), seed
    if optimum is not None:
        assert value_of(found) == bound * step_of(shop) == optimum[0], seed
        tied = break_tie(found, 60, 1, 0, bool)
        assert (value_of(tied), tie_break_of(tied)) == optimum, seed
        assert not violations(found) and not violations(tied), seed


@pytest.mark.slow
def test_the_prover_agrees_with_brute_force():
    for seed in range(200):
        hold_the_prover_to_brute_force(seed)


def test_cpsat_agrees_with_brute_force():
    for seed in range(40):
        hold_cpsat_to_brute_force(seed)


@pytest.mark.slow
def test_the_prover_and_cpsat_agree_where_brute_force_is_too_slow():
    for seed in range(30):
        shop = any_routes(seed, jobs=5, most_steps=4, most_stages=4)
        shop = with_pinned_times(shop, seed) if seed % 2 else shop
        if not is_small(shop):
            continue
        prover, result = spent_prover(shop), solve_exactly(shop, 60)
        assert prover.is_infeasible == result.is_infeasible, seed
        assert prover.is_infeasible or prover.best.cost == prover.bound == result.bound, seed


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("name", ["routes", "assembly"])
def test_the_plants_are_proven_at_their_known_optima(root, name, objective):
    plants = root / "tests/data/plants"
    rows = csv.DictReader((plants / "values.csv").read_text().splitlines())
    optimum = next(int(row[objective]) for row in rows if row["shop"] == name)
    shop = replace(ihfpso.read(plants / name), objective=objective)
    prover = spent_prover(shop)
    assert can_prove(shop) and is_small(shop) and prover.work < WORK_A_SECOND
    assert prover.is_settled and number_for(prover.bound, shop) == optimum


def test_short_turns_add_up_to_a_first_plan():
    rng = np.random.default_rng(0)
    routes = [
        list(zip(rng.permutation(10), rng.integers(1, 99, 10), strict=True)) for _ in range(15)
    ]
    prover = Prover(job_shop(routes), 0, breaks_ties=False)
    for _ in range(100):
        prover.advance(WORK_A_SECOND // 100)
    assert prover.best is not None


def test_two_pins_that_leave_no_room_for_each_other():
    shop = job_shop(
        [[(1, 2), (0, 5)], [(0, 5), (1, 2)]], begins=np.array([UNPINNED, 4, 0, UNPINNED])
    )
    missing = any_solution(shop, 0)
    assert can_prove(shop) and missing.cost >= INFEASIBLE
    assert spent_prover(shop, missing).is_infeasible and solve_exactly(shop, 60).is_infeasible


def test_machines_are_no_pool_once_one_of_them_backs_up_another_stage():
    shop = ihfpso.from_arrays([[3, 4]] * 3, [2, 1])
    assert [pool.machines for pool in Problem(shop).pools] == [[0, 1]]
    backed_up = replace(
        shop.operations,
        first_choice=np.array([0, 2, 4, 6, 7, 9, 10]),
        machine=np.array([0, 1, 1, 2, 0, 1, 2, 0, 1, 2]),
        processing=np.array([3, 3, 4, 4, 3, 3, 4, 3, 3, 4]),
        tables=None,
    )
    assert Problem(replace(shop, operations=backed_up)).pools == []


def test_a_job_shop_is_judged_by_its_operations_too():
    def shop_of(steps):
        return job_shop([[((job + at) % 10, 1) for at in range(steps)] for job in range(10)])

    assert can_prove(shop_of(10)) and is_small(shop_of(10))
    assert can_prove(shop_of(30)) and not is_small(shop_of(30))
    assert not can_prove(shop_of(200))


def test_an_unknown_feature_switches_both_off():
    shop = ihfpso.valve_shop(3)
    assert can_prove(shop)
    shop.__dict__["features"] |= Feature(1 << 40)
    assert not can_prove(shop)
    for use in (require_cpsat, lambda shop: solve_exactly(shop, 1)):
        with pytest.raises(ihfpso.InputError, match="cpsat has no model of this shop's rules"):
            use(shop)


if __name__ == "__main__":
    hold = hold_cpsat_to_brute_force if sys.argv[1] == "cpsat" else hold_the_prover_to_brute_force
    for number in range(*map(int, sys.argv[2:])):
        hold(number)
