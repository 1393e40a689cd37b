from dataclasses import replace

import numpy as np
import pytest

import ihfpso

SHOP = ihfpso.from_arrays(
    [[2, 3, None], [4, 1, 5]],
    [1, 2],
    setups=[[1, 0, 0], [0, 0, 0]],
    releases=[0, 4],
    available=[0, 0, 9],
    changeovers=[[[0, 0], [0, 0]], [[0, 2], [0, 0]]],
    jobs=["A", "B"],
    stages=["cut", "mill"],
    machines=["saw", "m1", "m2"],
)
GOOD = ["A,cut,saw,0,1,3", "B,cut,saw,4,4,8", "A,mill,m1,3,3,6", "B,mill,m1,8,10,11"]


def faults(saved, rows, shop=SHOP):
    text = "\n".join(["job,stage,machine,setup_start,start,end", *rows])
    return ihfpso.check(shop, saved(text))


def test_a_feasible_plan(saved):
    assert faults(saved, GOOD) == []


@pytest.mark.parametrize(
    ("row", "changed", "fault"),
    [
        (0, "A,cut,saw,1,1,3", "setup too short: job A on machine saw has 0, but needs 1"),
        (3, "B,mill,m1,9,10,11", "setup too short: job B on machine m1 has 1, but needs 2"),
        (1, "B,cut,saw,3,3,7", "before release: job B"),
        (1, "B,cut,saw,4,4,7.5", "wrong duration: job B on machine saw runs for 3.5"),
        (2, "A,mill,m1,2,2,5", "stage order: job A"),
        (2, "A,mill,m1,6,6,9", "overlap: job B on machine m1 begins at 8, but job A"),
        (2, "A,mill,m2,9,9,12", "not eligible: job A on machine m2"),
        (3, "B,mill,m2,8,8,13", "machine not available: job B on machine m2"),
        (3, "", "missing operation: job B at stage mill"),
    ],
)
def test_each_constraint_is_enforced(saved, row, changed, fault):
    (found,) = faults(saved, [*GOOD[:row], changed, *GOOD[row + 1 :]])
    assert found.startswith(fault)


def test_a_duplicate_and_a_wrong_stage(saved):
    assert faults(saved, [*GOOD, "B,mill,m2,11,11,16"]) == ["duplicate operation: job B at mill"]
    assert "wrong stage" in faults(saved, [*GOOD[:3], "B,mill,saw,8,8,12"])[0]


def test_a_schedule_can_be_checked_against_changed_times():
    schedule = ihfpso.solve(ihfpso.from_arrays(np.ones((2, 1)), [1]), iterations=1).schedule
    assert "wrong duration" in ihfpso.check(ihfpso.from_arrays([[1.5], [1]], [1]), schedule)[0]


def test_an_early_setup_may_run_before_its_job_arrives_but_its_processing_may_not(saved):
    early = replace(SHOP, early_setups=True)
    plan = [*GOOD[:3], "B,mill,m1,6,8,9"]
    assert faults(saved, plan, early) == []
    assert faults(saved, plan)[0].startswith("stage order: job B")
    late_saw = [GOOD[0], "B,cut,saw,5,5,9", *plan[2:]]
    assert faults(saved, late_saw, early)[0].startswith("stage order: job B")
