"""Annealing the makespan of a shop in which every operation needs one of some like operators.

Such a plan is short when few operators are ever idle, and moves alone seldom gather the idle time
that is scattered through it. So every few moves the plan is justified (Valls, Ballestin and
Quintanilla): it is listed by its ends, last first, and timed in the other direction. That never
makes it longer, and pushes its slack to the other side. The times here only guide the search.
"""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import Stream, below, exponential, happens
from ihfpso.kernels.general.evaluation import choice_on
from ihfpso.kernels.general.jit import helper, int64, kernel, routine
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.plans import Floats, Indices, Plan
from ihfpso.shop.instance import Ints


class JustifyingRules(NamedTuple):
    reach: int  # places in the list, for a move
    moves_a_direction: int
    other_machine: float  # the share of moves that take another machine, where there is one
    evenness: float  # the share of the energy that is the operators' mean end, and not their last


class Listing(NamedTuple):
    """A plan in one direction. Going backward, times count from the plan's end."""

    sequence: Indices
    start: Ints  # [operation]
    end: Ints


class Workspace(NamedTuple):
    here: Listing
    trial: Listing
    choice: Indices  # [operation], for both
    carried: Indices
    job_free: Ints
    machine_free: Ints
    operator_free: Ints  # rising


def workspace_for(shop: ShopTables, operators: int) -> Workspace:
    count = len(shop.operations)
    here, trial = (
        Listing(np.zeros(count, np.int32), np.zeros(count, np.int64), np.zeros(count, np.int64))
        for _ in range(2)
    )
    return Workspace(
        here=here,
        trial=trial,
        choice=np.zeros(count, np.int32),
        carried=np.zeros(count, np.int32),
        job_free=np.zeros(len(shop.release), np.int64),
        machine_free=np.zeros(len(shop.machines), np.int64),
        operator_free=np.zeros(operators, np.int64),
    )


@helper
def _take_an_operator(free: Ints, start: int, end: int) -> None:
    """The one who has been idle least leaves the most room for later work."""
    for place in range(len(free) - 1):
        following = free[place + 1]
        if following > start:
            free[place] = min(following, max(end, free[place]))
    free[len(free) - 1] = max(end, free[len(free) - 1])


@routine
def _time(
    shop: ShopTables, rules: JustifyingRules, space: Workspace, plan: Listing, is_backward: bool
) -> tuple[int, float]:
    """Fill in the plan's times. Gives its makespan and its energy."""
    for job in range(len(space.job_free)):
        space.job_free[job] = 0 if is_backward else shop.release[job]
    for machine in range(len(space.machine_free)):
        space.machine_free[machine] = 0 if is_backward else shop.machines[machine].available
    for operator in range(len(space.operator_free)):
        space.operator_free[operator] = 0
    makespan = 0
    for operation in plan.sequence:
        job, option = shop.operations[operation].job, shop.choices[space.choice[operation]]
        lag_before = option.lag if is_backward else 0
        start = max(space.job_free[job] + lag_before, space.machine_free[option.machine])
        if option.duration:
            start = max(start, space.operator_free[0])
            _take_an_operator(space.operator_free, start, start + option.duration)
        end = start + option.duration
        plan.start[operation], plan.end[operation] = start, end
        space.machine_free[option.machine], space.job_free[job] = end, end + option.lag - lag_before
        rest = option.lag
        if is_backward:
            rest = max(shop.release[job], shop.machines[option.machine].available)
        makespan = max(makespan, end + rest)
    mean_end = 0.0
    for free in space.operator_free:
        mean_end += free / len(space.operator_free)
    return makespan, makespan + rules.evenness * (mean_end - makespan)


@helper
def _list_by_start(plan: Listing) -> None:
    """What competes then stands close together. The list is nearly in this order already."""
    for position in range(len(plan.sequence)):
        operation, at = plan.sequence[position], position
        while at > 0 and plan.start[plan.sequence[at - 1]] > plan.start[operation]:
            plan.sequence[at], at = plan.sequence[at - 1], at - 1
        plan.sequence[at] = operation


@helper
def _list_reversed(plan: Listing, sequence: Indices) -> None:
    """Fill `sequence` with the list of the other direction."""
    for position in range(len(sequence)):
        operation, at = plan.sequence[len(sequence) - 1 - position], position
        while at > 0 and plan.end[sequence[at - 1]] < plan.end[operation]:
            sequence[at], at = sequence[at - 1], at - 1
        sequence[at] = operation


@helper
def _copy(source: Indices, target: Indices) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@helper
def _shift(shop: ShopTables, space: Workspace, sequence: Indices, source: int, target: int) -> None:
    """Move an operation in the list, with the steps of its job that it would pass."""
    job, step = shop.operations[sequence[source]].job, 1 if target > source else -1
    carried, filled = 0, source
    for position in range(source, target + step, step):
        operation = sequence[position]
        if shop.operations[operation].job == job:
            space.carried[carried], carried = operation, carried + 1
        else:
            sequence[filled], filled = operation, filled + step
    for at in range(carried):
        sequence[filled], filled = space.carried[at], filled + step


@helper
def _store(
    shop: ShopTables, space: Workspace, plan: Listing, is_backward: bool, into: Plan
) -> None:
    if is_backward:
        _list_reversed(plan, into.sequence)
    else:
        _copy(plan.sequence, into.sequence)
    for operation in range(len(into.machine)):
        into.machine[operation] = shop.choices[space.choice[operation]].machine


@kernel
def anneal_both_ways(
    shop: ShopTables,
    rules: JustifyingRules,
    space: Workspace,
    here: Plan,
    best: Plan,
    record: int,
    temperatures: Floats,
    stream: Stream,
) -> int:
    """Try a move on `here` at each temperature. A plan that beats the `record` goes to `best`, and
    the new record is given back."""
    count, kept, trial = len(here.sequence), space.here, space.trial
    _copy(here.sequence, kept.sequence)
    for operation in range(count):
        space.choice[operation] = choice_on(shop, operation, here.machine[operation])
    is_backward = False
    _, energy = _time(shop, rules, space, kept, is_backward)
    for move in range(len(temperatures)):
        source = below(stream, count)
        operation, allowed = kept.sequence[source], temperatures[move] * exponential(stream)
        own, old_choice = shop.operations[operation], int64(space.choice[operation])
        if move % rules.moves_a_direction == 0:
            _list_reversed(kept, trial.sequence)
            is_backward, allowed = not is_backward, np.inf
        else:
            distance = 1 + below(stream, 1 + below(stream, rules.reach))
            target = source + distance if below(stream, 2) else source - distance
            _copy(kept.sequence, trial.sequence)
            _shift(shop, space, trial.sequence, source, min(max(target, 0), count - 1))
            if happens(stream, rules.other_machine):
                choices = own.beyond_choices - own.first_choice
                space.choice[operation] = own.first_choice + below(stream, choices)
        makespan, its_energy = _time(shop, rules, space, trial, is_backward)
        if makespan < record:
            record = makespan
            _store(shop, space, trial, is_backward, best)
        if its_energy <= energy + allowed:
            kept, trial, energy = trial, kept, its_energy
            _list_by_start(kept)
        else:
            space.choice[operation] = old_choice
    _store(shop, space, kept, is_backward, here)
    return record
