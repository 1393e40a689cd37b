"""Tables with a header and a record in each row: finding the header, and reading names."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ihfpso.io.headers import folded, meaning, role_of, unit_of
from ihfpso.io.options import ReadOptions
from ihfpso.io.tables.grid import Findings, Grid, clean, shown
from ihfpso.io.tables.times import Cells, TimeReader
from ihfpso.shop.instance import Ints

HEADER_ROWS = 60  # how far down a header may lie
_RISKY = re.compile(r"'*[=+\-@]")


def escaped(name: str) -> str:
    """A name that a spreadsheet cannot take for a formula when it opens a CSV file."""
    return f"'{name}" if _RISKY.match(name.lstrip()) else name


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text


class Names(NamedTuple):
    """A column of names: the distinct ones in order of appearance, and each record's index."""

    names: list[str]
    codes: Ints


def header_meaning(text: str, options: ReadOptions) -> tuple[str | None, int, str | None]:
    role, rank, unit = meaning(text)
    for header, chosen in options.columns.items():
        if folded(header) == folded(text):
            return chosen, -1, unit
    return role, rank, unit


def find_header(grid: Grid, needs: Sequence[Collection[str]], options: ReadOptions) -> int | None:
    """The first row that has one role from each of `needs`."""
    for row in range(min(grid.height, HEADER_ROWS)):
        roles = {header_meaning(text, options)[0] for text in grid.row(row) if text}
        if all(roles.intersection(choices) for choices in needs):
            return row
    return None


@dataclass
class Records:
    grid: Grid
    header: int
    columns: dict[str, int]
    units: dict[str, str | None]
    rows: Ints
    findings: Findings

    @classmethod
    def below(
        cls,
        grid: Grid,
        header: int,
        roles: Collection[str],
        options: ReadOptions,
        findings: Findings,
    ) -> "Records":
        titles, columns, units = grid.row(header), {}, {}
        meanings = [header_meaning(title, options) for title in titles]
        for role in roles:
            found = sorted((rank, at) for at, (its, rank, _) in enumerate(meanings) if its == role)
            if len(found) > 1 and found[0][0] == found[1][0]:
                first, second = (titles[at] for _, at in found[:2])
                advice = f'choose with --column "{first}={role}", or rename one'
                cause = f"both {shown(first)} and {shown(second)} could be the {role}: {advice}"
                findings.fault(grid, header, found[1][1], cause)
            if found:
                columns[role], units[role] = found[0][1], meanings[found[0][1]][2]
        findings.stop_on_faults()
        others = [title for at, title in enumerate(titles) if title and at not in columns.values()]
        findings.note_ignored("column", others)
        records = cls(grid, header, columns, units, np.arange(header + 1, grid.height), findings)
        records._drop_non_records()
        records._refuse_overflow()
        return records

    def _drop_non_records(self) -> None:
        """Leave out repeated headers, a row of units, totals, and remarks below the table."""
        grid, used = self.grid, list(self.columns.values())
        cells = grid.block(self.rows, used)
        keep = cells.any(axis=1) & (cells != grid.codes[self.header, used]).any(axis=1)
        if len(self.rows):
            under = {role: grid.text(self.rows[0], at) for role, at in self.columns.items()}
            units = {role: unit_of(text) for role, text in under.items() if unit_of(text)}
            if units and not any(map(str.isdigit, "".join(under.values()))):
                self.units, keep[0] = self.units | units, False
        keys = [self.columns[role] for role in ("job", "stage", "machine") if role in self.columns]
        for index in np.flatnonzero(keep)[::-1][:20]:
            words = [text for text in grid.row(self.rows[index]) if text]
            named = sum(bool(grid.text(self.rows[index], at)) for at in keys)
            total = role_of(words[0]) == "total" and named < 2
            known = (cells[:index] == cells[index].max()).any()
            if not (total or (len(words) == 1 and len(used) > 2 and not known)):
                break
            self.findings.note_ignored("row", words[:1])
            keep[index] = False
        self.rows = self.rows[keep]

    def _refuse_overflow(self) -> None:
        """An unquoted 1,5 in a comma-separated file pushes digits past the header's end."""
        beyond = int(np.flatnonzero(self.grid.codes[self.header])[-1]) + 1
        if self.grid.separator == "," and beyond < self.grid.codes.shape[1]:
            for row in self.rows[self.grid.codes[self.rows, beyond] > 0][:1000]:
                if self.grid.text(row, beyond).isdigit():
                    cause = "more cells than the header has: is a number with a comma unquoted?"
                    self.findings.fault(self.grid, row, beyond, cause)

    def fault(self, record: int, role: str, cause: str) -> None:
        self.findings.fault(self.grid, self.rows[record], self.columns[role], cause)

    def text(self, record: int, role: str) -> str:
        return self.grid.text(self.rows[record], self.columns[role])

    def names(self, role: str, optional: bool = False) -> Names:
        codes = self.grid.codes[self.rows, self.columns[role]]
        for record in np.flatnonzero((codes == 0) & (not optional))[:20]:
            self.fault(record, role, f"the {role} is missing")
        distinct, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
        known: dict[str, int] = {}
        renumbered = np.empty(len(distinct), np.int64)
        for at in first.argsort().tolist():
            renumbered[at] = known.setdefault(str(self.grid.texts[distinct[at]]), len(known))
        return Names(list(known), renumbered[inverse])

    def times(self, role: str, reader: TimeReader) -> Cells | None:
        if role not in self.columns:
            return None
        return reader.add(self.grid, self.rows, [self.columns[role]], [self.units[role]])

    def look_up(self, role: str, directory: "Directory", optional: bool = False) -> Ints:
        """Each record's index among the shop's own names, or -1 where it is blank."""
        names, index = self.names(role, optional)
        found = [directory.find(name) for name in names]
        for at, name in enumerate(names):
            if name and found[at] < 0:
                self.fault(int((index == at).argmax()), role, directory.complaint(name))
        return np.array(found, np.int64)[index]


class Directory:
    """Finds a shop's jobs, stages or machines by the names that another table uses."""

    def __init__(self, what: str, names: Sequence[str]) -> None:
        self.what = what
        self._exact = {clean(name): index for index, name in enumerate(names)}
        self._loose: dict[str, int] = {}
        for name, index in self._exact.items():
            self._loose[folded(name)] = -1 if folded(name) in self._loose else index

    def find(self, name: str) -> int:
        for spelling in (unescaped(name), name):
            if spelling in self._exact:
                return self._exact[spelling]
        return self._loose.get(folded(name), -1)

    def complaint(self, name: str) -> str:
        return f"the shop has no {self.what} named {shown(name)}"
