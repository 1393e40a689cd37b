"""A feasible schedule in a few lines, for `check` and for a solve's summary."""

from collections import Counter

from ihfpso.errors import counted
from ihfpso.replanning.whole.keeping import overdue
from ihfpso.report.changes import FATES
from ihfpso.report.standing import caveat_for
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.changes import (
    CANCELLED,
    EARLIER,
    LATER,
    NEW,
    OTHER_MACHINE,
    OTHER_ORDER,
    OTHER_PERSON,
    Changes,
)
from ihfpso.shop.features import Feature
from ihfpso.shop.hours import date_text
from ihfpso.shop.objectives import OBJECTIVES, lateness_of, value_text
from ihfpso.shop.orders import LateOrders, count_jobs
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text

_MOST_NAMED = 20  # late jobs
_SLID = {LATER: "later", EARLIER: "earlier"}
_CHANGED = {
    OTHER_MACHINE: "on another machine",
    OTHER_ORDER: "ahead of their turn",
    OTHER_PERSON: "with another person",
    NEW: "new",
    CANCELLED: "cancelled",
}


def span_line(schedule: Schedule) -> str:
    start, end = schedule.dates_at([0, schedule.makespan_ticks])
    return f"From {date_text(start)} to {date_text(end)}"


def late_line(schedule: Schedule) -> str:
    """A shop with dates is a planner's, who speaks of orders and days."""
    late, count, timeline = LateOrders.of(schedule), count_jobs(schedule), timeline_of(schedule)
    is_dated = schedule.instance.clock is not None
    jobs, verb = (
        counted(count, "order" if is_dated else "job"),
        "is" if 1 in (late.orders, count) else "are",
    )
    line = f"{late.orders} of {jobs} {verb} late"
    if not is_dated or not late.orders:
        return line
    worst = f" in all, and {timeline.total(late.worst)} at most" if late.orders > 1 else ""
    return f"{line}, by {timeline.total(late.in_all)}{worst}"


def overdue_lines(schedule: Schedule) -> list[str]:
    """A replan may have had to give up the maximum wait after a step that had begun."""
    if schedule.now is None or Feature.MAX_WAITS not in schedule.instance.features:
        return []
    unit = schedule.instance.unit
    return [
        f"Maximum wait not kept: {key} starts {to_text(time, schedule.decimals)} {unit}".rstrip()
        + " too late"
        for key, time in overdue(schedule, schedule.now).items()
    ]


def change_lines(changes: Changes) -> list[str]:
    schedule, kinds = changes.schedule, Counter(change.kind for change in changes.operations)
    assert schedule.facts is not None and schedule.now is not None
    begun, now = int((schedule.facts > 0).sum()), schedule.moment_text(schedule.now)

    def told(words: dict[str, str]) -> str:
        return ", ".join(f"{kinds[kind]} {own}" for kind, own in words.items() if kinds[kind])

    lines = [f"At {now}, {begun} of {counted(len(schedule), 'operation')} had begun"]
    if not told(_CHANGED | _SLID):
        lines[0] += ". Of the rest: nothing moves"
    lines += [
        f"{title}: {told(own)}"
        for title, own in (("Changed", _CHANGED), ("Only slid", _SLID))
        if told(own)
    ]
    for fate, title in FATES.items():
        if jobs := [job for job, own in changes.orders.items() if own == fate]:
            more = f" and {len(jobs) - _MOST_NAMED} more" if jobs[_MOST_NAMED:] else ""
            lines.append(f"{title}: {', '.join(jobs[:_MOST_NAMED])}{more}")
    return lines + overdue_lines(schedule)


def verdict(schedule: Schedule) -> str:
    shop, lines = schedule.instance, [f"Feasible, with makespan {schedule.makespan}"]
    lines[0] += f" ({caveat_for(shop.warnings)})" if shop.warnings else ""
    lines += overdue_lines(schedule)
    if shop.objective != "makespan":
        lines.append(f"{OBJECTIVES[shop.objective].title} {value_text(schedule)}")
    if shop.clock is not None:
        lines.append(span_line(schedule))
    if shop.due is not None:
        lines += [late_line(schedule), *_latest_jobs(schedule)]
    return "\n".join(lines)


def _latest_jobs(schedule: Schedule) -> list[str]:
    shop = schedule.instance
    pairs = zip(shop.jobs, lateness_of(schedule), strict=True)
    late = [(job, time) for job, time in pairs if time is not None and time > 0]
    late.sort(key=lambda pair: -pair[1])
    timeline = timeline_of(schedule)
    lines = [f"  {job} by {timeline.length(time)}" for job, time in late[:_MOST_NAMED]]
    if len(late) > _MOST_NAMED:
        lines.append(f"  ... and {len(late) - _MOST_NAMED} more")
    return lines
