"""A hand-worked replan for each of the whole shop's rules, through the files that a planner has."""

import csv
import json
import logging
from dataclasses import replace

import pytest

import ihfpso
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.hours import Downtime, Hours

QUICK = {"iterations": 2, "islands": 1, "workers": 1}
PLAN = "job,machine,setup_start,start,end,setter,operator\n"
PROGRESS = "job,machine,start,end,remaining,operator\n"
DATED = {"settings": "name,value\nstart,2027-03-01 00:00\n"}


def times(result):
    return {(op.job, op.machine): op[3:6] for op in bookings_of(result.schedule)}


@pytest.fixture
def shop_of(tmp_path, saved):
    def read(sheets):
        (tmp_path / "shop").mkdir(exist_ok=True)
        for name, text in sheets.items():
            saved(text, f"shop/{name}.csv")
        return ihfpso.read(tmp_path / "shop")

    return read


@pytest.fixture
def replanned(shop_of, saved, caplog):
    caplog.set_level(logging.WARNING, "ihfpso")

    def replan(sheets, plan, now, progress=None, pins=None, **more):
        shop = shop_of(sheets)
        more["progress"] = progress and saved(PROGRESS + progress, "progress.csv")
        more["pins"] = pins and saved("job,machine,start\n" + pins, "pins.csv")
        plan = saved(PLAN + plan, "plan.csv") if isinstance(plan, str) else plan
        result = ihfpso.replan(shop, plan, now, **more, **QUICK)
        assert ihfpso.check(shop, result.schedule) == []
        return result

    return replan


ONE_OPERATOR = {
    "times": "job,stage,machine,setup (min),time (min)\nA,saw,S,10,60\nB,mill,M,20,30\n",
    "people": 'person,task,stage\nSam,setup,"saw, mill"\nOlga,operate,"saw, mill"\n',
}
IN_TURN = "A,S,0,10,70,Sam,Olga\nB,M,10,70,100,Sam,Olga\n"


def test_work_pauses_with_its_operator_and_a_machine_that_is_set_up_waits(replanned):
    away = {"downtime": "person,from,to\nOlga,2027-03-01 00:40,2027-03-01 01:25\n"}
    result = replanned(ONE_OPERATOR | DATED | away, IN_TURN, 50)
    assert times(result) == {("A", "S"): (0, 10, 115), ("B", "M"): (10, 115, 145)}


def test_an_absent_setter_delays_the_setup_that_was_to_follow(replanned):
    away = {"downtime": "person,from,to\nSam,2027-03-01 00:05,2027-03-01 01:05\n"}
    result = replanned(ONE_OPERATOR | DATED | away, IN_TURN, 30)
    assert times(result) == {("A", "S"): (0, 70, 130), ("B", "M"): (70, 130, 160)}


def test_another_operator_takes_a_machine_that_is_set_up(replanned, tmp_path):
    more = {"people": ONE_OPERATOR["people"] + "Otto,operate,mill\n"}
    result = replanned(ONE_OPERATOR | more, IN_TURN, 20, out=tmp_path / "run")
    assert times(result)["B", "M"] == (10, 30, 60)
    rows = list(csv.DictReader((tmp_path / "run/progress.csv").open()))
    assert [(row["job"], row["start"], row["setter"], row["operator"]) for row in rows] == [
        ("A", "0", "Sam", "Olga"),
        ("B", "10", "Sam", "Otto"),
    ]


def test_progress_names_who_is_at_work(replanned, tmp_path):
    more = {"people": ONE_OPERATOR["people"] + 'Otto,operate,"saw, mill"\n'}
    plan = "A,S,0,10,70,Sam,Olga\nB,M,20,40,70,Sam,Otto\n"
    result = replanned(ONE_OPERATOR | more, plan, 15, "A,S,0,,55,Otto\n", out=tmp_path / "run")
    assert {op.job: op.operator for op in bookings_of(result.schedule)} == {
        "A": "Otto",
        "B": "Olga",
    }
    (change,) = csv.DictReader((tmp_path / "run/changes.csv").open())
    assert [change[title] for title in ("job", "change", "old_operator", "operator")] == [
        *("B", "other person", "Otto", "Olga")
    ]
    with pytest.raises(ihfpso.InputError, match="no person named 'Otis'"):
        replanned(ONE_OPERATOR | more, plan, 15, "A,S,0,,55,Otis\n")


def test_two_running_jobs_take_two_operators_though_the_report_names_none(replanned):
    shop = {
        "times": "job,stage,machine,time\nA,saw,S,10\nB,mill,M,10\nC,drill,D,10\n",
        "people": 'person,task,stage\nOlga,operate,"saw, mill"\nOtto,operate,"mill, drill"\n',
    }
    plan = "A,S,0,0,10,,Olga\nB,M,10,10,20,,Olga\nC,D,12,12,22,,Otto\n"
    result = replanned(shop, plan, 12, "A,S,0,,4,\nB,M,10,,8,\n")
    assert times(result)["C", "D"] == (20, 20, 30)


def test_a_fact_keeps_its_tool(replanned):
    shop = {"times": "job,stage,machine,time,tool\nA,saw,S,10,T\nB,mill,M,5,T\n"}
    shop["tools"] = "tool,count\nT,1\n"
    result = replanned(shop, "A,S,0,0,10,,\nB,M,10,10,15,,\n", 8, "A,S,0,,12,\n")
    assert times(result)["B", "M"] == (20, 20, 25)


OVEN = {
    "times": "job,stage,machine,time per lot,recipe\nA,bake,O,30,\nB,bake,O,20,\nC,bake,O,10,\n",
    "orders": "job,quantity\nA,1\nB,1\nC,1\n",
    "machines": "stage,machine,load\nbake,O,2\n",
}
LOADS = "A,O,0,0,30,,\nB,O,0,0,30,,\nC,O,30,30,40,,\n"


def test_a_load_is_no_clash_and_ends_together(replanned):
    result = replanned(OVEN, LOADS, 10, "A,O,4,,,\nB,O,4,,,\n")
    assert times(result) == {
        ("A", "O"): (4, 4, 34),
        ("B", "O"): (4, 4, 34),
        ("C", "O"): (34, 34, 44),
    }
    result = replanned(OVEN, LOADS, 33, "A,O,0,31,,\nB,O,1,32,,\n")
    assert times(result)["C", "O"] == (33, 33, 43)


def test_two_pins_at_one_time_share_a_load_if_they_can(shop_of):
    pins = [ihfpso.Pin(job, "bake", start=5) for job in "AC"]
    result = ihfpso.solve(shop_of(OVEN), pins=pins, **QUICK)
    assert times(result) == {
        ("A", "O"): (5, 5, 35),
        ("C", "O"): (5, 5, 35),
        ("B", "O"): (35, 35, 55),
    }
    with pytest.raises(ihfpso.InputError, match="'A', 'C', but they are more than it takes"):
        ihfpso.solve(shop_of(OVEN), pins=[*pins, ihfpso.Pin("B", "bake", start=5)], **QUICK)
    hotter = OVEN | {"times": OVEN["times"].replace("10,", "10,hot")}
    with pytest.raises(ihfpso.InputError, match="with 'A', but their recipes differ"):
        ihfpso.solve(shop_of(hotter), pins=pins, **QUICK)


@pytest.mark.parametrize("algorithm", ["hybrid", "pso"])
@pytest.mark.parametrize(
    ("route", "start"),
    [
        ("{job},bake,O,30,0\n{job},press,P,30,\n", 0),
        ("{job},press,P,30,0\n{job},bake,O,10,\n", 100),
    ],
)
def test_two_pins_in_one_load_are_told_of_the_wait_that_they_break(
    shop_of, route, start, algorithm
):
    """The press takes one job at a time, so one of the two has to wait 30."""
    steps = "job,stage,machine,time,max wait\n" + route.format(job="A") + route.format(job="B")
    shop = shop_of({"times": steps, "machines": OVEN["machines"]})
    pins = [ihfpso.Pin(job, "bake", start=start) for job in "AB"]
    with pytest.raises(ihfpso.InputError, match=r"In the nearest, max wait: .* may wait only 0"):
        ihfpso.solve(shop, pins=pins, algorithm=algorithm, **QUICK)


def test_an_unlimited_stage_has_no_clash_in_reports_or_pins(replanned):
    shop = OVEN | {"machines": "stage,machine,count\nbake,O,unlimited\n"}
    plan = "A,O,0,0,30,,\nB,O,0,0,20,,\nC,O,0,0,10,,\n"
    result = replanned(shop, plan, 6, "A,O,1,,,\nB,O,3,,,\n", pins="C,O,8\n")
    assert times(result) == {("A", "O"): (1, 1, 31), ("B", "O"): (3, 3, 23), ("C", "O"): (8, 8, 18)}


@pytest.mark.parametrize("setups", ["early", "on-arrival"])
@pytest.mark.parametrize("stops", [10, 12])
def test_an_unlimited_stage_that_cannot_pause_sets_up_again_after_a_breakdown(
    shop_of, saved, caplog, setups, stops
):
    """A and C cannot be done before the breakdown. B can, and keeps its setup."""
    rows = "A,paint,P,10,20\nB,paint,P,7,2\nC,paint,P,10,15\n"
    sheets = {
        "times": "job,stage,machine,setup (min),time (min)\n" + rows,
        "machines": "machine,stage,count\nP,paint,unlimited\n",
        "settings": DATED["settings"] + f"setups,{setups}\n",
    }
    shop = shop_of(sheets)
    breakdown = Downtime(shop.date_at(stops), shop.date_at(40))
    broken = replace(shop, hours=(Hours(downtime=(breakdown,), pause=False),))
    result = ihfpso.replan(broken, ihfpso.solve(shop, **QUICK), 5, **QUICK)
    assert list(map(times(result).get, [("A", "P"), ("B", "P"), ("C", "P")])) == [
        (40, 50, 70),
        (0, 7, 9),
        (40, 50, 65),
    ]
    assert caplog.text.count("is set up again") == 2
    assert ihfpso.check(broken, result.schedule) == []


def test_a_pin_on_a_day_with_no_truck_is_refused(shop_of):
    shop = shop_of(
        {
            "times": "job,stage,time (h)\nA,plate,30\n",
            "machines": "stage,count,begins on\nplate,unlimited,Tue\n",
            "settings": "name,value\nstart,2027-03-01 00:00\n",
        }
    )
    assert ihfpso.solve(shop, pins=[ihfpso.Pin("A", "plate", start=33)], **QUICK).value == 63
    with pytest.raises(ihfpso.InputError, match="a day on which no work begins"):
        ihfpso.solve(shop, pins=[ihfpso.Pin("A", "plate", start=57)], **QUICK)


def test_a_pin_that_lacks_a_person_says_so(shop_of):
    pins = [ihfpso.Pin("A", "saw", start=0), ihfpso.Pin("B", "mill", start=5)]
    with pytest.raises(ihfpso.InputError, match="in two places: Sam is to begin job B"):
        ihfpso.solve(shop_of(ONE_OPERATOR), pins=pins, **QUICK)
    with pytest.raises(ihfpso.InputError, match=r"job 'B' at stage 'mill' is pinned.*places: Sam"):
        ihfpso.solve(shop_of(ONE_OPERATOR), pins=pins, algorithm="pso", **QUICK)


def test_pieces_that_are_sent_ahead_let_the_next_step_begin(replanned):
    """Two pieces take 20 on the saw, and 10 on the mill."""
    shop = {
        "times": "job,stage,machine,time per piece,send ahead\nA,saw,S,10,2\nA,mill,M,5,\n",
        "orders": "job,quantity\nA,10\n",
    }
    plan = "A,S,0,0,100,,\nA,M,60,60,110,,\n"
    assert times(replanned(shop, plan, 5, "A,S,4,,,\n"))["A", "M"] == (64, 64, 114)
    both = replanned(shop, plan, 30, "A,S,0,,90,\nA,M,22,,,\n")
    assert times(both) == {("A", "S"): (0, 0, 120), ("A", "M"): (22, 22, 130)}
    with pytest.raises(ihfpso.InputError, match="at stage 'saw' then, which has not ended"):
        replanned(shop, plan, 30, "A,S,0,,90,\nA,M,22,29,,\n")


TWO_STEPS = "job,stage,machine,time,max wait\nA,saw,S,10,{}\nA,mill,M,10,\nB,saw,S,10,\n"
SAW_AND_MILL = "A,S,0,0,10,,\nA,M,10,10,20,,\nB,S,10,10,20,,\n"


def test_a_job_still_blocks_its_machine_while_the_next_is_broken(replanned):
    shop = {"times": TWO_STEPS.format("")}
    shop["machines"] = "stage,machine,blocking,available\nsaw,S,yes,\nmill,M,,50\n"
    result = replanned(shop, SAW_AND_MILL, 5)
    assert (times(result)["A", "M"], times(result)["B", "S"]) == ((50, 50, 60), (50, 50, 60))


def test_a_running_wait_comes_before_the_objective(replanned, caplog):
    shop = {
        "times": TWO_STEPS.format(2) + "C,mill,M,30,\n",
        "orders": "job,due\nA,99\nB,99\nC,35\n",
    }
    result = replanned(shop, SAW_AND_MILL, 5, objective="tardiness")
    assert (times(result)["C", "M"], result.value, caplog.text) == ((20, 20, 50), 15, "")


def test_a_wait_that_no_plan_can_keep_is_named(replanned, caplog):
    shop = {
        "times": TWO_STEPS.format(2),
        "machines": "stage,machine,available\nsaw,S,\nmill,M,50\n",
    }
    result = replanned(shop, SAW_AND_MILL, 5)
    assert times(result)["A", "M"] == (50, 50, 60)
    assert "wait not kept: job 'A' at stage 'mill' starts 38 too late" in str(result)
    assert "job 'A' at stage 'mill' starts 38 after its maximum wait is over" in caplog.text


def test_a_running_wait_moves_its_job_off_a_broken_machine(replanned, caplog):
    shop = {"times": TWO_STEPS.format(2) + "A,mill,N,90,\n"}
    shop["machines"] = "stage,machine,available\nsaw,S,\nmill,M,50\nmill,N,\n"
    assert times(replanned(shop, SAW_AND_MILL, 5))["A", "N"] == (10, 10, 100)
    assert caplog.text == ""


def test_the_freeze_keeps_a_load_whole(replanned):
    shop = OVEN | {"orders": "job,quantity,due\nA,1,99\nB,1,99\nC,1,10\n"}
    assert replanned(shop, LOADS, 0, objective="tardiness").value == 0
    frozen = replanned(shop, LOADS, 0, objective="tardiness", freeze=1)
    assert (frozen.value, frozen.moved) == (30, 0)


def test_the_freeze_does_not_keep_an_operator_idle_for_a_machine_that_waits(replanned):
    shop = ONE_OPERATOR | {"orders": "job,due\nA,90\nB,200\n"}
    plan = "B,M,0,90,120,Sam,Olga\nA,S,20,30,90,Sam,Olga\n"
    result = replanned(shop, plan, 5, freeze=5, objective="tardiness")
    assert (result.value, result.lower_bound, result.moved) == (0, 0, 0)


def test_a_setup_two_steps_ahead_of_a_late_job_is_no_clash(replanned):
    shop = ONE_OPERATOR | {
        "times": "job,stage,machine,setup,time\nA,saw,S,0,10\nA,wash,W,0,5\nA,mill,M,4,5\n",
        "settings": "name,value\nsetups,early\n",
    }
    plan = "A,S,0,0,10,,Olga\nA,W,10,10,15,,\nA,M,0,15,20,Sam,Olga\n"
    result = replanned(shop, plan, 8, "A,S,0,,90,\nA,M,0,,5,Olga\n")
    assert times(result)["A", "M"] == (0, 103, 108)


@pytest.mark.parametrize("people", [[], [{"name": "Pat", "operates": ["pack"]}]])
@pytest.mark.parametrize("sawing", [30, 5])
def test_work_of_no_length_does_not_slip_ahead_of_a_begun_setup(saved, people, sawing):
    """B would gain by passing the mill the moment that it is set up, but it is set up for A."""

    def step(stage, time, setup=0):
        return {"stage": stage, "times": {stage: time}, "setups": {stage: setup}}

    jobs = [
        {"name": "A", "route": [step("saw", sawing), step("wash", 1), step("mill", 5, setup=8)]},
        {"name": "B", "route": [step("mill", 0), step("pack", 100)]},
    ]
    names = ("saw", "wash", "mill", "pack")
    stages = [{"name": name, "machines": [{"name": name}]} for name in names]
    data = {"format": "ihfpso-shop", "format_version": 3, "stages": stages, "jobs": jobs}
    shop = ihfpso.read(saved(json.dumps(data | {"people": people}), "shop.json"), setups="early")
    starts = max(sawing + 1, 8)
    ends = starts + 5
    plan = (
        f"job,machine,setup_start,start,end\nA,saw,0,0,{sawing}\n"
        f"A,wash,{sawing},{sawing},{sawing + 1}\nA,mill,0,{starts},{ends}\n"
        f"B,mill,{ends},{ends},{ends}\nB,pack,{ends},{ends},{ends + 100}\n"
    )
    result = ihfpso.replan(shop, saved(plan, "plan.csv"), 7, **QUICK)
    assert times(result)["A", "mill"] == (0, starts, ends)
    assert result.lower_bound <= result.value == ends + 100


EXPORTED = {
    "times": "job,stage,machine,time per piece\nA,saw,S,1\nA,mill,M,2\nB,saw,S,1\nB,mill,M,2\n",
    "orders": "job,quantity\nA,10\nB,10\n",
}


def test_a_newer_export_says_where_things_stand(replanned, shop_of, caplog):
    """By the plan, all would be over by 60."""
    old = ihfpso.solve(shop_of(EXPORTED), **QUICK)
    orders = "job,quantity,current step,done,on machine\nA,10,mill,4,M\nB,10,saw,,\n"
    result = replanned(EXPORTED | {"orders": orders}, old, 60)
    assert times(result) == {
        ("A", "M"): (60, 60, 72),
        ("B", "S"): (60, 60, 70),
        ("B", "M"): (72, 72, 92),
    }
    assert "newer than the old plan, as job 'A' shows" in caplog.text
    assert replanned(EXPORTED | {"orders": orders}, result, 65).value == 92
    with pytest.raises(ihfpso.InputError, match="leave out --progress"):
        replanned(EXPORTED | {"orders": orders}, old, 60, "B,S,50,,,\n")


def test_more_pieces_done_make_an_export_newer(replanned, shop_of):
    orders = "job,quantity,current step,done,on machine\nA,10,mill,{},M\nB,10,,,\n"
    old = ihfpso.solve(shop_of(EXPORTED | {"orders": orders.format(1)}), **QUICK)
    old = replanned(EXPORTED | {"orders": orders.format(1)}, old, 5)
    assert times(old)["A", "M"] == (0, 0, 18)
    assert times(replanned(EXPORTED | {"orders": orders.format(7)}, old, 30))["A", "M"] == (
        30,
        30,
        36,
    )


def test_a_later_return_from_a_subcontractor_delays_the_next_step(replanned, shop_of, caplog):
    shop = EXPORTED | {"machines": "stage,machine,count\nsaw,S,unlimited\nmill,M,\n"}
    orders = "job,quantity,current step,back\nA,10,saw,{}\nB,10,,\n"
    old = ihfpso.solve(shop_of(shop | {"orders": orders.format(40)}), **QUICK)
    result = replanned(shop | {"orders": orders.format(70)}, old, 45)
    assert [times(result)[place] for place in (("A", "S"), ("A", "M"), ("B", "M"))] == [
        *((0, 0, 70), (70, 70, 90), (10, 10, 30))
    ]
    assert caplog.text == ""


def test_a_plan_whose_setter_and_operator_keep_opposite_orders_is_not_lost(
    replanned, shop_of, saved
):
    shop = ONE_OPERATOR | {
        "times": "job,stage,machine,setup,time\nA,saw,S,20,30\nB,mill,M,5,5\n",
        "orders": "job,release,due\nA,0,60\nB,20,30\n",
    }
    plan, more = "A,S,0,30,60,Sam,Olga\nB,M,20,25,30,Sam,Olga\n", {"objective": "tardiness"}
    given = saved(PLAN + plan, "given.csv")
    assert ihfpso.solve(shop_of(shop), baseline=given, **more, **QUICK).value == 0
    pins = [ihfpso.Pin("A", "saw", start=0)]
    assert ihfpso.solve(shop_of(shop), baseline=given, pins=pins, **more, **QUICK).value == 0
    for now in (0, 10, 22):
        result = replanned(shop, plan, now, **more)
        assert (result.value, result.moved) == (0, 0)


def test_a_current_step_that_the_plan_has_passed_is_believed(replanned, shop_of, caplog):
    old = ihfpso.solve(shop_of(EXPORTED), **QUICK)
    export = EXPORTED | {"orders": "job,quantity,current step\nA,10,mill\nB,10,\n"}
    assert replanned(export, old, 60).schedule.setup_start.min() == 60
    # Without that column, its dropped step could as well be a change of route.
    ihfpso.replan(replace(shop_of(export), has_current_steps=False), old, 60, **QUICK)
    assert "and the plan is believed: 'A'" in caplog.text


def test_a_later_visit_to_the_same_machine_makes_an_export_newer(replanned, shop_of, caplog):
    """The second visit is the longer, so it does not look like the first with more pieces done."""
    steps = "job,step,stage,machine,time per piece\nA,10,mill,M,1\nA,20,wash,W,1\nA,30,mill,M,3\n"
    orders = "job,quantity,current step,done,on machine\nA,10,{},0,M\n"
    old = ihfpso.solve(shop_of({"times": steps, "orders": orders.format(10)}), **QUICK)
    result = replanned({"times": steps, "orders": orders.format(30)}, old, 5)
    assert [op[2:6] for op in bookings_of(result.schedule)] == [("M", 5, 5, 35)]
    assert "newer than the old plan, as job 'A' shows" in caplog.text
