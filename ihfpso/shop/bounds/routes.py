"""Heads and tails: the time that a job needs before and after each operation, in an empty shop.

They follow the routes, and the links from parts to their assemblies. Times are in ticks.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ihfpso.shop.assembly import assembly_levels
from ihfpso.shop.bounds.open_time import availability, finish
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.features import FIVE_OBJECTIVES, HYBRID_FLOW_SHOP, Feature
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.stage_tables import Flags

SUPPORTED = (
    FIVE_OBJECTIVES
    | HYBRID_FLOW_SHOP
    | Feature.ANY_ROUTE
    | Feature.ASSEMBLY
    | Feature.CALENDARS
    | Feature.CHANGEOVERS
    | Feature.EARLY_SETUPS
    | Feature.LAGS
    | Feature.PINNED_TIMES
    # Heads, tails or workloads allow for these, which can make a schedule shorter.
    | Feature.UNDER_WAY
    | Feature.LOADS
    | Feature.UNLIMITED_MACHINES
    | Feature.SEND_AHEAD
    # These can only delay one.
    | Feature.EARLIER_STEPS
    | Feature.HELD_MACHINES
    | Feature.PEOPLE
    | Feature.TOOLS
    | Feature.BEGIN_DAYS
    | Feature.MAX_WAITS
    | Feature.BLOCKING
)
FAR = 2**62  # longer than any time
Timing = Callable[[Calendar | None, Ints, Ints], Ints]  # `finish` or `latest_begin`


def earliest_arrivals(shop: Instance) -> Ints:
    """[operation]: a time before which no piece of its job is there, given the pins upstream."""
    if shop.features not in SUPPORTED:
        return np.zeros(len(shop.operations), np.int64)
    return HeadsAndTails(shop).arrival


def earliest_completions(shop: Instance) -> Ints:
    """[job]: a time before which it cannot be complete."""
    return HeadsAndTails(shop).completion if shop.features in SUPPORTED else releases(shop)


def releases(shop: Instance) -> Ints:
    return np.zeros(len(shop.jobs), np.int64) if shop.release is None else shop.release


def cheapest_changeovers(shop: Instance) -> Ints:
    """[choice]: the least changeover that could come before it."""
    own = shop.operations
    if shop.changeover is None or shop.changeover_of is None:
        return np.zeros(len(own.machine), np.int64)
    job, tables = own.job[own.owner], shop.changeover_of[own.machine]
    if shop.family is not None:
        return np.where(tables >= 0, shop.changeover.min(axis=1)[tables, shop.family[job]], 0)
    cheapest, known = np.zeros(len(job), np.int64), {}
    for choices in split_by(own.machine):
        if (table := tables[choices[0]]) >= 0:
            visits = np.bincount(job[choices], minlength=len(shop.jobs))
            key = (table, visits.tobytes())
            if key not in known:
                known[key] = _cheapest_among(shop.changeover[table], visits)
            cheapest[choices] = known[key][job[choices]]
    return cheapest


def _cheapest_among(changeover: Ints, visits: Ints) -> Ints:
    """A job opens the machine or follows one that visits it. It can follow itself if it returns."""
    may_precede = np.tile(np.append(visits > 0, True)[:, None], len(visits))
    np.fill_diagonal(may_precede, visits > 1)
    return changeover.min(axis=0, where=may_precede, initial=FAR)


def split_by(keys: Ints) -> list[Ints]:
    """The places of each key, from the least key to the greatest."""
    in_turn = keys.argsort(kind="stable")
    return np.split(in_turn, np.flatnonzero(np.diff(keys[in_turn])) + 1)


class HeadsAndTails:
    def __init__(self, shop: Instance) -> None:
        own = shop.operations
        self.shop = shop
        self.held = own.duration + cheapest_changeovers(shop)  # [choice]: the machine's time
        if shop.under_way is not None:
            self.held = np.where(shop.is_under_way[own.owner], own.processing, self.held)
        # [choice]: the job's time. An early setup needs no job, so only the processing counts.
        self.work = own.processing if shop.early_setups else self.held
        self.lag = np.zeros_like(self.held) if own.lag is None else own.lag
        self.pinned = np.zeros(len(own), np.int64) if shop.begins is None else shop.begins.clip(0)
        self._sends_ahead = Feature.SEND_AHEAD in shop.features
        # [operation]: the least time from the end and the lag of the step before to its own.
        self._through = own.least(self.for_last_pieces + self.lag)
        self.arrival = np.zeros(len(own), np.int64)  # [operation]: when any piece can be there
        self.completion = releases(shop).copy()  # [job]: when it can be complete
        self._run_each_job_alone()

    @cached_property
    def head(self) -> Ints:
        """[operation]: when its `work` can begin."""
        return np.maximum(self.arrival, self.pinned)

    @cached_property
    def tail(self) -> Ints:
        """[operation]: the least time from its end to its job's completion."""
        own, so_far = self.shop.operations, self._through.cumsum()
        last = self.shop.first_operation[own.job + 1] - 1
        return so_far[last] - so_far + own.least(self.lag)

    def deliveries(self, due: Ints) -> Ints:
        """[operation]: the greatest lateness is at least its end plus this.

        That lateness may be its own job's, or that of an assembly which waits for the job.
        """
        shop = self.shop
        route_time = np.diff(np.append(0, self._through.cumsum())[shop.first_operation])
        after_completion = -due
        for part, assembly in reversed(self._links_in_turn):
            onward = route_time[assembly] + after_completion[assembly]
            after_completion[part] = max(after_completion[part], onward)
        return self.tail + after_completion[shop.operations.job]

    @cached_property
    def _links_in_turn(self) -> list[list[int]]:
        """A link into a job comes before any link out of it."""
        after = self.shop.after
        if after is None:
            return []
        level = assembly_levels(after, len(self.shop.jobs))
        return list(after[level[after[:, 1]].argsort()].tolist())

    def _run_each_job_alone(self) -> None:
        """All operations that have equally many before them are timed together."""
        shop, own = self.shop, self.shop.operations
        steps, steps_before = np.diff(shop.first_operation), np.zeros(len(shop.jobs), np.int64)
        for part, assembly in self._links_in_turn:
            steps_before[assembly] = max(steps_before[assembly], steps_before[part] + steps[part])
        links_at: dict[int, list[list[int]]] = {}
        for link in self._links_in_turn:
            links_at.setdefault(int(steps_before[link[1]]), []).append(link)

        # By job: when its last pieces come to its next operation, until it has none left,
        ready = self.completion
        first_come = ready.copy()  # and when its first pieces do
        depth = steps_before[own.job] + own.position
        for at, choices in enumerate(split_by(depth[own.owner])):
            for part, assembly in links_at.get(at, ()):
                first_come[assembly] = ready[assembly] = max(ready[assembly], ready[part])
            operations = own.owner[choices]
            jobs, lag = own.job[operations], self.lag[choices]
            self.arrival[operations] = first_come[jobs]
            ends = first_done = self._earliest_ends(choices, 0)
            if self._sends_ahead:
                first_done = self._earliest_ends(choices, self._after_first_pieces[choices])
                last_done = self._finish(choices, ready[jobs], self.for_last_pieces[choices])
                ends = np.maximum(ends, last_done)
                first_done = np.where(
                    own.all_rules.first_pieces[choices] == UNSET, ends, first_done
                )
            first_come[jobs] = ready[jobs] = FAR
            np.minimum.at(first_come, jobs, first_done + lag)
            np.minimum.at(ready, jobs, ends + lag)

    @cached_property
    def _after_first_pieces(self) -> Ints:
        """[choice]: the processing that is left once it has sent pieces ahead, if it does."""
        own = self.shop.operations
        return (own.processing - own.all_rules.first_pieces).clip(0)

    @cached_property
    def gets_pieces(self) -> Flags:
        """[choice]: whether the step before may send pieces ahead to it."""
        own = self.shop.operations
        sends = own.most(own.all_rules.first_pieces) != UNSET
        return (np.roll(sends, 1) & ~own.is_first)[own.owner]

    @cached_property
    def for_last_pieces(self) -> Ints:
        """[choice]: how much of its `work` has to follow the end and the lag of the step before."""
        if not self._sends_ahead:
            return self.work
        own = self.shop.operations
        for_the_last = own.all_rules.last_pieces.clip(0, own.processing)
        return np.where(self.gets_pieces, for_the_last, self.work)

    def _earliest_ends(self, choices: Ints, left: Ints | int) -> Ints:
        """When each can be done but for so much of its processing."""
        shop, own = self.shop, self.shop.operations
        machines, operations = own.machine[choices], own.owner[choices]
        arrival, work, held = self.arrival[operations], self.work[choices], self.held[choices]
        free = np.maximum(availability(shop)[machines], self.pinned[operations])
        if Feature.BEGIN_DAYS in shop.features:
            on_a_day = self._on_a_begin_day(
                choices, free if shop.early_setups else free.clip(arrival)
            )
            free = np.where(held > left, on_a_day, free)
        return np.maximum(
            self._finish(choices, arrival, work - left), self._finish(choices, free, held - left)
        )

    def _on_a_begin_day(self, choices: Ints, times: Ints) -> Ints:
        """Work under way has begun already."""
        shop, own, later = self.shop, self.shop.operations, times.copy()
        for same in split_by(own.machine[choices]):
            days = shop.crews.begin_days[own.machine[choices[same[0]]]]
            later[same] = finish(days, times[same], np.ones(len(same), np.int64)) - 1
        return np.where(shop.is_under_way[own.owner[choices]], times, later)

    def _finish(self, choices: Ints, earliest: Ints, length: Ints) -> Ints:
        """When work of each length is done on the machine of each choice."""
        return self.on_calendars(finish, choices, earliest, length)

    def on_calendars(self, timing: Timing, choices: Ints, times: Ints, length: Ints) -> Ints:
        """What `timing` gives on the calendar of each choice's machine."""
        shop, machines = self.shop, self.shop.operations.machine[choices]
        if shop.hours is None or not len(choices):
            return timing(None, times, length)
        found = np.empty_like(times)
        for same in split_by(self._calendar_number[machines]):
            found[same] = timing(shop.calendars[machines[same[0]]], times[same], length[same])
        return found

    @cached_property
    def _calendar_number(self) -> Ints:
        """[machine]: equal for those that share a calendar."""
        number = {calendar: at for at, calendar in enumerate(self.shop.calendars)}
        return np.array([number[calendar] for calendar in self.shop.calendars])
