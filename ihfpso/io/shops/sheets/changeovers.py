"""The Changeovers sheet: a row for each pair of jobs, products or families, or a matrix."""

from collections.abc import Sequence

import numpy as np

from ihfpso.io.headers import topics_of
from ihfpso.io.records import HEADER_ROWS, Records, find_header
from ihfpso.io.shops.kinds import FIRST, LEVELS, UNKNOWN
from ihfpso.io.shops.sheets.lookup import Lookup, records_of, spread, unreadable
from ihfpso.io.tables.grid import Grid, listed, shown
from ihfpso.io.tables.times import Cells
from ihfpso.shop.instance import Ints

_FIRST_JOB = ("", "-", "start", "(start)", "first", "(first)", "none", "initial", "idle", "初始")
_VALUE = ("setup", "time")


class _Naming:
    """What the names on one sheet stand for."""

    def __init__(self, lookup: Lookup, names: Sequence[str], header: str) -> None:
        self.labels, self.findings = lookup.kinds, lookup.context.findings
        names = [name for name in dict.fromkeys(names) if self.labels.has(name)]
        known = {level: sum(self.labels.has(name, [level]) for name in names) for level in LEVELS}
        said = [level for level in LEVELS if level in topics_of(header) and known[level]]
        # Families 1 to 3 are more likely meant than the first three of jobs 1 to 20.
        some_jobs = known["job"] == len(names) < len(lookup.draft.jobs)
        if names and not said and some_jobs and known["family"] == len(names):
            said = ["family"]
            self.findings.warn(
                "the changeovers are read by family, though jobs have the same names; the headers "
                "'from job' and 'to job' read them by job"
            )
        self.levels = sorted(LEVELS, key=lambda level: (level not in said, -known[level]))
        self.by_family = self.levels[0] == "family"
        self.unused: dict[str, None] = {}

    def label(self, name: str, grid: Grid, row: int, column: int, previous: bool = False) -> int:
        label = self.labels.find(name, self.levels)
        if label == UNKNOWN and previous and name.casefold() in _FIRST_JOB:
            return FIRST
        if label == UNKNOWN and name and self.by_family:
            self.unused[name] = None  # a standing table has families that are not ordered now
        elif label == UNKNOWN and name:
            cause = f"the shop has no job named {shown(name)}, nor such a product or family"
            self.findings.fault(grid, row, column, cause)
        return label

    def column(self, table: Records, role: str) -> Ints:
        names, codes = table.names(role, optional=role == "from")
        rows = table.rows[np.unique(codes, return_index=True)[1]]
        labels = [
            self.label(name, table.grid, row, table.columns[role], previous=role == "from")
            for name, row in zip(names, rows, strict=True)
        ]
        return np.array(labels, np.int64)[codes]

    def report(self) -> None:
        self.findings.stop_on_faults()
        if self.unused:
            self.findings.warn(
                f"ignored changeovers of families that no job has: {listed(list(self.unused))}"
            )


def read_changeovers(grid: Grid, title: str, lookup: Lookup) -> None:
    needs = (("from",), ("to",), _VALUE)
    table = records_of(grid, lookup.context, *needs, also=("machine", "stage"))
    if table is None:
        return _read_matrix(grid, title, lookup)
    machine = _machines(table, title, lookup)
    names = [name for role in ("from", "to") for name in table.names(role, optional=True).names]
    naming = _Naming(lookup, names, table.title("from"))
    previous, label = naming.column(table, "from"), naming.column(table, "to")
    naming.report()
    known = (previous != UNKNOWN) & (label != UNKNOWN)
    table.rows = table.rows[known]
    return lookup.add("changeover", table, _VALUE, machine[known], previous[known], label[known])


def is_changeover_table(grid: Grid, lookup: Lookup) -> bool:
    pairs = find_header(grid, (("from",), ("to",)), lookup.context.options) is not None
    row = _row_of_labels(grid, lookup)
    if pairs or row is None:
        return pairs
    labels = grid.column(0, range(row + 1, min(grid.height, row + HEADER_ROWS)))
    return not any(map(lookup.machines.find, labels)) and any(map(lookup.kinds.has, labels))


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


def _row_of_labels(grid: Grid, lookup: Lookup) -> int | None:
    """The first row in which most cells beside the corner name jobs, products or families."""
    for row in range(min(grid.height, HEADER_ROWS)):
        titles = [title for title in grid.row(row)[1:] if title]
        named = {title for title in titles if lookup.kinds.has(title)}
        if len(named) > 1 and 2 * len(named) > len(titles):
            return row
        # A standing table of families may have just one that is ordered now.
        below = grid.column(0, range(row + 1, grid.height)) if named else []
        if any(lookup.kinds.has(title, ["family"]) for title in named.intersection(below)):
            return row
    return None


def _read_matrix(grid: Grid, title: str, lookup: Lookup) -> None:
    """The job before stands in a "from" column or under the corner, and the next jobs across."""
    options, findings = lookup.context.options, lookup.context.findings
    header = find_header(grid, (("from",),), options)
    header = _row_of_labels(grid, lookup) if header is None else header
    if header is None:
        raise unreadable(grid, "machine (or stage), from, to and time, or jobs down and across")
    titles = grid.row(header)
    roles = ["" if lookup.kinds.has(text) else options.role(text) for text in titles]
    labels = {role: at for at, role in enumerate(roles) if role}
    if "from" not in labels:
        labels["from"] = next(
            at for at, role in enumerate(roles) if role not in ("machine", "stage")
        )
        labels = {role: at for role, at in labels.items() if role == "from" or at != labels["from"]}
        findings.note("in the changeover matrix, a row is the job before and a column the next")
    columns = [at for at, text in enumerate(titles) if text and at not in labels.values()]
    naming = _Naming(lookup, [titles[at] for at in columns], titles[labels["from"]])
    across = {at: naming.label(titles[at], grid, header, at) for at in columns}
    findings.stop_on_faults()
    rows = np.arange(header + 1, grid.height)
    table = Records(grid, header, labels, {}, rows[grid.block(rows, columns).any(axis=1)], findings)
    machine = _machines(table, title, lookup)
    previous = naming.column(table, "from")
    naming.report()
    known, columns = previous != UNKNOWN, [at for at in columns if across[at] != UNKNOWN]
    unit = options.meaning(titles[labels["from"]]).unit or options.meaning(title).unit
    cells = lookup.context.times.add(Cells(grid, table.rows[known], columns, [unit] * len(columns)))
    label = np.array([[across[at] for at in columns]], np.int64)
    lookup.draft.parts.add("changeover", cells, machine[known], previous[known], label)
