"""A plan with times: as numbers, as dates, or as both, as in a run's own schedule."""

import datetime as dt
import logging
import re
from fractions import Fraction

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import role_of
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.dated_numbers import DatedNumbers
from ihfpso.io.plans.fill import filled_in
from ihfpso.io.plans.order import timed_in_order
from ihfpso.io.plans.rows import PlanRows, identified
from ihfpso.io.plans.starts import (
    Counted,
    counted_from_start,
    starting_at,
    ticks_of,
    wants_a_start,
    with_start,
)
from ihfpso.io.records import Records
from ihfpso.io.tables.dates import BadDateError, DateReader, looks_like_date, time_of_day
from ihfpso.io.tables.findings import MOST_FAULTS
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.times import TimeReader
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.hours import date_text
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import SECONDS_IN

log = logging.getLogger("ihfpso")
DATE_COLUMNS = tuple(f"{role}_at" for role in TIME_COLUMNS)
_DATE_TITLE = re.compile(r"(?i)(.+?)[ _]*(?:at|date(?:[ _/]*time)?)")
_ROUNDING = Fraction(1, 2)  # seconds: dates are written to the nearest one
_LONGEST_SETUP = dt.timedelta(days=60)  # on the clock, with any holidays in it


def add_date_columns(table: Records) -> None:
    """Give the `_at` roles to the columns of dates, be their headers `start_at` or `start`."""
    grid = table.grid
    for at, title in enumerate(grid.row(table.header)):
        own = next((role for role in TIME_COLUMNS if table.columns.get(role) == at), None)
        titled = _DATE_TITLE.fullmatch(title[:80])
        role = own or (role_of(titled[1]) if titled else None)
        if role not in TIME_COLUMNS or f"{role}_at" in table.columns:
            continue
        if any(map(looks_like_date, grid.column(at, table.rows[:MOST_FAULTS]))):
            table.columns[f"{role}_at"] = at
            if own is not None:
                del table.columns[own]


def read_numbers(
    table: Records, roles: list[str], shop: Instance, options: ReadOptions
) -> tuple[dict[str, Ints], int]:
    reader = TimeReader(table.findings, options.decimal, options.durations)
    cells = {role: table.cells(role) for role in roles}
    unit = shop.unit if shop.unit in SECONDS_IN else ""
    reader.settle(list(cells.values()), unit=unit, decimals=shop.decimals)
    times = {role: reader.ticks(column) for role, column in cells.items()}
    for role, ticks in times.items():
        for record in np.flatnonzero(ticks < 0)[:MOST_FAULTS]:
            table.fault(record, role, f"the {role} is missing")
    table.findings.stop_on_faults()
    return times, reader.decimals


class TimedPlan:
    """`filled` are the roles of the table's columns that hold anything."""

    def __init__(
        self,
        table: Records,
        filled: list[str],
        rows: PlanRows,
        options: ReadOptions,
    ) -> None:
        self._table, self._rows, self._options = table, rows, options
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
        self._read_dates(timezone, shop)
        if set(self._dated) & set(self._numbered):
            return self._by_both(shop, timezone)
        if shop.clock is None or shop.clock.assumed:
            shop = starting_at(shop, runs_start or self._first_setup(shop))
        return self._by_dates(shop)

    def _read_dates(self, timezone: str, shop: Instance) -> None:
        table = self._table
        offset = shop.clock.offset if shop.clock else None
        reader = DateReader(table.grid.texts, timezone, offset, self._options.dates)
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
            if role in self._numbered and not any(date.time() != dt.time() for date in dates):
                self._add_times_of_day(role)

    def _add_times_of_day(self, role: str) -> None:
        """For a day under "start date", and 13:10 under "start time"."""
        texts, codes = self._table.names(role, optional=True)
        read = (time_of_day(text) if ":" in text else None for text in texts)
        times = [dt.timedelta(seconds=seconds) for seconds in read if seconds is not None]
        if len(times) == len(texts):
            days = zip(self._dates[role], codes.tolist(), strict=True)
            self._dates[role] = [day + times[code] for day, code in days]
            self._numbered.remove(role)

    def _by_numbers(self, shop: Instance, origin: dt.datetime | None) -> Schedule:
        times, decimals = read_numbers(self._table, self._numbered, shop, self._options)
        if written := shop.written_unit:
            log.warning(
                "Warning: times with no unit in the plan are read in %s, not %s.",
                shop.unit,
                written,
            )
        counted = Counted(times, decimals, shop.unit, origin)
        return filled_in(shop, self._rows, *counted_from_start(counted, shop))

    def _by_dates(self, shop: Instance) -> Schedule:
        assert shop.clock is not None
        distinct = {date for dates in self._dates.values() for date in dates}
        known = {date: Fraction(shop.clock.seconds_to(date)) for date in distinct}
        seconds = {role: [known[date] for date in dates] for role, dates in self._dates.items()}
        plan = filled_in(shop, self._rows, *ticks_of(seconds, shop, _ROUNDING))
        blurred = shop.ticks_a_second > 1 or shop.clock.timezone
        return self._sharpened(plan) if blurred and violations(plan) else plan

    def _sharpened(self, plan: Schedule) -> Schedule:
        """Dates hide fractions of a second, and which of a repeated hour is meant. If the rows'
        order, timed without delay, shows the same dates, then that is the plan."""
        time = np.array(self._dates[self._dated[-1]], "datetime64[us]").astype(np.int64)
        rows = identified(plan.instance, self._rows, time)
        try:
            exact = timed_in_order(plan.instance, rows)
        except InputError:  # the rows are not in working order
            return plan
        shown_dates, in_turn = exact.dates, np.argsort(rows.machine, kind="stable").tolist()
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

    def _by_both(self, shop: Instance, timezone: str) -> Schedule:
        """The numbers are exact, and the dates tell what they count from."""
        times, decimals = read_numbers(self._table, self._numbered, shop, self._options)
        pairs = DatedNumbers(times, decimals, self._dates, timezone)
        counted = pairs.counted(shop)
        shop = with_start(shop, counted.origin)
        by_numbers = filled_in(shop, self._rows, *counted_from_start(counted, shop))
        odd = pairs.first_at_odds(counted)
        return by_numbers if odd is None else self._edited(by_numbers, *odd)

    def _edited(self, by_numbers: Schedule, role: str, record: int, meant: dt.datetime) -> Schedule:
        """Numbers and dates disagree. If one of them breaks a rule, that is what to report."""
        table, by_dates = self._table, self._by_dates(by_numbers.instance)
        cell = table.grid.cell(table.rows[record], table.columns[f"{role}_at"])
        cause = f"{table.grid.source}, {cell}: the {role} beside this date is {date_text(meant)}"
        broken = [plan for plan in (by_numbers, by_dates) if violations(plan)]
        if len(broken) != 1:
            raise InputError(
                f"{cause}. Delete the numbers or the dates, or give the --timezone "
                "that the plan was made with"
            )
        kind = "numbers" if broken[0] is by_numbers else "dates"
        log.warning("Warning: %s. The plan is judged by its %s.", cause, kind)
        return broken[0]
