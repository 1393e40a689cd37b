"""Flow shops in which every machine blocks, or no job may wait."""

import itertools
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from lone_operators import carry_out, prepared

import ihfpso
from ihfpso.hybrid.flow.rigid.orders import JobOrders
from ihfpso.hybrid.rounds import PLAN, SWARM, WIDE
from ihfpso.hybrid.state import HybridState, Task
from ihfpso.hybrid.strategy import strategy_for
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.io.options import ReadOptions
from ihfpso.io.plain import from_plain, to_plain
from ihfpso.io.shops.rule_flags import fields_by_flags
from ihfpso.kernels.flow.rigid.segments import anneal_segments, line_of
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.shop.resources import ORDINARY

RULES = ("blocking", "no_wait")


def rigid(rule, times, machines, **more):
    shop = ihfpso.from_arrays(times, machines, **more)
    return replace(shop, **fields_by_flags(shop, ReadOptions(**{rule: True})))


def line(rule, jobs, stages, seed):
    times = np.random.default_rng(seed).integers(1, 100, (jobs, stages))
    return rigid(rule, times, [1] * stages), times.tolist()


def any_rigid_shop(rule, seed):
    rng = np.random.default_rng(seed)
    jobs, machines = rng.integers(1, 40), rng.integers(1, 2 + 3 * (seed % 2), rng.integers(2, 6))
    longest, shape = rng.choice([4, 100, 10**9]), (jobs, machines.sum())
    times = rng.integers(1, longest, shape).astype(float)
    can_be_barred = ~np.isin(np.arange(shape[1]), machines.cumsum() - 1)
    times[can_be_barred & (rng.random(shape) < 0.2)] = np.nan
    sizes = {"releases": jobs, "available": shape[1], "due": jobs}
    more = {name: rng.integers(0, 5 * longest, size) for name, size in sizes.items()}
    if rule == "blocking":
        more["setups"] = rng.integers(0, longest, shape)
    shop = rigid(
        rule, times, machines.tolist(), **{k: v for k, v in more.items() if rng.random() < 0.3}
    )
    own = shop.operations  # some then take no time
    return replace(shop, operations=replace(own, processing=own.processing - 1, tables=None))


def plain_makespan(rule, times, order):
    """Of a line, by the textbook's recurrences."""
    leaves = [0] * len(times[0])
    for own in (times[job] for job in order):
        if rule == "no_wait":
            ends = list(itertools.accumulate(own))
            start = max(
                free - end + time for free, end, time in zip(leaves, ends, own, strict=True)
            )
            leaves = [start + end for end in ends]
            continue
        now = leaves[0]
        for stage, time in enumerate(own):
            now = leaves[stage] = max([now + time, *leaves[stage + 1 : stage + 2]])
    return leaves[-1]


def name_of_strategy(shop):
    return strategy_for(ShopView(shop), Tuning()).name


@pytest.mark.parametrize("rule", RULES)
def test_every_operator_gives_plans_that_pass_the_checker_at_their_cost(rule):
    met = set()
    for seed in range(80):
        shop = any_rigid_shop(rule, seed)
        tools, turn = prepared(shop, seed, budget=0.1)
        met.add(tools.strategy.name)
        for name in tools.operators:
            carry_out(tools, turn, name, 1e-3)
            for found in filter(None, (turn.state.best, turn.state.built)):
                schedule = schedule_of(shop, found.plan)
                assert ihfpso.check(shop, schedule) == [], (seed, name)
                assert schedule.makespan_ticks == found.cost * shop.grain, (seed, name)
    assert met == {"rigid line", "small rigid shop of parallel machines", "rigid flow shop"}


@pytest.mark.parametrize("rule", RULES)
def test_the_annealings_reach_the_best_of_all_orders(rule):
    for seed in range(8):
        shop, times = line(rule, 7, 2 + seed, seed)
        least = min(plain_makespan(rule, times, each) for each in itertools.permutations(range(7)))
        tools, turn = prepared(shop, seed)
        turn.state.experience.stagnation = 8
        for _ in range(10):
            carry_out(tools, turn, PLAN, 2e-3)
        assert turn.state.best.cost * shop.grain == least

        order, own = np.arange(7, dtype=np.int32), line_of(tools.view.tables, rule == "no_wait")
        best, singles, stream = order.copy(), 0.8 * (rule == "blocking"), np.ones(1, np.uint64)
        record = anneal_segments(own, order, best, 10**9, singles, np.full(300, 40.0), stream)
        assert record == plain_makespan(rule, times, best) == least


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", [SWARM, WIDE, PLAN])
def test_an_operator_alone_improves_a_line_at_the_cost_that_plain_timing_gives(rule, name):
    shop, times = line(rule, 48, 6, seed=1)
    tools, turn = prepared(shop)
    first = turn.state.best.cost
    carry_out(tools, turn, name, 0.02)
    best = turn.state.best
    assert best.cost == plain_makespan(rule, times, best.plan.sequence[::6] // 6) < 0.9 * first


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("jobs", [8, 150])
def test_a_plan_keeps_its_machines_when_it_is_taken_up_again(rule, jobs):
    rng = np.random.default_rng(0)
    orders = JobOrders(ShopView(rigid(rule, rng.integers(1, 100, (jobs, 6)), [3, 3])))
    listing = orders.unpinned(rng.permutation(jobs).astype(np.int32))
    listing.pins[:] = rng.integers(0, 3, (jobs, 2)) + np.array([0, 3])
    first = orders.solution(listing)
    again = orders.solution(orders.listing(first.plan))
    assert again.cost == first.cost
    assert again.plan.machine.tolist() == listing.pins.ravel().tolist()


def test_a_rule_that_does_not_hold_everywhere_is_left_to_the_general_engine():
    blocking, no_wait = (line(rule, 20, 3, seed=0)[0] for rule in RULES)
    first, second, _ = blocking.machine_rules
    assert (
        name_of_strategy(replace(blocking, machine_rules=(first, second, ORDINARY))) == "rigid line"
    )
    assert (
        name_of_strategy(replace(blocking, machine_rules=(first, ORDINARY, first))) == "whole shop"
    )
    own = no_wait.operations
    for wait in (-1, 1):
        waits = np.append(wait, own.rules.max_wait[1:])
        operations = replace(own, rules=own.rules._replace(max_wait=waits))
        assert name_of_strategy(replace(no_wait, operations=operations)) == "whole shop"


@pytest.mark.parametrize("machines", [[1, 1, 1], [2, 1, 3]])
def test_a_cooling_goes_on_alike_from_a_stored_state(machines):
    times = np.random.default_rng(0).integers(1, 100, (30, sum(machines)))
    shop, task = rigid("no_wait", times, machines), Task(PLAN, 0.01)
    (tools, turn), (other_tools, other) = prepared(shop), prepared(shop)
    tools.operators[PLAN].step(turn, task)
    other = replace(other, state=from_plain(HybridState, to_plain(deepcopy(turn.state))))
    other.rng.bit_generator.state = turn.rng.bit_generator.state
    tools.operators[PLAN].step(turn, task)
    other_tools.operators[PLAN].step(other, task)
    for one, two in zip(turn.state.annealing.here, other.state.annealing.here, strict=True):
        assert one.tolist() == two.tolist()
