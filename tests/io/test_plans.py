import pytest

import ihfpso
from ihfpso import InputError, read_plan

SHOP = ihfpso.from_arrays(
    [[2, 3, 3], [4, 1, 5]],
    [1, 2],
    setups=[[1, 1, 1], [1, 1, 1]],
    jobs=["A", "007"],
    machines=["Saw", "Mill 1", "Mill 2"],
)
# The saw does 007 and then A; each goes on to a mill of its own.
EXPECTED = [("007", 0, 1, 5), ("A", 5, 6, 8), ("007", 5, 6, 7), ("A", 8, 9, 12)]
FORMS = {
    "records": "machine,job\nSaw,007\nSaw,A\nMill 1,007\nMill 2,A\n",
    "positions": "job;machine;seq\nA;Saw;2\n007;Saw;1\n007;mill 1;1\nA;Mill 2;1\n",
    "a row a machine": "Saw,007,A\nMill 1,007\nMill 2,A\n",
    "with a header": "Plan\nmachine,job 1,job 2\nSaw,007,A\nMill 1,007,\nMill 2,A,\n",
    "spilling over": "machine,jobs\nSaw,007,A\nMill 1,007\nMill 2,A\n",
    "in one cell": "machine,order\nSaw,007 > A\nMill 1,007\nMill 2,A\n",
    "machine last, with remarks": "remark,queue,machine\nok,007 A,Saw\n,007,Mill 1\nnew,A,Mill 2\n",
    "as printed": "Saw: 007 A\nMill 1: 007\nMill 2: A\n",
    "as printed, on one line": "Saw: 007 A    Mill 1: 007    Mill 2: A\n",
    "a column a machine": "Saw,Mill 1,Mill 2\n007,007,A\nA,,\n",
    "starts": "job,machine,start\n007,Saw,1\nA,Saw,6\n007,Mill 1,6\nA,Mill 2,9\n",
    "starts of setups": "job,machine,start,end\n007,Saw,0,5\nA,Saw,5,8\n007,Mill 1,5,7\nA,Mill 2,8,12",
    "clock times": "job,machine,finish\nA,Saw,0:08\n007,Saw,0:05\n007,Mill 1,0:07\nA,Mill 2,0:12\n",
    "gbk": "机器,工件\nSaw,007\nSaw,A\nMill 1,007\nMill 2,A\n".encode("gbk"),
}


@pytest.mark.parametrize("form", FORMS)
def test_plans_as_shops_write_them(saved, form):
    table = read_plan(saved(FORMS[form]), SHOP).to_arrow().drop_columns(["stage", "machine"])
    assert [tuple(row.values()) for row in table.to_pylist()] == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("machine,job\nSaw,7\n", "row 2, column 2 .*no job named '7'"),
        ("Saw,007,A\nMill 1,007\nLathe,A\n", "row 3, column 1 .*no machine named 'Lathe'"),
        ("job,machine,start\nA,Saw,1\n007,Saw,\n", "row 3, column 3 .*the start is missing"),
        ("hello\n", "no plan found"),
    ],
)
def test_faults(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(saved(text), SHOP)


def test_an_incomplete_order_is_infeasible(saved):
    assert ihfpso.check(SHOP, saved("Saw,007,A\nMill 1,007\n")) == [
        "missing operation: job A at stage 2"
    ]


def test_the_schedule_printed_in_the_paper(saved):
    shop = ihfpso.random_shop(8, machines=[1, 2, 4, 2, 1, 2])
    printed = """1: 8 6 7 2 1 5 3 4    2: 6 7 5 4    3: 8 2 1 3    4: 1    5: 6 3    6: 8 2 5    7: 7 4
    8: 6 2 7 1 5 4    9: 8 3    10: 6 8 2 7 1 5 4 3    11: 8 7 1 3    12: 6 2 5 4"""
    plan = read_plan(saved(printed), shop)
    assert ihfpso.check(shop, plan) == []
    assert (plan.job[plan.machine == 9] + 1).tolist() == [6, 8, 2, 7, 1, 5, 4, 3]
