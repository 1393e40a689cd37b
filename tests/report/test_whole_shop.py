"""The report of shops with people, tools, loads, subcontractors and waits."""

import datetime as dt
import html
import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from chart_probes import colour, place, tip
from week_reference import is_open
from whole_reference import WholeBruteForce
from whole_shops import tiny_whole_shop

import ihfpso
from ihfpso.report.analysis import bottleneck, busy_ticks, held_ticks, open_ticks
from ihfpso.report.critical_path import critical_path
from ihfpso.report.gantt_image import gantt_image
from ihfpso.report.overview import overview
from ihfpso.report.resources import lanes_of
from ihfpso.shop.bookings import Booking, bookings_of, schedule_from
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.choice_rules import ChoiceRules
from ihfpso.shop.hours import Hours, Shift, ShopClock
from ihfpso.shop.resources import MachineRules, Person, Tool
from ihfpso.shop.schedule import TIME_COLUMNS, Fact

MILL, OVEN, PLATER, SAM, OLA, VICE = range(6)
CLOSED, PROFILE, ALERT = [0xD3, 0xD7, 0xDE], [0xA9, 0xC4, 0xE2], [0xA3, 0x12, 0x12]
SHOP = """job,step,stage,machine,setup,time,release
A,1,mill,Mill,1,3,
A,2,oven,Oven,,3,
A,3,plate,Plater,,10,
B,1,mill,Mill,1,2,
B,2,oven,Oven,,3,
B,3,plate,Plater,,10,
C,1,oven,Oven,,2,7
C,2,plate,Plater,,10,7"""


def weekdays(*spans):
    return Hours(tuple(Shift(day, a * 3600, b * 3600) for day in range(5) for a, b in spans))


@pytest.fixture
def plan(saved):
    """Worked by hand, from Monday 06:00. Sam sets the mill up, and is in from 6 to 14. Ola runs it,
    from 8 to 10 and from 11 to 16. A job stays on the mill until the oven takes it. In hours:

        A   setup 0-1, waits 1-2, runs 2-4 and 5-6, blocks 6-7   oven 7-10, with C   plater 10-20
        B   setup 7-8, runs 8-10                                 oven 10-13          plater 13-23
        C   released at 7                                        oven 7-10, with A   plater 10-20
    """
    shop = ihfpso.read(saved(SHOP), stages=["mill", "oven", "plate"])
    rules = ChoiceRules.of(
        8,
        tool=[0, -1, -1, 0, -1, -1, -1, -1],
        recipe=[-1, 0, -1, -1, 1, -1, 0, -1],
        size=[-1, 10, -1, -1, 45, -1, 14, -1],
    )
    shop = replace(
        shop,
        operations=replace(shop.operations, rules=rules, tables=None),
        unit="h",
        clock=ShopClock(dt.datetime(2027, 1, 4, 6)),
        people=(
            Person("<i>Sam", sets_up=(MILL,), hours=weekdays((6, 14))),
            Person("Ola", operates=(MILL,), hours=weekdays((8, 10), (11, 16))),
        ),
        tools=(Tool("<i>Vice", 2),),
        recipes=("<i>hot", "cold"),
        machine_rules=(
            MachineRules(is_blocking=True),
            MachineRules(load=30),
            MachineRules(is_unlimited=True),
        ),
    )
    crew = {"setter": "<i>Sam", "operator": "Ola"}
    bookings = [
        Booking("A", "mill", "Mill", 0, 2, 6, **crew),
        Booking("B", "mill", "Mill", 7, 8, 10, **crew),
        *(Booking(job, "oven", "Oven", 7, 7, 10) for job in "AC"),
        Booking("B", "oven", "Oven", 10, 10, 13),
        *(Booking(job, "plate", "Plater", 10, 10, 20) for job in "AC"),
        Booking("B", "plate", "Plater", 13, 13, 23),
    ]
    plan = schedule_from(shop, bookings)
    assert not violations(plan)
    return plan


@pytest.fixture
def many_outside():
    """Job j is at a subcontractor from j to j + 100."""
    shop = ihfpso.from_arrays([[100]] * 60, [1], stages=["plate"])
    shop = replace(shop, machine_rules=(MachineRules(is_unlimited=True),))
    rows = enumerate(shop.jobs)
    return schedule_from(
        shop, [Booking(job, "plate", shop.machines[0], at, at, at + 100) for at, job in rows]
    )


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def tables_of(page, name):
    section = re.search(f'<section[^>]* id="{name}".*?</section>', page)[0]
    return [
        [
            [text_of(cell) for cell in re.findall("<t[dh]>(.*?)</t[dh]>", row)]
            for row in re.findall("<tr>(.*?)</tr>", table)
        ]
        for table in re.findall("<table.*?</table>", section)
    ]


def best_plan(seed):
    plain = WholeBruteForce(tiny_whole_shop(seed))
    if not plain.shop.has_whole_shop_rules or (rows := plain.best_plan()) is None:
        return best_plan(seed + 1000)
    return plain, rows, plain.schedule_of(rows)


def hours_at_work(plain, rows):
    """By resource and kind of work, the hours of each row that takes part, counted one by one."""
    shop, found = plain.shop, {}
    for machine in range(len(shop.machines)):
        own, before = sorted((row for row in rows if row.machine == machine), key=_span), []
        while own:
            shares = plain.kinds[machine].load and own[0].begin < own[0].end
            load = [row for row in own if _span(row) == _span(own[0])] if shares else own[:1]
            setup, _ = plain.times_of([row.operation for row in load], machine, before)
            own, before = own[len(load) :], [row.operation for row in load]
            for row in load:
                set_up = plain.together(machine, row.setter).after(row.begin, setup)
                tool = plain.rules[row.operation][machine].tool
                for kind, who, span in (
                    ("setup", row.setter, range(row.begin, set_up)),
                    ("work", row.operator, range(row.start, row.end)),
                ):
                    hours = [hour for hour in span if plain.together(machine, who).is_open(hour)]
                    users = [machine, *[len(shop.machines) + who] * (who >= 0)]
                    users += [len(shop.machines) + len(shop.people) + tool] * (tool >= 0)
                    for user in users:
                        found.setdefault((user, kind), []).extend(hours)
    return found


def _span(row):
    return row.begin, row.end, row.start


@pytest.mark.parametrize("seed", range(50))
def test_loads_agree_with_a_count_by_the_hour(seed, page_of):
    plain, rows, plan = best_plan(seed)
    shop, found = plan.instance, hours_at_work(plain, rows)
    (setups, work), opened = busy_ticks(plan), open_ticks(plan)
    first_tool = len(shop.machines) + len(shop.people)
    for at in range(first_tool + len(shop.tools)):
        count = len if at >= first_tool else lambda hours: len(set(hours))
        its_work = found.get((at, "work"), [])
        assert work[at] == count(its_work)
        assert setups[at] + work[at] == count(its_work + found.get((at, "setup"), []))
    for at, person in enumerate(shop.people, len(shop.machines)):
        assert opened[at] == sum(is_open(person.hours, hour) for hour in range(plan.makespan))
    waiting, blocked = held_ticks(plan)
    assert waiting.min() >= 0 <= blocked.min()
    assert (setups + work + waiting + blocked <= opened).all()
    assert all(person.name in page_of(plan) for person in shop.people)


@pytest.mark.parametrize("seed", range(50))
def test_each_link_of_the_critical_path_hands_something_on(seed):
    _, _, plan = best_plan(seed)
    path, work = critical_path(plan), plan.work

    def needs(op):
        together = np.flatnonzero(plan.load == plan.load[op]) if plan.load[op] else [op]
        people = {("person", who) for who in (work.setter[op], work.operator[op])}
        tools = {("tool", work.rules.tool[each]) for each in together}
        jobs = {("job", plan.job[each]) for each in together}
        return {
            own for own in {*people, *tools, *jobs, ("machine", plan.machine[op])} if own[1] >= 0
        }

    assert plan.onward[path[-1]] == plan.makespan
    links = [] if plan.instance.after is None else plan.instance.after.tolist()
    for before, op in pairwise(path):
        is_part = any(part == plan.job[before] and ("job", job) in needs(op) for part, job in links)
        frees_its_machine = plan.machine[op] in plan.machine[plan.job == plan.job[before]]
        assert needs(before) & needs(op) or is_part or frees_its_machine


def test_the_critical_path_goes_back_through_the_load_before(plan):
    bookings = bookings_of(plan)
    path = [(bookings[op].job, bookings[op].machine) for op in critical_path(plan)]
    assert path == [("A", "Oven"), ("B", "Oven"), ("B", "Plater")]


@pytest.mark.parametrize("need", ["person", "tool"])
def test_a_person_or_a_tool_can_be_the_bottleneck_and_on_the_critical_path(need, saved, page_of):
    shop = ihfpso.read(saved("job,stage,time\nA,saw,4\nB,drill,6"), stages=["saw", "drill"])
    if need == "person":
        shop = replace(shop, people=(Person("Ola", operates=(0, 1)),))
    else:
        operations = replace(shop.operations, rules=ChoiceRules.of(2, tool=0), tables=None)
        shop = replace(shop, operations=operations, tools=(Tool("Vice"),))
    places = zip(shop.jobs, shop.stages, shop.machines, [(0, 0, 4), (4, 4, 10)], strict=True)
    plan = schedule_from(shop, [Booking(*names, *at, operator="Ola") for *names, at in places])
    assert critical_path(plan) == [0, 1]
    who = "Ola , who" if need == "person" else "the tool Vice , which"
    assert f"The bottleneck is {who} is busy 100% of the time." in text_of(page_of(plan))


def test_people_with_the_same_skills_are_one_crew(plan, page_of):
    sam, ola = plan.instance.people
    shop = replace(plan.instance, people=(sam, ola, ola._replace(name="Pia")))
    assert bottleneck(plan)[1] == 5 / 7
    assert bottleneck(replace(plan, instance=shop))[1] == 5 / 14
    assert "the crew of Ola, Pia" in page_of(replace(plan, instance=shop))


def test_the_loads_count_a_load_once_and_no_wait_as_work(plan, page_of):
    totals, by_day = tables_of(page_of(plan), "loads")
    assert totals[0][3:9] == [
        *("Loads", "Open (h)", "Processing (h)", "Setup (h)", "Waiting (h)", "Blocked (h)")
    ]
    assert [row[1:-1] for row in totals[1:]] == [
        ["Mill", "2", "", "23.0", "5.0", "2.0", "2.0", "1.0", "30%"],
        ["Oven", "3", "2, 78% full", "23.0", "6.0", "0.0", "0.0", "0.0", "26%"],
        ["Plater", "3", "", "23.0", "13.0", "0.0", "0.0", "0.0", "up to 3 at once"],
        ["<i>Sam", "2", "", "8.0", "0.0", "2.0", "0.0", "0.0", "25%"],
        ["Ola", "2", "", "7.0", "5.0", "0.0", "0.0", "0.0", "71%"],
        ["<i>Vice (\u00d72)", "2", "", "46.0", "5.0", "2.0", "2.0", "0.0", "15%"],
    ]
    assert by_day[1 + OLA] == ["Ola", "5.0 / 7.0", "away"]


def test_each_has_a_work_list(plan, page_of):
    page = page_of(plan)
    mill, oven, _, sam, ola, vice, _ = tables_of(page, "work")
    assert "<i>Sam" not in page and "<i>Vice" not in page and "<i>hot" not in page
    crew = ["<i>Sam", "Ola", "<i>Vice"]
    assert mill[0][3:] == [
        *("Setter", "Operator", "Tool", "Setup from", "Waits from", "Start", "End", "Blocks until")
    ]
    assert mill[1] == ["1", "A", "1", *crew, "06:00", "07:00", "08:00", "12:00", "13:00"]
    assert mill[2] == ["2", "B", "1", *crew, "13:00", "", "14:00", "16:00", ""]
    assert [row[1:4:2] for row in oven[1:]] == [
        ["A", "1 \u00b7 <i>hot \u00b7 80%"],
        ["C", "1 \u00b7 <i>hot \u00b7 80%"],
        ["B", "2 \u00b7 cold \u00b7 75%"],
    ]
    assert sam[1] == ["1", "A", "1", "Mill", "set up", "<i>Vice", "06:00", "07:00"]
    assert ola[1] == ["1", "A", "1", "Mill", "operate", "<i>Vice", "08:00", "12:00"]
    assert vice[1:] == [
        ["1", "A", "1", "Mill", "06:00", "12:00"],
        ["2", "B", "1", "Mill", "13:00", "16:00"],
    ]


def test_a_replans_lists_drop_a_finished_setup_and_keep_a_job_that_blocks(plan, page_of):
    facts = np.where(plan.setup_start == 0, Fact.REPORTED, Fact.NONE)
    _, mill, _, _, sam, *_ = tables_of(page_of(replace(plan, now=6, facts=facts)), "work")
    assert [row[1] for row in sam[1:]] == ["B"]
    assert mill[1][-1] == "13:00"


def test_finer_times_give_the_same_figures(plan, page_of):
    finer = replace(plan, decimals=1, **{name: getattr(plan, name) * 10 for name in TIME_COLUMNS})
    assert critical_path(finer) == critical_path(plan)
    for name in ("loads", "work"):
        assert tables_of(page_of(finer), name) == tables_of(page_of(plan), name)


def test_an_unlimited_stage_is_no_bottleneck(many_outside, page_of):
    page = page_of(many_outside)
    assert "The bottleneck" not in page
    assert tables_of(page, "loads")[0][1][2:-1] == ["60", "159", "0", "up to 60 at once"]


def test_lanes_never_overlap_and_are_as_few_as_can_be():
    rng = np.random.default_rng(0)
    begins = rng.integers(0, 100, 200)
    ends = begins + rng.integers(1, 20, 200)
    lanes = lanes_of(begins, ends)
    taken = [(lane, at) for lane, *span in np.c_[lanes, begins, ends] for at in range(*span)]
    assert len(set(taken)) == len(taken)
    assert lanes.max() + 1 == max(Counter(at for _, at in taken).values())


def test_the_overview_says_which_rules_were_read(plan, page_of):
    lines = [" ".join(line.split()) for line in overview(plan.instance).splitlines()]
    assert {
        "A 1 mill Mill: 1+3; <i>Vice",
        "2 oven Oven: 3; recipe <i>hot; size 10",
        "People <i>Sam: setup (Mill)",
        "Ola: operate (Mill)",
        "Tools <i>Vice: 2 of it, for 2 steps at mill",
        "Loads Oven takes 30 at once; recipes <i>hot, cold; more than one load for 1 step",
        "Unlimited Plater: any number of jobs at once",
        "Blocking a job stays on Mill until its next machine takes it",
        "Ola Mon-Fri 08:00-10:00, 11:00-16:00",
    } < set(lines)
    assert "Oven takes 30 at once" in page_of(plan)


def test_the_picture_has_the_rows_and_names_the_waits(plan, many_outside):
    def texts(plan):
        found = re.findall("<!-- (.*?) *-->", gantt_image(plan, "svg").decode())
        return set(map(html.unescape, found))

    assert {
        *("People: Ola", "Tools: <i>Vice (\u00d72)", "plate: Plater"),
        *("Set up, waiting", "Blocked by a finished job", "Load 2 \u00b7 cold \u00b7 75% full"),
    } < texts(plan)
    assert {"Number of jobs at once", "(up to 60 at once)"} < texts(many_outside)


def test_the_chart_shows_who_works_when(plan, show):
    page = show(plan)
    work = colour(page, MILL, 2.1, 0.2)
    assert colour(page, OLA, 2.1, 0.2) == work == colour(page, VICE, 2.1, 0.2)
    assert colour(page, OLA, 1.5, 0.2) == CLOSED == colour(page, OLA, 4.5, 0.2)
    for idle in (1.5, 4.5, 6.5):  # it waits, pauses, and blocks
        assert colour(page, MILL, idle, 0.2) == colour(page, MILL, 15.5, 0.2)
        assert colour(page, MILL, idle) != colour(page, MILL, 15.5)
    assert tip(page, MILL, 6.5) == [
        "A, step 1: mill on Mill",
        "Setup Mon 4 Jan 06:00 to 07:00 (1 h)",
        "Waits, set up, Mon 4 Jan 07:00 to 08:00 (1 h)",
        "Runs Mon 4 Jan 08:00 to 12:00 (3 h)",
        "Paused for 1 h while the machine is closed or its person is away",
        "Blocks the machine Mon 4 Jan 12:00 to 13:00 (1 h)",
        "Setter: <i>Sam",
        "Operator: Ola",
        "Tool: <i>Vice",
    ]
    assert tip(page, SAM, 7.5)[0] == "B, step 1: mill on Mill"
    assert tip(page, SAM, 3) == []
    assert tip(page, OLA, 1) == ["Ola is off shift Mon 4 Jan 06:00 to 08:00"]
    page.select_option("#view", "job")
    assert "Blocks the machine Mon 4 Jan 12:00 to 13:00 (1 h)" in tip(page, 0, 6.5)


def test_every_job_of_a_load_or_at_a_subcontractor_can_be_picked(plan, show):
    page = show(plan)
    assert tip(page, OVEN, 8, 0.5)[3:5] == ["Load 1, recipe <i>hot: 24 of 30, 80% full", "With C"]
    assert tip(page, OVEN, 8, 0.8)[0] == "C, step 1: oven on Oven"
    assert "Load 2, recipe cold: 45 in 2 fills of 30, 75% full" in tip(page, OVEN, 11)
    assert [tip(page, PLATER, 15, down)[0][0] for down in (0.2, 0.5, 0.8)] == ["A", "C", "B"]
    page.click("#gantt", position=place(page, OVEN, 8, 0.8))
    assert page.inner_text("#route").startswith("Route of C")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = page.locator("#sheets text").all_text_contents()
    assert {"People", "Ola", "1 \u00b7 <i>hot \u00b7 80%"} < set(printed)
    page.select_option("#grouping", "machine")
    assert page.locator("#days summary").all_text_contents()[OLA] == "Ola (person)"


def test_very_many_jobs_at_once_are_counted_in_one_row(many_outside, show):
    page = show(many_outside)
    assert page.evaluate("chart.frame.rows.length") == 1
    assert colour(page, 0, 80, 0.1) == PROFILE == colour(page, 0, 29.5, 0.6)
    assert colour(page, 0, 29.5, 0.4) != PROFILE
    assert tip(page, 0, 2.5)[0].endswith("has 3 jobs at once")
    page.fill("#find", many_outside.instance.jobs[50])
    assert colour(page, 0, 120) == ALERT != colour(page, 0, 40)
    page.evaluate("show(0, 4.5)")  # five jobs are in sight, and each has its lane again
    assert tip(page, 0, 4.2, 0.5)[0].startswith(f"{many_outside.instance.jobs[2]}: plate")


def test_the_chart_and_the_loads_agree_on_random_shops(show):
    script = """() => chart.frame.rows.map((row) => row.operations
        .flatMap((op, at) => piecesOf(op, ...spanIn(row, at))))"""
    for seed in range(0, 50, 7):
        _, _, plan = best_plan(seed)
        page, shop = show(plan), plan.instance
        drawn = [[at for span in row for at in range(*span)] for row in page.evaluate(script)]
        first_tool = len(shop.machines) + len(shop.people)
        hours = [len(set(own) if at < first_tool else own) for at, own in enumerate(drawn)]
        assert hours == np.add(*busy_ticks(plan)).tolist()
        page.fill("#find", shop.jobs[0])
        page.select_option("#view", "job")
