"""What the hybrid's steps take on a typical core.

Counted runs spend these nominal seconds and never read a clock, which is why they repeat. Each
operator has its own figures, fitted to measurements. A wrong one shifts time between the operators,
and does no other harm.
"""

from typing import NamedTuple

NANOSECOND = 1e-9
ITERATION_SECONDS = 0.01  # at any size. A longer step is made up for by the iterations after it


class Effort(NamedTuple):
    seconds: float
    evaluations: int
