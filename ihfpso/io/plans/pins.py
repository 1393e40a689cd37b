"""Reading pins: operations that have to be on a machine, or begin at a time."""

import logging
import os
from fractions import Fraction
from typing import NamedTuple

from ihfpso.errors import InputError, counted
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans import edits
from ihfpso.io.plans.moments import decimals_for, in_ticks
from ihfpso.io.plans.operation_table import OperationTable, Row
from ihfpso.io.plans.pin_objects import PinSource, pin_grid
from ihfpso.io.sources import reading
from ihfpso.io.storage import Location
from ihfpso.shop.bookings import Numbers
from ihfpso.shop.instance import Instance
from ihfpso.shop.pins import ResolvedPin
from ihfpso.shop.reshape import with_decimals

log = logging.getLogger("ihfpso")
_Timed = list[tuple[Row, Fraction | None]]


class GivenPins(NamedTuple):
    pins: list[ResolvedPin]
    shop: Instance  # in ticks that are fine enough for them
    are_edits: bool  # of a schedule.xlsx, which add to a plan's own pins


def _as_listed(table: OperationTable, role: str) -> _Timed:
    if role not in table.columns and "machine" not in table.columns:
        raise InputError("pins need a column machine, or start, or both")
    records, found = range(len(table.table.rows)), []
    for row in table.rows(records, table.shop.jobs, lambda record: table.time(record, role)):
        if row.machine is None and not table.texts(row.record, role):
            table.fault(row.record, "job", "the row names neither a machine nor a start")
        found.append((row, table.time(row.record, role)))
    return found


def _as_edited(table: OperationTable) -> _Timed:
    """Empty unless the table is a run's schedule in which some rows were changed."""
    if (schedule := edits.EditedSchedule.of(table)) is None:
        return []
    records = [record for record in range(len(table.table.rows)) if schedule.is_edited(record)]
    if records:
        changed = counted(len(records), "row")
        log.info("Note: the pins are the %s with a changed machine or start.", changed)
    rows = table.rows(records, table.shop.jobs, lambda record: None)
    return [(row, schedule.new_begin(row)) for row in rows]


def read_pins(pins: PinSource, shop: Instance, options: ReadOptions) -> GivenPins:
    location = Location(pins) if isinstance(pins, str | os.PathLike) else pin_grid(pins, shop)
    number = Numbers(shop)
    with reading(location if isinstance(location, Location) else location.source):
        table = OperationTable(location, "pins", shop, options, edits.COLUMNS)
        role = "setup_start" if "setup_start" in table.columns else "start"
        edited = _as_edited(table)
        table.findings.stop_on_faults()
        found = edited or _as_listed(table, role)
        for row, time in found:
            if row.key not in number.operation:
                table.fault(row.record, "job", f"job {row.job!r} skips stage {row.stage!r}")
            elif time is not None and time < 0:
                table.fault(row.record, role, "that is before the plan's start")
        table.findings.stop_on_faults()
        shop = with_decimals(shop, decimals_for((time for _, time in found if time), shop))
        resolved = [
            ResolvedPin(
                row.key, row.machine, None if time is None else in_ticks(time, shop), row.source
            )
            for row, time in found
        ]
    return GivenPins(resolved, shop, bool(edited))
