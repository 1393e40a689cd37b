"""The coordinator: merges the global best, migrates personal bests, and orders the switch."""

from dataclasses import replace

from ihfpso.islands.messages import Bulletin, Milestone, Pace, Report
from ihfpso.islands.settings import Settings
from ihfpso.swarm.particles import UNKNOWN


class Coordinator:
    def __init__(self, settings: Settings, bulletin: Bulletin) -> None:
        self._settings, self._bulletin = settings, bulletin

    def merge(self, reports: list[Report], pace: Pace) -> tuple[Bulletin, list[Milestone]]:
        """Take in an epoch's reports, in island order. The work is linear in their number."""
        old = self._bulletin
        new = replace(old, switch=replace(old.switch), migrants=dict(old.migrants))
        for report in reports:
            new.evaluations += report.evaluations
            if report.best and (new.best is None or report.best.makespan < new.best.makespan):
                new.best = report.best
            if report.leader is not None:
                if new.leader is None or report.leader.fitness < new.leader.fitness:
                    new.leader = report.leader
                if self._settings.islands > 1:
                    new.migrants[(report.island + 1) % self._settings.islands] = report.leader
        milestones = self._follow_generations(old, new, reports, pace)
        self._bulletin = new
        return new, milestones

    def _follow_generations(
        self, old: Bulletin, new: Bulletin, reports: list[Report], pace: Pace
    ) -> list[Milestone]:
        """Count stagnation generation by generation, as if the islands were one swarm."""
        length = max((len(report.curve) for report in reports), default=0)
        curve = [UNKNOWN] * length
        for report in reports:
            curve[: len(report.curve)] = map(min, curve, report.curve)
        two_phases = self._settings.is_hybrid or self._settings.algorithm == "ihfpso"
        shown = old.best.makespan if old.best else UNKNOWN
        milestones = []

        def mark(share: float, makespan: int) -> None:
            evaluations = old.evaluations + round(share * (new.evaluations - old.evaluations))
            phase = 1 if new.switch.switched_at is None else 2
            milestones.append(Milestone(share, new.generations, evaluations, makespan, phase))

        for done, fitness in enumerate(curve, 1):
            new.generations += 1
            before = new.switch.switched_at
            if two_phases:
                new.switch.observe(fitness, pace.progress[1])
            if fitness < shown or new.switch.switched_at != before:
                shown = min(shown, fitness)
                mark(done / length, shown)
        if new.best and new.best.makespan < shown:
            mark(1, new.best.makespan)
        return milestones
