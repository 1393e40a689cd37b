"""The coordinator: merges the global best, migrates personal bests, and orders the switch.

It also culls the walks that islands report, and joins their patches.
"""

from dataclasses import replace

from ihfpso.islands.messages import CoordinatorState, EpochBudget, EpochReport, Exchange, Milestone
from ihfpso.islands.method import Method
from ihfpso.islands.selection import replacements
from ihfpso.kernels.plans import INFEASIBLE
from ihfpso.shop.instance import Instance
from ihfpso.swarm.particles import UNKNOWN


class Coordinator:
    def __init__(self, shop: Instance, method: Method, shared: CoordinatorState) -> None:
        self._method, self._settings, self._shared = method, method.settings, shared
        self._join = method.joiner_for(shop)

    def go_on_from(self, shared: CoordinatorState) -> None:
        self._shared = shared

    def merge(
        self, reports: list[EpochReport], budget: EpochBudget
    ) -> tuple[CoordinatorState, list[Milestone]]:
        """Take in an epoch's reports, in island order."""
        old = self._shared
        new = replace(old, switch=replace(old.switch), migrants=dict(old.migrants))
        for report in reports:
            new.evaluations += report.evaluations
            if report.best and (new.best is None or report.best.rank < new.best.rank):
                new.best = report.best
            if report.leader is not None:
                if new.leader is None or report.leader.fitness < new.leader.fitness:
                    new.leader = report.leader
                if self._settings.islands > 1:
                    new.migrants[(report.island + 1) % self._settings.islands] = report.leader
        new.walks = replacements(reports, self._method.surviving_share)
        self._join_patches(old, new, reports, budget)
        milestones = self._follow_generations(old, new, reports, budget)
        new.exchange = self._describe_exchange(old, new, reports, budget)
        self._shared = new
        return new, milestones

    def _describe_exchange(
        self,
        old: CoordinatorState,
        new: CoordinatorState,
        reports: list[EpochReport],
        budget: EpochBudget,
    ) -> Exchange:
        islands = self._settings.islands
        costs = {report.island: report.own_cost for report in reports}
        found_by, passed_to = list[int](), list[int]()
        to_beat = INFEASIBLE if old.best is None else min(old.best.cost, INFEASIBLE)
        if new.best is not None and new.best.cost < to_beat:
            found_by = [report.island for report in reports if report.best is new.best]
            if not found_by:  # it was joined from patches
                found_by = [report.island for report in reports if report.patches]
            is_last = budget.progress[1] >= 1
            if self._method.exchanges and not is_last:
                best = new.best.cost
                passed_to = [at for at, cost in costs.items() if cost is None or cost > best]
        hosts = [report.island for report in reports if report.took_migrant]
        return Exchange(
            old.exchange.number + 1,
            tuple(costs.get(island) for island in range(islands)),
            tuple(found_by),
            tuple(passed_to),
            [((host - 1) % islands, host) for host in hosts],
        )

    def _join_patches(
        self,
        old: CoordinatorState,
        new: CoordinatorState,
        reports: list[EpochReport],
        budget: EpochBudget,
    ) -> None:
        patches = [patch for report in reports for patch in report.patches]
        if not patches or self._join is None or old.best is None or new.best is None:
            return
        joined = self._join(old.draft or old.best.plan, patches, budget.progress[0])
        if joined.rank <= new.best.rank:
            new.best, new.draft = joined, None
        else:
            new.draft = joined.plan

    def _follow_generations(
        self,
        old: CoordinatorState,
        new: CoordinatorState,
        reports: list[EpochReport],
        budget: EpochBudget,
    ) -> list[Milestone]:
        """Count stagnation generation by generation, as if the islands were one swarm."""
        length = max((len(report.curve) for report in reports), default=0)
        curve = [UNKNOWN] * length
        for report in reports:
            curve[: len(report.curve)] = map(min, curve, report.curve)
        shown = old.best.cost if old.best else UNKNOWN
        milestones = []

        def mark(share: float, cost: int) -> None:
            evaluations = old.evaluations + round(share * (new.evaluations - old.evaluations))
            milestones.append(Milestone(share, new.generations, evaluations, cost, new.phase))

        for done, fitness in enumerate(curve, 1):
            new.generations += 1
            before = new.switch.switched_at
            if self._method.has_two_phases:
                new.switch.observe(fitness, budget.progress[1])
            # A particle may be judged on part of its plan, and the history is of whole plans.
            cost = max(fitness, new.best.cost) if new.best else fitness
            if cost < shown or new.switch.switched_at != before:
                shown = min(shown, cost)
                mark(done / length, shown)
        if new.best and new.best.cost < shown:
            mark(1, new.best.cost)
        return milestones
