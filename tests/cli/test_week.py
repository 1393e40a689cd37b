"""A week through the command, from its tables to its run folder."""

import csv
import json
import re
import shlex
import shutil
import time
from pathlib import Path

import openpyxl
import pytest

import ihfpso

QUICK = ("--workers", 1, "--iterations", 3)
START = "2027-03-01 06:00"
# One machine. Today's order B, A ends them at 6 and 8; the order A, B at 2 and 8.
TWO_JOBS = "job,stage,machine,time,due,weight\nA,saw,Saw,2,3,3\nB,saw,Saw,6,7,1\n"
BEFORE_AND_AFTER = {
    "makespan": (8, 8),
    "tardiness": (15, 1),
    "late-jobs": (3, 1),
    "max-lateness": (5, 1),
    "flow-time": (30, 14),
}


@pytest.fixture
def startless(tmp_path):
    """A week's folder that does not say when it starts."""
    ihfpso.write(ihfpso.week_shop(40), tmp_path / "week")
    (tmp_path / "week/settings.csv").write_text("name,value\nobjective,flow-time\n")
    return tmp_path / "week"


@pytest.mark.parametrize("objective", BEFORE_AND_AFTER)
def test_the_saving_speaks_of_the_objective(cli, saved, objective):
    shop, plan = saved(TWO_JOBS), saved("job,machine\nB,Saw\nA,Saw\n", "plan.csv")
    flags = ("--objective", objective, "--baseline", plan, "--out", "run", "--json")
    summary = json.loads(cli("solve", shop, *flags, *QUICK).out)
    before, after = BEFORE_AND_AFTER[objective]
    expected = {"objective": objective, "value": after, "makespan": 8, "late_jobs": 1}
    expected |= {"baseline_value": before, "baseline_makespan": 8, "saving": before - after}
    assert {key: summary[key] for key in expected} == expected
    assert Path("run/jobs.csv").read_text().splitlines()[1:] == ["A,2,3,-1,3", "B,8,7,1,1"]
    assert cli("report", "run").status == 0
    checked = cli("check", shop, plan, "--objective", objective).out
    assert f" {before}\n1 of 2 jobs is late\n  A by 5\n" in checked
    result = ihfpso.solve(
        ihfpso.read(shop), objective=objective, baseline=plan, iterations=3, workers=1
    )
    assert (result.value, result.saving) == (after, before - after)


def test_a_flag_beats_the_config_and_that_the_shop(cli, saved, startless):
    config = saved('objective = "late-jobs"', "settings.toml")
    for flags, title in (
        ((), "Flow time"),
        (("--config", config), "Late jobs"),
        (("--config", config, "--objective", "makespan"), "Makespan"),
    ):
        assert (
            cli("solve", startless, "--start", START, *flags, *QUICK)
            .out.splitlines()[1]
            .startswith(title)
        )


def test_under_makespan_the_summary_names_the_flag(cli, saved):
    assert "1 of 2 jobs is late: --objective tardiness" in cli("solve", saved(TWO_JOBS), *QUICK).out


def test_a_users_own_jobs_file_is_kept(cli, saved):
    shop = saved(TWO_JOBS, "jobs.csv")
    assert cli("solve", shop, "--out", ".", *QUICK).status == 0
    assert shop.read_text() == TWO_JOBS
    assert Path("schedule-jobs.csv").read_text().startswith("job,completion,due,lateness")


@pytest.mark.slow
def test_check_and_baseline_take_the_start_from_the_plan(cli, saved, startless):
    solved = cli("solve", startless, "--start", START, "--out", "run", "--json", *QUICK)
    value = json.loads(solved.out)["value"]
    for name in ("", "schedule.csv", "schedule.xlsx", "schedule.parquet"):
        ran = cli("check", startless, Path("run", name))
        assert (ran.status, f"Flow time {value}\nFrom {START}" in ran.out) == (0, True), ran.err
        assert "now" not in ran.err
    again = json.loads(cli("solve", startless, "--baseline", "run", "--json", *QUICK).out)
    assert (again["start"], again["baseline_value"]) == (START, value)
    with open("run/schedule.csv") as file:
        numbers = saved("\n".join(",".join(row[:6]) for row in csv.reader(file)), "plan.csv")
    ran = cli("check", startless, numbers)
    assert (ran.status, "--start" in ran.err.splitlines()[-1]) == (2, True)
    assert cli("check", startless, numbers, "--start", START).status == 0


@pytest.fixture
def move_clock():
    with pytest.MonkeyPatch.context() as patch:
        yield lambda hours: (patch.setenv("TZ", f"LOCAL{-hours}"), time.tzset())
    time.tzset()


@pytest.mark.slow
def test_a_week_that_began_now_resumes_later(cli, startless, move_clock):
    def break_off(progress):
        if progress.exchanges:
            raise OSError("the power fails")

    move_clock(0)
    flags = {"iterations": 120, "workers": 1, "objective": "flow-time", "out": "run"}
    with pytest.raises(ihfpso.RunError) as broken:
        ihfpso.solve(ihfpso.read(startless), on_progress=break_off, **flags)
    move_clock(5)
    began = broken.value.result
    resumed = json.loads(
        cli("solve", startless, "--resume", "--out", "run", "--workers", 1, "--json").out
    )
    assert (resumed["start"], resumed["evaluations"] > began.evaluations) == (began.start, True)
    cli(
        "solve",
        startless,
        "--start",
        began.start,
        "--iterations",
        120,
        "--workers",
        1,
        "--out",
        "whole",
    )
    assert Path("run/schedule.csv").read_bytes() == Path("whole/schedule.csv").read_bytes()
    for flags in (("--start", START), ("--objective", "makespan")):
        assert cli("solve", startless, "--resume", "--out", "run", *flags).status == 2


def test_a_released_run_resumes_without_the_columns_that_it_ignored(cli, root):
    shutil.copytree(root / "tests/data/format-1-ignored-columns", "old")
    stored = json.loads(Path("old/run.json").read_text())
    ran = cli("solve", "old/shop.csv", "--resume", "--out", "old", "--workers", 1, "--json")
    assert "goes on without them" in ran.err
    assert json.loads(ran.out)["makespan"] == stored["makespan"]
    assert cli("solve", "old/shop.csv", "--resume", "--out", "old", "--workers", 1).status == 0


def test_generate_a_week(cli, saved):
    printed = cli("generate", "--orders", 9, "--families", 2, "--seed", 3).out
    assert ihfpso.read(saved(printed)).digest == ihfpso.week_shop(9, families=2, seed=3).digest
    assert cli("generate", "--orders", 9, "--out", "week").status == 0
    shown = cli("show", "week").out
    for line in (f"Start: Mon {START}", "Mon-Fri  14:00-02:00", "Due: 9 of 9", "Cannot pause: M11"):
        assert line in shown
    for flags in (
        ("--families", 2),
        ("--orders", 9, "--jobs", 9),
        ("--orders", 9, "--out", "a.csv"),
    ):
        assert cli("generate", *flags).status == 2


@pytest.mark.slow
def test_the_example_workbook_goes_as_its_page_says(cli, root):
    shop = ihfpso.read(root / "examples/week.xlsx")
    assert (len(shop.jobs), len(shop.families), shop.warnings) == (20, 3, ())
    book = openpyxl.load_workbook(root / "examples/week.xlsx")
    rows_to_add = {
        "promise": (
            "Orders",
            {"job": "RUSH", "product": "manifold", "quantity": 10, "family": "steel"},
        ),
        "replan": (
            "Downtime",
            {"machine": "Mill 2", "from": "2027-03-02 10:00", "to": "2027-03-03 12:00"},
        ),
    }
    for name in ("my-week", "night-shift", "third-mill"):
        book.save(f"{name}.xlsx")
    commands = re.findall(r"(?m)^    ihfpso (.*)", (root / "docs/week.md").read_text())
    assert len(commands) > 6
    for command in commands:
        if (name := command.split()[0]) in rows_to_add:
            sheet, cells = rows_to_add[name]
            book[sheet].append([cells.get(cell.value.lower()) for cell in book[sheet][1]])
        book.save("my-week.xlsx")
        searches = name in ("solve", "replan", "promise", "what-if")
        ran = cli(*shlex.split(command), *(QUICK if searches else ()))
        assert ran.status == 0, ran.err


def test_the_json_in_the_manual(root, saved):
    text = re.search(r"```json\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)[1]
    assert ihfpso.solve(ihfpso.read(saved(text)), iterations=2, workers=1).objective == "tardiness"


def test_a_run_remembers_its_timezone_and_tells_of_early_setups(cli, root):
    week, quick = root / "examples/week.xlsx", ("--iterations", 1, "--workers", 1)
    start = ("--start", "2027-03-26 06:00")  # the clocks change on the Sunday
    cli("solve", week, *start, "--timezone", "Europe/Berlin", *quick, "--out", "summer")
    assert cli("check", week, "summer", *start).status == 0
    assert cli("solve", week, *start, "--baseline", "summer", *quick, "--out", "more").status == 0
    assert cli("solve", week, *start, "--resume", "--out", "summer").status == 0
    cli("solve", week, "--setups", "early", *quick, "--out", "early")
    assert "made with --setups early" in cli("check", week, "early").err
