"""Getting the kernels ready before the clock starts, by running them on a tiny shop."""

import numpy as np

from ihfpso.kernels.forces import weighted_sums
from ihfpso.kernels.quick import quick_solution
from ihfpso.kernels.tables import Tables, tables_of
from ihfpso.shop.build import from_arrays
from ihfpso.shop.instance import Instance


def warm_up_shared(shop: Instance) -> Tables:
    """Load or compile what every method needs. Gives a tiny shop that takes the same kernels."""
    times = [[1, 2], [3, 1], [2, 2]]
    tiny = tables_of(from_arrays(times, [1, 2], setups=times, early_setups=shop.early_setups))
    # Freeing one large block teaches glibc to keep such memory, not fault it in every generation.
    np.empty(30 * 2**20, np.uint8)
    weighted_sums(np.eye(1), np.eye(1))
    quick_solution(tiny)
    return tiny
