import threading

import numpy as np
import pytest
from ihfpso.improve.construct import Builder, quick_solution
from ihfpso.improve.refine import OrderSearch, SweepSearch
from ortools.sat.python import cp_model
from reference import PlainShop, any_shop

import ihfpso
from ihfpso.exact.cpsat import solve_exactly
from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.search import Run
from ihfpso.islands.settings import settings_for
from ihfpso.kernels.convert import schedule_of, solution_of
from ihfpso.kernels.tables import tables_of
from ihfpso.solver.engine import run_search


def assert_sound(shop, solution):
    schedule = schedule_of(shop, solution.plan)
    assert ihfpso.check(shop, schedule) == []
    assert schedule.makespan_ticks == solution.cost * shop.grain
    assert solution_of(schedule).makespan == solution.cost


@pytest.mark.parametrize("longest", [None, 10**14])
def test_every_part_handles_every_feature(longest):
    for seed in range(120):
        shop, rng = any_shop(seed, most_jobs=35, longest=longest), np.random.default_rng(seed)
        tables = tables_of(shop)
        builder, sweeps = Builder(tables), SweepSearch(tables)
        requests, quick = OrderSearch(tables, shop.horizon // shop.grain), quick_solution(tables)
        built = builder.build(rng.uniform(-0.5, 0.5, builder.dimensions), 1 + seed % 9, quick.plan)
        walk = requests.begin(built.plan, 0.1, requests.can_mirror and seed % 2 == 1, seed % 3 == 0)
        requests.advance(walk, (0, 1), 30, rng)
        ordered = requests.best_of(walk)
        assert walk.record == ordered.makespan or len(shop.jobs) == 1
        walk = sweeps.begin(ordered, 0.05)
        sweeps.advance(walk, (0, 1), 20, rng)
        assert walk.record <= ordered.makespan
        for solution in (quick, built, ordered, sweeps.best_of(walk)):
            assert_sound(shop, solution)


def test_each_part_improves_on_a_simple_order():
    tables, rng = tables_of(ihfpso.random_shop(80, 8)), np.random.default_rng(0)
    quick, builder = quick_solution(tables), Builder(tables)
    assert builder.build(np.zeros(builder.dimensions), 50, None).makespan < 0.98 * quick.makespan
    requests, sweeps = OrderSearch(tables, 10**6), SweepSearch(tables)
    walk = requests.begin(quick.plan, 0.04, False, False)
    assert requests.advance(walk, (0, 1), 3000, rng).makespan < 0.97 * quick.makespan
    walk = sweeps.begin(quick, sweeps.usual_heat)
    assert sweeps.advance(walk, (0, 1), 1000, rng).makespan < 0.97 * quick.makespan


def test_cpsat_and_the_hybrid_agree_with_brute_force():
    for seed in range(120):
        shop = any_shop(seed, most_jobs=4, most_stages=3)
        optimum = PlainShop(shop).optimum()
        start = schedule_of(shop, quick_solution(tables_of(shop)).plan) if seed % 2 else None
        schedule, bound = solve_exactly(shop, 60, start)
        assert (schedule.makespan_ticks, bound, ihfpso.check(shop, schedule)) == (
            optimum,
            optimum,
            [],
        )
        assert ihfpso.solve(shop, iterations=8, islands=1).makespan == optimum, seed


def test_the_hybrid_finds_what_cpsat_proves_on_a_valve_shop():
    shop = ihfpso.valve_shop(7, seed=5)
    proven = ihfpso.solve(shop, algorithm="cpsat", time_limit=8, workers=1)
    assert proven.status == "optimal"
    assert ihfpso.solve(shop, iterations=60).makespan == proven.makespan == proven.lower_bound


def test_without_ortools_the_message_says_how_to_get_it(valve, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(ihfpso.InputError, match=r"pip install '\.\[exact\]'"):
        ihfpso.solve(valve, algorithm="cpsat")


def test_a_cpsat_that_hangs_is_left_behind_with_what_it_had_found(monkeypatch):
    release, solve = threading.Event(), cp_model.CpSolver.solve
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *all_: (solve(*all_), release.wait()))
    try:
        schedule, bound = solve_exactly(ihfpso.valve_shop(3), 2)
    finally:
        release.set()
    assert ihfpso.check(schedule.instance, schedule) == [] and bound <= schedule.makespan_ticks


@pytest.mark.parametrize(("system", "cores", "threads"), [("Linux", 3, 3), ("Darwin", 8, 1)])
def test_cpsat_takes_no_more_threads_than_are_safe(valve, monkeypatch, system, cores, threads):
    seen = []
    monkeypatch.setattr("platform.system", lambda: system)
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    monkeypatch.setattr("ihfpso.solver.engine.usable_cores", lambda: cores)
    monkeypatch.setattr(
        "ihfpso.exact.cpsat._search",
        lambda solver, *_: seen.append(solver.parameters.num_workers) or (None, 0),
    )
    settings = settings_for("cpsat", {}, time_limit=2)
    run, executor = Run.fresh(settings, 0), LocalExecutor(valve, settings)
    executor.start(run.islands, run.shared)
    run_search(valve, settings, run, executor, threads=64)
    assert seen == [threads]
