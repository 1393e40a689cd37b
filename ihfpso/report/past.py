"""What a replan has behind it. Any other schedule has none of these."""

import numpy as np
from numpy.typing import NDArray

from ihfpso.shop.schedule import Fact, Schedule


def begun(schedule: Schedule) -> NDArray[np.bool_]:
    """By operation."""
    if schedule.facts is None:
        return np.zeros(len(schedule), bool)
    return np.not_equal(schedule.facts, Fact.NONE)


def done(schedule: Schedule) -> NDArray[np.bool_]:
    """By operation."""
    return begun(schedule) & (schedule.end <= (schedule.now or 0))
