"""What a schedule shows: how busy its machines, people and tools are, and the bottleneck."""

import numpy as np

from ihfpso.report.open_hours import Spans, manned_spans, work_done
from ihfpso.report.resources import Tasks, resources_of, tasks_of
from ihfpso.shop.instance import Ints
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.once import once_a_schedule
from ihfpso.shop.schedule import Schedule


def late_jobs(schedule: Schedule) -> list[bool]:
    return [lateness is not None and lateness > 0 for lateness in lateness_of(schedule)]


def _counted_once(schedule: Schedule, tasks: Tasks) -> list[Tasks]:
    """By resource. Where a machine has several jobs at once, their spans are cut so that none
    overlap. Each copy of a tool counts for itself."""
    resources = resources_of(schedule.instance)
    parts = tasks.by_resource(len(resources))
    for at, resource in enumerate(resources if schedule.instance.has_whole_shop_rules else ()):
        if resource.copies == 1:
            own = parts[at].take(parts[at].begin.argsort(kind="stable"))
            reached = np.maximum.accumulate(np.append(0, own.end))
            parts[at] = own._replace(begin=np.maximum(own.begin, reached[:-1]), end=reached[1:])
    return parts


def _totals(parts: list[Tasks]) -> Ints:
    return np.array([(own.end - own.begin).sum() for own in parts], np.int64)


@once_a_schedule
def busy_spans(schedule: Schedule) -> list[Tasks]:
    """By resource: when it is setting up or processing."""
    return _counted_once(schedule, Tasks.joined(*work_done(schedule)))


@once_a_schedule
def busy_ticks(schedule: Schedule) -> tuple[Ints, Ints]:
    """Each resource's ticks of setup, and of processing. Pauses and waits are neither."""
    setups, processing = work_done(schedule)
    busy = _totals(_counted_once(schedule, Tasks.joined(setups, processing)))
    work = _totals(_counted_once(schedule, processing))
    return busy - work, work


def held_ticks(schedule: Schedule) -> tuple[Ints, Ints]:
    """The open time in which each resource has a job and does nothing: waiting before the job's
    end, and blocked after it."""
    tasks, opened = tasks_of(schedule), manned_spans(schedule)

    def open_time_in(tasks: Tasks) -> Ints:
        pairs = zip(_counted_once(schedule, tasks), opened, strict=True)
        return np.array(
            [(_open_by(spans, own.end) - _open_by(spans, own.begin)).sum() for own, spans in pairs]
        )

    to_the_end = open_time_in(tasks._replace(end=tasks.end.clip(max=schedule.end[tasks.operation])))
    return to_the_end - _totals(busy_spans(schedule)), open_time_in(tasks) - to_the_end


def _open_by(spans: Spans, times: Ints) -> Ints:
    opens, closes = np.array([(0, 0), *spans], np.int64).T
    last = opens.searchsorted(times, "right") - 1
    return np.array((closes - opens).cumsum()[last] - (closes[last] - times).clip(0))


@once_a_schedule
def open_ticks(schedule: Schedule) -> Ints:
    """How long each resource is open before the last job is complete, times its copies."""
    pairs = zip(resources_of(schedule.instance), manned_spans(schedule), strict=True)
    return np.array(
        [own.copies * sum(ends - begins for begins, ends in spans) for own, spans in pairs],
        np.int64,
    )


def bottleneck(schedule: Schedule) -> tuple[int, float] | None:
    """The pool of resources that is busy for the largest share of its open time, and that share.

    What a machine does for other stages counts for its own. An unlimited machine holds nothing up,
    so a shop that has nothing else has no bottleneck.
    """
    resources = resources_of(schedule.instance)
    limited = np.array([not own.is_unlimited for own in resources])
    if not limited.any():
        return None
    pool = np.array([own.pool for own in resources])[limited]
    busy = np.bincount(pool, np.add(*busy_ticks(schedule))[limited])
    shares = busy / np.bincount(pool, open_ticks(schedule)[limited]).clip(1)
    shares[np.bincount(pool) == 0] = -1  # a stage with no such machine of its own
    return int(shares.argmax()), float(shares.max())
