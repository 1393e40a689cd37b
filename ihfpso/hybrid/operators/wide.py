"""One wide beam, under the best steering that the swarm has found. It takes many steps.

A beam in the making is too large to send with an island's state. So the state holds only what it
takes to grow the beam again, for a process that takes the island over.
"""

import time
from abc import abstractmethod
from typing import NamedTuple, Protocol

import numpy as np

from ihfpso.hybrid.cooling import STEP_SECONDS
from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.operators.protocol import Construction, Stepper, Turn
from ihfpso.hybrid.state import HybridState, Task, WideBeam
from ihfpso.kernels.plans import Floats, Solution
from ihfpso.swarm.particles import UNKNOWN, Particles

_WIDEST, _MOST_NODES = 2**16, 2**24  # at one level, and over all of them, at 4 bytes each
_SPARE_WIDTH = 1.5  # over the first, for a beam that finds that it is ahead of time
_LATEST_WEIGHT = 0.2  # of a step, in the estimate of how slow this core is at it
_SHARE_OF_TIME = 0.9  # of a timed task, so that its beam is done before it ends


class Build(Protocol):
    level: int

    def grow(self, beyond: int, width: int) -> None: ...

    def finish(self) -> Solution: ...


class Beam(Construction):
    """A construction that can be grown a few levels at a time."""

    levels: int
    # A wide beam is steered by the mean of so many of the swarm's personal bests. Where a narrow
    # beam's cost is largely luck, that is a better guide than the best of them alone.
    advisers = 1
    is_erratic = False  # its cost varies widely from one build to the next

    @abstractmethod
    def work_from(self, level: int) -> float:
        """The share of a build's work that lies from this level on."""

    def advice_of(self, swarm: Particles) -> Floats:
        tried = np.flatnonzero(swarm.personal_fitness < UNKNOWN)
        fittest = tried[swarm.personal_fitness[tried].argsort(kind="stable")][: self.advisers]
        position: Floats = swarm.personal_best[fittest if len(fittest) else [0]].mean(axis=0)
        return position

    def importance(self, position: Floats, best: Solution) -> Floats:
        """[level]: how much depends on a good choice there. A wide beam is as much wider."""
        return np.ones(self.levels)

    @abstractmethod
    def begin(self, position: Floats, widest: int, best: Solution) -> Build: ...


class _Growing(NamedTuple):
    wide: WideBeam
    build: Build
    emphasis: Floats  # [level]: its width, over the mean of the levels that are left


class WideOperator(Stepper):
    def __init__(self, beam: Beam) -> None:
        self._beam = beam
        self._builds: dict[int, _Growing] = {}  # by island
        self._slowness = 1.0

    def least_seconds(self, turn: Turn) -> float:
        return self._beam.effort(1).seconds

    def _effort(self, first: int, beyond: int, width: int) -> Effort:
        share = self._beam.work_from(first) - self._beam.work_from(beyond)
        seconds, evaluations = self._beam.effort(width)
        return Effort(seconds * share, max(1, round(evaluations * share)))

    def _emphasis(self, position: Floats, reference: Solution) -> Floats:
        importance = self._beam.importance(position, reference)[::-1]
        emphasis: Floats = importance / importance.cumsum() * np.arange(1, len(importance) + 1)
        return emphasis[::-1]

    def _affordable(self, turn: Turn, task: Task, level: int, emphasis: float, widest: int) -> int:
        """The width at which the levels that are left take the time that is left."""
        seconds = (task.seconds - task.used) / self._beam.work_from(level) * emphasis
        if turn.settings.counted:
            effort = self._beam.effort(widest)
            return self._beam.width_for(seconds * effort.seconds / turn.price(effort), widest)
        return self._beam.width_for(seconds * _SHARE_OF_TIME / self._slowness, widest)

    def _begin(self, turn: Turn, task: Task) -> WideBeam:
        swarm, reference = turn.state.particles, self._beam.fittest(turn.state)
        position = self._beam.advice_of(swarm)
        importance = self._beam.importance(position, reference)
        widest = min(_WIDEST, _MOST_NODES // self._beam.levels)
        needed = self._affordable(turn, task, 0, importance.max() / importance.mean(), widest)
        return WideBeam(position, reference, min(widest, round(_SPARE_WIDTH * needed)))

    def _growing(self, turn: Turn, wide: WideBeam) -> _Growing:
        known = self._builds.get(turn.island)
        if known is not None and known.wide is wide:
            return known
        build = self._beam.begin(wide.position, wide.widest, wide.reference)
        if not turn.settings.counted:
            wide.steps.clear()  # there is no time to do them twice, and no need to repeat them
        for beyond, width in wide.steps:
            build.grow(beyond, width)
        emphasis = self._emphasis(wide.position, wide.reference)
        self._builds[turn.island] = _Growing(wide, build, emphasis)
        return self._builds[turn.island]

    def step(self, turn: Turn, task: Task) -> Effort:
        state, beam = turn.state, self._beam
        wide = state.wide = state.wide or self._begin(turn, task)
        _, build, emphasis = self._growing(turn, wide)
        first = build.level
        width = self._affordable(turn, task, first, emphasis[first], wide.widest)
        level_seconds = self._effort(first, first + 1, width).seconds
        beyond = min(beam.levels, first + 1 + int(STEP_SECONDS / level_seconds))
        effort, began = self._effort(first, beyond, width), time.perf_counter()
        build.grow(beyond, width)
        wide.steps.append((beyond, width))
        real = time.perf_counter() - began
        self._slowness += (real / effort.seconds - self._slowness) * _LATEST_WEIGHT
        if beyond == beam.levels:
            task.seconds = 0.0  # the time that is left goes back to the rounds
        return effort

    def finish(self, turn: Turn) -> None:
        state = turn.state
        if state.wide is not None:
            build = self._growing(turn, state.wide).build
            build.grow(self._beam.levels, 1)
            self._take_note(state, build.finish())
        state.wide = None
        self._builds.pop(turn.island, None)

    def _take_note(self, state: HybridState, found: Solution) -> None:
        """Local search goes on from the plan if no beam has built a better one."""
        experience, fitness = state.experience, self._beam.fitness(found)
        if experience.built_cost is None or fitness < experience.built_cost:
            experience.built_cost, experience.wide_misses = fitness, 0
            if state.built is None or fitness < self._beam.fitness(state.built):
                state.built = found
        else:
            # Beams that differ by more than local search has gained are worth trying again.
            gained = experience.built_cost - self._beam.fitness(state.best)
            is_bad_luck = self._beam.is_erratic and fitness - experience.built_cost > gained
            experience.wide_misses += not is_bad_luck
        self._beam.offer(state, found)
