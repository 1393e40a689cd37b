"""What the layouts with one machine at each stage share."""

import numpy as np

from ihfpso.io.records import Names
from ihfpso.io.shops.fleet import machine_counts
from ihfpso.io.shops.listing import Context
from ihfpso.io.shops.routes import Routes
from ihfpso.shop.build import from_arrays
from ihfpso.shop.instance import Instance, Ints


def flow_of(machines: Ints) -> list[int]:
    """The order that all jobs keep, given each one's machines as [job, step]."""
    jobs, steps = machines.shape
    used, stage = np.unique(machines, return_inverse=True)
    routes = Routes(
        Names([str(job + 1) for job in range(jobs)], np.repeat(np.arange(jobs), steps)),
        Names([f"machine {number}" for number in used], stage.ravel()),
        np.tile(np.arange(steps), jobs),
    )
    return used[routes.require_flow()].tolist()


def flow_shop(
    times: np.ndarray, context: Context, changeovers: np.ndarray | None = None
) -> Instance:
    """A shop from [job, machine], with the stages that --machines makes of it."""
    given, columns = context.options.machines, times.shape[1]
    counts = [1] * columns if given is None else machine_counts(given, columns, context.findings)
    return from_arrays(times, counts, changeovers=changeovers, zero=context.options.zero)
