"""The time axis of the Gantt picture of a shop with a start."""

import datetime as dt

from matplotlib.axes import Axes

from ihfpso.report.timeline import HOUR, MONTHS, DatedTimeline, day_text, hour_text

_STEPS = (1, 10, 60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR)  # in seconds
_MOST_HOURS, _MOST_DATES = 26, 14  # labels that fit across the picture
Marks = list[tuple[float, str]]


def hour_marks(timeline: DatedTimeline, until: int) -> Marks:
    """Round times of day. At a clock change, an hour is left out or comes twice."""
    last = round(timeline.seconds(until))
    step = next((step for step in _STEPS if last / step <= _MOST_HOURS), None)
    if step is None:
        return []
    settings, marks = timeline.clock_settings(until), []
    ends = [*(second for second, _ in settings[1:]), last + 1]
    for (begin, offset), end in zip(settings, ends, strict=True):
        for second in range(begin + -(begin + offset) % step, end, step):
            label = hour_text(timeline.clock.date_at(second))
            marks.append((second * timeline.unit_ticks / timeline.unit_seconds, label))
    return marks


def date_marks(timeline: DatedTimeline, until: int) -> Marks:
    """The beginnings of days, or if they are too many, of weeks or months."""
    days = timeline.days(until)
    mondays = [day for day in days if day.weekday() == 0]
    labels: list[tuple[dt.date, str]]
    if len(days) <= 2 * _MOST_DATES:
        labels = [(day, day_text(day)) for day in days]
    elif len(mondays) <= _MOST_DATES:
        labels = [(day, day_text(day)) for day in mondays]
    else:
        labels = [(day, f"{MONTHS[day.month - 1]} {day.year}") for day in days if day.day == 1]
    marks = [(max(0, timeline.midnight(day)), label) for day, label in labels]
    marks = marks[:: -(-len(marks) // _MOST_DATES)]
    # A first day that began long before the start may have no room for its name.
    if len(marks) > 1 and marks[1][0] - marks[0][0] < until / (_MOST_DATES + 2):
        return marks[1:]
    return marks


def draw_dates(axes: Axes, timeline: DatedTimeline, until: int) -> None:
    """Dates along the top, and times of day along the foot."""

    def unzipped(marks: Marks) -> tuple[list[float], list[str]]:
        return [at / timeline.unit_ticks for at, _ in marks], [label for _, label in marks]

    dates, hours = date_marks(timeline, until), hour_marks(timeline, until)
    above = axes.secondary_xaxis("top")
    above.set_xticks(*unzipped(dates), ha="left", fontsize=10)
    if hours:
        axes.set_xticks(*unzipped(hours), fontsize=8)
    else:
        axes.set_xticks(*unzipped(dates), ha="left")
    for at in unzipped(dates)[0]:
        axes.axvline(at, color="#8d97a5", linewidth=0.7, zorder=1.6)
