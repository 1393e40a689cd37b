"""A map as plain data. The fields are the keys of its file, which docs/map.md explains."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ihfpso.io.tables.grid import folded

FORMAT, VERSION = "ihfpso-map", 1
CARRY = "carry"
# Flags that a map may hold. The first ones belong to the file, and the last two to one run.
FLAGS = (
    *("encoding", "decimal", "durations", "dates", "midnight", "zero", "unit", "timezone"),
    *("setups", "stages", "machines", "operators", "no_wait", "blocking", "start", "objective"),
)
OF_ONE_RUN = ("start", "objective")


def fits(sheet: str, pattern: str) -> bool:
    """A * stands for any text, such as this week's number."""
    return bool(re.fullmatch(".*".join(map(re.escape, folded(pattern).split("*"))), folded(sheet)))


@dataclass
class Use:
    """What one column holds."""

    role: str
    unit: str | None = None
    given: dict[str, str] = field(default_factory=dict)  # by role, for all its cells: their stage
    values: dict[str, str] = field(default_factory=dict)  # what a text stands for
    fill: bool = False  # a blank cell repeats the one above it
    lists: bool = True  # a cell may list several machines
    within_stage: bool = False  # machines are numbered anew in each stage
    monday: int | None = None  # its number, where days are numbered
    why: str = field(default="", compare=False)  # a guess's grounds, where they leave a doubt


@dataclass
class TableMap:
    """How a sheet becomes one of our tables, or is joined to one."""

    kind: str
    sheet: str = ""
    header: list[int] | None = None  # rows, from 1. None leaves it to the titles, and [0] is none
    transposed: bool = False
    columns: dict[str, Use] = field(default_factory=dict)  # by title
    across: str = ""  # the role of the other columns' titles. Their cells are times
    unit: str | None = None  # of times whose columns name none
    counts: str = ""  # the label of a row that counts each column's machines
    numbered: bool = False  # the jobs have no names
    set: dict[str, str] = field(default_factory=dict)  # by role, for all rows
    keep: dict[str, list[str]] = field(default_factory=dict)  # by title
    drop: dict[str, list[str]] = field(default_factory=dict)
    merge: str = ""
    route: str = ""
    on: dict[str, str] = field(default_factory=dict)  # of a join: the table's titles, and its own
    join: list["TableMap"] = field(default_factory=list)
    # By title: why a guess has left out a column that may matter.
    doubts: dict[str, str] = field(default_factory=dict, compare=False)

    def with_role(self, *roles: str) -> list[Use]:
        return [use for part in self.parts for use in part.columns.values() if use.role in roles]

    @property
    def parts(self) -> list["TableMap"]:
        return [self, *self.join]


@dataclass
class ShopMap:
    tables: list[TableMap] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)  # sheets
    flags: dict[str, Any] = field(default_factory=dict)
    # What the guess warned of. A map repeats these until the user deletes them.
    warnings: list[str] = field(default_factory=list, compare=False)
    # By sheet: why the guess could not use one that may matter.
    unusable: dict[str, str] = field(default_factory=dict, compare=False)

    def ignores(self, sheet: str) -> bool:
        return any(fits(sheet, pattern) for pattern in self.ignore)

    def of_kind(self, *kinds: str) -> Iterator[TableMap]:
        return (table for table in self.tables if table.kind in kinds)
