"""Reading routes that cross or return, backup machines, `after` and `efficiency`."""

import tracemalloc
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

from ihfpso import InputError, from_arrow, read

PLANTS = Path(__file__).parents[1] / "data" / "plants"
CROSSING = {"A": "X=1 > Y=2", "B": "Y=3 > X=4"}
RETURNING = {"A": "X=1 > Y=2 > X=3", "B": "X=4"}
BACKUP = "job,step,stage,machine,time\nA,1,mill,,8\nA,2,drill,,4\nA,2,drill,Big,6\nB,1,drill,,5"
MACHINES = "stage,machine\nmill,Big\nmill,Small\ndrill,D"


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("job,machine,time\nA,X,1\nA,Y,2\nB,Y,3\nB,X,4", CROSSING),
        ("job,stage,time\nA,X,1\nA,Y,2\nB,Y,3\nB,X,4", CROSSING),
        ("job,stage,machine,time\nA,1,X,1\nB,2,X,4\nA,2,Y,2\nB,1,Y,3", CROSSING),
        ("job,step,stage,time\nB,OP20,X,4\nA,OP20,Y,2\nA,OP10,X,1\nB,OP10,Y,3", CROSSING),
        ("job,Machine 1,Time 1,Machine 2,Time 2\nA,X,1,Y,2\nB,Y,3,X,4", CROSSING),
        ("Job,Operation,X,Y\nA,1,1,\nA,2,,2\nB,1,,3\nB,2,4,", CROSSING),
        ("job,work centre,machine,time\nA,100,X,1\nA,200,Y,2\nB,200,Y,3\nB,100,X,4", CROSSING),
        (
            "job,step,operation,time\nA,1,7,1\nA,2,5,2\nB,1,5,3\nB,2,7,4",
            {"A": "7=1 > 5=2", "B": "5=3 > 7=4"},
        ),
        ("job,op,machine,time\nA,3,X,3\nA,2,Y,2\nB,1,X,4\nA,1,X,1", RETURNING),
        ("job,stage,machine,time\nA,s,X,1\nA,t,Y,2\nA,s,X,3\nB,s,X,4", RETURNING),
        ("job,operation,machine,time\nA,cut,X,1\nA,dip,Y,2\nA,trim,X,3\nB,cut,X,4", RETURNING),
        ("job,Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3\nA,X,1,Y,2,X,3\nB,X,4", RETURNING),
        (
            "job,step,stage,machine,time\nA,10,s,X,1\nA,20,s,Y,2\nB,10,s,X,3\nB,10,s,Y,4",
            {"A": "X=1 > Y=2", "B": "X=3|Y=4"},
        ),
        (
            "job,stage,machine,time\nA,mill,M1,1\nA,oven,O,2\nA,mill,M2,3",
            {"A": "M1=1 > O=2 > M2=3"},
        ),
        ("job,stage,machine,time\nA,s,M1,1\nA,t,M2,2\nA,s,M3,3", {"A": "M1=1|M3=3 > M2=2"}),
    ],
)
def test_routes_are_read_as_they_are(saved, routes_of, text, routes):
    assert routes_of(read(saved(text))) == routes


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("2 2\n0 5 1 6\n1 7 0 8\n", ["1=5 > 2=6", "2=7 > 1=8"]),
        ("2 2\n0 5 0 6\n1 7 0 8\n", ["1=5 > 1=6", "2=7 > 1=8"]),
        ("2 2\n0 5 1 6 0 2 -1 -1\n1 7 -1 -1\n", ["1=5 > 2=6 > 1=2", "2=7"]),
        (
            "Nb of jobs, Nb of Machines\n2 2\nTimes\n5 6\n7 8\nMachines\n1 2\n2 1\n",
            ["1=5 > 2=6", "2=7 > 1=8"],
        ),
        ("2 3 1.5\n2 2 2 6 1 5 2 2 7 3 8\n1 1 1 9\n", ["1=5|2=6 > 2=7|3=8", "1=9"]),
        (
            "Two shops, from\nSome Journal 34, 391-401.\n+++\ninstance a\n+++\nA made-up shop\n"
            "2 2\n0 5 1 6\n1 7 0 8\n+++\ninstance b\n+++\n1 2\n0 1 1 2\n",
            ["1=5 > 2=6", "2=7 > 1=8"],
        ),
    ],
)
def test_job_shops_of_the_literature(saved, routes_of, text, routes):
    assert list(routes_of(read(saved(text, "shop.txt"), instance=1)).values()) == routes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,machine,time\nA,X,1\nB,Y,3\nA,Y,2\nB,X,4", "add a step column.*--stages"),
        ("job,stage,time\nA,X,1\nB,Y,3\nA,Y,2\nB,X,4", "add a step column.*--stages"),
        (
            "job,step,stage,time\nA,1,X,1\nA,2,Y,1\nA,2,Z,1\nB,1,Y,3\nB,2,X,4",
            "row 4, column 2 .*step 2 of job 'A' is at two stages",
        ),
        (BACKUP + "\nA,2,drill,Big,7\nA,3,mill,,1", "row 6, .*two different times.* row 4"),
        (BACKUP.replace("Big,6", "Big,0") + "\nA,2,drill,D,3\nA,3,mill,,1", "row 4, .*--zero"),
        (BACKUP + "\nA,3,mill,,", "row 6, .*the time is missing"),
    ],
)
def test_what_could_be_two_shops_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))


def test_a_backup_keeps_its_own_stage_with_its_hours_and_changeovers(folder, routes_of):
    path = folder(
        times=BACKUP,
        machines=MACHINES,
        shifts="stage,days,from,to\nmill,Mon-Fri,06:00,14:00",
        changeovers="stage,from,to,time\ndrill,A,B,9",
    )
    shop = read(path, start="2027-01-04", unit="min")
    assert routes_of(shop) == {"A": "Big=8|Small=8 > Big=6|D=4", "B": "D=5"}
    assert (shop.machines, shop.machine_stage.tolist()) == (("Big", "Small", "D"), [0, 0, 1])
    assert [own is not None for own in shop.calendars] == [True, True, False]
    assert shop.changeover_of.tolist() == [-1, -1, 0]


def test_a_machine_that_the_sheet_lists_twice_serves_both_stages(folder, routes_of):
    shop = read(folder(times=BACKUP, machines=MACHINES + "\ndrill,Big"))
    assert routes_of(shop)["B"] == "Big=5|D=5" and shop.machine_stage.tolist() == [0, 0, 1]


def test_a_backup_from_a_stage_that_has_no_work(folder, routes_of):
    shop = read(folder(times=BACKUP.replace("A,1,mill,,8\n", ""), machines=MACHINES))
    assert routes_of(shop) == {"A": "D=4|Big=6", "B": "D=5"}
    assert shop.stages[shop.machine_stage[shop.machines.index("Big")]] == "mill"


def test_without_a_sheet_a_machine_belongs_where_its_name_says(saved):
    text = "job,stage,machine,time\nA,deburr,Mill 1,1\nA,mill,Mill 1,2\nB,deburr,Mill 1,3"
    shop = read(saved(text))
    assert (shop.stages, shop.machine_stage.tolist()) == (("deburr", "mill"), [1])
    assert "'Mill 1' is taken to belong to 'mill'" in " ".join(shop.notes)


def test_a_stage_with_no_machine_has_no_hours(folder):
    times = "job,stage,machine,time\nA,deburr,Mill,1\nA,mill,Mill,2"
    path = folder(times=times, shifts="stage,days,from,to\ndeburr,Mon,06:00,14:00")
    with pytest.raises(InputError, match="'deburr' has no machine of its own"):
        read(path, start="2027-01-04", unit="min")


def test_a_work_centre_that_jobs_return_to_is_a_stage(saved):
    text = "job,op no,work centre,machine,time\nA,1,mill,X,1\nA,2,oven,Y,2\nA,3,mill,X,3"
    assert read(saved(text)).stages == ("mill", "oven")


def test_a_mistyped_stage_gets_a_warning(folder):
    (warning,) = read(folder(times=BACKUP + "\nB,2,mil,,3", machines=MACHINES)).warnings
    assert "the Machines sheet lacks: 'mil'" in warning


def test_orders_with_their_columns_in_any_order(folder):
    shop = read(folder(times=TIMES, orders="after,weight,due,job\n,3,40,A\nA,2,60,C"))
    assert shop.after.tolist() == [[0, 2]]


def test_flags_on_a_job_shop(saved, routes_of):
    path = saved("job,stage,time\nA,X,1\nA,Y,2\nA,X,3\nB,Y,0\nB,X,4")
    shop = read(path, stages=["Y", "X"], machines=[2, 1])
    assert routes_of(shop) == {"A": "X=1 > Y 1=2|Y 2=2 > X=3", "B": "X=4"}
    with pytest.raises(InputError, match="it cannot group them"):
        read(path, machines=[2])


def test_quantities_and_lags_go_by_step(saved, routes_of):
    shop = read(saved("job,step,stage,qty,time per piece,lag\nA,1,X,4,2,7\nA,2,X,,3,\nA,3,X,2,5,1"))
    assert routes_of(shop) == {"A": "X=8 > X=12 > X=10"}
    assert shop.operations.lag.tolist() == [7, 0, 1]


def test_a_setups_sheet_has_to_tell_the_operation(folder):
    times = "job,machine,time\nA,X,1\nA,Y,2\nA,X,3\nB,Y,4\nB,X,5"
    setups = "job,machine,setup\nA,Y,7\nB,X,8"
    assert read(folder(times=times, setups=setups)).operations.setup.tolist() == [0, 7, 0, 0, 8]
    with pytest.raises(InputError, match=r"row 4, .*'A' comes to a machine twice"):
        read(folder(times=times, setups=setups + "\nA,X,9"))


def test_a_flow_shop_keeps_its_steps_and_its_hash(saved):
    shop = read(saved("job,step,stage,time\nB,5,Y,3\nA,20,Y,2\nA,10,X,1"))
    assert shop.operations.step.tolist() == ["10", "20", "5"]
    assert shop.digest == read(saved("job,X,Y\nA,1,2\nB,,3")).digest


@pytest.mark.slow
def test_a_large_job_shop_needs_no_table_of_jobs_by_machines():
    job, step = np.divmod(np.arange(100_000), 2)
    machine = np.random.default_rng(1).integers(1, 1001, len(job))
    table = pa.table({"job": job, "step": step, "machine": machine, "time": machine % 9 + 1})
    tracemalloc.start()
    shop = from_arrow(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(shop.operations), len(shop.machines)) == (100_000, 1000) and peak < 150e6


TIMES = "job,stage,machine,setup,time\nA,s,X,10,12\nB 2,s,X,10,30\nC,s,Y,10,7"


@pytest.mark.parametrize("cell", ['"A, B 2"', "a;B 2", "B 2|A"])
def test_after(folder, cell):
    shop = read(folder(times=TIMES, orders=f"job,after\nA,\nB 2,-\nC,{cell}"))
    assert shop.after.tolist() == [[0, 2], [1, 2]]


@pytest.mark.parametrize(
    "text", ["job,stage,time,after\nA,s,1,\nB,s,2,A", "job,Saw,Mill,after\nA,1,4,\nB,2,3,A"]
)
def test_after_beside_the_times(saved, text):
    assert read(saved(text)).after.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ('A,\nC,"A, D"', r"orders.csv, row 3, column 2 .*no job named 'D'"),
        ("A,C\nC,A", r"column 'after': .*circle: '[AC]', which comes after '[AC]', which"),
        ("A,A\nC,", "circle: 'A', which comes after 'A'"),
    ],
)
def test_after_that_cannot_be_kept(folder, orders, message):
    with pytest.raises(InputError, match=message):
        read(folder(times=TIMES, orders=f"job,after\n{orders}"))


@pytest.mark.parametrize(
    ("title", "cell", "times"),
    [
        ("efficiency", "0.8", ["X=15", "X=37.5", "Y=7"]),
        ("efficiency", "80 %", ["X=15", "X=37.5", "Y=7"]),
        ("Efficiency (%)", "80", ["X=15", "X=37.5", "Y=7"]),
        ("efficiency", '"1,2"', ["X=10", "X=25", "Y=7"]),
        ("efficiency", "90%", ["X=13.34", "X=33.34", "Y=7"]),
    ],
)
def test_efficiency_divides_the_processing_alone(folder, routes_of, title, cell, times):
    shop = read(folder(times=TIMES, machines=f"machine,{title}\nX,{cell}\nY,"))
    assert list(routes_of(shop).values()) == times
    assert set(shop.operations.setup.tolist()) == {10 * 10**shop.decimals}
    assert ("rounded up to the next 0.01" in " ".join(shop.notes)) == (cell == "90%")


@pytest.mark.parametrize("cell", ["0", "-1", "fast", "80", "%"])
def test_a_bad_efficiency_names_its_cell(folder, cell):
    with pytest.raises(InputError, match=r"machines.csv, row 2, column 2 .*the efficiency"):
        read(folder(times=TIMES, machines=f"machine,efficiency\nX,{cell}"))


def test_a_person_who_is_away_does_not_close_the_shop(folder):
    path = folder(times=TIMES, downtime="machine,person,from,to\n,Ann,2027-01-04,2027-01-05")
    with pytest.raises(InputError, match=r"row 2, column 2 .*no person named 'Ann'"):
        read(path, start="2027-01-04", unit="min")


def test_a_plant_as_its_planner_keeps_it(routes_of):
    shop = read(PLANTS / "routes")
    assert shop.stages == ("saw", "mill", "drill", "harden", "test") and not shop.warnings
    assert routes_of(shop)["WO-102"] == (
        "Saw 1=36 > Mill 1=48|Mill 2=60 > Mill 2=75|Drill 1=48 > Test 1=12"
    )
