"""The Changeovers sheet: a row for each pair of jobs, or a matrix."""

import numpy as np

from ihfpso.io.headers import topics_of
from ihfpso.io.records import HEADER_ROWS, Records, find_header
from ihfpso.io.shops.sheets.lookup import Lookup, records_of, spread, unreadable
from ihfpso.io.tables.grid import Grid
from ihfpso.io.tables.times import Cells
from ihfpso.shop.instance import Ints

_FIRST_JOB = ("", "-", "start", "(start)", "first", "(first)", "none", "initial", "idle", "初始")
_VALUE = ("setup", "time")


def read_changeovers(grid: Grid, title: str, lookup: Lookup) -> None:
    needs = (("from",), ("to",), _VALUE)
    table = records_of(grid, lookup.context, *needs, also=("machine", "stage"))
    if table is None:
        return _read_matrix(grid, title, lookup)
    machine = _machines(table, title, lookup)
    record, previous = _previous_jobs(table, lookup)
    again, job = lookup.each(table, "to", lookup.jobs)
    return lookup.add("changeover", table, _VALUE, machine[record][again], previous[again], job)


def is_changeover_table(grid: Grid, lookup: Lookup) -> bool:
    pairs = find_header(grid, (("from",), ("to",)), lookup.context.options) is not None
    row = _row_of_jobs(grid, lookup)
    if pairs or row is None:
        return pairs
    labels = grid.column(0, range(row + 1, min(grid.height, row + HEADER_ROWS)))
    return not any(map(lookup.machines.find, labels)) and any(map(lookup.jobs.find, labels))


def _machines(table: Records, title: str, lookup: Lookup) -> Ints:
    """A sheet such as "Changeovers Mill", which names no machine itself, is that machine's."""
    words = title.replace("_", " ").replace("-", " ").split()
    rest = " ".join(word for word in words if not {"setup", "time"} & set(topics_of(word)))
    own = lookup.machines.find(rest.strip("()"))
    if own and not {"machine", "stage"} & set(table.columns):
        record, machine = spread([own], np.zeros(len(table.rows), np.int64))
        table.rows = table.rows[record]
        return machine
    return lookup.each_machine(table)


def _previous_jobs(table: Records, lookup: Lookup) -> tuple[Ints, Ints]:
    """A blank "from" is a machine's first job, which has the row after the last job's."""
    names, codes = table.names("from", optional=True)
    found = [lookup.jobs.find(name) for name in names]
    for at, name in enumerate(names):
        if not found[at] and name.casefold() not in _FIRST_JOB:
            table.fault(int((codes == at).argmax()), "from", lookup.jobs.complaint(name))
    record, previous = spread([group or [lookup.jobs.size] for group in found], codes)
    table.rows = table.rows[record]
    return record, previous


def _row_of_jobs(grid: Grid, lookup: Lookup) -> int | None:
    """The first row in which most cells beside the corner name jobs."""
    for row in range(min(grid.height, HEADER_ROWS)):
        titles = [title for title in grid.row(row)[1:] if title]
        named = {title for title in titles if lookup.jobs.find(title)}
        if len(named) > 1 and 2 * len(named) > len(titles):
            return row
    return None


def _read_matrix(grid: Grid, title: str, lookup: Lookup) -> None:
    """The job before stands in a "from" column or under the corner, and the next jobs across."""
    options, findings = lookup.context.options, lookup.context.findings
    header = find_header(grid, (("from",),), options)
    header = _row_of_jobs(grid, lookup) if header is None else header
    if header is None:
        raise unreadable(grid, "machine (or stage), from, to and time, or jobs down and across")
    titles = grid.row(header)
    roles = ["" if lookup.jobs.find(text) else options.role(text) for text in titles]
    labels = {role: at for at, role in enumerate(roles) if role}
    if "from" not in labels:
        labels["from"] = next(
            at for at, role in enumerate(roles) if role not in ("machine", "stage")
        )
        labels = {role: at for role, at in labels.items() if role == "from" or at != labels["from"]}
        findings.note("in the changeover matrix, a row is the job before and a column the next")
    columns = [at for at, text in enumerate(titles) if text and at not in labels.values()]
    which, job = lookup.labels(grid, lookup.jobs, [(titles[at], header, at) for at in columns])
    rows = np.arange(header + 1, grid.height)
    table = Records(grid, header, labels, {}, rows[grid.block(rows, columns).any(axis=1)], findings)
    machine = _machines(table, title, lookup)
    record, previous = _previous_jobs(table, lookup)
    findings.stop_on_faults()
    unit = options.meaning(titles[labels["from"]]).unit or options.meaning(title).unit
    cells = Cells(grid, table.rows, [columns[at] for at in which], [unit] * len(which))
    added = lookup.context.times.add(cells)
    lookup.draft.parts.add("changeover", added, machine[record], previous, job[None])
