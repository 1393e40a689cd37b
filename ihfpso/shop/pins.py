"""Operations that a planner has tied to a machine, a time, or both."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.bookings import Booking, Key, Numbers
from ihfpso.shop.instance import CANNOT, UNPINNED, Instance, Ints


class Pin(NamedTuple):
    job: str
    stage: str
    machine: str | None
    begins: int | None  # its setup
    source: str  # the file and row, for messages

    @property
    def key(self) -> Key:
        return self.job, self.stage

    def refused(self, cause: str) -> InputError:
        return InputError(f"{self.source}: job {self.job!r} at stage {self.stage!r} {cause}")

    def is_kept_by(self, booking: Booking) -> bool:
        return self.machine in (None, booking.machine) and self.begins in (
            None,
            booking.setup_start,
        )


def broken(pins: Sequence[Pin], bookings: Sequence[Booking]) -> Iterator[Pin]:
    by_key = {booking.key: booking for booking in bookings} if pins else {}
    return (pin for pin in pins if pin.key in by_key and not pin.is_kept_by(by_key[pin.key]))


def _can_begin(shop: Instance, job: int, machine: int, time: int) -> bool:
    if shop.available is not None and time < shop.available[machine]:
        return False
    if (calendar := shop.calendars[machine]) is None:
        return True
    length = int(shop.duration[job, machine])
    if shop.changeover is not None and shop.changeover_of is not None:
        table = shop.changeover_of[machine]
        length += int(shop.changeover[table, :, shop.kind_of[job]].max()) if table >= 0 else 0
    return calendar.fit(time, 1 if calendar.pause else max(1, length)) == time


def pinned_tables(shop: Instance, pins: Sequence[Pin]) -> tuple[Ints, Ints | None]:
    """`processing` without the machines that the pins rule out, and `begins`."""
    number, processing = Numbers(shop), shop.processing.copy()
    begins = np.full(shop.visits.shape, UNPINNED)
    for pin in pins:
        job, stage = number.job[pin.job], number.stage[pin.stage]
        machines = range(len(shop.machines))[shop.machines_of(stage)]
        for machine in machines:
            if pin.machine not in (None, shop.machines[machine]):
                processing[job, machine] = CANNOT
        if (processing[job, machines] < 0).all():
            raise pin.refused(f"cannot be done on {pin.machine!r}")
        if pin.begins is None:
            continue
        begins[job, stage] = pin.begins
        for machine in machines:
            if not _can_begin(shop, job, machine, pin.begins):
                processing[job, machine] = CANNOT
        if (processing[job, machines] < 0).all():
            raise pin.refused(
                "is pinned to a time when its machine is closed, is taken, or could not finish it"
            )
    return processing, begins if (begins != UNPINNED).any() else None
