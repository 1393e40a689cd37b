"""The Lagrangian bound on sums over the jobs, against brute force and against real plans.

`python tests/shop/test_priced_bounds.py 0 5000`, with tests/ on PYTHONPATH, tries more seeds.
"""

import sys
from dataclasses import replace

import numpy as np
import pytest
from reference import job_shop
from week_reference import PlainWeek, any_routes, with_pinned_times
from whole_reference import WholeBruteForce
from whole_shops import RULES, any_whole_shop, as_a_remainder, tiny_whole_shop

import ihfpso
from ihfpso.shop.bounds.objective import least_cost, raised_cost
from ihfpso.shop.bounds.priced.cutoffs import PricedGroup
from ihfpso.shop.bounds.priced.deadlines import completion_after, deadlines
from ihfpso.shop.bounds.priced.rounds import priced_cost, rising_bounds
from ihfpso.shop.bounds.routes import HeadsAndTails, earliest_completions
from ihfpso.shop.bounds.workloads import Workloads
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import NO_DUE
from ihfpso.shop.objectives import step_of, value_of
from ihfpso.shop.reshape import converted_times

WITHOUT = {"hybrid": {"proof": False}}
SUMS = ("tardiness", "flow-time", "late-jobs")


def under_pressure(shop, seed):
    """Each job could just be on time alone, so that whatever it loses to another counts."""
    rng, jobs = np.random.default_rng([8, seed]), len(shop.jobs)
    due = earliest_completions(shop) + rng.choice([-2, 0, 0, 0, 1, 3], jobs)
    due = np.where(rng.random(jobs) < 0.1, NO_DUE, due)
    return replace(shop, objective=SUMS[seed // 4 % 3], due=due)


def gains(shop, optimum, seed):
    """Whether prices beat the other bounds. They may not beat the optimum."""
    bound = priced_cost(shop)
    assert bound * step_of(shop) <= optimum, seed
    return bound > least_cost(shop)


def gains_on_routes(seed):
    shop = any_routes(seed, most_stages=2, jobs=4 if seed % 8 == 1 else 3)
    shop = under_pressure(with_pinned_times(shop, seed) if seed % 3 == 0 else shop, seed)
    optimum = PlainWeek(shop).optimum()
    return optimum is not None and gains(shop, optimum, seed)


def gains_on_a_whole_shop(seed):
    shop = tiny_whole_shop(seed, {RULES[seed // 10 % len(RULES)]} if seed % 2 else None)
    shop = under_pressure(as_a_remainder(shop, seed) if seed % 3 == 0 else shop, seed)
    plain = WholeBruteForce(shop)
    if (plan := plain.best_plan()) is None:
        return False
    assert_keeps_its_deadlines(plain.schedule_of(plan), seed)
    return gains(shop, plain.value_of(plan), seed)


def assert_keeps_its_deadlines(schedule, seed):
    shop = schedule.instance
    routes, jobs = HeadsAndTails(shop), np.flatnonzero(shop.has_work)
    no_parts = np.zeros((0, 2), int)
    parts = no_parts if shop.after is None else shop.after[shop.after[:, 1].argsort()]
    ends, completion = np.zeros(len(shop.operations), int), schedule.completion[jobs]
    ends[schedule.operation] = schedule.end
    latest = deadlines(routes, jobs, completion, parts)
    assert (ends[latest.operation] <= latest.end).all(), seed
    assert (completion_after(routes, jobs, completion - 1) == completion).all(), seed
    # A group keeps the cutoffs that these deadlines overrun, and a real schedule has none.
    workloads, latest = Workloads(routes), deadlines(routes, jobs, completion, no_parts)
    for own in (*workloads.of_machines(workloads.machine_groups), *workloads.of_people_and_tools):
        assert not len(PricedGroup(own, latest).time), seed


def is_kept_by_a_busy_shop(seed):
    """False where a short search finds no plan."""
    shop = any_whole_shop(seed, {RULES[seed // 10 % len(RULES)]} if seed % 2 else None, jobs=12)
    shop = under_pressure(shop, seed)
    try:
        result = ihfpso.solve(shop, iterations=2, islands=1, workers=1, config=WITHOUT)
    except ihfpso.InputError:
        return False
    assert_keeps_its_deadlines(result.schedule, seed)
    gains(shop, value_of(result.schedule), seed)
    return True


@pytest.mark.slow
def test_no_plan_of_a_busy_shop_overruns_a_cutoff():
    assert sum(map(is_kept_by_a_busy_shop, range(30))) > 20


@pytest.mark.slow
def test_never_above_the_optimum_on_any_routes():
    assert sum(map(gains_on_routes, range(100))) > 10


@pytest.mark.slow
def test_never_above_the_optimum_of_a_whole_shop():
    assert sum(map(gains_on_a_whole_shop, range(100))) > 6


def one_machine(jobs, seed):
    """With its least weighted flow time, by Smith's rule."""
    times, weights = np.random.default_rng(seed).integers(1, 50, (2, jobs))
    in_turn = (times / weights).argsort()
    shop = job_shop([[(0, time)] for time in times], weight=weights, objective="flow-time")
    return shop, int(weights[in_turn] @ times[in_turn].cumsum())


@pytest.mark.parametrize("jobs", [5, 40, 300])
def test_on_one_machine_it_nears_smiths_rule(jobs):
    shop, optimum = one_machine(jobs, seed=jobs)
    assert 0.99 * optimum < priced_cost(shop) * step_of(shop) <= optimum


@pytest.mark.parametrize("factor", [10**6, 10**11, 2 * 10**13])
def test_it_stays_true_where_floats_cannot_hold_the_value(factor):
    shop, optimum = one_machine(8, seed=1)
    # One tick of delay keeps the grain at 1, and costs each job at most that.
    shop = replace(shop, **converted_times(shop, lambda times: times * factor))
    shop = replace(shop, available=np.array([1]))
    optimum = optimum * factor + int(shop.weight.sum())
    # How near it comes depends on how the CPU rounds. That it stays below does not.
    assert 0.8 * optimum < priced_cost(shop) <= optimum


def test_the_work_of_parts_without_dates_is_charged_to_their_assembly():
    # Each assembly can be on time alone. The parts share a machine, so one is 10 late.
    shop = job_shop(
        [[(0, 10)], [(0, 10)], [(1, 1)], [(2, 1)]],
        after=np.array([[0, 2], [1, 3]]),
        due=np.array([NO_DUE, NO_DUE, 11, 11]),
        objective="tardiness",
    )
    assert least_cost(shop) == 0 < priced_cost(shop) <= PlainWeek(shop).optimum() == 10


def test_a_rush_after_a_quiet_time_cannot_use_the_hours_before_it():
    shop = job_shop(
        [[(0, 2)], *[[(0, 10)]] * 3],
        release=np.array([0, 100, 100, 100]),
        due=np.array([5, 110, 110, 110]),
        objective="tardiness",
    )
    assert least_cost(shop) == 0
    assert 25 <= priced_cost(shop) <= PlainWeek(shop).optimum() == 10 + 20


def test_it_triples_the_bound_of_a_week_and_never_falls():
    shop = ihfpso.week_shop(200, families=5, seed=21)
    bounds = [step.bound for step in rising_bounds(shop)]
    assert bounds == sorted(bounds) and bounds[-1] > 3 * least_cost(shop)
    assert 0 < priced_cost(shop, 0.05) < bounds[-1] == priced_cost(shop)


def test_it_is_left_out_where_it_does_not_apply():
    shop = ihfpso.week_shop(60, seed=21)
    assert raised_cost(shop) > least_cost(shop)
    for objective in ("makespan", "max-lateness"):
        other = replace(shop, objective=objective)
        assert raised_cost(other) == least_cost(other)
    shop.__dict__["features"] |= Feature(1 << 40)
    assert raised_cost(shop) == 0


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    for trial in (is_kept_by_a_busy_shop, gains_on_routes, gains_on_a_whole_shop):
        print(sum(map(trial, seeds)), flush=True)
