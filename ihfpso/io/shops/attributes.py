"""Columns that say one thing of each job or machine, such as a due date or an efficiency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ihfpso.io.shops.table import Table
from ihfpso.io.tables.cells import Cells, grouped, paired
from ihfpso.io.tables.dates import BadDateError, looks_like_date
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.tables.numbers import DASHES, BadNumberError
from ihfpso.io.words import NO, YES
from ihfpso.shop.instance import Ints

T = TypeVar("T")
Parse = Callable[[Cells, str], T]
_NOTHING = frozenset(("", "none", "n/a", "na", "null", "nan", "nat", "无", "無", *DASHES))
NOUNS = {
    "due": "due date",
    "available": "availability",
    "after": "list of jobs",
    "back": "date of return",
    "done": "number of pieces done",
    "begins on": "list of days",
    "on machine": "machine that it is on",
}
_EXCUSABLE = ("due", "weight", "family", "product")  # the makespan can do without these


def stated_in(cells: Cells) -> list[str]:
    return [text for text in cells.filled if folded(text) not in _NOTHING]


def holds_dates(cells: Cells) -> bool:
    return any(map(looks_like_date, cells.filled))


def as_it_stands(_: Cells, text: str) -> str:
    return text


def yes_or_no(_: Cells, text: str) -> bool:
    if folded(text) not in ("x", *YES.split(), *NO.split()):
        raise BadNumberError("has to be yes or no")
    return folded(text) not in NO.split()


@dataclass(frozen=True)
class Stated(Generic[T]):
    """A value with its cell, for faults that show only once other tables are read."""

    value: T
    table: Table
    record: int
    role: str

    def fault(self, cause: str) -> None:
        self.table.fault(self.record, self.role, cause)


@dataclass(frozen=True)
class Description:
    """A table whose records are about jobs, or about machines. Those are its subjects."""

    table: Table
    subject: Ints  # [record]
    names: Sequence[str]  # [subject]
    # [job or machine of the shop]: the subjects whose values it takes, the most direct one first.
    # Without it, the subjects are the shop's own.
    subjects_of: Sequence[Sequence[int]] | None = None
    strict: bool = True  # as in `Context`: a date that cannot be used is a fault

    def values(self, role: str, parse: Parse[T]) -> dict[int, tuple[T, int]]:
        """A column's value for each job or machine, and its record. A blank cell gives none."""
        cells, findings, noun = self.table[role], self.table.findings, NOUNS.get(role, role)
        is_excusable = role in _EXCUSABLE or (not self.strict and holds_dates(cells))
        report = findings.excuse if is_excusable else findings.fault
        found: dict[int, tuple[T, int]] = {}
        for record in np.sort(grouped(paired(self.subject, cells.codes))[0]).tolist():
            subject, text = int(self.subject[record]), cells.text(record)
            if folded(text) in _NOTHING:
                continue
            try:
                value = parse(cells, text)
            except (BadDateError, BadNumberError) as error:
                report(*cells.place(record), f"the {noun} {shown(text)} {error}")
                continue
            earlier, where = found.setdefault(subject, (value, record))
            if earlier != value:
                cause = f"{shown(self.names[subject])} has another {noun} in {cells.place(where)}"
                report(*cells.place(record), cause)
        if self.subjects_of is None:
            return found
        return {
            at: found[subject]
            for at, subjects in enumerate(self.subjects_of)
            for subject in reversed(subjects)
            if subject in found
        }


class Attributes(list[Description]):
    """All that is said of the jobs, or of the machines. A later table has the last word."""

    def about(self, role: str) -> list[Description]:
        return [own for own in self if role in own.table and len(own.table)]

    def gather(self, role: str, parse: Parse[T]) -> dict[int, T]:
        found = (own.values(role, parse) for own in self.about(role))
        return {at: value for own in found for at, (value, _) in own.items()}

    def located(self, role: str, parse: Parse[T]) -> dict[int, Stated[T]]:
        return {
            at: Stated(value, own.table, record, role)
            for own in self.about(role)
            for at, (value, record) in own.values(role, parse).items()
        }

    def labels(self, role: str, count: int) -> tuple[str, ...]:
        """Each one's first filled cell in a column, as it stands; or nothing, if there is none."""
        found = [""] * count
        for own in self.about(role):
            cells, texts = own.table[role], dict[int, str]()
            for record in np.sort(grouped(paired(own.subject, cells.codes))[0])[::-1].tolist():
                if text := cells.text(record):
                    texts[int(own.subject[record])] = str(text)
            subjects = own.subjects_of or [[at] for at in range(count)]
            found = [texts.get(some[0], was) for some, was in zip(subjects, found, strict=True)]
        return tuple(found) if any(found) else ()

    def carried(self, count: int) -> dict[str, tuple[str, ...]]:
        """The columns that only go through to the results. Differing cells are joined."""
        found = {}
        for own in self:
            for title, cells in own.table.carried.items():
                texts: dict[int, list[str]] = {}
                for record in np.sort(grouped(paired(own.subject, cells.codes))[0]).tolist():
                    texts.setdefault(int(own.subject[record]), []).append(cells.text(record))
                subjects = own.subjects_of or [[at] for at in range(count)]
                found[title] = tuple(
                    ", ".join(filter(None, texts.get(some[0], ()))) for some in subjects
                )
        return found


def place_of(cells: Cells) -> str:
    return f"{cells.place(0).grid.source}, column {shown(cells.title)}"
