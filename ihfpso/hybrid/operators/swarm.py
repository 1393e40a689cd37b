"""The swarm: each particle steers a construction, and its fitness is the cost of the plan built."""

from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.operators.protocol import Construction, Stepper, Turn
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import SwarmTuning
from ihfpso.swarm.rules import ihfpso


class SwarmOperator(Stepper):
    def __init__(self, construction: Construction, tuning: SwarmTuning) -> None:
        self._construction, self._tuning = construction, tuning

    def _width(self, turn: Turn) -> int:
        """It is settled once, since fitness at different widths cannot be compared."""
        state, settings, beam, tuning = turn.state, turn.settings, self._construction, self._tuning
        if state.width:
            return state.width
        if settings.evaluations is None:
            state.width = beam.width_for(
                min(tuning.longest_seconds, turn.budget / tuning.beams_in_a_run)
            )
        else:
            share = settings.evaluations // settings.islands // tuning.beams_by_evaluations
            affordable = share // beam.effort(1).evaluations
            state.width = max(1, min(beam.width_for(tuning.seconds_by_evaluations), affordable))
        return state.width

    def least_seconds(self, turn: Turn) -> float:
        return self._construction.effort(self._width(turn)).seconds

    def step(self, turn: Turn, task: Task) -> Effort:
        """Evaluate one particle, and move the swarm once all have been."""
        state, swarm, request = turn.state, turn.state.particles, turn.request
        found, fitness, effort = self._construction.trial(
            swarm.position[state.next_particle],
            self._width(turn),
            self._construction.fittest(state),
        )
        widely_built = state.experience.built_cost
        if fitness < swarm.personal_fitness.min() and (
            widely_built is None or fitness < widely_built
        ):
            state.built = found
        swarm.fitness[state.next_particle] = fitness
        swarm.remember()
        self._construction.offer(state, found)
        state.next_particle = (state.next_particle + 1) % len(swarm.fitness)
        if state.next_particle == 0:
            turn.curve.append(int(swarm.personal_fitness.min()))
            progress, settings = request.budget.progress[0], turn.settings.swarm
            swarm.move(ihfpso, settings, request.leader, progress, request.switched_at, turn.rng)
        return effort

    def finish(self, turn: Turn) -> None:
        """The particles carry on in the next round."""
