"""The one search loop. It drives the same islands and coordinator in-process and on Ray."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from ihfpso.islands.crew import Crew
from ihfpso.islands.hybrid import iteration_seconds
from ihfpso.islands.messages import Bulletin, Order, Pace, State
from ihfpso.islands.paper import generation_seconds
from ihfpso.islands.settings import Settings
from ihfpso.islands.state import bulletin_from, bulletin_state, solution_from
from ihfpso.kernels.tables import Solution
from ihfpso.swarm.switch import PhaseSwitch

EPOCH_SECONDS = 0.45  # long beside an exchange, short beside a user's patience
HISTORY_COLUMNS = ("seconds", "generation", "evaluations", "makespan", "phase")


@dataclass
class Run:
    """A search between two epochs: all that it takes to go on. Times are in the shop's grain."""

    bulletin: Bulletin
    islands: list[State | None]
    bound: int
    seconds: float = 0.0
    iterations: int = 0
    history: list[tuple[float, int, int, int, int]] = field(default_factory=list)
    # The best of an epoch that was broken off. The search never sees it, and so resumes exactly.
    salvaged: Solution | None = None

    @classmethod
    def fresh(cls, settings: Settings, bound: int, start: Solution | None = None) -> "Run":
        bulletin = Bulletin(PhaseSwitch(settings.swarm.stagnation_limit), best=start)
        history = [(0.0, 0, 0, start.makespan, 1)] if start else []
        return cls(bulletin, [None] * settings.islands, bound, history=history)

    def state(self) -> State:
        lists = {"islands": list(self.islands), "history": list(self.history)}
        return {**vars(self), **lists, "bulletin": bulletin_state(self.bulletin)}

    @classmethod
    def restored(cls, state: State) -> "Run":
        history = [tuple(row) for row in state["history"]]
        bulletin, salvaged = bulletin_from(state["bulletin"]), solution_from(state.get("salvaged"))
        return cls(**{**state, "history": history, "bulletin": bulletin, "salvaged": salvaged})

    @property
    def best(self) -> Solution | None:
        found = filter(None, (self.bulletin.best, self.salvaged))
        return min(found, key=lambda solution: solution.makespan, default=None)

    @property
    def phase(self) -> int:
        return 1 if self.bulletin.switch.switched_at is None else 2

    def share_done(self, settings: Settings) -> float:
        by_time = self.seconds / (settings.time_limit or math.inf)
        return min(1.0, max(by_time, self.iterations / (settings.iterations or math.inf)))

    def milestone(self, makespan: int) -> tuple[float, int, int, int, int]:
        news = self.bulletin
        return (self.seconds, news.generations, news.evaluations, makespan, self.phase)

    def mark(self) -> None:
        """Note in the history a best that came from outside the islands."""
        if self.bulletin.best is not None:
            self.history.append(self.milestone(self.bulletin.best.makespan))


def total_iterations(settings: Settings, cells: int) -> int | None:
    """How many iterations a counted run has."""
    if settings.evaluations is None:
        return settings.iterations
    if settings.is_hybrid:
        return math.ceil(1e-9 * settings.evaluations * cells / iteration_seconds(cells))
    return max(1, settings.evaluations // (settings.swarm.particles * settings.islands))


def seconds_per_iteration(settings: Settings, cells: int) -> float:
    return iteration_seconds(cells) if settings.is_hybrid else generation_seconds(settings, cells)


def expected_seconds(settings: Settings, cells: int, run: Run | None = None) -> float:
    """Roughly how long the rest of a run would take on one core."""
    seconds, total = settings.time_limit or math.inf, total_iterations(settings, cells)
    if total is not None:
        seconds = min(seconds, total * settings.islands * seconds_per_iteration(settings, cells))
    return seconds - (run.seconds if run else 0)


def reason_to_stop(run: Run, settings: Settings, cells: int) -> str | None:
    best, total = run.bulletin.best, total_iterations(settings, cells)
    if best and best.makespan <= run.bound:
        return "optimal"
    if total is not None and run.iterations >= total:
        return "iterations"
    # Even the shortest limit gets one epoch, unless no island answers.
    if run.seconds > (settings.time_limit or math.inf) + (-0.005 if best else 1):
        return "time_limit"
    return None


def search(
    run: Run,
    crew: Crew,
    settings: Settings,
    cells: int,
    after_epoch: Callable[[Run], None] = lambda run: None,
    stopped: Callable[[], bool] = bool,
) -> str:
    """Take `run` to its end on a started crew, and say why it stopped."""
    origin = time.perf_counter() - run.seconds
    while True:
        run.seconds = time.perf_counter() - origin
        if reason := reason_to_stop(run, settings, cells):
            return reason
        if stopped():
            return "interrupted"
        pace, iterations = _next_pace(run, settings, cells, crew.workers)
        orders = [_order(run, settings, pace, index) for index in range(settings.islands)]
        outcomes = crew.advance(orders, stopped)
        if settings.counted and stopped():
            found = filter(None, (run.salvaged, *(report.best for report, _ in outcomes)))
            run.salvaged = min(found, key=lambda solution: solution.makespan, default=None)
            continue
        if not outcomes:
            continue
        run.bulletin, milestones = crew.merge([report for report, _ in outcomes], pace)
        for report, state in outcomes:
            run.islands[report.island] = state
        run.iterations += iterations
        began, run.seconds = run.seconds, time.perf_counter() - origin
        for mark in milestones:
            seconds = began + mark.share * (run.seconds - began)
            run.history.append(
                (seconds, mark.generation, mark.evaluations, mark.makespan, mark.phase)
            )
        after_epoch(run)
        if pace.seconds is not None and not any(report.evaluations for report, _ in outcomes):
            time.sleep(0.005)  # no step fits in the time that is left


def _next_pace(run: Run, settings: Settings, cells: int, workers: int) -> tuple[Pace, int]:
    limit, total = settings.time_limit or math.inf, total_iterations(settings, cells)
    left = max(limit - run.seconds, 1e-3)
    # An epoch of IHFPSO ends where the switch could fall due, so that the order is never late.
    wait = run.bulletin.switch.generations_to_wait() if settings.algorithm == "ihfpso" else None
    if total is not None:
        count = max(1, round(EPOCH_SECONDS / seconds_per_iteration(settings, cells)))
        count = min(count, total - run.iterations, wait or count)
        progress = (run.iterations / total, (run.iterations + count) / total)
        return Pace(progress, count, None, left, None), count
    turns = math.ceil(settings.islands / workers)
    seconds = min(EPOCH_SECONDS, max(0.02, limit / 8))
    seconds = left if left < 1.3 * seconds else seconds
    progress = (min(run.seconds / limit, 1), min((run.seconds + seconds) / limit, 1))
    # Among workers, such short epochs would be mostly exchange, so the order may be a slice late.
    return Pace(progress, wait if workers == 1 else None, seconds / turns, left, limit / turns), 0


def _order(run: Run, settings: Settings, pace: Pace, island: int) -> Order:
    news, bound = run.bulletin, run.bound
    if settings.hybrid.exchange:
        migrant = news.migrants.get(island)
        return Order(pace, bound, news.switch.switched_at, news.best, news.leader, migrant)
    baseline = news.best if run.islands[island] is None else None
    return Order(pace, bound, news.switch.switched_at, baseline)
