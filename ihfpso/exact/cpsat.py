"""Running CP-SAT on a shop, within a time limit."""

import importlib.util
import math
import platform
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from ihfpso.errors import InputError, RunError
from ihfpso.exact.goals import Goal, tie_break_for, widest_goal
from ihfpso.exact.model import ShopModel
from ihfpso.exact.size import has_modest_costs, require_modest_size
from ihfpso.exact.variables import OutOfTimeError
from ihfpso.shop.horizon import passes_the_limit
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import step_of, tie_break_of, value_of
from ihfpso.shop.schedule import Schedule

_GRACE = 0.25  # seconds for CP-SAT to stop once it is told to


class Verdict(NamedTuple):
    schedule: Schedule | None
    bound: int  # no cost can be lower


class _Effort(NamedTuple):
    seconds: float
    threads: int
    seed: int
    stopped: Callable[[], bool]


def require_cpsat(shop: Instance) -> None:
    if importlib.util.find_spec("ortools") is None:
        raise InputError(
            "cpsat needs OR-Tools, the extra 'exact' (ihfpso[exact]): run pip install '.[exact]' "
            "in the project's folder, or pip install ortools"
        )
    # Loading takes a second or more, which must not come out of the time limit.
    importlib.import_module("ortools.sat.python.cp_model")
    require_modest_size(shop)


def solve_exactly(
    shop: Instance,
    seconds: float,
    start: Schedule | None = None,
    bound: int | None = None,
    threads: int = 1,
    seed: int = 0,
    stopped: Callable[[], bool] = bool,
) -> Verdict:
    """Search for `seconds`, building the model included, from a known schedule and bound."""
    goal = widest_goal(shop, shop.objective)
    if bound is not None:
        goal = goal._replace(least=bound)
    if start is not None:
        goal = goal._replace(most=value_of(start) // step_of(shop))
    return _minimise(shop, [goal], start, _Effort(seconds, threads, seed, stopped))


def break_tie(
    start: Schedule, seconds: float, threads: int, seed: int, stopped: Callable[[], bool]
) -> Schedule | None:
    """Among the schedules that cost no more than `start`, search for the least tie-break."""
    shop = start.instance
    objective = tie_break_for(shop)
    if not has_modest_costs(shop, objective):
        return None
    cost = value_of(start) // step_of(shop)
    goals = [
        Goal(objective, 0, tie_break_of(start) // shop.grain),
        Goal(shop.objective, cost, cost),
    ]
    return _minimise(shop, goals, start, _Effort(seconds, threads, seed, stopped)).schedule


def _minimise(
    shop: Instance, goals: list[Goal], start: Schedule | None, effort: _Effort
) -> Verdict:
    from ortools.sat.python import cp_model

    seconds, threads, seed, stopped = effort
    deadline, bound = time.perf_counter() + seconds, goals[0].least
    try:
        built = ShopModel(
            shop, goals, start, lambda: time.perf_counter() < deadline and not stopped()
        )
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
    schedule, bound = built.schedule(values), max(bound, math.ceil(proven - 1e-3))
    # The model leaves out far-off breaks, and among those an operation may never find room.
    return Verdict(None if passes_the_limit(schedule) else schedule, bound)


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
