"""When a new order can be promised: worked by hand, and held to brute force."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from week_reference import any_routes, any_week
from whole_reference import WholeBruteForce
from whole_shops import tiny_whole_shop

import ihfpso
from ihfpso.shop.instance import NO_DUE
from ihfpso.shop.objectives import due_dates_of
from ihfpso.shop.reshape import fields_for

QUICK = ("--iterations", 3, "--workers", 1, "--objective", "tardiness")
TODAY = "job,stage,time,due\nA,mill,10,10\nB,mill,10,25\nC,mill,10,60\n"


@pytest.fixture
def run(cli, saved):
    cli("solve", saved(TODAY, "today.csv"), *QUICK, "--out", "run")
    return "run"


def test_the_harmless_date_and_the_soonest(cli, saved, run, tmp_path):
    """A has no slack, and B has 5, so the 8 of RUSH fit only behind B."""
    shop = saved(TODAY + "RUSH,mill,8,\n")
    answer = json.loads(
        cli("promise", shop, "--plan", run, "--job", "RUSH", "--json", "--out", "new").out
    )
    assert (answer["harmless"], answer["soonest"], answer["hurts"]) == (28, 8, ["A", "B"])
    assert (
        cli("check", shop, "new").status == 0
        and ihfpso.why(tmp_path / "new", "RUSH").completion == 28
    )
    page = (tmp_path / "new/report.html").read_text()
    assert "RUSH can be promised for 28" in page
    assert cli("report", "new").status == 0 and (tmp_path / "new/report.html").read_text() == page
    assert cli("solve", shop, *QUICK, "--baseline", "new").status == 0


def test_what_has_begun_stays(cli, saved, run):
    shop = saved(TODAY + "RUSH,mill,5,\n")
    answer = json.loads(
        cli("promise", shop, "--plan", run, "--job", "RUSH", "--now", 4, "--json").out
    )
    assert (answer["harmless"], answer["soonest"], answer["hurts"]) == (15, 15, [])


@pytest.mark.parametrize(
    ("job", "cause"), [("A", "is in the plan already"), ("RUS", "Did you mean 'RUSH'?")]
)
def test_the_job_has_to_be_new(cli, saved, run, job, cause):
    refusal = cli("promise", saved(TODAY + "RUSH,mill,8,\n"), "--plan", run, "--job", job)
    assert refusal.status == 2 and cause in refusal.err


def least_completion(shop, job, deadlines):
    """Others weigh so much that the optimum keeps their deadlines."""
    is_it = np.arange(len(shop.jobs)) == job
    due, weight = np.where(is_it, 0, deadlines), np.where(is_it, 1, 10**4)
    return WholeBruteForce(
        replace(shop, due=due, weight=weight, weight_decimals=0, objective="tardiness")
    ).optimum()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "most_missed"), [(any_week, 0), (any_routes, 1), (tiny_whole_shop, 3)]
)
def test_both_dates_are_those_of_brute_force(make, most_missed):
    """One list of operations cannot hold every schedule: not where a person serves two jobs in
    opposite orders, nor with some early setups for work of no length."""
    compared = missed = 0
    for seed in range(120 if make is any_week else 60):
        shop = replace(make(seed), objective="tardiness", after=None)
        job, own = len(shop.jobs) - 1, shop.operations
        if (
            job == 0
            or not shop.has_work.all()
            or len(own) > 7
            or (shop.is_under_way & (own.job == job)).any()
        ):
            continue
        before = replace(shop, **fields_for(shop, own.keeping(own.job[own.owner] != job), None))
        soonest = least_completion(shop, job, np.full(len(shop.jobs), NO_DUE))
        if soonest is None:
            continue
        old = ihfpso.solve(before, iterations=2, islands=1, workers=1).schedule
        deadlines = np.maximum(due_dates_of(shop), np.append(old.completion, 0))
        answer = ihfpso.promise(shop, old, shop.jobs[job], iterations=10)
        harmless = least_completion(shop, job, deadlines)
        assert answer.harmless >= harmless and answer.soonest >= soonest, seed
        missed += (answer.harmless, answer.soonest) != (harmless, soonest)
        assert (answer.schedule.completion <= deadlines)[:job].all(), seed
        hurt = (answer.soonest_schedule.completion > deadlines)[:job]
        assert set(answer.hurts) == {shop.jobs[other] for other in np.flatnonzero(hurt)}, seed
        compared += 1
    assert compared > 15 and missed <= most_missed


@pytest.mark.slow
def test_in_a_tight_plant_the_soonest_plan_spares_most_orders(monkeypatch):
    shop = ihfpso.week_shop(200, seed=3, rules="people,loads,subcontractors")
    own, job = shop.operations, 10
    others = replace(shop, **fields_for(shop, own.keeping(own.job[own.owner] != job), shop.after))
    plan = ihfpso.solve(others, objective="tardiness", iterations=60, workers=1)
    rebuilt = ihfpso.promise(shop, plan, shop.jobs[job], iterations=60)
    monkeypatch.setattr(sys.modules["ihfpso.questions.promise"], "_MANY_HURT", len(shop.jobs))
    squeezed_in = ihfpso.promise(shop, plan, shop.jobs[job], iterations=60)
    assert len(rebuilt.hurts) <= len(squeezed_in.hurts) and len(rebuilt.hurts) < len(shop.jobs) / 2
    assert ihfpso.check(shop, rebuilt.soonest_schedule) == []
