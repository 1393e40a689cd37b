"""News as changes to a shop. It starts on Monday at 06:00, and works from 06:00 to 14:00."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

import ihfpso
from ihfpso.errors import InputError
from ihfpso.replanning.events import NewOrder, Overtime, Stoppage
from ihfpso.shop.hours import Hours, ShopClock
from ihfpso.shop.resources import Person
from ihfpso.shop.working_week import weekdays

DAY = 24 * 60
NINE_TO_TEN, TWO_TO_FOUR = (
    ("2027-03-01T09:00", "2027-03-01T10:00"),
    ("2027-03-01T14:00", "2027-03-01T16:00"),
)


@pytest.fixture(scope="module")
def shop():
    """Two saws and a mill. Ann sets up the first saw, and Bo runs the mill."""
    hours = Hours(weekdays((6, 14)))
    return replace(
        ihfpso.from_arrays([[60, 30], [90, 45]], [2, 1], due=[600, 900]),
        jobs=("A", "B"),
        stages=("saw", "mill"),
        machines=("S1", "S2", "M1"),
        unit="min",
        clock=ShopClock(dt.datetime(2027, 3, 1, 6)),
        hours=(hours,) * 3,
        people=(Person("Ann", (0,), hours=hours), Person("Bo", (), (2,), hours=hours)),
    )


def minutes_on_monday(shop):
    """Of S1, S2, M1, Ann and Bo."""
    return [calendar.worked_by(DAY) for calendar in (*shop.calendars, *shop.crews.calendars)]


@pytest.mark.parametrize(
    ("event", "minutes"),
    [
        (Stoppage("machine", "S2", *NINE_TO_TEN), [480, 420, 480, 480, 480]),
        (Stoppage("stage", "saw", *NINE_TO_TEN), [420, 420, 480, 480, 480]),
        (Stoppage("person", "Bo", *NINE_TO_TEN), [480, 480, 480, 480, 420]),
        (Stoppage("shop", "", *NINE_TO_TEN), [420] * 5),
        (Overtime("machine", "M1", *TWO_TO_FOUR), [480, 480, 600, 480, 600]),
        (Overtime("stage", "saw", *TWO_TO_FOUR), [600, 600, 480, 600, 480]),
        (Overtime("person", "Ann", *TWO_TO_FOUR), [480, 480, 480, 600, 480]),
        (
            Overtime("machine", "S2", "2027-03-01T22:00", "2027-03-02T02:00"),
            [480, 720, 480, 480, 480],
        ),
    ],
)
def test_an_event_changes_the_hours_of_those_that_it_is_for(shop, event, minutes):
    assert minutes_on_monday(event.applied_to(shop)) == minutes


def test_a_breakdown_holds_in_overtime_too(shop):
    stop = Stoppage("machine", "S2", "2027-03-01T13:00", "2027-03-01T15:00")
    changed = Overtime("machine", "S2", *TWO_TO_FOUR).applied_to(stop.applied_to(shop))
    assert minutes_on_monday(changed)[1] == 420 + 60


def test_a_new_order_has_its_models_work_and_is_due_at_the_end_of_its_day(shop):
    changed = NewOrder("C", "B", due="2027-03-02", weight="3").applied_to(shop)
    assert changed.jobs == ("A", "B", "C")
    assert changed.by_stage.processing[2].tolist() == [90, 90, 45]
    assert (changed.due.tolist(), changed.weight.tolist()) == ([600, 900, 18 * 60 + DAY], [1, 1, 3])


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (Stoppage("machine", "S9", *NINE_TO_TEN), "no machine named 'S9'"),
        (NewOrder("C", "Z"), "no order named 'Z'"),
        (Stoppage("shop", "", *reversed(NINE_TO_TEN)), "end after it begins"),
        (Stoppage("shop", "", "soon", ""), "give both"),
        (Overtime("shop", "", "2027-03-06T06:00", "2027-03-07T14:00"), "24 hours"),
        (NewOrder("C", "A", weight="-1"), "the weight '-1'"),
    ],
)
def test_an_event_that_cannot_be_names_its_cause(shop, event, cause):
    with pytest.raises(InputError, match=cause):
        event.applied_to(shop)


def test_a_new_order_with_no_weight_gets_the_usual_one(shop):
    weighted = replace(shop, weight=np.array([2, 3]))
    assert NewOrder("C", "B").applied_to(weighted).weight.tolist() == [2, 3, 3]
