"""An island's part of an epoch in which all anneal one draft, and joining what they find.

A short plan is one window. It goes through one long cooling, and after each epoch all islands go on
from the one that stands lowest. A long plan's windows are each cooled anew when they are visited.
"""

from collections import Counter
from collections.abc import Sequence

from ihfpso.hybrid.cooling import Stretch
from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.general.annealing import Annealer
from ihfpso.hybrid.general.windows.cutting import Windows, open_time_of
from ihfpso.hybrid.operators.mending import (
    WINDOW,
    Mender,
    Seat,
    Steps,
    best_patches,
    join_by_halves,
    stamp_of,
)
from ihfpso.hybrid.operators.protocol import Turn
from ihfpso.hybrid.state import Task
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.islands.messages import Patch
from ihfpso.kernels.general.retiming import Window
from ihfpso.kernels.plans import INFEASIBLE, Plan, Solution, copied

_LOADS_TO_CUT = 2
_LEAST_FOR_ANNEALING = 0.05  # of a visit
_PART_OF_A_LOAD = 0.3  # for a step in a window, in which the plan is not listed anew


class Joiner:
    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._evaluator, self._tuning = view.evaluator, tuning.cooling_for(view.instance)

    def __call__(self, draft: Plan, patches: Sequence[Patch], salt: float) -> Solution:
        """The draft with the best patch for each window, less those that would make it worse."""
        evaluator = self._evaluator
        windows = Windows(evaluator, draft, stamp_of(draft, salt), self._tuning)
        return join_by_halves(
            evaluator.solution(windows.plan),
            best_patches(patches, windows.stamp),
            lambda taken: evaluator.retimed(windows.joined(taken)),
            self._tuning.most_joins,
            # A plan that is annealed whole has to be free to get worse while it is warm.
            most=INFEASIBLE - 1 if windows.count == 1 else None,
        )


class AnnealingMender(Mender):
    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return True

    @classmethod
    def joiner(cls, view: ShopView, tuning: Tuning) -> Joiner:
        return Joiner(view, tuning)

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        super().__init__(view, tuning)
        self._evaluator, self._tuning = view.evaluator, tuning.cooling_for(view.instance)
        annealing = tuning.annealing_for(view.instance)
        self._annealer = annealer = Annealer(view.evaluator, annealing)
        self._goal = annealer.hasty_goal._replace(open_time=open_time_of(view.evaluator))
        self._miss_price = annealing.most_miss_price
        self._pass = annealer.one_pass

    def take(self, turn: Turn, draft: Plan, seat: Seat) -> Steps:
        windows = Windows(self._evaluator, draft, stamp_of(draft, seat.salt), self._tuning)
        yield Task(WINDOW, 0.0), Effort(_LOADS_TO_CUT * self._annealer.seconds_to_load, 1)
        begins, ends = turn.request.budget.progress
        visit = self._tuning.passes * turn.price(self._pass) / windows.count
        left = max(1, round((ends - begins) * turn.budget / visit))
        own = windows.shared_out(left * seat.islands)[seat.place * left :][:left]
        for index, visits in Counter(own).items():
            task = Task(WINDOW, seat.seconds_left() * visits / left)
            left -= visits
            if task.seconds > 0:
                yield from self._mend(turn, windows, index, seat, task)

    def prepare(
        self, turn: Turn, windows: Windows, window: Window, here: Plan, task: Task
    ) -> Steps:
        """A chance to change the window in `here`, in part of the task's time."""
        yield from ()

    def _temperatures(
        self, turn: Turn, windows: Windows, seat: Seat, task: Task
    ) -> tuple[float, float]:
        """At the start of a visit, and by what factor it falls."""
        tuning, (begins, ends) = self._tuning, seat.phase
        seconds = task.seconds / (ends - begins) if windows.count == 1 else task.seconds
        passes = seconds * windows.count / turn.price(self._pass)
        hottest = tuning.temperature * min(1.0, passes / tuning.thorough) ** tuning.haste_power
        if windows.count == 1:
            return hottest / tuning.cooling**begins, tuning.cooling ** (ends - begins)
        return hottest, tuning.cooling

    def _mend(self, turn: Turn, windows: Windows, index: int, seat: Seat, task: Task) -> Steps:
        annealer, window, state = self._annealer, windows.window(index), turn.state
        goal = self._goal._replace(edge_price=windows.edge_prices(window))
        temperature, cooling = self._temperatures(turn, windows, seat, task)
        pressure = windows.pressure[window.first : window.beyond].max()
        temperature *= pressure * goal.unit / annealer.energy_unit
        here, best = copied(windows.plan), copied(windows.plan)
        prices, passes = annealer.miss_prices(self._miss_price), annealer.passes_a_temperature
        loading = annealer.seconds_to_load * (1 if windows.count == 1 else _PART_OF_A_LOAD)
        yield from self.prepare(turn, windows, window, here, task)
        task = Task(WINDOW, max(task.seconds - task.used, _LEAST_FOR_ANNEALING * task.seconds))
        while task.used < task.seconds:
            stretch = Stretch.next_of(task, turn.price(self._pass) * passes, overhead=loading)
            heat, before = stretch.temperatures(temperature, cooling), state.best.rank
            record = annealer.run(here, best, before, heat, turn.rng, goal, prices, window=window)
            if record < before:
                state.offer(Solution(record[0], copied(best), record[1]))
            seconds = stretch.moves * annealer.seconds_a_temperature + loading
            yield task, Effort(seconds, max(1, round(stretch.moves * passes)))
        gain = windows.gain(goal, window, annealer.completions, annealer.ends)
        if gain > 0 or windows.count == 1:
            turn.patches.append(windows.patch(index, here, gain))
