"""Plans, pins and progress for routes that repeat a stage."""

import csv
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from ihfpso import InputError, check, read, read_plan
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.changes import changes_csv
from ihfpso.io.plans.past import stored_past
from ihfpso.io.plans.pins import read_pins
from ihfpso.io.plans.progress import read_progress
from ihfpso.io.plans.progress_sheet import progress_csv
from ihfpso.io.plans.write import schedule_csv, schedule_xlsx
from ihfpso.io.storage import Location
from ihfpso.shop.bookings import Key, bookings_of
from ihfpso.shop.changes import Changes
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.objectives import value_of
from ihfpso.shop.reshape import with_cancelled

PLANTS = Path(__file__).parents[1] / "data" / "plants"
SHOP = (
    "job,step,stage,machine,time\nA,10,mill,M1|M2,2\nA,20,oven,O|M2,3\nA,30,mill,M1|M2,4\n"
    "B,10,oven,O,5\nB,20,mill,M1,6"
)
FLOW = "job,step,stage,machine,time\nA,10,saw,S,2\nA,20,mill,M,3\nB,10,saw,S,4\nB,20,mill,M,5"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def table(rows, columns):
    return "\n".join(
        ",".join(cells) for cells in [columns, *([r[c] for c in columns] for r in rows)]
    )


@pytest.mark.parametrize("plant", rows_of(PLANTS / "values.csv"), ids=lambda row: row["shop"])
@pytest.mark.parametrize(
    "columns",
    [
        "job stage machine setup_start start end step",
        "job stage machine setup_start start end",
        "job machine end",
        "job step machine start",
        "job machine",
    ],
)
def test_a_plants_plan_has_its_known_tardiness(saved, plant, columns):
    shop = read(PLANTS / plant["shop"], objective="tardiness")
    rows = rows_of(PLANTS / f"{plant['shop']}-plan.csv")
    rows.sort(key=lambda row: int(row["start"]) * (1 if columns == "job machine" else -1))
    plan = read_plan(saved(table(rows, columns.split()), "plan.csv"), shop)
    assert violations(plan) == []
    assert value_of(plan) == int(plant["tardiness"])


def test_check_passes_a_plant_and_names_a_broken_after(cli, saved):
    plan = PLANTS / "assembly-plan.csv"
    assert "1532" in cli("check", PLANTS / "assembly", plan, "--objective", "tardiness").out
    early = plan.read_text().replace("Saw 1,535,565,601", "Saw 1,534,564,600")
    (fault,) = violations(read_plan(saved(early, "plan.csv"), read(PLANTS / "assembly")))
    assert "until job WO-101 is complete at 535" in fault


@pytest.mark.parametrize(
    "plan",
    [
        "M1: A A B\nO: B A",
        "job,machine\nB,O\nA,O\nA,M1\nA,M1\nB,M1",
        "job,op no,machine,position\nA,030,M1,2\nA,10,M1,1\nB,20,M1,3\nA,20,O,2\nB,10,O,1",
    ],
)
def test_a_machine_does_a_jobs_steps_in_their_order(saved, plan):
    found = read_plan(saved(plan, "plan.csv"), read(saved(SHOP)))
    ends = {(own.job, own.step): own.end for own in bookings_of(found)}
    assert ends == {
        ("A", "10"): 2,
        ("A", "20"): 8,
        ("A", "30"): 12,
        ("B", "10"): 5,
        ("B", "20"): 18,
    }


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("M1: A B\nM2: A\nO: B A", r"which step of job 'A' is this \('10', '30'\)"),
        ("job,machine\nA,M1\nB,M1\nA,M2\nB,O\nA,O", r"row 2, column 1 .*Give its step"),
        ("job,step,machine,start\nA,15,M1,0", r"row 2, column 2 .*no step '15'"),
        ("M1: B A A\nO: A B", "cannot be kept"),
    ],
)
def test_a_plan_that_does_not_tell_its_steps(saved, plan, message):
    with pytest.raises(InputError, match=message):
        read_plan(saved(plan, "plan.csv"), read(saved(SHOP)))


def test_results_gain_a_step_only_where_a_route_repeats_a_stage(saved):
    shop = read(saved(SHOP))
    plan = read_plan(saved("M1: A A B\nO: B A", "plan.csv"), shop)
    other = read_plan(saved("M1: A B A\nO: B A", "plan.csv"), shop)
    changes = changes_csv(Changes(bookings_of(plan), other)).splitlines()
    assert "A,mill,M1,8,8,12,30" in schedule_csv(plan).splitlines()
    assert progress_csv(plan).splitlines()[0].endswith("planned_end,step")
    assert changes[0].endswith(",end,step") and changes[-1].endswith(",12,15,30")
    for name, data in (("a.csv", schedule_csv(plan)), ("a.xlsx", schedule_xlsx(plan))):
        assert bookings_of(read_plan(saved(data, name), shop)) == bookings_of(plan)
    flow = read_plan(saved("S: A B\nM: A B", "plan.csv"), read(saved(FLOW)))
    assert "step" not in schedule_csv(flow) + progress_csv(flow)


@pytest.mark.parametrize(
    ("shop", "pins", "keys"),
    [
        (SHOP, "job,step,start\nA,30,20", [("A", "mill", "30")]),
        (
            SHOP,
            "job,stage,step,machine\nA,oven,,M2\nB,,,M1",
            [("A", "oven", "20"), ("B", "mill", "20")],
        ),
        (SHOP, "job,stage,start\nA,mill,20\nA,mill,1", [("A", "mill", "30"), ("A", "mill", "10")]),
        (FLOW, "job,step,start\nB,20,9", [("B", "mill", "20")]),
        (FLOW, "job,machine\nB,S", [("B", "saw", "10")]),
        ("2 2\n0 5 1 6\n1 7 0 8", "job,step,start\n2,1,4", [("2", "2", "")]),
    ],
)
def test_pins_by_step(saved, shop, pins, keys):
    found, *_ = read_pins(saved(pins, "pins.csv"), read(saved(shop)), ReadOptions())
    assert [pin.key for pin in found] == keys


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ("job,stage,start\nA,mill,20", r"row 2, .*which step of job 'A'"),
        ("job,step,start\nA,40,20", r"row 2, column 2 .*no step '40': its steps are '10'"),
        ("job,stage,step,start\nA,oven,10,20", "no step '10' at stage 'oven'"),
        ("job,step,machine\nA,10,O", "'O' is in stage 'oven'"),
        ("job,step,start\nA,10,1\nA,010,2", "step 10 is listed twice"),
    ],
)
def test_pins_that_do_not_tell_their_step(saved, pins, message):
    with pytest.raises(InputError, match=message):
        read_pins(saved(pins, "pins.csv"), read(saved(SHOP)), ReadOptions())


def test_progress_tells_its_steps_by_its_times(saved):
    text = "job,machine,step,start,end\nA,M2,,2,5\nA,M1,,0,2\nC,O,70,0,1"
    shop = read(saved(SHOP))
    found = read_progress(saved(text, "p.csv"), shop, ["A", "B", "C"], Fraction(9), ReadOptions())
    keys = [("A", "oven", "20"), ("A", "mill", "10"), ("C", "oven", "70")]
    assert [report.row.key for report in found.entries] == keys


def test_the_past_of_a_cancelled_job_keeps_its_steps(saved):
    shop = with_cancelled(read(saved(SHOP)), ["C"])
    text = "job,stage,machine,start,end,step\nC,mill,M1,0,1,5\nC,mill,M1,1,2,6"
    plan = read_plan(saved(text, "plan.csv"), shop)
    assert [own.key for own in bookings_of(plan)] == [("C", "mill", "5"), ("C", "mill", "6")]


@pytest.mark.parametrize(
    ("version", "step", "shop"), [(1, [], FLOW), (2, ["10"], FLOW.replace("step", "note"))]
)
def test_a_stored_replan_opens_whichever_side_names_the_steps(saved, tmp_path, version, step, shop):
    plan = read_plan(saved("S: A B\nM: A B", "plan.csv"), read(saved(shop)))
    record = {
        "format": "ihfpso-replan",
        "format_version": version,
        "decimals": 0,
        "unit": "",
        "start": None,
        "now": 1,
        "frozen_until": None,
        "facts": [["A", "saw", *step, 2]],
        "old": [[*own[:7], *step] for own in bookings_of(plan)],
    }
    saved(json.dumps(record), "replan.json")
    changes = stored_past(Location(tmp_path)).changes_in(plan)
    (fact,) = np.flatnonzero(changes.schedule.facts)
    assert bookings_of(plan)[fact].key == Key("A", "saw", "" if step else "10")
    assert changes.operations == []


def test_a_flow_shops_schedule_holds_whatever_its_steps_are_called(saved):
    plan = read_plan(saved("job,machine\nA,S\nB,S\nA,M\nB,M", "plan.csv"), read(saved(FLOW)))
    renumbered = read(saved(FLOW.replace("0,", "00,"), "other.csv"))
    assert (
        check(renumbered, replace(plan, step=plan.instance.operations.step[plan.operation])) == []
    )
