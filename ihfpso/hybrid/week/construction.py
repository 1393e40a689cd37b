"""Construction for any objective: a forward beam search, steered by a particle of the swarm."""

import math
from typing import Any

import numpy as np

from ihfpso.hybrid.construction import room_for
from ihfpso.hybrid.effort import Effort, forward_beam_seconds
from ihfpso.hybrid.tuning import ForwardDials, Tuning
from ihfpso.kernels.beam import FULL_BLOCK, NEVER, Nodes, Reals
from ihfpso.kernels.lanes import LANES
from ihfpso.kernels.tables import BARRED, Floats, Plan, Solution, shortest_times, typical_time
from ihfpso.kernels.week.beam import WORK_LEFT, Steering, build_forward
from ihfpso.kernels.week.solutions import by_urgency, decoded, judged
from ihfpso.kernels.week.tables import FLOW_TIME, LATE_JOBS, MAKESPAN, MAX_LATENESS, Spans, Week
from ihfpso.kernels.week.timing import cursors_for
from ihfpso.shop.instance import NO_DUE

_MOST_PRICINGS = 4 * 10**6  # of a block on a machine, for each unit of width
_FEWEST_BLOCKS = 8


class ForwardBeam:
    """It numbers the jobs by urgency, so that a large shop need only try the first open ones."""

    def __init__(self, week: Week, tuning: Tuning) -> None:
        self._week, self._tuning, floor = week, tuning, week.floor
        self._jobs, self._unit = by_urgency(week), typical_time(week.plain)
        self._blocks = -(-len(self._jobs) // LANES)
        self._reach = min(self._blocks, max(_FEWEST_BLOCKS, _MOST_PRICINGS // floor.duration.size))
        duration = self._scaled(floor.duration, pad=NEVER)
        duration[:, : len(self._jobs)][floor.duration[:, self._jobs] == BARRED] = NEVER
        family = np.zeros(self._blocks * LANES, np.int32)
        family[: len(self._jobs)] = floor.family[self._jobs]
        opens, closes, worked = (
            np.where(times >= BARRED - 1, NEVER, times / self._unit).astype(np.float32)
            for times in floor.spans
        )
        self._floor = floor._replace(
            duration=duration,
            processing=self._scaled(floor.processing),
            lag=self._scaled(floor.lag),
            release=self._scaled(floor.release),
            available=(floor.available / self._unit).astype(np.float32),
            family=family,
            changeover=(floor.changeover / self._unit).astype(np.float32),
            spans=Spans(opens, closes, worked),
            barred=NEVER,
        )
        self._shortest = self._scaled(shortest_times(week.plain))
        self._machines = np.diff(floor.first_machine)
        self._load = self._shortest.sum(axis=1) / self._machines

    def _scaled(self, times: Any, pad: Any = 0, unit: float | None = None) -> Reals:
        padded = np.full((*times.shape[:-1], self._blocks * LANES), pad, np.float32)
        padded[..., : len(self._jobs)] = times[..., self._jobs] / (unit or self._unit)
        return padded

    def effort(self, width: int) -> Effort:
        evaluations = width * min((len(self._jobs) + 1) // 2, self._reach * LANES)
        return Effort(forward_beam_seconds(self._week, width, self._reach), evaluations)

    def width_for(self, seconds: float) -> int:
        affordable = int(seconds / (self.effort(2).seconds - self.effort(1).seconds))
        return max(1, min(affordable, self._tuning.forward.widest * len(self._jobs)))

    def _due_dates(self, dials: ForwardDials, elite: Solution | None) -> tuple[Reals, Reals]:
        """Every objective is put as weighted tardiness. Gives due dates and weights for that."""
        goal = self._week.goal
        due, weight = goal.due.astype(float), goal.weight * len(goal.weight) / goal.total_weight
        if goal.objective == FLOW_TIME:
            due = goal.release.astype(float)
        elif goal.objective in (MAKESPAN, MAX_LATENESS):
            # Only what ends later than in the best plan matters, and all jobs alike.
            due = np.zeros(len(due)) if goal.objective == MAKESPAN else due
            due, weight = due + (elite.cost if elite else 0), np.ones(len(due))
        if goal.objective != FLOW_TIME:
            due = due - dials.margin * goal.unit * len(self._machines)
        return self._scaled(np.minimum(due, NO_DUE), pad=NEVER), self._scaled(weight, unit=1)

    def _steering(self, dials: ForwardDials, elite: Solution | None) -> Steering:
        depth = np.linspace(-0.5, 0.5, len(self._machines))
        shortfall = (self._load - self._load.max()) / math.sqrt(self._load.max() + 1e-9)
        exponent = dials.bottleneck * shortfall - dials.slope * depth
        weight = np.exp(exponent - exponent.max())
        weight *= self._week.goal.unit / self._unit / (weight.sum() * self._machines)
        due, job_weight = self._due_dates(dials, elite)
        soon = math.exp(dials.log_soon) * self._week.goal.unit / self._unit
        only_whether = self._week.goal.objective == LATE_JOBS
        numbers = {
            "most_late": soon if only_whether else NEVER,
            "soon": soon,
            "far": math.exp(dials.log_far),
            "far_share": min(1.0, max(0.0, dials.far_share)),
            "waste_price": math.exp(dials.log_waste),
            "work_price": max(0.0, dials.work),
            "memory": math.exp(dials.log_memory),
            "least_pressure": math.exp(dials.log_pressure),
            "thrift": math.exp(dials.log_thrift),
        }
        return Steering(
            shortest=self._shortest,
            stage_weight=weight.astype(np.float32),
            work=(self._shortest * weight[:, None]).sum(axis=0).astype(np.float32),
            due=due,
            weight=job_weight,
            reach=self._reach,
            **{name: np.float32(number) for name, number in numbers.items()},
        )

    def _roots(self, width: int, steering: Steering) -> Nodes:
        machines, families = len(self._floor.available), self._floor.changeover.shape[2]
        nodes = Nodes(
            free=np.zeros((width, 2, machines), np.float32),
            last=np.full(
                (width, 2, machines if self._floor.changeover.size else 0), families, np.int32
            ),
            bound=np.zeros((width, 2), np.float32),
            placed=np.zeros((width, self._blocks), np.uint16),
            cost=np.zeros(width, np.float32),
            key=np.zeros(width, np.uint64),
        )
        nodes.free[0, 0], nodes.bound[0, WORK_LEFT] = self._floor.available, steering.work.sum()
        nodes.placed[0, -1] = FULL_BLOCK << (len(self._jobs) - (self._blocks - 1) * LANES) & 0xFFFF
        return nodes

    def build(self, position: Floats, width: int, elite: Solution | None) -> Solution:
        tuning = self._tuning.forward
        dials = ForwardDials(*(np.array(tuning.middle) + np.array(tuning.span) * position).tolist())
        steering, rank = self._steering(dials, elite), self._jobs.argsort().astype(np.int32)
        kept = int(max(0.0, dials.loyalty) * len(rank)) if elite else 0
        forced = rank[elite.plan.sequence[0, :kept]] if elite else rank[:0]
        roots = (
            self._roots(width, steering),
            self._roots(width, steering),
            self._roots(1, steering),
        )
        shape = self._week.plain.visits.shape
        built = Plan(np.zeros(shape, np.int32), np.zeros(shape, np.int32))
        room, cursors = room_for(self._blocks, width), cursors_for(self._floor)
        build_forward(self._floor, steering, roots, room, cursors, forced, built)
        plan = Plan(self._jobs[built.sequence], np.ascontiguousarray(built.machine[:, rank]))
        # The beam keeps one sequence at all stages. Serving jobs as they come may do better.
        found = (judged(self._week, plan), decoded(self._week, plan.sequence[0]))
        return min(found, key=lambda solution: solution.rank)
