import datetime as dt
import json
import re
from dataclasses import replace

import openpyxl
import pyarrow as pa
import pytest
from week_reference import PlainWeek, any_week

import ihfpso
from ihfpso import InputError, read_plan
from ihfpso.io.plans.order import earliest_schedule
from ihfpso.io.plans.write import jobs_csv, schedule_csv, schedule_xlsx
from ihfpso.shop.hours import ShopClock
from ihfpso.shop.objectives import value_of

START = "2027-03-05 13:00"  # a Friday, an hour before the weekend
SHOP = {
    "format": "ihfpso-shop",
    "format_version": 2,
    "unit": "min",
    "stages": [{"name": "saw", "machines": [{"name": "Saw"}]}],
    "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    "jobs": [
        {"name": "A", "times": [30], "setups": [10], "lags": [5], "due": "2027-03-05 13:30"},
        {"name": "=B", "times": [45], "setups": [10], "weight": 2},
    ],
}
# The weekend is 64 hours long, and =B has 35 minutes left after it.
TIMES = [(0, 10, 40), (40, 50, 3935)]
OURS = """job,stage,machine,setup_start,start,end,setup_start_at,start_at,end_at
A,saw,Saw,0,10,40,2027-03-05 13:00,2027-03-05 13:10,2027-03-05 13:40
'=B,saw,Saw,40,50,3935,2027-03-05 13:40,2027-03-05 13:50,2027-03-08 06:35
"""
WITH_DATES = {
    "ours": OURS,
    "ends": "job,machine,end_at\nA,Saw,2027-03-05 13:40\n=B,Saw,2027-03-08 06:35",
    "setups": "job,machine,setup start\nA,Saw,5.3.2027 13:00\n=B,Saw,5.3.2027 13:40",
    "starts": "Job,Machine,Start date\nA,Saw,2027-03-05 13:10\n=B,Saw,2027-03-05 13:50",
    "day and time apart": "job,machine,end date,end time\nA,Saw,2027-03-05,13:40\n=B,Saw,2027-03-08,06:35",
    "starts of setups": "job,machine,start,end\nA,Saw,5 Mar 2027 1:00 pm,5 Mar 2027 1:40 pm\n=B,Saw,5 Mar 2027 1:40 pm,8 Mar 2027 6:35 am",
}
WITHOUT = {"numbers": "job,machine,setup_start\nA,Saw,0\n=B,Saw,40", "order": "Saw: A =B"}


@pytest.fixture
def shop(saved):
    return lambda **more: ihfpso.read(saved(json.dumps(SHOP | more), "shop.json"))


def times_of(plan):
    return list(zip(plan.setup_start.tolist(), plan.start.tolist(), plan.end.tolist(), strict=True))


def test_the_files_of_a_result(shop, saved):
    plan = earliest_schedule(shop(start=START), {0: [0, 1]})
    assert schedule_csv(plan) == OURS
    assert jobs_csv(plan).splitlines() == [
        "job,completion,due,lateness,weight,completion_at,due_at",
        "A,45,30,15,1,2027-03-05 13:45,2027-03-05 13:30",
        "'=B,3935,,,2,2027-03-08 06:35,",
    ]
    end = dt.datetime(2027, 3, 8, 6, 35)
    assert plan.to_arrow()["end_at"][1] == pa.scalar(end, pa.timestamp("s"))
    path = saved(schedule_xlsx(plan), "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert book["Schedule"]["F3"].value == book["Jobs"]["B3"].value == end
    assert book["Schedule"].column_dimensions["D"].width > len("2027-03-08 06:35")
    assert times_of(read_plan(path, plan.instance)) == TIMES


@pytest.mark.parametrize("form", WITH_DATES | WITHOUT)
def test_plans_are_timed_in_open_hours(shop, saved, form):
    assert times_of(read_plan(saved((WITH_DATES | WITHOUT)[form]), shop(start=START))) == TIMES


@pytest.mark.parametrize("form", WITH_DATES)
def test_the_start_comes_from_the_dates(shop, saved, form):
    plan = read_plan(saved(WITH_DATES[form]), shop())
    assert (plan.instance.digest, times_of(plan)) == (shop(start=START).digest, TIMES)


@pytest.mark.parametrize("form", WITHOUT)
def test_with_no_dates_it_is_asked_for(shop, saved, form):
    with pytest.raises(InputError, match="--start"):
        read_plan(saved(WITHOUT[form]), shop())


def test_or_taken_from_the_run_folder(shop, saved, tmp_path):
    saved(json.dumps({"start": START}), "run.json")
    for path in (saved(WITHOUT["numbers"], "schedule.csv"), tmp_path):
        assert read_plan(path, shop()).instance.digest == shop(start=START).digest


def test_a_plan_from_another_start_keeps_its_dates(shop, saved):
    earlier, later = shop(start="2027-03-05 12:00"), shop(start="2027-03-05 13:05")
    assert times_of(read_plan(saved(OURS), earlier)) == [(60, 70, 100), (100, 110, 3995)]
    for plan in (saved(OURS), read_plan(saved(OURS), shop())):
        assert ihfpso.check(earlier, plan) == []
        assert any("begins at 2027-03-05 13:00" in fault for fault in ihfpso.check(later, plan))


def test_the_dates_show_the_unit_of_the_numbers(shop, saved):
    text = schedule_csv(earliest_schedule(shop(start=START, unit="h"), {0: [0, 1]}))
    in_minutes = shop(start="2027-03-05 12:40", unit="h")
    assert times_of(read_plan(saved(text), in_minutes))[0][0] == 20
    assert ihfpso.check(in_minutes, saved(text)) == ihfpso.check(shop(unit="h"), saved(text)) == []


def test_a_spreadsheet_has_dropped_the_seconds(shop, saved):
    week = shop(start="2027-03-05 13:00:30")
    text = schedule_csv(plan := earliest_schedule(week, {0: [0, 1]}))
    assert times_of(read_plan(saved(re.sub(r"(:\d\d):30", r"\1", text)), week)) == times_of(plan)


def test_numbers_and_dates_that_disagree(shop, saved, caplog):
    week = shop(start=START)
    for old, new in (("3935", "3930"), ("06:35", "06:30")):
        assert "runs for 40" in ihfpso.check(week, saved(OURS.replace(old, new)))[0]
    with pytest.raises(InputError, match=r"row 3, column 7 .*Delete the numbers or the dates"):
        read_plan(saved(OURS.replace("40,50,3935", "41,51,3936")), week)


def test_a_date_that_could_be_read_two_ways(shop, saved):
    with pytest.raises(InputError, match=r"row 2, column 3 .*could be 5 March or 3 May"):
        read_plan(saved("job,machine,start\nA,Saw,05/03/2027 13:10"), shop(start=START))


def only(text, *titles):
    rows = [line.split(",") for line in text.splitlines()]
    kept = [rows[0].index(title) for title in ("job", "machine", *titles)]
    return "\n".join(",".join(row[at] for at in kept) for row in rows)


def some_plan(shop):
    queues = {}
    for stage, machines in enumerate(PlainWeek(shop).stages):
        for job in range(len(shop.jobs)):
            able = [machine for machine in machines if shop.by_stage.processing[job, machine] >= 0]
            fitting = [
                m for m in able if not shop.calendars[m] or shop.calendars[m].longest_span > 12
            ]
            if able:
                queues.setdefault(
                    (fitting or able)[(job + stage) % len(fitting or able)], []
                ).append(job)
    return earliest_schedule(shop, queues)


def test_any_of_the_columns_gives_the_plan_back(saved):
    for seed in range(40):
        shop = any_week(seed)
        plan = some_plan(shop)
        if plan.makespan_ticks > 10_000:  # some job never fits its machine
            continue
        text = schedule_csv(plan)
        assert read_plan(saved(text), shop).to_arrow() == plan.to_arrow()
        for titles in ((), ("setup_start", "end"), ("start", "end"), ("setup_start_at", "end_at")):
            again = read_plan(saved(only(text, *titles)), shop)
            assert (ihfpso.check(shop, again), value_of(again)) == ([], value_of(plan)), seed


@pytest.mark.parametrize(
    "change",
    [
        {"decimals": 3},  # finer than the seconds of a date
        {"clock": ShopClock(dt.datetime(2027, 10, 31, 1), "Europe/Berlin")},  # 02:30 comes twice
    ],
)
def test_what_dates_cannot_show(saved, change):
    shop = replace(ihfpso.week_shop(6), hours=None, release=None, **change)
    text = schedule_csv(plan := some_plan(shop))
    for kept in (text, only(text, "start_at", "end_at")):
        assert read_plan(saved(kept), shop).to_arrow() == plan.to_arrow()
