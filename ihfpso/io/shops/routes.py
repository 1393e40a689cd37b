"""Jobs' routes: the stages that follow from them, and the sign of a job shop."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.records import Names
from ihfpso.io.shops.stage_order import first_contradiction, flow_order, stem_of
from ihfpso.io.tables.grid import shown
from ihfpso.shop.instance import Ints

Step = tuple[int, int]  # a stage, and the next one that a job goes to


class JobShopError(InputError):
    def __init__(self, evidence: str, advice: str = "") -> None:
        super().__init__(
            f"{advice}this is a job shop, not a flow shop: {evidence}. ihfpso needs all jobs to "
            "pass the stages in one order"
        )


def stages_of_machines(jobs: Names, machines: Names, place: Ints) -> Names:
    """Each record's stage. Machines that share a place in a job's route make one stage."""
    in_turn = np.lexsort((place, jobs.codes))
    together = (np.diff(jobs.codes[in_turn]) == 0) & (np.diff(place[in_turn]) == 0)
    machine = machines.codes[in_turn]
    leader = list(range(len(machines.names)))

    def find(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    for pair in np.unique(machine[:-1][together] << 32 | machine[1:][together]).tolist():
        low, high = sorted((find(pair >> 32), find(pair & 0xFFFFFFFF)))
        leader[high] = low
    groups: dict[int, list[str]] = {}
    for member, name in enumerate(machines.names):
        groups.setdefault(find(member), []).append(name)
    index = {first: at for at, first in enumerate(groups)}
    stage_of = np.array([index[find(member)] for member in range(len(leader))])
    return Names(group_names(list(groups.values())), stage_of[machines.codes])


def group_names(groups: list[list[str]]) -> list[str]:
    """A stage is named after its one machine, or after what its machines' names share."""
    stems = [{stem_of(name) for name in group} for group in groups]
    names = [
        group[0] if len(group) == 1 else min(stem) if len(stem) == 1 else ""
        for group, stem in zip(groups, stems, strict=True)
    ]
    return [
        name if name and (len(group) == 1 or names.count(name) == 1) else "+".join(group)
        for name, group in zip(names, groups, strict=True)
    ]


@dataclass
class Routes:
    """Records of operations. Those of a job that share a `place` are a choice of machines."""

    jobs: Names
    stages: Names
    place: Ints

    @cached_property
    def _in_order(self) -> Ints:
        return np.lexsort((self.place, self.jobs.codes))

    @cached_property
    def _visits(self) -> Ints:
        """The record of each job's first visit to each stage, along its route."""
        in_turn = self._in_order
        pairs = self.jobs.codes[in_turn] << 32 | self.stages.codes[in_turn]
        changes = np.flatnonzero(np.diff(pairs, prepend=-1))
        return in_turn[np.sort(changes[np.unique(pairs[changes], return_index=True)[1]])]

    @cached_property
    def steps(self) -> dict[Step, int]:
        """Each step that is taken, with the first record that shows it."""
        visits, stage = self._visits, self.stages.codes
        same_job = np.diff(self.jobs.codes[visits]) == 0
        before, after = visits[:-1][same_job], visits[1:][same_job]
        pairs, at = np.unique(stage[before] << 32 | stage[after], return_index=True)
        in_rows = sorted(zip(after[at].tolist(), pairs.tolist(), strict=True))
        return {(pair >> 32, pair & 0xFFFFFFFF): record for record, pair in in_rows}

    def flow(self, by_place: bool = False) -> list[int] | None:
        """The order of stages, or None if routes cross.

        Where routes leave it open, the stage listed first leads, or that with the lowest place.
        """
        count = len(self.stages.names)
        lowest = np.zeros(count, np.int64)
        if by_place:
            lowest[:] = self.place.max()
            np.minimum.at(lowest, self.stages.codes, self.place)
        preferred = lowest.argsort(kind="stable")
        rank = preferred.argsort().tolist()
        in_turn = flow_order(count, [(rank[before], rank[after]) for before, after in self.steps])
        return None if in_turn is None else preferred[in_turn].tolist()

    def crossing(self) -> str:
        """Jobs that show that the routes cross."""
        before, after = first_contradiction(len(self.stages.names), list(self.steps))
        job, stage = self.jobs.codes[self._visits], self.stages.codes[self._visits]
        position = np.full((2, len(self.jobs.names)), -1)
        for side, wanted in enumerate((before, after)):
            position[side, job[stage == wanted]] = np.flatnonzero(stage == wanted)
        opposed = np.flatnonzero((position[1] >= 0) & (position[1] < position[0]))
        first = self._said(self.jobs.at(self.steps[before, after]), before, after)
        if len(opposed):
            return f"{first}, but {self._said(self.jobs.names[opposed[0]], after, before)}"
        back = (self._said(self.jobs.at(self.steps[s]), *s) for s in self._way(after, before))
        return f"{first}, but {', and '.join(back)}"

    def _said(self, job: str, before: int, after: int) -> str:
        one, other = (shown(self.stages.names[stage]) for stage in (before, after))
        return f"job {shown(job)} goes to {one} before {other}"

    def _way(self, start: int, goal: int) -> list[Step]:
        ways: dict[int, list[Step]] = {start: []}
        while goal not in ways:
            onward = [step for step in self.steps if step[0] in ways and step[1] not in ways]
            ways |= {step[1]: [*ways[step[0]], step] for step in onward}
        return ways[goal]

    def returns(self, to: Ints) -> Ints:
        """The records in which a job comes again, at a later place, to the same one of `to`."""
        in_turn = np.lexsort((self.place, to, self.jobs.codes))
        same = (np.diff(self.jobs.codes[in_turn]) == 0) & (np.diff(to[in_turn]) == 0)
        return np.sort(in_turn[1:][same & (np.diff(self.place[in_turn]) > 0)])

    def returning(self, records: Ints) -> str:
        """Jobs that show that routes return."""
        job, stage = self.jobs.codes, self.stages.codes
        first = records[0]
        evidence = f"job {shown(self.jobs.at(first))} returns to {shown(self.stages.at(first))}"
        for other in records[job[records] != job[first]]:
            again = shown(self.stages.at(other))
            return f"{evidence}, and job {shown(self.jobs.at(other))} to {again}"
        for other in np.flatnonzero((stage == stage[first]) & (job != job[first]))[:1].tolist():
            return f"{evidence}, which job {shown(self.jobs.at(other))} passes once"
        return evidence

    def require_flow(self, by_place: bool = True) -> list[int]:
        """The order of stages, for routes whose order is certain."""
        if len(again := self.returns(self.stages.codes)):
            raise JobShopError(self.returning(again))
        flow = self.flow(by_place)
        if flow is None:
            raise JobShopError(self.crossing())
        return flow
