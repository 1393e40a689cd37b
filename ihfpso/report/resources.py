"""The machines, people and tools of a shop, and what each is taken up with in a schedule.

They are numbered in that order, so a machine keeps its own number. Each has a row in the chart, a
line in the loads, and a work list.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.once import once_a_schedule
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.stage_tables import Flags

MACHINE, PERSON, TOOL = "machine", "person", "tool"


class Resource(NamedTuple):
    kind: str
    name: str
    heading: str  # a machine's stage, "People" or "Tools"
    # Those that stand in for each other share a number: a stage's machines, which have the stage's
    # own, or people with the same skills.
    pool: int
    copies: int = 1
    is_unlimited: bool = False
    takes_loads: bool = False

    @property
    def title(self) -> str:
        return self.name if self.copies == 1 else f"{self.name} (\u00d7{self.copies})"


class Tasks(NamedTuple):
    """Spans of time in which a resource is taken up with an operation."""

    resource: Ints
    operation: Ints
    begin: Ints
    end: Ints

    @classmethod
    def joined(cls, *parts: tuple[Ints, ...]) -> "Tasks":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def take(self, which: Ints | Flags) -> "Tasks":
        return Tasks(*(column[which] for column in self))

    def by_resource(self, count: int) -> list["Tasks"]:
        """Each keeps its order."""
        in_turn = self.resource.argsort(kind="stable")
        edges = self.resource[in_turn].searchsorted(np.arange(1, count))
        return [self.take(own) for own in np.split(in_turn, edges)]


def resources_of(shop: Instance) -> list[Resource]:
    machines = zip(shop.machines, shop.machine_stage.tolist(), shop.rules_of_machines, strict=True)
    resources = [
        Resource(MACHINE, name, shop.stages[stage], stage, 1, rules.is_unlimited, rules.load > 0)
        for name, stage, rules in machines
    ]
    crews: dict[object, int] = {}
    for person in shop.people:
        crew = crews.setdefault((person.sets_up, person.operates), len(shop.stages) + len(crews))
        resources.append(Resource(PERSON, person.name, "People", crew))
    for pool, tool in enumerate(shop.tools, len(shop.stages) + len(crews)):
        resources.append(Resource(TOOL, tool.name, "Tools", pool, tool.copies))
    return resources


def kinds_text(shop: Instance) -> str:
    """Such as "machine", or "machine, person or tool"."""
    *first, last = [MACHINE, *[PERSON] * bool(shop.people), *[TOOL] * bool(shop.tools)]
    return f"{', '.join(first)} or {last}" if first else last


def headings_of(shop: Instance) -> Ints:
    """By resource, the number of its heading: the stages come first, then people, then tools."""
    people = [len(shop.stages)] * len(shop.people)
    tools = [len(shop.stages) + bool(people)] * len(shop.tools)
    return np.append(shop.machine_stage, np.array(people + tools, np.int64))


def as_resources(shop: Instance, people: Ints) -> Ints:
    return np.where(people == NONE, NONE, len(shop.machines) + people)


def tools_held(schedule: Schedule) -> Ints:
    """By operation: its tool's number among the resources, or NONE."""
    shop = schedule.instance
    if not shop.tools:
        return np.full(len(schedule), NONE)
    tool = schedule.work.rules.tool
    return np.where(tool == UNSET, NONE, len(shop.machines) + len(shop.people) + tool)


def setup_ends(schedule: Schedule) -> Ints:
    """By operation. Only under the whole shop's rules does a machine wait once it is set up."""
    return schedule.work.setup_end if schedule.instance.has_whole_shop_rules else schedule.start


@once_a_schedule
def tasks_of(schedule: Schedule) -> Tasks:
    """Resource by resource, in working order.

    A machine has a job until it leaves, and a tool until it ends. A person has a task for each
    setup and each processing, and one load is one piece of work, listed under its first job.
    """
    shop, ops = schedule.instance, schedule.by_machine()
    machines = Tasks(schedule.machine[ops], ops, schedule.setup_start[ops], schedule.leaves[ops])
    if not shop.people and not shop.tools:
        return machines
    work, load = schedule.work, schedule.load[ops]
    leading = ops[(load == 0) | (np.diff(load, prepend=0) != 0)]
    kinds = (
        (as_resources(shop, work.setter), leading, schedule.setup_start, work.setup_end),
        (as_resources(shop, work.operator), leading, schedule.start, schedule.end),
        (tools_held(schedule), ops, schedule.setup_start, schedule.end),
    )
    others = Tasks.joined(*((who[at], at, begin[at], end[at]) for who, at, begin, end in kinds))
    others = others.take((others.resource != NONE) & (others.begin < others.end))
    return Tasks.joined(machines, others.take(np.lexsort((others.begin, others.resource))))


def lanes_of(begins: Ints, ends: Ints) -> Ints:
    """Lays spans side by side in as few lanes as there can be. Each takes the first free one."""
    lanes = np.zeros(len(begins), np.int64)
    free: list[int] = []
    taken: list[tuple[int, int]] = []  # when each lane in use is free again, and which it is
    for at in np.lexsort((ends, begins)).tolist():
        while taken and taken[0][0] <= begins[at]:
            heapq.heappush(free, heapq.heappop(taken)[1])
        lanes[at] = lane = heapq.heappop(free) if free else len(taken)
        heapq.heappush(taken, (int(ends[at]), lane))
    return lanes
