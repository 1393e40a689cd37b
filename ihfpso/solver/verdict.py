"""A feasible schedule in a few lines, for `check` and for a solve's summary."""

from ihfpso.errors import counted
from ihfpso.shop.hours import date_text
from ihfpso.shop.objectives import OBJECTIVES, count_late, lateness_of, value_text
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text

_MOST_NAMED = 20  # late jobs


def span_line(schedule: Schedule) -> str:
    start, end = schedule.dates_at([0, schedule.makespan_ticks])
    return f"From {date_text(start)} to {date_text(end)}"


def late_line(schedule: Schedule) -> str:
    late, jobs = count_late(schedule), counted(len(schedule.instance.jobs), "job")
    return f"{late} of {jobs} {'is' if late == 1 else 'are'} late"


def verdict(schedule: Schedule) -> str:
    shop, lines = schedule.instance, [f"Feasible, with makespan {schedule.makespan}"]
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
    lines = [
        f"  {job} by {to_text(time, schedule.decimals)} {shop.unit}".rstrip()
        for job, time in late[:_MOST_NAMED]
    ]
    if len(late) > _MOST_NAMED:
        lines.append(f"  ... and {len(late) - _MOST_NAMED} more")
    return lines
