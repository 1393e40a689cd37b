"""The dates and working hours of a JSON shop."""

import datetime as dt
from collections import defaultdict
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.shops.exactness import Points
from ihfpso.io.shops.json_values import object_with, optional_list, text_at
from ihfpso.io.tables.dates import (
    BadDateError,
    DateReader,
    Moment,
    dates_in,
    looks_like_date,
    time_of_day,
)
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.weekdays import weekdays_in
from ihfpso.shop.hours import DAY, Downtime, Hours, Shift
from ihfpso.validation import require_choice

Scope = tuple[str, str]  # "machine", "stage" or "person", and its name
_SHOP = "shop", ""


def _moment(text: str, path: str, reader: DateReader) -> Moment:
    try:
        return reader.read(text)
    except BadDateError as error:
        raise InputError(f"{path}: the date {shown(text)} {error}") from None


def take_dates(jobs: list[Any], machines: list[Any], reader: DateReader) -> Points:
    """Take out the times that are given as dates, and leave their keys with no value."""
    dates: Points = {}
    known: dict[str, Moment] = {}  # many jobs share their dates
    for key, owners in (("release", jobs), ("due", jobs), ("available", machines)):
        dates[key] = {}
        for at, owner in enumerate(owners):
            if not isinstance(text := owner.get(key), str):
                continue
            if text not in known and looks_like_date(text):
                known[text] = _moment(text, f"the {key} of {owner['name']!r}", reader)
            if text in known:
                dates[key][at], owner[key] = known[text], None
    return dates


def hours_in(
    document: dict[str, Any],
    stages: list[str],
    machines: list[str],
    stage_of: list[int],
    pauses: list[bool],
    people: list[str],
    reader: DateReader,
) -> tuple[tuple[Hours, ...], tuple[Hours, ...]]:
    """Those of the machines, and those of the people.

    Each has the weekly shifts of its narrowest scope. Overtime and downtime add up, but the
    shop's overtime does not call in a person who has weekly shifts of their own.
    """
    names = {"machine": machines, "stage": stages, "person": people}
    shifts: dict[Scope, list[Shift]] = defaultdict(list)
    downtime: dict[Scope, list[Downtime]] = defaultdict(list)
    for at, row in enumerate(optional_list(document, "shifts")):
        found = _shifts(row, path := f"shifts[{at}]")
        shifts[_scope(row, path, names)] += found
    for at, row in enumerate(optional_list(document, "downtime")):
        stop = _downtime(row, path := f"downtime[{at}]", reader)
        downtime[_scope(row, path, names)].append(stop)

    def hours_of(*scopes: Scope, pause: bool = True) -> Hours:
        own = [shifts[scope] for scope in scopes]
        weekly = [[shift for shift in some if isinstance(shift.day, int)] for some in own]
        is_apart = scopes[0][0] == "person" and bool(weekly[0])
        added = own[:1] if is_apart else own
        overtime = [shift for some in added for shift in some if not isinstance(shift.day, int)]
        stops = tuple(stop for scope in scopes for stop in downtime[scope])
        return Hours((*next(filter(None, weekly), []), *overtime), stops, pause)

    of_machines = tuple(
        hours_of(("machine", machine), ("stage", stages[stage]), _SHOP, pause=pause)
        for machine, stage, pause in zip(machines, stage_of, pauses, strict=True)
    )
    return of_machines, tuple(hours_of(("person", name), _SHOP) for name in people)


def _scope(row: dict[str, Any], path: str, names: dict[str, list[str]]) -> Scope:
    keys = [key for key in names if key in row]
    if len(keys) > 1:
        raise InputError(f"{path} names a {keys[0]} and a {keys[1]}: keep one")
    for key in keys:
        if not names[key]:
            raise InputError(f'{path} names a {key}, but the shop has no "people"')
        require_choice(f"{key} in {path}", text_at(row, key, f"{path}."), names[key])
        return key, row[key]
    return _SHOP


def _shifts(row: Any, path: str) -> list[Shift]:
    object_with(row, path, "machine", "stage", "person", "days", "from", "to")
    begins, ends = (_time_of_day(row, key, f"{path}.") for key in ("from", "to"))
    if begins == DAY:
        raise InputError(f"{path}.from is 24:00: write 00:00, under the next day")
    days = _days(text_at(row, "days", f"{path}."), f"{path}.days")
    return [Shift(day, begins, ends if ends > begins else ends + DAY) for day in days]


def _downtime(row: Any, path: str, reader: DateReader) -> Downtime:
    object_with(row, path, "machine", "stage", "person", "from", "to")
    first, last = (
        _moment(text_at(row, key, f"{path}."), f"{path}.{key}", reader) for key in ("from", "to")
    )
    if last.end <= first.at:
        raise InputError(f"{path} does not end after it begins")
    return Downtime(first.at, last.end)


def _time_of_day(row: dict[str, Any], key: str, path: str) -> int:
    if (seconds := time_of_day(text_at(row, key, path))) is None:
        raise InputError(f"{path}{key} must be a time of day such as 06:00, not {row[key]!r}")
    return seconds


def _days(text: str, path: str) -> list[int | dt.date]:
    try:
        if days := dates_in(text, DateReader()):
            return [*days]
    except BadDateError as error:
        raise InputError(f"{path}: the date {shown(text)} {error}") from None
    if (weekdays := weekdays_in(text)) is None:
        raise InputError(f'{path} must be a date, or days such as "Mon-Fri, Sun", not {text!r}')
    return [*weekdays]
