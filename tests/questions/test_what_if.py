"""What changed copies of a shop gain, worked by hand."""

import json

import pytest

import ihfpso

QUICK = {"iterations": 4, "workers": 1}
WEEK = {"start": "2027-01-08 06:00", "objective": "tardiness"}
FLAGS = ("--start", WEEK["start"], "--objective", "tardiness", "--iterations", 4, "--workers", 1)


@pytest.fixture
def overtime(cli, saved, tmp_path):
    """Ten hours of work from Friday morning are due on Saturday. Without overtime they end on
    Monday at 08:00, which is 1920 min late."""
    for name, shifts in (("before", ""), ("after", "2027-01-09,06:00,14:00\n")):
        (tmp_path / name).mkdir()
        saved("Days,From,To\nMon-Fri,06:00,14:00\n" + shifts, f"{name}/shifts.csv")
        saved("Job,Stage,Machine,Time (min),Due\nA,mill,Mill,600,2027-01-09\n", f"{name}/times.csv")
    assert cli("solve", "before", *FLAGS, "--out", "run").status == 0


def test_copies_stand_side_by_side(cli, overtime, tmp_path):
    ran = cli(
        "what-if",
        "before",
        "after",
        "before",
        "--plan",
        "run",
        "--iterations",
        4,
        "--json",
        "--out",
        "out",
    )
    trials = [
        (each["name"], each["value"], each["late_jobs"]) for each in json.loads(ran.out)["trials"]
    ]
    assert trials == [("Unchanged", 1920, 1), ("after", 0, 0), ("before", 1920, 1)]
    assert cli("check", "after", "out/trial-1").status == 0
    assert (
        "after: that helps most, and saves 1 order." in (tmp_path / "out/report.html").read_text()
    )


def test_overtime_is_tried_unasked(cli, overtime):
    trials = json.loads(cli("what-if", "before", "--plan", "run", "--iterations", 4, "--json").out)[
        "trials"
    ]
    assert [(each["name"], each["value"]) for each in trials] == [
        ("Unchanged", 1920),
        ("2 h of overtime each working day, everywhere", 0),
        ("Saturdays worked as overtime, everywhere", 0),
    ]


@pytest.mark.parametrize("baseline", ["run", "copy.csv"])
def test_a_baseline_is_timed_afresh(cli, overtime, saved, tmp_path, baseline):
    saved((tmp_path / "run/schedule.csv").read_text(), "copy.csv")
    ran = cli("solve", "after", *FLAGS, "--baseline", baseline, "--json")
    assert json.loads(ran.out)["baseline_value"] == 0 and "timed afresh" in ran.err


@pytest.mark.parametrize(
    ("more", "best"),
    [
        ({"Times": {"machine": ["M1", "M1"]}}, "One more machine like M1, at mill"),
        (
            {"People": {"person": ["Operator 1"], "task": ["operate"], "stage": ["mill"]}},
            "One more person like Operator 1",
        ),
        (
            {"Times": {"tool": ["Jig", "Jig"]}, "Tools": {"tool": ["Jig"], "count": [1]}},
            "One more tool Jig",
        ),
    ],
)
def test_it_finds_what_two_orders_wait_for(more, best):
    times = {
        "job": ["A", "B"],
        "stage": ["mill"] * 2,
        "machine": ["M1", "M2"],
        "time": [10, 10],
        "due": [10, 10],
    }
    shop = ihfpso.from_arrow(more | {"Times": times | more.get("Times", {})}, objective="tardiness")
    unchanged, first, *_ = ihfpso.what_if(shop, ihfpso.solve(shop, **QUICK), **QUICK).trials
    assert (unchanged.value, first.name, first.value, first.orders_saved) == (10, best, 0, 1)
    assert ihfpso.check(first.schedule.instance, first.schedule) == []


def test_a_better_search_is_no_gain_and_workers_change_nothing():
    shop = ihfpso.week_shop(40, seed=2)
    poor = ihfpso.solve(shop, algorithm="pso", iterations=1, workers=1)
    alone, side_by_side = (
        ihfpso.what_if(shop, poor, {"same": shop}, iterations=10, workers=n) for n in (1, 2)
    )
    assert alone.to_dict() == side_by_side.to_dict()
    assert alone.trials[0].value < poor.value and alone.trials[1].gain == 0


def test_a_tool_is_tried_where_its_orders_share_one_machine():
    times = {
        "job": ["A", "B"],
        "stage": ["mill"] * 2,
        "time": [10, 10],
        "due": [10, 10],
        "tool": ["Jig"] * 2,
    }
    tables = {
        "Times": times,
        "Machines": {"stage": ["mill"] * 2, "machine": ["M1", "M2"]},
        "Tools": {"tool": ["Jig"], "count": [1]},
    }
    shop = ihfpso.from_arrow(tables, objective="tardiness")
    plan = ihfpso.solve(shop, pins=[ihfpso.Pin(job, "mill", machine="M1") for job in "AB"], **QUICK)
    assert "One more tool Jig" in [
        trial.name for trial in ihfpso.what_if(shop, plan, **QUICK).trials
    ]
