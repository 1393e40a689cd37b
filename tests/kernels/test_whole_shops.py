"""Whatever builds or changes a whole shop's plan is held to the checker."""

from dataclasses import replace

import numpy as np
import pytest
from week_reference import PlainWeek, any_routes
from whole_shops import any_whole_shop

import ihfpso
from ihfpso.hybrid.general.annealing import Annealer
from ihfpso.hybrid.general.dispatching import Dispatcher
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.general.schedules import schedule_of, solution_of
from ihfpso.kernels.plans import INFEASIBLE, Plan, copied
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.resources import Person

pytestmark = pytest.mark.slow


def is_sound(shop, found):
    """A plan that is called feasible passes the checker, and costs what it is said to."""
    if found.cost >= INFEASIBLE:
        return True
    faults = violations(schedule_of(shop, found.plan))
    return faults == [] and solution_of(shop, found.plan).rank == found.rank


def test_built_and_annealed_plans_keep_every_rule():
    feasible = 0
    for seed in range(200):
        shop, rng = any_whole_shop(seed, most_jobs=8), np.random.default_rng(seed)
        view = ShopView(shop)
        evaluator, quick, dispatcher = (
            view.evaluator,
            view.quick_solution(),
            Dispatcher(view, Tuning()),
        )
        built = dispatcher.build(rng.random(dispatcher.dimensions) - 0.5, 1, quick)
        annealer, record = Annealer(evaluator, Tuning().annealing), built.rank
        here, best, prices = copied(built.plan), copied(built.plan), annealer.miss_prices(2)
        for heat in (1, 0.1):
            record = annealer.run(here, best, record, np.full(3, heat), rng, evaluator.goal, prices)
        annealed = evaluator.solution(best)
        assert annealed.rank == record or annealed.cost >= INFEASIBLE, seed
        for found in (quick, built, annealed, evaluator.solution(here)):
            assert is_sound(shop, found), seed
        feasible += annealed.cost < INFEASIBLE
    assert feasible > 185


def test_the_full_rule_gives_a_simple_shop_the_same_ends():
    for seed in range(100):
        shop = any_routes(seed, most_jobs=6)
        plan = Plan(*np.array(PlainWeek(shop).any_plan(np.random.default_rng(seed)), np.int32))
        with_an_idle_person = replace(shop, people=(Person("idle"),))
        simple, full = (schedule_of(each, plan) for each in (shop, with_an_idle_person))
        assert simple.end.tolist() == full.end.tolist(), seed


@pytest.mark.parametrize(
    ("times", "due"),
    [
        ([5] * 30, [1000] * 29 + [5]),  # the last job is rescued
        ([50] + [5] * 29, [1000, *range(5, 150, 5)]),  # the first is let go
    ],
)
def test_far_moves_alone_rescue_a_job_or_let_one_go(times, due):
    plain = ihfpso.from_arrays([[time] for time in times], [1], due=due)
    shop = replace(plain, people=(Person("idle"),), objective="tardiness")
    evaluator = ShopView(shop).evaluator
    in_order = evaluator.retimed(Plan(np.arange(30, dtype=np.int32), np.zeros(30, np.int32)))
    assert in_order.cost > 0
    annealer = Annealer(evaluator, replace(Tuning().annealing, far_moves=1.0))
    here, best, cold = copied(in_order.plan), copied(in_order.plan), np.zeros(20)
    rng, prices = np.random.default_rng(1), annealer.miss_prices(2)
    assert annealer.run(here, best, in_order.rank, cold, rng, evaluator.goal, prices)[0] == 0
