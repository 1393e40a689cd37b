"""A week's rounds. They also have a wide beam, for as long as that leads to better plans."""

import numpy as np

from ihfpso.hybrid.rounds import PERMUTATION, SWARM, SWEEP, WIDE, Rounds
from ihfpso.hybrid.state import Experience


class WeekRounds(Rounds):
    def shares(
        self, experience: Experience, switched: bool, rng: np.random.Generator
    ) -> dict[str, float]:
        usual = super().shares(experience, switched, rng)
        if experience.rounds == 1 or not self._parts.swarm:
            return usual
        tuning, rest = self._tuning, 1 - usual[SWARM]
        wide = max(tuning.least_wide, tuning.wide * tuning.wide_fading**experience.wide_misses)
        return {
            SWARM: usual[SWARM],
            WIDE: wide * rest,
            PERMUTATION: usual[PERMUTATION] * (1 - wide),
            SWEEP: usual[SWEEP] * (1 - wide),
        }
