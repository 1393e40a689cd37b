"""Construction for any objective: a forward beam search, steered by a particle of the swarm."""

import math
from typing import Any

import numpy as np

from ihfpso.hybrid.construction import room_for
from ihfpso.hybrid.effort import Effort, forward_beam_seconds
from ihfpso.hybrid.tuning import ForwardDials, ForwardTuning
from ihfpso.hybrid.week.outlook import Forecaster
from ihfpso.kernels.beam import FULL_BLOCK, NEVER, Nodes, Reals
from ihfpso.kernels.lanes import LANES, aligned
from ihfpso.kernels.tables import BARRED, Floats, Plan, Solution, blank_plan, typical_time
from ihfpso.kernels.week.beam import Growth, grow_forward, retrace_forward
from ihfpso.kernels.week.calendars import worked_times
from ihfpso.kernels.week.pricing import CLOCK, WORKED, Habits
from ihfpso.kernels.week.solutions import decoded, judged
from ihfpso.kernels.week.tables import OPEN, Floor, Spans, Week
from ihfpso.kernels.week.timing import cursors_for
from ihfpso.shop.instance import Ints

_NODE_JOBS = 100  # a node costs about as much as pricing so many jobs
_BY_JOB = ("duration", "processing", "lag", "release")
_OUTLOOK_BY_JOB = ("due", "weight", "work", "route", "due_slot", "late_slot")


def _is_line(week: Week) -> bool:
    floor = week.floor
    extras = floor.changeover.size or floor.processing.size or floor.lagged.any()
    single = len(floor.available) == len(floor.lagged) and week.plain.visits.all()
    return bool(single and not extras and (floor.calendar_of == OPEN).all())


def _in_typical_operations(week: Week) -> Floor:
    floor, unit = week.floor, typical_time(week.plain)

    def scaled(times: Any) -> Reals:
        return np.where(times >= BARRED - 1, NEVER, times / unit).astype(np.float32)

    names = (*_BY_JOB, "available", "changeover")
    tables: Any = {name: scaled(getattr(floor, name)) for name in names}
    return floor._replace(**tables, spans=Spans(*map(scaled, floor.spans)), barred=NEVER)


def _renumbered(table: Any, jobs: Ints) -> Any:
    """Its last axis in the order of `jobs`, in 32 bits, and padded to whole blocks."""
    dtype = np.int32 if table.dtype.kind == "i" else np.float32
    padded = aligned((*table.shape[:-1], -(-len(jobs) // LANES) * LANES), dtype)
    padded[..., : len(jobs)] = table[..., jobs]
    return padded


class ForwardBeam:
    def __init__(self, week: Week, tuning: ForwardTuning) -> None:
        self.week, self.tuning, self.forecaster = week, tuning, Forecaster(week)
        self.floor, self.line = _in_typical_operations(week), _is_line(week)
        self.levels = week.plain.visits.shape[1]
        self.reach = min(self.levels, tuning.line_reach if self.line else tuning.reach)

    def effort(self, width: int) -> Effort:
        evaluations = width * min((self.levels + 1) // 2, self.reach)
        return Effort(forward_beam_seconds(self.week, self.line, width, self.reach), evaluations)

    def work_from(self, level: int) -> float:
        """Nodes get cheaper once fewer jobs are open than the reach."""

        def work(left: int) -> float:
            few = min(left, self.reach)
            return few * few / 2 + (left - few) * self.reach + left * _NODE_JOBS

        return work(self.levels - level) / work(self.levels)

    def width_for(self, seconds: float, most: int | None = None) -> int:
        affordable = int(seconds / (self.effort(2).seconds - self.effort(1).seconds))
        return max(1, min(affordable, most or self.tuning.widest * self.levels))

    def begin(self, position: Floats, widest: int, best: Solution) -> "ForwardBuild":
        middle = self.tuning.line_middle if self.line else self.tuning.middle
        dials = ForwardDials(*(np.array(middle) + np.array(self.tuning.span) * position).tolist())
        return ForwardBuild(self, dials, widest, best)

    def build(self, position: Floats, width: int, best: Solution) -> Solution:
        build = self.begin(position, width, best)
        build.grow(self.levels, width)
        return build.finish()


class ForwardBuild:
    """One plan in the making. It numbers the jobs by the slot that they would like, so that a large
    shop need only try the first open ones."""

    def __init__(self, beam: ForwardBeam, dials: ForwardDials, widest: int, best: Solution) -> None:
        outlook, jobs = beam.forecaster.forecast(dials, best)
        self._week, self._jobs, self._number = beam.week, jobs, jobs.argsort().astype(np.int32)
        self._outlook = outlook._replace(
            **{name: _renumbered(getattr(outlook, name), jobs) for name in _OUTLOOK_BY_JOB}
        )
        self._floor = beam.floor._replace(
            **{name: _renumbered(getattr(beam.floor, name), jobs) for name in (*_BY_JOB, "family")}
        )
        thrift, patience = np.float32(math.exp(dials.log_thrift)), np.float32(dials.patience)
        self._habits, self._cursors = Habits(beam.line, thrift, patience), cursors_for(beam.floor)
        self._growth = Growth(
            nodes=(self._roots(widest), self._roots(widest)),
            trail=np.empty((len(jobs), widest), np.int32),
            drift=np.zeros(1),
            reach=beam.reach,
        )
        self._room = room_for(len(self._outlook.due) // LANES, widest)
        self.level, self._size = 0, 1

    def _roots(self, width: int) -> Nodes:
        floor, jobs = self._floor, len(self._jobs)
        machines, blocks = len(floor.available), len(floor.release) // LANES
        nodes = Nodes(
            free=np.empty((width, 2, machines), np.float32),
            last=np.empty((width, 2, machines if floor.changeover.size else 0), np.int32),
            bound=np.empty((width, 0), np.float32),
            placed=np.zeros((width, blocks), np.uint16),
            cost=np.zeros(width, np.float32),
            key=np.zeros(width, np.uint64),
        )
        nodes.free[0, CLOCK], nodes.last[0] = floor.available, floor.changeover.shape[2]
        nodes.free[0, WORKED] = worked_times(floor, floor.available)
        nodes.placed[0, -1] = FULL_BLOCK << (jobs - (blocks - 1) * LANES) & FULL_BLOCK
        return nodes

    def grow(self, beyond: int, width: int) -> None:
        self._size = grow_forward(
            self._floor,
            self._habits,
            self._outlook,
            self._growth,
            self._room,
            self._cursors,
            (self.level, beyond),
            self._size,
            width,
        )
        self.level = beyond

    def finish(self) -> Solution:
        built, trail = blank_plan(self._week.plain), self._growth.trail
        retrace_forward(self._floor, self._habits, self._cursors, trail, self._roots(1), built)
        sequence = self._jobs[built.sequence].astype(np.int32)
        found = judged(self._week, Plan(sequence, built.machine.take(self._number, axis=1)))
        if self._habits.line:
            return found
        # The beam keeps one sequence at all stages. Serving jobs as they come may do better.
        return min(found, decoded(self._week, sequence[0]), key=lambda solution: solution.rank)
