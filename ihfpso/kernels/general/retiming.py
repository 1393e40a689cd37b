"""Timing a plan again after a move, only for as long as the move makes a difference.

A change often dies out within a few jobs. One that does not can mostly be judged by its first few,
so a move that looks bad is dropped early. A move is kept only once it has been timed to its end.
"""

from typing import NamedTuple

from ihfpso.kernels.general.changes import OldPlaces, changes_of
from ihfpso.kernels.general.evaluation import soonest_choice
from ihfpso.kernels.general.jit import helper, int64
from ihfpso.kernels.general.objective import Goal, Peaks, energy_of
from ihfpso.kernels.general.tables import SOONEST, ShopTables
from ihfpso.kernels.general.timing import place
from ihfpso.kernels.general.working_plan import WorkingPlan
from ihfpso.kernels.plans import Floats
from ihfpso.shop.instance import Ints

_DEEPENING = 2  # each look at a move that is still running comes so many times further on
# In typical operations: what is added to any miss, and the miss that counts twice its length.
_ANY_MISS, _GRAVE_MISS = 0.1, 2.0


class MissPrices(NamedTuple):
    """Each pin has its own price, which grows while it is missed and shrinks while it is kept. A
    miss is thus passed on from pin to pin, until it comes to one where it is cheap to mend."""

    price: Floats  # [operation]: the energy of being a unit of time too late. Empty without pins
    growth: float  # factors, for each survey
    decay: float
    least: float
    most: float


class Window(NamedTuple):
    """The part of a plan's list that is annealed."""

    first: int
    beyond: int  # moves keep before this position,
    timed_until: int  # and timing before this one
    emphasis: Floats  # [position], up to 1: a factor on the temperature, and on the moves there
    # [operation]: an end after this makes some job beyond the timing later. Only those at the edge
    # have one, and only in a simple shop.
    latest_end: Ints
    overrun_price: float


class AnnealingRules(NamedTuple):
    window: Window
    near: float  # rivals for each of an operation's machines, within which most moves stay
    depth: int  # positions behind a move that are timed before it may be dropped
    caution: float  # the share of a delay that is expected to last
    misses: MissPrices
    one_step: float  # in a whole shop, the share of moves that are kept to one step of each job
    job_moves: float  # and of those that move whole jobs in time
    far_moves: float  # and of those that rescue a late job, or let one go
    letting_go: float  # typical operations, by which a job that is let go falls back on average


@helper
def move_cursor(shop: ShopTables, plan: WorkingPlan, target: int) -> None:
    """Find what each machine did last before a position, and start the timetable from there."""
    cursor = plan.totals[0].cursor
    for position in range(cursor, target):
        operation = plan.sequence[position]
        plan.last_at_cursor[shop.choices[plan.entries[operation].choice].machine] = operation
    for position in range(cursor - 1, target - 1, -1):
        entry = plan.entries[plan.sequence[position]]
        plan.last_at_cursor[shop.choices[entry.choice].machine] = entry.before
    plan.totals[0].cursor = target
    for machine in range(len(shop.machines)):
        plan.times.last[machine], plan.differs[machine] = plan.last_at_cursor[machine], 0


@helper
def _time_again(shop: ShopTables, plan: WorkingPlan, position: int) -> int:
    """Place the operation on the choice that is wanted, and keep what it takes to undo that."""
    operation, times = plan.sequence[position], plan.times
    entry, undo = plan.entries[operation], plan.undo[position]
    undo.end, undo.choice, undo.before = times.end[operation], entry.choice, entry.before
    first, beyond = int64(entry.wanted), entry.wanted + 1
    if first == SOONEST:
        first = shop.operations[operation].first_choice
        beyond = shop.operations[operation].beyond_choices
    choice, end, missed = soonest_choice(shop, times, operation, first, beyond)
    entry.choice, entry.before = choice, times.last[shop.choices[choice].machine]
    place(shop, times, operation, choice, end)
    return missed


@helper
def _count_faults(
    shop: ShopTables, plan: WorkingPlan, old: OldPlaces, position: int, missed: int
) -> tuple[int, int]:
    """How much later the operation is for its pin, and how many more changes it has."""
    operation, undo = plan.sequence[position], plan.undo[position]
    entry = plan.entries[operation]
    machine = shop.choices[entry.choice].machine
    undo.missed, undo.changes = entry.missed, entry.changes
    entry.missed = missed
    entry.changes = changes_of(old, operation, machine, entry.before, plan.times.end[operation])
    return missed - undo.missed, entry.changes - undo.changes


@helper
def gravity(goal: Goal, missed: int) -> float:
    """Of being so late for a pin. It grows ever faster, since small misses are easier to mend."""
    if not missed:
        return 0.0
    return _ANY_MISS * goal.unit + missed * (1 + missed / (_GRAVE_MISS * goal.unit))


@helper
def retime(
    shop: ShopTables,
    goal: Goal,
    peaks: Peaks,
    plan: WorkingPlan,
    old: OldPlaces,
    rules: AnnealingRules,
    low: int,
    high: int,
    allowed: float,
) -> tuple[bool, int]:
    """Time the plan from `low`, after a move up to `high`. Gives whether its energy has risen by no
    more than `allowed`, and the position that the timing reached."""
    times, count = plan.times, rules.window.timed_until
    has_faults = len(rules.misses.price) > 0 or len(old.machine) > 0
    rise, more_missed, more_changes = 0.0, 0, 0
    # The move's effect has died out beyond `needed`, once no machine differs.
    position, needed, differing = low, high, 0
    depth, next_look = rules.depth, high + rules.depth
    shifts = (0, 0, 0)  # of the last jobs to be complete
    while position < count and (position <= needed or differing):
        if position == next_look:
            shift = min(shifts)
            trend = plan.pressure[position] * shift * (rules.caution if shift > 0 else 1.0)
            if rise + trend > allowed:
                return False, position
            depth *= _DEEPENING
            next_look = high + depth
        operation, undo = plan.sequence[position], plan.undo[position]
        own, entry, was_onward = (
            shop.operations[operation],
            plan.entries[operation],
            times.onward[operation],
        )
        missed = _time_again(shop, plan, position)
        if has_faults:
            time, changes = _count_faults(shop, plan, old, position, missed)
            rise += changes * old.price
            if time:
                graver = gravity(goal, missed) - gravity(goal, undo.missed)
                rise += graver * rules.misses.price[operation]
            more_missed, more_changes = more_missed + time, more_changes + changes

        machine, shift = shop.choices[entry.choice].machine, times.onward[operation] - was_onward
        differs = times.end[operation] != undo.end
        if position >= rules.window.beyond:
            latest = rules.window.latest_end[operation]
            overrun = max(times.end[operation], latest) - max(undo.end, latest)
            rise += overrun * rules.window.overrun_price
        if position <= high:
            left = shop.choices[undo.choice].machine
            if left != machine:
                differing, plan.differs[left] = differing + 1 - plan.differs[left], 1
            differs |= (entry.before != undo.before) | (plan.differs[machine] != 0)
        differing, plan.differs[machine] = differing + differs - plan.differs[machine], differs

        if own.is_last:
            shifts = (shifts[1], shifts[2], shift)
            if shift:
                done = float(times.onward[operation])
                rise += energy_of(goal, peaks, own.job, done) - plan.energy[own.job]
                needed = count if own.first_assembly else needed
        else:
            needed = max(needed, plan.entries[operation + 1].position if shift else 0)
        position += 1
    if rise > allowed:
        return False, position
    plan.totals[0].missed += more_missed
    plan.totals[0].changes += more_changes
    return True, position


@helper
def keep_move(
    shop: ShopTables, goal: Goal, peaks: Peaks, plan: WorkingPlan, low: int, reached: int
) -> None:
    for position in range(low, reached):
        operation = plan.sequence[position]
        own, entry = shop.operations[operation], plan.entries[operation]
        entry.position, entry.wanted = position, entry.choice
        if own.is_last:
            done = plan.completion[own.job] = plan.times.onward[operation]
            plan.energy[own.job] = energy_of(goal, peaks, own.job, float(done))


@helper
def undo_move(
    shop: ShopTables, plan: WorkingPlan, has_faults: bool, low: int, high: int, reached: int
) -> None:
    for position in range(low, reached):
        operation, undo = plan.sequence[position], plan.undo[position]
        entry = plan.entries[operation]
        entry.choice = entry.wanted = undo.choice
        entry.before = undo.before
        plan.times.end[operation] = undo.end
        plan.times.onward[operation] = undo.end + shop.choices[undo.choice].lag
        if has_faults:
            entry.missed, entry.changes = undo.missed, undo.changes
    for position in range(low, high + 1):
        plan.sequence[position] = plan.old_sequence[position]
