"""Annealing a whole plan on any objective and any calendar, at a cost a move that does not grow
with the shop. Moves pass through the plan in turn, which keeps the calendars' cursors near."""

from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import Stream, below, exponential
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.tables import Floats, Plan
from ihfpso.kernels.week.calendars import end_of_work
from ihfpso.kernels.week.moves import Move, Timed, draw_move, make_move, sort_by_time, take_back
from ihfpso.kernels.week.retiming import Retimed, Room, restore_times, retime, time_all
from ihfpso.kernels.week.scoring import Peaks, beats, energy_of, peaks_of, score
from ihfpso.kernels.week.tables import OPEN, Floor, Goal
from ihfpso.shop.instance import Ints

_LEAST_BETWEEN_SURVEYS = 256  # moves
_OPERATIONS_A_SURVEY, _OPERATIONS_A_LOOK = 8, 400  # a move pays for so many of each
_DEEPENING = 4
_TREND_JOBS = 3  # the least shift of so many last jobs is taken to hold for all behind them
_MOVES_A_PLACE = 8
_WORK_OF_A_MOVE = 10  # besides its timing, in operations timed


class Reach(NamedTuple):
    near: int  # places, within which most partners lie
    depth: int  # places behind a move that are timed at first
    caution: float  # the share of a delay that is expected to last


class Books(NamedTuple):
    """What each job of the plan stands at."""

    completion: Ints  # [job], on the clock
    trial: Ints  # [job]: the same, with the move in hand
    energy: Floats  # [job]
    pressure: Floats  # [place at the last stage + 1]: the energy of delaying all jobs from there


@helper
def _completion(floor: Floor, plan: Timed, room: Room, job: int) -> int:
    time: int = plan.ready[-1, job]
    if floor.shared != OPEN:
        time = end_of_work(floor.spans, room.cursors, len(room.cursors) - 1, time)
    return time


@helper
def _survey(floor: Floor, goal: Goal, plan: Timed, room: Room, books: Books) -> Peaks:
    sort_by_time(plan)
    for job in plan.sequence[-1]:
        books.completion[job] = books.trial[job] = _completion(floor, plan, room, int(job))
    peaks, step = peaks_of(goal, books.completion), goal.unit / 4
    for place in range(len(books.energy) - 1, -1, -1):
        job = int(plan.sequence[-1, place])
        done = float(books.completion[job])
        books.energy[job] = energy_of(goal, peaks, job, done)
        rise = energy_of(goal, peaks, job, done + step) - energy_of(goal, peaks, job, done - step)
        books.pressure[place] = books.pressure[place + 1] + rise / (2 * step)
    return peaks


@helper
def _rise(
    floor: Floor, goal: Goal, peaks: Peaks, plan: Timed, room: Room, books: Books, timed: Retimed
) -> float:
    """In the energy of the jobs that were timed."""
    rise, offset = 0.0, plan.machine.size
    for entry in range(timed.completions, timed.entries):
        job = room.log[entry, 0] - offset
        done = books.trial[job] = _completion(floor, plan, room, job)
        rise += energy_of(goal, peaks, job, float(done)) - books.energy[job]
    return rise


@helper
def _rise_behind(plan: Timed, books: Books, timed: Retimed, caution: float) -> float:
    """A guess for the jobs that were not."""
    shift = np.inf
    for place in range(max(0, timed.reached - _TREND_JOBS), timed.reached):
        job = plan.sequence[-1, place]
        shift = min(shift, books.trial[job] - books.completion[job])
    if shift == np.inf:
        return 0.0
    return float(books.pressure[timed.reached] * shift * (caution if shift > 0 else 1))


@helper
def _try(
    floor: Floor,
    goal: Goal,
    peaks: Peaks,
    plan: Timed,
    ready: Ints,
    room: Room,
    books: Books,
    move: Move,
    reach: Reach,
    allowed: float,
) -> tuple[bool, int]:
    """Keep the new times if the energy rises by no more than `allowed`. While a move looks good
    but has not died out, it is timed again, further ahead. Also gives the work done."""
    depth, offset, work = reach.depth, plan.machine.size, _WORK_OF_A_MOVE
    while True:
        timed = retime(floor, plan, room, move, depth)
        rise, work = _rise(floor, goal, peaks, plan, room, books, timed), work + timed.work
        if not timed.whole:
            rise += _rise_behind(plan, books, timed, reach.caution)
        keep = timed.whole and rise <= allowed
        for entry in range(timed.completions, timed.entries):
            job = room.log[entry, 0] - offset
            if keep:
                books.completion[job] = books.trial[job]
                books.energy[job] = energy_of(goal, peaks, job, float(books.trial[job]))
            books.trial[job] = books.completion[job]
        if keep:
            return True, work
        restore_times(ready, room, timed.entries)
        if timed.whole or rise > allowed:
            return False, work
        depth *= _DEEPENING


@helper
def _copy(plan: Timed, best: Plan) -> None:
    for stage in range(plan.machine.shape[0]):
        for job in range(plan.machine.shape[1]):
            best.sequence[stage, job] = plan.sequence[stage, job]
            best.machine[stage, job] = plan.machine[stage, job]


@kernel
def anneal_week_plan(
    floor: Floor,
    goal: Goal,
    reach: Reach,
    cursors: Ints,
    start: Plan,
    best: Plan,
    record: tuple[int, int],
    temperatures: Floats,
    stream: Stream,
) -> tuple[int, int]:
    """Try moves on `start`, for a plan's worth of operations timed at each temperature. A plan that
    beats `record` goes to `best`."""
    (stages, jobs), machines, (least, least_tie) = start.machine.shape, len(floor.available), record
    ready, undo = np.empty((stages + 1, jobs), np.int64), np.empty((stages, 4), np.int32)
    plan = Timed(start.sequence, np.empty_like(start.sequence), start.machine, ready, undo)
    free, log = np.empty(machines, np.int64), np.empty((stages * jobs, 2), np.int64)
    room = Room(free, np.empty_like(free), np.empty(machines, np.bool_), cursors, log)
    everyone, flat = np.arange(jobs), ready.reshape(-1)
    books = Books(
        np.empty_like(everyone), np.empty_like(everyone), np.empty(jobs), np.zeros(jobs + 1)
    )
    time_all(floor, plan, room)
    peaks, focus, unseen = Peaks(0, 0), below(stream, jobs), False
    between_surveys = max(_LEAST_BETWEEN_SURVEYS, stages * jobs // _OPERATIONS_A_SURVEY)
    between_looks = 1 + stages * jobs // _OPERATIONS_A_LOOK
    count, work, all_work = 0, 0, len(temperatures) * stages * jobs
    while work < all_work:
        if count % between_surveys == 0:
            peaks = _survey(floor, goal, plan, room, books)
        place = (focus + count // _MOVES_A_PLACE + below(stream, reach.depth)) % jobs
        move = draw_move(floor, plan, place, reach.near, stream)
        make_move(floor, plan, move, stream)
        allowed = temperatures[work // (stages * jobs)] * exponential(stream)
        kept, its_work = _try(floor, goal, peaks, plan, flat, room, books, move, reach, allowed)
        count, work, unseen = count + 1, work + its_work, unseen or kept
        if not kept:
            take_back(plan, move)
        if unseen and (count % between_looks == 0 or work >= all_work):
            (cost, tie, _), unseen = score(goal, everyone, books.completion), False
            if beats(cost, tie, least, least_tie):
                least, least_tie = cost, tie
                _copy(plan, best)
    return least, least_tie
