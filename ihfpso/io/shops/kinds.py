"""What changeovers go by: jobs, products or families. Jobs that they treat alike are one kind."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ihfpso.io.directory import Directory
from ihfpso.io.shops.draft import Draft
from ihfpso.io.shops.stage_order import natural_key
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import folded, listed
from ihfpso.shop.instance import CANNOT, Ints
from ihfpso.shop.limits import require_size

FIRST, UNKNOWN = -1, -2  # in place of a label: no job before, and a name that nothing has
LEVELS = ("job", "product", "family")  # the finer ones take precedence


class Changeovers(NamedTuple):
    """Fields of an `Instance`."""

    changeover: Ints | None = None
    changeover_of: Ints | None = None
    family: Ints | None = None
    families: tuple[str, ...] = ()


class Labels:
    """Every name of a job, a product or a family, numbered in that order."""

    def __init__(self, draft: Draft, findings: Findings) -> None:
        self.draft, self.findings, listing = draft, findings, draft.listing
        routings = [listing.jobs[source] for source in draft.job_source]
        ordered = routings != draft.jobs
        products = routings if ordered else self._names("product")
        self.names: list[str] = []
        self.of_job: dict[str, Ints] = {}  # by level: each job's label, or UNKNOWN
        self._directories: dict[str, tuple[int, Directory]] = {}
        self._add("job", draft.jobs)
        self._add("product", products, listing.jobs if ordered else ())
        self._add("family", self._names("family"))

    def _names(self, role: str) -> list[str]:
        """By job. "Steel" and "steel" are one."""
        spellings: dict[str, str] = {}
        names = self.draft.gather(
            role, lambda _, text: spellings.setdefault(folded(text), str(text)), self.findings
        )
        return [name or "" for name in names] or [""] * len(self.draft.jobs)

    def _add(self, level: str, of_job: list[str], others: Collection[str] = ()) -> None:
        names = of_job if level == "job" else sorted({*of_job, *others} - {""}, key=natural_key)
        index = {name: at for at, name in enumerate(names, len(self.names))}
        self.of_job[level] = np.array([index.get(name, UNKNOWN) for name in of_job], np.int64)
        self._directories[level] = len(self.names), Directory(level, names)
        self.names += names

    def find(self, name: str, levels: Collection[str] = LEVELS) -> int:
        for level in levels:
            first, directory = self._directories[level]
            if (at := directory.find(name)) >= 0:
                return first + at
        return UNKNOWN

    def has(self, name: str, levels: Collection[str] = LEVELS) -> bool:
        return self.find(name, levels) != UNKNOWN

    def changeovers(self) -> Changeovers:
        """The distinct tables, and each machine's. Equal machines have to share one."""
        entries = [
            found for found in self.draft.parts.get("changeover", []) if len(found.cells.rows)
        ]
        if not entries:
            return Changeovers()
        machines = np.unique(np.concatenate([found.places[0].ravel() for found in entries]))
        used = np.unique(np.concatenate([at.ravel() for e in entries for at in e.places[1:]]))
        used = used[used != FIRST]
        by_job = not len(used) or used[-1] < len(self.draft.jobs)
        used = np.arange(len(self.draft.jobs)) if by_job else used
        require_size(len(used), 0, 0, len(machines))
        tables = np.full((len(machines), len(used) + 1, len(used)), CANNOT)
        for found in entries:
            machine, previous, label = found.places
            row = np.where(previous == FIRST, len(used), np.searchsorted(used, previous))
            found.places = np.searchsorted(machines, machine), row, np.searchsorted(used, label)
            found.fill(
                tables, self.findings, lambda *at: f"the changeover to {self.names[used[at[2]]]!r}"
            )
        family, families = None, tuple[str, ...]()
        if by_job:
            tables[:, used, used] = 0
        else:
            tables, family, families = self._by_kind(tables, used)
        tables = tables.clip(0)
        first: dict[bytes, int] = {}
        twins = [first.setdefault(table.tobytes(), index) for index, table in enumerate(tables)]
        kept, renumbered = np.unique(np.array(twins, np.int64), return_inverse=True)
        changeover_of = np.full(len(self.draft.fleet), -1)
        changeover_of[machines] = renumbered
        return Changeovers(tables[kept], changeover_of, family, families)

    def _by_kind(self, by_label: Ints, used: Ints) -> tuple[Ints, Ints, tuple[str, ...]]:
        """Tables by kind, each job's kind, and the kinds' names."""
        named = {level: np.isin(labels, used) for level, labels in self.of_job.items()}
        levels = [level for level in LEVELS if named[level].any()] or ["product"]
        labels = [np.where(named[level], self.of_job[level], UNKNOWN) for level in levels]
        if len(levels) == 1 and levels != ["job"]:
            labels = [self.of_job[levels[0]]]  # so that those with no changeover keep their names
        kinds, family = np.unique(np.stack(labels, axis=1), axis=0, return_inverse=True)
        require_size(len(kinds), 0, 0, len(by_label))
        places = np.where(np.isin(kinds, used), np.searchsorted(used, kinds), UNKNOWN).T
        tables = np.full((len(by_label), len(kinds) + 1, len(kinds)), CANNOT)
        for before in places:
            for after in places:
                rows = np.append(before, len(used))
                times = by_label[:, rows.clip(0)[:, None], after.clip(0)]
                free = (tables == CANNOT) & (rows >= 0)[:, None] & (after >= 0)
                tables[free] = times[free]
        self._doubt_unnamed(np.flatnonzero(~np.any(list(named.values()), axis=0)), levels[-1])
        names = ["/".join(self.names[label] for label in kind if label >= 0) for kind in kinds]
        return tables, family.ravel().astype(np.int64), tuple(names)

    def _doubt_unnamed(self, jobs: Ints, level: str) -> None:
        if len(jobs) and level == "family":
            self.findings.warn(
                "jobs with no family, or with one that the changeovers never name, have no "
                f"changeovers: {listed([self.draft.jobs[job] for job in jobs[:9]])}"
            )
