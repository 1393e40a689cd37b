"""An island that runs a force rule on the matrix encoding, with no local search."""

import time

from ihfpso.islands.island import Clock, Island
from ihfpso.islands.messages import Order
from ihfpso.islands.settings import Settings
from ihfpso.kernels.tables import Solution
from ihfpso.swarm.encoding import MatrixEncoding
from ihfpso.swarm.particles import UNKNOWN
from ihfpso.swarm.rules import RULES


def generation_seconds(settings: Settings, cells: int) -> float:
    """What a generation takes on a typical core, for a shop of this many jobs times stages."""
    return 5e-5 + 6e-8 * cells * settings.swarm.particles


class PaperIsland(Island):
    def __init__(self, settings: Settings, index: int, encoding: MatrixEncoding) -> None:
        super().__init__(settings, index, encoding.size)
        self._encoding, self._rule = encoding, settings.rule or RULES[settings.algorithm]
        self._lately = generation_seconds(settings, encoding.size)

    def search(self, order: Order, clock: Clock) -> Solution | None:
        """The scattered swarm is generation 1: each has one evaluation a particle."""
        swarm, pace = self.particles, order.pace
        first, last = pace.progress
        while len(self.curve) != pace.generations:
            began, scattered = time.perf_counter(), swarm.fitness[0] == UNKNOWN
            if not scattered:
                if clock.slice_left() <= 0 or clock.run_left() < self._lately / 2:
                    break
                if pace.seconds is not None:
                    share = 1 - clock.slice_left() / pace.seconds
                else:
                    share = len(self.curve) / (pace.generations or 1)
                progress = first + share * (last - first)
                settings = self.settings.swarm
                swarm.move(
                    self._rule, settings, order.leader, progress, order.switched_at, self.rng
                )
            swarm.fitness = self._encoding.makespans(swarm.position)
            swarm.remember()
            self.evaluations += len(swarm.fitness)
            self.curve.append(int(swarm.personal_fitness.min()))
            self._lately = time.perf_counter() - began
            if self.curve[-1] <= order.bound:
                break
        leader = swarm.best()
        if order.best and order.best.makespan <= leader.fitness:
            return None
        return Solution(leader.fitness, self._encoding.plan(leader.position))
