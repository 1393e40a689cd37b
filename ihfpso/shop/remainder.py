"""What is left to plan around fixed operations and pins, as a shop of its own.

Every search works on that shop as on any other, and knows nothing of the past.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ihfpso.shop.bookings import Booking, Key, Numbers, bookings_of, schedule_from
from ihfpso.shop.bounds.routes import earliest_arrivals
from ihfpso.shop.carried_over import (
    SetUp,
    earlier_steps,
    first_pieces_come,
    last_fixed_rows,
    people_and_tools,
    with_machines_held,
    with_machines_set_up,
    without_first_changeovers,
)
from ihfpso.shop.choice_rules import EarlierSteps
from ihfpso.shop.instance import NO_DUE, UNPINNED, Instance, Ints
from ihfpso.shop.objectives import decimals_of, due_dates_of, step_of, weights_of
from ihfpso.shop.operations import NONE
from ihfpso.shop.pins import ResolvedPin, broken, with_pins
from ihfpso.shop.reshape import fields_for
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_number

_NO_FLOOR = -(2**62)


class BegunSetup(NamedTuple):
    """An early setup whose job has yet to begin an earlier step. Its end is still open."""

    booking: Booking
    left: int  # of the setup, its changeover included


class Remainder:
    """`fixed` holds the first operations of jobs, and the first of machines, people and tools.

    A whole shop has `set_up` in place of `begun_setups`. `given_up` names the operations that
    need not keep the maximum wait after a step that has begun.
    """

    def __init__(
        self,
        whole: Instance,
        pins: Sequence[ResolvedPin] = (),
        fixed: Sequence[Booking] = (),
        now: int | None = None,
        begun_setups: Sequence[BegunSetup] = (),
        set_up: Sequence[SetUp] = (),
        given_up: Collection[Key] = (),
    ) -> None:
        self.whole, self.shop, self.fixed, self.now = whole, whole, fixed, now
        # A value of the whole shop is the remainder's plus the offset, and at least the floor.
        self._offset, self._floor, self.is_settled, self.is_empty = 0, _NO_FLOOR, False, False
        taken = {booking.key for booking in fixed}
        self.begun_setups = [setup for setup in begun_setups if setup.booking.key not in taken]
        self.set_up = [setup for setup in set_up if setup.booking.key not in taken]
        self.given_up, self.all_pins = given_up, pins
        self.unstarted = [own.booking for own in self.begun_setups]
        self.unstarted += [own.booking for own in self.set_up]
        begun = [*fixed, *self.unstarted]
        for pin in broken(pins, begun):
            raise pin.refused("has begun or is frozen, and not as it is pinned")
        taken = {booking.key for booking in begun}
        self.pins = [pin for pin in pins if pin.key not in taken]
        if now is not None:
            self._leave_out(schedule_from(whole, fixed, now), now)
        if self.begun_setups:
            self.shop = _going_on_with(self.shop, self.begun_setups)
        if self.set_up:
            self.shop = with_machines_set_up(self.shop, self.set_up, given_up)
        if self.unstarted:
            self.shop = with_machines_held(self.shop, self.unstarted)
        if self.pins:
            self.shop = with_pins(self.shop, self.pins)

    def but(self, pins: Sequence[ResolvedPin] = (), **changes: Any) -> "Remainder":
        """Another one of the same shop, with these pins and with other arguments of its own."""
        names = ("fixed", "now", "begun_setups", "set_up", "given_up")
        return Remainder(
            self.whole, pins, **{name: getattr(self, name) for name in names} | changes
        )

    def _leave_out(self, fixed: Schedule, now: int) -> None:
        whole, operations = self.whole, self.whole.operations
        is_left = np.ones(len(operations), bool)
        is_left[fixed.operation[fixed.operation != NONE]] = False
        is_open = np.isin(np.arange(len(whole.jobs)), operations.job[is_left])
        released = np.zeros(len(is_open), np.int64) if whole.release is None else whole.release
        has_begun = np.isin(np.arange(len(is_open)), fixed.job[fixed.operation != NONE])
        ready = np.maximum(fixed.completion, np.where(has_begun, 0, released))
        if whole.has_whole_shop_rules:
            rows = last_fixed_rows(fixed)
            ready[fixed.job[rows]] = first_pieces_come(fixed, now)[rows]
        there = [] if whole.early_setups else [whole.jobs.index(e.job) for e in self.unstarted]
        links = whole.after
        if links is not None:
            # A job that has begun waits for no part, and a finished part is as good as a release.
            links = links[~has_begun[links[:, 1]] & ~np.isin(links[:, 1], there)]
            finished = links[~is_open[links[:, 0]]]
            np.maximum.at(ready, finished[:, 1], ready[finished[:, 0]])
        ready[there] = np.minimum(ready[there], now)
        self._count_the_finished(fixed, is_open, released, ready)
        self.is_empty = not is_open.any()
        if self.is_empty:  # a shop needs a job, so one stands in, and is left out again
            is_left = operations.job == operations.job[0]
        jobs = np.unique(operations.job[is_left])
        free = np.maximum(
            0 if whole.available is None else whole.available, np.full(len(whole.machines), now)
        )
        held_until = np.where(whole.is_unlimited[fixed.machine], 0, fixed.leaves)
        np.maximum.at(free, fixed.machine, held_until)
        fields: Any = fields_for(whole, operations.keeping(is_left[operations.owner]), links)
        fields |= self._changeovers_after(fixed, jobs)
        fields |= {"release": ready[jobs], "available": free}
        if whole.has_whole_shop_rules:
            fields |= self._carried_over(fixed, jobs, has_begun, len(fields["operations"]))
        no_dates = (due_dates_of(whole)[jobs] == NO_DUE).all()
        self.is_settled = self.is_empty or (whole.objective == "max-lateness" and bool(no_dates))
        self.shop = replace(
            whole, objective="makespan" if self.is_settled else whole.objective, **fields
        )

    def _carried_over(
        self, fixed: Schedule, jobs: Ints, has_begun: Any, operations: int
    ) -> dict[str, Any]:
        whole, earlier = self.whole, earlier_steps(fixed, self.set_up, self.given_up)
        return people_and_tools(fixed, self.set_up, self.now or 0) | {
            "earlier_steps": EarlierSteps(*(by_job[jobs] for by_job in earlier)),
            "under_way": None if whole.under_way is None else (whole.under_way & ~has_begun)[jobs],
            # With no setup left, a shop stays one of early setups only as long as it has `begins`.
            "begins": np.full(operations, UNPINNED) if whole.early_setups else None,
        }

    def _count_the_finished(
        self, fixed: Schedule, is_open: Any, released: Ints, ready: Ints
    ) -> None:
        objective, weight = self.whole.objective, weights_of(self.whole).astype(object)
        due = np.where(is_open, NO_DUE, due_dates_of(self.whole))
        lateness = ready - due
        if objective == "makespan":
            self._floor = fixed.makespan_ticks
        elif objective == "max-lateness":
            self._floor = int(lateness[due != NO_DUE].max(initial=_NO_FLOOR))
        elif objective == "flow-time":
            self._offset = int((weight * (ready - released)).sum())
        else:
            self._offset = int(
                (weight * lateness.clip(0, 1 if objective == "late-jobs" else None)).sum()
            )

    def _changeovers_after(self, fixed: Schedule, jobs: Ints) -> dict[str, Ints]:
        """A machine's first changeover is now the longest from any job of its last load."""
        whole = self.whole
        if whole.changeover is None or whole.changeover_of is None:
            return {}
        last: list[tuple[int, ...]] = [(NONE,)] * len(whole.machines)
        load_before = [0] * len(whole.machines)
        in_turn = np.lexsort((fixed.load, fixed.end)) if fixed.load.any() else slice(None)
        columns = (fixed.machine, fixed.load, whole.kind_of[fixed.job])
        for machine, load, kind in zip(*(own[in_turn].tolist() for own in columns), strict=True):
            shares_a_load = load > 0 and load == load_before[machine]
            last[machine] = (*last[machine], kind) if shares_a_load else (kind,)
            load_before[machine] = load
        used = whole.changeover_of >= 0
        pairs = [
            pair for pair in zip(whole.changeover_of.tolist(), last, strict=True) if pair[0] >= 0
        ]
        table_of = {pair: number for number, pair in enumerate(sorted(set(pairs)))}
        kinds = jobs if whole.family is None else np.arange(len(whole.families))
        tables = [
            np.vstack([own[kinds], own[list(before)].max(axis=0)])[:, kinds]
            for own, before in ((whole.changeover[table], before) for table, before in table_of)
        ]
        changeover_of = np.full(len(used), -1)
        changeover_of[used] = [table_of[pair] for pair in pairs]
        return {"changeover": np.array(tables), "changeover_of": changeover_of} if tables else {}

    def require_time_for_pins(self) -> None:
        shop = self.shop
        if shop.begins is None or shop.early_setups:  # an early setup does not need its job
            return
        arrivals, number = earliest_arrivals(shop), Numbers(shop)
        for pin in self.pins:
            soonest = arrivals[number.operation[pin.key]]
            if pin.begins is not None and soonest > pin.begins:
                when = shop.moment_text(int(soonest))
                raise pin.refused(
                    f"cannot be there by the time that it is pinned to, nor before {when}"
                )

    def value_for(self, cost: int) -> int:
        """Of the whole shop, where the remainder has this cost."""
        own = 0 if self.is_settled else cost * step_of(self.shop)
        if self._floor == _NO_FLOOR:
            return own + self._offset
        return self._floor if self.is_settled else max(own, self._floor)

    def number_for(self, cost: int) -> int | float:
        return to_number(self.value_for(cost), decimals_of(self.whole))

    def cost_within(self, value: int) -> int:
        """The greatest cost at which the whole shop has this value, or less."""
        return (
            self.shop.horizon if self.is_settled else (value - self._offset) // step_of(self.shop)
        )

    def good_enough(self, bound: int) -> int:
        """The cost at which a search may stop, where none is below `bound`."""
        return self.cost_within(self.value_for(bound))

    def completed(self, planned: Schedule) -> Schedule:
        """The whole schedule, from one of the remainder."""
        if self.now is None:
            return replace(planned, instance=self.whole)
        bookings = [] if self.is_empty else self.with_begun_setups(bookings_of(planned))
        return schedule_from(self.whole, [*self.fixed, *bookings], self.now)

    def with_begun_setups(self, planned: list[Booking]) -> list[Booking]:
        """The remainder's operations, of which those with a begun setup are facts again."""
        begun = {booking.key: booking for booking in self.unstarted}
        return [_started(begun[each.key], each) if each.key in begun else each for each in planned]


def _started(begun: Booking, planned: Booking) -> Booking:
    """An operator who has done the setup is named as its setter, if another does the rest."""
    has_changed = begun.operator != planned.operator and begun.setup_start < begun.start
    return begun._replace(
        start=planned.start,
        end=planned.end,
        setter=begun.setter or (begun.operator if has_changed else ""),
        operator=planned.operator,
    )


def _going_on_with(shop: Instance, setups: Sequence[BegunSetup]) -> Instance:
    """Each of the operations is the first on its machine, and has only the rest of its setup."""
    number, own = Numbers(shop), shop.operations
    operation = np.array([number.operation[setup.booking.key] for setup in setups])
    machine = np.array([number.machine[setup.booking.machine] for setup in setups])
    choice = own.choice_of(operation, machine)
    setup = np.zeros_like(own.processing) if own.setup is None else own.setup.copy()
    setup[choice] = [each.left for each in setups]
    is_kept = ~np.isin(own.owner, operation)
    is_kept[choice] = True
    begins = np.full(len(own), UNPINNED)
    begins[operation] = 0 if shop.available is None else shop.available[machine]
    fields: Any = {"operations": replace(own, setup=setup).keeping(is_kept), "begins": begins}
    fields |= without_first_changeovers(shop, machine)
    return replace(shop, early_setups=True, **fields)
