"""Pins as objects mean what the rows of a file of pins do."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import pytest

import ihfpso
from ihfpso import Pin
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.pins import read_pins

QUICK = {"iterations": 3, "workers": 1}
TABLE = "job,stage,machine,time\n" + "".join(
    f"{job},saw,Saw,{time}\n{job},mill,Mill 1,{time}\n{job},mill,Mill 2,90\n"
    for job, time in (("A", 20), ("B", 30), ("C", 10))
)


@pytest.fixture
def shop(saved):
    return ihfpso.read(saved(TABLE), unit="min", start="2027-03-01 06:00", timezone="Europe/Berlin")


def row_of(result, job, stage):
    rows = result.schedule.to_arrow().to_pylist()
    return next(row for row in rows if (row["job"], row["stage"]) == (job, stage))


def test_objects_give_the_plan_that_the_file_gives(shop, saved):
    file = saved("job,stage,machine,start\nA,,Mill 2,\nB,saw,,45\n", "pins.csv")
    pins = [Pin("A", machine="Mill 2"), Pin("B", "saw", start=45)]
    result = ihfpso.solve(shop, pins=pins, **QUICK)
    assert result.schedule.to_arrow() == ihfpso.solve(shop, pins=file, **QUICK).schedule.to_arrow()
    assert row_of(result, "A", "mill")["machine"] == "Mill 2"


@pytest.mark.parametrize(
    ("start", "minutes"),
    [
        (0, 0),
        (90.5, 90.5),
        ("1.5 h", 90),
        ("2027-03-01 07:30", 90),
        (dt.datetime(2027, 3, 1, 7, 30), 90),
        (dt.datetime(2027, 3, 1, 6, 30, tzinfo=ZoneInfo("UTC")), 90),
    ],
)
def test_a_start_is_a_number_a_text_or_a_datetime(shop, start, minutes):
    result = ihfpso.solve(shop, pins=(Pin("B", "saw", start=start),), **QUICK)
    assert row_of(result, "B", "saw")["setup_start"] == minutes


def test_an_empty_list_pins_nothing(shop):
    assert ihfpso.solve(shop, pins=[], **QUICK).value == ihfpso.solve(shop, **QUICK).value


def test_a_replan_takes_them_too(shop):
    old = ihfpso.solve(shop, **QUICK)
    new = ihfpso.replan(shop, old, 5, pins=[Pin("B", machine="Mill 2", start=200)], **QUICK)
    row = row_of(new, "B", "mill")
    assert (row["machine"], row["setup_start"]) == ("Mill 2", 200)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (Pin("Z", "saw", start=1), "the shop has no job named 'Z'"),
        (Pin("B", machine="Lathe"), "the shop has no machine named 'Lathe'"),
        (Pin("B", "saw", machine="Mill 1"), "'Mill 1'"),
        (Pin("B", "saw", start="soon"), "'soon'"),
        (Pin("B", "saw", start="2027-02-01 06:00"), "before the plan's start"),
        (Pin("A", "mill", start=70), "twice"),
        (Pin("B", "mill", start=1), "job 'B' at stage 'mill'"),
        (("B", "saw"), "is not an ihfpso.Pin"),
    ],
)
def test_a_fault_names_its_pin(shop, second, message):
    with pytest.raises(ihfpso.InputError, match=f"^pins, number 2: .*{re.escape(message)}"):
        ihfpso.solve(shop, pins=[Pin("A", machine="Mill 1"), second], **QUICK)


def test_a_pin_has_to_name_an_operation_and_tie_it(shop):
    with pytest.raises(ihfpso.InputError, match="needs a machine, a start or both"):
        Pin("A", "saw")
    with pytest.raises(ihfpso.InputError, match="needs a stage, a step or a machine"):
        Pin("A", start=0)
    with pytest.raises(ihfpso.InputError, match="a path or a list"):
        ihfpso.solve(shop, pins=Pin("A", machine="Saw"))


def test_a_step_tells_two_visits_to_a_stage_apart(saved):
    route = "job,step,stage,machine,time\nA,10,mill,Mill,5\nA,20,harden,Oven,9\nA,30,mill,Mill,4\n"
    shop = ihfpso.read(saved(route))
    for pin in (Pin("A", step=30, start=50), Pin("A", "mill", step="30", start=50)):
        (found,) = read_pins([pin], shop, ReadOptions()).pins
        assert (found.key, found.begins) == (("A", "mill", "30"), 50)
    with pytest.raises(ihfpso.InputError, match=r"^pins, number 1: .*step"):
        read_pins([Pin("A", "mill", start=50)], shop, ReadOptions())
