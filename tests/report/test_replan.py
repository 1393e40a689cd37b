"""The page and the picture of a replan."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from chart_probes import colour, tip
from reference import with_tables

import ihfpso
from ihfpso.io.plans.order import earliest_schedule
from ihfpso.report.analysis import busy_ticks, open_ticks
from ihfpso.report.changes import changes_table
from ihfpso.report.critical_path import critical_path
from ihfpso.report.gantt import gantt, gantt_script
from ihfpso.report.gantt_image import gantt_image
from ihfpso.report.html import page as whole_page
from ihfpso.shop.bookings import Booking, bookings_of, schedule_from
from ihfpso.shop.changes import Changes
from ihfpso.shop.reshape import with_cancelled
from ihfpso.shop.schedule import Fact

PAST_WORK = [0x9F, 0xA8, 0xB5]


@pytest.fixture
def overtime(weekend):
    """On Sunday. A ran two hours past the shift, and X, now cancelled, was sawn on Saturday."""
    bookings = [
        Booking("A", "cut", "saw", 0, 0, 8, Fact.REPORTED),
        Booking("X", "cut", "saw", 24, 24, 28, Fact.REPORTED),
        Booking("A", "bake", "oven", 44, 44, 50, Fact.ASSUMED),
        Booking("<b>B", "cut", "saw", 69, 69, 74),
        Booking("<b>B", "bake", "oven", 75, 75, 76),
    ]
    return schedule_from(with_cancelled(weekend.instance, ["X"]), bookings, now=48)


def test_work_in_closed_time_counts_and_the_critical_path_leaves_the_past(overtime):
    assert busy_ticks(overtime)[1].tolist() == [8 + 4 + 5, 7]
    assert open_ticks(overtime)[0] == 6 + 2 + 4 + 7
    assert overtime.start[critical_path(overtime)].tolist() == [69, 75]
    assert b"Now, Sun 28 Mar 11:00" in gantt_image(overtime, "svg")


def test_the_past_is_grey_and_the_lists_start_from_now(show, overtime):
    page = show(overtime)
    assert colour(page, 0, 7.5) == colour(page, 0, 24.5) == colour(page, 1, 44.5) == PAST_WORK
    assert colour(page, 1, 49.5) != PAST_WORK
    assert tip(page, 0, 26)[-2:] == ["Done, as reported", "The order is cancelled"]
    assert "Under way, if the old plan was followed" in tip(page, 1, 46)
    assert page.locator("#days summary").all_inner_texts() == ["Sun 28 Mar 2027", "Mon 29 Mar 2027"]
    assert page.locator("#days .under-way").count() == 1
    assert page.inner_text("#done summary") == "2 operations done"
    assert page.inner_text("#orders tbody tr:last-child").split()[-1] == "cancelled"


def test_a_replan_says_what_moved_and_where_it_was(visit, weekend, tmp_path):
    shop = replace(weekend.instance, due=np.array([10, 73]))
    old = earliest_schedule(shop, {0: [0, 1], 1: [0, 1]})
    slower = with_tables(shop, processing=shop.by_stage.processing + np.array([[0, 0], [2, 0]]))
    now = shop.clock.start + dt.timedelta(hours=1)
    ihfpso.replan(slower, old, now, out=tmp_path / "run", iterations=2, islands=1, workers=1)
    page = visit(tmp_path / "run/report.html")
    assert "Carrying on" in page.inner_text(".figures")
    assert "Now late: <b>B." in page.inner_text("#replan")
    assert page.locator("#changes tbody tr:last-child td").all_inner_texts() == [
        "<b>B",
        "bake",
        "later",
        "oven: Mon 29 Mar 11:00 to 12:00",
        "oven: Mon 29 Mar 13:00 to 14:00",
        "2 h later",
    ]
    assert "Moved (later): was on oven, Mon 29 Mar 11:00 to 12:00" in tip(page, 1, 74.5)
    assert tip(page, 1, 72.5) == []
    page.check("#old")
    assert tip(page, 1, 72.5) == ["Old place of <b>B (later): Mon 29 Mar 11:00 to 12:00"]
    for view in ("job", "machine"):
        page.select_option("#view", view)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert "Now, Fri 26 Mar 11:00" in page.text_content("#sheets")


def test_thousands_of_changes_can_be_filtered(visit, tmp_path):
    shop = ihfpso.from_arrays([[2]] * 3000, [1], jobs=[f"job-{n}" for n in range(3000)])
    old = bookings_of(earliest_schedule(shop, {0: list(range(3000))}))
    later = [
        op._replace(setup_start=op.start + 1, start=op.start + 1, end=op.end + 1) for op in old
    ]
    gone = Booking("<i>gone", shop.stages[0], "<i>sold", 7000, 7000, 7002)
    changes = Changes([*old, gone], schedule_from(shop, later, now=0))
    parts = gantt(changes.schedule, changes), changes_table(changes), gantt_script()
    (tmp_path / "page.html").write_text(whole_page("", *parts), encoding="utf-8")
    page = visit(tmp_path / "page.html")
    rows = page.locator("#changes tbody tr")
    assert (rows.count(), page.inner_text("#change-count")) == (25, "The first 25 of 3,001.")
    page.click("#change-more")
    assert rows.count() == 225
    page.fill("#change-find", "JOB-2999")
    rows.click()
    assert page.inner_text("#route").startswith("Route of job-2999")
    page.fill("#change-find", "")
    page.select_option("#change-kind", "cancelled")
    assert "<i>sold: 7000 to 7002" in rows.inner_text()
