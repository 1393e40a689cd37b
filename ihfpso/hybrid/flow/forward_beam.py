"""Construction for a flow shop with dates: a forward beam search, which a particle steers."""

import math
from typing import NamedTuple

import numpy as np

from ihfpso.hybrid.effort import Effort
from ihfpso.hybrid.flow.backlog import backlog_of, cost_of
from ihfpso.hybrid.flow.beam import workspace_for
from ihfpso.hybrid.flow.candidates import Candidates, packed
from ihfpso.hybrid.flow.effort import forward_beam_seconds
from ihfpso.hybrid.flow.forecast import Forecast, Forecaster
from ihfpso.hybrid.flow.forward_pins import PinnedTimes
from ihfpso.hybrid.flow.forward_tuning import ForwardDials, PinDials
from ihfpso.hybrid.operators.protocol import Trial
from ihfpso.hybrid.operators.wide import Beam
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.kernels.flow.forward.beam import GrowingBeam, grow_forward, retrace_forward
from ihfpso.kernels.flow.forward.calendars import CLOCK, WORKED, worked_times
from ihfpso.kernels.flow.forward.pins import RESERVATION, Pins
from ihfpso.kernels.flow.forward.pricing import MachineRule
from ihfpso.kernels.flow.forward.returns import Returns
from ihfpso.kernels.flow.forward.tables import OPEN, cursors_for, forward_shop
from ihfpso.kernels.flow.nodes import Nodes, Reals
from ihfpso.kernels.general.schedules import by_operation
from ihfpso.kernels.plans import INFEASIBLE, Floats, Plan, Solution, copied
from ihfpso.shop.features import FIVE_OBJECTIVES, HYBRID_FLOW_SHOP, Feature
from ihfpso.shop.instance import Ints

_SUPPORTS = (
    FIVE_OBJECTIVES
    | HYBRID_FLOW_SHOP
    | Feature.CHANGEOVERS
    | Feature.EARLY_SETUPS
    | Feature.CALENDARS
    | Feature.LAGS
    | Feature.PINNED_TIMES
)
# With only these, and no machine's own calendar, jobs are priced in a shorter way.
_ON_A_LINE = (
    FIVE_OBJECTIVES
    | Feature.SETUPS
    | Feature.AVAILABILITY
    | Feature.RELEASES
    | Feature.DUE_DATES
    | Feature.WEIGHTS
    | Feature.CALENDARS
)
_CHOICES_A_REACH = 3  # the candidates are chosen anew when a third of them are placed
_NODE_JOBS = 100  # a node costs about as much as pricing so many jobs
_SLOWER_WITH_PINS = 2
_SECONDS_TO_KEEP = 3e-7  # for each operation, in a build that keeps part of a plan
_LEAST_CHANGEOVER = 1e-6  # it is divided by
_BY_JOB = ("duration", "processing", "lag", "release")
_PINS_BY_JOB = ("needed", "leaves", "latest", "lateness", "overrun", "urgency")
_OUTLOOK_BY_JOB = ("due", "weight", "work", "route", "due_slot", "late_slot")


class Part(NamedTuple):
    """Some jobs that are to be built, behind others that stay as they are."""

    first_level: int
    jobs: Ints
    free: Reals  # [machine]: when it is done with the others
    last_family: Ints  # [machine]


class ForwardBeam(Beam):
    is_erratic = True

    @classmethod
    def supports(cls, view: ShopView) -> bool:
        return view.instance.features in _SUPPORTS

    def __init__(self, view: ShopView, tuning: Tuning) -> None:
        self._view, self.tuning, instance = view, tuning.forward, view.instance
        self.dimensions, self.pinned = len(ForwardDials._fields), None
        if instance.begins is None:
            self.shop = shop = forward_shop(instance, view.evaluator.typical_time)
        else:
            self.pinned = PinnedTimes(view.evaluator, instance.begins)
            self.shop = shop = self.pinned.shop
            self.dimensions += len(PinDials._fields)
        self.forecaster, self.levels = (
            Forecaster(view.evaluator, self.tuning.horizon),
            len(instance.jobs),
        )
        self.line = instance.features in _ON_A_LINE and bool((shop.calendar_of == OPEN).all())
        reach = self.tuning.line_reach if self.line else self.tuning.reach
        self.reach, self.levels_a_choice = min(self.levels, reach), reach // _CHOICES_A_REACH
        self.families = shop.changeover.shape[2] if shop.changeover.size else 0
        self.advisers = self.tuning.advisers
        no_family = np.full(len(shop.available), shop.changeover.shape[2])
        self.operations = instance.operations
        self.all_jobs = Part(0, np.arange(self.levels), shop.available, no_family)

    def best_form_of(self, plan: Plan, ends: Reals) -> Solution:
        """The beam keeps one sequence at all stages. Serving jobs as they come may do better."""
        evaluator = self._view.evaluator
        if self.pinned is not None:
            return evaluator.solution(self.pinned.merged_into(plan.machine, ends))
        forms = [evaluator.solution(by_operation(evaluator.shop, plan))]
        if not self.line:
            forms.append(evaluator.served_on_arrival(plan.sequence[0]))
        return min(forms, key=lambda solution: solution.rank)

    def fitness(self, found: Solution) -> int:
        """A good plan that just misses a pin is worth more than a poor one, as it can be mended."""
        if found.cost < INFEASIBLE or self.pinned is None:
            return found.cost
        missed = (found.cost - INFEASIBLE) / self._view.evaluator.goal.unit
        penalty = (1 + abs(found.tie)) * self.tuning.miss_share * (1 + missed)
        return min(found.tie + math.ceil(penalty), found.cost)

    def effort(self, width: int) -> Effort:
        evaluations = width * min((self.levels + 1) // 2, self.reach)
        seconds = forward_beam_seconds(self.shop, self.line, width, self.reach)
        return Effort(seconds * (_SLOWER_WITH_PINS if self.pinned else 1), evaluations)

    def work_from(self, level: int) -> float:
        """Nodes get cheaper once fewer jobs are open than the reach."""

        def work(left: int) -> float:
            few = min(left, self.reach)
            return few * few / 2 + (left - few) * self.reach + left * _NODE_JOBS

        return work(self.levels - level) / work(self.levels)

    def width_for(self, seconds: float, most: int | None = None) -> int:
        affordable = int(seconds / (self.effort(2).seconds - self.effort(1).seconds))
        return max(1, min(affordable, most or self.tuning.widest * self.levels))

    def _dials(self, position: Floats, best: Solution) -> ForwardDials:
        middle = self.tuning.line_middle if self.line else self.tuning.middle
        if not self.line and (Feature.TARDINESS | Feature.CALENDARS) in self._view.features:
            middle = self.tuning.shifts_middle
        span = self.tuning.line_span if self.line else self.tuning.span
        own = position[: len(middle)]
        dials = ForwardDials(*(np.array(middle) + np.array(span) * own).tolist())
        if best.cost >= self._view.quick_solution().cost:
            dials = dials._replace(hope=dials.hope + self.tuning.first_hope)
        return dials

    def importance(self, position: Floats, best: Solution) -> Floats:
        if self.line:
            return super().importance(position, best)
        late_behind = self.forecaster.forecast(self._dials(position, best), best).importance
        if not late_behind.any():
            return super().importance(position, best)
        return late_behind + self.tuning.least_importance * float(late_behind.mean())

    def begin(
        self, position: Floats, widest: int, best: Solution, part: Part | None = None
    ) -> "ForwardBuild":
        part = part or self.all_jobs
        dials, for_pins = self._dials(position, best), position[len(ForwardDials._fields) :]
        forecast = self.forecaster.forecast(dials, best)
        if self.pinned is None:
            return ForwardBuild(self, dials, widest, forecast, None, part)
        turned = np.array(self.tuning.pin_middle) + np.array(self.tuning.pin_span) * for_pins
        forecast = forecast.no_later_than(self.pinned.slots(self._view.evaluator.ends(best.plan)))
        return ForwardBuild(
            self, dials, widest, forecast, self.pinned.tables(PinDials(*turned)), part
        )

    def build(self, position: Floats, width: int, best: Solution) -> Solution:
        build = self.begin(position, width, best)
        build.grow(self.levels, width)
        return build.finish()

    def trial(self, position: Floats, width: int, best: Solution) -> Trial:
        evaluator = self._view.evaluator
        jobs = backlog_of(evaluator, best.plan, self.tuning)
        if jobs is None:
            return super().trial(position, width, best)
        share = len(jobs) / self.levels
        width = round(width / share**self.tuning.widening)
        build = self.begin(position, width, best, self.all_jobs._replace(jobs=jobs))
        build.grow(len(jobs), width)
        plan = copied(by_operation(evaluator.shop, best.plan))
        build.put_into(plan, slice(None))
        seconds, evaluations = self.effort(width)
        seconds = seconds * share + _SECONDS_TO_KEEP * len(plan.sequence)
        # The rest was fitted to another beginning, so its lateness says nothing of the particle.
        fitness = cost_of(evaluator, plan, jobs)
        effort = Effort(seconds, math.ceil(evaluations * share))
        return Trial(evaluator.solution(plan), fitness, effort)


class ForwardBuild:
    """One plan in the making."""

    def __init__(
        self,
        beam: ForwardBeam,
        dials: ForwardDials,
        widest: int,
        forecast: Forecast,
        pins: Pins | None,
        part: Part,
    ) -> None:
        self._part, self.last_level = part, part.first_level + len(part.jobs)
        self._worked = np.concatenate(
            [worked_times(beam.shop, at, time[None]) for at, time in enumerate(part.free)]
        )
        self._pins = self._pins_of_candidates = pins
        self._beam, self._widest, self._outlook = beam, widest, forecast.outlook
        self._candidates, self._all_candidates = (
            Candidates(forecast, beam.reach, part.jobs),
            list[Ints](),
        )
        thrift, patience = np.float32(math.exp(dials.log_thrift)), np.float32(dials.patience)
        self._rule, self._cursors = MachineRule(beam.line, thrift, patience), cursors_for(beam.shop)
        trail = np.empty((beam.levels, widest), np.int32)
        self._growth = GrowingBeam((self._roots(widest), self._roots(widest)), trail, np.zeros(1))
        self.level, self._size = part.first_level, 1
        self._changeover = beam.forecaster.changeover_of_all(forecast.outlook)

    def _returns_for(self, candidates: int) -> Returns | None:
        tuning, families = self._beam.tuning, self._beam.families
        if not families:
            return None
        urgency, cost = np.zeros((2, candidates), np.float32)
        return Returns(
            changeover=np.float32(tuning.return_price * self._changeover + _LEAST_CHANGEOVER),
            cycle=tuning.cycle,
            staying=np.float32(tuning.staying),
            urgency=urgency,
            family_urgency=np.zeros(families, np.float32),
            cost=cost,
        )

    def _roots(self, width: int) -> Nodes:
        shop, machines = self._beam.shop, len(self._beam.shop.available)
        pinned = self._beam.pinned
        nodes = Nodes(
            free=np.empty((width, 2, machines), np.float32),
            last=np.empty((width, 2, machines if shop.changeover.size or pinned else 0), np.int32),
            bound=np.empty((width, 0), np.float32),
            placed=np.zeros((width, 0), np.uint16),
            cost=np.zeros(width, np.float32),
            key=np.zeros(width, np.uint64),
        )
        nodes.free[0, CLOCK], nodes.last[0] = (
            self._part.free,
            self._part.last_family[: nodes.last.shape[2]],
        )
        nodes.free[0, WORKED] = self._worked
        if pinned is not None:
            nodes.last[0, RESERVATION] = pinned.first_reservations
        return nodes

    def _choose_candidates(self) -> None:
        growth, shop, outlook = self._growth, self._beam.shop, self._outlook
        placed = growth.nodes[self.level % 2].placed[: self._size]
        placed = self._candidates.move_on(placed, self.level, round(growth.drift[0]))
        jobs, shape = self._candidates.jobs, (self._widest, placed.shape[1])
        even, odd = (nodes._replace(placed=np.empty(shape, np.uint16)) for nodes in growth.nodes)
        even.placed[: self._size] = odd.placed[: self._size] = placed
        self._growth, self._space = (
            growth._replace(nodes=(even, odd)),
            workspace_for(shape[1], shape[0]),
        )
        self._shop_of_candidates = shop._replace(
            **{name: packed(getattr(shop, name), jobs) for name in (*_BY_JOB, "family")}
        )
        self._returns = self._returns_for(len(self._space.family))
        if shop.changeover.size:
            self._space = self._space._replace(family=self._shop_of_candidates.family)
        self._outlook_of_candidates = outlook._replace(
            **{name: packed(getattr(outlook, name), jobs) for name in _OUTLOOK_BY_JOB}
        )
        if (pins := self._pins) is not None:
            self._pins_of_candidates = pins._replace(
                **{name: packed(getattr(pins, name), jobs) for name in _PINS_BY_JOB}
            )
        self._all_candidates.append(jobs)

    def grow(self, beyond: int, width: int) -> None:
        while self.level < beyond:
            gone = (self.level - self._part.first_level) % self._beam.levels_a_choice
            if gone == 0:
                self._choose_candidates()
            until = min(beyond, self.level - gone + self._beam.levels_a_choice)
            # The last level keeps only its best node, so it is grown on its own.
            if self.level == self.last_level - 1:
                width = 1
            elif until == self.last_level:
                until -= 1
            self._size = grow_forward(
                self._shop_of_candidates,
                self._pins_of_candidates,
                self._rule,
                self._outlook_of_candidates,
                self._returns,
                self._growth,
                self._space,
                self._cursors,
                (self.level, until),
                self._size,
                width,
                gone == 0,
            )
            self.level = until

    def finish(self) -> Solution:
        return self._beam.best_form_of(*self._retraced())

    def put_into(self, plan: Plan, place: slice) -> None:
        """List the built jobs first in that place of a plan, which has all their operations, and
        give them their machines. Any others there follow as they did."""
        built, own, jobs = self._retraced()[0], self._beam.operations, self._beam.levels
        in_turn = built.sequence[0, self._part.first_level : self.last_level]
        turn, operations = np.full(jobs, jobs), plan.sequence[place].copy()
        turn[in_turn] = np.arange(len(in_turn))
        plan.sequence[place] = operations[turn[own.job[operations]].argsort(kind="stable")]
        is_built = turn[own.job] < jobs
        plan.machine[is_built] = built.machine[own.stage[is_built], own.job[is_built]]

    def _retraced(self) -> tuple[Plan, Reals]:
        """The part's levels and jobs in a plan by stage, and their ends."""
        beam, shape = self._beam, (len(self._beam.shop.first_machine) - 1, self._beam.levels)
        plan = Plan(np.zeros(shape, np.int32), np.zeros(shape, np.int32))
        levels = (self._part.first_level, self.last_level)
        firsts = np.cumsum([0, *map(len, self._all_candidates)])
        candidates = (
            np.concatenate(self._all_candidates),
            firsts.take((np.arange(beam.levels) - levels[0]) // beam.levels_a_choice, mode="clip"),
        )
        trail, root = self._growth.trail, self._roots(1)
        ends = np.empty(shape, np.float32)
        retrace_forward(
            beam.shop,
            self._pins,
            self._rule,
            self._cursors,
            trail,
            candidates,
            levels,
            root,
            plan,
            ends,
        )
        return plan, ends
