"""A hybrid island: it gives each operator its turn, and keeps the account of time."""

import math
import statistics
import time

from ihfpso.hybrid.cooling import STEP_SECONDS
from ihfpso.hybrid.effort import ITERATION_SECONDS, Effort
from ihfpso.hybrid.operators.mending import Mender
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.rounds import POLISH, SWARM
from ihfpso.hybrid.state import HybridState, Task
from ihfpso.hybrid.toolkit import Toolkit
from ihfpso.islands.island import Clock, Island
from ihfpso.islands.messages import EpochBudget, EpochRequest, Walk
from ihfpso.islands.settings import Settings
from ihfpso.kernels.plans import INFEASIBLE, Solution

_WORTH_TIMING = STEP_SECONDS / 2  # a shorter step is mostly overhead
_TIE_SEARCH = 0.05  # the share of the budget for one cooling on the tie-break
_LATEST_WEIGHT = 0.5  # of a step, in the estimate of how slow this core is


class HybridIsland(Island[HybridState]):
    def __init__(self, settings: Settings, index: int, state: HybridState, tools: Toolkit) -> None:
        super().__init__(settings, index, state)
        self._tools = tools

    def search(self, request: EpochRequest, clock: Clock) -> Solution:
        state, budget = self.state, self._budget(request)
        turn = Turn(
            state,
            self.rng,
            self.index,
            self.settings,
            request,
            budget,
            self._price,
            self.curve,
            self.patches,
        )
        self._take_in(request.best)
        self._take_over(request.walk)
        begins, ends = (share * budget for share in request.budget.progress)
        if not self.settings.counted:
            self._catch_up(begins - state.spent)
            ends = math.inf  # the clock ends the epoch
        mender, programme = self._tools.mender, self._tools.rounds.programme
        may_mend = state.best.cost < INFEASIBLE and not request.only_ties
        if mender and may_mend and programme.is_for_windows(request.budget):
            self._mend_windows(mender, turn, clock)
            return state.best
        while state.spent < ends and state.best.cost > request.bound and clock.slice_left() > 0:
            if request.only_ties:
                self._keep_to_ties(turn)
            if not state.tasks:
                switched = request.switched_at is not None
                state.tasks = self._tools.rounds.plan(state, budget, switched, self.rng)
            name = state.tasks[0].operator
            least = self._tools.operators[name].least_seconds(turn) * self._tools.slowness
            if clock.has_time_for(least):
                self._step(turn)
            elif name == SWARM and self.settings.hybrid.local_search:
                state.tasks.pop(0)  # the others take shorter steps, and may still fit
            else:
                break
        self._report_walk(request.budget)
        return state.best

    def _walk_kind(self) -> str | None:
        """None unless all islands are cooling together."""
        tasks, annealing = self.state.tasks, self.state.annealing
        if annealing is None or not tasks or not tasks[0].joint:
            return None
        return tasks[0].operator + (" mirrored" if annealing.mirror else "")

    def _report_walk(self, epoch: EpochBudget) -> None:
        annealing, kind = self.state.annealing, self._walk_kind()
        begins, ends = (int(share * self._tools.tuning.team.culls) for share in epoch.progress)
        if annealing is None or not annealing.recent or begins == ends:
            return
        later_half, annealing.recent = annealing.recent[len(annealing.recent) // 2 :], []
        if kind is not None and self.settings.hybrid.exchange and self.settings.islands > 1:
            here = (annealing.here[0].copy(), annealing.here[1].copy())
            self.walk = Walk(kind, statistics.fmean(later_half), annealing.cost, here)

    def _take_over(self, walk: Walk | None) -> None:
        annealing = self.state.annealing
        if walk is not None and annealing is not None and walk.kind == self._walk_kind():
            annealing.here, annealing.cost = (walk.here[0].copy(), walk.here[1].copy()), walk.cost

    def _mend_windows(self, mender: Mender, turn: Turn, clock: Clock) -> None:
        state, counted = self.state, self.settings.counted
        state.drop_round()
        state.handed = state.built = state.beaten = None
        ends, began = turn.request.budget.progress[1] * turn.budget, time.perf_counter()
        seconds_left = (lambda: ends - state.spent) if counted else clock.slice_left
        phase = self._tools.rounds.programme.phase_of_windows(turn.request.budget)
        for task, effort in mender.epoch(turn, phase, seconds_left):
            now = time.perf_counter()
            self._charge(task, effort, now - began)
            began = now
            if clock.is_stopped() or (counted and not clock.has_time_for(0)):
                return

    def _step(self, turn: Turn) -> None:
        state, tools, task = self.state, self._tools, self.state.tasks[0]
        operator, began = tools.operators[task.operator], time.perf_counter()
        effort = operator.step(turn, task)
        self._charge(task, effort, time.perf_counter() - began)
        if task.used >= task.seconds:
            state.tasks.pop(0)
            operator.finish(turn)

    def _charge(self, task: Task, effort: Effort, real: float) -> None:
        state, tools = self.state, self._tools
        if effort.seconds > _WORTH_TIMING:
            tools.slowness += (real / effort.seconds - tools.slowness) * _LATEST_WEIGHT
        seconds = self._price(effort) if self.settings.counted else real
        self.evaluations += effort.evaluations
        state.spent += seconds
        task.used += seconds

    def _keep_to_ties(self, turn: Turn) -> None:
        """The polish is the operator that sees them."""
        state = self.state
        if state.tasks and state.tasks[0].operator != POLISH:
            state.drop_round()
        state.tasks = state.tasks or [Task(POLISH, _TIE_SEARCH * turn.budget)]

    def _take_in(self, best: Solution | None) -> None:
        state = self.state
        if best is not None and best.rank < state.best.rank:
            state.beaten = state.best if state.spent else None
            state.best = self._tools.own_copy(best)

    def _budget(self, request: EpochRequest) -> float:
        """The island's seconds for the whole run."""
        settings = self.settings
        if settings.iterations is not None:
            return settings.iterations * ITERATION_SECONDS
        if settings.evaluations is not None:
            return self._price(Effort(0, settings.evaluations)) / settings.islands
        return request.budget.island_seconds or 0.0

    def _price(self, effort: Effort) -> float:
        """What an effort takes out of a counted budget."""
        if self.settings.evaluations is None:
            return effort.seconds
        return (
            effort.evaluations * self._tools.pace.move.seconds / self._tools.pace.move.evaluations
        )

    def _catch_up(self, seconds: float) -> None:
        """Charge the time between epochs, so that the last cooling ends when the run does."""
        self.state.spent += seconds
        if self.state.tasks:
            task = self.state.tasks[0]
            task.used = max(0.0, task.used + seconds)
