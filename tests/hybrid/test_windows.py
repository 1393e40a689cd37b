"""Cutting a plan into windows, annealing them apart, and joining them again."""

from dataclasses import replace

import numpy as np
import pytest

import ihfpso
from ihfpso.hybrid.flow.windows.cutting import Windows
from ihfpso.hybrid.flow.windows.joining import Joiner
from ihfpso.hybrid.flow.windows.mending import SweepMender
from ihfpso.hybrid.operators.mending import stamp_of
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.toolkit import Toolkit
from ihfpso.hybrid.tuning import Tuning, WindowTuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import EpochBudget, EpochRequest
from ihfpso.kernels.flow.tables import time_plan
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.solver.methods import settings_for

SETTINGS, SMALL = settings_for("hybrid", {}), WindowTuning(jobs=8)


def varied_shop(seed):
    rng = np.random.default_rng(seed)
    jobs, machines = int(rng.integers(3, 60)), rng.integers(1, 5, rng.integers(1, 7)).tolist()
    awkward = {"unrelated": 0.5, "eligibility": 0.7} if seed % 2 else {}
    shop = ihfpso.random_shop(jobs, machines=machines, skip=0.3 * (seed % 3), seed=seed, **awkward)
    if seed % 4 < 2:
        return shop
    late = {"release": rng.integers(0, 300, jobs), "available": rng.integers(0, 99, sum(machines))}
    return replace(shop, **late)


def patches_for(shop, seed=0, share=1.0, seconds=2e-4):
    """The shop's view, its quick plan, that plan's windows, and what annealing each gives."""
    horizon = shop.horizon // shop.grain
    view, state = (
        ShopView(shop, horizon),
        Toolkit(ShopView(shop, horizon), SETTINGS, Tuning()).first_state(0),
    )
    request = EpochRequest(EpochBudget((0, 1), 1, None, 1, None), bound=0)
    turn = Turn(state, np.random.default_rng(seed), 0, SETTINGS, request, 1.0)
    windows = Windows(view.tables, state.best.plan, stamp_of(state.best.plan, 0.5), SMALL)
    for index in range(windows.count):
        task = Task("window", seconds)
        for effort in SweepMender(view, Tuning(windows=SMALL)).mend(
            turn, windows, index, share, task
        ):
            task.used += effort.seconds / 10
    return view, state.best, windows, turn.patches


@pytest.mark.slow
def test_any_choice_of_patches_gives_a_feasible_plan():
    tried = 0
    for seed in range(60):
        shop = varied_shop(seed)
        view, start, windows, patches = patches_for(shop, seed)
        assert time_plan(view.tables, windows.joined([])) == start.cost
        for chosen in (patches, patches[::2], patches[1:2]):
            plan = windows.joined(chosen)
            schedule = schedule_of(shop, plan)
            assert ihfpso.check(shop, schedule) == []
            assert schedule.makespan_ticks == time_plan(view.tables, plan) * shop.grain
        tried += len(patches)
    assert tried > 100


@pytest.mark.slow
def test_joining_never_lengthens_the_plan():
    for seed in range(60):
        view, start, _, patches = patches_for(varied_shop(seed), seed)
        joined = Joiner(view, SMALL)(start.plan, patches, 0.5)
        assert time_plan(view.tables, joined.plan) == joined.cost <= start.cost


def test_the_gains_of_windows_add_up():
    view, start, windows, patches = patches_for(ihfpso.random_shop(80, 8), share=0.3)
    alone = [start.cost - time_plan(view.tables, windows.joined([one])) for one in patches]
    assert start.cost - Joiner(view, SMALL)(start.plan, patches, 0.5).cost > 1.5 * max(alone) > 0


def test_a_patch_of_another_epoch_is_left_out():
    view, start, _, patches = patches_for(ihfpso.random_shop(80, 8))
    assert patches and Joiner(view, SMALL)(start.plan, patches, 0.6).cost == start.cost


@pytest.mark.parametrize("exchange", [True, False])
def test_a_long_shop_with_due_dates_gets_a_sound_plan(exchange):
    times = ihfpso.random_shop(200, 6).by_stage.processing
    shop = ihfpso.from_arrays(times, [3] * 6, due=np.arange(200) * 17)
    config = {"hybrid": {"exchange": exchange}}
    result = ihfpso.solve(shop, iterations=25, islands=3, workers=1, config=config)
    assert ihfpso.check(shop, result.schedule) == []
    assert result.makespan < 1.03 * result.lower_bound
