"""An island's part of an epoch on windows: which it takes, and annealing each."""

import math
from collections.abc import Iterator

import numpy as np

from ihfpso.hybrid.cooling import Stretch
from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.flow.effort import cutting_effort, sweep_move
from ihfpso.hybrid.flow.windows.cutting import Window, Windows, window_count
from ihfpso.hybrid.flow.windows.joining import Joiner
from ihfpso.hybrid.operators.mending import WINDOW, Mender, Seat, Steps, stamp_of
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import Patch
from ihfpso.kernels.chance import stream_from
from ihfpso.kernels.flow import tables as flow_tables
from ihfpso.kernels.flow.soft import RANGE, soften
from ihfpso.kernels.flow.sweep import NO_RECORD, paths_for, sum_of_paths, sweep
from ihfpso.kernels.flow.tables import time_plan, typical_time
from ihfpso.kernels.general.schedules import by_stage
from ihfpso.kernels.plans import Plan, copied

_QUENCH = np.zeros(3)  # the temperatures of the last sweeps


class SweepMender(Mender):
    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return flow_tables.supports(view.equivalent) and view.features in flow_tables.ONLY_DURATIONS

    @classmethod
    def joiner(cls, view: ShopView, tuning: Tuning) -> Joiner:
        return Joiner(view, tuning.windows)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        super().__init__(view, tuning)
        self._shop, self._instance, self._tuning = view.tables, view.instance, tuning.windows
        self._unit, self._count = typical_time(self._shop), window_count(self._shop, self._tuning)

    def take(self, turn: Turn, draft: Plan, seat: Seat) -> Steps:
        """With more islands than windows, several try each."""
        draft, (place, islands, salt, _, seconds_left) = by_stage(self._instance, draft), seat
        windows = Windows(self._shop, copied(draft), stamp_of(draft, salt), self._tuning)
        each = self._windows_each(turn, seat)
        slack_share = min(1.0, self._tuning.overbooking / min(each * islands, self._count))
        for done in range(each):
            task = Task(WINDOW, seconds_left() / (each - done))
            if task.seconds <= 0:
                return
            index = windows.by_urgency[(place + done * islands) % windows.count]
            for effort in self.mend(turn, windows, index, slack_share, task):
                yield task, effort

    def _windows_each(self, turn: Turn, seat: Seat) -> int:
        tuning, count, (begins, ends) = self._tuning, self._count, turn.request.budget.progress
        least = tuning.fewest_sweeps * turn.price(sweep_move(self._shop)) / count
        share_of_run = (ends - begins) / (seat.phase[1] - seat.phase[0])
        of_all_islands = share_of_run * turn.budget * seat.islands
        seconds = max(least, of_all_islands / (count * tuning.passes))
        return max(1, min(round((ends - begins) * turn.budget / seconds), count // seat.islands))

    def mend(
        self, turn: Turn, windows: Windows, index: int, share: float, task: Task
    ) -> Iterator[Effort]:
        """Step by step until the task's time is used. A gain goes to `turn.patches`."""
        window = windows.cut(index, share)
        yield cutting_effort(self._shop)
        if window is None:
            return
        (shop, plan), tuning, move = window, self._tuning, sweep_move(window.shop)
        paths, length = paths_for(shop), time_plan(shop, plan)
        hardest = max(tuning.softness / tuning.hardening * self._unit, length / RANGE)
        cold = soften(shop, hardest, length)
        before, start = sum_of_paths(shop, cold, paths, plan), self._temperature(turn, window)
        while task.used < task.seconds:
            stretch = Stretch.next_of(task, turn.price(move))
            softness = max(hardest, tuning.softness * self._unit / tuning.hardening**stretch.begins)
            temperatures = self._unit / softness * stretch.temperatures(start, tuning.cooling)
            soft, stream = soften(shop, softness, length), stream_from(turn.rng)
            sweep(shop, soft, paths, plan, plan, NO_RECORD, temperatures, tuning.locality, stream)
            yield Effort(stretch.moves * move.seconds, stretch.moves * move.evaluations)
        sweep(shop, cold, paths, plan, plan, NO_RECORD, _QUENCH, 0.0, stream_from(turn.rng))
        after = sum_of_paths(shop, cold, paths, plan)
        if after < before < math.inf:
            gain = hardest * (math.log(before) - math.log(after))
            # Identical machines may have swapped the rest of their work, beyond the window too.
            goes_on_as = np.arange(len(paths.exit)) + paths.exit - paths.mark
            turn.patches.append(Patch(windows.stamp, index, gain, plan, goes_on_as))

    def _temperature(self, turn: Turn, window: Window) -> float:
        visits, tuning = window.shop.visits, self._tuning
        jobs = max(visits.sum() / len(visits), tuning.jobs / 2)
        return float(
            tuning.temperature / jobs * 2 ** turn.rng.uniform(-tuning.spread, tuning.spread)
        )
