"""Building a window of a flow shop's plan anew with the forward beam, before it is annealed.

Annealing cannot change which jobs share a day or a run of one family. A beam can, and on one window
it can be far wider than on the whole plan.
"""

import numpy as np

from ihfpso.hybrid.cooling import STEP_SECONDS
from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.flow.forward_beam import ForwardBeam, Part
from ihfpso.hybrid.general.windows.cutting import Windows, last_on_each_machine
from ihfpso.hybrid.general.windows.mending import AnnealingMender
from ihfpso.hybrid.operators.mending import Steps
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.general.retiming import Window
from ihfpso.kernels.plans import Plan, Solution
from ihfpso.shop.features import Feature
from ihfpso.shop.open_time import shared_calendar

_BEGUN, _WITHIN, _UNFINISHED = range(3)  # a job that has operations in a window


class BeamMender(AnnealingMender):
    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return ForwardBeam.supports(view) and Feature.PINNED_TIMES not in view.features

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        super().__init__(view, tuning)
        self._beam = ForwardBeam(view, tuning)

    def prepare(
        self, turn: Turn, windows: Windows, window: Window, here: Plan, task: Task
    ) -> Steps:
        beam, tuning = self._beam, self._beam.tuning
        if windows.count == 1 or turn.rng.random() >= tuning.rebuilding:
            return
        place = self._set_apart(here, window)
        part = self._part(here, place)
        if not len(part.jobs):
            return
        share = len(part.jobs) / beam.levels
        affordable = task.seconds * tuning.share_of_a_visit / share
        width = beam.width_for(affordable * beam.effort(1).seconds / turn.price(beam.effort(1)))
        position = beam.advice_of(turn.state.particles)
        position = position + turn.rng.normal(0, tuning.scatter, len(position))
        build = beam.begin(position, width, Solution(0, windows.plan), part)
        seconds, evaluations = beam.effort(width)
        levels_a_step = 1 + int(STEP_SECONDS / seconds * beam.levels)
        while build.level < build.last_level:
            levels = min(levels_a_step, build.last_level - build.level)
            build.grow(build.level + levels, width if task.used < task.seconds else 1)
            done = levels / beam.levels
            yield task, Effort(seconds * done, max(1, round(evaluations * done)))
        build.put_into(here, place)

    def _set_apart(self, plan: Plan, window: Window) -> slice:
        """List side by side the jobs that lie wholly within the window, and say where."""
        shop, operations = self._evaluator.shop, plan.sequence[window.first : window.beyond]
        job, position = shop.operations.job[operations], plan.sequence.argsort()
        kind = np.where(position[shop.first_operation[job]] < window.first, _BEGUN, _WITHIN)
        goes_on = position[shop.first_operation[job + 1] - 1] >= window.beyond
        kind[goes_on] = _UNFINISHED
        operations[:] = operations[kind.argsort(kind="stable")]
        first = window.first + int((kind == _BEGUN).sum())
        return slice(first, first + int((kind == _WITHIN).sum()))

    def _part(self, plan: Plan, place: slice) -> Part:
        shop, whole = self._evaluator.shop, self._beam.all_jobs
        own, earlier = shop.operations, plan.sequence[: place.start]
        last = last_on_each_machine(plan, slice(place.start))
        machines = plan.machine[last]
        ends = self._evaluator.ends(plan)[last] * shop.grain
        if (calendar := shared_calendar(shop)) is not None:
            ends = np.array([calendar.worked_by(end) for end in ends.tolist()], np.int64)
        free, family = whole.free.copy(), whole.last_family.copy()
        free[machines] = ends / shop.grain / self._evaluator.typical_time
        family[machines] = shop.kind_of[own.job[last]]
        jobs = np.unique(own.job[plan.sequence[place]])
        return Part(int(own.is_last[earlier].sum()), jobs, free, family)
