"""The Setups sheet: a row for each operation, or a wide table like that of the times."""

from dataclasses import replace

from ihfpso.io.shops.sheets.changeovers import is_changeover_table, read_changeovers
from ihfpso.io.shops.sheets.lookup import Lookup, records_of, unreadable
from ihfpso.io.shops.wide.labelled import find_labelled
from ihfpso.io.shops.wide.plain import find_plain
from ihfpso.io.shops.wide.table import WideTable
from ihfpso.io.tables.grid import Grid

_VALUE = ("setup", "time")


def read_setups(grid: Grid, title: str, lookup: Lookup) -> None:
    context = lookup.context
    options = replace(context.options, format=None)
    if table := records_of(grid, context, ("job",), ("machine", "stage"), _VALUE):
        machine = lookup.each_machine(table)
        record, job = lookup.each(table, "job", lookup.jobs)
        return lookup.add("setup", table, _VALUE, job, machine[record])
    frame = find_labelled(grid, options)
    if frame is None and is_changeover_table(grid, lookup):
        return read_changeovers(grid, title, lookup)
    frame = frame or find_plain(grid, options)
    if frame is None:
        raise unreadable(grid, "job, machine (or stage) and setup, or a wide table's header")
    wide = WideTable(frame, context)
    jobs = [
        (name, row, frame.job_column or 0) for name, row in zip(wide.jobs, wide.rows, strict=True)
    ]
    machines = [(column.machine, frame.title_row or 0, column.at) for column in wide.columns]
    row, job = lookup.labels(wide.grid, lookup.jobs, jobs)
    column, machine = lookup.labels(wide.grid, lookup.machines, machines)
    wide.rows = wide.rows[row]
    cells = context.times.add(wide.cells([wide.columns[at] for at in column]))
    return lookup.draft.parts.add("setup", cells, job, machine[None])
