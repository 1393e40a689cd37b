"""Annealing in both directions, against the general timing rule and brute force."""

from dataclasses import replace

import numpy as np
import pytest
from lone_operators import carry_out, prepared
from reference import job_shop
from week_reference import START, any_routes
from whole_reference import WholeBruteForce

from ihfpso.hybrid.general.justifying import JustifyingOperator
from ihfpso.hybrid.rounds import PLAN
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.general.justifying import JustifyingRules, anneal_both_ways, workspace_for
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import copied
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.hours import ShopClock
from ihfpso.shop.resources import Person

pytestmark = pytest.mark.slow


def with_operators(shop, count):
    machines = tuple(range(len(shop.machines)))
    return replace(shop, people=tuple(Person(f"O{at}", operates=machines) for at in range(count)))


def test_the_general_rule_times_its_plans_no_longer_than_it_does():
    """Its backward timing has to allow for lags, releases and machines that come late."""
    rules, left_out = JustifyingRules(6, 3, 0.5, 0.3), {"after", "changeover", "changeover_of"}
    for seed in range(150):
        plain = dict.fromkeys([*left_out, "hours"]) | {"early_setups": False}
        shop = replace(any_routes(seed, most_jobs=8), objective="makespan", **plain)
        view, rng = ShopView(with_operators(shop, 1 + seed % 3)), np.random.default_rng(seed)
        start, tables = view.quick_solution(), view.evaluator.simple_tables
        here, best = (copied(start.plan._replace(details=None)) for _ in range(2))
        space, heat = workspace_for(tables, 1 + seed % 3), np.full(50 + seed % 7, 0.5)
        record = anneal_both_ways(tables, rules, space, here, best, 10**9, heat, stream_from(rng))
        found = view.evaluator.solution(best)
        assert found.cost <= record <= start.cost, seed
        for plan in (found.plan, view.evaluator.solution(here).plan):
            assert not violations(schedule_of(view.instance, plan)), seed


@pytest.mark.parametrize("seed", range(8))
def test_it_reaches_the_optimum_of_a_tiny_job_shop(seed):
    rng = np.random.default_rng(seed)
    routes = [[(machine, rng.integers(1, 9)) for machine in rng.permutation(3)[:2]] for _ in "abc"]
    shop = with_operators(job_shop([*routes, [(2, 3)]], unit="h", clock=ShopClock(START)), 2)
    tools, turn = prepared(shop, seed)
    tools.operators[PLAN] = JustifyingOperator(tools.view, tools.tuning)
    carry_out(tools, turn, PLAN, 0.002)
    assert turn.state.best.cost * shop.grain == WholeBruteForce(shop).optimum()


def test_it_is_left_out_where_the_operators_differ():
    shop = with_operators(job_shop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]]), 2)
    assert JustifyingOperator.supports(ShopView(shop))
    for change in ({"operates": (0,)}, {"sets_up": (0,)}, {"available": 2}):
        people = (shop.people[0], shop.people[1]._replace(**change))
        assert not JustifyingOperator.supports(ShopView(replace(shop, people=people)))
