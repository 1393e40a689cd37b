"""What fixed operations and begun setups hand on to the remainder of a whole shop.

That is their people, their tools, their pieces, their waits and the machines that they block.
"""

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ihfpso.shop.bookings import Booking, Key, Numbers, bookings_of, keys_of, schedule_from
from ihfpso.shop.choice_rules import UNSET, ChoiceRules, EarlierSteps
from ihfpso.shop.instance import UNPINNED, Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.stage_tables import Flags


class SetUp(NamedTuple):
    """An operation that has taken its machine, but whose processing has yet to start."""

    booking: Booking
    ready: int  # when its setup is done, or now if it is done already
    processing: int
    needs_its_day: bool = False  # it had no setup, so its work has to begin on one of its days


def last_fixed_rows(fixed: Schedule) -> Ints:
    """The row of each job's last fixed step, where the job has further steps to do."""
    rows = np.flatnonzero(fixed.operation != NONE)
    operation = fixed.operation[rows]
    return rows[~fixed.instance.operations.is_last[operation] & ~np.isin(operation + 1, operation)]


def first_pieces_come(fixed: Schedule, now: int) -> Ints:
    """[row]: when the next step can begin. With no pieces sent ahead, all of them come then."""
    work, first = fixed.work, fixed.work.rules.first_pieces
    done = work.after(work.operator, fixed.start, first.clip(0))
    # Work that is running late, or has been held up, is late with its first pieces too.
    by_its_end = work.before(work.operator, fixed.end, (work.processing - first).clip(0))
    done = np.where(done > now, np.maximum(done, by_its_end), done)
    return np.where(first == UNSET, 0, done - fixed.end).clip(max=0) + fixed.onward


def _still_blocks(fixed: Schedule, setups: Sequence[SetUp]) -> Flags:
    """[row]. A job has evidently left its machine if other work has begun there since."""
    shop, number = fixed.instance, Numbers(fixed.instance)
    begun = [each for each in bookings_of(fixed) if each.fact] + [own.booking for own in setups]
    last_taken = np.full(len(shop.machines), NONE)
    for each in begun:
        machine = number.machine[each.machine]
        last_taken[machine] = max(last_taken[machine], each.setup_start)
    since = last_taken[fixed.machine]
    blocks: Flags = shop.is_blocking[fixed.machine] & (
        (since < fixed.end) | (since == fixed.setup_start)
    )
    if not shop.early_setups:  # the next machine takes the job as its setup begins
        blocks &= ~np.isin(fixed.operation + 1, [number.operation[s.booking.key] for s in setups])
    return blocks


def earlier_steps(
    fixed: Schedule, setups: Sequence[SetUp], given_up: Container[Key]
) -> EarlierSteps:
    """By the jobs of the whole shop. The waits before the operations `given_up` are left out."""
    shop, rows, rules = fixed.instance, last_fixed_rows(fixed), fixed.work.rules
    keys, onward = keys_of(shop), fixed.onward[rows]
    is_kept = np.array([keys[at + 1] not in given_up for at in fixed.operation[rows]], bool)
    by_job = np.full((len(EarlierSteps._fields), len(shop.jobs)), UNSET)
    by_job[:, fixed.job[rows]] = EarlierSteps(
        last_pieces_come=np.where(rules.first_pieces[rows] == UNSET, UNSET, onward),
        latest_start=np.where(
            is_kept & (rules.max_wait[rows] != UNSET), onward + rules.max_wait[rows], UNSET
        ),
        blocked_machine=np.where(_still_blocks(fixed, setups)[rows], fixed.machine[rows], UNSET),
    )
    return EarlierSteps(*by_job)


def people_and_tools(fixed: Schedule, setups: Sequence[SetUp], now: int) -> dict[str, Any]:
    """What `replace` needs to keep them busy until the fixed work is done with them."""
    shop = fixed.instance
    # These hold their setters and tools until they are ready. From then on the remainder has them.
    waiting = {own.booking.key: own for own in setups}
    unstarted = [own.booking._replace(start=MAX_TICKS, end=MAX_TICKS) for own in setups]
    begun = schedule_from(shop, [*bookings_of(fixed), *unstarted])
    work, free = begun.work, [max(now, person.available) for person in shop.people]
    in_use = [list(tool.in_use_until) for tool in shop.tools]
    columns = (work.setter, work.setup_end, work.operator, work.rules.tool)
    for booking, setter, set_up, operator, tool in zip(
        bookings_of(begun), *(column.tolist() for column in columns), strict=True
    ):
        end = booking.end
        if booking.key in waiting:
            end, operator = waiting[booking.key].ready, NONE
            set_up = max(set_up, end)
        for person, until in ((setter, set_up), (operator, end)):
            if person != NONE:
                free[person] = max(free[person], until)
        if tool != UNSET and end > now:
            in_use[tool].append(end)
    people = zip(shop.people, free, strict=True)
    return {
        "people": tuple(person._replace(available=until) for person, until in people),
        "tools": tuple(
            tool._replace(in_use_until=tuple(sorted(ends)[-tool.copies :]))
            for tool, ends in zip(shop.tools, in_use, strict=True)
        ),
    }


def with_machines_set_up(
    shop: Instance, setups: Sequence[SetUp], given_up: Container[Key]
) -> Instance:
    """The remainder in which each of these operations is under way from when it is ready.

    One that waits for another operation or for its day, or is not ready when its unlimited stage
    is, is pinned to then instead.
    """
    number, own, keys = Numbers(shop), shop.operations, keys_of(shop)
    operation = np.array([number.operation[each.booking.key] for each in setups])
    machine = np.array([number.machine[each.booking.machine] for each in setups])
    ready, choice = np.array([each.ready for each in setups]), own.choice_of(operation, machine)
    is_unlimited = shop.is_unlimited[machine]
    available = np.zeros(len(shop.machines), np.int64) if shop.available is None else shop.available
    available = available.copy()
    np.maximum.at(available, machine[~is_unlimited], ready[~is_unlimited])
    ready = np.maximum(ready, available[machine])

    is_free = [
        not (shop.predecessors(at) or each.needs_its_day)
        for at, each in zip(operation, setups, strict=True)
    ]
    is_under_way = np.array(is_free) & (ready == available[machine])
    under_way = np.zeros(len(shop.jobs), bool) if shop.under_way is None else shop.under_way.copy()
    under_way[own.job[operation]] &= ~own.is_first[operation]
    under_way[own.job[operation[is_under_way]]] = True
    begins = np.full(len(own), UNPINNED)
    begins[operation[~is_under_way]] = ready[~is_under_way]

    setup = np.zeros_like(own.processing) if own.setup is None else own.setup.copy()
    processing, rules = own.processing.copy(), ChoiceRules(*map(np.copy, own.all_rules))
    setup[choice], processing[choice] = 0, [each.processing for each in setups]
    for pieces in (rules.first_pieces, rules.last_pieces):
        pieces[choice] = np.minimum(pieces[choice], processing[choice])
    # A load that has begun is closed: with a recipe of its own, no other job can join it.
    rules.recipe[choice], rules.size[choice] = own.all_rules.recipe.max() + 1, 0
    is_given_up = np.array([key in given_up for key in keys[1:]] + [False])
    rules.max_wait[is_given_up[own.owner]] = UNSET
    is_kept = ~np.isin(own.owner, operation)
    is_kept[choice] = True
    changed = replace(own, setup=setup, processing=processing, rules=rules, tables=None)
    return replace(
        shop,
        operations=changed.keeping(is_kept),
        available=available,
        under_way=under_way,
        # With no setup left, a shop stays one of early setups only as long as it has `begins`.
        begins=begins if shop.early_setups or not is_under_way.all() else None,
        **without_first_changeovers(shop, machine[~is_under_way]),
    )


def with_machines_held(shop: Instance, unstarted: Sequence[Booking]) -> Instance:
    """The remainder in which nothing goes ahead of these operations on their machines.

    Each begins as its machine comes free, which leaves room only for work of no length.
    """
    number, own = Numbers(shop), shop.operations
    holds_machine = np.zeros(len(own), bool)
    holds_machine[[number.operation[each.key] for each in unstarted]] = True
    contested = own.machine[(own.duration == 0) & ~holds_machine[own.owner]]
    machine = own.machine[own.first_choice[:-1]]
    holds_machine &= np.isin(machine, contested) & ~shop.is_unlimited[machine]
    return replace(shop, holds_machine=holds_machine) if holds_machine.any() else shop


def without_first_changeovers(shop: Instance, machines: Ints) -> dict[str, Any]:
    """For `replace`. The machines get tables of their own, with nothing to change over at first."""
    if shop.changeover is None or shop.changeover_of is None:
        return {}
    changing = machines[shop.changeover_of[machines] >= 0]
    tables, changeover_of = shop.changeover[shop.changeover_of[changing]], shop.changeover_of.copy()
    tables[:, -1] = 0
    changeover_of[changing] = len(shop.changeover) + np.arange(len(changing))
    return {"changeover": np.concatenate([shop.changeover, tables]), "changeover_of": changeover_of}
