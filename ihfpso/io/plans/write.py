"""A schedule as CSV and as a workbook."""

from ihfpso.io.tables.writing import Rows, csv_text, rows_of, workbook_bytes
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import to_exact


def _rows(schedule: Schedule) -> Rows:
    times = {
        name: to_exact(getattr(schedule, name).tolist(), schedule.decimals) for name in TIME_COLUMNS
    }
    return rows_of({**schedule.names(), **times})


def schedule_csv(schedule: Schedule) -> str:
    return csv_text(_rows(schedule))


def schedule_xlsx(schedule: Schedule) -> bytes:
    return workbook_bytes({"Schedule": _rows(schedule)})
