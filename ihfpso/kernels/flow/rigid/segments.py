"""Annealing the order on a line, by letting two segments of it change places.

A cut is a place between two jobs. Its head is the front of the jobs before it, and its tail the
front of those after it, seen in the mirror. The jobs before one cut, followed by those after
another, take max(head + tail) over the stages. A move is priced as the sum of such joints. Without
waits that is exact. A blocking line forgets a joint only after some jobs, so a single job is
timed at each place, and every move is timed in full before it is made.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ihfpso.kernels.chance import Stream, below, exponential, happens
from ihfpso.kernels.flow.lanes import LANES, aligned, any_lane, load, maximum, spread, store
from ihfpso.kernels.flow.tables import Tables
from ihfpso.kernels.jit import helper, kernel
from ihfpso.kernels.plans import Floats, Indices

# The unit of work is a pass through the stages, for LANES cuts.
WORK_A_TEMPERATURE = 2000
_WORK_A_JOB = 2  # to time it
_WORK_TO_BEGIN = 8  # each move
_WORK_TO_OPEN = 4  # for each block of cuts: a move's first and last joints
_WORK_FOR_ONE_JOB = 2  # for each block of cuts
_JOINTS = 3  # that two neighbouring segments make
_SWAPS_A_SHIFT = 2  # among the moves of one job
_NO_CUT = -1


class Line(NamedTuple):
    time: Indices  # [job, stage]
    mirrored_time: Indices
    is_no_wait: bool
    head: Indices  # [stage, cut]
    tail: Indices  # [stage, cut]
    next_time: Indices  # [stage, cut]: of the job after it
    mean_tail: Indices  # [cut]: over the stages
    opening: Indices  # [cut]: the price of a move's first joint
    closing: Indices  # [cut]: the price of its last joint
    price: Indices  # [cut]: the price of the whole move
    moved: Indices  # [position]
    front: Indices  # [stage]


def line_of(shop: Tables, is_no_wait: bool) -> Line:
    stages, jobs = shop.duration.shape
    cuts, time = (jobs // LANES + 1) * LANES, shop.duration.T.astype(np.int32, order="C")
    # A load may run one entry past the tails, so the other two lie behind them.
    tail, next_time, head = aligned((3, stages, cuts), np.int32)
    mean_tail, opening, closing, price, moved = aligned((5, cuts), np.int32)
    head[:, 0] = shop.available
    return Line(
        time=time,
        mirrored_time=time[:, ::-1].copy(),
        is_no_wait=is_no_wait,
        head=head,
        tail=tail,
        next_time=next_time,
        mean_tail=mean_tail,
        opening=opening,
        closing=closing,
        price=price,
        moved=moved,
        front=np.zeros(stages, np.int32),
    )


@helper
def _advance(front: Indices, time: Indices, job: int, is_no_wait: bool) -> None:
    last, ready = len(front) - 1, front[0]
    if is_no_wait:
        for stage in range(last + 1):
            ready = max(ready, front[stage]) + time[job, stage]
        for stage in range(last, -1, -1):
            front[stage], ready = ready, ready - time[job, stage]
    else:
        for stage in range(last):
            ready = front[stage] = max(ready + time[job, stage], front[stage + 1])
        front[last] = ready + time[job, last]


@partial(helper, forceinline=False)
def _retime(line: Line, order: Indices, first: int, beyond: int) -> None:
    """After a change between two cuts."""
    front, last = line.front, len(line.front) - 1
    for stage in range(last + 1):
        front[stage] = line.head[stage, first]
    for at in range(first, len(order)):
        job = order[at]
        _advance(front, line.time, job, line.is_no_wait)
        for stage in range(last + 1):
            line.head[stage, at + 1] = front[stage]
            line.next_time[stage, at] = line.time[job, stage]
    for stage in range(last + 1):
        front[last - stage] = line.tail[stage, beyond]
    for at in range(beyond - 1, -1, -1):
        _advance(front, line.mirrored_time, order[at], line.is_no_wait)
        total = 0
        for stage in range(last + 1):
            line.tail[stage, at] = front[last - stage]
            total += front[last - stage]
        line.mean_tail[at] = total / (last + 1)


@partial(helper, forceinline=False)
def _trade(
    line: Line, order: Indices, cuts: tuple[int, int, int, int], most: int
) -> tuple[bool, int]:
    """Let the jobs between the first two cuts change places with those between the last two, if
    the makespan is then `most` or less. Gives whether they have, and the work that it took."""
    (first, second, third, beyond), front, makespan, to = cuts, line.front, 0, cuts[0]
    for stage in range(len(front)):
        front[stage] = line.head[stage, first]
    for since, until in ((third, beyond), (second, third), (first, second)):
        for at in range(since, until):
            line.moved[to], to = order[at], to + 1
            _advance(front, line.time, order[at], line.is_no_wait)
    for stage in range(len(front)):
        makespan = max(makespan, front[stage] + line.tail[stage, beyond])
    if makespan > most:
        return False, _WORK_A_JOB * (beyond - first)
    for at in range(first, beyond):
        order[at] = line.moved[at]
    _retime(line, order, first, beyond)
    return True, _WORK_A_JOB * (len(order) + 2 * (beyond - first))


@helper
def _any_within(
    prices: Indices, most: int, after: int, before: int, last: int, stream: Stream
) -> int:
    """A random cut between `after` and `before` whose price is `most` or less, or else _NO_CUT.

    The cuts form a ring, in which the first comes after the `last`.
    """
    chosen, count = _NO_CUT, 0
    for block in range(0, last + 1, LANES):
        if any_lane(load(prices, block) <= most):
            for cut in range(block, min(block + LANES, last + 1)):
                is_between = after < cut < before if after < before else cut > after or cut < before
                if prices[cut] <= most and is_between:
                    count += 1
                    chosen = cut if below(stream, count) == 0 else chosen
    return chosen


@helper
def _joints(one: Indices, cut: int, every: Indices, plus: Indices, sign: int, to: Indices) -> None:
    """Join one cut's head to every tail, or its tail to every head. Add `sign` times `plus`."""
    for first in range(0, len(to), LANES):
        longest = spread(to, 0)
        for stage in range(len(one)):
            longest = maximum(longest, load(every, stage * len(to) + first) + one[stage, cut])
        store(to, first, longest + load(plus, first) * sign)


@helper
def _try_neighbours(line: Line, order: Indices, rise: int, stream: Stream) -> int:
    """Segments of any length that lie side by side, and that give one cut a better joint.

    Makes the first move that adds at most `rise`, and gives the work that it took.
    """
    jobs, blocks = len(order), len(line.price) // LANES
    one, makespan, work = below(stream, jobs + 1), line.head[-1, jobs], _WORK_TO_OPEN * blocks
    _joints(line.head, one, line.tail, line.mean_tail, -1, line.opening)
    _joints(line.tail, one, line.head, line.mean_tail, 0, line.closing)
    # Less its mean tail, a joint's price can be compared with that of a joint at any other cut.
    too_dear = line.opening[one] + rise // _JOINTS
    for two in range(jobs + 1):
        if line.opening[two] >= too_dear or two == one:
            continue
        _joints(line.head, two, line.tail, line.closing, 1, line.price)
        most, work = (
            _JOINTS * makespan + rise - line.opening[two] - line.mean_tail[two],
            work + blocks,
        )
        three = _any_within(line.price, most, two, one, jobs, stream)
        if three != _NO_CUT:
            first, beyond = min(one, two, three), max(one, two, three)
            middle = one + two + three - first - beyond
            is_made, spent = _trade(line, order, (first, middle, middle, beyond), makespan + rise)
            work += spent
            if is_made:
                return work
    return work


@helper
def _price_one_job(line: Line, one: int, traded: int) -> None:
    """On a blocking line, for each cut: the makespan with the job after cut `one` in place of the
    `traded` jobs there, which is 0 or 1, plus the makespan with those in its place."""
    stages, cuts = line.head.shape
    for block in range(0, cuts, LANES):
        # When the job leaves a stage there, and when the one that it trades with does here.
        there, here = load(line.head, block), spread(line.head, line.head[0, one])
        longest_there = longest_here = spread(line.head, 0)
        for stage in range(stages):
            at, onward = stage * cuts + block, min(stage + 1, stages - 1)
            next_is_free = load(line.head, onward * cuts + block)
            there = maximum(there + line.next_time[stage, one], next_is_free)
            longest_there = maximum(longest_there, there + load(line.tail, at + traded))
            if traded:
                here = maximum(here + load(line.next_time, at), line.head[onward, one])
            else:
                here = spread(line.head, line.head[stage, one])
            longest_here = maximum(longest_here, here + line.tail[stage, one + 1])
        store(line.price, block, longest_there + longest_here)


@helper
def _try_one_job(line: Line, order: Indices, rise: int, stream: Stream) -> int:
    """Shift it to another place, or swap it with another job. Gives the work that it took."""
    jobs, work = len(order), _WORK_FOR_ONE_JOB * len(line.price) // LANES
    one, makespan = below(stream, jobs), line.head[-1, jobs]
    traded = int(below(stream, _SWAPS_A_SHIFT + 1) > 0)  # 1 for a swap, and 0 for a shift
    _price_one_job(line, one, traded)
    most = 2 * makespan + rise  # since the price is the sum of two makespans
    two = _any_within(line.price, most, one + 1, one - traded, jobs - traded, stream)
    if two == _NO_CUT:
        return work
    cuts = (one, one + 1, two, two + traded) if one < two else (two, two + traded, one, one + 1)
    _, spent = _trade(line, order, cuts, makespan + rise)
    return work + spent


@kernel
def anneal_segments(
    line: Line,
    order: Indices,
    best: Indices,
    record: int,
    single_share: float,
    temperatures: Floats,
    stream: Stream,
) -> int:
    """An order that beats `record` is copied to `best`. Gives the new record.

    `single_share` of the moves are of one job, and it has to be 0 unless the line blocks.
    """
    jobs, work = len(order), 0
    _retime(line, order, 0, jobs)
    while True:
        if line.head[-1, jobs] < record:
            record = line.head[-1, jobs]
            for at in range(jobs):
                best[at] = order[at]
        if work >= len(temperatures) * WORK_A_TEMPERATURE:
            return record
        rise = int(temperatures[work // WORK_A_TEMPERATURE] * exponential(stream))
        if happens(stream, single_share):
            work += _WORK_TO_BEGIN + _try_one_job(line, order, rise, stream)
        else:
            work += _WORK_TO_BEGIN + _try_neighbours(line, order, rise, stream)
