"""What a user sees of the prover, and of a search that converges."""

import json
from dataclasses import replace

import pytest
from week_reference import PlainWeek, any_week

import ihfpso
from ihfpso.hybrid.method import HybridMethod
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.solver import proof

WITHOUT = {"hybrid": {"proof": False}}


@pytest.mark.parametrize(("name", "optimum"), [("valve-8.csv", 567), ("template.xlsx", 106)])
def test_the_examples_are_proven_with_no_flags(cli, root, name, optimum):
    ran = cli("solve", root / "examples" / name, "--out", "run")
    assert ran.out.startswith(f"Makespan {optimum}") and "proven optimal" in ran.out
    assert "gap" not in ran.out
    again = json.loads(
        cli("solve", root / "examples" / name, "--out", "run", "--resume", "--json").out
    )
    assert (again["stop_reason"], again["lower_bound"]) == ("optimal", optimum)
    assert cli("report", "run").status == 0


def test_a_quick_proof_loads_no_search(monkeypatch):
    monkeypatch.setattr(HybridMethod, "warm_up_steps", lambda *_: pytest.fail("it was loaded"))
    result = ihfpso.solve(ihfpso.valve_shop(4), workers=2, time_limit=600)
    assert (result.status, result.workers) == ("optimal", 1) and result.evaluations > 0


@pytest.mark.parametrize("workers", [1, 2])
def test_a_proof_beside_the_search_ends_it(valve, monkeypatch, workers):
    monkeypatch.setattr(proof, "_LONGEST_OPENING", 0)
    result = ihfpso.solve(valve, workers=workers, time_limit=14)
    assert (result.stop_reason, result.status, result.makespan) == ("optimal", "optimal", 567)
    values = result.history["makespan"].to_pylist()
    assert values == sorted(values, reverse=True)


@pytest.mark.slow
def test_a_counted_run_ends_with_a_proof_and_repeats(valve):
    one, other = (ihfpso.solve(valve, iterations=150, workers=1) for _ in range(2))
    assert one.status == "optimal" and one.schedule.to_arrow() == other.schedule.to_arrow()
    assert one.evaluations == ihfpso.solve(valve, iterations=150, config=WITHOUT).evaluations


def test_the_papers_algorithms_get_no_help(valve):
    result = ihfpso.solve(valve, algorithm="pso", time_limit=0.2)
    assert (result.status, result.lower_bound) == ("feasible", least_cost(valve))


def test_small_weeks_are_proven_at_their_true_optimum():
    for seed in range(40):
        shop = any_week(seed, jobs=4, most_stages=2, most_machines=2)
        result = ihfpso.solve(shop, workers=1)
        assert result.lower_bound <= PlainWeek(shop).optimum() == result.value, seed
        assert result.status == "optimal", seed


def test_a_baseline_that_is_optimal_is_kept(valve):
    best = ihfpso.solve(valve).schedule
    result = ihfpso.solve(replace(valve), baseline=best)
    assert result.status == "optimal" and result.schedule.to_arrow() == best.to_arrow()


@pytest.mark.slow
def test_the_bound_rises_on_few_jobs_and_many_stages():
    shop = ihfpso.random_shop(14, 15, 1)
    result = ihfpso.solve(shop, iterations=100, workers=1)
    assert least_cost(shop) < result.lower_bound <= result.makespan


@pytest.mark.slow
def test_only_a_search_with_no_limit_stops_when_it_has_converged(tmp_path):
    shop = ihfpso.random_shop(7, 3, 2, changeover=50)
    result = ihfpso.solve(shop, workers=1, config=WITHOUT, out=tmp_path)
    assert (result.stop_reason, result.status) == ("converged", "feasible")
    assert "had converged" in str(result)
    assert "had converged" in (tmp_path / "report.html").read_text()
    limited = ihfpso.solve(shop, workers=1, config=WITHOUT, time_limit=result.search_seconds + 1)
    assert limited.stop_reason == "time_limit"


def test_an_opening_that_uses_up_the_limit_leaves_the_islands_an_epoch(monkeypatch):
    shop = ihfpso.random_shop(12, 5, 3, unrelated=0.3, seed=1)
    monkeypatch.setattr(proof, "_STATING_SHARE", 1000)
    result = ihfpso.solve(shop, time_limit=0.005, workers=1)
    assert result.makespan <= 391  # the islands' first plan; the prover's first is 587


@pytest.mark.slow
def test_a_replan_that_gives_something_up_says_so(valve, root, tmp_path):
    old = root / "examples/valve-8-today.csv"
    result = ihfpso.replan(valve, old, 30, keep=40, iterations=100, workers=1, out=tmp_path)
    assert result.value > 581
    for text in (str(result), (tmp_path / "report.html").read_text()):
        assert "The search reached 581" in text and "best there is" not in text
