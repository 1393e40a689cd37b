"""A schedule's times as people read them: dates in a shop with a start, and otherwise numbers."""

import datetime as dt
from functools import cache

import numpy as np

from ihfpso.shop.hours import DAY, Offsets, ShopClock, date_of, deadline_of
from ihfpso.shop.instance import Ints
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import SECONDS_IN, to_text

# Not from strftime, whose names change with the locale while the page stays English.
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
HOUR, WEEK = SECONDS_IN["h"], 7 * DAY
_LEAST_DAYS = 0.1  # less is given in hours and minutes


def day_text(day: dt.date, with_year: bool = False) -> str:
    text = f"{WEEKDAYS[day.weekday()]} {day.day} {MONTHS[day.month - 1]}"
    return f"{text} {day.year}" if with_year else text


def hour_text(date: dt.datetime) -> str:
    return date.time().isoformat("seconds" if date.second else "minutes")


@cache
def time_of_day_text(seconds: int) -> str:
    return hour_text(date_of(seconds))


class Timeline:
    """For a shop with no start."""

    def __init__(self, schedule: Schedule) -> None:
        self.decimals, self.unit = schedule.decimals, schedule.instance.unit

    def moment(self, ticks: int) -> str:
        return to_text(ticks, self.decimals)

    def moments(self, ticks: Ints) -> list[str]:
        """For many times of the schedule at once."""
        return list(map(self.moment, ticks.tolist()))

    def deadline(self, ticks: int) -> str:
        return self.moment(ticks)

    def total(self, ticks: int) -> str:
        """For a sum of delays."""
        return self.length(ticks)

    def span(self, begin: int, end: int) -> str:
        return f"{self.moment(begin)} to {self.moment(end)}"

    def length(self, ticks: int) -> str:
        return f"{to_text(ticks, self.decimals)} {self.unit}".strip()

    def completion(self, ticks: int, lateness: int | None) -> str:
        return self.moment(ticks) + ("" if lateness is None else f" ({self.lateness(lateness)})")

    def lateness(self, ticks: int) -> str:
        if ticks == 0:
            return "just in time"
        return f"{self.length(abs(ticks))} {'late' if ticks > 0 else 'early'}"


class DatedTimeline(Timeline):
    def __init__(self, schedule: Schedule, clock: ShopClock) -> None:
        super().__init__(schedule)
        self.clock, self._day_text = clock, cache(day_text)
        self._readings_at = schedule.readings_at
        self.unit_seconds, self.unit_ticks = SECONDS_IN[self.unit], int(10**self.decimals)

    def seconds(self, ticks: float) -> float:
        return ticks * self.unit_seconds / self.unit_ticks

    def date(self, ticks: float) -> dt.datetime:
        return self.clock.date_at(self.seconds(ticks))

    def ticks_at(self, date: dt.datetime) -> float:
        """A midnight may fall between two ticks."""
        return self.clock.seconds_to(date) * self.unit_ticks / self.unit_seconds

    def midnight(self, day: dt.date) -> float:
        return self.ticks_at(dt.datetime.combine(day, dt.time()))

    def days(self, until: float) -> list[dt.date]:
        """Those that hold any of the time from the start up to `until`."""
        first, last = self.clock.start.date(), self.date(until).date()
        days = [first + dt.timedelta(days=count) for count in range((last - first).days + 1)]
        return days[:-1] if last > first and self.midnight(last) >= until else days

    def moment(self, ticks: int, with_year: bool = False) -> str:
        try:
            date = self.date(ticks)
        except OverflowError:  # the end of 9999-12-31, which exports write for "whenever"
            return "far ahead" if ticks > 0 else "long ago"
        with_year = with_year or date.year != self.clock.start.year
        return f"{self._day_text(date.date(), with_year)} {hour_text(date)}"

    def moments(self, ticks: Ints) -> list[str]:
        @cache
        def day(number: int) -> str:
            date = date_of(number * DAY)
            return day_text(date, with_year=date.year != self.clock.start.year)

        days, seconds = np.divmod(self._readings_at(ticks), DAY)
        pairs = zip(days.tolist(), seconds.tolist(), strict=True)
        return [f"{day(number)} {time_of_day_text(second)}" for number, second in pairs]

    def deadline(self, ticks: int) -> str:
        """One that falls at midnight is the day that ends then."""
        try:
            due = deadline_of(self.date(ticks))
        except OverflowError:
            return self.moment(ticks)
        if isinstance(due, dt.datetime):
            return self.moment(ticks)
        return self._day_text(due, due.year != self.clock.start.year)

    def total(self, ticks: int) -> str:
        days = self.seconds(ticks) / DAY
        return f"{days:,.1f} days" if days >= _LEAST_DAYS else self.length(ticks)

    def span(self, begin: int, end: int) -> str:
        if self.date(begin).date() == self.date(end).date():
            return f"{self.moment(begin)} to {hour_text(self.date(end))}"
        return super().span(begin, end)

    def length(self, ticks: int) -> str:
        """From an hour on, it is to the minute."""
        left, parts = round(self.seconds(ticks)), []
        left = left if left < HOUR else round(left / SECONDS_IN["min"]) * SECONDS_IN["min"]
        for unit in ("d", "h", "min", "s"):
            count, left = divmod(left, SECONDS_IN[unit])
            if count:
                parts.append(f"{count} {unit}")
        return " ".join(parts) or super().length(ticks)

    def hours(self, ticks: float) -> str:
        return f"{self.seconds(ticks) / HOUR:,.1f}"

    def clock_settings(self, until: float) -> list[tuple[int, int]]:
        """The start and each clock change: its second, and what turns seconds from then on into
        the wall clock's reading, counted from 1970. With these a browser needs no timezones."""
        last = round(self.seconds(until)) if self.clock.timezone else 0
        changes = Offsets.of(self.clock.reading_at, [*range(0, last, WEEK), last])
        return list(zip(*changes, strict=True))


def timeline_of(schedule: Schedule) -> Timeline:
    clock = schedule.instance.clock
    return Timeline(schedule) if clock is None else DatedTimeline(schedule, clock)
