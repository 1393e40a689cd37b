"""The old plan's pins, which hold in a replan for as long as they can be kept."""

import logging
from collections.abc import Callable, Sequence
from typing import TypeVar

from ihfpso.io.plans.steps import matched
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import OldPlan
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.pins import PinError, ResolvedPin

log = logging.getLogger("ihfpso")
_SOURCE = "a pin of the old plan (--no-pins drops them)"
Outcome = TypeVar("Outcome")


def old_pins(
    plan: OldPlan, old: Sequence[Booking], taken: set[Key], floor: Floor
) -> list[ResolvedPin]:
    """`taken` are the operations that have begun, or have a newer pin."""
    pinned, bookings, found = plan.schedule.handover.pins, {each.key: each for each in old}, []
    for pin, key in zip(
        pinned, matched([Key(*pin.key) for pin in pinned], list(bookings)), strict=True
    ):
        if key in bookings and key in floor.number.operation and key not in taken:
            machine, begins = bookings[key].machine, bookings[key].setup_start
            found.append(
                ResolvedPin(
                    key,
                    machine if pin.to_machine else None,
                    begins if pin.to_time else None,
                    _SOURCE,
                )
            )
    return found


def keeping_what_can_be(
    old: list[ResolvedPin], attempt: Callable[[list[ResolvedPin]], Outcome]
) -> Outcome:
    """The attempt with as many of the old pins as it takes. One that cannot keep its time may
    still keep its machine."""
    while True:
        try:
            return attempt(old)
        except PinError as error:
            if (pin := error.pin) not in old:
                raise
            old = [other for other in old if other != pin]
            keeps_machine = pin.begins is not None and pin.machine is not None
            old += [pin._replace(begins=None)] * keeps_machine
            what = "the time of its old pin" if keeps_machine else "its old pin"
            log.warning("Warning: %s %s, so %s is given up.", pin.key, error.cause, what)
