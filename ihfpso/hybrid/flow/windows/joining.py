"""Adding up what the windows of one plan have gained."""

from collections.abc import Sequence

from ihfpso.hybrid.flow.windows.cutting import Windows
from ihfpso.hybrid.operators.mending import best_patches, stamp_of
from ihfpso.hybrid.tuning import WindowTuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import Patch
from ihfpso.kernels.flow.tables import time_plan
from ihfpso.kernels.general.schedules import by_stage
from ihfpso.kernels.plans import Plan, Solution


class Joiner:
    def __init__(self, view: ShopView, tuning: WindowTuning) -> None:
        self._shop, self._judge, self._tuning = view.tables, view.judge, tuning
        self._instance = view.instance

    def __call__(self, draft: Plan, patches: Sequence[Patch], progress: float) -> Solution:
        """The draft with the best patch for each window, less those that would make it longer."""
        draft = by_stage(self._instance, draft)
        windows = Windows(self._shop, draft, stamp_of(draft, progress), self._tuning)
        joined, taken = Solution(time_plan(self._shop, draft), draft), list[Patch]()
        # They seldom clash, so all are tried at once, and a group that fails is halved.
        groups = [best_patches(patches, windows.stamp)]
        for _ in range(self._tuning.most_joins):
            if not groups:
                break
            group = groups.pop(0)
            plan = windows.joined(taken + group)
            if (cost := time_plan(self._shop, plan)) <= joined.cost:
                joined, taken = Solution(cost, plan), taken + group
            elif len(group) > 1:
                groups += [group[: len(group) // 2], group[len(group) // 2 :]]
        return self._judge(joined)
