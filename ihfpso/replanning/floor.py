"""The shop's standard times and open hours, asked for by name."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ihfpso.errors import InputError
from ihfpso.replanning.old_plan import open_time
from ihfpso.shop.bookings import Booking, Key, Numbers, keys_of
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import Instance
from ihfpso.shop.operations import NONE
from ihfpso.shop.resources import ORDINARY, MachineRules


class Floor:
    def __init__(self, shop: Instance, now: int) -> None:
        self.shop, self.now, self.number = shop, now, Numbers(shop)
        self._keys = keys_of(shop)
        self.person = {person.name: at for at, person in enumerate(shop.people)}
        self._turn = {self._keys[at]: turn for turn, at in enumerate(shop.route_order.tolist())}

    def calendar(self, machine: str, person: str = "") -> Calendar | None:
        """When both are there. One who works outside all their hours follows the machine's."""
        if machine not in self.number.machine:
            return None
        at = self.number.machine[machine]
        if person not in self.person:
            return self.shop.calendars[at]
        shared = self.shop.crews.calendar(at, self.person[person])
        return shared if shared is None or shared.longest_span else self.shop.calendars[at]

    def rules(self, machine: str) -> MachineRules:
        at = self.number.machine.get(machine)
        return ORDINARY if at is None else self.shop.rules_of_machines[at]

    def rule(self, name: str, booking: Booking) -> int:
        """One of its `ChoiceRules`, which is UNSET where the shop has no time for it there."""
        choice, rules = self.choice(booking), self.shop.operations.all_rules
        return UNSET if choice == NONE else int(getattr(rules, name)[choice])

    def crew(self, machine: str, for_setups: bool) -> list[str]:
        if (at := self.number.machine.get(machine)) is None:
            return []
        crews = self.shop.crews
        people = crews.for_setups(at) if for_setups else crews.operators[at]
        return [self.shop.people[person].name for person in people]

    def is_under_way(self, key: Key) -> bool:
        """Whether the shop has it on its machine from the start."""
        operation = self.number.operation.get(key)
        return operation is not None and bool(self.shop.is_under_way[operation])

    def choice(self, booking: Booking) -> int:
        """NONE where the shop has no time for it on its machine."""
        own, machine = self.shop.operations, self.number.machine.get(booking.machine)
        operation = self.number.operation.get(booking.key)
        choices = range(0) if operation is None else own.choices_of(operation)
        machines = own.machine[choices.start : choices.stop].tolist()
        return choices[machines.index(machine)] if machine in machines else NONE

    def standard(self, booking: Booking) -> int | None:
        """Setup and processing; None where the shop has no time for that."""
        choice = self.choice(booking)
        return None if choice == NONE else int(self.shop.operations.duration[choice])

    def processing(self, booking: Booking) -> int:
        choice = self.choice(booking)
        return 0 if choice == NONE else int(self.shop.operations.processing[choice])

    def changeover(self, before: str | None, job: str, machine: str) -> int:
        shop, number = self.shop, self.number
        if shop.changeover is None or shop.changeover_of is None:
            return 0
        table = shop.changeover_of[number.machine[machine]]
        previous = shop.kind_of[number.job[before]] if before in number.job else -1
        return (
            int(shop.changeover[table, previous, shop.kind_of[number.job[job]]])
            if table >= 0
            else 0
        )

    def lag(self, booking: Booking) -> int:
        operations, operation = self.shop.operations, self.number.operation.get(booking.key)
        if operations.lag is None or operation is None:
            return 0
        machine = self.number.machine.get(booking.machine, NONE)
        return int(operations.lag_after(np.array([operation]), np.array([machine]))[0])

    def release(self, job: str) -> int:
        if self.shop.release is None or job not in self.number.job:
            return 0
        return int(self.shop.release[self.number.job[job]])

    def open_time(self, machine: str, begins: int, ends: int, person: str = "") -> int:
        return open_time(self.calendar(machine, person), begins, ends)

    def after(self, machine: str, begins: int, work: int, person: str = "") -> int:
        """Work under way pauses for a breakdown, even on a machine that should not."""
        calendar = self.calendar(machine, person)
        if calendar is None or not work:
            return begins + work
        return calendar.end_of_work(calendar.worked_by(begins) + work)

    def before(self, machine: str, ends: int, work: int) -> int:
        """The latest time from which so much work is done by then, but not before the start."""
        calendar = self.calendar(machine)
        if calendar is None or not work:
            return max(0, ends - work)
        return min(ends, calendar.start_of_work(max(0, calendar.worked_by(ends) - work)))

    def mended_at(self, machine: str) -> int:
        """When a machine is over any downtime that would keep it from going on now."""
        shop, back, calendar = self.shop, self.back_at(machine), self.calendar(machine)
        if shop.hours is None or calendar is None:
            return back
        usual = shop.hours[self.number.machine[machine]]._replace(downtime=())
        opens, usually = calendar.fit(back, 1), shop.calendars_for([usual])[0]
        return opens if opens > (back if usually is None else usually.fit(back, 1)) else back

    def route_of(self, job: str) -> list[Key]:
        """Empty for an order that has left the shop, or has no work."""
        at = self.number.job.get(job)
        return [] if at is None else [self._keys[own] for own in self.shop.route_of(at)]

    def able_machines(self, key: Key) -> list[str]:
        """Those on which the shop has a time for it."""
        own, operation = self.shop.operations, self.number.operation.get(key)
        choices = range(0) if operation is None else own.choices_of(operation)
        return [self.shop.machines[own.machine[choice]] for choice in choices]

    def in_unit(self, ticks: int) -> Fraction:
        return Fraction(ticks, 10**self.shop.decimals)

    def back_at(self, machine: str) -> int:
        """Now, or when a machine is available again."""
        if self.shop.available is None or machine not in self.number.machine:
            return self.now
        return max(self.now, int(self.shop.available[self.number.machine[machine]]))

    def machines_for(self, key: Key) -> list[str]:
        """Those of the operation's stage, and the backups that its route names."""
        shop, operation = self.shop, self.number.operation.get(key)
        own = range(len(shop.machines))[shop.machines_of(self.number.stage[key.stage])]
        choices = range(0) if operation is None else shop.operations.choices_of(operation)
        return [
            shop.machines[at] for at in sorted({*own, *shop.operations.machine[choices].tolist()})
        ]

    def earlier_steps(self, booking: Booking) -> list[Key]:
        """What has to end before it: its job's previous step, or the last of each part."""
        operation = self.number.operation.get(booking.key)
        return (
            []
            if operation is None
            else [self._keys[at] for at in self.shop.predecessors(operation)]
        )

    def in_route_order(self, bookings: Iterable[Booking]) -> list[Booking]:
        """Each behind its earlier steps. What the shop no longer has comes last, by its time."""
        return sorted(
            bookings, key=lambda each: (self._turn.get(each.key, len(self._turn)), each.span)
        )

    def require_place(self, booking: Booking) -> None:
        shop, machine = self.shop, self.number.machine.get(booking.machine)
        is_known = machine is not None and booking.stage in self.number.stage
        if is_known and shop.is_flow_shop and booking.key in self.number.operation:
            is_known = booking.machine in self.machines_for(booking.key)
        if not is_known:
            raise InputError(
                f"job {booking.job!r} has been on machine {booking.machine!r} at stage "
                f"{booking.stage!r}, which the shop no longer has: keep it, and give it downtime"
            )

    def text(self, ticks: int) -> str:
        return self.shop.moment_text(ticks)
