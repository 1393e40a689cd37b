"""The search behind a promise: the earliest that a new job can be complete, with others' deadlines
kept, or without regard to them. Times are in the shop's grain."""

import math

import numpy as np

from ihfpso.hybrid.budget import Budget
from ihfpso.hybrid.general.annealing import Annealer
from ihfpso.hybrid.general.fewest_changes import FewestChanges
from ihfpso.hybrid.tuning import Tuning
from ihfpso.kernels.general.changes import OldPlaces
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.objective import TARDINESS, Goal
from ihfpso.kernels.plans import INFEASIBLE, Plan, Solution, copied
from ihfpso.shop.instance import Ints

_ROOM_FOR_A_COST, _HEAVIEST = 2**58, 2**30
_COOLINGS = 4  # at least, in the time that a search has
_PASSES_AN_OPERATION = 40  # over the plan in one cooling, where there is time for that
_COLDEST_START, _HOTTEST_START, _COOLING = 2**-7, 2.0, 30
_SECONDS_A_CALL = 2e-4


class PromiseSearch:
    def __init__(
        self, evaluator: Evaluator, job: int, deadlines: Ints, least: int, seed: int
    ) -> None:
        """`deadlines` are by job. No plan has the `job` complete before `least`."""
        self._evaluator, self._job, self._deadlines, self._least = evaluator, job, deadlines, least
        shop, self._seed = evaluator.shop, seed
        self._tuning, self._rng = Tuning().annealing_for(shop), np.random.default_rng(seed)
        # With this weight, any delay counts for more than all those that have weight 1.
        most_delay = shop.horizon // shop.grain * len(shop.jobs) + 1
        self._heavy = max(1, min(_HEAVIEST, _ROOM_FOR_A_COST // most_delay))
        self._annealer = Annealer(evaluator.aiming_at(self._goal(least)), self._tuning)

    def _goal(self, due: int, own_weight: int = 1, others_weight: int = 1) -> Goal:
        is_it = np.arange(len(self._deadlines)) == self._job
        return self._evaluator.goal._replace(
            objective=TARDINESS,
            due=np.where(is_it, due, self._deadlines),
            weight=np.where(is_it, own_weight, others_weight),
            total_weight=len(is_it),
        )

    def completion(self, plan: Plan) -> int:
        return int(self._evaluator.completions(plan)[self._job])

    def harmless(self, starts: list[Plan], budget: Budget) -> Solution:
        return self._improved(starts, self._goal(self._least, others_weight=self._heavy), budget)

    def soonest(self, starts: list[Plan], budget: Budget) -> Solution:
        """Of equally soon plans, the one that takes others least far past their deadlines."""
        return self._improved(starts, self._goal(self._least, own_weight=self._heavy), budget)

    def _improved(self, starts: list[Plan], goal: Goal, budget: Budget) -> Solution:
        """Each cooling first aims a little below the best completion, and may pass deadlines on the
        way. Then it goes down under the true goal."""
        annealer, judge, rng = self._annealer, self._evaluator.aiming_at(goal), self._rng
        best = min(map(judge.solution, starts), key=lambda found: found.rank)
        size, each = len(best.plan.sequence), annealer.seconds_a_temperature
        thorough = _PASSES_AN_OPERATION * size / annealer.passes_a_temperature
        steps = math.ceil(min(thorough, budget.seconds / _COOLINGS / each) / 2)
        prices, spent = annealer.miss_prices(self._tuning.most_miss_price), 0.0
        while best.cost > 0 and not budget.is_over_after(spent):
            completion, here, lowest = (
                self.completion(best.plan),
                copied(best.plan),
                copied(best.plan),
            )
            aim = completion - math.ceil((completion - self._least) * rng.random() ** 2)
            heat = math.exp(rng.uniform(math.log(_COLDEST_START), math.log(_HOTTEST_START)))
            cooling = np.geomspace(heat, heat / _COOLING, steps)
            nearer = self._goal(aim)._replace(haste=self._tuning.haste * rng.random())
            annealer.run(here, lowest, (INFEASIBLE, 0), cooling, rng, nearer, prices.copy())
            found = copied(best.plan)
            start = lowest if rng.random() < 1 / 2 else copied(best.plan)
            annealer.run(start, found, (best.cost, 0), cooling, rng, goal, prices.copy())
            best = min(best, judge.solution(found), key=lambda solution: solution.cost)
            spent = 2 * (steps * each + annealer.seconds_to_load + _SECONDS_A_CALL)
        return best

    def with_fewest_changes(self, plan: Plan, other: Plan, old: OldPlaces, budget: Budget) -> Plan:
        """Just as soon and as harmless as the `plan`. The `other` has the old order of work."""
        judge = self._evaluator.aiming_at(self._goal(self.completion(plan)))
        return FewestChanges(judge, old, plan, self._seed).run(
            other, budget.seconds, budget.is_over_after
        )
