"""A sheet's columns as candidates for roles. Headers propose, and the cells below them decide."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import BY_WORDS, CHOSEN, IGNORE, Meaning, role_in_map, rule_of, topics_of
from ihfpso.io.reading.maps.model import TableMap, Use
from ihfpso.io.reading.maps.sheets import HeadedSheet, letter_of
from ihfpso.io.records import rivalry
from ihfpso.io.shops.attributes import NOUNS, stated_in
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.table import DURATIONS, KINDS, MOMENTS
from ihfpso.io.tables.cells import Cells, grouped, paired
from ihfpso.io.tables.dates import looks_like_date
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.tables.numbers import looks_like_time, without_counting_word
from ihfpso.shop.instance import Ints

_SAMPLE = 2000  # rows, or distinct cells: enough to tell what a column is for


@dataclass(eq=False)
class Candidate:
    sheet: HeadedSheet
    at: int
    title: str
    meaning: Meaning
    records: Ints | None = None  # its rows that go with those of the sheet that it is joined to

    @property
    def key(self) -> str:
        """How a map names it."""
        return self.sheet.titles[self.at]

    @property
    def is_chosen(self) -> bool:
        """Whether --column gives it its role."""
        return self.meaning.rank == CHOSEN

    @cached_property
    def cells(self) -> Cells:
        whole = self.sheet.cells(self.at)
        return whole if self.records is None else whole.take(self.records)

    @cached_property
    def texts(self) -> list[str]:
        """Some of its distinct cells."""
        return stated_in(self.cells.take(np.arange(min(len(self.cells), 10 * _SAMPLE))))[:_SAMPLE]

    @cached_property
    def names(self) -> set[str]:
        return set(map(folded, self.cells.filled))

    @cached_property
    def topics(self) -> set[str]:
        return set(topics_of(self.title))

    @property
    def rule(self) -> str | None:
        """Its role among those of `rule_of`, unless --column gives it another."""
        return self.meaning.role if self.is_chosen else rule_of(self.title)

    @cached_property
    def share_numeric(self) -> float:
        texts = [self.cells.text(at) for at in np.flatnonzero(self.cells.where(bool))[:_SAMPLE]]
        numeric = {text for text in set(texts) if looks_like_time(without_counting_word(text))}
        return sum(text in numeric for text in texts) / max(1, len(texts))

    @cached_property
    def holds_dates(self) -> bool:
        return any(map(looks_like_date, self.texts))

    @property
    def is_full(self) -> bool:
        return bool(self.cells.where(bool).all())

    @property
    def is_unique(self) -> bool:
        return len(self.cells.filled) == len(self.cells)

    @property
    def is_an_id(self) -> bool:
        """Whether its header is no more than "id", "No." or "Name"."""
        return self.title in ("i", "j") or (bool(self.topics) and self.topics <= {"name", "number"})


def determine(keys: Iterable[Candidate], value: Candidate) -> bool:
    """Whether rows that agree in `keys` agree in `value` too. Rows with a blank do not count."""
    filled, index = value.cells.where(bool), np.zeros(len(value.cells), np.int64)
    for column in keys:
        filled &= column.cells.where(bool)
        index = grouped(paired(index, column.cells.codes))[1]
    pairs = paired(index, value.cells.codes)[filled]
    return len(grouped(index[filled])[0]) == len(grouped(pairs)[0])


def are_twins(first: Candidate, second: Candidate) -> bool:
    """Whether they are two names for the same things."""
    return determine([first], second) and determine([second], first)


def candidates_in(sheet: HeadedSheet, context: Context) -> list[Candidate]:
    found = []
    for at, title in enumerate(sheet.titles):
        by_letter = context.options.meaning(letter_of(sheet.grid, at))
        if by_letter.rank == CHOSEN or title != letter_of(sheet.grid, at):
            own = by_letter if by_letter.rank == CHOSEN else context.options.meaning(title)
            found.append(Candidate(sheet, at, title, own))
    return found


class Proposal:
    """The map of one table, as its columns are given their roles."""

    def __init__(
        self,
        kind: str,
        sheet: HeadedSheet,
        context: Context,
        columns: list[Candidate] | None = None,
    ) -> None:
        self.sheet, self.findings, self.options = sheet, context.findings, context.options
        self.all = candidates_in(sheet, context) if columns is None else columns
        self.table = sheet.as_map(kind)
        self.uses: dict[Candidate, Use] = {}

    def __contains__(self, role: str) -> bool:
        return self.get(role) is not None

    def get(self, role: str) -> Candidate | None:
        return next((column for column, use in self.uses.items() if use.role == role), None)

    def free(self, role: str | None, *kinds: str) -> list[Candidate]:
        """The columns of this meaning that have no role yet, the best named first."""
        found = [c for c in self.all if c.meaning.role == role and c not in self.uses]
        found = [c for c in found if not kinds or c.meaning.kind in kinds]
        return sorted(found, key=lambda column: column.meaning.rank)

    def of_rule(self, role: str) -> list[Candidate]:
        """The free columns whose headers speak of this rule, with one that is chosen first."""
        found = [own for own in self.all if own.rule == role and own not in self.uses]
        return sorted(found, key=lambda column: not column.is_chosen)

    def take_rule(self, role: str, fits: Callable[[Candidate], object] = bool) -> None:
        """The first column of that rule whose cells fit. Its header leaves no doubt."""
        if role not in self:
            found = (own for own in self.of_rule(role) if own.is_chosen or fits(own))
            self.take_first(role, found, why="")

    def numeric(self, role: str, share: float = 1) -> list[Candidate]:
        """A header that is known only by its words needs numbers below it too."""
        return [c for c in self.free(role) if c.meaning.known_whole or c.share_numeric >= share]

    def best(self, role: str, ranked: list[Candidate]) -> Candidate | None:
        """The best named. A tie is refused, unless it is of a code and a name for one thing."""
        tied = [column for column in ranked if column.meaning.rank == ranked[0].meaning.rank]
        for rival in tied[1:]:
            if role not in ("job", "product", "machine", "stage") or not are_twins(tied[0], rival):
                grid = rival.sheet.grid
                place = f"{grid.source}, {grid.cell(max(rival.sheet.header, default=0), rival.at)}"
                raise InputError(f"{place}: {rivalry(tied[0].title, rival.title, role)}")
        return tied[0] if tied else None

    def take(self, role: str, column: Candidate | None, **more: Any) -> None:
        if column is None:
            return
        if role in (*DURATIONS, *MOMENTS, "speed", "alternative time") and not column.holds_dates:
            more.setdefault("unit", column.meaning.unit)
        if column.meaning.rank >= BY_WORDS or column.meaning.role is None:
            more.setdefault(
                "why", f"guessed from its {'words' if column.meaning.role else 'cells'}"
            )
        self.uses[column] = Use(role, **more)

    def take_best(self, role: str, ranked: list[Candidate]) -> None:
        self.take(role, self.best(role, ranked))

    def take_first(self, role: str, columns: Iterable[Candidate], **more: Any) -> None:
        """Unlike `take_best`, it does not mind a tie."""
        self.take(role, next(iter(columns), None), **more)

    def take_by_header(self, role: str, *meanings: str) -> None:
        """The best column of the first of these meanings that the sheet has; by default, `role`."""
        self.take_best(role, next(filter(None, map(self.free, meanings or [role])), []))

    def set_aside_twins(self, role: str) -> None:
        """A name beside an id adds nothing."""
        if (own := self.get(role)) is None:
            return
        for other in self.free(role):
            if "" not in other.topics and determine([own], other) and not other.is_chosen:
                self.uses[other] = Use(IGNORE, why=f"it only describes the {role}")

    def finished(self) -> TableMap:
        """The map, with all that --column says. A note names the roles that are only guesses."""
        for column in (own for own in self.all if own.is_chosen and own not in self.uses):
            role = role_in_map(column.meaning)
            if role == IGNORE:
                self.uses[column] = Use(IGNORE, why="--column says so")
            elif role in KINDS[self.table.kind].roles and role not in self:
                self.take(role, column)
        parts = {part.sheet: part for part in reversed(self.table.parts)}
        for column in sorted(self.uses, key=self._order):
            parts[column.sheet.name].columns[column.key] = self.uses[column]
        guessed = [
            f"{shown(column.title)} as the {NOUNS.get(use.role, use.role)}"
            for column, use in self.uses.items()
            if use.why.startswith("guessed") and not use.given
        ]
        if guessed:
            self.findings.note(
                f'read {", ".join(guessed)}; --column "HEADER=ROLE" sets another', in_account=True
            )
        return self.table

    def _order(self, column: Candidate) -> tuple[bool, int]:
        """Columns keep the file's order, but stages come last, in the order of the flow."""
        return (True, 0) if self.uses[column].given else (False, column.at)


@dataclass
class Known:
    """The folded names that the tables so far have. They show what other columns hold."""

    jobs: set[str] = field(default_factory=set)
    products: set[str] = field(default_factory=set)
    families: set[str] = field(default_factory=set)
    stages: set[str] = field(default_factory=set)
    machines: set[str] = field(default_factory=set)
    tools: set[str] = field(default_factory=set)
    people: set[str] = field(default_factory=set)
    has_patterns: bool = False  # the machines or the people name their shift patterns


def matching(columns: list[Candidate], names: set[str]) -> Candidate | None:
    """The one with most of these names. Of equals, the first."""
    best = max(columns, key=lambda column: len(column.names & names), default=None)
    return best if best and best.names & names else None
