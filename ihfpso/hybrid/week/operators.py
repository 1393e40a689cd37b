"""The swarm, the permutation search and a search on whole plans, for a week."""

import math

from ihfpso.hybrid.annealing import Stretch
from ihfpso.hybrid.effort import Effort, plan_move, week_permutation_move
from ihfpso.hybrid.operators.permutation import PermutationOperator
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.operators.swarm import SwarmOperator
from ihfpso.hybrid.rounds import note_sweep, reheating
from ihfpso.hybrid.state import Annealing, Task
from ihfpso.hybrid.tuning import Tuning, WeekTuning
from ihfpso.hybrid.week.construction import ForwardBeam
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.permutations import batch_for, needs_wide_lanes
from ihfpso.kernels.tables import Floats, Plan, Solution, copied
from ihfpso.kernels.week.permutations import anneal_week_permutation, plain_stages
from ihfpso.kernels.week.plans import anneal_week_plan
from ihfpso.kernels.week.solutions import decoded
from ihfpso.kernels.week.tables import LATE_JOBS, MAKESPAN, MAX_LATENESS, Week, narrowed
from ihfpso.kernels.week.timing import cursors_for


def energy_unit(week: Week, tuning: WeekTuning) -> float:
    """What a typical operation's time is worth in the objective, as a scale for temperatures."""
    goal = week.goal
    if goal.objective in (MAKESPAN, MAX_LATENESS):
        return goal.unit
    # A delay adds up over the jobs behind it, so a longer list of jobs takes more heat.
    jobs = tuning.late_jobs if goal.objective == LATE_JOBS else len(goal.weight) ** tuning.crowding
    return goal.unit * goal.total_weight / len(goal.weight) * jobs


class WeekSwarmOperator(SwarmOperator):
    def __init__(self, week: Week, horizon: int, tuning: Tuning) -> None:
        self._beam, self._tuning = ForwardBeam(week, tuning), tuning.forward.beam

    def _build(self, turn: Turn, position: Floats) -> Solution:
        return self._beam.build(position, self._width(turn), turn.state.best)


class WeekPermutationOperator(PermutationOperator):
    def __init__(self, week: Week, horizon: int, tuning: Tuning) -> None:
        self._week, self._tuning, self._sides = week, tuning, [week.plain]
        self._unit = energy_unit(week, tuning.week) * tuning.week.permutation_warmth
        shop, self._batch = batch_for(week.plain, horizon)
        floor = week.floor if needs_wide_lanes(horizon) else narrowed(week.floor)
        plain = plain_stages(week.floor, week.plain.visits)
        self._tables, self._cursors = (shop, floor, plain, week.goal), cursors_for(floor)
        self._is_plain, self._move = bool(plain.all()), week_permutation_move(week, plain)

    def _anneal(self, turn: Turn, annealing: Annealing, temperatures: Floats) -> None:
        permutation, pins = annealing.here
        self._batch.pins[:] = pins
        annealing.energy, annealing.best_cost, annealing.best_tie = anneal_week_permutation(
            self._tables,
            self._batch,
            self._cursors,
            annealing.pinning,
            permutation,
            math.inf if annealing.energy is None else annealing.energy,
            annealing.best,
            (annealing.best_cost, annealing.best_tie),
            temperatures,
            stream_from(turn.rng),
        )
        pins[:] = self._batch.pins

    def _best_of(self, turn: Turn, annealing: Annealing) -> Solution:
        return decoded(self._week, *annealing.best)


class PlanOperator:
    """The counterpart of the sweep: it finds plans in which jobs pass each other, or wait."""

    def __init__(self, week: Week, horizon: int, tuning: Tuning) -> None:
        self._week, self._rounds, self.tuning = week, tuning.rounds, tuning.week
        self._unit, self._move = energy_unit(week, tuning.week), plan_move(week)
        self._cursors = cursors_for(week.floor)

    def least_seconds(self, turn: Turn) -> float:
        return 3 * self._move.seconds  # with copying the plan and timing it first

    def start_of(self, turn: Turn) -> tuple[Solution, float]:
        """The plan to anneal, and the starting temperature."""
        state, tuning = turn.state, self.tuning
        temperature = tuning.plan_temperature * 2 ** turn.rng.uniform(-1, 1)
        temperature *= reheating(state.experience, tuning.plan_reheating, self._rounds, turn.rng)
        return (
            state.handed if state.handed and state.experience.rounds > 1 else state.best,
            temperature,
        )

    def step(self, turn: Turn, task: Task) -> Effort:
        state = turn.state
        if state.annealing is None:
            (cost, plan, tie), temperature = self.start_of(turn)
            state.annealing = Annealing(
                copied(plan), copied(plan), cost, cost, temperature, best_tie=tie
            )
        annealing, stretch = state.annealing, Stretch.next_of(task, turn.price(self._move))
        best, before = Plan(*annealing.best), (annealing.best_cost, annealing.best_tie)
        annealing.best_cost, annealing.best_tie = anneal_week_plan(
            self._week.floor,
            self._week.goal,
            self._cursors,
            Plan(*annealing.here),
            best,
            before,
            self._unit * stretch.temperatures(annealing.temperature, self.tuning.plan_cooling),
            stream_from(turn.rng),
        )
        if (annealing.best_cost, annealing.best_tie) < before:
            state.offer(Solution(annealing.best_cost, copied(best), annealing.best_tie))
        return Effort(stretch.moves * self._move.seconds, stretch.moves * self._move.evaluations)

    def finish(self, turn: Turn) -> None:
        state, goal = turn.state, self._week.goal
        if state.annealing is not None and state.handed is not None:
            gain = (state.handed.cost - state.annealing.best_cost) / self._unit
            note_sweep(
                state.experience,
                gain * goal.unit if goal.objective == LATE_JOBS else gain,
                self._rounds,
            )
        state.annealing = state.handed = None


class PlanPolishOperator(PlanOperator):
    def start_of(self, turn: Turn) -> tuple[Solution, float]:
        return turn.state.best, self.tuning.polish_temperature
