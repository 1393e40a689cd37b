"""Plan files of shops with people, tools, loads and waits. The small plans are worked by hand."""

import csv
import io
import json
import re
from functools import cache
from pathlib import Path

import pytest
from whole_reference import WholeBruteForce
from whole_shops import tiny_whole_shop

import ihfpso
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.read import parse_plan
from ihfpso.io.plans.write import schedule_csv, schedule_xlsx
from ihfpso.io.reading.read import parse_shop
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.checks.checker import violations

PLANTS = Path(__file__).parents[1] / "data" / "plants"
VALUES = {
    row["shop"]: row["tardiness"]
    for row in csv.DictReader((PLANTS / "values-with-rules.csv").read_text().splitlines())
}


def step(machine, time, setup=0, **rules):
    stage = machine.split()[0].lower()
    return {"stage": stage, "times": {machine: time}, "setups": {machine: setup}, **rules}


SHOP = {
    "format": "ihfpso-shop",
    "format_version": 3,
    "unit": "min",
    "start": "2027-03-01 06:00",  # a Monday
    "stages": [
        {"name": "saw", "machines": [{"name": "Saw", "blocking": True}]},
        {"name": "mill", "machines": [{"name": "Mill 1"}, {"name": "Mill 2"}]},
        {"name": "oven", "machines": [{"name": "Oven", "load": 30}]},
        {"name": "plater", "machines": [{"name": "Plater", "unlimited": True, "begins_on": "Tue"}]},
    ],
    "people": [{"name": "Ann", "sets_up": ["mill"]}, {"name": "Bo", "operates": ["Saw"]}],
    "shifts": [
        {"person": "Ann", "days": "Mon-Fri", "from": "06:00", "to": "07:00"},
        {"person": "Ann", "days": "Mon-Fri", "from": "07:30", "to": "14:00"},
    ],
    "tools": [{"name": "Jig"}],
    "jobs": [
        {
            "name": "A",
            "under_way": True,
            "route": [
                step("Mill 1", 40, tool="Jig", max_wait=100),
                step("Oven", 50, size=10, recipe="hot"),
                step("Plater", 500),
            ],
        },
        {
            "name": "B",
            "route": [
                step("Saw", 20),
                step("Mill 2", 30, 30, tool="Jig"),
                step("Oven", 60, size=20, recipe="hot"),
                step("Plater", 400),
            ],
        },
        {
            "name": "C",
            "route": [
                step("Saw", 80, first_pieces=20),
                step("Mill 1", 12, 5, last_pieces=3),
                step("Oven", 60, size=5, recipe="cold"),
            ],
        },
    ],
}
# B stays on the saw until A gives up the jig at 40, and Ann's break from 60 to 90 halts its setup.
PLAN = """\
job,machine,setup_start,start,end,setter,operator
B,Saw,0,0,20,,Bo
C,Saw,40,40,120,,Bo
A,Mill 1,0,0,40,,
C,Mill 1,100,111,123,Ann,
B,Mill 2,40,100,130,Ann,
A,Oven,130,130,190,,
B,Oven,130,130,190,,
C,Oven,190,190,250,,
A,Plater,1080,1080,1580,,
B,Plater,1080,1080,1480,,
"""


def shop_of(document):
    return parse_shop("shop.json", json.dumps(document).encode(), "shop", ReadOptions())


def plan_of(text, shop=None):
    data = text if isinstance(text, bytes) else text.encode()
    return parse_plan("plan", data, shop or shop_of(SHOP), ReadOptions())


def only(text, *columns):
    rows = csv.DictReader(io.StringIO(text))
    kept = [name for name in rows.fieldnames if name in ("job", "machine", "step", *columns)]
    return "\n".join(map(",".join, [kept, *([row[name] for name in kept] for row in rows)]))


@pytest.mark.parametrize(
    ("old", "new", "faults"),
    [
        ("B,Saw,0,0,20", "B,Saw,10,10,30", []),
        ("130,Ann", "130,", ["no setter: job B on machine Mill 2 needs one"]),
        ("0,20,,Bo", "0,20,,", ["no operator: job B on machine Saw needs one"]),
        ("0,20,,Bo", "0,20,,Ann", ["wrong operator: job B on machine Saw: Ann is none there"]),
        (
            "40,100,130",
            "40,99,129",
            ["setup too short: job B on machine Mill 2 has 29, but needs 30"],
        ),
        (
            "100,111",
            "99,111",
            [
                "in two places: Ann is to begin job C on machine Mill 1 at 99, but has job B on "
                "machine Mill 2 until 100"
            ],
        ),
        (
            "40,100,130",
            "39,100,130",
            ["no tool: job B on machine Mill 2 begins at 39, but no Jig is free until 40"],
        ),
        (
            "40,40,120",
            "39,39,119",
            ["overlap: job C on machine Saw begins at 39, but job B holds it until 40"],
        ),
        (
            "C,Oven,190,190,250",
            "C,Oven,130,130,190",
            [
                "load: jobs A, B, C share Oven, but their recipes differ",
                "load: jobs A, B, C share Oven, and come to 35, but it takes 30",
            ],
        ),
        (
            "190,,\nB,Oven,130,130,190",
            "180,,\nB,Oven,130,130,180",
            [
                f"wrong duration: job {job} on machine Oven runs for 50, but takes 60"
                for job in "AB"
            ],
        ),
        (
            "1080,1080,1480",
            "1079,1079,1479",
            ["wrong day: job B on machine Plater begins on Monday"],
        ),
        (
            "100,111,123",
            "100,110,122",
            [
                "send ahead: job C on machine Mill 1 ends at 122, but cannot have done its last "
                "pieces until 123"
            ],
        ),
        (
            "100,111,123",
            "59,111,123",
            [
                "in two places: Ann is to begin job C on machine Mill 1 at 59, but has job B on "
                "machine Mill 2 until 100",
                "send ahead: job C on machine Mill 1 begins at 59, but its first pieces come at 60",
            ],
        ),
        (
            "A,Oven,130,130,190",
            "A,Oven,250,250,300",
            ["max wait: job A on machine Oven starts 210 after mill, but may wait only 100"],
        ),
        (
            "Mill 1,0,0,40",
            "Mill 1,1,1,41",
            [
                "under way: job A on machine Mill 1 is there from the start, but is to begin at 1",
                "no tool: job B on machine Mill 2 begins at 40, but no Jig is free until 41",
            ],
        ),
    ],
)
def test_a_small_edit_is_caught_with_a_true_message(old, new, faults):
    assert PLAN.count(old) == 1

    def in_minutes(fault):
        """As the plan above counts them, from 06:00."""
        dated = r"2027-03-01 (\d\d):(\d\d)"
        return re.sub(dated, lambda at: str(60 * int(at[1]) + int(at[2]) - 360), fault).replace(
            " min", ""
        )

    assert list(map(in_minutes, violations(plan_of(PLAN.replace(old, new))))) == faults


def test_an_unknown_person_is_refused_by_cell():
    with pytest.raises(ihfpso.InputError, match=r"(?s)6.*no person named 'Anne'"):
        plan_of(PLAN.replace("130,Ann", "130,Anne"))


def test_the_files_have_the_columns_that_the_shop_needs():
    plan = plan_of(PLAN)
    rows = list(csv.DictReader(io.StringIO(schedule_csv(plan).lstrip("\ufeff"))))
    added = ["setter", "operator", "load", "leaves", "leaves_at"]
    assert list(rows[0])[8:] == plan.to_arrow().column_names[8:] == ["end_at", *added]
    assert [row["load"] for row in rows] == [*[""] * 5, "1", "1", "2", "", ""]
    assert [rows[0][name] for name in added[:4]] == ["", "Bo", "", "40"]
    first = plan.to_arrow().to_pylist()[0]
    assert [first[name] for name in added[:4]] == [None, "Bo", None, 40]
    assert str(first["leaves_at"]) == "2027-03-01 06:40:00"
    assert bookings_of(plan_of(schedule_xlsx(plan))) == bookings_of(plan)


@pytest.mark.parametrize(
    "columns",
    ["setup_start start end", "setup_start start", "setup_start end operator", "start", "end"],
)
def test_what_a_plan_leaves_out_is_worked_out(columns):
    expected = PLAN if "setup_start" in columns else PLAN.replace("100,111", "106,111")
    found = plan_of(only(PLAN, *columns.split()))
    assert set(bookings_of(found)) == set(bookings_of(plan_of(expected)))


def test_a_lone_setup_start_waits_for_the_setters_break():
    plan = plan_of(only(PLAN, "setup_start"))
    assert (plan.start[3:5].tolist(), plan.end[5:7].tolist()) == ([105, 100], [190, 190])


@pytest.mark.parametrize("names", ["", ",setter"])
def test_a_setup_is_done_sooner_where_its_setter_is_busy(names):
    jobs = [{"name": f"J{at}", "route": [step(f"Mill {at}", 10, 20)]} for at in (1, 2)]
    ann = names and ",Ann"
    text = f"job,machine,start,end{names}\nJ1,Mill 1,115,125{ann}\nJ2,Mill 2,120,130{ann}\n"
    plan = plan_of(text, shop_of(SHOP | {"jobs": jobs}))
    # J1 gets 10 before Ann's break from 60 to 90, and 10 after it.
    assert (plan.setup_start.tolist(), violations(plan)) == ([50, 100], [])


def test_a_setup_is_done_sooner_where_its_job_blocks_a_machine(caplog):
    jobs = [{"name": name, "route": [step("Saw", 10), step("Oven", 50, 5)]} for name in "AB"]
    text = "job,machine,start,end\nA,Saw,0,10\nB,Saw,12,22\nA,Oven,40,90\nB,Oven,95,145\n"
    plan = plan_of(text, shop_of(SHOP | {"jobs": jobs}))
    assert (plan.setup_start.tolist(), violations(plan)) == ([0, 12, 12, 90], [])
    assert not caplog.messages
    assert violations(plan_of(text.replace("95,145", "92,142"), plan.instance))
    assert "so that was guessed" in caplog.text


def test_a_start_may_be_that_of_a_setup_which_then_waits():
    text = only(PLAN, "setup_start", "end").replace("setup_start", "start")
    assert set(bookings_of(plan_of(text))) == set(bookings_of(plan_of(PLAN)))


def test_a_task_is_left_for_the_only_one_who_can_do_it(caplog):
    document = SHOP | {
        "people": [{"name": "Ann", "operates": ["mill"]}, {"name": "Bo", "operates": ["Mill 1"]}],
        "jobs": [{"name": f"J{at}", "route": [step(f"Mill {at}", 10)]} for at in (1, 2)],
    }
    text = "job,machine,start\nJ1,Mill 1,0\nJ2,Mill 2,5\n"
    plan = plan_of(text, shop_of(document))
    assert plan.names_of(plan.operator) == ["Bo", "Ann"]
    alone = shop_of(document | {"people": document["people"][:1]})
    assert violations(plan_of(text, alone)) == ["no operator: job J1 on machine Mill 1 needs one"]
    assert caplog.messages == [
        "Warning: the plan names no operators, and none could be found for 1 operation."
    ]
    assert ihfpso.check(alone, plan) == ["no operator: job J1 on machine Mill 1 needs one"]


def test_an_order_is_timed_under_all_the_rules_and_keeps_its_loads(caplog):
    text = schedule_csv(plan_of(PLAN)).lstrip("\ufeff")
    assert set(bookings_of(plan_of(only(text, "load")))) == set(bookings_of(plan_of(PLAN)))
    assert "the plan has no times" in caplog.text
    alone = plan_of(only(text))
    assert (violations(alone), alone.start[5:8].tolist()) == ([], [40, 130, 190])
    crowded = only(text, "load").replace("C,Oven,2", "C,Oven,1")
    assert "load: jobs A, B, C share Oven, but their recipes differ" in violations(plan_of(crowded))
    wrong = only(text, "operator").replace("B,Saw,Bo", "B,Saw,Ann")
    assert violations(plan_of(wrong)) == ["wrong operator: job B on machine Saw: Ann is none there"]


def test_an_order_that_cannot_keep_a_wait_is_infeasible():
    document = SHOP | {
        "jobs": [
            {"name": "A", "route": [step("Mill 1", 10, max_wait=5), step("Mill 2", 10)]},
            {"name": "B", "route": [step("Mill 1", 10), step("Mill 2", 10)]},
        ]
    }
    assert not violations(plan_of("Mill 1: B A\nMill 2: B A", shop_of(document)))
    (fault,) = violations(plan_of("Mill 1: A B\nMill 2: B A", shop_of(document)))
    assert fault.startswith("max wait: job A on machine Mill 2")


@pytest.mark.parametrize("name", VALUES)
def test_the_plants_plans_pass_with_their_values(cli, name):
    ran = cli("check", PLANTS / name, PLANTS / f"{name}-plan.csv", "--objective", "tardiness")
    assert ran.status == 0
    assert VALUES[name] in re.findall(r"\d+", ran.out.replace(",", ""))
    shop, text = ihfpso.read(PLANTS / name), (PLANTS / f"{name}-plan.csv").read_text()
    for columns in (("setup_start", "start", "end"), ("start", "end"), ()):
        assert violations(plan_of(only(text, *columns), shop)) == []


@cache
def best_plan(seed):
    search = WholeBruteForce(tiny_whole_shop(seed))
    rows = search.best_plan()
    return rows and search.schedule_of(rows)


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_reads_back_with_its_people_or_finds_others(seed):
    if plan := best_plan(seed):
        text = schedule_csv(plan).lstrip("\ufeff")
        back = plan_of(text, plan.instance)
        assert violations(back) == []
        assert sorted(schedule_csv(back).splitlines()) == sorted(schedule_csv(plan).splitlines())
        assert not violations(plan_of(only(text, "setup_start", "start", "end"), plan.instance))
