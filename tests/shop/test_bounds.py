from dataclasses import replace

import numpy as np
import pytest
from reference import PlainShop, any_shop

import ihfpso
from ihfpso.exact.cpsat import solve_exactly
from ihfpso.shop.bounds.makespan import lower_bound


@pytest.mark.slow
def test_never_above_the_optimum_by_brute_force():
    tight = 0
    for seed in range(400):
        shop = any_shop(seed, most_jobs=4, most_stages=3)
        bound, optimum = lower_bound(shop), PlainShop(shop).optimum()
        assert bound <= optimum, seed
        tight += bound == optimum
    assert tight > 200


def test_never_above_the_optimum_by_cpsat():
    for seed in range(80):
        shop = any_shop(seed, most_jobs=7, most_stages=3, most_machines=4)
        best = solve_exactly(shop, 0.5).schedule
        assert best is None or lower_bound(shop) <= best.makespan_ticks, seed


def test_the_stage_bound_by_hand():
    # Stage 2: (heads 1 + 1, work 40, tails 2 + 2) / 2 machines.
    assert lower_bound(ihfpso.from_arrays([[1, 10, 2]] * 4, [4, 2, 4])) == 23


def test_the_second_machine_waits_for_a_single_saw():
    # The second job cannot reach stage 2 before 10: (5 + 10 + 80) / 2, rounded up to whole fives.
    assert lower_bound(ihfpso.from_arrays([[5, 20]] * 4, [1, 2])) == 50


def test_a_slow_machine_counts_for_less():
    # The simple bound shares 9 units over two machines; at a third of the speed, the optimum is 7.
    assert lower_bound(ihfpso.from_arrays([[1, 3]] * 9, [2])) == 7


def test_jobs_tied_to_one_machine():
    times = [[5, None, None]] * 3 + [[1, 1, 1]] * 3
    assert lower_bound(ihfpso.from_arrays(times, [3])) == 15


def test_late_releases():
    assert lower_bound(ihfpso.from_arrays([[4]] * 3, [1], releases=[0, 50, 50])) == 58


@pytest.mark.slow
def test_changeovers_by_brute_force():
    tight = 0
    for seed in range(300):
        rng, shop = np.random.default_rng(seed), any_shop(seed, most_jobs=4, most_stages=2)
        (jobs, machines), longest = (
            shop.by_stage.processing.shape,
            int(shop.by_stage.processing.max()),
        )
        shop = replace(
            shop,
            changeover=rng.integers(0, 3 * longest + 1, (2, jobs + 1, jobs)),
            changeover_of=rng.integers(-1, 2, machines),
            early_setups=seed % 3 == 0,
        )
        bound, optimum = lower_bound(shop), PlainShop(shop).optimum()
        assert bound <= optimum, seed
        tight += bound == optimum
    assert tight > 100


def test_only_one_job_can_follow_the_one_that_is_cheap_to_leave():
    changeovers = np.array([[[0, 1, 1, 1], [9, 0, 9, 9], [9, 9, 0, 9], [9, 9, 9, 0]]])
    shop = ihfpso.from_arrays([[10]] * 4, [1], changeovers=changeovers)
    assert lower_bound(shop) == PlainShop(shop).optimum() == 40 + 1 + 9 + 9


def test_each_family_has_to_be_entered():
    family = np.arange(6) // 2
    shop = ihfpso.from_arrays([[10]] * 6, [1], changeovers=7 * (family[None, :, None] != family))
    assert lower_bound(shop) == PlainShop(shop).optimum() == 60 + 7 + 7
