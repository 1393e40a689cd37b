"""Pins that some plan keeps have to give a plan, and a good one."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from week_reference import PlainWeek, any_routes, any_week

import ihfpso
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.kernels.plans import Plan
from ihfpso.shop.bookings import bookings_of

QUICK = {"iterations": 20, "islands": 1, "workers": 1}


@pytest.fixture
def faults(root):
    return root / "tests" / "data" / "faults"


@pytest.mark.parametrize("algorithm", ["hybrid", "cpsat"])
@pytest.mark.parametrize(("name", "best"), [("early-setup", 30), ("oven", 90), ("tiny", 16.5)])
def test_small_pinned_shops_are_proven_at_their_optimum(faults, name, best, algorithm):
    folder = faults / "pins" / name
    shop = ihfpso.read(folder / "shop.json")
    result = ihfpso.solve(shop, pins=folder / "pins.csv", algorithm=algorithm, workers=1)
    assert (result.value, result.status) == (best, "optimal")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("every20", 1.5), ("every4", 6)])
def test_pins_scattered_over_a_tight_plan_are_kept_without_that_plan(faults, name, most):
    folder = faults / "pins" / "from-a-plan"
    shop, pins = ihfpso.read(folder / "week100.json"), folder / f"{name}.csv"
    # With every 4th pinned, seeds range from 2.5 to 5.6 times that plan, and a lone island now and
    # then finds none.
    result = ihfpso.solve(shop, pins=pins, **QUICK | {"iterations": 700, "islands": 3})
    assert result.value <= most * 70_206
    placed = {(op.job, op.stage): op for op in bookings_of(result.schedule)}
    for row in csv.DictReader(pins.read_text().splitlines()):
        op = placed[row["job"], row["stage"]]
        assert (op.machine, op.setup_start) == (row["machine"], int(row["start"]))


def pins_on(bookings):
    return [
        ihfpso.Pin(op.job, op.stage, machine=op.machine, start=op.setup_start) for op in bookings
    ]


@pytest.mark.parametrize("every", [2, 4, 20])
def test_pins_cost_nothing_where_their_plan_is_the_baseline(every):
    shop = ihfpso.week_shop(100, seed=4)
    plan = ihfpso.solve(shop, **QUICK)
    pins = pins_on(bookings_of(plan.schedule)[::every])
    assert ihfpso.solve(shop, pins=pins, baseline=plan.schedule, **QUICK).value <= plan.value


def test_the_beam_alone_fits_work_into_the_gaps_between_pins():
    """B and C fill the 70 before the pin exactly. With A first, one of them would wait for it."""
    shop = ihfpso.from_arrays([[50], [30], [40], [20]], [1], due=[140, 70, 70, 90])
    pin = ihfpso.Pin(shop.jobs[3], shop.stages[0], start=70)
    alone = {"hybrid": {"local_search": False, "proof": False}}
    result = ihfpso.solve(shop, objective="tardiness", pins=[pin], config=alone, **QUICK)
    assert (result.value, result.makespan) == (0, 140)


def pins_from_any_plan(shop, rng):
    """Some of the machines and times of a random plan, which may have needless waits."""
    sequence, machines = PlainWeek(shop).any_plan(rng)
    waits = rng.integers(0, 40, len(sequence)) * (rng.random(len(sequence)) < rng.choice([0, 0.3]))
    plan = schedule_of(shop, Plan(*np.array([sequence, machines], np.int32)), waits)
    if ihfpso.check(shop, plan):  # a machine that cannot pause has a job that never fits
        return None
    share, pins = rng.choice([0.1, 0.4, 1]), []
    for op in (op for op in bookings_of(plan) if rng.random() < share):
        machine, start = [(op.machine, op.setup_start), (op.machine, None), (None, op.setup_start)][
            rng.choice(3, p=[0.6, 0.2, 0.2])
        ]
        pins.append(
            ihfpso.Pin(op.job, op.stage, step=op.step or None, machine=machine, start=start)
        )
    return pins


@pytest.mark.parametrize("generator", [any_week, any_routes])
@pytest.mark.parametrize(
    ("jobs", "seeds"),
    [(5, 40), pytest.param(30, 25, marks=pytest.mark.slow)],
    ids=["small", "large"],
)
def test_any_part_of_any_feasible_plan_can_be_pinned(generator, jobs, seeds):
    for seed in range(seeds):
        shop = generator(seed, most_jobs=jobs)
        if not (pins := pins_from_any_plan(shop, np.random.default_rng(seed))):
            continue
        result = ihfpso.solve(shop, pins=pins, **QUICK | {"iterations": jobs})
        assert ihfpso.check(shop, result.schedule) == [], seed
        placed = {op.key: op for op in bookings_of(result.schedule)}
        for pin in pins:
            op = placed[pin.job, pin.stage, pin.step or ""]
            assert pin.machine in (None, op.machine) and pin.start in (None, op.setup_start), seed


@pytest.mark.parametrize("progress", [None, "progress.csv"])
def test_a_setup_that_has_begun_ahead_of_its_job_stays(faults, progress, tmp_path):
    """The mill sets up from 0 to 100, for a job that comes to the saw at 90."""
    shop = ihfpso.read(faults / "early-setup" / "shop.json")
    plan, report = ihfpso.solve(shop, **QUICK), progress and faults / "early-setup" / progress
    for now in (80, 85, 95, 105):
        plan = ihfpso.replan(shop, plan, now, progress=report, out=tmp_path / str(now), **QUICK)
        report, (_, mill) = None, bookings_of(plan.schedule)
        assert (plan.value, plan.status, mill.span) == (110, "optimal", (0, 110))
        assert ihfpso.check(shop, tmp_path / str(now)) == []


def test_a_machine_that_is_set_up_waits_for_a_job_that_is_delayed(faults):
    shop = ihfpso.read(faults / "early-setup" / "shop.json")
    plan = ihfpso.solve(shop, **QUICK)
    saw_down = replace(shop, available=np.array([150, 0]))
    for now in (80, 120):
        plan = ihfpso.replan(saw_down, plan, now, **QUICK)
        saw, mill = bookings_of(plan.schedule)
        assert (saw.span, mill.setup_start, mill.start, mill.end) == ((150, 160), 0, 160, 170)


def test_an_assembly_reported_ahead_of_its_parts_gets_a_warning(saved, caplog):
    shop = ihfpso.read(saved("job,stage,time,after\nA,cut,5,\nB,fit,2,A\nB,test,1,A"))
    progress = saved("job,stage,start,end\nB,fit,0,2", "progress.csv")
    plan = ihfpso.replan(shop, ihfpso.solve(shop, **QUICK), 3, progress=progress, **QUICK)
    assert plan.makespan == 8 and "before its part 'A' was complete" in caplog.text
