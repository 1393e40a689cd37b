"""Tables with rules that are easily read as another shop, or that get misleading advice."""

import pytest

from ihfpso import InputError, read, solve, write

ROUTE = "product,step,stage,time per piece (min),send ahead\nP,10,saw,2,{}\nP,20,mill,5,"
TWO_JOBS = "job,stage,time (min)\nA,mill,30\nB,saw,30"


@pytest.mark.parametrize(
    ("done", "first", "last", "makespan"),
    [(0, 20, 50, 270), (4, 12, 50, 262), (30, 0, 50, 250), (45, 0, 25, 250)],
)
def test_pieces_that_are_done_count_as_sent_ahead(folder, done, first, last, makespan):
    orders = f"job,product,quantity,current step,done\nA,P,50,10,{done}"
    shop = read(folder(times=ROUTE.format(10), orders=orders))
    rules = shop.operations.rules
    assert (rules.first_pieces[0], rules.last_pieces[1]) == (first, last)
    assert solve(shop, workers=1, iterations=2).makespan == makespan


def test_pieces_that_are_done_wait_for_no_time_per_lot(folder):
    times = (
        "product,step,stage,time per lot (min),time per piece (min),send ahead\n"
        "P,10,saw,7,2,10\nP,20,mill,,5,"
    )
    orders = "job,product,quantity,current step,done\nA,P,50,10,10\nB,P,50,10,9"
    rules = read(folder(times=times, orders=orders)).operations.rules
    assert rules.first_pieces.tolist() == [0, -1, 9, -1]


@pytest.mark.parametrize(
    ("title", "size", "is_doubted"),
    [
        ("Mass per 100 (kg)", 20, False),
        ("kg/1000 pcs", 2, False),
        ("Weight per piece (kg)", 2000, False),
        ("Weight per box (kg)", 2000, True),
    ],
)
def test_a_size_may_be_for_many_pieces(folder, title, size, is_doubted):
    path = folder(
        times="product,stage,time per lot (min)\nP,heat,60",
        machines="stage,machine,load\nheat,F,4000 kg",
        orders="job,product,quantity\nA,P,10\nB,P,10",
        products=f"product,{title}\nP,200",
    )
    shop = read(path)
    assert shop.operations.rules.size.tolist() == [size, size]
    assert [title in own for own in shop.warnings] == [True] * is_doubted


@pytest.mark.parametrize("title", ["Last op completed", "Completed step", "Ops done"])
def test_finished_steps_get_a_warning(folder, title):
    orders = f"job,product,quantity,{title}\nA,P,50,10"
    (warning,) = read(folder(times=ROUTE.format(10), orders=orders)).warnings
    assert title in warning and "planned again" in warning


def test_the_only_step_of_a_route_may_be_the_current_one(folder):
    times = "product,step,stage,time per piece (min)\nP,10,mill,3"
    orders = "job,product,quantity,current step,done\nA,P,10,{},4"
    assert read(folder(times=times, orders=orders.format(10))).operations.processing.tolist() == [
        18
    ]
    with pytest.raises(InputError, match="has no step '20'"):
        read(folder(times=times, orders=orders.format(20)))


@pytest.mark.parametrize(
    "people",
    [
        "Name,Role,mill,saw\nAnn,Operator,x,x\nBob,Operator,,",
        "Name,Role,mill,saw\nAnn,Operator,x,x\nBob,Operator,no,no",
        "Name,Role,mill,saw\nAnn,Operator,x,x\nBob,Operator,-,",
        "person,task,stage\nAnn,operate,all\nBob,operate,None",
    ],
)
def test_someone_with_no_marks_gets_no_work(folder, people, tmp_path):
    shop = read(folder(times=TWO_JOBS, people=people))
    assert [(own.name, own.operates) for own in shop.people] == [("Ann", (0, 1)), ("Bob", ())]
    (warning,) = shop.warnings
    assert "'Bob'" in warning and "Ann" not in warning
    assert solve(shop, workers=1, iterations=2).makespan == 60
    write(shop, tmp_path / "copy.xlsx")
    assert read(tmp_path / "copy.xlsx").people == shop.people


@pytest.mark.parametrize(
    ("title", "here", "away"), [("Status", "active", "on leave"), ("Active", "yes", "no")]
)
def test_an_absence_with_no_dates_is_refused_until_it_is_settled(folder, title, here, away):
    people = f"Name,Role,{title}\nAnn,Operator,{here}\nBob,Operator,{away}"
    path = folder(times=TWO_JOBS, people=people)
    with pytest.raises(InputError, match=f"'{away}' of 'Bob', .*--column \"{title}=ignore"):
        read(path)
    shop = read(path, columns={title: "ignore"})
    assert [own.operates for own in shop.people] == [(0, 1), (0, 1)]


def test_jobs_that_share_only_a_person_raise_no_doubt(folder):
    assert read(folder(times=TWO_JOBS, people="person,task\nSam,operate")).warnings == ()


def test_a_percentage_to_send_ahead_gets_no_flag_that_would_fail(folder):
    shop = read(folder(times=ROUTE.format("20%"), orders="job,product,quantity\nA,P,50"))
    (warning,) = shop.warnings
    assert "not percentages" in warning and "--column" not in warning


@pytest.mark.parametrize("title", ["size", "Lot size"])
def test_an_orders_size_is_its_quantity(folder, title):
    shop = read(folder(times=ROUTE.format(""), orders=f"job,product,{title}\nA,P,50"))
    assert shop.operations.processing.tolist() == [100, 250]


@pytest.mark.parametrize("title", ["Scrap %", "OEE Target"])
def test_scrap_and_targets_are_not_offered_as_efficiencies(folder, title):
    (warning,) = read(folder(times=f"job,stage,time,{title}\nA,mill,3,5%\nB,mill,4,8%")).warnings
    assert title in warning and "Machines" not in warning and "efficiency" not in warning
