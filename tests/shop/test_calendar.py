"""Calendars and dates that are worked out in bulk, against the timezone asked date by date."""

import datetime as dt
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import DAY, Downtime, Hours, Shift, ShopClock, date_of
from ihfpso.shop.limits import MAX_DAYS

# Lord Howe's clocks change by half an hour, and Santiago's at midnight.
ZONES = ["", "Europe/Berlin", "Australia/Lord_Howe", "America/Santiago"]
SLOT, SLOTS_A_DAY = 1800, 48
START = dt.datetime(2027, 3, 26, 5, 30)


def seconds_to(local, zone):
    start, moment = (own.replace(tzinfo=ZoneInfo(zone or "UTC")) for own in (START, local))
    return round(moment.timestamp() - start.timestamp())


def any_hours(rng):
    def shift(day):
        begins = int(rng.integers(SLOTS_A_DAY)) * SLOT
        return Shift(day, begins, begins + int(rng.choice([1, 3, 16, SLOTS_A_DAY])) * SLOT)

    overtime = [START.date() + dt.timedelta(days=days) for days in (-2, -1, 2, MAX_DAYS)]
    stops = [START + dt.timedelta(hours=int(hour)) for hour in rng.integers(-20, 200, 3)]
    return Hours(
        tuple(map(shift, [5, 6, 6, int(rng.integers(5)), *overtime])),
        tuple(Downtime(stop, stop + dt.timedelta(hours=int(rng.integers(40)))) for stop in stops),
    )


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("seed", range(4))
def test_a_calendar_is_open_in_the_shifts_less_the_downtime(zone, seed):
    hours = any_hours(np.random.default_rng(seed))
    is_open = np.zeros(MAX_DAYS * SLOTS_A_DAY, bool)

    def slots(*dates):
        return slice(*(max(0, seconds_to(date, zone) // SLOT) for date in dates))

    for days in range(-2, MAX_DAYS + 2):
        midnight = dt.datetime.combine(START.date(), dt.time()) + dt.timedelta(days=days)
        for day, *edges in hours.shifts:
            if day in (midnight.date(), midnight.weekday()):
                is_open[slots(*(midnight + dt.timedelta(seconds=at) for at in edges))] = True
    for stop in hours.downtime:
        is_open[slots(*stop)] = False
    edges = np.flatnonzero(np.diff(is_open, prepend=False, append=False)).tolist()

    calendar = Calendar.of(hours, ShopClock(START, zone), Fraction(1, SLOT))
    assert list(calendar.opens) == [*edges[::2], len(is_open)]
    assert list(calendar.closes[:-1]) == edges[1::2]
    assert calendar.worked[-1] == is_open.sum()


def test_the_two_passes_of_a_repeated_hour_give_different_calendars():
    start, repeated = dt.datetime(2027, 10, 31), dt.datetime(2027, 10, 31, 2, 30)
    stops = [Downtime(start, repeated.replace(fold=fold)) for fold in (0, 1)]
    clock, minutes = ShopClock(start, "Europe/Berlin"), Fraction(1, 60)
    calendars = [Calendar.of(Hours(downtime=(stop,)), clock, minutes) for stop in stops]
    assert [calendar.opens[0] for calendar in calendars] == [150, 210]


@pytest.mark.parametrize("zone", ZONES)
def test_many_times_at_once_get_the_dates_that_the_timezone_gives(zone):
    around_a_change = np.arange(0, 12 * DAY, SLOT)
    far_apart = np.random.default_rng(0).integers(-400 * DAY, 4000 * DAY, 200)
    times = np.concatenate([around_a_change, around_a_change - 1, far_apart])
    known = ZoneInfo(zone or "UTC")
    first = START.replace(tzinfo=known).timestamp()
    expected = [dt.datetime.fromtimestamp(first + time, known) for time in times.tolist()]
    readings = ShopClock(START, zone).readings_at(times).tolist()
    assert list(map(date_of, readings)) == [date.replace(tzinfo=None) for date in expected]
