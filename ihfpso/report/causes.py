"""Where a job's time goes, from the shop's start to the job's completion.

Each moment counts once, for the first of these that holds: the material has not come; the machine
is closed; other jobs are ahead on the machine, or with the tool; the rest of the load has not come;
the person is at other work, or away. Steps that overlap count once too.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ihfpso.report.resources import Tasks, resources_of, tasks_of, tools_held
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule

WORK, MATERIAL, MACHINE, PERSON, TOOL = "work", "material", "machine", "person", "tool"
LOAD, LAG, CLOSED, OTHER = "load", "lag", "closed", "other"
CAUSES = (WORK, MATERIAL, MACHINE, PERSON, TOOL, LOAD, LAG, CLOSED, OTHER)


class Share(NamedTuple):
    """Some of a job's time, in the schedule's ticks."""

    cause: str
    time: int
    # The machine, person or tool that it waits for, by its number among the resources. For closed
    # hours, a machine that is down.
    resource: int = NONE
    behind: tuple[int, ...] = ()  # the jobs that have it meanwhile; or the parts that it waits for


class _Queue:
    """One resource's tasks, in working order."""

    def __init__(self, tasks: Tasks, copies: int) -> None:
        self._tasks, self._copies = tasks, copies
        self._taken_until = np.maximum.accumulate(tasks.end)

    def ahead_of(self, begins: int, since: int) -> tuple[int, Ints]:
        """When it is free for a task that `begins` then, and the rows that have it from `since`."""
        tasks = self._tasks
        near = slice(
            self._taken_until.searchsorted(since, "right"), tasks.begin.searchsorted(begins)
        )
        ends, rows = tasks.end[near], tasks.operation[near]
        ends, rows = ends[ends > since], rows[ends > since]
        if len(ends) < self._copies:
            return since, rows[:0]
        return int(np.sort(ends)[-self._copies]), rows


class Causes:
    def __init__(self, schedule: Schedule) -> None:
        self._plan, self._shop = schedule, schedule.instance
        self.resources, self._tools = resources_of(self._shop), tools_held(schedule)
        # Past work that the shop no longer lists has no operation, and so comes first.
        self._rows = np.lexsort((schedule.start, schedule.operation, schedule.job))
        self._first_row = schedule.job[self._rows].searchsorted(np.arange(len(self._shop.jobs) + 1))
        self._usual_calendars: dict[int, Calendar | None] = {}

    @cached_property
    def _queues(self) -> list[_Queue]:
        tasks = tasks_of(self._plan).by_resource(len(self.resources))
        return [_Queue(own, each.copies) for own, each in zip(tasks, self.resources, strict=True)]

    def _without_downtime(self, machine: int) -> Calendar | None:
        shop = self._shop
        if shop.hours is None:
            return None
        if machine not in self._usual_calendars:
            usual = shop.hours[machine]._replace(downtime=())
            self._usual_calendars[machine] = shop.calendars_for([usual])[0]
        return self._usual_calendars[machine]

    @cached_property
    def _load_is_there(self) -> Ints:
        """By the number of a load: when the last of its jobs has come."""
        plan, rows = self._plan, self._rows
        arrival = np.roll(plan.onward[rows], 1)
        for job, first in enumerate(self._first_row[:-1].tolist()):
            if first < self._first_row[job + 1]:
                arrival[first] = self._material(job)[0]
        there = np.zeros(plan.load.max() + 1, np.int64)
        np.maximum.at(there, plan.load[rows], arrival)
        return there

    def _material(self, job: int) -> tuple[int, tuple[int, ...]]:
        """When the job can begin, and the parts that it waits for after its release."""
        shop, plan = self._shop, self._plan
        release = 0 if shop.release is None else int(shop.release[job]) * plan.scale
        parts = [] if shop.after is None else shop.after[shop.after[:, 1] == job, 0].tolist()
        awaited = tuple(part for part in parts if plan.completion[part] > release)
        return max([release, *plan.completion[parts].tolist()]), awaited

    def of(self, job: int) -> list[Share]:
        """One for each cause and resource. Their times add up to the job's completion."""
        plan, rows = (
            self._plan,
            self._rows[self._first_row[job] : self._first_row[job + 1]].tolist(),
        )
        if not rows:
            return []
        comes, parts = self._material(job)
        takes_it = plan.start if self._shop.early_setups else plan.setup_start
        reached = min(comes, int(takes_it[rows[0]]))  # what has really begun had its material
        shares = [Share(MATERIAL, reached, NONE, parts)]
        for row in rows:
            shares += self._of_step(row, reached)
            reached = max(reached, int(plan.onward[row]))
        times = defaultdict[tuple[str, int], int](int)
        behind = defaultdict[tuple[str, int], dict[int, None]](dict)
        for share in (share for share in shares if share.time):
            times[share.cause, share.resource] += share.time
            behind[share.cause, share.resource] |= dict.fromkeys(share.behind)
        return [
            Share(cause, time, resource, tuple(at for at in behind[cause, resource] if at != job))
            for (cause, resource), time in times.items()
        ]

    def _open_time(self, calendar: Calendar | None, since: int, until: int) -> int:
        if calendar is None or until == since:
            return until - since
        scale = self._plan.scale
        worked = calendar.worked_by(until // scale) - calendar.worked_by(since // scale)
        return min(worked * scale, until - since)

    def _of_step(self, row: int, arrives: int) -> Iterator[Share]:
        """From the job's arrival until it can move on."""
        plan, shop, work = self._plan, self._shop, self._plan.work
        machine, setter, operator = (
            int(own[row]) for own in (plan.machine, work.setter, work.operator)
        )
        times = (plan.setup_start, work.setup_end, plan.start, plan.end, plan.onward)
        begin, set_up, start, end, onward = np.maximum.accumulate(
            [max(arrives, int(own[row])) for own in times]
        ).tolist()
        calendar, reached = shop.calendars[machine], arrives
        for cause, until, resource, behind in (
            self._hindrances(row, arrives) if begin > arrives else ()
        ):
            until = min(max(until, reached), begin)
            yield Share(cause, self._open_time(calendar, reached, until), resource, behind)
            reached = until
        # Such a machine waits for its day, or for a stretch of time with no break.
        is_choosy = shop.rules_of_machines[machine].begins_on or (calendar and not calendar.pause)
        first = operator if setter == NONE else setter
        yield from self._with(first, machine, reached, begin, CLOSED if is_choosy else OTHER)
        yield from self._with(setter, machine, begin, set_up, WORK)
        if operator == NONE:
            yield Share(OTHER, self._open_time(calendar, set_up, start))
        elif set_up < start:
            person = len(shop.machines) + operator
            behind = self._ahead(person, int(plan.start[row]), set_up)[1]
            yield Share(PERSON, self._open_time(calendar, set_up, start), person, behind)
        yield from self._with(operator, machine, start, end, WORK)
        usually_open = self._open_time(self._without_downtime(machine), arrives, end)
        yield Share(CLOSED, end - arrives - usually_open)
        yield Share(CLOSED, usually_open - self._open_time(calendar, arrives, end), machine)
        yield Share(LAG, onward - end)

    def _ahead(self, resource: int, begins: int, since: int) -> tuple[int, tuple[int, ...]]:
        free, rows = self._queues[resource].ahead_of(begins, since)
        return free, tuple(self._plan.job[rows].tolist())

    def _hindrances(
        self, row: int, arrives: int
    ) -> Iterator[tuple[str, int, int, tuple[int, ...]]]:
        """What holds the setup up: each cause, until when, its resource and its jobs."""
        plan, shop, reached = self._plan, self._shop, arrives
        machine, begin = int(plan.machine[row]), int(plan.setup_start[row])
        if not shop.is_unlimited[machine]:
            free, behind = self._ahead(machine, begin, reached)
            available = 0 if shop.available is None else int(shop.available[machine]) * plan.scale
            reached = max(free, available)
            yield MACHINE, reached, machine, behind
        if (tool := int(self._tools[row])) != NONE:
            reached, behind = self._ahead(tool, begin, reached)
            yield TOOL, reached, tool, behind
        if plan.load[row]:
            reached = max(reached, int(self._load_is_there[plan.load[row]]))
            yield LOAD, reached, machine, ()
        setter, operator = int(plan.work.setter[row]), int(plan.work.operator[row])
        if setter != NONE or operator != NONE:
            person = len(shop.machines) + (operator if setter == NONE else setter)
            needed = int(plan.start[row]) if setter == NONE else begin
            reached, behind = self._ahead(person, needed, reached)
            yield PERSON, reached, person, behind

    def _with(self, person: int, machine: int, since: int, until: int, cause: str) -> list[Share]:
        """The machine's open time between two moments. Some may be lost to the person's hours."""
        shop = self._shop
        is_open = self._open_time(shop.calendars[machine], since, until)
        if person == NONE:
            return [Share(cause, is_open)]
        together = min(is_open, self._open_time(shop.crews.calendar(machine, person), since, until))
        return [
            Share(cause, together),
            Share(PERSON, is_open - together, len(shop.machines) + person),
        ]
