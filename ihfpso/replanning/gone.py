"""Orders that have left the shop since the old plan: which are finished, and which cancelled."""

import logging
from collections import defaultdict

from ihfpso.io.plans.operation_table import Row
from ihfpso.io.plans.progress import Entry, Progress, State
from ihfpso.io.tables.grid import listed
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.old_plan import OldPlan
from ihfpso.shop.bookings import Booking
from ihfpso.shop.orders import jobs_gone

log = logging.getLogger("ihfpso")


def _by_job(bookings: list[Booking]) -> dict[str, list[Booking]]:
    """Each job's last comes last."""
    found = defaultdict(list)
    for booking in sorted(bookings, key=lambda each: each.end):
        found[booking.job].append(booking)
    return found


def under_old_keys(entries: list[Entry], old: list[Booking], floor: Floor) -> list[Entry]:
    """A row may name a step that has no name in the shop. Once its order has left, only the old
    plan shows that, and the row would else count as more work."""
    unnamed = {each.key for each in old if not each.step and not floor.route_of(each.job)}

    def renamed(entry: Entry) -> Entry:
        row = entry.row._replace(step="")
        return entry._replace(row=row) if row.key in unnamed else entry

    return list(map(renamed, entries))


def finished_orders(
    plan: OldPlan, old: list[Booking], begun: list[Booking], floor: Floor, is_export: bool
) -> list[str]:
    """An order is finished if its last step has ended. Where nothing tells of the order, the old
    plan does. With a fresh export, that step need only have begun by the plan."""
    before, facts, found = plan.schedule, _by_job(begun), []
    gone_before = {before.instance.jobs[job] for job in jobs_gone(before)} if plan.shop else set()
    for job, own in _by_job(old).items():
        if floor.route_of(job):
            continue
        if job in gone_before:
            is_finished = job in before.handover.finished
        elif job in floor.number.job and floor.shop.has_current_steps:
            is_finished = True  # it is listed, with all its pieces done
        elif is_export:
            is_finished = own[-1].setup_start < floor.now
        elif job in facts:
            is_finished = facts[job][-1].key == own[-1].key and facts[job][-1].end <= floor.now
        else:
            is_finished = own[-1].end <= floor.now
        found += [job] * is_finished
    return found


def tell_of_unreported(
    progress: Progress, old: list[Booking], begun: list[Booking], floor: Floor
) -> None:
    """Work that is not reported is planned anew, which surprises one who sent only some news."""
    if progress.lists_every_order or not progress.entries:
        return
    known = {each.key for each in begun}
    missing = [each for each in old if each.setup_start < floor.now and each.key not in known]
    missing = [each for each in missing if each.key in floor.number.operation]
    if unnamed := [each.job for each in missing if each.job not in progress.jobs]:
        log.warning(
            "Warning: the plan has work of these orders begun, but the progress does not name "
            "them, so that work is planned anew: %s.",
            listed(list(dict.fromkeys(unnamed))),
        )
    running = [each.job for each in missing if each.job in progress.jobs and each.end > floor.now]
    if running and all(entry.state is State.FINISHED for entry in progress.entries):
        log.info(
            "Note: the progress has no work under way, so the steps that the plan has running "
            "for these orders begin afresh: %s. To keep one going, give it the status running.",
            listed(list(dict.fromkeys(running))),
        )


def gone_from_the_export(progress: Progress, old: list[Booking], floor: Floor) -> list[Entry]:
    """Entries for the orders that the shop still lists, but an export of current steps does not."""
    if not progress.lists_every_order:
        return []
    last = {job: own[-1] for job, own in _by_job(old).items() if job not in progress.jobs}
    last = {job: booking for job, booking in last.items() if floor.route_of(job)}
    finished = [job for job, booking in last.items() if booking.setup_start < floor.now]
    if finished:
        log.info("Note: no longer in the progress, and so finished: %s.", listed(finished))
    if others := [job for job in last if job not in finished]:
        log.warning(
            "Warning: these orders are not in the progress, and could not be finished yet, so they "
            "are taken not to have begun: %s. Delete from the shop any that is cancelled.",
            listed(others),
        )
    keys = (floor.route_of(job)[-1] for job in finished)
    return [
        Entry(Row(0, job, stage, None, "the progress", step), State.FINISHED)
        for job, stage, step in keys
    ]


def tell_of_orders(old: list[Booking], finished: list[str], floor: Floor) -> None:
    """A name that was mistyped shows as one that is new and one that is gone."""
    shop, planned = floor.shop, {booking.job for booking in old}
    new = [
        job
        for job, works in zip(shop.jobs, shop.has_work, strict=True)
        if works and job not in planned
    ]
    open_then = dict.fromkeys(each.job for each in old if not each.fact)
    gone = [job for job in open_then if not floor.route_of(job)]
    fates = {
        "new": new,
        "finished": [job for job in gone if job in finished],
        "cancelled": [job for job in gone if job not in finished],
    }
    for fate, names in fates.items():
        if names:
            log.info("Note: %s since the old plan: %s.", fate, listed(names))
