"""Routes timed backwards: when each operation has to end, for its job to be complete by a time.

Each job is alone in the shop. Times are in ticks.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.shop.bounds.open_time import finish, latest_begin
from ihfpso.shop.bounds.routes import HeadsAndTails, split_by
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import Ints


class Deadlines(NamedTuple):
    """The arrays have an entry for each operation of each case, which is a job with a time."""

    case: Ints
    operation: Ints
    end: Ints


def _spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For runs of consecutive numbers: the run of each, and all the numbers in turn."""
    run = np.repeat(np.arange(len(first)), counts)
    return run, np.arange(len(run)) + (first - _starts(counts))[run]


def _starts(counts: Ints) -> Ints:
    return counts.cumsum() - counts


def _choices_of(routes: HeadsAndTails, operations: Ints) -> tuple[Ints, Ints, Ints]:
    """For each choice its place in `operations`; the choices; and where each operation's begin."""
    first = routes.shop.operations.first_choice
    counts = first[operations + 1] - first[operations]
    return *_spread(first[operations], counts), _starts(counts)


def deadlines(routes: HeadsAndTails, jobs: Ints, complete_by: Ints, parts: Ints) -> Deadlines:
    """`parts` are links as in `shop.after`, sorted by assembly. Those are timed with it."""
    shop, found = routes.shop, []
    cases, operations, ready_by = np.arange(len(jobs)), shop.first_operation[jobs + 1], complete_by
    while len(cases):
        operations = operations - 1
        place, choices, starts = _choices_of(routes, operations)
        ends = (ready_by[place] - routes.lag[choices]).clip(0)
        found.append((cases, operations, np.maximum.reduceat(ends, starts)))
        begins = routes.on_calendars(latest_begin, choices, ends, routes.for_last_pieces[choices])
        ready_by = np.maximum.reduceat(_on_begin_days(routes, choices, begins), starts)
        is_first, job = shop.operations.is_first[operations], shop.operations.job[operations]
        first, beyond = (parts[:, 1].searchsorted(job, side) for side in ("left", "right"))
        assembly, link = _spread(first, (beyond - first) * is_first)
        goes_on = np.append(np.flatnonzero(~is_first), assembly)
        operations = np.append(operations[~is_first], shop.first_operation[parts[link, 0] + 1])
        cases, ready_by = cases[goes_on], ready_by[goes_on]
    return Deadlines(*map(np.concatenate, zip(*found, strict=True)))


def _on_begin_days(routes: HeadsAndTails, choices: Ints, begins: Ints) -> Ints:
    """Work that cannot begin without all of its job needs it on the last day on which it may."""
    shop, own = routes.shop, routes.shop.operations
    if Feature.BEGIN_DAYS not in shop.features or shop.early_setups:
        return begins
    earlier = begins.copy()
    for same in split_by(own.machine[choices]):
        days = shop.crews.begin_days[own.machine[choices[same[0]]]]
        earlier[same] = latest_begin(days, begins[same] + 1, np.ones(len(same), np.int64))
    needs_its_job = ~routes.gets_pieces[choices] & (routes.held[choices] > 0)
    needs_its_job &= ~shop.is_under_way[own.owner[choices]]
    return np.where(needs_its_job, earlier, begins)


def completion_after(routes: HeadsAndTails, jobs: Ints, times: Ints) -> Ints:
    """The least completion that is later than each time. No processing ends in closed hours."""
    shop = routes.shop
    place, choices, starts = _choices_of(routes, shop.first_operation[jobs + 1] - 1)
    lag, ended_after = routes.lag[choices], times[place] - routes.lag[choices]
    ends = routes.on_calendars(finish, choices, ended_after, np.ones_like(lag))
    # An operation that waits for its last pieces may have nothing left to do once they come.
    ends_in_work = (shop.operations.processing[choices] > 0) & (routes.for_last_pieces[choices] > 0)
    if shop.earlier_steps is not None:
        ends_in_work &= ~shop.operations.is_first[shop.operations.owner[choices]]
    return np.minimum.reduceat(np.where(ends_in_work, ends, ended_after + 1) + lag, starts)
