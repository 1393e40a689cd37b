"""The time for a search that runs in the driver alone."""

import math
import time
from collections.abc import Callable

from ihfpso.hybrid.effort import ITERATION_SECONDS
from ihfpso.islands.settings import Settings
from ihfpso.stopping import never


class Budget:
    """It begins when it is made. Counted work is charged what it is reckoned to take."""

    def __init__(self, counted: float, limit: float, stopped: Callable[[], bool]) -> None:
        self._counted, self._limit, self._stopped = counted, limit, stopped
        self.seconds = limit if counted == math.inf else counted
        self._began, self._reckoned = time.perf_counter(), 0.0

    @classmethod
    def of(cls, settings: Settings, share: float, stopped: Callable[[], bool] = never) -> "Budget":
        counted = (
            math.inf
            if settings.iterations is None
            else share * settings.iterations * ITERATION_SECONDS
        )
        return cls(
            counted,
            math.inf if settings.time_limit is None else share * settings.time_limit,
            stopped,
        )

    def is_over_after(self, reckoned: float) -> bool:
        self._reckoned += reckoned
        is_spent = (
            self._reckoned >= self._counted or time.perf_counter() - self._began >= self._limit
        )
        return is_spent or self._stopped()
