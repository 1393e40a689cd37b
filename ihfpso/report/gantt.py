"""The page's Gantt chart: its controls, and the data from which the scripts in chart/ draw it."""

import string
from typing import Any

from ihfpso.report.analysis import critical_path
from ihfpso.report.html import Markup, asset, data_block, tag
from ihfpso.report.open_hours import Spans, downtime_spans, gaps_in, open_spans
from ihfpso.report.timeline import DatedTimeline, day_text, timeline_of
from ihfpso.shop.instance import NO_DUE
from ihfpso.shop.objectives import due_dates_of, lateness_of
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule

# They share one scope, and each uses only those before it.
_SCRIPTS = (
    "plan clock axis brushes frame background bars due crowd legend views tips screen print lists"
)
_FURTHEST_DUE = 1.5  # times the makespan: a due date past that would squeeze the bars


def gantt_script() -> Markup:
    scripts = (asset(f"chart/{name}.js") for name in _SCRIPTS.split())
    return tag("script", Markup("\n".join(['"use strict";', *scripts])))


def due_ticks(schedule: Schedule) -> list[int | None]:
    dates = due_dates_of(schedule.instance).tolist()
    return [None if due == NO_DUE else due * schedule.scale for due in dates]


def chart_end(schedule: Schedule) -> int:
    """The last completion, or the last of the due dates soon after it."""
    end = max(1, schedule.makespan_ticks)
    near = [due for due in due_ticks(schedule) if due is not None and due <= end * _FURTHEST_DUE]
    return max([end, *near])


def short_names(names: tuple[str, ...]) -> list[str]:
    """For narrow bars: "17" for "WO-0017", where each name ends in a number of its own."""
    numbers = [name[len(name.rstrip(string.digits)) :] for name in names]
    short = [number.lstrip("0") or number for number in numbers]
    return short if all(short) and len(set(short)) == len(names) else list(names)


def gantt(schedule: Schedule) -> Markup:
    label = "Gantt chart; the work lists hold the same times"
    canvas = tag("canvas", id="gantt", role="img", aria_label=label)
    data = _operations(schedule) | _jobs(schedule) | _calendar(schedule)
    return tag(
        "section",
        tag("h2", "Gantt chart"),
        _controls(schedule),
        tag("canvas", id="legend", aria_hidden="true"),
        tag("div", tag("div", canvas, id="rows"), id="scroller"),
        tag("div", id="tip", hidden=""),
        tag("p", id="route"),
        _print_controls(schedule),
        data_block("plan", data),
        id="chart",
    )


def _choice(name: str, label: str, options: dict[str, str]) -> Markup:
    items = (tag("option", text, value=value) for value, text in options.items())
    return tag("select", *items, id=name, aria_label=label)


def _controls(schedule: Schedule) -> Markup:
    shop = schedule.instance
    buttons = {"zoom-in": "Zoom in", "zoom-out": "Zoom out", "zoom-fit": "Fit"}
    if shop.clock is not None:
        buttons |= {"zoom-day": "Day", "zoom-week": "Week", "earlier": "Earlier", "later": "Later"}
    switches = {"critical": "Critical path"}
    if shop.due is not None:
        switches["late"] = "Late jobs"
    hint = "Click a bar for its route; Ctrl+wheel zooms, drag pans."
    has_legend = shop.clock is not None or shop.due is not None or shop.lag is not None
    return tag(
        "div",
        _choice("view", "Rows of the chart", {"machine": "By machine", "job": "By job"}),
        *(tag("button", label, id=name) for name, label in buttons.items()),
        *(
            Markup(f'<label><input type="checkbox" id="{name}"> {label}</label>')
            for name, label in switches.items()
        ),
        Markup('<input type="search" id="find" placeholder="Find a job" aria-label="Find a job">'),
        tag("span", hint if has_legend else f"Hatched: setup. {hint}", class_="quiet"),
        class_="controls",
    )


def _print_controls(schedule: Schedule) -> Markup:
    parts = [
        tag("button", "Print the chart", id="print-chart"),
        _choice("paper", "Paper", {"A4": "A4", "A3": "A3"}),
    ]
    if schedule.instance.clock is not None:
        periods = {"shown": "As shown", "day": "A day to a sheet", "week": "A week to a sheet"}
        parts += [_choice("period", "Time on a sheet", periods)]
    return tag("div", *parts, tag("span", id="zone", class_="quiet"), class_="controls")


def _operations(schedule: Schedule) -> dict[str, Any]:
    """Operations are listed machine by machine, in working order."""
    shop, in_turn = schedule.instance, schedule.by_machine()
    return {
        "name": shop.name,
        "jobs": shop.jobs,
        "stages": shop.stages,
        "machines": shop.machines,
        "machineStage": shop.machine_stage.tolist(),
        "scale": 10**schedule.decimals,
        "unit": shop.unit,
        "makespan": max(1, schedule.makespan_ticks),
        "until": chart_end(schedule),
        "critical": in_turn.argsort()[critical_path(schedule)].tolist(),
        "lag": None if shop.lag is None else (schedule.onward - schedule.end)[in_turn].tolist(),
        **{
            name: getattr(schedule, name)[in_turn].tolist()
            for name in ("job", "machine", *TIME_COLUMNS)
        },
    }


def _jobs(schedule: Schedule) -> dict[str, Any]:
    shop, timeline = schedule.instance, timeline_of(schedule)
    data: dict[str, Any] = {}
    if shop.release is not None:
        data["release"] = (shop.release * schedule.scale).tolist()
    if shop.clock is not None or shop.due is not None:
        data["shortNames"] = short_names(shop.jobs)
    if shop.due is not None:
        data["due"], lateness = due_ticks(schedule), lateness_of(schedule)
        data["late"] = [job for job, ticks in enumerate(lateness) if ticks and ticks > 0]
        data["dueText"] = ["" if due is None else timeline.moment(due) for due in data["due"]]
        data["lateText"] = ["" if by is None else timeline.lateness(by) for by in lateness]
    return data


def _calendar(schedule: Schedule) -> dict[str, Any]:
    timeline, until = timeline_of(schedule), chart_end(schedule)
    if not isinstance(timeline, DatedTimeline):
        return {}
    opened, down = open_spans(schedule, until), downtime_spans(schedule, until)
    # Most machines share their hours with others, so each kind is listed once.
    kinds = [(tuple(spans), tuple(stops)) for spans, stops in zip(opened, down, strict=True)]
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    any_open: Spans = [span for spans, _ in numbers for span in spans]
    return {
        "clock": {
            "unitSeconds": timeline.unit_seconds,
            "settings": timeline.clock_settings(until),
            "note": zone_note(timeline, until),
        },
        "hours": [
            {"closed": gaps_in(list(spans), until), "down": stops} for spans, stops in numbers
        ],
        "hoursOf": [numbers[kind] for kind in kinds],
        "allClosed": gaps_in(any_open, until),
    }


def zone_note(timeline: DatedTimeline, until: int) -> str:
    if not timeline.clock.timezone:
        return ""
    note = f"Times are local to {timeline.clock.timezone}."
    changes = [timeline.clock.date_at(second) for second, _ in timeline.clock_settings(until)[1:]]
    if 1 <= len(changes) <= 2:
        note += f" The clocks change on {' and '.join(map(day_text, changes))}."
    return note
