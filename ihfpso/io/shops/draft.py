"""A shop as its table lists it, whatever the layout, on its way to becoming an instance."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ihfpso.io.shops.routing import natural_key
from ihfpso.io.tables.grid import Findings
from ihfpso.io.tables.times import Cells
from ihfpso.shop.instance import CANNOT, Ints
from ihfpso.shop.limits import require_size


@dataclass
class Entries:
    """Times that belong at given places of one of the shop's tables."""

    cells: Cells
    places: tuple[Ints, ...]  # an index for each axis, which broadcasts against the cells

    def fault(self, findings: Findings, entry: int, cause: str) -> None:
        row, column = divmod(entry, len(self.cells.columns))
        findings.fault(self.cells.grid, self.cells.rows[row], self.cells.columns[column], cause)

    def fill(self, table: Ints, findings: Findings, describe: Callable[..., str]) -> None:
        """Write the times into `table`, where CANNOT marks a free place, and report clashes."""
        ticks = self.cells.ticks.ravel()
        entries = np.flatnonzero(ticks >= 0)
        spots, ticks, flat = self.spots(table.shape)[entries], ticks[entries], table.reshape(-1)
        free = np.flatnonzero(flat[spots] == CANNOT)[::-1]
        flat[spots[free]] = ticks[free]  # in reverse, so that the first entry stays
        for clash in np.flatnonzero(flat[spots] != ticks)[:20]:
            what = describe(*np.unravel_index(spots[clash], table.shape))
            row, column = divmod(entries[(spots == spots[clash]).argmax()], len(self.cells.columns))
            first = self.cells.grid.cell(self.cells.rows[row], self.cells.columns[column])
            elsewhere = first if spots[clash] in spots[:clash] else "another sheet"
            cause = f"two different times for {what}: the other is in {elsewhere}"
            self.fault(findings, entries[clash], cause)

    def spots(self, shape: tuple[int, ...]) -> Ints:
        places = np.broadcast_arrays(self.cells.ticks, *self.places)[1:]
        return np.ravel(np.ravel_multi_index(tuple(places), shape))


@dataclass
class Draft:
    """Jobs, and a stage's machines, are sorted by name, so that row order changes nothing."""

    jobs: list[str]
    stages: list[str]
    machines: list[str]
    machine_stage: Ints
    job_index: Ints  # by the order in which the table lists them
    machine_index: Ints
    entries: dict[str, list[Entries]]

    @classmethod
    def of(
        cls,
        jobs: list[str],
        stages: list[str],
        machines: list[str],
        stage_of: Ints,
        flow: list[int],
    ) -> "Draft":
        require_size(len(jobs), len(stages), len(machines))
        rank = np.argsort(flow)[stage_of]
        by_name = sorted(range(len(jobs)), key=lambda job: natural_key(jobs[job]))
        in_flow = sorted(range(len(machines)), key=lambda m: (rank[m], natural_key(machines[m])))
        return cls(
            jobs=[jobs[job] for job in by_name],
            stages=[stages[stage] for stage in flow],
            machines=[machines[machine] for machine in in_flow],
            machine_stage=rank[in_flow],
            job_index=np.argsort(by_name),
            machine_index=np.argsort(in_flow),
            entries={},
        )

    def add(self, table: str, cells: Cells | None, *places: Ints) -> None:
        if cells is not None:
            columns = tuple(place[:, None] if place.ndim == 1 else place for place in places)
            self.entries.setdefault(table, []).append(Entries(cells, columns))
