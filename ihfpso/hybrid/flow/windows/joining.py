"""Adding up what the windows of one plan have gained."""

from collections.abc import Sequence

from ihfpso.hybrid.flow.windows.cutting import Windows
from ihfpso.hybrid.operators.mending import best_patches, join_by_halves, stamp_of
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
        joined = join_by_halves(
            self._timed(draft),
            best_patches(patches, windows.stamp),
            lambda taken: self._timed(windows.joined(taken)),
            self._tuning.most_joins,
        )
        return self._judge(joined)

    def _timed(self, plan: Plan) -> Solution:
        return Solution(time_plan(self._shop, plan), plan)
