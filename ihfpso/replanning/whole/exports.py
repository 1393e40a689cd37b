"""A shop whose work in progress is newer than the old plan.

Its `current step`, `done` and `on machine` then say where things stand, and the plan does not.
"""

import logging
from collections import defaultdict

from ihfpso.errors import InputError
from ihfpso.io.plans.steps import matched
from ihfpso.io.tables.grid import listed
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import OldPlan, Planned
from ihfpso.shop.bookings import Booking, Key, keys_of
from ihfpso.shop.instance import Instance
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Fact

log = logging.getLogger("ihfpso")


def _under_way(shop: Instance) -> list[Booking]:
    """The operations that are on their machines from the start, with no times yet."""
    if shop.under_way is None:
        return []
    own, keys, found = shop.operations, keys_of(shop), []
    for operation in shop.is_under_way.nonzero()[0].tolist():
        job, stage, step = keys[operation]
        machine = shop.machines[own.machine[own.first_choice[operation]]]
        found.append(Booking(job, stage, machine, setup_start=0, start=0, end=0, step=step))
    return found


def _work_under_way_then(plan: OldPlan, shop: Instance) -> dict[tuple[Key, str], int] | None:
    """By key and machine: the processing that was left in the old shop, in the ticks of the new.

    None if the old shop is not known, as with a planner's own plan.
    """
    if (then := plan.shop) is None:
        return None
    own, tick = then.operations, plan.tick_in(shop) * plan.schedule.scale
    keys, found = matched(keys_of(then), keys_of(shop)), {}
    for operation in then.is_under_way.nonzero()[0].tolist():
        choice = own.first_choice[operation]
        machine = then.machines[own.machine[choice]]
        found[keys[operation], machine] = int(int(own.processing[choice]) * tick)
    return found


def newer_work_in_progress(plan: OldPlan, planned: list[Planned], floor: Floor) -> str | None:
    """A job that the shop has on another machine than the old plan began with, or further on."""
    shop, old = floor.shop, {each.booking.key: each.booking for each in planned}
    work_then, under_way = _work_under_way_then(plan, shop), _under_way(shop)
    for booking in under_way:
        if (was := old.get(booking.key)) is None or was.machine != booking.machine:
            return booking.job
        if work_then is None:
            at = floor.number.machine[booking.machine]
            free = 0 if shop.available is None else shop.available[at]
            is_newer = was.setup_start > free and not was.fact
        elif (work := work_then.get((booking.key, booking.machine))) is None:
            is_newer = True
        else:  # more pieces are done if less work is left
            is_away = floor.rules(booking.machine).is_unlimited
            is_newer = floor.processing(booking) < work and not is_away
        if is_newer:
            return booking.job
    staying = {booking.job for booking in under_way}
    jobs_then = (key.job for key, _ in work_then or ())
    return next((job for job in jobs_then if job in floor.number.job and job not in staying), None)


def newer_steps(plan: OldPlan, planned: list[Planned], floor: Floor) -> str | None:
    """A job that the shop's current steps have elsewhere than the plan has it by now.

    That counts only if some job has moved since the plan's own shop. Else it is the same export.
    """
    shop, old = floor.shop, {each.booking.key: each for each in planned}
    if not shop.has_current_steps:
        return None
    has_moved, elsewhere, of_job = False, None, defaultdict(list)
    for each in planned:
        of_job[each.booking.job].append(each.booking)
    for job, bookings in of_job.items():
        if not (route := floor.route_of(job)):
            continue
        if (was := old.get(route[0])) is None or _has_more_done(plan, was, floor):
            return job
        dropped = [
            each for each in bookings if each.key not in route and each.start < was.booking.start
        ]
        has_moved |= any(not each.fact or each.end > old[each.key].since for each in dropped)
        if was.booking.end <= floor.now or any(each.end > floor.now for each in dropped):
            elsewhere = elsewhere or job
    return elsewhere if has_moved else None


def _has_more_done(plan: OldPlan, was: Planned, floor: Floor) -> bool:
    """Whether pieces of a job's current step are done that were not in the plan's shop."""
    pieces, choice, then = floor.shop.operations.pieces, floor.choice(was.booking), plan.shop
    if (
        then is None
        or pieces is None
        or choice == NONE
        or pieces.to_do[choice] == pieces.ordered[choice]
    ):
        return False
    if (old_choice := plan.schedule.choice[was.row]) == NONE or floor.rules(
        was.booking.machine
    ).is_unlimited:
        return False
    tick = plan.tick_in(floor.shop) * plan.schedule.scale
    return floor.processing(was.booking) < int(int(then.operations.processing[old_choice]) * tick)


def with_new_returns(plan: OldPlan, planned: list[Planned], floor: Floor) -> list[Planned]:
    """What was away at the start comes back when the shop now says, if that has changed."""
    if not (work_then := _work_under_way_then(plan, floor.shop)):
        return planned

    def updated(old: Planned) -> Planned:
        booking, work = old.booking, floor.processing(old.booking)
        is_away = floor.is_under_way(booking.key) and floor.rules(booking.machine).is_unlimited
        has_changed = work_then.get((booking.key, booking.machine), work) != work
        if not is_away or not has_changed or booking.fact == Fact.REPORTED:
            return old
        setup, processing = old.tasks
        end = max(booking.start, floor.after(booking.machine, 0, work))
        processing = processing._replace(ends=end, since=min(end, processing.since), work=None)
        return old._replace(tasks=(setup, processing))

    return [updated(each) for each in planned]


def as_exported(
    job: str, planned: list[Planned], floor: Floor, *, has_progress: bool
) -> list[Booking]:
    """What has begun, where `job` shows that the shop is newer than the plan.

    Only what is due back from an unlimited stage is a fact, since its time counts from the start.
    """
    cause = f"the shop's work in progress is newer than the old plan, as job {job!r} shows"
    if has_progress:
        raise InputError(
            f"{cause}, so it and the progress may disagree: leave out --progress, or give the "
            "shop as it was exported for the old plan"
        )
    log.warning(
        "Warning: %s. So its current steps are taken to be where things stand at --now, and all "
        "that it lists is still to be done. The plan's past is left out.",
        cause,
    )
    old, away = {each.booking.key: each for each in planned}, []
    for booking in _under_way(floor.shop):
        was, work = old.get(booking.key), floor.processing(booking)
        # With no date for its return, it has its standard time, which then counts from now.
        has_no_date = was is not None and was.booking.setup_start > 0 and was.tasks[1].work == work
        if floor.rules(booking.machine).is_unlimited and not has_no_date:
            end = floor.after(booking.machine, 0, work)
            away.append(booking._replace(end=end, fact=Fact.ASSUMED))
    return away


def doubt_current_steps(planned: list[Planned], begun: list[Booking], floor: Floor) -> None:
    """Warn of jobs whose first steps the shop has dropped, if the plan has them elsewhere."""
    shop, operation_of = floor.shop, floor.number.operation
    ended = {each.key for each in begun if each.end <= floor.now}
    first = {key.job: key for key, at in operation_of.items() if shop.operations.is_first[at]}
    starts = {
        each.booking.job: each.booking.start
        for each in planned
        if each.booking.key == first.get(each.booking.job)
    }
    doubtful = []
    for booking in (each.booking for each in planned):
        is_dropped = booking.key not in operation_of and booking.start < starts.get(booking.job, 0)
        # The plan agrees if it has ended the dropped step, and not yet the current one.
        if is_dropped and (booking.key not in ended or first[booking.job] in ended):
            doubtful.append(booking.job)
    if doubtful:
        log.warning(
            "Warning: the shop has these orders at another step than the plan has them by now, "
            "and the plan is believed: %s. If the shop is right, give --progress.",
            listed(list(dict.fromkeys(doubtful))),
        )
