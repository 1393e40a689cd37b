"""changes.csv: a row for each operation that a replan moves, adds or drops."""

from typing import Any

from ihfpso.io.tables.writing import csv_text, rows_of
from ihfpso.shop.bookings import Booking
from ihfpso.shop.changes import Changes
from ihfpso.shop.ticks import to_exact


def changes_show_steps(changes: Changes) -> bool:
    """Whether a route repeats a stage, in the new plan or in the old."""
    visits = {(booking.job, booking.stage) for booking in changes.old}
    return changes.schedule.shows_steps or len(visits) < len(changes.old)


def changes_csv(changes: Changes) -> str:
    schedule, listed = changes.schedule, changes.operations
    columns: dict[str, list[Any]] = {
        "job": [change.key.job for change in listed],
        "stage": [change.key.stage for change in listed],
        "change": [change.kind for change in listed],
        "order": [changes.orders.get(change.key.job) for change in listed],
    }
    sides = {"old_": [change.old for change in listed], "": [change.new for change in listed]}
    for side, bookings in sides.items():
        columns[f"{side}machine"] = [booking and booking.machine for booking in bookings]
    dates = {}
    for name in ("setup_start", "start", "end"):
        for side, bookings in sides.items():
            ticks = [getattr(booking, name) if booking else 0 for booking in bookings]
            columns[f"{side}{name}"] = _where_known(bookings, to_exact(ticks, schedule.decimals))
            if schedule.instance.clock is not None and name != "start":
                dates[f"{side}{name}_at"] = _where_known(bookings, schedule.dates_at(ticks))
    steps = {"step": [change.key.step for change in listed]} if changes_show_steps(changes) else {}
    people = {
        f"{side}{role}": [(booking and getattr(booking, role)) or None for booking in bookings]
        for role in schedule.people_columns
        for side, bookings in sides.items()
    }
    return csv_text(rows_of(columns | dates | steps | people))


def _where_known(bookings: list[Booking | None], cells: list[Any]) -> list[Any]:
    return [cell if booking else None for booking, cell in zip(bookings, cells, strict=True)]
