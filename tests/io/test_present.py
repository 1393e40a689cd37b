"""What "now" is on a machine that is in another zone than the shop."""

import datetime as dt
import logging
import time

import pytest

import ihfpso
from ihfpso.io.plans.moments import moment_from

pytestmark = pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be changed")
# The shop's zone, the offset on its due date, its hours from UTC, and how a note names it.
ZONES = [
    (None, "", -8, "UTC-08:00 (this machine's zone"),
    ("Asia/Tokyo", "", 9, "Asia/Tokyo"),
    (None, "+05:30", 5.5, "UTC+05:30"),
]


@pytest.fixture(autouse=True)
def far_west():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "PST8")
        time.tzset()
        yield
    time.tzset()


def is_now(local, hours_from_utc):
    expected = dt.datetime.now(dt.UTC).replace(tzinfo=None) + dt.timedelta(hours=hours_from_utc)
    return abs(local - expected) < dt.timedelta(minutes=5)


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize(("timezone", "offset", "hours", "named"), ZONES)
def test_a_start_that_is_left_out(saved, suffix, timezone, offset, hours, named):
    due = f"2090-03-04 10:00{offset}"
    text = {
        ".csv": f"job,Saw (min),due\nA,5,{due}\n",
        ".json": '{"format": "ihfpso-shop", "format_version": 2, "unit": "min", '
        '"stages": [{"name": "Saw", "machines": [{"name": "S1"}]}], '
        f'"jobs": [{{"name": "A", "times": [5], "due": "{due}"}}]}}',
    }[suffix]
    shop = ihfpso.read(saved(text, f"shop{suffix}"), objective="tardiness", timezone=timezone)
    assert is_now(shop.clock.start, hours)
    assert any(f"now, at {shop.clock.start:%Y-%m-%d %H:%M} {named}" in note for note in shop.notes)


@pytest.mark.parametrize(("timezone", "offset", "hours", "named"), ZONES)
def test_the_moment_of_a_replan(saved, caplog, monkeypatch, timezone, offset, hours, named):
    monkeypatch.setattr(logging.getLogger("ihfpso"), "handlers", [caplog.handler])
    caplog.set_level(logging.INFO, "ihfpso")
    path = saved(f"job,Saw (min),due\nA,5,2090-03-04 10:00{offset}\n")
    shop = ihfpso.read(path, start="2020-01-01", timezone=timezone)
    minutes = moment_from("--now", "now", shop)
    assert is_now(dt.datetime(2020, 1, 1) + dt.timedelta(minutes=int(minutes)), hours)
    assert "now is " in caplog.text and named in caplog.text
