"""What one replan hands to the next, and what its summary says."""

import csv
import datetime as dt
import json
from dataclasses import replace

import openpyxl
import pytest

import ihfpso
from ihfpso.shop.hours import Downtime

FLAGS = ("--iterations", 4, "--workers", 1)
DATED = ("--start", "2027-03-01 06:00", "--objective", "tardiness", *FLAGS)
SHOP = "job,stage,machine,time (min),due\nA,mill,M1,60,60\nA,mill,M2,90,60\nB,mill,M1,60,120\nB,mill,M2,200,120\nC,mill,M1,60,400\nC,mill,M2,300,400\n"


def places(folder):
    return {
        row["job"]: (row["machine"], int(row["setup_start"]))
        for row in csv.DictReader((folder / "schedule.csv").open())
    }


@pytest.fixture
def shop(cli, saved):
    pins = saved("job,machine,start\nC,M2,100\n", "pins.csv")
    assert cli("solve", saved(SHOP), *DATED, "--pins", pins, "--out", "first").status == 0
    return "shop.csv"


def test_pins_hold_from_replan_to_replan(cli, shop, tmp_path):
    flow_time = ("--objective", "flow-time", *FLAGS)
    cli("replan", shop, "--plan", "first", "--now", 10, *flow_time, "--out", "second")
    cli("replan", shop, "--plan", "second", "--now", 20, *flow_time, "--out", "third")
    assert places(tmp_path / "third")["C"] == ("M2", 100)
    cli("replan", shop, "--plan", "third", "--now", 20, *flow_time, "--no-pins", "--out", "free")
    assert places(tmp_path / "free")["C"] == ("M1", 120)
    today = ihfpso.read(tmp_path / shop, start="2027-03-01 06:00")
    assert (
        ihfpso.replan(today, tmp_path / "third", 20, pins=[], iterations=4, workers=1).value == 360
    )


def test_an_old_pin_that_cannot_be_kept_is_given_up(cli, shop, saved, tmp_path):
    late = saved(SHOP.replace("due\n", "due,release\n").replace("400\n", "400,150\n"), "late.csv")
    ran = cli("replan", late, "--plan", "first", "--now", 10, *FLAGS, "--out", "second")
    assert "the time of its old pin is given up" in ran.err and places(tmp_path / "second")[
        "C"
    ] == ("M2", 150)


@pytest.mark.parametrize(
    ("column", "value", "place"),
    [
        ("machine", "M2", None),
        ("setup_start_at", dt.datetime(2027, 3, 1, 9), ("M1", 180)),
        ("start_at", dt.datetime(2027, 3, 1, 9), ("M1", 180)),
        ("start", 180, ("M1", 180)),
    ],
)
def test_the_edits_in_a_workbook_are_pins(cli, saved, tmp_path, column, value, place):
    cli("solve", saved(SHOP), *DATED, "--out", "first")
    book = openpyxl.load_workbook(tmp_path / "first/schedule.xlsx")
    header, *rows = book["Schedule"].rows
    next(row for row in rows if row[0].value == "B")[
        [cell.value for cell in header].index(column)
    ].value = value
    book.save(tmp_path / "edited.xlsx")
    ran = cli(
        "replan",
        "shop.csv",
        "--plan",
        "first",
        "--now",
        0,
        "--pins",
        "edited.xlsx",
        *FLAGS,
        "--out",
        "second",
    )
    assert "the pins are the 1 row" in ran.err
    assert places(tmp_path / "second")["B"] == (place or ("M2", 0))


def test_the_summary_tells_of_a_day_that_got_worse(cli, saved, tmp_path):
    """The mill stops for half an hour under A, and B is now wanted sooner. D was late anyway."""
    times = "job,stage,time (min),due\nA,mill,60,60\nB,saw,60,{}\nD,mill,60,100\nE,mill,10,900\n"
    for name, due in (("monday", 100), ("tuesday", 50)):
        (tmp_path / name).mkdir()
        saved(times.format(due), f"{name}/times.csv")
    saved("stage,from,to\nmill,2027-03-01 06:10,2027-03-01 06:40\n", "tuesday/downtime.csv")
    cli("solve", "monday", *DATED, "--out", "first")
    lines = cli(
        "replan", "tuesday", "--plan", "first", "--now", 10, *FLAGS, "--out", "second"
    ).out.splitlines()
    assert lines[0] == "3 of 4 orders are late, by 1 h 30 min in all, and 50 min at most"
    assert lines[3:9] == [
        "Worse than the old plan's 20; carrying on in the old order: 90",
        "At 2027-03-01 06:10, 2 of 4 operations had begun",
        "Only slid: 3 later",
        "Now late: A",
        "Late by a new due date: B",
        "Late, and slipping further: D",
    ]
    record = json.loads((tmp_path / "second/run.json").read_text())
    assert (record["moved"], record["reordered"], record["slid"]) == (3, 0, 3)
    page = (tmp_path / "second/report.html").read_text()
    assert "saves" not in page and cli("report", "second").status == 0
    assert (tmp_path / "second/report.html").read_text() == page


@pytest.mark.slow
def test_keep_repairs_a_large_plan_and_does_not_reshuffle_it():
    plant = ihfpso.week_shop(90, rules="people,tools,loads", seed=1)
    old = ihfpso.solve(plant, iterations=60, islands=1, workers=1)
    now = plant.clock.start + dt.timedelta(days=1, hours=3)
    stop = Downtime(now, now + dt.timedelta(hours=2))
    hours = [
        own._replace(downtime=(*own.downtime, stop)) if at == 1 else own
        for at, own in enumerate(plant.hours)
    ]
    free, steady = (
        ihfpso.replan(
            replace(plant, hours=tuple(hours)),
            old,
            now,
            keep=keep,
            iterations=120,
            islands=1,
            workers=1,
        )
        for keep in (0, 5)
    )
    assert steady.reordered <= 0.05 * len(old.schedule) < free.reordered
    assert steady.value < steady.baseline_value


def test_work_that_slides_into_another_shift_gets_the_person_who_is_there(saved):
    tables = {
        "Times": {"job": ["A"], "stage": ["mill"], "time (h)": [1], "release": [7]},
        "People": {"person": ["Early", "Late"], "task": ["operate"] * 2, "stage": ["mill"] * 2},
        "Shifts": {
            "person": ["Early", "Late"],
            "days": ["Mon-Fri"] * 2,
            "from": ["06:00", "14:00"],
            "to": ["14:00", "22:00"],
        },
    }
    old = ihfpso.solve(ihfpso.from_arrow(tables, start="2027-03-01 06:00"), iterations=2, workers=1)
    tables["Times"]["release"] = [8]
    today = ihfpso.from_arrow(tables, start="2027-03-01 06:00")
    assert ihfpso.replan(today, old, 0, iterations=2, workers=1).baseline_value == 9
