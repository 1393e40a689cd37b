"""Hand-worked replans, through the files that a planner has."""

import csv
import json
import shutil

import pytest

import ihfpso

QUICK = {"iterations": 4, "islands": 1, "workers": 1}
SHOP = "job,stage,machine,time\nA,saw,S,10\nA,mill,M1,20\nA,mill,M2,20\nB,saw,S,10\nB,mill,M1,20\nB,mill,M2,20\nC,saw,S,10\nC,mill,M1,5\n"
PLAN = "job,machine,start,end\nA,S,0,10\nB,S,10,20\nC,S,20,30\nA,M1,10,30\nB,M2,20,40\nC,M1,30,35\n"
HEADER = "job,stage,machine,start,end,remaining\n"


def rows(result):
    table = result.schedule.to_arrow().to_pylist()
    return {
        (row["job"], row["stage"]): (row["machine"], row["setup_start"], row["end"])
        for row in table
    }


@pytest.fixture
def replanned(saved):
    def replan(now, shop=SHOP, plan=PLAN, progress=None, pins=None, **more):
        files = {
            "progress": progress and saved(HEADER + progress, "p.csv"),
            "pins": pins and saved(pins, "pins.csv"),
        }
        return ihfpso.replan(
            ihfpso.read(saved(shop, "shop.csv")),
            saved(plan, "plan.csv"),
            now,
            **files,
            **QUICK | more,
        )

    return replan


def test_slack_in_a_planners_own_plan_stays(replanned):
    result = replanned(5, plan=PLAN.replace("C,M1,30,35", "C,M1,33,38"))
    assert (result.value, result.moved, rows(result)["C", "mill"]) == (40, 0, ("M1", 33, 38))


def test_late_on_another_machine_and_half_done(replanned, tmp_path):
    progress = "A,saw,S,0,14,\nA,mill,M2,14,,50%\nC,saw,,15,,2\n"
    result = replanned(20, progress=progress, out=tmp_path / "run")
    assert rows(result) == {
        ("A", "saw"): ("S", 0, 14),
        ("A", "mill"): ("M2", 14, 30),
        ("C", "saw"): ("S", 15, 22),
        ("B", "saw"): ("S", 22, 32),
        ("B", "mill"): ("M2", 32, 52),
        ("C", "mill"): ("M1", 30, 35),
    }
    shop = ihfpso.read(tmp_path / "shop.csv")
    assert ihfpso.check(shop, tmp_path / "run/schedule.csv") == []
    assert ihfpso.check(shop, shutil.copy(tmp_path / "run/schedule.csv", tmp_path / "copy.csv"))
    changes = list(csv.DictReader((tmp_path / "run/changes.csv").open()))
    assert [(row["job"], row["change"], row["old_end"], row["end"]) for row in changes] == [
        ("B", "later", "20", "32"),
        ("B", "later", "40", "52"),
    ]


@pytest.mark.parametrize(
    ("progress", "row", "cause"),
    [
        ("A,saw,S,0,25,\n", 2, "ends after --now"),
        ("A,saw,S,21,,5\n", 2, "begins after --now"),
        ("A,saw,S,8,4,\n", 2, "ends before it begins"),
        ("A,saw,S,0,10,\nB,saw,S,5,15,\n", 3, "holds job 'A' then, until 10"),
        ("A,saw,S,0,,3\nB,saw,S,5,,4\n", 3, "which has not ended"),
        ("A,saw,S,0,10,\nA,mill,M1,8,,4\n", 3, "is at stage 'saw' then"),
        ("A,saw,M1,0,10,\n", 2, "is in stage 'mill'"),
        ("A,saw,S,0,10,\nA,saw,S,0,10,\n", 3, "listed twice"),
        ("Z,saw,S,0,10,\n", 2, "no job named 'Z'"),
        ("A,saw,S,0,10,3\n", 2, "yet some remains"),
        ("C,saw,S,0,10,\nC,mill,M2,10,,\n", 3, "give what is remaining"),
    ],
)
def test_a_report_that_cannot_be_true_names_its_row(replanned, progress, row, cause):
    with pytest.raises(ihfpso.InputError, match=rf"p\.csv, \D*{row}\b.*{cause}"):
        replanned(20, progress=progress)


def test_a_cancelled_order_stays_in_the_past(replanned, tmp_path):
    without_a = "".join(line for line in SHOP.splitlines(True) if line[0] != "A")
    result = replanned(5, shop=without_a, out=tmp_path / "run")
    assert rows(result)["A", "saw"] == ("S", 0, 10) and ("A", "mill") not in rows(result)
    assert ihfpso.check(ihfpso.read(tmp_path / "shop.csv"), tmp_path / "run") == []
    assert "A,mill,cancelled" in (tmp_path / "run/changes.csv").read_text()


def test_freeze_holds_the_near_future_and_keep_the_rest(replanned):
    rush = SHOP + "R,saw,S,1\nR,mill,M2,40\n"
    free, frozen, kept = (
        replanned(5, shop=rush, **more) for more in ({}, {"freeze": 16}, {"keep": 60})
    )
    assert (free.value, free.baseline_value, rows(free)["R", "saw"]) == (55, 80, ("S", 10, 11))
    assert (frozen.value, rows(frozen)["B", "mill"], rows(frozen)["R", "saw"][1]) == (
        80,
        ("M2", 20, 40),
        30,
    )
    assert (kept.value, kept.moved) == (80, 0)


def test_a_machine_remembers_its_last_job_and_goes_on_when_it_is_back():
    changeovers = [[[0, 1, 9], [5, 0, 5], [5, 5, 0]]]
    shop = ihfpso.from_arrays([[10], [10], [10]], [1], changeovers=changeovers, releases=[0, 5, 5])
    old = ihfpso.solve(shop, **QUICK)
    down = ihfpso.from_arrays([[10], [10], [10]], [1], changeovers=changeovers, available=[20])
    result = ihfpso.replan(down, old, 4, **QUICK)
    assert list(rows(result).values()) == [("1", 0, 26), ("1", 26, 37), ("1", 37, 52)]
    assert rows(ihfpso.replan(down, result, 8, **QUICK)) == rows(result)


def test_pins_in_solve_and_replan(replanned, saved):
    shop, pins = (
        ihfpso.read(saved(SHOP, "shop.csv")),
        "job,stage,machine,start\nA,mill,M2,\nC,mill,,12.5\n",
    )
    for algorithm in ("hybrid", "pso"):
        result = ihfpso.solve(shop, pins=saved(pins, "pins.csv"), algorithm=algorithm, **QUICK)
        assert (result.value, rows(result)["A", "mill"][0], rows(result)["C", "mill"]) == (
            50,
            "M2",
            ("M1", 12.5, 17.5),
        )
    assert rows(replanned(5, pins="job,machine,start\nC,M1,20\n"))["C", "mill"] == ("M1", 20, 25)
    for pins, cause in (
        ("job,stage,start\nC,mill,3\n", "cannot be there"),
        ("job,machine\nC,M2\n", "cannot be done on 'M2'"),
        ("job,stage,start\nA,saw,0\nB,saw,5\n", "no plan can keep all the pins"),
    ):
        with pytest.raises(ihfpso.InputError, match=cause):
            ihfpso.solve(shop, pins=saved(pins, "pins.csv"), **QUICK)
    with pytest.raises(ihfpso.InputError, match="has begun"):
        replanned(15, pins="job,machine\nA,M2\n")


@pytest.mark.parametrize(
    ("week", "objective", "optimum"),
    [
        (1, "makespan", 7260),
        (1, "tardiness", 18275),
        (2, "makespan", 10006),
        (2, "tardiness", 12992),
    ],
)
def test_the_later_weeks_reach_their_optima(root, week, objective, optimum):
    weeks = root / "tests/data/weeks"
    shop = ihfpso.read(weeks / f"week-{week}-later", start="2027-03-04 10:00")
    result = ihfpso.replan(
        shop,
        weeks / f"week-{week}-plan.csv",
        "2027-03-05 08:00",
        objective=objective,
        **QUICK | {"iterations": 30},
    )
    assert result.value == optimum


def test_the_command_from_a_filled_in_sheet(cli, root, tmp_path):
    week, flags = root / "examples/week.xlsx", ("--iterations", 4, "--workers", 1)
    cli("solve", week, *flags, "--out", tmp_path / "monday")
    sheet = list(csv.DictReader((tmp_path / "monday/progress.csv").open()))
    # A spreadsheet has saved the dates in its own way.
    sheet[0] |= {"start": "3/1/2027 6:10", "remaining": "2 h"}
    with (tmp_path / "progress.csv").open("w", newline="") as file:
        csv.writer(file).writerows([sheet[0], *(row.values() for row in sheet)])
    news = (
        "--plan",
        tmp_path / "monday",
        "--now",
        "2027-03-01 07:00",
        "--progress",
        tmp_path / "progress.csv",
    )
    result = json.loads(
        cli("replan", week, *news, *flags, "--out", tmp_path / "later", "--json").out
    )
    assert (result["now"], result["objective"]) == (60, "tardiness")
    begun = [
        row
        for row in csv.DictReader((tmp_path / "later/schedule.csv").open())
        if int(row["setup_start"]) < 60
    ]
    assert [(row["job"], row["setup_start"], row["end"]) for row in begun] == [
        (sheet[0]["job"], "10", "180")
    ]
    assert (
        cli("check", week, tmp_path / "later").status
        == cli("report", tmp_path / "later").status
        == 0
    )
    shutil.copy(tmp_path / "later/schedule.csv", tmp_path / "copy.csv")
    assert cli("check", week, tmp_path / "copy.csv", "--now", "2027-03-01 07:00").status == 0
    again = cli("replan", week, *news, "--out", tmp_path / "later", "--resume", "--json")
    assert json.loads(again.out)["value"] == result["value"]


def test_a_run_of_format_1_is_replanned(root):
    folder = next(path.parent for path in (root / "tests/data/format-1").rglob("run.json"))
    shop, old = ihfpso.read(folder / "instance.json"), json.loads((folder / "run.json").read_text())
    result = ihfpso.replan(shop, folder, old["makespan"] / 2, **QUICK)
    assert result.value <= result.baseline_value == old["makespan"]


def test_a_machine_named_like_a_unit_is_no_row_of_units(saved):
    plan = saved("job,machine\nA,S\nB,S\nC,S\nA,M1\nC,M1\nB,M2\n", "plan.csv")
    assert ihfpso.check(ihfpso.read(saved(SHOP)), plan) == []


def test_what_keeps_its_time_has_not_moved_though_another_falls_behind_it(replanned):
    result = replanned(5, pins="job,machine,start\nA,M1,35\nC,M1,30\n")
    assert (rows(result)["C", "mill"], result.moved) == (("M1", 30, 35), 1)


def test_a_date_that_was_saved_as_its_day_number_is_no_time(root, saved):
    shop, pins = (
        ihfpso.read(root / "examples/week.xlsx"),
        saved("job,stage,start\nWO-210,mill,46449.5\n"),
    )
    with pytest.raises(ihfpso.InputError, match="number for a date"):
        ihfpso.solve(shop, pins=pins, **QUICK)


def test_a_machine_whose_only_order_has_left_the_export(saved):
    """The hone has no times once A is gone, so the shop is read without it."""
    rest = "job,stage,machine,time\nB,saw,S,10\nB,mill,M,20\n"
    before = ihfpso.read(saved(rest + "A,saw,S,2\nA,hone,H,3\n", "before.csv"))
    old = ihfpso.read_plan(
        saved("job,machine,start\nA,S,0\nA,H,2\nB,S,2\nB,M,12\n", "plan.csv"), before
    )
    result = ihfpso.replan(ihfpso.read(saved(rest, "after.csv")), old, 6, **QUICK)
    assert rows(result) == {
        ("A", "saw"): ("S", 0, 2),
        ("B", "saw"): ("S", 2, 12),
        ("B", "mill"): ("M", 12, 32),
    }
