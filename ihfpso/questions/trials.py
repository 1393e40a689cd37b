"""Searching several copies of a shop with equal effort, so that only their differences tell.

All start from today's plan. After each round, the unchanged shop tries every other's plan, and
every other tries the unchanged shop's. What one search has found by luck then counts for both.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ihfpso.errors import RunError
from ihfpso.hybrid.effort import ITERATION_SECONDS
from ihfpso.islands.executor import LocalExecutor
from ihfpso.islands.run import Run, best_of
from ihfpso.islands.settings import Settings
from ihfpso.kernels.plans import INFEASIBLE, Solution
from ihfpso.runtime.compiling import get_ready
from ihfpso.runtime.fan_out import spreading
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.instance import Instance
from ihfpso.solver.engine import best_of_run, run_search
from ihfpso.solver.methods import method_for
from ihfpso.solver.replan import Replanning
from ihfpso.stopping import StoppedError

_ROUNDS = 2


class _Search(NamedTuple):
    trial: int
    settings: Settings
    start: Solution
    bound: int


def searched(shop: Instance, settings: Settings, start: Solution, bound: int) -> Solution:
    """One quiet search, in this process."""
    method = replace(method_for(settings, shop), breaks_ties=False)
    run, executor = Run.fresh(settings, bound, start), LocalExecutor(shop, method)
    executor.start(run.islands, run.shared)
    run_search(shop, method, run, executor)
    return best_of_run(shop, run)


def _search(shop: Instance, search: _Search) -> Solution:
    return searched(shop, search.settings, search.start, search.bound)


def _shared(trials: Sequence[Replanning], found: list[Solution]) -> list[Solution]:
    """The first trial is the unchanged shop."""
    unchanged, *others = trials
    theirs = [
        unchanged.nearest_to(trial.completed(own.plan))
        for trial, own in zip(others, found[1:], strict=True)
        if own.cost < INFEASIBLE
    ]
    best = min([found[0], *theirs], key=lambda solution: solution.cost)
    if best.cost >= INFEASIBLE:
        return found
    plan = unchanged.completed(best.plan)
    return [
        best,
        *(
            best_of(own, trial.nearest_to(plan)) or own
            for trial, own in zip(others, found[1:], strict=True)
        ),
    ]


def best_plans(
    trials: Sequence[Replanning],
    settings: Settings,
    workers: int | None,
    address: str | None,
    stopped: Callable[[], bool],
) -> list[Solution]:
    """`settings` count the work for each trial. The result does not depend on the workers."""
    iterations = max(1, (settings.iterations or 0) // _ROUNDS)
    shops, found = [trial.remainder.shop for trial in trials], [trial.start() for trial in trials]
    bounds = [trial.remainder.good_enough(least_cost(trial.remainder.shop)) for trial in trials]
    for shop in {shop.features: shop for shop in shops}.values():
        get_ready(method_for(settings, shop), shop)
    seconds = _ROUNDS * iterations * ITERATION_SECONDS * len(trials)
    with spreading(workers, address, seconds) as spread:
        for number in range(_ROUNDS):
            own = replace(settings, iterations=iterations, seed=settings.seed + number)
            calls = [
                (shop, _Search(at, own, found[at], bounds[at])) for at, shop in enumerate(shops)
            ]
            for search, outcome in spread(_search, calls):
                if stopped():
                    raise StoppedError  # trials of unequal effort cannot be compared
                if isinstance(outcome, str):
                    raise RunError(f"a trial failed: {outcome}")
                found[search.trial] = outcome
            found = _shared(trials, found)
    return found
