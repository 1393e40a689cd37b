"""From the best plan so far and a particle's dials, what the forward beam expects of open jobs."""

import math
from typing import NamedTuple

import numpy as np

from ihfpso.hybrid.flow.forward_tuning import ForwardDials
from ihfpso.kernels.flow.forward.outlook import Outlook
from ihfpso.kernels.flow.nodes import NEVER
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.objective import FLOW_TIME, LATE_JOBS, MAKESPAN, MAX_LATENESS, TARDINESS
from ihfpso.kernels.plans import Floats, Solution
from ihfpso.shop.bounds.routes import earliest_completions
from ihfpso.shop.instance import UNPINNED, Ints

_LATE_SLOTS = 32  # that are tried for each job, evenly apart
_SLOTS_IN_A_MEAN = 15


class Forecast(NamedTuple):
    outlook: Outlook  # of all jobs
    released: Ints  # [job]: the first slot that it could have
    importance: Floats  # [slot]: how much depends on a good choice there
    latest: Floats | None = None  # [job]: the last that it may have, where times are pinned

    def no_later_than(self, latest: Floats) -> "Forecast":
        due_slot, late_slot = (
            np.minimum(slots, latest).astype(np.int32)
            for slots in (self.outlook.due_slot, self.outlook.late_slot)
        )
        outlook = self.outlook._replace(due_slot=due_slot, late_slot=late_slot)
        return self._replace(outlook=outlook, latest=latest)


class Forecaster:
    """Its times are in typical operations."""

    def __init__(self, evaluator: Evaluator, horizon: int) -> None:
        """A delay is expected to last for `horizon` jobs."""
        self._horizon = horizon
        shop, self._evaluator, self._unit = evaluator.shop, evaluator, evaluator.typical_time
        self._shortest = np.zeros((len(shop.stages), len(shop.jobs)))
        self._shortest[shop.operations.stage, shop.operations.job] = evaluator.shortest / self._unit
        self._route = self._shortest.sum(axis=0) - self._shortest.sum(axis=0).mean()
        self._due = evaluator.goal.due / self._unit
        if shop.begins is not None:
            # Pinned work takes no time that is still to be given out.
            is_pinned = shop.begins != UNPINNED
            self._shortest[shop.operations.stage[is_pinned], shop.operations.job[is_pinned]] = 0
            if evaluator.goal.objective == TARDINESS:
                # Lateness that the pins bring about is the same in every plan.
                soonest = earliest_completions(shop) / shop.grain / self._unit
                self._due = np.maximum(self._due, soonest)
        # How much work each stage can do in a unit of clock time.
        self._capacity = np.add.reduceat(evaluator.open_share, shop.first_machine[:-1])
        self._operation = evaluator.goal.unit / self._unit  # a typical one, on the clock

    def _stage_weights(self, dials: ForwardDials) -> Floats:
        """[slot, stage]."""
        (stages, jobs), load = self._shortest.shape, self._shortest.sum(axis=1) / self._capacity
        shortfall = (load - load.max()) / math.sqrt(load.max() + 1e-9)
        slope = dials.slope + dials.tilt * np.linspace(-0.5, 0.5, jobs)[:, None]
        exponent = dials.bottleneck * shortfall - slope * np.linspace(-0.5, 0.5, stages)
        weight: Floats = np.exp(exponent - exponent.max(axis=1, keepdims=True))
        return weight / (weight.sum(axis=1, keepdims=True) * self._capacity)

    def _as_tardiness(self, completion: Floats, blur: float) -> tuple[Floats, Floats, float]:
        """Due dates, weights, and the lateness at which a job's cost stops growing."""
        goal = self._evaluator.goal
        due, weight = self._due, goal.weight * len(goal.weight) / goal.total_weight
        if goal.objective == FLOW_TIME:
            return np.zeros(len(due)), weight, float(NEVER)
        if goal.objective in (MAKESPAN, MAX_LATENESS):
            # Only what ends about as late as in the best plan matters, and all jobs alike.
            due = np.zeros(len(due)) if goal.objective == MAKESPAN else due
            return due + (completion - due).max() - blur, np.ones(len(due)), float(NEVER)
        return due, weight, blur if goal.objective == LATE_JOBS else float(NEVER)

    def _within_horizon(self, rate: Floats) -> Floats:
        """[slot]: the sum over those behind it that a delay would reach."""
        total = rate.cumsum()
        reached: Floats = total.take(np.arange(len(rate)) + self._horizon, mode="clip") - total
        return reached

    def _work_prices(self, rate: Floats, time: Floats) -> Floats:
        """[slot]. Lateness grows on the clock, so the price falls most over nights and weekends."""
        is_by_the_hour = self._evaluator.goal.objective in (TARDINESS, FLOW_TIME)
        if is_by_the_hour and self._evaluator.shop.hours is not None and time[-1] > time[0]:
            half, gap = _SLOTS_IN_A_MEAN // 2, np.diff(time, prepend=time[0])
            mean = np.convolve(rate, np.full(_SLOTS_IN_A_MEAN, 1 / _SLOTS_IN_A_MEAN))[half:-half]
            rate = mean * gap / gap.mean()
        prices: Floats = rate.sum() - rate.cumsum()
        return prices

    def changeover_of_all(self, outlook: Outlook) -> float:
        """How far the front moves when every machine changes over once."""
        shop = self._evaluator.shop
        if shop.changeover is None or shop.changeover_of is None:
            return 0.0
        mean = np.append(shop.changeover.mean(axis=(1, 2)), 0) / shop.grain / self._unit
        weight = outlook.stage_weight[len(shop.jobs) // 2, shop.machine_stage]
        return float(weight @ mean[shop.changeover_of])

    def forecast(self, dials: ForwardDials, best: Solution) -> Forecast:
        completion = self._evaluator.completions(best.plan) / self._unit
        completion *= 1 - max(0.0, dials.hope)
        turn, jobs = completion.argsort(kind="stable"), len(completion)
        time, blur = completion[turn], math.exp(dials.log_blur) * self._operation
        due, weight, most_late = self._as_tardiness(completion, blur)

        def cost(lateness: Floats, weight: Floats) -> Floats:
            return lateness.clip(0, most_late) * weight

        # A job that is nearly late presses too, and every job a little.
        lateness = completion - due
        rate = (cost(lateness + blur, weight) - cost(lateness - blur, weight)) / (2 * blur)
        importance = self._within_horizon(rate[turn])
        rate = rate[turn] + math.exp(dials.log_least_rate) * max(rate.mean(), 1 / jobs)
        pressure = self._within_horizon(rate) + math.exp(dials.log_least_pressure)
        pressure *= math.exp(dials.log_waste)
        work_price = self._work_prices(rate, time) * math.exp(dials.log_work)
        stage_weight = self._stage_weights(dials)
        work = (self._shortest * stage_weight[jobs // 2, :, None]).sum(axis=0)
        work = work.mean() + dials.size * (work - work.mean())
        route = dials.route * self._route * self._operation

        slots = np.unique(np.linspace(0, jobs - 1, _LATE_SLOTS).astype(int))
        there = time[slots, None] + route - due
        price = cost(there, weight) + work_price[slots, None] * work
        if_late = np.where(there > 0, price, np.inf)
        late_slot = slots[::-1][if_late[::-1].argmin(axis=0)]
        due_slot = time.searchsorted(due - route - dials.margin * self._operation, "right") - 1
        # Those slots are far apart. A job that gains nothing by waiting comes once it is late.
        at_once = work_price[due_slot] * work + cost(np.full(jobs, blur), weight)
        late_slot = np.where(at_once < if_late.min(axis=0), due_slot + 1, late_slot)
        outlook = Outlook(
            due=due.astype(np.float32),
            weight=weight.astype(np.float32),
            most_late=np.float32(most_late),
            work=work.astype(np.float32),
            route=route.astype(np.float32),
            due_slot=due_slot.astype(np.int32),
            late_slot=late_slot.astype(np.int32),
            time=time.astype(np.float32),
            pressure=pressure.astype(np.float32),
            work_price=work_price.astype(np.float32),
            soon=1 + int(math.exp(dials.log_soon)),
            stage_weight=stage_weight.astype(np.float32),
        )
        released = time.searchsorted(self._evaluator.goal.release / self._unit)
        return Forecast(outlook, released, importance)
