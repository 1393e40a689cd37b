"""The table of orders, with the most overdue first."""

from functools import cache

import numpy as np

from ihfpso.errors import counted
from ihfpso.report.html import Markup, table, tag
from ihfpso.report.past import done
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.changes import SAVED, Changes
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.objectives import lateness_of, most_overdue_first
from ihfpso.shop.orders import CANCELLED, about_orders, fate_of, jobs_gone
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text

_ALL_UP_TO, _FIRST = 60, 25  # a longer table shows its first rows, and folds the rest away
_OUR_TITLES = (
    "Job",
    "Family",
    "Weight",
    "Release",
    "Begins",
    "Complete",
    "Due",
    "Lateness",
    "Status",
)


def orders(schedule: Schedule, changes: Changes | None = None) -> Markup:
    shop = schedule.instance
    if (
        shop.due is None
        and shop.clock is None
        and shop.objective == "makespan"
        and not about_orders(shop)
    ):
        return Markup("")
    lateness = lateness_of(schedule)
    columns = _columns(schedule, lateness)
    if schedule.now is not None:
        columns["Status"] = _statuses(schedule, changes.orders if changes else {})
    names = 1 + len(about_orders(shop)) + ("Family" in columns)
    cells = list(zip(*columns.values(), strict=True))
    rows = [cells[job] for job in most_overdue_first(schedule)]
    shown = len(rows) if len(rows) <= _ALL_UP_TO else _FIRST
    parts = [tag("div", table(list(columns), rows[:shown], names), class_="wide")]
    if rest := rows[shown:]:
        late = sum(ticks is not None and ticks > 0 for ticks in lateness) - shown
        title = counted(len(rest), "more order") + (f", {late:,} of them late" if late > 0 else "")
        body = tag("div", table(list(columns), rest, names), class_="wide")
        parts.append(tag("details", tag("summary", title), body))
    first = "In order of completion." if shop.due is None else "The most overdue come first."
    hint = tag(
        "span",
        " Click a row to see its job in the chart, and where its time goes.",
        class_="on-screen",
    )
    return tag(
        "section", tag("h2", "Orders"), tag("p", first, hint, class_="quiet"), *parts, id="orders"
    )


def _statuses(schedule: Schedule, fates: dict[str, str]) -> list[str]:
    waiting, gone = set(schedule.job[~done(schedule)].tolist()), set(jobs_gone(schedule))
    begun = set(schedule.job[schedule.setup_start < (schedule.now or 0)].tolist())

    def status(job: int, name: str) -> str:
        if job in gone:
            return fate_of(schedule, job)
        state = "" if job not in begun else "begun" if job in waiting else "done"
        if (fate := fates.get(name)) is None:
            return state
        mark = tag("b", fate, class_="saved" if fate == SAVED else "late")
        return tag("span", f"{state}, " if state else "", mark)

    return [status(job, name) for job, name in enumerate(schedule.instance.jobs)]


def _columns(schedule: Schedule, lateness: list[int | None]) -> dict[str, list[str]]:
    shop, timeline = schedule.instance, timeline_of(schedule)
    has_work = np.bincount(schedule.job, minlength=len(shop.jobs)).astype(bool)
    begins = np.full(len(shop.jobs), MAX_TICKS)
    np.minimum.at(begins, schedule.job, schedule.setup_start)

    def moments(times: Ints) -> list[str]:
        pairs = zip(timeline.moments(np.where(has_work, times, 0)), has_work.tolist(), strict=True)
        return [text if works else "no work" for text, works in pairs]

    # Many orders share their dates.
    moment, deadline = cache(timeline.moment), cache(timeline.deadline)

    @cache
    def verdict(ticks: int | None) -> str:
        if ticks is None:
            return ""
        text = timeline.lateness(ticks)
        return tag("b", text, class_="late") if ticks > 0 else text

    columns: dict[str, list[str]] = {
        "Job": [tag("span", name, data_job=job) for job, name in enumerate(shop.jobs)]
    }
    for title, texts in about_orders(shop).items():
        columns[f"{title} (order)" if title in _OUR_TITLES else title] = list(texts)
    if shop.family is not None and shop.families:
        columns["Family"] = [shop.families[family] for family in shop.family.tolist()]
    if shop.weight is not None:
        columns["Weight"] = [to_text(weight, shop.weight_decimals) for weight in shop.weight]
    if shop.release is not None:
        releases = (shop.release * schedule.scale).tolist()
        columns["Release"] = [moment(ticks) if ticks else "" for ticks in releases]
    completion = schedule.completion.tolist()
    columns |= {"Begins": moments(begins), "Complete": moments(schedule.completion)}
    for job in jobs_gone(schedule):
        if fate_of(schedule, job) == CANCELLED:
            columns["Complete"][job] = ""
    if shop.due is not None:
        pairs = zip(completion, lateness, strict=True)
        columns["Due"] = ["" if by is None else deadline(end - by) for end, by in pairs]
        columns["Lateness"] = [verdict(ticks) for ticks in lateness]
    return columns
