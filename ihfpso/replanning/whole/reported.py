"""What has begun by now in a whole shop, going by a progress report.

A report seldom says where a setup ended, or who did the work. The old plan and the standard times
fill that in.
"""

import logging
from collections import defaultdict
from dataclasses import dataclass, replace

from ihfpso.errors import InputError
from ihfpso.io.plans.moments import in_ticks
from ihfpso.replanning.estimates import Reported, machine_of
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import Planned
from ihfpso.replanning.reported import refusal, require_possible
from ihfpso.replanning.whole.following import occupations_as_followed
from ihfpso.replanning.whole.occupations import Occupation, bookings_in
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.schedule import Fact

log = logging.getLogger("ihfpso")


@dataclass(eq=False)
class _Running:
    """An occupation that has not ended."""

    own: Occupation
    report: Reported
    work: int  # of its processing, from its start
    may_choose_operator: bool  # since the report names none
    has_started: bool = False  # for sure, so that its start does not wait for anything

    def start_at(self, earliest: int, floor: Floor) -> None:
        """Time its processing from then or later, unless it has started."""
        own, back = self.own, floor.back_at(self.own.machine)
        if self.has_started:
            return
        own.start = max(own.start, earliest)
        own.end = floor.after(own.machine, own.start, self.work, own.operator)
        if own.start < floor.now < own.end and back > floor.now:
            left = floor.open_time(own.machine, floor.now, own.end, own.operator)
            own.end = floor.after(own.machine, back, left, own.operator)


class _Reading:
    """Takes the reports load by load, and then makes the times that it guessed fit together."""

    def __init__(self, planned: list[Planned], by_key: dict[Key, Reported], floor: Floor) -> None:
        self.floor, self.old = floor, {each.booking.key: each for each in planned}
        facts = occupations_as_followed([each for each in planned if each.booking.fact], floor)
        # By key: the facts of an earlier replan, as they have gone on since.
        self._went = {each.key: replace(own) for own in facts for each in own.members}
        # What an earlier replan was told still holds, unless it is reported anew.
        for own in facts:
            own.members = [
                each
                for each in own.members
                if each.fact == Fact.REPORTED and each.key not in by_key
            ]
        self.earlier = [own for own in facts if own.members]
        self.occupations, self.running = list(self.earlier), list[_Running]()
        self._named_at_work = {each.operator for each in by_key.values() if each.end is None}

    def _standards(self, members: list[Booking], before: Occupation | None) -> tuple[int, int]:
        """The setup with its changeover, and the processing."""
        floor, machine = self.floor, members[0].machine
        jobs = [None] if before is None else [each.job for each in before.members]
        setups = [
            standard - floor.processing(each) + floor.changeover(job, each.job, machine)
            for each in members
            for job in jobs
            if (standard := floor.standard(each)) is not None and not floor.is_under_way(each.key)
        ]
        return max(setups, default=0), max(map(floor.processing, members))

    def add(self, reports: list[Reported], machine: str, before: Occupation | None) -> Occupation:
        """The reports are of one job, or of one load."""
        floor, begin = self.floor, in_ticks(reports[0].begin, self.floor.shop)
        olds = [self.old[each.row.key] for each in reports if each.row.key in self.old]
        old = next((each for each in olds if each.booking.machine == machine), None)
        # Of a load's reports, any one may name its people. The greatest name is not the blank.
        named_setter = max(each.setter for each in reports)
        named_operator = max(each.operator for each in reports)
        setter = named_setter or (old.booking.setter if old else "")
        operator = named_operator or (old.booking.operator if old else "")
        members = [
            Booking(job, stage, machine, begin, begin, begin, Fact.REPORTED, step, setter)
            for job, stage, step in (each.row.key for each in reports)
        ]
        setup, processing = self._standards(members, before)
        crew = floor.crew(machine, for_setups=True)
        if setup and setter not in floor.person:
            setter = operator if operator in crew else min(crew, key=self._free, default="")
        is_setting_up = floor.after(machine, begin, setup, setter) > floor.now
        is_guessed = not named_setter and setter != named_operator
        if is_setting_up and is_guessed and self._free(setter) > floor.now:
            setter = self._at_hand(crew, setter)
        set_up = floor.after(machine, begin, setup, setter)
        if set_up > floor.now:
            left = floor.open_time(machine, floor.now, set_up, setter)
            set_up = floor.after(machine, floor.back_at(machine), left, setter)
        if old and all(floor.standard(each) is None for each in members):
            processing = floor.open_time(machine, old.booking.start, old.booking.end, operator)
        own = Occupation(members, setter, operator, begin, set_up, set_up, set_up)
        if old and old.booking.setup_start == begin:
            went = self._went.get(old.booking.key)
            own.start = max(set_up, old.booking.start) if went is None else went.start
        starts = [in_ticks(each.start, floor.shop) for each in reports if each.start is not None]
        own.start = max(starts, default=own.start)
        if reports[0].end is not None:
            own.end = in_ticks(reports[0].end, floor.shop)
            own.start = min(own.start, own.end)
        else:
            running = _Running(own, reports[0], processing, may_choose_operator=not named_operator)
            self._estimate_end(running, reports, old, setup)
            self.running.append(running)
        own.set_up = min(own.set_up, own.start)
        self.occupations.append(own)
        return own

    def _free(self, person: str) -> int:
        """When the last of their tasks that has begun ends."""
        others, now = self.occupations, self.floor.now
        ends = [own.set_up for own in others if own.setter == person]
        ends += [own.end for own in others if own.operator == person and own.start < now]
        return max(ends, default=0)

    def _estimate_end(
        self, running: _Running, reports: list[Reported], old: Planned | None, setup: int
    ) -> None:
        """From what is said to remain, else from an earlier replan, else from the standard time."""
        floor, own, machine = self.floor, running.own, running.own.machine
        is_untimed = all(floor.standard(each) is None for each in own.members)
        if old is None and is_untimed and all(each.remaining is None for each in reports):
            cause = f"the shop has no time for it on {machine!r}: give what is remaining"
            raise refusal(running.report, cause)
        remaining = [each.remaining for each in reports if each.remaining is not None]
        told = [in_ticks(time, floor.shop) for time in remaining]
        shares = [each.share_left for each in reports if each.share_left is not None]
        told += [round((setup + running.work) * share) for share in shares]
        went = self._went.get(old.booking.key) if old else None
        if told:
            self._with_work_left(running, max(told))
        elif went is not None and (went.machine, went.begin) == (machine, own.begin):
            running.has_started = went.start < floor.now  # an earlier report may have told the rest
            running.work = floor.open_time(machine, went.start, went.end, went.operator)
            own.end = went.end
        elif any(each.start is not None for each in reports) and own.start < floor.now:
            running.start_at(own.start, floor)
            running.has_started = True
        running.start_at(own.start, floor)

    def _with_work_left(self, running: _Running, left: int) -> None:
        """`left` is what remains of its setup and its processing together."""
        floor, own, machine = self.floor, running.own, running.own.machine
        back = floor.back_at(machine)
        if own.start >= floor.now and left >= running.work:
            setup = floor.open_time(machine, back, max(back, own.set_up), own.setter)
            setup = min(setup, left - running.work)
            done = floor.after(machine, back, setup, own.setter)
            own.set_up, running.work = done if setup else min(own.set_up, floor.now), left - setup
            return
        # With so little left, or so long after its setup, its processing has started.
        own.start, running.has_started = max(own.begin, min(own.start, floor.now - 1)), True
        if running.may_choose_operator:
            own.operator = self._at_hand(floor.crew(machine, for_setups=False), own.operator)
        own.end = floor.after(machine, back, left, own.operator) if left else floor.now
        running.work = left

    def _at_hand(self, crew: list[str], planned: str) -> str:
        """The planned person, unless they are at other work now and another is not."""

        def is_busy(person: str) -> bool:
            return person in self._named_at_work or self._free(person) > self.floor.now

        return min(crew, key=lambda person: (is_busy(person), person != planned), default="")

    def wait_for_operators(self) -> None:
        """An operator does one thing at a time, so what may not have started waits its turn."""
        floor, waiting = self.floor, [each for each in self.running if not each.has_started]
        taken_out = {each.own for each in waiting}
        self.occupations = [own for own in self.occupations if own not in taken_out]
        for running in sorted(waiting, key=lambda each: each.own.start):
            own, crew = running.own, floor.crew(running.own.machine, for_setups=False)
            if crew and running.work:
                free = {who: max(own.start, self._free(who)) for who in [*crew, own.operator]}
                is_as_planned = own.operator in crew and own.start >= floor.now
                if running.may_choose_operator and not is_as_planned:
                    own.operator = min(crew, key=lambda who: (free[who], who != own.operator))
                running.start_at(free[own.operator], floor)
            self.occupations.append(own)

    def wait_for_pieces(self) -> None:
        """Processing needs its first pieces to start, and its last to end."""
        floor = self.floor
        places = {each.key: (own, each) for own in self.occupations for each in own.members}
        unended = {member.key: each for each in self.running for member in each.own.members}
        for booking in floor.in_route_order(each for _, each in places.values()):
            own, running = places[booking.key][0], unended.get(booking.key)
            for key in floor.earlier_steps(booking):
                if key not in places:  # the step before has not begun, so this is only set up
                    if running and floor.shop.early_setups:
                        running.has_started = False
                        running.start_at(floor.now, floor)
                    continue
                other, theirs = places[key]
                lag, sends_ahead = floor.lag(theirs), floor.rule("first_pieces", theirs) != UNSET
                if sends_ahead and not floor.shop.early_setups and other.start > own.begin:
                    self._has_started_by(other, max(other.begin, min(own.begin, floor.now - 1)))
                if running and floor.shop.early_setups:
                    running.start_at(other.first_pieces_done(theirs, floor) + lag, floor)
                    if not sends_ahead and other.end > floor.now and running.has_started:
                        running.has_started = False
                        running.start_at(other.end + lag, floor)
                if running and sends_ahead and own.start < floor.now:
                    own.end = max(own.end, own.last_pieces_done(booking, other.end + lag, floor))

    def _has_started_by(self, own: Occupation, start: int) -> None:
        """Its pieces have come to the next step, so it has not waited as long as was thought."""
        own.start, own.set_up = start, min(own.set_up, start)
        for running in (each for each in self.running if each.own is own):
            running.start_at(start, self.floor)

    def end_what_is_overdue(self) -> None:
        for running in self.running:
            own, report = running.own, running.report
            if own.end <= self.floor.now and report.remaining is None and report.share_left is None:
                cause = "it should be done by now, and is taken to be."
                log.warning("Warning: %s", refusal(report, cause))
            own.end = max(own.end, self.floor.now)


def _require_room_for_work_under_way(begun: list[Booking], floor: Floor) -> None:
    """The shop has it on its machine, so it has to have gone on before anything else there."""
    shop, keys = floor.shop, {each.key for each in begun}
    for key, operation in floor.number.operation.items():
        if not shop.is_under_way[operation] or key in keys:
            continue
        machine = shop.machines[shop.operations.machine[shop.operations.first_choice[operation]]]
        if floor.rules(machine).is_unlimited:
            continue
        for other in begun:
            if other.machine == machine and other.end > floor.now:
                raise InputError(
                    f"{key} is on machine {machine!r} from the start, but the progress has job "
                    f"{other.job!r} there, and does not list it: give its start and its end"
                )


def occupations_as_reported(
    reports: list[Reported], planned: list[Planned], floor: Floor
) -> list[Occupation]:
    reading = _Reading(planned, {report.row.key: report for report in reports}, floor)
    loads: dict[tuple[str, object], list[Reported]] = defaultdict(list)
    for report in sorted(reports, key=lambda each: (each.begin, each.end is None, each.end or 0)):
        machine = machine_of(report.row, reading.old.get(report.row.key), floor)
        is_shared = floor.rules(machine).load and report.begin != report.end
        loads[machine, (report.begin, report.end) if is_shared else report.row.key].append(report)
    last = {own.machine: own for own in reading.earlier}
    for (machine, _), load in loads.items():
        last[machine] = reading.add(load, machine, last.get(machine))
    reading.wait_for_operators()
    reading.wait_for_pieces()
    reading.end_what_is_overdue()
    begun = bookings_in(reading.occupations)
    require_possible(reports, begun, floor)
    _require_room_for_work_under_way(begun, floor)
    return reading.occupations
