"""What a new plan changes in an old one. The summary, changes.csv and the report all tell of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ihfpso.shop.bookings import Booking, Key, Numbers, bookings_of
from ihfpso.shop.instance import NO_DUE
from ihfpso.shop.objectives import (
    due_dates_of,
    lateness_of,
    value_by_job,
    value_of,
    weights_of,
)
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule

# What happens to an operation,
NEW, CANCELLED, OTHER_MACHINE, OTHER_ORDER = "new", "cancelled", "other machine", "other order"
EARLIER, LATER, AS_PLANNED = "earlier", "later", "as planned"
OTHER_PERSON = "other person"
# and to an order.
BECOMES_LATE, SLIPS, SAVED = "becomes late", "slips further", "saved"
DUE_SOONER = "late by its new due date"


class Change(NamedTuple):
    kind: str
    old: Booking | None
    new: Booking | None

    @property
    def key(self) -> Key:
        booking = self.new or self.old
        assert booking is not None
        return booking.key


def _overtakers(pairs: list[tuple[Booking, Booking]]) -> Iterator[Key]:
    """Those that now come before one that they used to follow on their machine."""
    least: dict[str, tuple[int, int]] = {}
    for old, new in sorted(pairs, key=lambda pair: (pair[1].span, pair[0].span), reverse=True):
        if old.span > least.get(new.machine, old.span):
            yield new.key
        least[new.machine] = min(old.span, least.get(new.machine, old.span))


def _has_other_people(was: Booking, now: Booking) -> bool:
    """An operator who does the setup too may or may not be named for it."""
    setters = {each.setter or each.operator for each in (was, now)}
    return was.operator != now.operator or (len(setters) > 1 and now.setup_start < now.start)


def _by_its_end(was: Booking, now: Booking) -> Change:
    kind = AS_PLANNED if was.end == now.end else LATER if now.end > was.end else EARLIER
    return Change(kind, was, now)


@dataclass(frozen=True)
class Changes:
    """`old` is in the schedule's ticks, and may have jobs and machines that its shop has not."""

    old: Sequence[Booking]
    schedule: Schedule
    frozen_until: int | None = None
    # By job, in the same ticks: the old plan's due dates, where they are known and have changed.
    old_due: Mapping[str, int] | None = None

    @cached_property
    def operations(self) -> list[Change]:
        """In the order in which they begin, and then those that are cancelled."""
        old = {booking.key: booking for booking in self.old}
        new = {booking.key: booking for booking in bookings_of(self.schedule)}
        changes = self._still_to_begin([(old.get(key), now) for key, now in new.items()])
        changes += [
            _by_its_end(old[key], now)
            for key, now in new.items()
            if now.fact and now.end > (self.schedule.now or 0) and old.get(key, now).end < now.end
        ]
        # An order whose fate lies in what has happened, or in its due date, shows its last step.
        unlisted = set(self.orders) - {change.key.job for change in changes}
        of_those = sorted((now for now in new.values() if now.job in unlisted), key=lambda b: b.end)
        last = {now.job: now for now in of_those}
        changes += [_by_its_end(old.get(now.key, now), now) for now in last.values()]
        changes.sort(key=lambda change: change.new.span if change.new else (0, 0))
        return changes + [
            Change(CANCELLED, was, None) for key, was in old.items() if key not in new
        ]

    def _still_to_begin(self, pairs: list[tuple[Booking | None, Booking]]) -> list[Change]:
        planned = [(was, now) for was, now in pairs if not now.fact]
        staying = [(was, now) for was, now in planned if was and was.machine == now.machine]
        shop = self.schedule.instance
        rules = zip(shop.machines, shop.rules_of_machines, strict=True)
        unlimited = {machine for machine, own in rules if own.is_unlimited}  # they have no queue
        ahead = set(_overtakers([pair for pair in staying if pair[1].machine not in unlimited]))
        changes = []
        for was, now in planned:
            if was is None or was.machine != now.machine:
                changes.append(Change(OTHER_MACHINE if was else NEW, was, now))
            elif was.span == now.span:
                changes += [Change(OTHER_PERSON, was, now)] if _has_other_people(was, now) else []
            elif now.key in ahead:
                changes.append(Change(OTHER_ORDER, was, now))
            else:
                changes.append(Change(LATER if now.span > was.span else EARLIER, was, now))
        return changes

    @property
    def reordered(self) -> int:
        """How many operations have another machine or turn."""
        return sum(change.kind in (OTHER_MACHINE, OTHER_ORDER) for change in self.operations)

    @property
    def slid(self) -> int:
        """How many have only another time."""
        return sum(change.kind in (EARLIER, LATER) for change in self.operations)

    @property
    def moved(self) -> int:
        return self.reordered + self.slid

    @cached_property
    def old_completions(self) -> dict[int, int]:
        """By job, of those that the old plan had and that still have work."""
        shop, completions = self.schedule.instance, dict[int, int]()
        number = Numbers(shop)
        known = [each for each in self.old if each.job in number.job]
        operation = np.array([number.operation.get(each.key, NONE) for each in known], np.int64)
        machine = np.array([number.machine.get(each.machine, NONE) for each in known], np.int64)
        lags = shop.operations.lag_after(operation, machine).tolist()
        for each, lag in zip(known, lags, strict=True):
            if shop.has_work[job := number.job[each.job]]:
                completions[job] = max(completions.get(job, 0), each.end + lag)
        return completions

    @cached_property
    def _old_lateness(self) -> dict[int, int | None]:
        """Likewise, by the due dates of that time."""
        shop, changed = self.schedule.instance, self.old_due or {}
        dates = zip(shop.jobs, due_dates_of(shop).tolist(), strict=True)
        due = [changed.get(name, date) for name, date in dates]
        return {
            job: None if due[job] == NO_DUE else completion - due[job]
            for job, completion in self.old_completions.items()
        }

    @cached_property
    def old_value(self) -> int:
        """What the old plan came to, for the orders that are left of it."""
        shop, completions = self.schedule.instance, self.old_completions
        if shop.objective == "makespan":
            return max(completions.values(), default=0)
        jobs = list(completions)
        released = np.zeros(len(shop.jobs), np.int64) if shop.release is None else shop.release
        flow = [completions[job] - int(released[job]) for job in jobs]
        lateness = [self._old_lateness[job] for job in jobs]
        return value_by_job(shop.objective, weights_of(shop)[jobs].tolist(), flow, lateness)

    @property
    def is_worse(self) -> bool:
        return value_of(self.schedule) > self.old_value

    @cached_property
    def orders(self) -> dict[str, str]:
        """By name, the fate of those that are newly late, later still, or saved."""
        shop, fates = self.schedule.instance, {}
        for job, lateness in enumerate(lateness_of(self.schedule) if shop.due is not None else ()):
            is_late, was_late = (lateness or 0) > 0, (self._old_lateness.get(job) or 0) > 0
            delay = int(self.schedule.completion[job]) - self.old_completions.get(job, 0)
            if is_late and not was_late:
                is_by_date = job in self.old_completions and (lateness or 0) > delay
                fates[shop.jobs[job]] = DUE_SOONER if is_by_date else BECOMES_LATE
            elif is_late and delay > 0:
                fates[shop.jobs[job]] = SLIPS
            elif was_late and not is_late:
                fates[shop.jobs[job]] = SAVED
        return fates
