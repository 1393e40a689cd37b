"""Annealing a whole plan, on any objective and any shop.

Moves pass along the list in turn, so that each begins close to the last. What a move costs then
hardly grows with the shop.
"""

from ihfpso.kernels.chance import Stream, below, exponential
from ihfpso.kernels.general.changes import OldPlaces, changes_of
from ihfpso.kernels.general.evaluation import choice_on
from ihfpso.kernels.general.jit import either, helper, kernel
from ihfpso.kernels.general.moves import ANY_MACHINE, OLD_MACHINE, draw_move, make_move, span_of
from ihfpso.kernels.general.objective import Goal, Peaks, beats, energy_of, peaks_of, score
from ihfpso.kernels.general.retiming import (
    AnnealingRules,
    MissPrices,
    Window,
    keep_move,
    move_cursor,
    retime,
    undo_move,
)
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.general.timing import clear, end_of, place
from ihfpso.kernels.general.whole.moves import try_move
from ihfpso.kernels.general.whole.retiming import load_plan, store_plan
from ihfpso.kernels.general.working_plan import WorkingPlan
from ihfpso.kernels.plans import INFEASIBLE, MOST_MISSED, Floats, Plan
from ihfpso.shop.instance import Ints

WORK_A_TEMPERATURE = 1000  # operations timed
ROOM_FOR_A_TIE = 2**36  # where changes count, they stand above the tie-break in one number
_WORK_OF_A_MOVE = 12  # besides its timing
_LEAST_BETWEEN_SURVEYS = 256  # moves
_OPERATIONS_A_SURVEY, _OPERATIONS_A_RANKING = 4, 400  # a move pays for so many of each


@helper
def _load_simple(shop: ShopTables, plan: WorkingPlan, old: OldPlaces, start: Plan) -> None:
    totals, times = plan.totals[0], plan.times
    totals.missed = totals.changes = totals.cursor = 0
    clear(shop, times)
    for machine in range(len(shop.machines)):
        plan.last_at_cursor[machine] = times.last[machine]
    for position in range(len(start.sequence)):
        operation = plan.sequence[position] = start.sequence[position]
        entry, choice = (
            plan.entries[operation],
            choice_on(shop, operation, start.machine[operation]),
        )
        machine = shop.choices[choice].machine
        end, missed = end_of(shop, times, operation, choice, 0)
        entry.position, entry.choice, entry.wanted = position, choice, choice
        entry.before, entry.missed = times.last[machine], min(missed, MOST_MISSED)
        entry.changes = changes_of(old, operation, machine, entry.before, end)
        totals.missed += entry.missed
        totals.changes += entry.changes
        place(shop, times, operation, choice, end)
        plan.completion[shop.operations[operation].job] = times.onward[operation]


@helper
def _store_simple(shop: ShopTables, plan: WorkingPlan, into: Plan) -> None:
    for at in range(len(plan.sequence)):
        into.sequence[at] = plan.sequence[at]
        into.machine[at] = shop.choices[plan.entries[at].choice].machine


@helper
def _try_simple(
    shop: ShopTables,
    goal: Goal,
    peaks: Peaks,
    plan: WorkingPlan,
    old: OldPlaces,
    rules: AnnealingRules,
    operation: int,
    allowed: float,
    stream: Stream,
) -> tuple[bool, int]:
    """Gives whether a move of the operation is kept, and how many operations were timed."""
    move = draw_move(shop, plan, old, operation, rules.near, stream)
    is_one_job = shop.operations[move.earlier].job == shop.operations[move.later].job
    if is_one_job and move.machines != ANY_MACHINE and move.machines != OLD_MACHINE:
        return False, 0
    low, high = span_of(shop, plan, move)
    if low < rules.window.first or high >= rules.window.beyond:
        return False, 0
    move_cursor(shop, plan, low)
    make_move(shop, plan, old, move, low, high, stream)
    is_kept, reached = retime(shop, goal, peaks, plan, old, rules, low, high, allowed)
    if is_kept:
        keep_move(shop, goal, peaks, plan, low, reached)
    else:
        has_faults = len(rules.misses.price) > 0 or len(old.machine) > 0
        undo_move(shop, plan, has_faults, low, high, reached)
    return is_kept, reached - low


_load = either(_load_simple, load_plan)
_store = either(_store_simple, store_plan)
_try_move = either(_try_simple, try_move)


@helper
def _survey(shop: ShopTables, goal: Goal, plan: WorkingPlan, window: Window) -> Peaks:
    """Bring the peaks, the jobs' energies and the pressure up to date."""
    peaks, step = peaks_of(goal, plan.completion), goal.unit / 4
    plan.pressure[window.timed_until] = 0
    for position in range(window.timed_until - 1, -1, -1):
        own = shop.operations[plan.sequence[position]]
        plan.pressure[position] = plan.pressure[position + 1]
        if own.is_last:
            done = float(plan.completion[own.job])
            plan.energy[own.job] = energy_of(goal, peaks, own.job, done)
            later = energy_of(goal, peaks, own.job, done + step)
            plan.pressure[position] += (later - plan.energy[own.job]) / step
    return peaks


@helper
def _adjust_prices(plan: WorkingPlan, misses: MissPrices) -> None:
    for operation in range(len(misses.price)):
        factor = misses.growth if plan.entries[operation].missed else misses.decay
        price = max(misses.price[operation] * factor, misses.least)
        misses.price[operation] = min(price, misses.most)


@helper
def _rank(goal: Goal, old: OldPlaces, plan: WorkingPlan, all_jobs: Ints) -> tuple[int, int]:
    """Where changes count, they come before the tie-break, or before a cost within the cap."""
    totals, (cost, tie, _) = plan.totals[0], score(goal, all_jobs, plan.completion)
    if totals.missed:
        cost, tie = INFEASIBLE + totals.missed, cost
    if not len(old.machine):
        return cost, tie
    last = ROOM_FOR_A_TIE - 1 - (old.cap - cost) if cost <= old.cap else tie
    last = max(0, min(last, ROOM_FOR_A_TIE - 1))
    return max(cost, old.cap), totals.changes * ROOM_FOR_A_TIE + last


@kernel
def anneal_plan(
    shop: ShopTables,
    goal: Goal,
    old: OldPlaces,
    rules: AnnealingRules,
    plan: WorkingPlan,
    all_jobs: Ints,
    here: Plan,
    best: Plan,
    record: tuple[int, int],
    temperatures: Floats,
    stream: Stream,
) -> tuple[int, int]:
    """Try moves on `here`, for the same amount of work at each temperature.

    `record` is a cost and its tie-break. A plan that beats it goes to `best`, and the new record is
    given back. Only a window that is timed to the plan's end can tell that.
    """
    _load(shop, plan, old, here)
    count, window, (least, least_tie) = len(plan.sequence), rules.window, record
    size, is_timed_to_the_end = window.beyond - window.first, window.timed_until == count
    between_surveys = max(_LEAST_BETWEEN_SURVEYS, count // _OPERATIONS_A_SURVEY)
    between_rankings = 1 + count // _OPERATIONS_A_RANKING
    peaks, focus, is_unranked = Peaks(0, 0), float(below(stream, size)), True
    work = until_survey = until_ranking = 0
    while True:
        is_over = work >= len(temperatures) * WORK_A_TEMPERATURE
        if is_timed_to_the_end and is_unranked and (until_ranking <= 0 or is_over):
            cost, tie = _rank(goal, old, plan, all_jobs)
            is_unranked, until_ranking = False, between_rankings
            if beats(cost, tie, least, least_tie):
                least, least_tie = cost, tie
                _store(shop, plan, best)
        if is_over:
            break
        if until_survey <= 0:
            peaks, until_survey = _survey(shop, goal, plan, window), between_surveys
            _adjust_prices(plan, rules.misses)
        until_survey, until_ranking = until_survey - 1, until_ranking - 1
        allowed = temperatures[work // WORK_A_TEMPERATURE] * exponential(stream)
        work += _WORK_OF_A_MOVE

        focus += 1 / window.emphasis[window.first + int(focus) % size]
        position = window.first + (int(focus) + below(stream, rules.depth)) % size
        operation, allowed = plan.sequence[position], allowed * window.emphasis[position]
        is_kept, timed = _try_move(shop, goal, peaks, plan, old, rules, operation, allowed, stream)
        work, is_unranked = work + timed, is_unranked or is_kept
    _store(shop, plan, here)
    return least, least_tie
