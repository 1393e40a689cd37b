"""Where a job's time goes: worked by hand, and held to brute force."""

import json
from dataclasses import replace

import numpy as np
import pytest
from whole_reference import WholeBruteForce
from whole_shops import any_whole_shop, tiny_whole_shop

import ihfpso
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import INFEASIBLE
from ihfpso.report.alone import EmptyShop
from ihfpso.report.causes import Causes
from ihfpso.shop.reshape import fields_for


def parts(answer):
    return {part.cause: (part.time, part.where, part.behind) for part in answer.parts}


def planned(saved, tables, plan, **options):
    return ihfpso.read_plan(saved(plan, "plan.csv"), ihfpso.from_arrow(tables, **options))


def test_material_a_queue_a_night_and_a_lag(saved):
    """B comes at 07:00, waits for A until 13:00, ends the next day at 09:00, and cools."""
    tables = {
        "Times": {"job": ["A", "B"], "stage": ["mill"] * 2, "time (h)": [7, 4], "lag (h)": [0, 2]},
        "Orders": {
            "job": ["A", "B"],
            "release": [None, "2027-03-01 07:00"],
            "due": ["2027-03-01"] * 2,
        },
        "Shifts": {"days": ["Mon-Fri"], "from": ["06:00"], "to": ["14:00"]},
    }
    plan = planned(saved, tables, "job,machine\nA,mill\nB,mill\n", start="2027-03-01 06:00")
    answer = ihfpso.why(plan, "b")
    assert parts(answer) == {
        "work": (4, (), ()),
        "material": (1, (), ()),
        "machine": (6, ("mill",), ("A",)),
        "lag": (2, (), ()),
        "closed": (16, (), ()),
    }
    assert (answer.completion, answer.alone, answer.lateness, answer.could_be_on_time) == (
        29,
        7,
        11,
        True,
    )
    assert str(answer).startswith(
        "B is complete at Tue 2 Mar 11:00, and due by Mon 1 Mar: 11 h late."
    )


TWO_MILLS = {
    "job": ["A", "B"],
    "stage": ["mill"] * 2,
    "machine": ["M1", "M2"],
    "setup": [5, 5],
    "time": [20, 20],
}


def test_a_setter_who_is_at_another_machine(saved):
    people = {"person": ["Setter 1"], "task": ["setup"], "stage": ["mill"]}
    plan = planned(
        saved, {"Times": TWO_MILLS, "People": people}, "job,machine,setup_start\nA,M1,0\nB,M2,5\n"
    )
    assert parts(ihfpso.why(plan, "B")) == {
        "work": (25, (), ()),
        "person": (5, ("Setter 1",), ("A",)),
    }


def test_a_tool_that_is_at_another_machine(saved):
    tables = {
        "Times": TWO_MILLS | {"tool": ["Jig", "Jig"]},
        "Tools": {"tool": ["Jig"], "count": [1]},
    }
    plan = planned(saved, tables, "job,machine,setup_start\nA,M1,0\nB,M2,25\n")
    assert parts(ihfpso.why(plan, "B")) == {"work": (25, (), ()), "tool": (25, ("Jig",), ("A",))}


def test_an_order_that_could_never_be_on_time(cli, saved):
    shop = saved("job,stage,time,due\nA,saw,10,100\nB,saw,30,20\n")
    cli(
        "solve", shop, "--objective", "tardiness", "--iterations", 2, "--workers", 1, "--out", "run"
    )
    answer = json.loads(cli("why", "run", "B", "--json").out)
    assert (answer["completion"], answer["alone"], answer["could_be_on_time"]) == (30, 30, False)
    assert "It could never have been on time" in cli("why", "run", "B").out
    refusal = cli("why", "run", "C")
    assert refusal.status == 2 and "no job named 'C'" in refusal.err


@pytest.mark.slow
def test_the_parts_add_up_under_every_rule():
    explained = 0
    for seed in range(150):
        shop = any_whole_shop(seed, most_jobs=6)
        if (found := ShopView(shop).quick_solution()).cost < INFEASIBLE:
            plan = schedule_of(shop, found.plan)
            for job, completion in enumerate(plan.completion.tolist()):
                times = [share.time for share in Causes(plan).of(job)]
                assert sum(times) == completion and min(times, default=1) > 0, (seed, job)
                explained += 1
    assert explained > 300


@pytest.mark.slow
def test_alone_is_the_optimum_of_the_job_by_itself():
    for seed in range(150):
        shop = replace(tiny_whole_shop(seed), objective="makespan", after=None)
        job, own = int(np.flatnonzero(shop.has_work)[-1]), shop.operations
        lone = replace(shop, **fields_for(shop, own.keeping(own.job[own.owner] == job), None))
        if (optimum := WholeBruteForce(lone).optimum()) is not None:
            assert EmptyShop(shop).completion(job) == optimum, seed
