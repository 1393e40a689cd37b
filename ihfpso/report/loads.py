"""How busy each machine, person and tool is: in all, and in a shop with a start, day by day."""

import datetime as dt
from collections.abc import Callable
from functools import partial
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ihfpso.report.analysis import bottleneck, busy_spans, busy_ticks, held_ticks, open_ticks
from ihfpso.report.batches import batches_of
from ihfpso.report.html import Markup, table, tag
from ihfpso.report.open_hours import manned_spans
from ihfpso.report.resources import MACHINE, PERSON, TOOL, Resource, kinds_text, resources_of
from ihfpso.report.rows import Row, rows_of
from ihfpso.report.tables import some_of
from ihfpso.report.timeline import MONTHS, DatedTimeline, day_text, timeline_of
from ihfpso.shop.schedule import Schedule

_MOST_PERIODS = 16  # columns that fit across a page
_FULL = 0.9  # of the open hours: a load from here on is set in bold
_BAR_PARTS = {"Processing": "work", "Setup": "setup", "Waiting": "waiting", "Blocked": "blocked"}
_NOTES = {
    "Loads": "A load's time counts once, however many jobs are in it.",
    "Waiting": "Waiting is open time spent holding a job that cannot go on. It is not busy time.",
    "Blocked": "A machine is blocked while a finished job stays on it. It is not busy then.",
}
_PERIODS: dict[str, Callable[[dt.date], str]] = {
    "day": day_text,
    "week": lambda day: day_text(day - dt.timedelta(days=day.weekday())),
    "month": lambda day: f"{MONTHS[day.month - 1]} {day.year}",
    "quarter": lambda day: f"Q{(day.month + 2) // 3} {day.year}",
    "year": lambda day: str(day.year),
}


def loads(schedule: Schedule) -> Markup:
    timeline = timeline_of(schedule)
    if isinstance(timeline, DatedTimeline):
        parts = [
            tag("h2", "Load against open hours"),
            *_totals(schedule),
            *_grid(schedule, timeline),
        ]
    else:
        parts = [tag("h2", f"Load per {kinds_text(schedule.instance)}"), *_totals(schedule)]
    if schedule.now is not None:
        note = "The past is included."
        if schedule.instance.has_hours:
            note += " Closed time in which work was done counts as open."
        parts.insert(1, tag("p", note, class_="quiet"))
    return tag("section", *parts, class_="extra", id="loads")


def _totals(schedule: Schedule) -> list[Markup]:
    timeline, rows = timeline_of(schedule), rows_of(schedule)
    (setups, work), opened = busy_ticks(schedule), open_ticks(schedule)
    ticks = {"Processing": work, "Setup": setups}
    if schedule.instance.has_whole_shop_rules:
        held = zip(("Waiting", "Blocked"), held_ticks(schedule), strict=True)
        ticks |= {name: own for name, own in held if own.any()}
    shares = {_BAR_PARTS[name]: own / opened.clip(1) for name, own in ticks.items()}
    busy, worst = (work + setups) / opened.clip(1), bottleneck(schedule)
    if isinstance(timeline, DatedTimeline):
        hours = {"Open": opened, **ticks}
        times = {f"{name} (h)": [*map(timeline.hours, own.tolist())] for name, own in hours.items()}
    else:
        times = {name: [*map(timeline.moment, own.tolist())] for name, own in ticks.items()}

    def share(at: int, row: Row) -> str:
        if row.resource.is_unlimited:
            return f"up to {row.lanes.max(initial=0):,} at once"
        return f"{busy[at]:.0%}"

    def bar(at: int, row: Row) -> Markup:
        if row.resource.is_unlimited:
            return Markup("")
        parts = (tag("i", class_=kind, style=f"width:{s[at]:.1%}") for kind, s in shares.items())
        is_worst = worst is not None and row.resource.pool == worst[0]
        hot = "bar hot person" if row.resource.kind == PERSON else "bar hot"
        return tag("span", *parts, class_=hot if is_worst else "bar")

    columns = {
        "Stage": [_heading(row.resource) for row in rows],
        kinds_text(schedule.instance).capitalize(): [row.resource.title for row in rows],
        "Operations" if schedule.shows_steps else "Jobs": [
            str(len(np.unique(row.tasks.operation))) for row in rows
        ],
        **_batch_column(schedule, len(rows)),
        **times,
        "Busy": [share(*pair) for pair in enumerate(rows)],
        "": [bar(*pair) for pair in enumerate(rows)],
    }
    notes = [words for name, words in _NOTES.items() if name in ticks or name in columns]
    if any(row.resource.is_unlimited for row in rows):
        notes.append("An unlimited stage's time is that in which it has any job.")
    if schedule.instance.tools and schedule.instance.hours is not None:
        notes.append("Each copy of a tool is open while any machine that uses it is.")
    body = table(list(columns), zip(*columns.values(), strict=True), 2)
    verdict = [] if worst is None else [_verdict(schedule, *worst, busy)]
    if not notes:
        return [*verdict, body]
    return [*verdict, tag("div", body, class_="wide"), tag("p", " ".join(notes), class_="quiet")]


def _heading(resource: Resource) -> str:
    """The class tells the scripts that this is our word, and no stage's name."""
    is_ours = resource.kind != MACHINE
    return tag("span", resource.heading, class_="kind") if is_ours else resource.heading


def _batch_column(schedule: Schedule, count: int) -> dict[str, list[str]]:
    """Its title and its cells, or nothing."""
    shares: list[list[float]] = [[] for _ in range(count)]
    for batch in batches_of(schedule):
        shares[batch.machine].append(batch.share)
    cells = [f"{len(own):,}, {np.mean(own):.0%} full" if own else "" for own in shares]
    return {"Loads": cells} if any(cells) else {}


def _verdict(schedule: Schedule, pool: int, share: float, busy: NDArray[np.float64]) -> Markup:
    members = {
        at: own
        for at, own in enumerate(resources_of(schedule.instance))
        if own.pool == pool and not own.is_unlimited
    }
    busiest = members[max(members, key=lambda at: busy[at])]
    hours = "their hours" if busiest.kind == PERSON else "its open hours"
    whole = "the time" if schedule.instance.clock is None else f"{hours} up to the finish"
    measure = f"busy {share:.0%} of {whole}."
    if busiest.kind == MACHINE:
        who = f"stage {busiest.heading}"
        words = f"which is {measure} Its busiest machine is {busiest.name}."
    elif busiest.kind == TOOL:
        who, words = f"the tool {busiest.title}", f"which is {measure}"
    elif len(members) == 1:
        who, words = busiest.name, f"who is {measure}"
    else:
        who = f"the crew of {some_of([own.name for own in members.values()])}"
        words = f"who are {measure} The busiest is {busiest.name}."
    return tag("p", "The bottleneck is ", tag("b", who), f", {words}")


def _grid(schedule: Schedule, timeline: DatedTimeline) -> list[Markup]:
    """A row a resource, and a column for each of the shortest periods that fit."""
    days = timeline.days(schedule.makespan_ticks)
    for period, name_of in _PERIODS.items():
        firsts = [next(group) for _, group in groupby(days, name_of)]
        if 1 < len(firsts) <= _MOST_PERIODS:
            edges = [*map(timeline.midnight, firsts), schedule.makespan_ticks]
            header = [kinds_text(schedule.instance).capitalize(), *map(name_of, firsts)]
            return [
                tag("h3", f"By {period}"),
                tag("p", "Busy hours of open hours, up to the finish.", class_="quiet"),
                tag("div", table(header, _rows(schedule, timeline, edges)), class_="grid wide"),
            ]
    return []


def _rows(schedule: Schedule, timeline: DatedTimeline, edges: list[float]) -> list[list[str]]:
    def cell(resource: Resource, busy: float, opened: float) -> Markup:
        if not opened:
            return tag("span", "away" if resource.kind == PERSON else "closed", class_="closed")
        if resource.is_unlimited:
            return tag("span", timeline.hours(busy))
        return tag(
            "b" if busy >= _FULL * opened else "span",
            timeline.hours(busy),
            tag("small", f" / {timeline.hours(opened)}"),
            style=f"background:rgb(91 143 199/{0.6 * busy / opened:.2f})",
        )

    resources, rows = resources_of(schedule.instance), []
    for own, tasks, spans in zip(
        resources, busy_spans(schedule), manned_spans(schedule), strict=True
    ):
        busy = _between(edges, np.column_stack([tasks.begin, tasks.end]))
        rows.append(
            [own.title, *map(partial(cell, own), busy, own.copies * _between(edges, spans))]
        )
    return rows


def _between(edges: list[float], spans: ArrayLike) -> NDArray[np.float64]:
    """How much of the spans lies between each edge and the next."""
    begins, ends = np.array(spans, float).reshape(-1, 2).T
    return np.diff((np.array(edges)[:, None].clip(begins, ends) - begins).sum(axis=1))
