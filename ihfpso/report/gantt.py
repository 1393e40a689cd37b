"""The page's Gantt chart: its controls, and the data from which the scripts in chart/ draw it."""

from functools import cache
from typing import Any

import numpy as np

from ihfpso.report.batches import batches_of
from ihfpso.report.changes import frozen_until
from ihfpso.report.critical_path import critical_path
from ihfpso.report.html import Markup, asset, data_block
from ihfpso.report.modules import CHART, module_scripts
from ihfpso.report.open_hours import Spans, downtime_spans, gaps_in, open_spans
from ihfpso.report.past import begun
from ihfpso.report.resources import (
    as_resources,
    headings_of,
    kinds_text,
    lanes_of,
    resources_of,
    tools_held,
)
from ihfpso.report.rows import LANE, MOST_LANES, height_for, rows_of
from ihfpso.report.short_names import short_names
from ihfpso.report.steps import step_names
from ihfpso.report.timeline import DatedTimeline, day_text, timeline_of
from ihfpso.report.why import HEADER, Explainer
from ihfpso.shop.bookings import Numbers, bookings_of
from ihfpso.shop.changes import AS_PLANNED, Changes
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import NO_DUE
from ihfpso.shop.objectives import due_dates_of, lateness_of, most_overdue_first
from ihfpso.shop.orders import about_orders_in_brief, fate_of, jobs_gone
from ihfpso.shop.schedule import TIME_COLUMNS, Fact, Schedule

# Explaining a job times it on each of its machines, and a timing takes longer in a large shop.
_MOST_TIMINGS, _OPERATIONS_THAT_DOUBLE_A_TIMING = 6000, 2000
_FURTHEST_DUE = 1.5  # times the makespan: a due date past that would squeeze the bars


def gantt_script() -> Markup:
    return module_scripts("chart/report.js", CHART)


def due_ticks(schedule: Schedule) -> list[int | None]:
    dates = due_dates_of(schedule.instance).tolist()
    return [None if due == NO_DUE else due * schedule.scale for due in dates]


def chart_end(schedule: Schedule) -> int:
    """The last completion, the last of the due dates soon after it, or now."""
    end = max(1, schedule.makespan_ticks)
    near = [due for due in due_ticks(schedule) if due is not None and due <= end * _FURTHEST_DUE]
    return max([end, *near, schedule.now or 0])


def chart_section() -> Markup:
    """The chart's controls and canvases, which are the same for every plan."""
    return asset("chart.html")


def gantt(schedule: Schedule, changes: Changes | None = None) -> Markup:
    data = chart_data(schedule, changes) | {"why": _explanations(schedule)}
    return Markup(chart_section() + data_block("plan", data))


def chart_data(schedule: Schedule, changes: Changes | None = None) -> dict[str, Any]:
    old_ends = [each.old.end for each in changes.operations if each.old] if changes else []
    until = max([chart_end(schedule), *old_ends])
    data = (
        _operations(schedule) | _jobs(schedule) | _calendar(schedule, until) | _whole_shop(schedule)
    )
    data |= _past(schedule) | _changes(changes) | {"oldEnd": max(old_ends, default=0)}
    return data | {"pinned": _pinned(schedule), "hasChanges": bool(changes and changes.operations)}


def _pinned(schedule: Schedule) -> list[int]:
    if not (keys := {pin.key for pin in schedule.handover.pins}):
        return []
    bookings = bookings_of(schedule)
    return [at for at, op in enumerate(schedule.by_machine().tolist()) if bookings[op].key in keys]


def _operations(schedule: Schedule) -> dict[str, Any]:
    """Operations are listed machine by machine, in working order."""
    shop, in_turn = schedule.instance, schedule.by_machine()
    return {
        "name": shop.name,
        "kinds": kinds_text(shop),
        "jobs": shop.jobs,
        "stages": shop.stages,
        "machines": shop.machines,
        "shortResources": short_names([own.title for own in resources_of(shop)]),
        "machineStage": shop.machine_stage.tolist(),
        "scale": 10**schedule.decimals,
        "unit": shop.unit,
        "makespan": max(1, schedule.makespan_ticks),
        "until": chart_end(schedule),
        "critical": in_turn.argsort()[critical_path(schedule)].tolist(),
        "lag": None
        if shop.operations.lag is None
        else (schedule.onward - schedule.end)[in_turn].tolist(),
        **{
            name: getattr(schedule, name)[in_turn].tolist()
            for name in ("job", "machine", *TIME_COLUMNS)
        },
        **_routes(schedule),
    }


def _routes(schedule: Schedule) -> dict[str, Any]:
    """What a flow shop does not need."""
    shop, in_turn, data = schedule.instance, schedule.by_machine(), dict[str, Any]()
    if (steps := step_names(schedule)) is not None:
        data["step"] = [steps[row] for row in in_turn.tolist()]
        data["stage"] = schedule.stage[in_turn].tolist()
    if shop.after is not None:
        data["after"] = shop.after.tolist()
    return data


def _whole_shop(schedule: Schedule) -> dict[str, Any]:
    """What only the whole shop's rules need. People and tools go by their numbers as resources."""
    shop, work, in_turn = schedule.instance, schedule.work, schedule.by_machine()
    if not shop.has_whole_shop_rules:
        return {}
    place = in_turn.argsort()
    by_operation = {
        "setup_end": work.setup_end,
        "leaves": schedule.leaves,
        "setter": as_resources(shop, work.setter),
        "operator": as_resources(shop, work.operator),
        "tool": tools_held(schedule),
        "load": schedule.load,
        "maxWait": work.rules.max_wait,
        "underWay": work.is_under_way.astype(int),
        "sendsAhead": (work.rules.first_pieces >= 0).astype(int),
    }
    rows = [
        {
            "kind": row.resource.kind,
            "name": row.resource.name,
            "title": row.resource.title,
            "heading": row.resource.heading,
            "group": group,
            "copies": row.resource.copies,
            "isUnlimited": row.resource.is_unlimited,
            "takesLoads": row.resource.takes_loads,
            "size": row.height,
            "operations": place[row.tasks.operation].tolist(),
            "spans": np.column_stack([row.tasks.begin, row.tasks.end]).tolist(),
            "lane": row.lane.tolist(),
            "lanes": row.lanes.tolist(),
        }
        for row, group in zip(rows_of(schedule), headings_of(shop).tolist(), strict=True)
    ]
    loads = [
        batch._asdict() | {"operations": place[batch.operations].tolist()}
        for batch in batches_of(schedule)
    ]
    data = {name: own[in_turn].tolist() for name, own in by_operation.items()}
    sizes = {"laneSize": LANE, "mostLanes": MOST_LANES}
    return data | {"rows": rows, "loads": loads} | sizes | _job_lanes(schedule)


def _job_lanes(schedule: Schedule) -> dict[str, Any]:
    """Where pieces are sent ahead, the steps of one job overlap in its row."""
    if Feature.SEND_AHEAD not in schedule.instance.features:
        return {}
    lane, sizes = np.zeros(len(schedule), np.int64), []
    by_job = schedule.job.argsort(kind="stable")
    edges = schedule.job[by_job].searchsorted(np.arange(1, len(schedule.instance.jobs)))
    for ops in np.split(by_job, edges):
        lane[ops] = lanes_of(schedule.setup_start[ops], schedule.end[ops])
        sizes.append(height_for(lane[ops].max(initial=0) + 1))
    return {"jobLane": lane[schedule.by_machine()].tolist(), "jobSize": sizes}


def _jobs(schedule: Schedule) -> dict[str, Any]:
    shop, timeline = schedule.instance, timeline_of(schedule)
    data: dict[str, Any] = {}
    if shop.release is not None:
        data["release"] = (shop.release * schedule.scale).tolist()
    data["shortNames"], data["about"] = short_names(shop.jobs), about_orders_in_brief(shop)
    if shop.due is not None:
        data["due"], lateness = due_ticks(schedule), lateness_of(schedule)
        data["late"] = [job for job, ticks in enumerate(lateness) if ticks and ticks > 0]
        deadline = cache(timeline.deadline)  # many jobs share their dates
        data["dueText"] = ["" if due is None else deadline(due) for due in data["due"]]
        data["lateText"] = ["" if by is None else timeline.lateness(by) for by in lateness]
    return data


def _explanations(schedule: Schedule) -> dict[str, Any]:
    """What `why` says of each job. A long plan has that for its most overdue jobs alone."""
    explainer, has_work = Explainer(schedule), schedule.instance.has_work
    is_planned = has_work & (np.bincount(schedule.job, minlength=len(has_work)) > 0)
    jobs = [job for job in most_overdue_first(schedule) if is_planned[job]]
    own = schedule.instance.operations
    choices = np.bincount(own.job[own.owner], minlength=len(schedule.instance.jobs))
    most = _MOST_TIMINGS / (1 + len(own) / _OPERATIONS_THAT_DOUBLE_A_TIMING)
    count = int(choices[jobs].cumsum().searchsorted(most, "right"))
    answers = {job: explainer.answer(job) for job in jobs[:count]}
    return {
        "header": HEADER,
        "jobs": {job: (own.title, own.sentences, own.rows) for job, own in answers.items()},
    }


def _past(schedule: Schedule) -> dict[str, Any]:
    if schedule.now is None or schedule.facts is None:
        return {}
    in_turn = schedule.by_machine()
    return {
        "now": schedule.now,
        "begun": begun(schedule)[in_turn].astype(int).tolist(),
        "assumed": (schedule.facts == Fact.ASSUMED)[in_turn].astype(int).tolist(),
        "gone": [(job, fate_of(schedule, job)) for job in jobs_gone(schedule)],
    }


def _changes(changes: Changes | None) -> dict[str, Any]:
    """An old place may be of a job or a machine that is gone, so it has their names too."""
    if changes is None:
        return {"changes": []}
    schedule = changes.schedule
    number, bookings = Numbers(schedule.instance), bookings_of(schedule)
    place = {bookings[op].key: at for at, op in enumerate(schedule.by_machine().tolist())}
    listed = []
    for change in (each for each in changes.operations if each.kind != AS_PLANNED):
        entry: dict[str, Any] = {"kind": change.kind, "op": place.get(change.key, -1)}
        if old := change.old:
            name = f"{old.job}, step {old.step}" if schedule.shows_steps else old.job
            entry |= {"old": old.span, "name": name, "job": number.job.get(old.job, -1)}
            entry |= {"machineName": old.machine, "machine": number.machine.get(old.machine, -1)}
        listed.append(entry)
    return {"changes": listed, "frozenUntil": frozen_until(changes)}


def _calendar(schedule: Schedule, until: int) -> dict[str, Any]:
    timeline = timeline_of(schedule)
    if not isinstance(timeline, DatedTimeline):
        return {}
    opened, down = open_spans(schedule, until), downtime_spans(schedule, until)
    # Most machines share their hours with others, so each kind is listed once.
    kinds = [(tuple(spans), tuple(stops)) for spans, stops in zip(opened, down, strict=True)]
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    of_machines = set(kinds[: len(schedule.instance.machines)])
    any_open: Spans = [span for spans, _ in of_machines for span in spans]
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
