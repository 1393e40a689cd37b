"""The one search loop. It drives the same islands and coordinator in-process and on Ray."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from ihfpso.islands.executor import Executor
from ihfpso.islands.messages import EpochBudget, EpochRequest, HistoryRow
from ihfpso.islands.method import Method
from ihfpso.islands.run import Run, best_of

StopReason = Literal["optimal", "converged", "iterations", "time_limit", "interrupted", "error"]
EPOCH_SECONDS = 0.45  # long beside an exchange, short beside a user's patience
_FEWEST_TIMED_EPOCHS, _SHORTEST_EPOCH = 8, 0.02  # a short run has shorter epochs, down to this
# Seconds that an exchange takes, with a little to spare: benchmarks/relay.py.
_EXCHANGE_PER_ISLAND, _EXCHANGE_PER_OPERATION = 0.0012, 1e-6
_SHARE_FOR_EXCHANGE = 0.1
_LAST_EPOCH = 1.3  # the last epoch may be this much longer, so that no sliver is left
_SHARE_FOR_TIES = 0.3  # of the budget, until which a run that is at its bound goes on
_TOO_SHORT = 0.005  # seconds in which no step fits
_FIRST_EPOCH_GRACE = 1.0  # even the shortest limit gets one epoch, unless no island answers


def _at_bound(run: Run) -> bool:
    return run.shared.best is not None and run.shared.best.cost <= run.bound


def reason_to_stop(run: Run, method: Method) -> StopReason | None:
    best, total = run.shared.best, method.total_iterations()
    if best and _at_bound(run):
        settled = not method.breaks_ties or best.tie == 0
        if settled or run.share_done(method.settings) >= _SHARE_FOR_TIES:
            return "optimal"
    if total is not None and run.iterations >= total:
        return "iterations"
    limit = method.settings.time_limit or math.inf
    if run.seconds > (limit - _TOO_SHORT if best else limit + _FIRST_EPOCH_GRACE):
        return "time_limit"
    return None


def search(
    run: Run,
    executor: Executor,
    method: Method,
    after_epoch: Callable[[Run], None] = lambda run: None,
    stopped: Callable[[], bool] = bool,
) -> StopReason:
    """Take `run` to its end on a started executor, and say why it stopped."""
    settings, origin = method.settings, time.perf_counter() - run.seconds
    while True:
        run.seconds = time.perf_counter() - origin
        if reason := reason_to_stop(run, method):
            return reason
        if stopped():
            return "interrupted"
        budget = _next_budget(run, method, executor.workers)
        requests = [_request(run, method, budget, index) for index in range(settings.islands)]
        outcomes = executor.advance(requests, stopped)
        reports = [outcome.report for outcome in outcomes]
        cut_short = len(reports) < settings.islands or any(report.cut_short for report in reports)
        if settings.counted and (stopped() or cut_short):
            run.salvaged = best_of(run.salvaged, *(report.best for report in reports))
            run.seconds = time.perf_counter() - origin
            return "interrupted" if stopped() else "time_limit"
        if not outcomes:
            continue
        run.shared, milestones = executor.merge(reports, budget)
        for report, state in outcomes:
            run.islands[report.island] = state or run.islands[report.island]
        if settings.counted:
            run.is_ahead = any(state is None for _, state in outcomes)
            run.iterations += budget.generations or 0
        began, run.seconds = run.seconds, time.perf_counter() - origin
        best = run.shared.best
        for share, generation, evaluations, cost, phase in milestones:
            seconds = began + share * (run.seconds - began)
            tie = best.tie if best and best.cost == cost else None
            run.history.append(HistoryRow(seconds, generation, evaluations, cost, phase, tie))
        after_epoch(run)
        if not settings.counted and not any(report.evaluations for report in reports):
            time.sleep(_TOO_SHORT)


def _exchange_seconds(method: Method, islands: int) -> float:
    return _EXCHANGE_PER_ISLAND * islands + _EXCHANGE_PER_OPERATION * method.cells


def epoch_seconds(method: Method, islands: int, longest: float = math.inf) -> float:
    """Long enough for the exchange to cost little, unless the run would then have too few."""
    cheap = max(EPOCH_SECONDS, _exchange_seconds(method, islands) / _SHARE_FOR_EXCHANGE)
    return max(min(cheap, longest), _SHORTEST_EPOCH)


def _next_budget(run: Run, method: Method, workers: int) -> EpochBudget:
    limit, total = method.settings.time_limit or math.inf, method.total_iterations()
    left = max(limit - run.seconds, 1e-3)
    until_switch = run.shared.switch.generations_to_wait() if method.switches_on_time else None
    if total is not None:
        iteration = method.iteration_seconds()
        longest = total * iteration / method.fewest_epochs
        seconds = epoch_seconds(method, method.settings.islands, longest)
        count = max(1, round(seconds / iteration))
        count = min(count, total - run.iterations, until_switch or count)
        progress = (run.iterations / total, (run.iterations + count) / total)
        return EpochBudget(progress, count, None, left, None)
    turns = math.ceil(method.settings.islands / workers)
    longest = limit / max(method.fewest_epochs, _FEWEST_TIMED_EPOCHS)
    seconds = max(epoch_seconds(method, workers, longest), _exchange_seconds(method, workers))
    seconds = left if left < _LAST_EPOCH * seconds else seconds
    progress = (min(run.seconds / limit, 1), min((run.seconds + seconds) / limit, 1))
    # Among workers, such short epochs would be mostly exchange, so the switch may be a slice late.
    generations = until_switch if workers == 1 else None
    return EpochBudget(progress, generations, seconds / turns, left, limit / turns)


def _request(run: Run, method: Method, budget: EpochBudget, island: int) -> EpochRequest:
    shared, switched_at = run.shared, run.shared.switch.switched_at
    bound = run.bound - 1 if method.breaks_ties else run.bound  # islands stop at the bound
    request = EpochRequest(budget, bound, switched_at)
    if method.exchanges:
        migrant, only_ties = shared.migrants.get(island), method.breaks_ties and _at_bound(run)
        return replace(
            request,
            best=shared.best,
            leader=shared.leader,
            migrant=migrant,
            only_ties=only_ties,
            walk=shared.walks.get(island),
            draft=shared.draft,
        )
    return replace(request, best=None if shared.evaluations else shared.best)  # a baseline
