"""Tables with a header and a record in each row: finding the header, and reading names."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ihfpso.io.directory import Directory
from ihfpso.io.headers import role_of
from ihfpso.io.options import ReadOptions
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import Grid, shown
from ihfpso.io.tables.times import Cells
from ihfpso.io.tables.units import unit_of
from ihfpso.shop.instance import Ints

_KEYS = ("job", "stage", "machine")
HEADER_ROWS = 60  # how far down a header may lie


class Names(NamedTuple):
    """A column of names: the distinct ones in order of appearance, and each record's index."""

    names: list[str]
    codes: Ints

    @classmethod
    def of(cls, texts: Sequence[str], codes: Ints) -> "Names":
        """From codes into `texts`, which may hold a name twice, or unused."""
        first = np.full(len(texts), len(codes))
        first[codes[::-1]] = np.arange(len(codes))[::-1]
        used = np.flatnonzero(first < len(codes))
        known: dict[str, int] = {}
        renumbered = np.zeros(len(texts), np.int64)
        for code in used[first[used].argsort()].tolist():
            renumbered[code] = known.setdefault(str(texts[code]), len(known))
        return cls(list(known), renumbered[codes])

    def at(self, record: int) -> str:
        return self.names[self.codes[record]]

    def pick(self, records: Ints) -> "Names":
        return Names(self.names, self.codes[records])


def find_header(
    grid: Grid, needs: Sequence[Collection[str]], options: ReadOptions, loosely: bool = False
) -> int | None:
    """The first row that has one role from each of `needs`; `loosely`, by single words too."""
    for row in range(min(grid.height, HEADER_ROWS)):
        titles = filter(None, grid.row(row))
        roles = {options.meaning(text).role if loosely else options.role(text) for text in titles}
        if all(roles.intersection(choices) for choices in needs):
            return row
    return None


def rivalry(first: str, second: str, role: str) -> str:
    advice = f'choose with --column "{first}={role}" or --column "{second}={role}"'
    return f"both {shown(first)} and {shown(second)} could be the {role}: {advice}"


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
        loosely: bool = False,
    ) -> "Records":
        """The records under a header, with the best column for each of `roles` that it has."""
        titles, columns = grid.row(header), {}
        meanings = list(enumerate(map(options.meaning, titles)))
        meanings = [(at, found) for at, found in meanings if loosely or found.known_whole]
        for role in roles:
            ranked = sorted((found.rank, at) for at, found in meanings if found.role == role)
            if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
                first, second = (titles[at] for _, at in ranked[:2])
                findings.fault(grid, header, ranked[1][1], rivalry(first, second, role))
            if ranked:
                columns[role] = ranked[0][1]
        findings.stop_on_faults()
        others = [title for at, title in enumerate(titles) if title and at not in columns.values()]
        findings.note_ignored("column", others)
        return cls.in_columns(grid, header, columns, options, findings)

    @classmethod
    def in_columns(
        cls,
        grid: Grid,
        header: int,
        columns: dict[str, int],
        options: ReadOptions,
        findings: Findings,
    ) -> "Records":
        units = {role: options.meaning(grid.text(header, at)).unit for role, at in columns.items()}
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
            timed = {role: text for role, text in under.items() if role not in _KEYS}
            units = {role: unit_of(text) for role, text in timed.items() if unit_of(text)}
            if units and not any(map(str.isdigit, "".join(under.values()))):
                self.units, keep[0] = self.units | units, False
        keys = [self.columns[role] for role in _KEYS if role in self.columns]
        for index in np.flatnonzero(
            keep & (np.count_nonzero(grid.block(self.rows, keys), axis=1) < 2)
        )[:10_000]:
            first = next(filter(None, grid.row(self.rows[index])))
            keep[index] = len(keys) < 2 or not re.search(r"(?i)sub-?total|小[计計]", first)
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
        if self.grid.separator == "," and beyond < self.grid.width:
            for row in self.rows[self.grid.codes[self.rows, beyond] > 0][:1000]:
                if self.grid.text(row, beyond).isdigit():
                    cause = "more cells than the header has: is a number with a comma unquoted?"
                    self.findings.fault(self.grid, row, beyond, cause)

    def fault(self, record: int, role: str, cause: str) -> None:
        self.findings.fault(self.grid, self.rows[record], self.columns[role], cause)

    def title(self, role: str) -> str:
        return self.grid.text(self.header, self.columns[role])

    def text(self, record: int, role: str) -> str:
        return self.grid.text(self.rows[record], self.columns[role])

    def names(self, role: str, optional: bool = False) -> Names:
        codes = self.grid.codes[self.rows, self.columns[role]]
        if not optional:
            for record in np.flatnonzero(codes == 0)[:20]:
                self.fault(record, role, f"the {role} is missing")
        return Names.of(self.grid.texts, codes)

    def cells(self, role: str, what: str = "time") -> Cells:
        return Cells(self.grid, self.rows, [self.columns[role]], [self.units[role]], what)

    def look_up(self, role: str, directory: Directory, optional: bool = False) -> Ints:
        """Each record's index among the shop's own names, or -1 where it is blank."""
        names, index = self.names(role, optional)
        found = [directory.find(name) for name in names]
        for at, name in enumerate(names):
            if name and found[at] < 0:
                self.fault(int((index == at).argmax()), role, directory.complaint(name))
        return np.array(found, np.int64)[index]
