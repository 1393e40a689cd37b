"""Finding an order, asking why it is late, and paper to hand out."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest
from chart_probes import place, with_chart_names

import ihfpso
from ihfpso.report.short_names import short_names
from ihfpso.shop.hours import Downtime

QUICK = {"iterations": 4, "islands": 1, "workers": 1}
LONG = "Hydraulic valve block for a mobile crane, order {} of the spring programme, as drawn"


def week(names=("WO-11", "WO-12", "RUSH")):
    """One mill works eight hours a day, and each order takes all of a day."""
    orders = {
        "job": list(names),
        "product": ["Block"] * 3,
        "quantity": [8, 8, 8],
        "due": ["2027-03-01", "2027-03-02", "2027-03-02"],
        "weight": [5, 5, 1],
        "Customer": ["North", "=South", "East"],
    }
    times = {"product": ["Block"], "step": [10], "stage": ["mill"], "time per piece (h)": [1]}
    shifts = {"days": ["Mon-Fri"], "from": ["06:00"], "to": ["14:00"]}
    tables = {"Times": times, "Orders": orders, "Shifts": shifts}
    return ihfpso.from_arrow(
        tables,
        name="works",
        columns={"step": "step"},
        start="2027-03-01 06:00",
        objective="tardiness",
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    ihfpso.solve(week(), out=(folder := tmp_path_factory.mktemp("runs") / "monday"), **QUICK)
    return folder


def chosen(page):
    return page.evaluate("plan.jobs[chart.job] ?? null")


def test_a_click_says_why(visit, run):
    page = visit(run / "report.html")
    page.click("#gantt", position=place(page, 0, 52))
    said = " ".join(str(ihfpso.why(run, "RUSH")).split())
    assert " ".join(page.inner_text("#why").split()) == f"Why RUSH is late {said}"
    assert "behind WO-11, WO-12" in said and "due by Tue 2 Mar:" in said


def test_finding_a_job(visit, run):
    page = visit(run / "report.html")
    for text, job in (("rus", "RUSH"), ("12", "WO-12"), ("south", "WO-12"), ("wo", "WO-11")):
        page.fill("#find", text)
        assert chosen(page) == job
    page.press("#find", "Enter")
    assert chosen(page) == "WO-12" and "2 of 2 matches" in page.inner_text("#chart-note")
    page.click("#zoom-day")
    assert page.input_value("#day") == "2027-03-02"
    page.keyboard.press("Escape")
    assert (chosen(page), page.input_value("#find"), page.is_hidden("#why")) == (None, "", True)
    page.fill("#day", "2027-03-03")
    assert page.evaluate("momentText(chart.from)") == "Wed 3 Mar 00:00"
    page.fill("#find", "nothing")
    assert page.inner_text("#chart-note") == "No job matches \u201cnothing\u201d."


def test_the_controls_agree_with_the_chart_after_back(visit, run):
    page = visit(run / "report.html")
    page.select_option("#view", "job")
    page.select_option("#grouping", "machine")
    page.fill("#find", "RUSH")
    visit(run / "run.json").go_back()
    with_chart_names(page)
    page.wait_for_timeout(100)
    assert page.evaluate("chart.view.title") == f"by {page.input_value('#view')}"
    assert page.get_attribute("#days", "class") == f"by-{page.input_value('#grouping')}"
    assert (chosen(page) or "") == page.input_value("#find")


def test_a_filter_that_matches_nothing_says_so(visit, tmp_path):
    ihfpso.solve(replace(week(), due=week().due + 1000), out=tmp_path / "run", **QUICK)
    page = visit(tmp_path / "run/report.html")
    page.select_option("#view", "job")
    page.check("#late")
    assert page.inner_text("#chart-note") == "No job is late."


def test_one_list_prints_alone(visit, run):
    page = visit(run / "report.html")
    page.evaluate("window.print = () => dispatchEvent(new Event('beforeprint'))")
    page.click("[data-day='1'] .print-list")
    page.emulate_media(media="print")
    paper = " ".join(page.inner_text("body").split())
    assert "works, plan monday" in paper and "Tue 2 Mar 2027" in paper
    assert "WO-12 10 Block 8 =South" in paper and "WO-11" not in paper and "RUSH" not in paper


def test_long_names_stay_apart_and_the_changes_fit_the_paper(visit, tmp_path):
    shop = week([LONG.format(number) for number in (11, 12, 13)])
    down = (Downtime(dt.datetime(2027, 3, 1, 7), dt.datetime(2027, 3, 1, 9)),)
    broken = replace(shop, hours=(shop.hours[0]._replace(downtime=down),), machines=shop.machines)
    ihfpso.replan(broken, ihfpso.solve(shop, **QUICK), 1, out=tmp_path / "run", **QUICK)
    page = visit(tmp_path / "run/report.html")
    page.select_option("#view", "job")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    labels = [
        text for text in page.locator("#sheets text").all_text_contents() if "Hydraulic" in text
    ]
    assert len(set(labels)) == len(labels) == 3
    listed = (tmp_path / "run/changes.csv").read_text().splitlines()[1:]
    assert page.locator("#changes tbody tr").count() == len(listed) == 3
    assert "as before, and ends 18 h later" in page.inner_text("#changes")
    page.set_viewport_size({"width": 1000, "height": 700})
    page.emulate_media(media="print")
    assert (
        page.evaluate("document.querySelector('#changes table').getBoundingClientRect().right")
        <= 1000
    )


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (["WO-0017", "WO-0018", "RUSH"], ["17", "18", "RUSH"]),
        ([LONG.format(1), LONG.format(2)], ["1", "2"]),
        (["WO-007", "阀体12"], ["7", "12"]),
        (["A-1", "B-1", "A-2"], ["A 1", "B 1", "2"]),
        (["Pump housing, left, machined", "Pump housing, right, machined"], ["left", "right"]),
    ],
)
def test_short_names(names, short):
    assert short_names(names) == short


def test_the_workbook_opens_on_dates(run):
    book = openpyxl.load_workbook(run / "schedule.xlsx")
    header, first, *_ = book["Schedule"].values
    assert dict(zip(header[:10], first, strict=False)) == {
        "job": "WO-11",
        "stage": "mill",
        "machine": "mill",
        "setup_start_at": dt.datetime(2027, 3, 1, 6),
        "start_at": dt.datetime(2027, 3, 1, 6),
        "end_at": dt.datetime(2027, 3, 1, 14),
        "step": "10",
        "Product": "Block",
        "Quantity": 8,
        "Customer": "North",
    }
    assert all(sheet.auto_filter.ref for sheet in book)
    header, rush, *_ = book["Jobs"].values
    assert (header[2:4], rush[2:4]) == (("due_at", "days_late"), (dt.datetime(2027, 3, 2), 0.59))


def test_check_speaks_in_dates(run, saved):
    plan = saved("job,machine,start\nWO-11,mill,0\nWO-12,mill,4\nRUSH,mill,48\n", "plan.csv")
    assert ihfpso.check(week(), plan) == [
        "overlap: job WO-12 on machine mill begins at 2027-03-01 10:00, "
        "but job WO-11 holds it until 2027-03-01 14:00"
    ]
