"""A plan with times: as numbers, as dates, or as both, as in a run's own schedule."""

import datetime as dt
import logging
import re
from collections import Counter
from fractions import Fraction

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import role_of
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.fill import filled_in, queues_of
from ihfpso.io.plans.starts import (
    counted_from_start,
    starting_at,
    ticks_of,
    wants_a_start,
    with_start,
)
from ihfpso.io.records import Records
from ihfpso.io.tables.dates import BadDateError, DateReader, looks_like_date
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.times import TimeReader
from ihfpso.shop.checker import violations
from ihfpso.shop.hours import ShopClock, date_text
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import SECONDS_IN
from ihfpso.shop.timing import earliest_schedule

log = logging.getLogger("ihfpso")
DATE_COLUMNS = tuple(f"{role}_at" for role in TIME_COLUMNS)
_DATE_TITLE = re.compile(r"(?i)(.+?)[ _]*(?:at|date(?:[ _/]*time)?)")
_ROUNDING = Fraction(1, 2)  # seconds: dates are written to the nearest one
_LONGEST_SETUP = dt.timedelta(days=60)  # on the clock, with any holidays in it
_MOST_FAULTS = 20


def add_date_columns(table: Records) -> None:
    """Give the `_at` roles to the columns of dates, be their headers `start_at` or `start`."""
    grid = table.grid
    for at, title in enumerate(grid.row(table.header)):
        own = next((role for role in TIME_COLUMNS if table.columns.get(role) == at), None)
        titled = _DATE_TITLE.fullmatch(title[:80])
        role = own or (role_of(titled[1]) if titled else None)
        if role not in TIME_COLUMNS or f"{role}_at" in table.columns:
            continue
        if any(map(looks_like_date, grid.column(at, table.rows[:_MOST_FAULTS]))):
            table.columns[f"{role}_at"] = at
            if own is not None:
                del table.columns[own]


def read_numbers(
    table: Records, roles: list[str], shop: Instance, options: ReadOptions
) -> tuple[dict[str, Ints], int]:
    reader = TimeReader(table.findings, options.decimal, options.durations)
    cells = {role: reader.add(table.cells(role)) for role in roles}
    reader.settle(shop.unit if shop.unit in SECONDS_IN else "", shop.decimals)
    times = {role: block.ticks[:, 0] for role, block in cells.items()}
    for role, ticks in times.items():
        for record in np.flatnonzero(ticks < 0)[:_MOST_FAULTS]:
            table.fault(record, role, f"the {role} is missing")
    table.findings.stop_on_faults()
    return times, reader.decimals


class TimedPlan:
    """`filled` are the roles of the table's columns that hold anything."""

    def __init__(
        self,
        table: Records,
        filled: list[str],
        operations: tuple[Ints, Ints, Ints],
        options: ReadOptions,
    ) -> None:
        self._table, self._operations, self._options = table, operations, options
        self._numbered = [role for role in TIME_COLUMNS if role in filled]
        self._dated = [role for role in TIME_COLUMNS if f"{role}_at" in filled]
        self._dates: dict[str, list[dt.datetime]] = {}

    def schedule(self, shop: Instance, runs_start: dt.datetime | None) -> Schedule:
        uses_dates = shop.clock is not None or wants_a_start(shop) or not self._numbered
        if not (self._dated and uses_dates):
            return self._by_numbers(with_start(shop, runs_start), runs_start)
        if shop.unit not in SECONDS_IN:
            raise InputError(
                "the plan has dates, so the shop needs a unit: give --unit s, min, h or d"
            )
        timezone = shop.clock.timezone if shop.clock else ""
        self._read_dates(timezone)
        if both := [role for role in self._dated if role in self._numbered]:
            return self._by_both(shop, both, timezone)
        if shop.clock is None or shop.clock.assumed:
            shop = starting_at(shop, runs_start or self._first_setup(shop))
        return self._by_dates(shop)

    def _read_dates(self, timezone: str) -> None:
        table = self._table
        reader = DateReader(table.grid.texts, timezone)
        for role in self._dated:
            (texts, codes), dates = table.names(f"{role}_at"), []
            for code, text in enumerate(texts):
                try:
                    dates.append(reader.read(text).at if text else dt.datetime.min)
                except BadDateError as error:
                    record = int((codes == code).argmax())
                    table.fault(record, f"{role}_at", f"the date {shown(text)} {error}")
            table.findings.stop_on_faults()
            self._dates[role] = [dates[code] for code in codes.tolist()]

    def _by_numbers(self, shop: Instance, origin: dt.datetime | None) -> Schedule:
        times, decimals = read_numbers(self._table, self._numbered, shop, self._options)
        if origin is not None and shop.clock is not None and origin != shop.clock.start:
            log.warning(
                "Warning: the plan counts from %s and the shop from %s, so it goes by its dates.",
                date_text(origin),
                date_text(shop.clock.start),
            )
            times, decimals = counted_from_start(times, decimals, shop.unit, origin, shop)
        return filled_in(shop, self._operations, times, decimals)

    def _by_dates(self, shop: Instance) -> Schedule:
        assert shop.clock is not None
        distinct = {date for dates in self._dates.values() for date in dates}
        known = {date: Fraction(shop.clock.seconds_to(date)) for date in distinct}
        seconds = {role: [known[date] for date in dates] for role, dates in self._dates.items()}
        plan = filled_in(shop, self._operations, *ticks_of(seconds, shop, _ROUNDING))
        blurred = shop.ticks_a_second > 1 or shop.clock.timezone
        return self._sharpened(plan) if blurred and violations(plan) else plan

    def _sharpened(self, plan: Schedule) -> Schedule:
        """Dates hide fractions of a second, and which of a repeated hour is meant. If the rows'
        order, timed without delay, shows the same dates, then that is the plan."""
        job, _, machine = self._operations
        exact = earliest_schedule(plan.instance, queues_of(job, machine))
        shown_dates, in_turn = exact.dates(), np.argsort(machine, kind="stable").tolist()
        for role, dates in self._dates.items():
            if [dates[record] for record in in_turn] != shown_dates[f"{role}_at"]:
                return plan
        return exact

    def _first_setup(self, shop: Instance) -> dt.datetime:
        """When the plan's first work begins, which may be before any date that it shows."""
        first = min(min(dates) for dates in self._dates.values())
        if "setup_start" in self._dates:
            return first
        plan = self._by_dates(starting_at(shop, first - _LONGEST_SETUP))
        return plan.dates_at([int(plan.setup_start.min())])[0].replace(fold=0)

    def _by_both(self, shop: Instance, roles: list[str], timezone: str) -> Schedule:
        """The numbers are exact, and the dates tell what they count from."""
        times, decimals = read_numbers(self._table, roles, shop, self._options)
        size = SECONDS_IN[shop.unit] / 10**decimals
        cells = [
            (role, record, date, time * size)
            for role in roles
            for record, (date, time) in enumerate(
                zip(self._dates[role], times[role].tolist(), strict=True)
            )
        ]
        # A spreadsheet that saves a CSV file drops the seconds.
        slack = 1 if any(date.second for _, _, date, _ in cells) else SECONDS_IN["min"] - 1
        clock = ShopClock(cells[0][2], timezone)
        votes = Counter(round(clock.seconds_to(date) - seconds) for _, _, date, seconds in cells)
        usual = votes.most_common(1)[0][0]
        origin = max(vote for vote in votes if abs(vote - usual) <= slack) if slack > 1 else usual
        if shop.clock is not None and not shop.clock.assumed:
            given = clock.seconds_to(shop.clock.start)
            origin = given if abs(given - origin) <= slack else origin
        clock = ShopClock(clock.date_at(origin).replace(fold=0), timezone)
        by_numbers = self._by_numbers(with_start(shop, clock.start), clock.start)
        if len(votes) > 1:
            for role, record, date, seconds in cells:
                if abs((clock.date_at(seconds) - date).total_seconds()) > slack:
                    return self._edited(by_numbers, role, record, clock.date_at(seconds))
        return by_numbers

    def _edited(self, by_numbers: Schedule, role: str, record: int, due: dt.datetime) -> Schedule:
        """Numbers and dates disagree. If one of them breaks a rule, that is what to report."""
        table, by_dates = self._table, self._by_dates(by_numbers.instance)
        cell = table.grid.cell(table.rows[record], table.columns[f"{role}_at"])
        cause = f"{table.grid.source}, {cell}: the {role} beside this date is {date_text(due)}"
        broken = [plan for plan in (by_numbers, by_dates) if violations(plan)]
        if len(broken) != 1:
            raise InputError(
                f"{cause}. Delete the numbers or the dates, or give the --timezone and --unit "
                "that the plan was made with"
            )
        kind = "numbers" if broken[0] is by_numbers else "dates"
        log.warning("Warning: %s. The plan is judged by its %s.", cause, kind)
        return broken[0]
