"""Cutting a plan's list into windows, and putting it together from patches.

A window is a run of the list. It holds the same operations whatever is done within it, so any
patches fit together. Its pressure is what a delay there would cost the jobs that follow.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ihfpso.hybrid.general.tuning import CoolingTuning
from ihfpso.islands.messages import Patch
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.objective import FLOW_TIME, MAKESPAN, MAX_LATENESS, Goal, energies_of
from ihfpso.kernels.general.retiming import Window
from ihfpso.kernels.general.schedules import by_operation
from ihfpso.kernels.general.tables import NEVER
from ihfpso.kernels.plans import Floats, Indices, Plan, copied
from ihfpso.shop.instance import Ints

_JITTER = 0.45  # of a window: how far a cut strays from even spacing
_NO_MACHINES = np.zeros(0, np.int64)


def open_time_of(evaluator: Evaluator) -> Floats:
    """For `Goal.open_time`, from the hours in which most jobs end. It is stretched to keep pace
    with the clock, but does not jump by a night when a job just misses the end of a day."""
    shop = evaluator.shop
    machines = evaluator.fastest_machines[evaluator.last_operations]
    machine = Counter(machines.tolist()).most_common(1)[0][0]
    if (calendar := shop.calendars[machine]) is None:
        return np.array([[0.0, 1.0], [0.0, 1.0]])
    opens, closes, worked = (times / shop.grain for times in calendar.arrays)
    times, first = np.unique(np.concatenate([opens, closes, [0]]), return_index=True)
    until = np.concatenate([worked, worked + closes - opens, [0]])[first]
    return np.array([times, until / evaluator.open_share[machine]])


def last_on_each_machine(plan: Plan, place: slice) -> Indices:
    """Of the operations in that place of the plan's list."""
    backward = plan.sequence[place][::-1]
    last: Indices = backward[np.unique(plan.machine[backward], return_index=True)[1]]
    return last


class Windows:
    def __init__(
        self, evaluator: Evaluator, draft: Plan, stamp: int, tuning: CoolingTuning
    ) -> None:
        self._evaluator, self._tuning, self.stamp = evaluator, tuning, stamp
        self.plan = evaluator.listed_for_moves(copied(by_operation(evaluator.shop, draft)))
        size, jobs = len(self.plan.sequence), len(evaluator.last_operations)
        self._operations_a_job, rng = size / jobs, np.random.default_rng(stamp)
        self.count = 1 if jobs <= tuning.uncut * tuning.jobs else round(jobs / tuning.jobs)
        cuts = np.arange(1, self.count) + rng.uniform(-_JITTER, _JITTER, self.count - 1)
        self._edges = [0, *(cuts * size / self.count).astype(int).tolist(), size]
        self._offset = rng.random()

    @cached_property
    def completions(self) -> Ints:
        return self._evaluator.completions(self.plan)

    def energies(self, goal: Goal, completion: Ints | Floats) -> Floats:
        """[job]."""
        energies = np.empty(len(completion))
        energies_of(goal, self.completions, completion.astype(np.float64), energies)
        return energies

    @cached_property
    def pressure(self) -> Floats:
        """[position + 1]: the energy of a unit of delay there."""
        goal, own, sequence = (
            self._evaluator.goal,
            self._evaluator.shop.operations,
            self.plan.sequence,
        )
        step = self._tuning.nearly_late * goal.unit
        times = self.completions.astype(np.float64)
        later, sooner = self.energies(goal, times + step), self.energies(goal, times - step)
        rate = np.where(own.is_last, ((later - sooner) / (2 * step))[own.job], 0)[sequence]
        total, reach = (
            np.append(0, rate.cumsum()),
            round(self._tuning.horizon * self._operations_a_job),
        )
        pressure: Floats = total.take(np.arange(len(total)) + reach, mode="clip") - total
        return pressure + (self._tuning.least_pressure * float(pressure.mean()) or 1.0)

    def shared_out(self, visits: int) -> list[int]:
        """The window for each of so many visits. Each gets its share of them, by its pressure."""
        total = np.add.reduceat(self.pressure[:-1], self._edges[:-1]).cumsum()
        marks = (np.arange(visits) + self._offset) / visits * total[-1]
        return list(total[:-1].searchsorted(marks).tolist())

    def window(self, index: int) -> Window:
        first, beyond = self._edges[index : index + 2]
        guard = round(self._tuning.guard * self._operations_a_job)
        emphasis = np.minimum(1.0, self.pressure[:-1] / self.pressure[first:beyond].max())
        until = min(beyond + guard, len(emphasis))
        latest_end = np.full(len(emphasis), NEVER)
        if until < len(emphasis) and not self._evaluator.is_whole_shop:
            edge = last_on_each_machine(self.plan, slice(beyond, until))
            latest_end[edge] = self._latest_ends[edge]
        price = self._tuning.overrun_price * float(self.pressure[until])
        return Window(first, beyond, until, emphasis, latest_end, price)

    @cached_property
    def _latest_ends(self) -> Ints:
        """[operation], for no job to cost more than it does."""
        goal, deadlines = self._evaluator.goal, self.completions
        if goal.objective == MAKESPAN:
            deadlines = np.full(len(deadlines), deadlines.max())
        elif goal.objective != FLOW_TIME:
            allowed = (deadlines - goal.due).max() if goal.objective == MAX_LATENESS else 0
            deadlines = np.maximum(deadlines, np.minimum(goal.due + allowed, goal.limit))
        return self._evaluator.latest_ends(self.plan, deadlines)

    def gain(self, goal: Goal, window: Window, completions: Ints, ends: Ints) -> float:
        """By how much the energy is lower with these times than with the draft's."""
        fall = self.energies(goal, self.completions) - self.energies(goal, completions)
        overrun = (ends - window.latest_end).clip(0).sum()
        return float(fall[self.jobs_in(window)].sum() - window.overrun_price * overrun)

    def jobs_in(self, window: Window) -> Ints:
        """Those that are complete within it or its guard, in the order of the list."""
        own, timed = (
            self._evaluator.shop.operations,
            self.plan.sequence[window.first : window.timed_until],
        )
        jobs: Ints = own.job[timed[own.is_last[timed]]]
        return jobs

    def edge_prices(self, window: Window) -> Floats:
        """[job]: the price of delaying the last timed jobs, which stand for the untimed rest."""
        prices = np.zeros(len(self.completions))
        last = self.jobs_in(window)[-self._tuning.edge_jobs :]
        if window.timed_until < len(self.plan.sequence) and len(last):
            prices[last] = self._tuning.edge_price * self.pressure[window.timed_until] / len(last)
        return prices

    def patch(self, index: int, plan: Plan, gain: float) -> Patch:
        """Its plan has the window's operations, and their machines and details in that order."""
        operations = plan.sequence[slice(*self._edges[index : index + 2])].copy()
        details = None if plan.details is None else plan.details[:, operations]
        part = Plan(operations, plan.machine[operations], details)
        return Patch(self.stamp, index, gain, part, _NO_MACHINES)

    def joined(self, patches: Iterable[Patch]) -> Plan:
        """There is at most one patch for each window."""
        plan = copied(self.plan)
        for patch in patches:
            operations, machines, details = patch.plan
            plan.sequence[slice(*self._edges[patch.window : patch.window + 2])] = operations
            plan.machine[operations] = machines
            if plan.details is not None and details is not None:
                plan.details[:, operations] = details
        return plan
