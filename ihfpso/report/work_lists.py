"""What each machine, person and tool does in turn. A shop with a start has lists for each day."""

import datetime as dt
from collections import defaultdict
from itertools import compress
from typing import NamedTuple

import numpy as np

from ihfpso.errors import counted
from ihfpso.report.analysis import late_jobs
from ihfpso.report.batches import batches_of
from ihfpso.report.html import Markup, escape, marked_up_table, table, tag
from ihfpso.report.open_hours import held_pieces, work_done
from ihfpso.report.past import begun, done
from ihfpso.report.resources import (
    MACHINE,
    PERSON,
    Resource,
    Tasks,
    kinds_text,
    resources_of,
    setup_ends,
    tasks_of,
    tools_held,
)
from ihfpso.report.steps import step_cells
from ihfpso.report.timeline import (
    WEEKDAYS,
    DatedTimeline,
    day_text,
    hour_text,
    time_of_day_text,
    timeline_of,
)
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.hours import DAY, date_of, reading_of
from ihfpso.shop.instance import Ints
from ihfpso.shop.orders import about_orders_in_brief, fewer_pieces_by_row
from ihfpso.shop.schedule import Fact, Schedule
from ihfpso.shop.ticks import to_text

_MOST_LISTED = 200_000  # rows in all the lists; more would stall a browser
_OPEN_UP_TO = 600
_SOURCES: dict[int, str] = {Fact.ASSUMED: "assumed from the old plan", Fact.REPORTED: "reported"}
_NO_TIME = -1  # for an empty cell


class _List(NamedTuple):
    """What one resource has yet to finish. The columns are by title, with a cell for each task."""

    title: Markup
    tasks: Tasks
    names: dict[str, list[Markup]]
    times: dict[str, Ints]

    @property
    def header(self) -> tuple[str, ...]:
        return "#", *self.names, *self.times


def work_lists(schedule: Schedule, run: str = "") -> Markup:
    """`run` is the name of its folder."""
    heading = tag("h2", "Work lists ", tag("button", "Print", id="print"))
    source = ", ".join(
        filter(None, [schedule.instance.name, run and f"plan {run.removeprefix('plan-')}"])
    )
    heading = Markup(heading + tag("p", source, id="source", class_="quiet"))
    if len(schedule) > _MOST_LISTED:
        return tag(
            "section", heading, tag("p", "The lists are too long for a page: see schedule.csv.")
        )
    timeline = timeline_of(schedule)
    shown = {"open": ""} if len(schedule) <= _OPEN_UP_TO else {}
    shop = schedule.instance
    # The whole shop's rules and the orders add columns, which need wider lists.
    widths = ["detailed", "widest"][: shop.has_whole_shop_rules + bool(about_orders_in_brief(shop))]
    section = {"id": "work"} | ({"class_": " ".join(widths)} if widths else {})
    if not isinstance(timeline, DatedTimeline):
        lists = (tag("details", *parts, **shown) for parts in _by_resource(schedule))
        return tag(
            "section", heading, _past(schedule), tag("div", *lists, class_="lists"), **section
        )
    grouping = tag(
        "select",
        tag("option", "By day", value="day"),
        tag("option", f"By {kinds_text(shop)}", value="machine"),
        id="grouping",
        aria_label="How the lists are grouped",
        autocomplete="off",
    )
    days = (tag("details", *parts, **shown) for parts in _by_day(schedule, timeline))
    # The script fills these with the lists that there are.
    filters = (
        tag("select", tag("option", every, value=""), id=name, aria_label=label, autocomplete="off")
        for name, every, label in (
            ("list-of", f"Every {kinds_text(shop)}", "Whose list"),
            ("list-day", "Every day", "The day of the lists"),
        )
    )
    controls = tag(
        "div", grouping, *filters, tag("span", id="no-list", role="status"), class_="controls"
    )
    return tag(
        "section", heading, _past(schedule), controls, tag("div", *days, id="days"), **section
    )


def _past(schedule: Schedule) -> Markup:
    """A replan's lists start from now. What is done is folded away, and stays off the paper."""
    if schedule.now is None:
        return Markup("")
    timeline, finished = timeline_of(schedule), done(schedule)
    note = tag("p", f"From now, {timeline.moment(schedule.now)}.", class_="quiet")
    bookings, steps = bookings_of(schedule), _step_column(schedule)
    rows = [
        (
            op.machine,
            op.job,
            *(own[at] for own in steps.values()),
            timeline.span(*op.span),
            _SOURCES[op.fact],
        )
        for at, op in compress(enumerate(bookings), finished)
    ]
    if not rows:
        return note
    summary = tag("summary", f"{counted(len(rows), 'operation')} done")
    body = table(("Machine", "Job", *steps, "When", "Source"), rows, 5)
    return Markup(note + tag("details", summary, body, id="done", class_="on-screen"))


def _job_cells(schedule: Schedule) -> list[Markup]:
    """By operation."""
    mark = " " + tag("b", "late", class_="late")
    pairs = zip(schedule.instance.jobs, late_jobs(schedule), strict=True)
    cells = [Markup(escape(name) + (mark if late else "")) for name, late in pairs]
    under_way = " " + tag("b", "under way", class_="under-way")
    is_on = begun(schedule) | (schedule.work.is_under_way & (schedule.now is None))
    return [
        Markup(cells[job] + under_way) if has_begun else cells[job]
        for job, has_begun in zip(schedule.job.tolist(), is_on.tolist(), strict=True)
    ]


def _step_column(schedule: Schedule) -> dict[str, list[Markup]]:
    """Its title and its cells by operation, or nothing."""
    cells = step_cells(schedule)
    return {} if cells is None else {"Step": [Markup(escape(cell)) for cell in cells]}


def _order_columns(schedule: Schedule) -> dict[str, list[Markup]]:
    """Titles, and cells by operation."""
    about = about_orders_in_brief(schedule.instance)
    cells = {title: [Markup(escape(text)) for text in texts] for title, texts in about.items()}
    columns = {title: [own[job] for job in schedule.job.tolist()] for title, own in cells.items()}
    for row, text in fewer_pieces_by_row(schedule).items() if "Quantity" in columns else ():
        columns["Quantity"][row] = Markup(text)
    return columns


def _rule_columns(schedule: Schedule) -> dict[str, list[Markup]]:
    """What an operation needs besides its machine: titles, and cells by operation."""
    shop, work = schedule.instance, schedule.work
    if not shop.has_whole_shop_rules:
        return {}
    names = [*(own.name for own in resources_of(shop)), ""]
    loads = ["", *(batch.brief for batch in batches_of(schedule))]
    columns = {
        "Load": [loads[number] for number in schedule.load.tolist()],
        "Setter": schedule.names_of(work.setter),
        "Operator": schedule.names_of(work.operator),
        "Tool": [names[tool] for tool in tools_held(schedule).tolist()],
    }
    return {title: [Markup(escape(cell)) for cell in own] for title, own in columns.items()}


class _Lists:
    """Makes each resource's list. One has only those columns of the rules that it fills."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.batches = schedule, batches_of(schedule)
        self.jobs = {
            "Job": _job_cells(schedule),
            **_step_column(schedule),
            **_order_columns(schedule),
        }
        self.rules, self.setup_end = _rule_columns(schedule), setup_ends(schedule)
        self.waits = np.isin(np.arange(len(schedule)), held_pieces(schedule)[0].operation)
        self.machines = [Markup(escape(name)) for name in schedule.instance.machines]

    def all(self) -> list[_List]:
        schedule, tasks = self.schedule, tasks_of(self.schedule)
        resources = resources_of(schedule.instance)
        tasks = tasks.take(~(begun(schedule)[tasks.operation] & (tasks.end <= (schedule.now or 0))))
        return list(map(self._list, resources, tasks.by_resource(len(resources))))

    def _list(self, resource: Resource, tasks: Tasks) -> _List:
        ops = tasks.operation.tolist()
        names = {title: [cells[op] for op in ops] for title, cells in self.jobs.items()}
        if resource.kind == MACHINE:
            rules = {title: [cells[op] for op in ops] for title, cells in self.rules.items()}
            names |= {title: cells for title, cells in rules.items() if any(cells)}
            about, times = resource.heading, self._machine_times(tasks.operation)
        else:
            names["Machine"] = [self.machines[at] for at in self.schedule.machine[ops].tolist()]
            # The class tells the scripts that this is our word, and no stage's name.
            about = tag("span", resource.kind, class_="kind")
            times = {"From": tasks.begin, "Until": tasks.end}
        if resource.kind == PERSON:
            names |= self._persons_columns(tasks)
        return _List(Markup(f"{tag('b', resource.name)} ({escape(about)})"), tasks, names, times)

    def _machine_times(self, ops: Ints) -> dict[str, Ints]:
        plan = self.schedule
        begin, start, end = plan.setup_start[ops], plan.start[ops], plan.end[ops]
        is_plain = plan.instance.clock is None and not plan.instance.has_whole_shop_rules
        is_shown = (begin < self.setup_end[ops]) | is_plain
        times = {
            "Setup from": np.where(is_shown, begin, _NO_TIME),
            "Waits from": np.where(self.waits[ops], self.setup_end[ops], _NO_TIME),
            "Start": start,
            "End": end,
            "Blocks until": np.where(plan.leaves[ops] > end, plan.leaves[ops], _NO_TIME),
        }
        always = ["Start", "End"] + ([] if plan.instance.has_whole_shop_rules else ["Setup from"])
        return {
            name: own for name, own in times.items() if name in always or (own != _NO_TIME).any()
        }

    def _persons_columns(self, tasks: Tasks) -> dict[str, list[Markup]]:
        """A load is one task, which names all its jobs."""
        ops, loads = tasks.operation.tolist(), self.schedule.load
        together = [self.batches[loads[op] - 1].operations if loads[op] else [op] for op in ops]
        is_setup = (tasks.begin < self.schedule.start[ops]).tolist()
        columns = {
            **{
                title: [Markup(", ".join(cells[op] for op in own)) for own in together]
                for title, cells in self.jobs.items()
            },
            "Task": [Markup("set up" if own else "operate") for own in is_setup],
            **{title: [self.rules[title][op] for op in ops] for title in ("Load", "Tool")},
        }
        return {title: cells for title, cells in columns.items() if any(cells)}


def _by_resource(schedule: Schedule) -> list[tuple[Markup, Markup]]:
    def texts(times: Ints) -> list[str]:
        return ["" if at == _NO_TIME else to_text(at, schedule.decimals) for at in times.tolist()]

    lists, idle = [], "No work." if schedule.now is None else "No work left."
    for own in _Lists(schedule).all():
        places = list(map(str, range(1, len(own.tasks.operation) + 1)))
        rows = zip(places, *own.names.values(), *map(texts, own.times.values()), strict=True)
        body = marked_up_table(own.header, rows, 1 + len(own.names)) if places else tag("p", idle)
        lists.append((tag("summary", own.title), body))
    return lists


def _days_worked(tasks: Tasks, pieces: Tasks, midnights: list[float]) -> list[list[int]]:
    """By task of one resource: the day on which it begins, and those on which its work goes on."""
    days = [{day} for day in (np.searchsorted(midnights, tasks.begin, "right") - 1).tolist()]
    # A person may have two tasks for one operation, of which the setup comes first.
    places: dict[int, list[int]] = defaultdict(list)
    for at, op in enumerate(tasks.operation.tolist()):
        places[op].append(at)
    begins, ends = tasks.begin.tolist(), tasks.end.tolist()
    first = np.searchsorted(midnights, pieces.begin, "right") - 1
    columns = (pieces.operation, pieces.begin, first, np.searchsorted(midnights, pieces.end))
    for op, begin, *span in zip(*(column.tolist() for column in columns), strict=True):
        for at in places[op]:
            if begins[at] <= begin < ends[at]:
                days[at].update(range(*span))
    return [sorted(own) for own in days]


def _time_on(day: dt.date, date: dt.datetime) -> str:
    """A time on another day, with as much of its date as a reader of that day's list needs."""
    apart = (date.date() - day).days
    if apart == 1 and date.time() == dt.time():
        return "24:00"
    return f"{WEEKDAYS[date.weekday()] if abs(apart) < 7 else day_text(date)} {hour_text(date)}"


def _by_day(schedule: Schedule, timeline: DatedTimeline) -> list[tuple[Markup, Markup]]:
    days = timeline.days(schedule.makespan_ticks + 1)
    midnights = [timeline.midnight(day) for day in days]
    today = int(np.searchsorted(midnights, schedule.now or 0, "right")) - 1
    listed, pieces = _Lists(schedule).all(), Tasks.joined(*work_done(schedule))
    first = np.searchsorted(midnights, pieces.begin, "right")
    if (np.searchsorted(midnights, pieces.end) - first).sum() > _MOST_LISTED:
        pieces = pieces.take(first[:0])  # so each task is listed only on its first day
    has_begun = begun(schedule).tolist()
    continued = " " + tag("i", "continued", class_="quiet")

    first_midnight = reading_of(dt.datetime.combine(days[0], dt.time()))

    def clock_times(times: Ints) -> list[list[int]]:
        """As the wall clock counts them, in seconds from the first day's midnight."""
        readings = schedule.readings_at(times.ravel()).reshape(times.shape)
        return list(np.where(times == _NO_TIME, _NO_TIME, readings - first_midnight).tolist())

    def time_cell(day: int, seconds: int) -> str:
        if seconds // DAY == day:
            return time_of_day_text(seconds % DAY)
        return "" if seconds == _NO_TIME else _time_on(days[day], date_of(first_midnight + seconds))

    rows: dict[int, dict[int, list[tuple[str, ...]]]] = defaultdict(lambda: defaultdict(list))
    for resource, worked in enumerate(pieces.by_resource(len(listed))):
        own = listed[resource]
        tasks = zip(
            own.tasks.operation.tolist(),
            _days_worked(own.tasks, worked, midnights),
            zip(*own.names.values(), strict=True),
            clock_times(np.column_stack(list(own.times.values()))),
            strict=True,
        )
        for place, (op, its_days, (job, *names), times) in enumerate(tasks, 1):
            for day in [day for day in its_days if day >= today] or [today]:
                mark = "" if day == its_days[0] or has_begun[op] else continued
                cells = [time_cell(day, seconds) for seconds in times]
                rows[day][resource].append((str(place), job + mark, *names, *cells))
    lists = []
    for day, resources in sorted(rows.items()):
        date = tag("b", day_text(days[day], with_year=True))
        blocks = (
            tag(
                "div",
                tag("h4", listed[at].title, class_="machine"),
                tag("h4", date, class_="day"),
                tag("button", "Print this list", class_="print-list"),
                marked_up_table(listed[at].header, cells, 1 + len(listed[at].names)),
                data_machine=at,
                data_day=day,
            )
            for at, cells in resources.items()
        )
        lists.append((tag("summary", date), tag("div", *blocks, class_="blocks")))
    return lists
