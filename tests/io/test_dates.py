import datetime as dt
from fractions import Fraction

import pytest

from ihfpso.io.tables.dates import (
    BadDateError,
    DateReader,
    exact_ticks,
    looks_like_date,
    time_of_day,
)
from ihfpso.shop.hours import ShopClock

DAYS = "2027-03-04|2027/3/4|2027.03.04|2027年3月4日|4.3.2027|04.03.27|4 March 2027|4-Mar-27"
DAYS += "|March 4th, 2027|Thu, 4 Mar 2027|4. März 2027|2027-03-04 (周四)"


@pytest.mark.parametrize("day", DAYS.split("|"))
def test_a_day_with_and_without_a_time(day):
    alone = DateReader().read(day)
    assert alone == (dt.datetime(2027, 3, 4), False) and alone.end == dt.datetime(2027, 3, 5)
    for time in (" 14:30", " 14:30:00", " 2:30 PM", " 下午2:30", " 14时30分"):
        timed = DateReader().read(day + time)
        assert timed.timed and timed.at == timed.end == dt.datetime(2027, 3, 4, 14, 30)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2027-03-04T10:00:07", "2027-03-04 10:00:07"),
        ("2027-03-04 24:00", "2027-03-05 00:00:00"),
        ("2027-03-04 09:59:59.999000", "2027-03-04 10:00:00"),
        ("2027年3月4日10点", "2027-03-04 10:00:00"),
        ("2027-03-04T09:00Z", "2027-03-04 10:00:00"),
        ("2027-03-04 04:00:00-05:00", "2027-03-04 10:00:00"),
    ],
)
def test_moments(text, expected):
    assert str(DateReader(timezone="Europe/Berlin").read(text).end) == expected


def test_times_of_day():
    hours = {"12 am": 0, "12:30 PM": 12.5, "6": 6, "6.30": 6.5, "6h30": 6.5, "24:00": 24}
    assert {text: time_of_day(text) / 3600 for text in hours} == hours
    assert [time_of_day(text) for text in ("24:01", "6:60", "6.5", "13 am", "")] == [None] * 5


def test_the_file_shows_which_way_slashes_run():
    assert DateReader(["25/03/2027 10:00"]).read("03/04/2027").at == dt.datetime(2027, 4, 3)
    assert DateReader(["3/25/27"]).read("03/04/2027").at == dt.datetime(2027, 3, 4)
    for others in ([], ["2027-03-25"], ["25/03/2027", "03/25/2027"]):
        with pytest.raises(BadDateError, match="could be 3 April or 4 March"):
            DateReader(others).read("03/04/2027")


@pytest.mark.parametrize("text", ["2027-02-30", "13/13/2027", "2027-03-04 25:00", "soon", "12"])
def test_no_date(text):
    with pytest.raises(BadDateError):
        DateReader().read(text)


def test_numbers_and_names_do_not_look_like_dates():
    assert not any(map(looks_like_date, ["1.250.000", "12.5", "1:30", "WO-10-27", "12 min 30"]))


def test_ticks_are_exact_across_a_clock_change():
    clock = ShopClock(dt.datetime(2027, 3, 27, 22), "Europe/Berlin")
    assert exact_ticks(dt.datetime(2027, 3, 28, 6, 20), clock, "h", 1) == Fraction(220, 3)
