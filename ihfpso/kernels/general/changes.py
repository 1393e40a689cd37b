"""How far a plan differs from an old one, operation by operation."""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.general.jit import helper
from ihfpso.kernels.plans import Indices
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE

# What each kind of difference counts. Work that only slides troubles the floor least.
_LATER, _OTHER_PREDECESSOR, _OTHER_MACHINE = 1, 8, 16
NO_CAP = -(2**62)


class OldPlaces(NamedTuple):
    """Where the old plan had each operation. The arrays are empty unless changes count."""

    machine: Indices  # NONE for a new operation
    before: Indices  # what it followed there, as in `Timetable.last`
    end: Ints
    price: float = 0.0  # the energy of a change
    cap: int = NO_CAP  # costs up to this are as good as each other


def no_old_places() -> OldPlaces:
    return OldPlaces(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0, np.int64))


@helper
def changes_of(old: OldPlaces, operation: int, machine: int, before: int, end: int) -> int:
    """Being early is none, since the operation may then be held back to its old time."""
    if not len(old.machine) or old.machine[operation] == NONE:
        return 0
    changes = _OTHER_PREDECESSOR if before != old.before[operation] else 0
    if machine != old.machine[operation]:
        return changes + _OTHER_MACHINE
    return changes + _LATER if end > old.end[operation] else changes
