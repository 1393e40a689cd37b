"""News that is easily misread, with answers worked out by hand."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import ihfpso
from ihfpso.shop.hours import Downtime, Hours

QUICK = {"iterations": 4, "islands": 1, "workers": 1}
SHOP = "job,stage,machine,time\nA,saw,Saw,10\nB,saw,Saw,10\nC,saw,Saw,10\n"
PLAN = "job,machine,start,end\nA,Saw,0,10\nB,Saw,10,20\nC,Saw,20,30\n"


def spans(result):
    rows = result.schedule.to_arrow().to_pylist()
    return {row["job"]: (row["setup_start"], row["end"]) for row in rows}


@pytest.mark.parametrize(
    ("now", "back", "end"),
    [
        (25, 50, 65),
        (25, 60, 75),
        (25, 70, 85),
        (25, 40, 55),
        (25, 0, 40),
        (55, 0, 65),
        (55, 60, 70),
    ],
)
def test_a_repair_that_takes_longer_or_shorter(now, back, end):
    def shop(available):
        return ihfpso.from_arrays([[20]], [1], available=[available])

    first = ihfpso.replan(shop(50), ihfpso.solve(shop(0), **QUICK), 5, **QUICK)
    assert first.value == 65
    assert ihfpso.replan(shop(back), first, now, **QUICK).value == end


def times_of_first(result):
    row = result.schedule.to_arrow().to_pylist()[0]
    return row["setup_start"], row["start"], row["end"]


@pytest.mark.parametrize("setups", ["early", "on-arrival"])
@pytest.mark.parametrize("old_plan", ["a run", "a replan", "the planner's own"])
def test_a_breakdown_during_a_setup_delays_the_start_of_the_processing(saved, setups, old_plan):
    file = saved("job,stage,machine,setup (min),time (min)\nA,saw,Saw,10,20\n", "shop.csv")
    shop = ihfpso.read(file, setups=setups, start="2027-03-01 00:00")
    plan = ihfpso.solve(shop, **QUICK)
    if old_plan == "a replan":
        plan = ihfpso.replan(shop, plan, 2, **QUICK)
    elif old_plan == "the planner's own":
        plan = saved("job,machine,setup_start,start,end\nA,Saw,0,10,30\n", "plan.csv")
    breakdown = Downtime(shop.date_at(4), shop.date_at(9))
    broken = replace(shop, hours=(Hours(downtime=(breakdown,)),))
    assert times_of_first(ihfpso.replan(broken, plan, 6, **QUICK)) == (0, 15, 35)


def test_processing_that_began_after_a_break_keeps_its_start_in_a_later_breakdown(saved):
    """The setup was done as the break began, but the job came only during it."""
    file = saved("job,stage,machine,setup (min),time (min)\nA,saw,Saw,10,20\n", "shop.csv")
    shop = ihfpso.read(file, setups="early", start="2027-03-01 00:00")
    stops = tuple(Downtime(*map(shop.date_at, span)) for span in ((10, 20), (25, 30)))
    broken = replace(shop, release=np.array([15]), hours=(Hours(downtime=stops),))
    plan = saved("job,machine,setup_start,start,end\nA,Saw,0,20,40\n", "plan.csv")
    assert times_of_first(ihfpso.replan(broken, plan, 22, **QUICK)) == (0, 20, 45)


def test_a_repair_during_a_setup_delays_the_start_of_the_processing(saved):
    shop = ihfpso.read(saved("job,stage,machine,setup,time\nA,saw,Saw,10,20\n", "shop.csv"))
    plan = ihfpso.solve(shop, **QUICK)
    for now, back, times in ((4, 50, (0, 56, 76)), (20, 30, (0, 36, 56))):
        plan = ihfpso.replan(replace(shop, available=np.array([back])), plan, now, **QUICK)
        assert times_of_first(plan) == times


def test_the_freeze_ends_where_it_would_block_a_pin(saved, caplog):
    shop = ihfpso.read(saved(SHOP + "R,saw,Saw,3\n", "shop.csv"))
    pins = saved("job,stage,start\nR,saw,22\n", "pins.csv")
    result = ihfpso.replan(shop, saved(PLAN, "plan.csv"), 5, freeze=30, pins=pins, **QUICK)
    assert spans(result) == {"A": (0, 10), "B": (10, 20), "R": (22, 25), "C": (25, 35)}
    assert "the freeze ends at 20" in caplog.text


def test_a_cancelled_order_with_no_times_is_left_out_aloud(saved, caplog):
    shop = ihfpso.read(saved(SHOP.replace("A,saw,Saw,10\n", ""), "shop.csv"))
    plan = saved("job,machine\nA,Saw\nB,Saw\nC,Saw\n", "plan.csv")
    assert spans(ihfpso.replan(shop, plan, 5, **QUICK)) == {"B": (0, 10), "C": (10, 20)}
    assert "how long the cancelled 'A' took" in caplog.text


def test_a_percent_cell_is_not_read_as_a_time(saved, tmp_path):
    def replan(remaining):
        book = openpyxl.Workbook()
        book.active.append(["job", "stage", "start", "remaining"])
        book.active.append(["A", "saw", 0, remaining])
        book.active["D2"].number_format = "0%"
        book.save(progress := tmp_path / "progress.xlsx")
        shop = ihfpso.read(saved(SHOP, "shop.csv"))
        return ihfpso.replan(shop, saved(PLAN, "plan.csv"), 8, progress=progress, **QUICK)

    with pytest.raises(ihfpso.InputError, match=r"0\.5 may be 50%"):
        replan(0.5)
    assert spans(replan("50%"))["A"] == (0, 13)


def test_bare_numbers_where_hours_are_counted_in_minutes(saved, tmp_path, caplog):
    (folder := tmp_path / "shop").mkdir()
    (folder / "times.csv").write_text(SHOP)
    (folder / "settings.csv").write_text("name,value\nstart,2027-03-01 06:00\nunit,h\n")
    (folder / "downtime.csv").write_text("machine,from,to\nSaw,2027-03-05 08:20,2027-03-05 09:00\n")
    shop, now = ihfpso.read(folder), "2027-03-01 08:20"
    old = ihfpso.solve(shop, **QUICK)
    with pytest.raises(ihfpso.InputError, match="needs its unit"):
        ihfpso.replan(shop, old, now, freeze=2, **QUICK)
    progress = saved("job,stage,start,remaining\nA,saw,0,50%\n", "progress.csv")
    result = ihfpso.replan(shop, old, now, freeze="2h", progress=progress, **QUICK)
    assert spans(result)["A"] == (0, 440)
    ihfpso.check(shop, saved(PLAN, "plan.csv"))
    assert "are read in min, not h" in caplog.text
