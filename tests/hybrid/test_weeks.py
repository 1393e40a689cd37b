"""Calendars, lags, families and every objective, against brute force."""

import numpy as np
import pytest
from week_reference import PlainWeek, any_week

import ihfpso
from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.run import Run
from ihfpso.islands.search import search
from ihfpso.kernels.convert import schedule_of, solution_of
from ihfpso.kernels.lanes import LANES
from ihfpso.kernels.permutations import batch_for
from ihfpso.kernels.week.permutations import decode_week_batch, plain_stages
from ihfpso.kernels.week.solutions import decoded
from ihfpso.kernels.week.tables import narrowed, week_of
from ihfpso.kernels.week.timing import cursors_for
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.objectives import step_of
from ihfpso.solver.methods import method_for, settings_for

pytestmark = pytest.mark.slow


def searched(shop, algorithm, iterations, bound):
    settings = settings_for(algorithm, {}, iterations=iterations)
    method, run = method_for(settings, shop), Run.fresh(settings, bound)
    executor = LocalExecutor(shop, method)
    executor.start(run.islands, run.shared)
    search(run, executor, method)
    schedule = schedule_of(shop, run.best.plan)
    assert ihfpso.check(shop, schedule) == []
    assert solution_of(schedule).rank == run.best.rank
    return run.best


def test_lanes_decode_as_one_plan_does():
    for seed in range(200):
        shop, rng = any_week(seed, most_jobs=20), np.random.default_rng(seed)
        week = week_of(shop)
        (narrow, batch), floor = batch_for(week.plain, 100), narrowed(week.floor)
        permutations = [rng.permutation(len(shop.jobs)).astype(np.int32) for _ in range(LANES)]
        batch.job[:] = np.transpose(permutations)
        plain = plain_stages(week.floor, week.plain.visits)
        decode_week_batch(narrow, floor, plain, batch, cursors_for(floor), False)
        for lane in (0, 7, 15):
            solution = decoded(week, permutations[lane])
            schedule = schedule_of(shop, solution.plan)
            assert (
                ihfpso.check(shop, schedule) == [] and solution_of(schedule).rank == solution.rank
            )
            working = shop.visits.any(axis=1)[batch.job[:, lane]]
            ends = schedule.completion[batch.job[:, lane]] // shop.grain
            assert (ends == batch.time[:, lane])[working].all(), seed


def test_the_bound_and_the_hybrid_against_brute_force():
    for seed in range(150):
        shop = any_week(seed, most_jobs=4, most_stages=3, most_machines=2)
        optimum = PlainWeek(shop).optimum() // step_of(shop)
        assert least_cost(shop) <= optimum, seed
        assert searched(shop, "hybrid", 6, optimum).cost == optimum, seed


@pytest.mark.parametrize("algorithm", ["hybrid", "ihfpso"])
def test_larger_weeks_get_sound_plans(algorithm):
    for seed in range(40):
        shop = any_week(seed, most_jobs=40)
        assert searched(shop, algorithm, 2, -(10**9)).cost >= least_cost(shop)
