"""Getting the kernels ready before the clock starts, by running them on a tiny shop."""

import numpy as np

from ihfpso.improve.construct import Builder, quick_solution
from ihfpso.improve.refine import OrderSearch, SweepSearch
from ihfpso.kernels.forces import weighted_sums
from ihfpso.kernels.orders import needs_wide_lanes
from ihfpso.kernels.tables import Tables, tables_of
from ihfpso.shop.build import from_arrays
from ihfpso.shop.instance import Instance
from ihfpso.swarm.encoding import MatrixEncoding


def warm_up(shop: Instance, hybrid: bool) -> None:
    """Load the kernels that this shop needs, and compile those that are not in the cache."""
    times = [[1, 2], [3, 1], [2, 2]]
    tiny = tables_of(from_arrays(times, [1, 2], setups=times, early_setups=shop.early_setups))
    # Freeing one large block teaches glibc to keep such memory, not fault it in every generation.
    np.empty(30 * 2**20, np.uint8)
    weighted_sums(np.eye(1), np.eye(1))
    quick_solution(tiny)
    if hybrid:
        _run_hybrid(tiny, horizon=2**40 if needs_wide_lanes(shop.horizon // shop.grain) else 100)
    else:
        MatrixEncoding(tiny).makespans(np.zeros((1, tiny.visits.size)))


def _run_hybrid(tiny: Tables, horizon: int) -> None:
    rng = np.random.default_rng(0)
    builder, orders, sweeps = Builder(tiny), OrderSearch(tiny, horizon), SweepSearch(tiny)
    built = builder.build(np.zeros(builder.dimensions), 2, None)
    orders.advance(orders.begin(built.plan, 0.1, mirror=False, pinning=False), (0, 1), 1, rng)
    sweeps.advance(sweeps.begin(built, 0.1), (0, 1), 1, rng)
