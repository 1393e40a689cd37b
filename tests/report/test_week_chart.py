"""The chart of a week in a browser, on screen and on paper."""

import datetime as dt
import re
from dataclasses import replace
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from chart_probes import colour, tip

import ihfpso
from ihfpso.io.plans.order import earliest_schedule
from ihfpso.shop.hours import ShopClock

CLOSED, ALERT = [0xD3, 0xD7, 0xDE], [0xA3, 0x12, 0x12]


def in_turn(shop):
    """Each job on the first machine of each stage that can take it."""
    queues = {}
    for job, stage in np.argwhere(shop.by_stage.visits).tolist():
        able = (shop.machine_stage == stage) & (shop.by_stage.processing[job] >= 0)
        queues.setdefault(int(able.argmax()), []).append(job)
    return earliest_schedule(shop, queues)


def test_work_pauses_over_closed_time_and_late_jobs_are_marked(show, weekend):
    page = show(weekend)
    work = colour(page, 0, 4.5, 0.2)
    assert colour(page, 0, 30.5, 0.2) == CLOSED != work
    assert colour(page, 0, 30.5, 0.45) == work  # the link across the weekend
    assert colour(page, 0, 69.3, 0.2) == work
    assert colour(page, 0, 4.5, 0.85) == ALERT != colour(page, 0, 1.5, 0.85)
    assert tip(page, 0, 4) == [
        "<b>B: cut on saw",
        "No setup",
        "Runs Fri 26 Mar 13:00 to Mon 29 Mar 10:00 (5 h)",
        "Paused for 63 h while the machine is closed",
        "Then a lag of 1 h, until Mon 29 Mar 11:00",
        "Due Sat 27 Mar 10:00: 2 d 1 h late",
        "On the critical path",
    ]
    assert tip(page, 1, 6) == ["oven is down Fri 26 Mar 15:00 to 17:00"]
    assert tip(page, 0, 10, -0.4) == ["A. Due Fri 26 Mar 20:00: 1 h early"]


@pytest.mark.parametrize(
    ("zone", "start", "change"),
    [
        ("Europe/Berlin", "2027-03-26 10:00", 40),
        ("Europe/Berlin", "2027-10-29 10:00", 41),
        ("America/Havana", "2027-03-12 10:00", 38),  # a day with no midnight
        ("Australia/Lord_Howe", "2027-04-02 10:20", 40),  # back by half an hour
    ],
)
def test_the_axis_is_right_at_every_zoom(show, zone, start, change):
    start, zone_info = dt.datetime.fromisoformat(start), ZoneInfo(zone)
    shop = replace(ihfpso.from_arrays([[20_000]], [1]), unit="h", clock=ShopClock(start, zone))
    page = show(in_turn(shop))

    def local(hours, seconds=0):
        passed = dt.timedelta(seconds=round(hours * 3600) + seconds)
        return (start.replace(tzinfo=zone_info).astimezone(dt.UTC) + passed).astimezone(zone_info)

    def names(date):
        day = f"{date:%a} {date.day}"
        parts = f"{date:%H:%M %H:%M:%S %b %Y} {date.day}".split()
        return {*parts, day, f"{day} {date:%b %Y}", f"{date:%b %Y}"}

    for span in (1, 4, 20, 70, 170, 500, 1200, 3000, 9000, 20_000):
        axis = page.evaluate(f"show({change - span / 2}, {span}), chart.frame.axis")
        assert 5 <= len(axis["marks"]) <= 70
        for mark in axis["marks"]:
            assert mark["label"] in names(local(mark["at"]))
        for before, band in pairwise(axis["bands"]):
            assert before["to"] == band["from"]
            earlier, later = names(local(band["from"], -1)), names(local(band["from"]))
            assert before["labels"][0] in earlier - later
            assert band["labels"][0] in later - earlier


def test_days_can_be_stepped_through(show, weekend):
    page, seen = show(weekend), []
    for button in ("#zoom-day", "#later", "#later", "#later", "#later", "#earlier"):
        page.click(button)
        seen.append(page.evaluate("[chart.from, chart.span]"))
    assert seen == [[0, 14], [14, 24], [38, 23], [61, 12], [61, 12], [38, 23]]


def test_the_view_by_job_shows_due_dates_without_a_start(show, weekend):
    shop = replace(
        weekend.instance, hours=None, clock=None, release=np.array([0, 5]), due=np.array([8, 9])
    )
    page = show(in_turn(shop))  # B is sawn from 5 to 10, and baked from 11 to 12
    page.select_option("#view", "job")
    assert colour(page, 1, 9) == ALERT
    assert colour(page, 0, 8) == [255, 255, 255]
    assert tip(page, 1, 2) == ["<b>B: complete 12", "Released 5", "Due 9: 3 h late"]
    page.check("#late")
    assert page.evaluate("chart.frame.rows.map((row) => row.job)") == [1]


def test_a_long_plan_shows_any_job_that_is_asked_for(show):
    page = show(in_turn(ihfpso.week_shop(300)))
    assert page.evaluate("isCrowded(chart.frame)")
    page.select_option("#view", "job")
    assert page.evaluate("chart.span") == (7 * 24 - 6) * 60
    page.fill("#find", "WO-250")
    page.wait_for_function("chart.frame.rows.some((row) => row.job === 249)")
    first = page.inner_text("#orders [data-job]")
    page.click("#orders [data-job]")
    assert page.inner_text("#route").startswith(f"Route of {first}:")


def test_work_lists_regroup_by_machine(show, weekend):
    page = show(weekend)
    by_day = page.inner_text("#days")
    page.select_option("#grouping", "machine")
    assert page.locator("#days summary").all_inner_texts() == ["saw (cut)", "oven (bake)"]
    assert (
        page.locator("#days h4:visible").all_inner_texts()
        == ["Fri 26 Mar 2027", "Mon 29 Mar 2027"] * 2
    )
    page.select_option("#grouping", "day")
    assert page.inner_text("#days") == by_day


def printed(page, paper):
    """The text of each sheet of the chart, and the number of pages in the PDF."""
    page.select_option("#paper", paper)
    page.evaluate("""() => {
        window.print = () => {};
        addEventListener("beforeprint", () => (window.texts = [...sheets.children].map(
            (sheet) => [...sheet.querySelectorAll("text")].map((text) => text.textContent))));
    }""")
    page.click("#print-chart")
    pdf = page.pdf(format=paper, landscape=True)
    return page.evaluate("texts"), len(re.findall(rb"/Type /Page\b", pdf))


@pytest.mark.parametrize("paper", ["A4", "A3"])
def test_each_working_day_prints_on_one_sheet(show, weekend, paper):
    page = show(weekend)
    page.select_option("#period", "day")
    (friday, monday), pages = printed(page, paper)
    assert pages == 2
    assert {"Fri 26 Mar 2027 10:00 to Fri 26 Mar 19:00", "saw", "A", "<b>B", "Downtime"} < {*friday}
    assert {"Mon 29 Mar 2027 08:00 to Mon 29 Mar 12:00", "saw", "Sheet 2 of 2"} < {*monday}
    assert page.is_visible("#gantt")


def test_many_jobs_print_on_several_sheets(show):
    shop = ihfpso.valve_shop(100)
    page = show(in_turn(shop))
    page.select_option("#view", "job")
    sheets, pages = printed(page, "A4")
    assert pages == len(sheets) == 3
    assert [text for sheet in sheets for text in sheet if text in shop.jobs] == list(shop.jobs)
