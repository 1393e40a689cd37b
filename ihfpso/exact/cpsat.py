"""Running CP-SAT on a shop, within a time limit."""

import importlib.util
import platform
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError, RunError
from ihfpso.exact.model import OutOfTimeError, ShopModel
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule

_MOST_CHOICES = 1_000_000  # past this many Booleans, building the model takes too much memory
_GRACE = 0.25  # seconds for CP-SAT to stop once it is told to
_LONGEST = 2**40  # CP-SAT adds up its variables' ranges in 64 bits, and reports bounds as floats


class Verdict(NamedTuple):
    schedule: Schedule | None
    bound: int  # in ticks


def require_cpsat(shop: Instance) -> None:
    if importlib.util.find_spec("ortools") is None:
        raise InputError(
            "cpsat needs OR-Tools, the extra 'exact' (ihfpso[exact]): run pip install '.[exact]' "
            "in the project's folder, or pip install ortools"
        )
    # Loading takes a second or more, which must not come out of the time limit.
    importlib.import_module("ortools.sat.python.cp_model")
    if shop.objective != "makespan" or any(
        x is not None for x in (shop.lag, shop.family, shop.hours)
    ):
        raise InputError("cpsat cannot plan with working hours, lags, families or this objective")
    able = (shop.processing >= 0).sum(axis=0)
    choices = int(able.sum())
    if shop.changeover_of is not None:
        choices += int((able[shop.changeover_of >= 0] ** 2).sum())
    if choices > _MOST_CHOICES or shop.horizon // shop.grain > _LONGEST:
        raise InputError("this shop or its times are too large for cpsat: use hybrid")


def solve_exactly(
    shop: Instance,
    seconds: float,
    start: Schedule | None = None,
    bound: int = 0,
    threads: int = 1,
    seed: int = 0,
    stopped: Callable[[], bool] = bool,
) -> Verdict:
    """Search for `seconds`, building the model included, from a known schedule and bound."""
    from ortools.sat.python import cp_model

    deadline, grain = time.perf_counter() + seconds, shop.grain
    most = (start.makespan_ticks if start else shop.horizon) // grain
    try:
        built = ShopModel(
            shop, bound // grain, most, lambda: time.perf_counter() < deadline and not stopped()
        )
        if start is not None:
            built.hint(start)
    except OutOfTimeError:
        return Verdict(None, bound)
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.perf_counter())
    solver.parameters.num_workers = 1 if _threads_may_deadlock() else threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    # The linear relaxation is weak here; branching on precedences without it proves much sooner.
    solver.parameters.linearization_level = 0
    solver.parameters.use_dynamic_precedence_in_disjunctive = True
    solver.parameters.extra_subsolvers.append("no_lp")
    values, proven = _search(solver, built.model, deadline, stopped)
    if values is None:
        return Verdict(None, bound)
    return Verdict(built.schedule(values), max(bound, int(np.ceil(proven - 1e-3)) * grain))


def _threads_may_deadlock() -> bool:
    """OR-Tools 9.15 shares a library with PyArrow on Apple Silicon: google/or-tools#5119."""
    return (platform.system(), platform.machine()) == ("Darwin", "arm64")


def _search(
    solver: Any, model: Any, deadline: float, stopped: Callable[[], bool]
) -> tuple[list[int] | None, float]:
    """The best values and the bound. A solver that does not stop in time is left behind."""
    from ortools.sat.python import cp_model

    class Keeper(cp_model.CpSolverSolutionCallback):
        latest: tuple[list[int] | None, float] = (None, 0.0)

        def on_solution_callback(self) -> None:
            self.latest = list(self.response_proto.solution), self.best_objective_bound

    keeper, statuses, errors = Keeper(), [], []

    def solve() -> None:
        try:
            statuses.append(solver.solve(model, keeper))
        except Exception as error:
            errors.append(error)

    # In a thread of its own, so that this one can see a request to stop.
    thread = threading.Thread(target=solve, daemon=True)
    thread.start()
    while thread.is_alive() and time.perf_counter() < deadline + _GRACE:
        thread.join(0.02)
        if stopped() or time.perf_counter() > deadline:
            deadline = min(deadline, time.perf_counter())
            solver.stop_search()
    for error in errors:
        raise RunError(f"CP-SAT failed: {error}") from error
    if not statuses or statuses[0] == cp_model.UNKNOWN:
        return keeper.latest
    if statuses[0] not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RunError(f"CP-SAT found the model {solver.status_name(statuses[0]).lower()}")
    return list(solver.response_proto.solution), solver.best_objective_bound
