"""Whether a search that was given no limit has plainly converged."""

from ihfpso.islands.method import Method
from ihfpso.islands.run import Run

_LEAST_SECONDS = 2.5
_PATIENCE = 5  # times the time that the best plan took to find


def has_converged(run: Run, method: Method) -> bool:
    best = run.best
    if best is None or run.seconds < _LEAST_SECONDS:
        return False
    found = next((row.seconds for row in run.history if row.cost <= best.cost), run.seconds)
    return run.seconds >= _PATIENCE * found and all(
        state is not None and method.is_stuck(state) for state in run.islands
    )
