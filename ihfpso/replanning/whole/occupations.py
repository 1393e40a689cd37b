"""What has begun in a whole shop. A load counts as one, and has its setup and its processing."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from ihfpso.replanning.begun_setups import ahead_of_their_jobs
from ihfpso.replanning.floor import Floor
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.carried_over import SetUp
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.schedule import Fact


@dataclass(eq=False)
class Occupation:
    """One job, or one load, on a machine. Its own times and people hold for all its `members`."""

    members: list[Booking]
    setter: str
    operator: str
    begin: int  # of its setup
    set_up: int  # when that ends
    start: int  # of its processing
    end: int

    @property
    def machine(self) -> str:
        return self.members[0].machine

    def bookings(self) -> list[Booking]:
        return [
            each._replace(
                fact=each.fact or Fact.ASSUMED,
                setter=self._named_setter(each),
                operator=self.operator,
                setup_start=self.begin,
                start=self.start,
                end=self.end,
            )
            for each in self.members
        ]

    def _named_setter(self, member: Booking) -> str:
        """An operator who does the setup too is named only once, unless the plan did otherwise."""
        return self.setter if self.setter != self.operator or member.setter else ""

    def first_pieces_done(self, member: Booking, floor: Floor) -> int:
        """With no pieces sent ahead, that is its end."""
        if (work := floor.rule("first_pieces", member)) == UNSET:
            return self.end
        return min(self.end, floor.after(self.machine, self.start, work, self.operator))

    def last_pieces_done(self, member: Booking, come: int, floor: Floor) -> int:
        """Its earliest end, if the last pieces from the step before come then."""
        work = max(0, floor.rule("last_pieces", member))
        return floor.after(self.machine, come, work, self.operator)


def bookings_in(occupations: list[Occupation]) -> list[Booking]:
    return [each for own in occupations for each in own.bookings()]


def _stand_in(occupations: list[Occupation], floor: Floor) -> None:
    """Where the shop no longer has the person who is at work, the first free one steps in."""
    free: dict[str, int] = defaultdict(int)
    for own in occupations:
        free[own.setter] = max(free[own.setter], own.set_up)
        if own.start < floor.now:
            free[own.operator] = max(free[own.operator], own.end)
    for own in occupations:
        is_setting_up = own.set_up > floor.now
        person, until = (own.setter, own.set_up) if is_setting_up else (own.operator, own.end)
        crew = floor.crew(own.machine, for_setups=is_setting_up)
        is_at_work = is_setting_up or own.start < floor.now < own.end
        if not is_at_work or not crew or person in floor.person:
            continue
        person = min(crew, key=free.__getitem__)
        left = floor.open_time(own.machine, floor.now, until)
        free[person] = floor.after(own.machine, max(floor.now, free[person]), left, person)
        if is_setting_up:
            work = floor.open_time(own.machine, own.start, own.end, own.operator)
            own.setter, own.set_up, own.start = person, free[person], max(own.start, free[person])
            own.end = floor.after(own.machine, own.start, work, own.operator)
        else:
            own.operator, own.end = person, free[person]


def _unstarted(occupations: list[Occupation], floor: Floor) -> list[Occupation]:
    """Those whose processing a new plan is still free to time and to staff."""
    begun = bookings_in(occupations)
    ahead = ahead_of_their_jobs(begun, floor)
    unfinished = Counter(own.machine for own in occupations if own.end > floor.now)
    holders = Counter(floor.rule("tool", each) for each in begun if each.end > floor.now)

    def has_room(own: Occupation) -> bool:
        """A report may have more on a machine, or more of a tool in use, than any plan could."""
        tools = {floor.rule("tool", each) for each in own.members} - {UNSET}
        is_alone = unfinished[own.machine] == 1 or floor.rules(own.machine).is_unlimited
        return is_alone and all(holders[tool] <= floor.shop.tools[tool].copies for tool in tools)

    def is_unstarted(own: Occupation) -> bool:
        if all(floor.standard(each) is None for each in own.members):
            return False  # the shop has no time for it, so no plan could time it
        is_ahead_of_its_job = any(each.key in ahead for each in own.members)
        is_to_come = own.start >= floor.now and own.end > floor.now
        return is_ahead_of_its_job or (is_to_come and has_room(own))

    found = [own for own in occupations if is_unstarted(own)]
    while True:  # what is fixed cannot come after a step that is not
        keys = {each.key for own in found for each in own.members}
        needed: set[Key] = set()
        for each in (each for each in begun if each.key not in keys):
            needed.update(key for key in floor.earlier_steps(each) if key.job == each.job)
        if not needed & keys:
            return found
        found = [own for own in found if not any(each.key in needed for each in own.members)]


def facts_of(occupations: list[Occupation], floor: Floor) -> tuple[list[Booking], list[SetUp]]:
    """All that has begun, and those of them that are only set up so far."""
    _stand_in(occupations, floor)
    set_up = []
    for own in _unstarted(occupations, floor):
        # A cancelled order is taken out of a load that has yet to start.
        own.members = [each for each in own.members if floor.standard(each) is not None]
        work = floor.open_time(own.machine, own.start, own.end, own.operator)
        has_worked = own.begin < own.set_up or floor.is_under_way(own.members[0].key)
        needs_its_day = bool(floor.rules(own.machine).begins_on) and not has_worked
        ready = max(floor.now, own.set_up)
        set_up += [SetUp(each, ready, work, needs_its_day) for each in own.bookings()]
    begun = bookings_in(occupations)
    for booking in begun:
        floor.require_place(booking)
    return begun, set_up
