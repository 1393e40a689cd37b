"""Any route, calendars, lags, families and every objective, against brute force."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from plain_search import searched
from week_reference import START, PlainWeek, any_routes, any_week

import ihfpso
from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.run import Run
from ihfpso.islands.search import search
from ihfpso.kernels.general.schedules import plan_of, schedule_of, solution_of
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.hours import Hours, Shift, ShopClock
from ihfpso.shop.objectives import step_of
from ihfpso.solver.methods import method_for, settings_for

pytestmark = pytest.mark.slow


def checked_best(shop, algorithm, iterations, bound):
    best = searched(shop, algorithm, iterations, bound)
    schedule = schedule_of(shop, best.plan)
    assert ihfpso.check(shop, schedule) == []
    assert solution_of(schedule.instance, plan_of(schedule)).rank == best.rank
    return best


@pytest.mark.parametrize("generator", [any_week, any_routes])
def test_the_bound_and_the_hybrid_against_brute_force(generator):
    for seed in range(150):
        shop = generator(seed, most_jobs=4, most_stages=3, most_machines=2)
        optimum = PlainWeek(shop).optimum() // step_of(shop)
        assert least_cost(shop) <= optimum, seed
        assert checked_best(shop, "hybrid", 50, optimum).cost == optimum, seed


@pytest.mark.parametrize("algorithm", ["hybrid", "ihfpso"])
@pytest.mark.parametrize("generator", [any_week, any_routes])
def test_larger_shops_get_sound_plans(generator, algorithm):
    for seed in range(40):
        shop = generator(seed, most_jobs=40)
        assert checked_best(shop, algorithm, 2, -(10**9)).cost >= least_cost(shop)


def test_a_job_is_not_parked_on_a_machine_whose_shifts_it_never_fits():
    """With no due date, it would cost nothing there and free the other machine."""
    day = Hours(tuple(Shift(weekday, 8 * 3600, 12 * 3600) for weekday in range(7)), pause=False)
    shop = ihfpso.from_arrays(
        [[9, 9], [np.nan, 3], [np.nan, 3]], [2], due=[np.nan, 12, 12], releases=[0, 1, 1]
    )
    shop = replace(shop, unit="h", clock=ShopClock(START), hours=(day, Hours()))
    for algorithm in ("hybrid", "pso"):
        result = ihfpso.solve(
            shop, objective="late-jobs", algorithm=algorithm, iterations=20, workers=1
        )
        assert (result.value, result.makespan) == (0, 16)


def test_at_the_bound_the_search_goes_on_for_the_tie_break():
    shop = ihfpso.random_shop(9, 3, 1, seed=3)
    shortest = ihfpso.solve(shop, iterations=40, workers=1).makespan
    relaxed = replace(shop, due=np.full(9, 10**6), objective="tardiness")
    result = ihfpso.solve(relaxed, iterations=300, workers=1)
    assert (result.value, result.status, result.makespan) == (0, "optimal", shortest)


def test_a_wide_beam_is_grown_again_by_a_process_that_takes_its_island_over():
    shop, settings = ihfpso.week_shop(150), settings_for("hybrid", {}, iterations=200)
    method, saved = method_for(settings, shop), []

    def finished(run, after_epoch):
        executor = LocalExecutor(shop, method)
        executor.start(run.islands, run.shared)
        search(run, executor, method, after_epoch)
        return run.best

    best = finished(Run.fresh(settings, 0), lambda run: saved.append(copy.deepcopy(run)))
    halfway = [run for run in saved if run.islands[0].wide is not None][-1]
    again = finished(halfway, lambda run: None)
    assert again.rank == best.rank and (again.plan.sequence == best.plan.sequence).all()
