"""What has begun by now in a whole shop, if the old plan was followed as far as the news allowed.

Every machine, person and tool keeps the plan's order, and only delays are passed on.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import Planned, Task
from ihfpso.replanning.whole.occupations import Occupation
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.choice_rules import UNSET

# Jobs that swap machines delay each other in turn, so the plan is gone through until it settles.
_MOST_PASSES = 100
_SETUP, _PROCESSING = range(2)  # an occupation's tasks
_TimeOf = Callable[[Occupation], int]
_BEGIN_OF: dict[int, _TimeOf] = {_SETUP: attrgetter("begin"), _PROCESSING: attrgetter("start")}
_END_OF: dict[int, _TimeOf] = {_SETUP: attrgetter("set_up"), _PROCESSING: attrgetter("end")}


class _Holder(NamedTuple):
    """An earlier load that has a person or a tool until one of its tasks ends."""

    load: "_Followed"
    task: int


def _meets_downtime(task: Task, machine: str, floor: Floor) -> bool:
    shop = floor.shop
    if shop.clock is None or machine not in floor.number.machine:
        return False
    hours = [] if shop.hours is None else [shop.hours[floor.number.machine[machine]]]
    hours += [person.hours for person in shop.people if person.name == task.person]
    begins, ends = shop.date_at(task.begins), shop.date_at(task.ends)
    return any(stop.begins < ends and begins < stop.ends for own in hours for stop in own.downtime)


class _Followed:
    """An occupation as it was planned and as it went, with those that it has to wait for.

    `was` has the old plan's times, and `went` the same with the delays so far.
    """

    def __init__(self, load: list[Planned], floor: Floor) -> None:
        self.floor, members = floor, [each.booking for each in load]
        setup, processing = load[0].tasks
        times = (setup.begins, setup.ends, processing.begins, processing.ends)
        self.was = Occupation(members, setup.person, processing.person, *times)
        self.went, self.machine = replace(self.was), members[0].machine
        self.is_fact = any(each.fact for each in members)
        longest = max(map(floor.processing, members))
        longest_with_setup = max(floor.standard(each) or 0 for each in members)
        self.setup = self._with_work(setup, longest_with_setup - longest)
        self.processing = self._with_work(processing, longest)
        self.before_on_machine: _Followed | None = None
        # Each is one of its members, the load of a step before that one, and that step.
        self.previous_steps: list[tuple[Booking, _Followed, Booking]] = []
        self.next_steps: list[_Followed] = []
        self.waits_for: dict[int, list[_Holder]] = {_SETUP: [], _PROCESSING: []}

    def _with_work(self, task: Task, standard: int) -> Task:
        """A planner's own plan does not say how much work a task is, so that is its open time.

        Downtime may have come since, so a task that meets any takes at least its standard time.
        """
        if task.work is not None:
            return task
        work = self.floor.open_time(self.machine, task.since, task.ends, task.person)
        is_stopped = not self.is_fact and _meets_downtime(task, self.machine, self.floor)
        return task._replace(work=max(work, standard) if is_stopped else work)

    def _resources_free(self, task: int) -> int:
        """A planner's own plan may give a person two tasks at once, which then stays so."""
        free = []
        for holder in self.waits_for[task]:
            end_of = _END_OF[holder.task]
            overlap = max(0, end_of(holder.load.was) - _BEGIN_OF[task](self.was))
            free.append(end_of(holder.load.went) - overlap)
        return max(free, default=0)

    def _takes_job(self, own: Occupation) -> int:
        return own.start if self.floor.shop.early_setups else own.begin

    def _machine_free(self) -> int:
        if (before := self.before_on_machine) is None:
            return 0
        takers = before.next_steps if self.floor.rules(self.machine).is_blocking else []
        # Where the plan did not wait for the job to leave, it had left or was not thought to block.
        leaving = [
            self._takes_job(other.went)
            for other in takers
            if other is not self and self._takes_job(other.was) <= self.was.begin
        ]
        return max([before.went.end, *leaving])

    def _arrival(self) -> int:
        """When its jobs are there. Where the plan left less than a lag, so much is enough."""
        floor, was, needs_job = self.floor, self.was, self._takes_job(self.was)
        firsts = [each for each in was.members if not floor.earlier_steps(each) and not each.fact]
        arrivals = [floor.release(each.job) for each in firsts]
        for _, other, theirs in self.previous_steps:
            gap = max(0, needs_job - other.was.first_pieces_done(theirs, floor))
            arrivals += [other.went.first_pieces_done(theirs, floor) + min(gap, floor.lag(theirs))]
        return max(arrivals, default=0)

    def _first_start(self, task: Task, earliest: int, is_first_work: bool) -> int:
        """In open hours, and on one of the machine's begin days if this is its first work."""
        floor, calendar = self.floor, self.floor.calendar(self.machine, task.person)
        at = floor.number.machine.get(self.machine)
        days = floor.shop.crews.begin_days[at] if is_first_work and at is not None else None
        while task.work:
            begins = earliest
            if calendar is not None:
                # What began on time did not know of the breakdown that it then ran into.
                is_on_time = begins == task.begins and calendar.fit(begins, 1) == begins
                begins = calendar.fit(begins, 1 if calendar.pause or is_on_time else task.work)
            earliest = begins if days is None else days.fit(begins, 1)
            if earliest == begins:
                break
        return earliest

    def _timed(
        self, task: Task, earliest: int, *, has_begun: bool, is_first_work: bool
    ) -> tuple[int, int]:
        """Its begin and its end, which are the plan's unless something has delayed it."""
        floor, machine, (person, begins, ends, since, work) = self.floor, self.machine, task
        assert work is not None
        is_held_up = floor.open_time(machine, since, ends, person) < work
        if not has_begun and (earliest > begins or is_held_up):
            begins = since = self._first_start(task, max(since, earliest), is_first_work)
        if since != task.since or is_held_up:
            ends = max(ends, floor.after(machine, since, work, person))
        was_back, back = max(floor.now, task.since if has_begun else 0), floor.back_at(machine)
        if begins < floor.now < ends and back != was_back:
            left = floor.open_time(machine, was_back, ends, person)
            ends = floor.after(machine, back, left, person)
        return begins, ends

    def time_setup(self) -> None:
        floor, was, went = self.floor, self.was, self.went
        has_begun = self.is_fact or floor.is_under_way(was.members[0].key)
        arrival = 0 if floor.shop.early_setups else self._arrival()
        earliest = max(self._machine_free(), arrival, self._resources_free(_SETUP))
        went.begin, went.set_up = self._timed(
            self.setup, earliest, has_begun=has_begun, is_first_work=True
        )

    def time_processing(self) -> None:
        floor, was, went = self.floor, self.was, self.went
        is_under_way = floor.is_under_way(was.members[0].key)
        has_begun = self.is_fact or is_under_way
        arrival = self._arrival() if floor.shop.early_setups else 0
        went.start, went.end = self._timed(
            self.processing,
            max(went.set_up, arrival, self._resources_free(_PROCESSING)),
            has_begun=self.is_fact and self.processing.since > was.start,
            is_first_work=was.begin == was.set_up and not is_under_way,
        )
        if not has_begun and was.begin == was.start:  # with no setup, nothing begins before this
            went.begin = went.set_up = went.start
        for own, other, theirs in self.previous_steps:
            if other.went.end > other.was.end and floor.rule("first_pieces", theirs) != UNSET:
                done = went.last_pieces_done(own, other.went.end + floor.lag(theirs), floor)
                if went.start < floor.now:
                    went.end = max(went.end, done)


def _in_loads(planned: list[Planned], floor: Floor) -> list[_Followed]:
    """In the order in which they were to begin."""
    loads: dict[object, list[Planned]] = defaultdict(list)
    for each in sorted(planned, key=lambda own: own.booking.span):
        booking = each.booking
        is_shared = floor.rules(booking.machine).load and booking.setup_start < booking.end
        name = (booking.machine, booking.start, booking.span) if is_shared else booking.key
        loads[name].append(each)
    return [_Followed(load, floor) for load in loads.values()]


def _link_routes(loads: list[_Followed], floor: Floor) -> None:
    places = {each.key: (load, each) for load in loads for each in load.was.members}
    last: dict[str, Key] = {}  # by job. The plan's own order counts where the shop has no route
    for load, own in sorted(places.values(), key=lambda place: (place[1].start, place[1].end)):
        is_known = own.key in floor.number.operation
        earlier = floor.earlier_steps(own) if is_known else [last.get(own.job)]
        for other, theirs in (places[each] for each in earlier if each in places):
            if other is not load:
                load.previous_steps.append((own, other, theirs))
                if theirs.job == own.job:
                    other.next_steps.append(load)
        last[own.job] = own.key


def _link_machines(loads: list[_Followed], floor: Floor) -> None:
    last: dict[str, _Followed] = {}  # by machine
    for load in loads:
        if not floor.rules(load.machine).is_unlimited:
            load.before_on_machine = last.get(load.machine)
            last[load.machine] = load


def _link_tools(loads: list[_Followed], floor: Floor) -> None:
    """Once all copies of a tool are out, a load waits for the one that was to come back first."""
    holders: dict[int, list[_Followed]] = defaultdict(list)  # by tool: the last of each copy
    for load in loads:
        for tool in (floor.rule("tool", each) for each in load.was.members):
            if tool == UNSET or load.was.begin == load.was.end:
                continue
            if len(holders[tool]) >= floor.shop.tools[tool].copies:
                first = min(holders[tool], key=lambda other: other.was.end)
                holders[tool].remove(first)
                if first is not load:
                    load.waits_for[_SETUP].append(_Holder(first, _PROCESSING))
            holders[tool].append(load)


def _link_people(tasks: list[tuple[_Followed, int]]) -> None:
    last: dict[str, _Holder] = {}  # by person
    for load, kind in tasks:
        task = load.setup if kind == _SETUP else load.processing
        if task.person and task.begins < task.ends:
            if task.person in last:
                load.waits_for[kind].append(last[task.person])
            last[task.person] = _Holder(load, kind)


def _times_that_matter(own: Occupation, now: int) -> tuple[int, ...]:
    """Processing that has not started will be timed by the new plan, so it need not settle."""
    processing = (own.start, own.end) if own.start < now else ()
    return own.begin, own.set_up, *processing


def occupations_as_followed(planned: list[Planned], floor: Floor) -> list[Occupation]:
    loads = _in_loads(planned, floor)
    _link_routes(loads, floor)
    loads = [load for load in loads if load.is_fact or load.was.begin < floor.now]
    tasks = [(load, kind) for load in loads for kind in (_SETUP, _PROCESSING)]
    tasks.sort(key=lambda task: _BEGIN_OF[task[1]](task[0].was))
    _link_machines(loads, floor)
    _link_tools(loads, floor)
    _link_people(tasks)
    times_before = None
    for _ in range(_MOST_PASSES):
        for load, kind in tasks:
            if kind == _SETUP:
                load.time_setup()
            else:
                load.time_processing()
        begun = [load.went for load in loads if load.is_fact or load.went.begin < floor.now]
        times = [_times_that_matter(own, floor.now) for own in begun]
        if times == times_before:
            break
        times_before = times
    return begun
