"""A shop with its final jobs and machines, to which further sheets add their times."""

from dataclasses import dataclass, field

import numpy as np

from ihfpso.io.shops.fleet import Machine
from ihfpso.io.shops.listing import Listing, Parts
from ihfpso.io.shops.stage_order import natural_key
from ihfpso.io.tables.times import Cells
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import require_size


@dataclass
class Draft:
    """Jobs, and a stage's machines, are sorted by name, so that row order changes nothing."""

    listing: Listing
    jobs: list[str]
    job_source: Ints  # [job]: the listed job or product whose times it has
    fleet: list[Machine]
    parts: Parts = field(default_factory=Parts)  # from further sheets
    quantities: tuple[Cells, Ints] | None = None  # from the orders, with their jobs

    @classmethod
    def of(cls, listing: Listing, jobs: dict[str, int], fleet: list[Machine]) -> "Draft":
        require_size(len(jobs), len(listing.stages), len(fleet))
        names = sorted(jobs, key=natural_key)
        return cls(listing, names, np.array([jobs[name] for name in names], np.int64), fleet)

    @property
    def machines(self) -> list[str]:
        return [machine.name for machine in self.fleet]

    @property
    def machine_stage(self) -> Ints:
        return np.array([machine.stage for machine in self.fleet], np.int64)
