"""Islands that anneal one plan of any shop together, against the checker and plain timing."""

import numpy as np
import pytest
from lone_operators import SETTINGS, prepared
from reference import job_shop
from week_reference import any_routes, any_week
from whole_shops import any_whole_shop

import ihfpso
from ihfpso.hybrid.flow.forward_tuning import ForwardDials
from ihfpso.hybrid.flow.forward_windows import BeamMender
from ihfpso.hybrid.general.bottlenecks import bottleneck_work
from ihfpso.hybrid.general.tuning import CoolingTuning
from ihfpso.hybrid.general.windows.cutting import Windows, open_time_of
from ihfpso.hybrid.general.windows.mending import AnnealingMender, Joiner
from ihfpso.hybrid.operators.mending import Seat, stamp_of
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.island import first_state
from ihfpso.kernels.general.schedules import schedule_of, solution_of
from ihfpso.kernels.plans import INFEASIBLE
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.resources import Person

SALT = 0.5


def cut_into(jobs):
    cooling = CoolingTuning(jobs=jobs, uncut=1, guard=jobs / 2, passes=1)
    return Tuning(cooling=cooling, whole_cooling=cooling)


def patches_for(shop, kind, tuning, seed=0, seconds=1e-3):
    """The shop's view, its quick plan, and what one island makes of that plan's windows."""
    tools, turn = prepared(shop, seed, budget=seconds)
    start = turn.state.best
    if kind is BeamMender:  # a shop this small would have had another construction's swarm
        turn.state.particles = first_state(SETTINGS, 0, len(ForwardDials._fields)).particles
    for task, effort in kind(tools.view, tuning).take(
        turn, start.plan, Seat(0, 1, SALT, (0, 1), lambda: seconds)
    ):
        task.used += effort.seconds
    return tools.view, start, turn.patches


@pytest.mark.slow
@pytest.mark.parametrize(
    ("generator", "kind"),
    [(any_week, BeamMender), (any_routes, AnnealingMender), (any_whole_shop, AnnealingMender)],
)
def test_joined_patches_keep_every_rule_and_cost_no_more(generator, kind):
    tuning, improved = cut_into(4), 0
    for seed in range(60):
        shop = generator(seed, most_jobs=24)
        if len(shop.jobs) < 6 or not kind.supports(ShopView(shop)):
            continue
        view, start, patches = patches_for(shop, kind, tuning, seed)
        if start.cost >= INFEASIBLE:
            continue
        for chosen in (patches, patches[::2]):
            joined = Joiner(view, tuning)(start.plan, chosen, SALT)
            assert not violations(schedule_of(shop, joined.plan)), seed
            assert solution_of(shop, joined.plan).cost == joined.cost <= start.cost, seed
        improved += joined.cost < start.cost
    assert improved >= 10


def test_the_gains_of_windows_add_up():
    """Pairs of jobs come far apart, and the draft takes the long one of each pair first. Taking
    the short one first saves 8 hours a pair, for every pair that no cut parts."""
    release = np.repeat(np.arange(30) * 50, 2)
    shop = job_shop([[(0, 9)], [(0, 1)]] * 30, release=release, objective="flow-time")
    tuning, (tools, turn) = cut_into(10), prepared(shop, budget=0.02)
    draft = turn.state.best.plan._replace(sequence=np.arange(60, dtype=np.int32))
    seat = Seat(0, 1, SALT, (0, 1), lambda: 0.02)
    for task, effort in AnnealingMender(tools.view, tuning).take(turn, draft, seat):
        task.used += effort.seconds
    join, before = Joiner(tools.view, tuning), 30 * (9 + 10)
    alone = [before - join(draft, [one], SALT).cost for one in turn.patches]
    assert len(alone) == 6
    assert before - join(draft, turn.patches, SALT).cost == sum(alone) >= 8 * (30 - 5)
    assert join(draft, turn.patches, SALT + 1).cost == before


def test_visits_go_to_the_windows_before_the_late_jobs():
    """One machine does 100 jobs of an hour in turn, and only the 30th is late."""
    due = np.where(np.arange(100) == 29, 20, 500)
    view = ShopView(job_shop([[(0, 1)]] * 100, due=due, objective="tardiness"))
    plan = view.quick_solution().plan._replace(sequence=np.arange(100, dtype=np.int32))
    windows = Windows(view.evaluator, plan, stamp_of(plan, 0), cut_into(10).cooling)
    assert windows.pressure[0] == pytest.approx(1, abs=0.05)
    assert windows.pressure[30] == pytest.approx(0, abs=0.05)
    assert sum(index <= 3 for index in windows.shared_out(100)) >= 90


def test_open_time_stands_still_overnight():
    """The week's last stage works from 06:00 to 16:30, with half an hour's break."""
    evaluator = ShopView(ihfpso.week_shop(5)).evaluator
    open_time = np.interp([330, 360, 630, 1440], *open_time_of(evaluator))
    assert open_time * evaluator.open_share[-1] == pytest.approx([330, 330, 600, 600], rel=1e-3)


def test_a_shared_operator_is_the_bottleneck_and_not_the_busiest_machine():
    routes = [[(0, 6)], [(1, 5)], [(2, 5)]]
    alone = bottleneck_work(ShopView(job_shop(routes)).evaluator)
    assert alone[0] > 3 * alone[1]
    shared = job_shop(routes, people=(Person("Operator", operates=(1, 2)),))
    work = bottleneck_work(ShopView(shared).evaluator)
    assert work[1] == work[2] > 10 * work[0] and work.mean() == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("exchange", [True, False])
@pytest.mark.parametrize("rules", [None, "all"])
def test_a_long_week_gets_a_sound_plan_that_repeats(exchange, rules):
    shop, config = ihfpso.week_shop(340, rules=rules), {"hybrid": {"exchange": exchange}}
    one, other = (
        ihfpso.solve(shop, iterations=25, islands=3, workers=1, config=config) for _ in range(2)
    )
    assert ihfpso.check(shop, one.schedule) == []
    assert one.schedule.to_arrow().equals(other.schedule.to_arrow())
