"""The order of work that a moved pin leaves. Four jobs pass two machines, for 10 on each."""

from dataclasses import replace

import numpy as np
import pytest

import ihfpso
from ihfpso.replanning.towards_pins import towards_pins
from ihfpso.shop.bookings import Booking, keys_of
from ihfpso.shop.instance import UNPINNED

SHOP = replace(ihfpso.from_arrays([[10, 10]] * 4, [1, 1]), jobs=tuple("ABCD"))
SAW, MILL = 0, 1


def old_plan():
    for operation, key in enumerate(keys_of(SHOP)):
        job, stage = divmod(operation, 2)
        begins = 10 * (job + stage)
        yield Booking(key.job, key.stage, SHOP.machines[stage], begins, begins, begins + 10)


def tries(job, stage, time):
    begins = np.full(8, UNPINNED)
    begins[2 * SHOP.jobs.index(job) + stage] = time
    for plan in towards_pins(replace(SHOP, begins=begins), list(old_plan()), typical=10):
        in_turn = sorted(plan, key=lambda booking: booking.setup_start)
        yield ["".join(own.job for own in in_turn if own.machine == at) for at in SHOP.machines]


@pytest.mark.parametrize(
    ("pin", "orders"),
    [
        (("D", MILL, 20), ["ADBC", "ADBC"]),  # its sawing has to come forward too
        (("A", SAW, 25), ["BACD", "BCAD"]),  # C would still be on the saw, and so waits
        (("A", MILL, 100), ["ABCD", "BCDA"]),  # its sawing stays where it was
    ],
)
def test_the_first_try_moves_only_what_the_pin_needs(pin, orders):
    assert next(tries(*pin)) == orders


def test_later_tries_give_the_pin_ever_earlier_turns():
    turns = [mill.index("A") for _, mill in tries("A", MILL, 100)]
    assert (turns[0], turns[-1], turns) == (3, 0, sorted(turns, reverse=True))


def test_a_pin_at_its_old_time_is_not_moved_first():
    assert next(tries("B", MILL, 20)) == ["ABCD", "ABCD"]
