import threading

import pytest
from ortools.sat.python import cp_model
from reference import PlainShop, any_shop

import ihfpso
from ihfpso.exact.cpsat import _Answer, solve_exactly
from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.run import Run
from ihfpso.kernels.flow.permutations import quick_solution
from ihfpso.kernels.flow.tables import tables_of
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.solver.engine import run_search
from ihfpso.solver.methods import method_for, settings_for


@pytest.mark.slow
def test_cpsat_and_the_hybrid_agree_with_brute_force():
    for seed in range(120):
        shop = any_shop(seed, most_jobs=4, most_stages=3)
        optimum = PlainShop(shop).optimum()
        start = schedule_of(shop, quick_solution(tables_of(shop)).plan) if seed % 2 else None
        schedule, bound, _ = solve_exactly(shop, 60, start)
        assert (schedule.makespan_ticks, bound * shop.grain, ihfpso.check(shop, schedule)) == (
            optimum,
            optimum,
            [],
        )
        assert ihfpso.solve(shop, iterations=8, islands=1).makespan == optimum, seed


@pytest.mark.slow
def test_the_hybrid_finds_what_cpsat_proves_on_a_valve_shop():
    shop = ihfpso.valve_shop(7, seed=5)
    proven = ihfpso.solve(shop, algorithm="cpsat", time_limit=8, workers=1)
    assert proven.status == "optimal"
    assert ihfpso.solve(shop, iterations=60).makespan == proven.makespan == proven.lower_bound


def test_without_ortools_the_message_says_how_to_get_it(valve, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(ihfpso.InputError, match=r"pip install '\.\[exact\]'"):
        ihfpso.solve(valve, algorithm="cpsat")


@pytest.mark.slow
def test_a_cpsat_that_hangs_is_left_behind_with_what_it_had_found(monkeypatch):
    release, solve = threading.Event(), cp_model.CpSolver.solve
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *all_: (solve(*all_), release.wait()))
    try:
        schedule, bound, _ = solve_exactly(ihfpso.valve_shop(3), 2)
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
        lambda solver, *_: seen.append(solver.parameters.num_workers) or _Answer(None, 0),
    )
    settings = settings_for("cpsat", {}, time_limit=2)
    method = method_for(settings, valve)
    run, executor = Run.fresh(settings, 0), LocalExecutor(valve, method)
    executor.start(run.islands, run.shared)
    run_search(valve, method, run, executor, threads=64)
    assert seen == [threads]
