"""The Releases and Availability sheets: when jobs and machines can start."""

from ihfpso.io.shops.sheets.lookup import Lookup, records_of, unreadable
from ihfpso.io.tables.grid import Grid


def read_releases(grid: Grid, _: str, lookup: Lookup) -> None:
    value = ("release", "available", "time", "start")
    if not (table := records_of(grid, lookup.context, ("job",), value)):
        raise unreadable(grid, "job and release")
    lookup.add("release", table, value, lookup.each(table, "job", lookup.jobs)[1])


def read_availability(grid: Grid, _: str, lookup: Lookup) -> None:
    value = ("available", "release", "from", "time", "start")
    if not (table := records_of(grid, lookup.context, ("machine",), value)):
        raise unreadable(grid, "machine and available")
    lookup.add("available", table, value, lookup.each(table, "machine", lookup.machines)[1])
