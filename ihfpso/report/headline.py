"""The figures at the top of a run's page, and what they mean."""

from functools import partial
from typing import Any, NamedTuple

from ihfpso.errors import counted
from ihfpso.io.run_folder import SavedRun
from ihfpso.report.html import Markup, tag
from ihfpso.report.past import begun
from ihfpso.report.standing import caveat, standing
from ihfpso.report.timeline import DatedTimeline, timeline_of
from ihfpso.shop.changes import Changes
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import OBJECTIVES, count_late, decimals_of
from ihfpso.shop.orders import LateOrders, count_jobs
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text

_MEANINGS = {
    "tardiness": "the time by which jobs miss their due dates, added up",
    "late-jobs": "the jobs that miss their due dates, added up",
    "max-lateness": "the furthest that any job runs past its due date",
    "flow-time": "the time from each job's release to its completion, added up",
}


class _Part(NamedTuple):
    figures: dict[str, str]
    words: str = ""


def objective_title(shop: Instance) -> str:
    objective = OBJECTIVES[shop.objective]
    weighted = objective.weighted and shop.weight is not None
    return f"Weighted {objective.title.lower()}" if weighted else objective.title


def objective_amount(value: object, shop: Instance) -> str:
    return f"{value} {shop.unit if OBJECTIVES[shop.objective].timed else ''}".strip()


def old_value_text(changes: Changes) -> str:
    plan = changes.schedule
    return to_text(changes.old_value, decimals_of(plan.instance, plan.decimals))


def headline(run: SavedRun) -> Markup:
    record, schedule, shop = run.record, run.schedule, run.schedule.instance
    brief, known = standing(record, run.history, partial(objective_amount, shop=shop))
    parts = [
        _makespan(record, schedule) if shop.objective == "makespan" else _objective(record, shop),
        _saving(record, shop) if schedule.now is None else _replan(record, schedule, run.changes),
        _late_jobs(schedule),
        _finish(schedule),
        _Part({"Quality": brief} if brief else {}, known),
    ]
    words = [part.words for part in parts if part.words]
    figures = {name: value for part in parts for name, value in part.figures.items()}
    if "Carrying on" in figures:  # beside the new plan's value, which comes first
        figures = {name: figures[name] for name in (next(iter(figures)), "Carrying on", *figures)}
    if shop.clock is not None:  # a planner looks at the late orders first
        figures = {
            name: figures[name]
            for name in ("Late jobs", "Late in all", *figures)
            if name in figures
        }
    if doubt := caveat(record):
        first = next(iter(figures))
        figures = {
            first: figures[first],
            "Reading": doubt.rpartition(", ")[2].capitalize(),
            **figures,
        }
    cards = (tag("div", tag("span", name), tag("b", value)) for name, value in figures.items())
    return tag("section", tag("div", *cards, class_="figures"), tag("p", " ".join(words)))


def _makespan(record: dict[str, Any], schedule: Schedule) -> _Part:
    shop = schedule.instance
    makespan = objective_amount(record["makespan"], shop)
    when = f"at {makespan}" if shop.clock is None else f"{makespan} after the start"
    return _Part({"Makespan": makespan}, f"The last job finishes {when}.")


def _objective(record: dict[str, Any], shop: Instance) -> _Part:
    title = objective_title(shop)
    weighted = title != OBJECTIVES[shop.objective].title
    words = f"The plan minimises {_MEANINGS[shop.objective]}{' by weight' if weighted else ''}."
    return _Part({title: objective_amount(record["value"], shop)}, words)


def _saving(record: dict[str, Any], shop: Instance) -> _Part:
    is_makespan = shop.objective == "makespan"
    before = record["baseline_makespan" if is_makespan else "baseline_value"]
    if before is None:
        return _Part({})
    share = f" ({record['saving'] / before:.1%})" if before > 0 else ""
    verb = "finishes at" if is_makespan and shop.clock is None else "comes to"
    return _Part(
        {"Saving": objective_amount(record["saving"], shop) + share},
        f"The baseline plan {verb} {objective_amount(before, shop)}.",
    )


def _replan(record: dict[str, Any], schedule: Schedule, changes: Changes | None) -> _Part:
    shop, figures, words = schedule.instance, {}, ""
    is_worse = changes is not None and changes.is_worse
    if (before := record["baseline_value"]) is not None:
        figures["Carrying on"] = objective_amount(before, shop)
        words = f"Carrying on in the old order comes to {figures['Carrying on']}"
        if record["saving"] > 0 and not is_worse:
            share = f" ({record['saving'] / before:.1%})" if before > 0 else ""
            words += f", so the new plan saves {objective_amount(record['saving'], shop)}{share}."
        else:
            words += " as well." if record["saving"] == 0 else "."
    if changes is not None and is_worse:
        old = objective_amount(old_value_text(changes), shop)
        words = f"It is worse than the old plan, which came to {old}. {words}".strip()
    if changes is not None:
        figures["Other machine or turn"] = f"{changes.reordered:,} of {(~begun(schedule)).sum():,}"
        figures["Only slid"] = f"{changes.slid:,}"
    return _Part(figures, words)


def _late_jobs(schedule: Schedule) -> _Part:
    shop, late = schedule.instance, count_late(schedule)
    if late is None:
        return _Part({})
    words = ""
    if late == 0:
        words = "Every due date is met."
    elif shop.objective in ("makespan", "flow-time"):
        words = (
            f"{counted(late, 'job')} {'is' if late == 1 else 'are'} late: --objective tardiness "
            "plans for due dates."
        )
    figures = {"Late jobs": f"{late} of {count_jobs(schedule)}"}
    if late and shop.clock is not None:
        figures["Late in all"] = timeline_of(schedule).total(LateOrders.of(schedule).in_all)
    return _Part(figures, words)


def _finish(schedule: Schedule) -> _Part:
    timeline, end = timeline_of(schedule), schedule.makespan_ticks
    if isinstance(timeline, DatedTimeline):
        name, first = ("Start", 0) if schedule.now is None else ("Now", schedule.now)
        return _Part({name: timeline.moment(first, with_year=True), "Finish": timeline.moment(end)})
    if schedule.instance.objective == "makespan":
        return _Part({})
    return _Part({"Makespan": timeline.length(end)})
