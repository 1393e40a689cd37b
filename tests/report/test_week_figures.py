"""What the report says of a week, with no browser."""

import datetime as dt
import html
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from week_reference import PlainWeek, any_week, is_open

import ihfpso
from ihfpso.io.plans.order import earliest_schedule
from ihfpso.report.analysis import bottleneck, busy_ticks, open_ticks
from ihfpso.report.critical_path import critical_path
from ihfpso.report.gantt_image import gantt_image
from ihfpso.report.image_axis import hour_marks
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.hours import ShopClock
from ihfpso.shop.schedule import TIME_COLUMNS


def any_schedule(shop, seed=0):
    rng, queues = np.random.default_rng(seed), {}
    for job in rng.permutation(len(shop.jobs)).tolist():
        for stage in np.flatnonzero(shop.by_stage.visits[job]):
            able = np.flatnonzero(
                (shop.machine_stage == stage) & (shop.by_stage.processing[job] >= 0)
            )
            queues.setdefault(int(rng.choice(able)), []).append(job)
    return earliest_schedule(shop, queues)


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def section(page, name):
    return re.search(f'<section[^>]* id="{name}">.*?</section>', page)[0]


def rows_of(markup):
    rows = re.findall("<tr>(<td>.*?)</tr>", markup)
    return [[text_of(cell) for cell in re.findall("<td>(.*?)</td>", row)] for row in rows]


def words_of(page):
    return text_of(page[page.index("<h1>") : page.index("<h2>")])


def with_shop(schedule, **changes):
    return replace(schedule, instance=replace(schedule.instance, **changes))


@pytest.mark.parametrize("seed", range(40))
def test_loads_and_the_critical_path_agree_with_a_count_by_the_hour(seed):
    shop = any_week(seed)
    plan, plain = any_schedule(shop, seed), PlainWeek(shop)
    _, available, untouched = plain.start()

    def open_hours(machine, begin, end):
        return sum(is_open(plain.hours[machine], hour) for hour in range(begin, end))

    setups, work = busy_ticks(plan)
    for machine in range(len(shop.machines)):
        ops = np.flatnonzero(plan.machine == machine)
        assert work[machine] == shop.by_stage.processing[plan.job[ops], machine].sum()
        assert setups[machine] == sum(
            open_hours(machine, plan.setup_start[op], plan.start[op]) for op in ops
        )
        assert open_ticks(plan)[machine] == open_hours(machine, available[machine], plan.makespan)

    def end_if_only_held_by(before, op):
        job, machine = plan.job[op], plan.machine[op]
        ready, free, last = list(plain.release), list(available), list(untouched)
        if op and plan.machine[op - 1] == machine:
            last[machine] = plan.job[op - 1]
        if before is not None and plan.machine[before] == machine:
            free[machine] = int(plan.end[before])
        elif before is not None:
            assert plan.job[before] == job
            ready[job] = int(plan.end[before]) + plain.lag[job][plan.machine[before]]
        return plain.finish(job, machine, ready, free, last)

    path = critical_path(plan)
    assert plan.onward[path[-1]] == plan.makespan
    for before, op in pairwise([None, *path]):
        assert end_if_only_held_by(before, op) == plan.end[op]


def test_the_bottleneck_is_busiest_in_its_open_hours(weekend):
    assert bottleneck(weekend) == (0, 8 / 10)
    assert critical_path(weekend) == [0, 1, 3]


def test_a_plan_with_finer_times_than_its_shop_has_the_same_figures(weekend, page_of):
    finer = replace(
        weekend, decimals=1, **{name: getattr(weekend, name) * 10 for name in TIME_COLUMNS}
    )
    assert critical_path(finer) == [0, 1, 3]
    for name in ("orders", "loads", "work"):
        assert section(page_of(finer), name) == section(page_of(weekend), name)


def test_orders_loads_and_work_lists_are_on_the_clock(weekend, page_of):
    page = page_of(weekend)
    assert rows_of(section(page, "orders")) == [
        ["<b>B", "Fri 26 Mar 13:00", "Mon 29 Mar 12:00", "Sat 27 Mar 10:00", "2 d 1 h late"],
        ["A", "Fri 26 Mar 10:00", "Fri 26 Mar 19:00", "Fri 26 Mar 20:00", "1 h early"],
    ]
    assert rows_of(section(page, "loads")) == [
        ["cut", "saw", "2", "10.0", "8.0", "0.0", "80%", ""],
        ["bake", "oven", "2", "71.0", "3.0", "0.0", "4%", ""],
        ["saw", "6.0 / 6.0", "closed", "closed", "2.0 / 4.0"],
        ["oven", "2.0 / 12.0", "0.0 / 24.0", "0.0 / 23.0", "1.0 / 12.0"],
    ]
    friday, monday = section(page, "work").split("<details")[1:]
    assert "Fri 26 Mar 2027" in friday
    assert rows_of(friday) == [
        ["1", "A", "", "10:00", "13:00"],
        ["2", "<b>B late", "", "13:00", "Mon 10:00"],
        ["1", "A", "", "17:00", "19:00"],
    ]
    assert rows_of(monday) == [
        ["2", "<b>B late continued", "", "Fri 13:00", "10:00"],
        ["2", "<b>B late", "", "11:00", "12:00"],
    ]


def test_due_dates_need_no_start(weekend, page_of):
    page = page_of(with_shop(weekend, hours=None, clock=None, due=np.array([9, -2])))
    assert rows_of(section(page, "orders")) == [
        ["<b>B", "3", "73", "-2", "75 h late"],
        ["A", "0", "9", "9", "just in time"],
    ]


def test_a_due_date_past_the_calendars_end_does_no_harm(weekend, page_of):
    plan = with_shop(weekend, due=np.array([10**8, 24]))
    assert rows_of(section(page_of(plan), "orders"))[1][3] == "far ahead"


def test_the_headline_speaks_of_the_objective(weekend, page_of):
    weak = page_of(weekend, bound=7, baseline_value=98, saving=49)
    for words in ("Tardiness 49 h", "Saving 49 h (50.0%)", "Late jobs 1 of 2", "Mon 29 Mar 12:00"):
        assert words in words_of(weak)
    assert "gap" not in words_of(weak) and "too loose" in words_of(weak)
    assert "at most 86% could be saved" in words_of(weak)  # 42 of 49 h
    assert "could be saved" not in words_of(page_of(weekend, bound=1))
    assert "The best tardiness" in weak
    assert "gap" not in words_of(page_of(weekend, bound=0))
    assert "Within 2.08% of optimal" in words_of(page_of(weekend, bound=48))
    assert "proven optimal" in words_of(page_of(weekend, bound=49))
    assert "--objective tardiness" in words_of(page_of(with_shop(weekend, objective="makespan")))


def test_a_negative_value_stays_inside_the_convergence_chart(weekend, page_of):
    plan = with_shop(weekend, objective="max-lateness", due=np.array([90, 90]))
    curve = re.search('<path d="([^"]*)" class="curve"', page_of(plan, bound=-24))[1]
    assert re.findall(r"V([\d.]+)", curve) == ["16.0", "113.0"]  # -10 at the top, -17 halfway


def test_a_long_plan_has_its_load_by_week(page_of):
    plan = any_schedule(ihfpso.week_shop(200))
    loads = section(page_of(plan), "loads")
    assert "By week" in loads
    cells = [cell for cell in rows_of(loads)[len(plan.instance.machines)][1:] if cell != "closed"]
    first = plan.instance.by_stage.duration[:, 0].sum() / 60  # the first stage has one machine
    assert sum(float(cell.split(" / ")[0]) for cell in cells) == pytest.approx(first, abs=0.5)


def test_the_pictures_axis_repeats_an_hour_when_the_clocks_go_back(weekend):
    clock = ShopClock(dt.datetime(2027, 10, 30, 12), "Europe/Berlin")
    marks = hour_marks(timeline_of(with_shop(weekend, clock=clock)), 20)
    assert marks[13:17] == [(13, "01:00"), (14, "02:00"), (15, "02:00"), (16, "03:00")]


def test_the_picture_shows_the_week(weekend):
    texts = re.findall("<!-- (.*?) *-->", gantt_image(weekend, "svg").decode())
    assert {"Sun 28 Mar", "18:00", "Closed", "Downtime", "Paused", "Late job", "Due, met"} < {
        *texts
    }
    assert "shop: tardiness 49 h; 1 of 2 late" in texts


@pytest.mark.slow
def test_a_week_is_rebuilt_from_its_folder_as_it_was(cli, tmp_path):
    ihfpso.solve(
        ihfpso.week_shop(6), objective="flow-time", iterations=1, workers=1, out=tmp_path / "run"
    )
    page = (tmp_path / "run/report.html").read_text()
    assert "Weighted flow time" in page
    assert cli("report", tmp_path / "run", "--gantt", tmp_path / "week.png").status == 0
    assert (tmp_path / "run/report.html").read_text() == page
