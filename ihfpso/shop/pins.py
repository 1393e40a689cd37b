"""Operations that a planner has tied to a machine, a time, or both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.bookings import Booking, Key, Numbers, bookings_of
from ihfpso.shop.features import Feature
from ihfpso.shop.handover import Pinned
from ihfpso.shop.instance import UNPINNED, Instance
from ihfpso.shop.schedule import Schedule


class PinError(InputError):
    def __init__(self, pin: "ResolvedPin", cause: str) -> None:
        super().__init__(f"{pin.source}: {pin.key} {cause}")
        self.pin, self.cause = pin, cause

    def __reduce__(self) -> tuple[type["PinError"], tuple["ResolvedPin", str]]:
        return PinError, (self.pin, self.cause)


class ResolvedPin(NamedTuple):
    """A pin whose names are the shop's own, and whose time is in its ticks."""

    key: Key
    machine: str | None
    begins: int | None  # its setup
    source: str  # the file and row, for messages
    is_possible: bool = False  # a feasible plan is known to keep it

    def refused(self, cause: str) -> PinError:
        return PinError(self, cause)

    @property
    def to_hand_on(self) -> Pinned:
        return Pinned(self.key, self.machine is not None, self.begins is not None)

    def is_kept_by(self, booking: Booking) -> bool:
        return self.machine in (None, booking.machine) and self.begins in (
            None,
            booking.setup_start,
        )


def broken(pins: Sequence[ResolvedPin], bookings: Sequence[Booking]) -> Iterator[ResolvedPin]:
    by_key = {booking.key: booking for booking in bookings} if pins else {}
    return (pin for pin in pins if pin.key in by_key and not pin.is_kept_by(by_key[pin.key]))


def hardest_pin(pins: Sequence[ResolvedPin], schedule: Schedule) -> ResolvedPin | None:
    """The pin for which a job or a machine comes latest, in a schedule that misses some."""
    shop, in_turn = schedule.instance, schedule.by_machine()
    operation_of, row_of = Numbers(shop).operation, schedule.operation.argsort()
    follows = np.diff(schedule.machine[in_turn], prepend=-1) == 0
    free = np.zeros(len(schedule), np.int64)
    free[in_turn] = np.where(follows, np.roll(schedule.end[in_turn], 1), 0)

    def delay(pin: ResolvedPin) -> int:
        operation = operation_of[pin.key]
        earlier = row_of[[] if shop.early_setups else shop.predecessors(operation)]
        return int(schedule.onward[earlier].max(initial=free[row_of[operation]])) - (
            pin.begins or 0
        )

    timed = [pin for pin in pins if pin.begins is not None]
    return max(reversed(timed), key=delay, default=None)


def pin_at_fault(
    pins: Sequence[ResolvedPin], nearest: Schedule, faults: Sequence[str]
) -> tuple[ResolvedPin, str] | None:
    """A pinned operation that one of the checker's `faults` is about, and that fault."""
    by_key = {booking.key: booking for booking in bookings_of(nearest)}
    for fault in faults:
        named = [
            (place, pin)
            for pin in pins
            if pin.begins is not None
            and (place := fault.find(f"job {pin.key.job} on machine {by_key[pin.key].machine}"))
            >= 0
        ]
        if named:
            return min(named, key=lambda pair: pair[0])[1], fault
    return None


def _require_room_in_loads(shop: Instance, pins: Sequence[ResolvedPin]) -> None:
    """Operations that are pinned to one time on a machine with a load have to share it."""
    number, own = Numbers(shop), shop.operations
    loads: dict[tuple[int, int], list[int]] = {}
    for pin in pins:
        choice, *others = own.choices_of(number.operation[pin.key])
        machine = int(own.machine[choice])
        most = shop.rules_of_machines[machine].load
        if pin.begins is None or others or not most or not own.processing[choice]:
            continue
        load = loads[machine, pin.begins] = [*loads.get((machine, pin.begins), ()), choice]
        jobs = ", ".join(repr(shop.jobs[job]) for job in own.job[own.owner[load[:-1]]])
        where = f"is pinned into one load of {shop.machines[machine]!r} with {jobs}"
        if len(set(own.all_rules.recipe[load].tolist())) > 1:
            raise pin.refused(f"{where}, but their recipes differ")
        if len(load) > 1 and own.all_rules.size[load].clip(0).sum() > most:
            raise pin.refused(f"{where}, but they are more than it takes")


def _obstacle(shop: Instance, operation: int, choice: int, time: int) -> str:
    """Why the work cannot begin then even at best, which is after the job with the least
    changeover. It is empty if it can."""
    operations = shop.operations
    machine, length = operations.machine[choice], int(operations.duration[choice])
    name = shop.machines[machine]
    if not _is_its_day(shop, choice, time):
        return "is pinned to a day on which no work begins there"
    if shop.available is not None and time < shop.available[machine]:
        return f"is pinned to a time before {name!r} is free"
    if shop.changeover is not None and shop.changeover_of is not None:
        table, kind = shop.changeover_of[machine], shop.kind_of[operations.job[operation]]
        length += int(shop.changeover[table, :, kind].min()) if table >= 0 else 0
    calendar = shop.calendars[machine]
    if calendar is None or not length:
        return ""
    if calendar.fit(time, 1) != time:
        return f"is pinned to a time when {name!r} is closed or down"
    if not calendar.pause and calendar.fit(time, length) != time:
        return f"is pinned too late for {name!r} to finish it before a break, and it cannot pause"
    return ""


def _is_its_day(shop: Instance, choice: int, time: int) -> bool:
    if Feature.BEGIN_DAYS not in shop.features:
        return True
    days = shop.crews.begin_days[shop.operations.machine[choice]]
    return days is None or days.fit(time, 1) == time


def with_pins(shop: Instance, pins: Sequence[ResolvedPin]) -> Instance:
    """The shop without the choices that the pins rule out, and with their times."""
    number, operations = Numbers(shop), shop.operations
    allowed = np.ones(len(operations.machine), bool)
    begins = np.full(len(operations), UNPINNED) if shop.begins is None else shop.begins.copy()
    for pin in pins:
        operation = number.operation[pin.key]
        choices = [
            choice
            for choice in operations.choices_of(operation)
            if pin.machine in (None, shop.machines[operations.machine[choice]])
        ]
        if not choices:
            raise pin.refused(f"cannot be done on {pin.machine!r}")
        if (time := pin.begins) is not None and shop.is_under_way[operation]:
            free = 0 if shop.available is None else shop.available[operations.machine[choices[0]]]
            if time != free:
                raise pin.refused("is on its machine already, so no other start can be pinned")
        elif time is not None:
            begins[operation] = time
            if not pin.is_possible:
                obstacles = {at: _obstacle(shop, operation, at, time) for at in choices}
                if all(obstacles.values()):
                    raise pin.refused(obstacles[choices[0]])
                choices = [choice for choice in choices if not obstacles[choice]]
        allowed[operations.choices_of(operation)] = False
        allowed[choices] = True
    timed = begins if (begins != UNPINNED).any() else shop.begins
    shop = replace(shop, operations=operations.keeping(allowed), begins=timed, read_again=None)
    if Feature.LOADS in shop.features:
        _require_room_in_loads(shop, pins)
    return shop
