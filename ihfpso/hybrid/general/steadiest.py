"""Looking for the best plan in which few operations have another machine or turn.

It is one cooling from the old order. Each change has a price, which rises while there are too many,
or while the plan is good enough, and falls otherwise. People and times are free to change.
"""

from collections.abc import Callable

import numpy as np

from ihfpso.hybrid.general.annealing import Annealer
from ihfpso.hybrid.tuning import Tuning
from ihfpso.kernels.general.changes import OldPlaces
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.whole.plans import without_delays
from ihfpso.kernels.plans import Plan, Solution, copied
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE

_LOADS_TO_COUNT = 3  # it takes as long as loading the plan so many times
_NO_RECORD = (-(2**63), 0)  # no plan beats it, so the annealing keeps none


def count_reordered(evaluator: Evaluator, old: OldPlaces, plan: Plan) -> int:
    """Those on another machine, and those that have passed or been passed on their own."""
    stays = plan.machine == old.machine
    count, ends = int((~stays & (old.machine != NONE)).sum()), evaluator.ends(plan)
    for machine in np.flatnonzero(~evaluator.shop.is_unlimited):
        own = np.flatnonzero(stays & (plan.machine == machine))
        was: Ints = old.end[own[np.lexsort((old.end[own], ends[own]))]]
        is_passed = was < np.maximum.accumulate(was)
        has_passed = was > np.minimum.accumulate(was[::-1])[::-1]
        count += int((is_passed | has_passed).sum())
    return count


class Steadiest:
    def __init__(self, evaluator: Evaluator, old: OldPlaces, most: int, seed: int) -> None:
        """At most `most` may be reordered. Costs up to `old.cap` are as good as each other."""
        self._evaluator, self._old, self._most, self._tuning = (
            evaluator,
            old,
            most,
            Tuning().steadiest,
        )
        self._annealer, self._rng = (
            Annealer(evaluator, self._tuning.annealing),
            np.random.default_rng(seed),
        )

    def run(self, start: Solution, seconds: float, over: Callable[[float], bool]) -> Solution:
        """`over` is told of each step's nominal seconds, and ends the search."""
        evaluator, annealer, tuning, old = self._evaluator, self._annealer, self._tuning, self._old
        best, rank = start, (max(start.cost, old.cap), count_reordered(evaluator, old, start.plan))
        kept, price, spare = without_delays(start.plan), tuning.first_price, copied(start.plan)
        counting = _LOADS_TO_COUNT * annealer.seconds_to_load
        steps = max(1, min(tuning.steps, int(seconds / counting / (1 + tuning.least_step))))
        work = max(1, int((seconds / steps - counting) / annealer.seconds_a_temperature))
        for temperature in np.geomspace(
            tuning.temperature, tuning.temperature / tuning.cooling, steps
        ):
            here, misses = copied(kept), annealer.miss_prices(tuning.annealing.most_miss_price)
            priced, heat = (
                old._replace(price=price * annealer.energy_unit),
                np.full(work, temperature),
            )
            annealer.run(
                here, spare, _NO_RECORD, heat, self._rng, annealer.hasty_goal, misses, priced
            )
            found, count = evaluator.solution(here), count_reordered(evaluator, old, here)
            # A step that goes too far is taken back, since changes are slow to undo.
            if count <= self._most:
                kept = found.plan
                if (max(found.cost, old.cap), count) < rank:
                    best, rank = found, (max(found.cost, old.cap), count)
            is_too_cheap = count > tuning.aim * self._most or found.cost <= old.cap
            price *= tuning.price_step ** (1 if is_too_cheap else -tuning.easing)
            price = min(max(price, tuning.least_price), tuning.most_price)
            if over(work * annealer.seconds_a_temperature + counting):
                break
        return best
