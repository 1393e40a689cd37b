"""Progress as an ERP has it, worked by hand."""

import csv

import numpy as np
import openpyxl
import pytest

import ihfpso
from ihfpso.shop.bookings import bookings_of

QUICK = {"iterations": 4, "islands": 1, "workers": 1}
# From Monday 06:00, around the clock. A is sawn until 07:00 and milled on M1 until 17:00, after an
# hour's setup. B follows an hour later, on M2. Washing takes half an hour.
TIMES = {
    "product": ["P"] * 3,
    "step": [10, 20, 30],
    "stage": ["saw", "mill", "wash"],
    "setup (min)": [0, 60, 0],
    "time per piece (min)": [6, 54, 3],
}
MACHINES = {"stage": ["saw", "mill", "mill", "wash"], "machine": ["Saw", "M1", "M2", "Washer"]}
PLAN = "job,machine,setup_start\nA,Saw,0\nB,Saw,60\nA,M1,60\nB,M2,120\nA,Washer,660\nB,Washer,720\n"
BREAKDOWN = {"machine": ["M1"], "from": ["2027-03-01 11:00"], "to": ["2027-03-05"]}


def shop(orders=None, **sheets):
    orders = {"job": ["A", "B"], "quantity": [10, 10]} | (orders or {})
    orders["product"] = ["P"] * len(orders["job"])
    tables = {"Times": TIMES, "Orders": orders, "Machines": MACHINES} | sheets
    return ihfpso.from_arrow(tables, start="2027-03-01 06:00", objective="flow-time")


def rows(result):
    return {
        (b.job, b.stage): (b.machine, b.setup_start, b.end) for b in bookings_of(result.schedule)
    }


@pytest.fixture(params=["simple", "whole"])
def sheets(request):
    """A tool that is never short sends a shop through the other reading of progress."""
    tools = {
        "Times": TIMES | {"tool": [None, "Jig", None]},
        "Tools": {"tool": ["Jig"], "count": [3]},
    }
    return tools if request.param == "whole" else {}


@pytest.fixture
def replanned(saved, tmp_path, sheets):
    old = ihfpso.read_plan(saved(PLAN, "plan.csv"), shop(**sheets))

    def replan(now, progress=None, orders=None, plan=old, out="run", pins=None, **more):
        today, file = shop(orders, **sheets | more), progress and saved(progress, "progress.csv")
        result = ihfpso.replan(
            today, plan, now, progress=file, pins=pins, out=tmp_path / out, **QUICK
        )
        assert ihfpso.check(today, tmp_path / out) == ihfpso.check(today, result.schedule) == []
        return result

    return replan


@pytest.mark.parametrize(
    "progress",
    [
        "job,step,start\nA,20,2027-03-01 07:00\nB,20,2027-03-01 08:00\n",
        "job,step,start\nA,20,2027-03-01\nB,20,2027-03-01\n",
        "job,step,status\nA,20,running\nB,20,In progress\n",
        "job,current step,on machine\nA,20,M1\nB,20,yes\n",
    ],
)
def test_the_latest_step_alone(replanned, progress):
    found = rows(replanned(300, progress))
    assert [found["A", "saw"], found["B", "saw"]] == [("Saw", 0, 60), ("Saw", 60, 120)]
    assert [found["A", "mill"], found["B", "mill"]] == [("M1", 60, 660), ("M2", 120, 720)]


@pytest.mark.parametrize(
    "progress",
    ["job,last step done\nA,10\nB,10\n", "job,step,end\nA,10,2027-03-01\nB,10,2027-03-01\n"],
)
def test_steps_that_are_only_known_to_be_done(replanned, progress):
    found = rows(replanned(300, progress))
    assert [found["A", "saw"][1:], found["B", "saw"][1:], found["A", "mill"][1:]] == [
        (0, 60),
        (60, 120),
        (300, 900),
    ]


def test_ends_alone_stay_even_if_they_are_close(replanned):
    found = rows(replanned(300, "job,stage,end\nA,saw,100\nB,saw,130\n"))
    assert [found["A", "saw"][1:], found["B", "saw"][1:]] == [(40, 100), (100, 130)]


@pytest.mark.parametrize(
    "columns", ["done\nA,20,60,2", "pieces left\nA,20,60,8", "qty done,scrap\nA,20,60,1,1"]
)
def test_pieces_tell_what_remains(replanned, columns):
    assert rows(replanned(300, f"job,step,start,{columns}\n"))["A", "mill"] == (
        "M1",
        60,
        300 + 8 * 54,
    )


def test_an_end_with_pieces_left_is_a_partial_booking(replanned):
    assert rows(replanned(300, "job,step,end,done\nA,20,280,4\n"))["A", "mill"][2] == 300 + 6 * 54


def test_scrap_shortens_later_steps_in_the_next_replan_too(replanned, tmp_path):
    replanned(300, "job,step,start,done,scrap\nA,20,60,2,2\n")
    _, begins, ends = rows(replanned(320, plan=tmp_path / "run", out="next"))["A", "wash"]
    assert (begins, ends) == (300 + 6 * 54, 300 + 6 * 54 + 8 * 3)


def test_rework_does_a_step_again(replanned, tmp_path):
    replanned(680, "job,step,start,end\nA,20,60,660\nA,30,660,\n")
    found = rows(
        replanned(700, "job,step,rework\nA,20,3\nB,30,\n", plan=tmp_path / "run", out="next")
    )
    assert found["A", "mill"][1:] == (700, 700 + 60 + 3 * 54) and found["A", "wash"][1] == 922


@pytest.mark.parametrize(("quantity", "end"), [(12, 660 + 2 * 54), (7, 660 - 3 * 54), (1, 300)])
def test_a_new_quantity_changes_the_work_under_way(replanned, quantity, end):
    assert rows(replanned(300, orders={"quantity": [quantity, 10]}))["A", "mill"] == ("M1", 60, end)


def test_the_pieces_left_on_a_broken_machine_move(replanned):
    """They wait for B to leave M2, which is sooner than waiting for the repair."""
    found = rows(replanned(300, "job,step,start,done\nA,20,60,3\nB,20,120,\n", Downtime=BREAKDOWN))
    assert found["A", "mill"] == ("M2", 720, 720 + 60 + 7 * 54)


def test_a_pin_moves_what_is_left_and_else_it_waits(replanned):
    assert rows(replanned(300, Downtime=BREAKDOWN))["A", "mill"][:2] == ("M1", 60)
    pins = [ihfpso.Pin("A", "mill", machine="M2")]
    assert rows(replanned(300, pins=pins, out="pinned", Downtime=BREAKDOWN))["A", "mill"] == (
        "M2",
        720,
        720 + 60 + 360,
    )


def test_a_fresh_export_is_progress(replanned, caplog):
    """By the plan both are on their mills. The export has A through, and B only sawn."""
    result = replanned(300, orders={"current step": [30, 20]})
    assert {key: own[1:] for key, own in rows(result).items()} == {
        ("A", "wash"): (300, 330),
        ("B", "mill"): (300, 900),
        ("B", "wash"): (900, 930),
    }
    assert "cancelled" not in str(result)


@pytest.mark.parametrize(("now", "fate"), [(700, "finished"), (300, "cancelled")])
def test_an_order_that_has_left_the_shop(replanned, tmp_path, now, fate):
    first = replanned(now, orders={"job": ["B"], "quantity": [10]})
    replanned(now + 5, orders={"job": ["B"], "quantity": [10]}, plan=first, out="next")
    for run in ("run", "next"):
        row = list(csv.DictReader((tmp_path / run / "jobs.csv").open()))[-1]
        assert (row["job"], row["status"], row["completion"]) == (
            "A",
            fate,
            "690" * (fate == "finished"),
        )


@pytest.mark.parametrize(
    ("progress", "cause"),
    [
        ("job,step\nA,20\n", "needs a column start, end, status or done"),
        ("job,step,status\nA,20,blue\n", "is 'blue' finished, running or not started"),
        ("job,step,done\nA,20,many\n", "the number of pieces 'many'"),
        ("job,step,end\nA,10,2027-03-02\n", "ends after --now"),
        ("job,step,start,end\nA,10,0,60\nB,10,,30\n", "holds job 'A' then"),
    ],
)
def test_what_cannot_be_understood_is_refused(replanned, progress, cause):
    with pytest.raises(ihfpso.InputError, match=cause):
        replanned(300, progress)


@pytest.mark.slow
@pytest.mark.parametrize("rules", [None, "all"])
@pytest.mark.parametrize("form", ["latest", "ends", "days", "latest day"])
def test_a_floor_that_went_its_own_way_is_always_understood(saved, rules, form):
    """The floor follows one plan, and the replan is given another."""
    for seed in range(4):
        week = ihfpso.week_shop(25, rules=rules, seed=seed)
        old, real = (
            ihfpso.solve(week, seed=one, objective=aim, **QUICK).schedule
            for one, aim in ((1, "tardiness"), (2, "flow-time"))
        )
        now = int(np.quantile(real.end, 0.5))
        done = sorted(
            (each for each in bookings_of(real) if each.end <= now), key=lambda each: each.end
        )
        listed = {each.job: each for each in done}.values() if "latest" in form else done
        size = 10 if "day" in form else None
        lines = [
            f"{b.job},{b.stage},{b.step},{b.machine},{real.moment_text(b.end - (size is not None))[:size]}"
            for b in listed
        ]
        file = saved("\n".join(["job,stage,step,machine,end", *lines]), "progress.csv")
        result = ihfpso.replan(week, old, real.moment_text(now), progress=file, **QUICK)
        facts = {each.key for each in bookings_of(result.schedule) if each.fact}
        assert facts == {each.key for each in done} and ihfpso.check(week, result.schedule) == [], (
            seed
        )


@pytest.mark.parametrize("title", ["Yield qty", "Produced"])
def test_pieces_done_under_an_erps_titles(replanned, title):
    found = rows(replanned(300, f"job,step,start,{title}\nA,20,60,2\nB,20,120,\n"))
    assert found["A", "mill"][2] == 300 + 8 * 54


def test_a_posting_date_is_an_end_and_other_columns_are_named(replanned, caplog):
    caplog.set_level("INFO")
    result = replanned(130, "job,step,Posting date,Clerk\nA,10,2027-03-01,x\nB,10,2027-03-01,y\n")
    assert rows(result)["B", "saw"] == ("Saw", 60, 120)
    assert "columns of the progress are not used: 'Clerk'." in caplog.text
    assert "running for these orders begin afresh: 'A', 'B'." in caplog.text


def test_orders_that_the_progress_leaves_out_are_named(replanned, caplog):
    replanned(300, "job,step,start\nA,20,60\n")
    assert "so that work is planned anew: 'B'." in caplog.text


def test_the_workbook_has_the_pieces_that_are_left_after_scrap(replanned, tmp_path):
    replanned(300, "job,step,start,done,scrap\nA,20,60,2,2\nB,20,120,,\n")
    header, *lines = openpyxl.load_workbook(tmp_path / "run/schedule.xlsx").worksheets[0].values
    job, stage, quantity = map(header.index, ("job", "stage", "Quantity"))
    found = {(line[job], line[stage]): line[quantity] for line in lines}
    assert (found["A", "saw"], found["A", "wash"], found["B", "wash"]) == (10, 8, 10)
