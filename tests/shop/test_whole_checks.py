"""The checker and the brute force, each held to a plain reading of the whole shop's rules."""

from dataclasses import replace

import numpy as np
import pytest
from reference import job_shop
from week_reference import HOUR, START, PlainWeek, any_routes, with_pinned_times
from whole_reference import WholeBruteForce
from whole_rules import NOBODY, Row
from whole_shops import as_a_remainder, tiny_whole_shop, with_rules

from ihfpso.shop.checks.checker import violations
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.hours import Downtime, Hours, Shift, ShopClock
from ihfpso.shop.objectives import value_of
from ihfpso.shop.resources import MachineRules, Person


def disturbed(plain, plan, rng):
    """One operation gets other times, another machine or other people. It mostly keeps the right
    length, so that the rarer rules decide."""
    place = rng.integers(len(plan))
    row, other = plan[place], plan[rng.integers(len(plan))]
    shift, kind = int(rng.choice([-24, -3, -2, -1, -1, 1, 1, 2, 3, 9, 24])), rng.integers(8)
    if kind < 3:
        row = row._replace(
            begin=row.begin + shift * (kind != 1), start=row.start + shift * (kind != 2)
        )
    elif kind == 3:
        row = row._replace(machine=int(rng.choice(list(plain.options[row.operation]))))
    elif kind == 4:
        who = int(rng.integers(NOBODY, len(plain.shop.people)))
        row = row._replace(**{str(rng.choice(["setter", "operator"])): who})
    if kind == 5 and other.machine in plain.options[row.operation]:
        row = other._replace(operation=row.operation)
    elif kind == 6:
        row = row._replace(end=row.end + shift)
    else:
        work = plain.options[row.operation][row.machine].processing
        end = plain.together(row.machine, row.operator).after(max(0, row.start), work)
        row = row._replace(end=min(end, row.start + 1000))
    return [*plan[:place], row, *plan[place + 1 :]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_the_checker_agrees_with_a_plain_reading_and_nothing_beats_the_optimum(seed):
    plain, rng = WholeBruteForce(tiny_whole_shop(seed)), np.random.default_rng(seed)
    if (plan := plain.best_plan()) is None:
        return
    optimum = plain.value_of(plan)
    assert not plain.faults(plan) and not violations(plain.schedule_of(plan))
    assert value_of(plain.schedule_of(plan)) == optimum
    for _ in range(20):
        changed = disturbed(plain, plan, rng)
        faults, found = plain.faults(changed), violations(plain.schedule_of(changed))
        assert bool(faults) == bool(found), (changed, faults, found)
        if not faults:
            plan = changed
            assert plain.value_of(plan) >= optimum


@pytest.mark.parametrize(("end", "start"), [(2, 2), (10, 10)])
def test_booking_work_into_a_break_does_not_keep_a_wait(end, start):
    closed = Hours(downtime=(Downtime(START + 2 * HOUR, START + 10 * HOUR),))
    shop = job_shop([[(0, 2), (1, 3)]], unit="h", clock=ShopClock(START), hours=(closed, closed))
    plain = WholeBruteForce(with_rules(shop, max_wait=[1, UNSET]))
    plan = [Row(0, 0, 0, 0, end), Row(1, 1, start, start, 13)]
    assert plain.faults(plan) == {"wait"}
    (found,) = violations(plain.schedule_of(plan))
    assert "starts 8 h after" in found
    assert plain.optimum() == 14


@pytest.mark.parametrize("seed", range(30))
def test_the_best_plan_keeps_what_a_replan_adds(seed):
    shop = tiny_whole_shop(seed)
    plain = WholeBruteForce(as_a_remainder(shop, seed))
    if (plan := plain.best_plan()) is not None:
        assert not plain.faults(plan) and not violations(plain.schedule_of(plan))
        assert plain.value_of(plan) >= WholeBruteForce(shop).optimum()


@pytest.mark.parametrize("seed", range(40))
def test_without_the_whole_shops_rules_it_finds_what_trying_every_list_does(seed):
    shop = any_routes(seed, most_jobs=3, most_steps=2)
    shop = with_pinned_times(shop, seed) if seed % 3 == 0 else shop
    plain = PlainWeek(shop)
    assert WholeBruteForce(shop).optimum() == plain.optimum(plain.value)


def best_plan_of(shop):
    """Its value, and its rows by operation."""
    plain = WholeBruteForce(replace(shop, unit="h", clock=ShopClock(START)))
    plan = plain.best_plan()
    assert not plain.faults(plan) and not violations(plain.schedule_of(plan))
    return plain.value_of(plan), sorted(plan)


def test_a_setter_and_an_operator_may_serve_two_jobs_in_opposite_orders():
    """The second job is urgent, but comes only when the first one's long setup could be done."""
    shop = job_shop([[(0, 3)], [(1, 2)]], release=np.array([0, 4]), due=np.array([10, 7]))
    people = (Person("Ada", sets_up=(0, 1)), Person("Bo", operates=(0, 1)))
    value, (first, second) = best_plan_of(
        replace(with_rules(shop, [4, 1]), people=people, objective="tardiness")
    )
    assert value == 0 and first.begin < second.begin and second.start < first.start


def test_jobs_may_swap_blocking_machines():
    shop = job_shop([[(0, 2), (1, 3)], [(1, 2), (0, 3)]])
    assert best_plan_of(replace(shop, machine_rules=(MachineRules(is_blocking=True),) * 2))[0] == 5


def test_a_step_is_delayed_to_keep_the_wait_after_it():
    shop = job_shop([[(0, 2), (1, 3)]], available=np.array([0, 9]))
    value, (first, _) = best_plan_of(with_rules(shop, max_wait=[1, UNSET]))
    assert (value, first.start) == (12, 6)


def test_another_operator_may_take_over_after_a_setup():
    leaves = Hours(downtime=(Downtime(START + 2 * HOUR, START + 50 * HOUR),))
    people = (Person("Ada", (), (0,), leaves), Person("Bo", (), (0,), available=2))
    shop = with_rules(job_shop([[(0, 3)]], unit="h", clock=ShopClock(START)), [2])
    assert best_plan_of(replace(shop, people=people)) == (5, [Row(0, 0, 0, 2, 5, 0, 1)])


def test_no_plan_keeps_a_wait_between_machines_that_are_never_open_together():
    early, late = (
        Hours(tuple(Shift(day, hour * 3600, (hour + 4) * 3600) for day in range(7)))
        for hour in (6, 14)
    )
    shop = job_shop([[(0, 2), (1, 3)]], unit="h", clock=ShopClock(START), hours=(early, late))
    optima = [
        WholeBruteForce(with_rules(shop, max_wait=[wait, UNSET])).optimum() for wait in (3, 4)
    ]
    assert optima == [None, 31]
