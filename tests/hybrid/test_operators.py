"""Each operator alone, on an island that nothing else has touched."""

from dataclasses import replace

import numpy as np
import pytest
from lone_operators import carry_out, prepared
from reference import any_shop
from week_reference import PlainWeek, any_routes, any_week

import ihfpso
from ihfpso.hybrid.flow.permutation import spliced
from ihfpso.hybrid.rounds import PERMUTATION, PLAN, POLISH, SWARM, WIDE, Rounds
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import RoundTuning
from ihfpso.islands.settings import HybridSettings
from ihfpso.kernels.general.schedules import by_operation, plan_of, schedule_of, solution_of
from ihfpso.kernels.plans import Plan
from ihfpso.shop.objectives import step_of

OPERATORS = (SWARM, PERMUTATION, PLAN, POLISH)
SHOP = ihfpso.random_shop(80, 8)


@pytest.mark.parametrize("longest", [None, pytest.param(10**14, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", OPERATORS)
def test_an_operator_gives_sound_plans_on_every_feature(name, longest):
    for seed in range(100):
        shop = any_shop(seed, most_jobs=35, longest=longest)
        tools, turn = prepared(shop, seed, budget=0.1 * (seed % 5))
        state, first = turn.state, turn.state.best.cost
        state.experience.stagnation = seed % 12
        carry_out(tools, turn, name, 5e-4)
        assert state.best.cost <= first and state.annealing is None
        for solution in filter(None, (state.best, state.built, state.handed)):
            schedule = schedule_of(shop, solution.plan)
            assert ihfpso.check(shop, schedule) == []
            assert schedule.makespan_ticks == solution.cost * shop.grain
            assert solution_of(schedule.instance, plan_of(schedule)).cost == solution.cost


@pytest.mark.parametrize("name", OPERATORS)
def test_an_operator_alone_improves_on_the_quick_plan(name):
    tools, turn = prepared(SHOP)
    first = turn.state.best.cost
    carry_out(tools, turn, name, 0.1)
    assert turn.state.best.cost < 0.98 * first


@pytest.mark.slow
@pytest.mark.parametrize("generator", [any_week, any_routes])
def test_every_strategy_gives_sound_plans_at_the_cost_that_plain_timing_gives(generator):
    met = set()
    for seed in range(150):
        shop = generator(seed, most_jobs=8)
        shop = replace(shop, hours=None) if seed % 2 else shop
        tools, turn = prepared(shop, seed, budget=0.1)
        met.add(tools.strategy.name)
        for name in tools.operators:
            carry_out(tools, turn, name, 1e-3)
            best, plain = turn.state.best, PlainWeek(shop)
            assert ihfpso.check(shop, schedule_of(shop, best.plan)) == [], (seed, name)
            sequence, machine, _ = by_operation(shop, best.plan)
            completions = plain.timed(sequence.tolist(), machine.tolist())
            assert plain.value(completions) == best.cost * step_of(shop), (seed, name)
    general = {"job shop", "any shop"} if generator is any_routes else {"flow shop with dates"}
    assert general <= met


def test_the_swarm_moves_once_every_particle_has_built_a_plan():
    tools, turn = prepared(SHOP, budget=0.1)
    before = turn.state.particles.position.copy()
    for _ in before:
        assert (turn.state.particles.position == before).all()
        tools.operators[SWARM].step(turn, Task(SWARM, 1))
    assert (turn.state.particles.position != before).any()
    assert turn.curve == [turn.state.built.cost]


def test_a_sweep_is_credited_with_what_it_gains_on_the_plan_handed_to_it():
    tools, turn = prepared(SHOP)
    state = turn.state
    state.handed, state.experience.rounds, state.experience.sweep_gain = state.best, 1, 0
    carry_out(tools, turn, PLAN, 0.05)
    assert state.handed is None and state.experience.sweep_gain > 0.5


def test_a_splice_takes_its_first_half_from_one_plan_and_the_rest_from_the_other():
    head, tail = (Plan(np.array([jobs]), None) for jobs in ([3, 1, 0, 2], [2, 1, 3, 0]))
    assert spliced(head, tail).sequence.tolist() == [[3, 1, 2, 0]]


def test_rounds_fill_the_budget_and_end_with_the_polish():
    _, turn = prepared(SHOP)
    rounds, tasks = Rounds(RoundTuning(), HybridSettings(), settling_seconds=0.5), []
    while turn.state.spent < 10 - 1e-9:
        tasks += rounds.plan(turn.state, 10, False, turn.rng)
        turn = replace(turn, state=replace(turn.state, spent=sum(task.seconds for task in tasks)))
    assert (tasks[0].operator, tasks[-1].operator) == (SWARM, POLISH)
    assert (turn.state.spent, tasks[-1].seconds) == pytest.approx((10, 0.3))


@pytest.mark.parametrize("name", [SWARM, WIDE, PERMUTATION])
def test_an_operator_for_lines_gives_sound_and_better_plans(name):
    for seed, (jobs, stages) in enumerate([(1, 1), (2, 3), (15, 1), (16, 4), (17, 9), (48, 12)]):
        shop = ihfpso.random_shop(jobs, stages, 1, setup=9 * (seed % 2), seed=seed)
        tools, turn = prepared(shop, seed)
        first = turn.state.best.cost
        carry_out(tools, turn, name, 0.01)
        schedule = schedule_of(shop, turn.state.best.plan)
        assert ihfpso.check(shop, schedule) == []
        assert schedule.makespan_ticks == turn.state.best.cost * shop.grain
    assert turn.state.best.cost < 0.95 * first


def test_insertion_lets_a_job_pass_where_no_one_order_is_as_short():
    shop = ihfpso.from_arrays([[1, 4, 4, 1], [4, 1, 1, 4]], [1] * 4)  # either order takes 14
    tools, turn = prepared(shop)
    carry_out(tools, turn, PERMUTATION, 1e-4)
    assert turn.state.best.cost == 12
