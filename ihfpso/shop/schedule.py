"""A schedule: when each operation holds which machine."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.ticks import to_number, to_text

if TYPE_CHECKING:
    import pyarrow as pa

TIME_COLUMNS = ("setup_start", "start", "end")


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """`makespan`, `to_arrow()` and `len()` are public. The arrays have an entry an operation."""

    instance: Instance
    job: Ints
    stage: Ints
    machine: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    decimals: int  # a planner's own plan may have finer times than the shop

    def __len__(self) -> int:
        return len(self.job)

    def __repr__(self) -> str:
        return f"<Schedule of {len(self)} operations, makespan {self.makespan}>"

    @property
    def makespan_ticks(self) -> int:
        return int(self.end.max(initial=0))

    @property
    def makespan(self) -> int | float:
        return to_number(self.makespan_ticks, self.decimals)

    def by_machine(self) -> Ints:
        """The operations in the order in which each machine does them. Ties keep their order."""
        return np.lexsort((self.end, self.setup_start, self.machine))

    def names(self) -> dict[str, list[str]]:
        shop = self.instance
        return {
            "job": [shop.jobs[index] for index in self.job.tolist()],
            "stage": [shop.stages[index] for index in self.stage.tolist()],
            "machine": [shop.machines[index] for index in self.machine.tolist()],
        }

    def texts(self, column: str) -> list[str]:
        return [to_text(ticks, self.decimals) for ticks in getattr(self, column).tolist()]

    def to_arrow(self) -> "pa.Table":
        """A row an operation. Times are integers, or exact decimals if the shop has decimals."""
        import pyarrow as pa

        columns = {name: pa.array(values, pa.string()) for name, values in self.names().items()}
        for name in TIME_COLUMNS:
            if self.decimals:
                exact = [Decimal(text) for text in self.texts(name)]
                columns[name] = pa.array(exact, pa.decimal128(28, self.decimals))
            else:
                columns[name] = pa.array(getattr(self, name))
        return pa.table(columns)


def earliest_schedule(shop: Instance, queues: dict[int, list[int]]) -> Schedule:
    """The schedule in which each machine does the jobs of its queue in turn, without delay."""
    ready = [0] * len(shop.jobs) if shop.release is None else shop.release.tolist()
    rows = []
    for machine in sorted(queues):
        queue, stage = queues[machine], int(shop.machine_stage[machine])
        free = 0 if shop.available is None else int(shop.available[machine])
        setups = shop.setups_along(np.full(len(queue), machine), np.array(queue, np.int64))
        times = shop.processing[queue, machine].clip(0)
        for job, setup, time in zip(queue, setups.tolist(), times.tolist(), strict=True):
            # An early setup is timed to end as the job arrives.
            begin = max(free, ready[job] - setup if shop.early_setups else ready[job])
            free = ready[job] = begin + setup + time
            rows.append((job, stage, machine, begin, begin + setup, free))
    job_, stage_, machine_, setup_start, start, end = np.array(rows, np.int64).reshape(-1, 6).T
    return Schedule(shop, job_, stage_, machine_, setup_start, start, end, shop.decimals)
