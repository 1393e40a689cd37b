"""Where things stand: the old plan, what has happened, and what is left to plan."""

import logging
from dataclasses import dataclass
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import HowLong, When, decimals_for, in_ticks, length_from, moment_from
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.plans.pins import read_pins
from ihfpso.io.plans.progress import Reported, read_progress
from ihfpso.io.storage import PathLike
from ihfpso.io.tables.grid import listed
from ihfpso.replanning.begun_setups import begun_setups, not_in_vain
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.following import followed
from ihfpso.replanning.freezing import end_of_freeze, frozen
from ihfpso.replanning.old_plan import OldPlan, Planned
from ihfpso.replanning.reported import as_reported, require_no_skipped_stage
from ihfpso.replanning.whole.exports import (
    as_exported,
    doubt_current_steps,
    newer_work_in_progress,
    with_new_returns,
)
from ihfpso.replanning.whole.following import occupations_as_followed
from ihfpso.replanning.whole.keeping import with_what_can_be_kept
from ihfpso.replanning.whole.occupations import facts_of
from ihfpso.replanning.whole.reported import occupations_as_reported
from ihfpso.shop.bookings import Booking
from ihfpso.shop.carried_over import SetUp
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import require_usable
from ihfpso.shop.pins import ResolvedPin
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.reshape import with_cancelled, with_decimals
from ihfpso.shop.schedule import Schedule

log = logging.getLogger("ihfpso")


@dataclass(frozen=True)
class News:
    """What `replan` is told, besides the shop."""

    plan: Schedule | PathLike
    now: When
    progress: PathLike | None
    freeze: HowLong | None
    pins: PinSource | None
    options: ReadOptions


class Situation(NamedTuple):
    remainder: Remainder
    old: list[Booking]
    frozen_until: int | None


def _tell_of_orders(shop: Instance, old: list[Booking]) -> None:
    """A name that was mistyped shows as one of each."""
    planned, working = (
        dict.fromkeys(booking.job for booking in old),
        shop.has_work.tolist(),
    )
    new = [
        job for job, works in zip(shop.jobs, working, strict=True) if works and job not in planned
    ]
    present = set(shop.jobs)
    cancelled = dict.fromkeys(each.job for each in old if each.job not in present and not each.fact)
    for what, names in (("new", new), ("cancelled", list(cancelled))):
        if names:
            log.info("Note: %s since the old plan: %s.", what, listed(names))


def _with_known_times(planned: list[Planned], floor: Floor) -> list[Planned]:
    """Where a planner's own plan leaves times out, nothing tells those of a cancelled order."""
    untimed = {
        booking.key: booking.job
        for booking, _, work, *_ in planned
        if booking.job not in floor.number.job
        and work is None
        and not booking.fact
        and booking.setup_start == booking.end < floor.now
    }
    if untimed:
        log.warning(
            "Warning: nothing tells how long the cancelled %s took, so that work is left out. "
            "If any was done, give --progress, or a plan with starts and ends.",
            listed(list(dict.fromkeys(untimed.values()))),
        )
    return [each for each in planned if each.booking.key not in untimed]


def _on_known_machines(planned: list[Planned], floor: Floor) -> list[Planned]:
    """An export drops finished work, and with it any machine that has no other work left."""

    def is_gone(booking: Booking) -> bool:
        number = floor.number
        has_place = booking.machine in number.machine and booking.stage in number.stage
        is_over = booking.end <= floor.now or booking.job not in number.job
        has_begun = booking.setup_start < floor.now
        return has_begun and is_over and not has_place and booking.key not in number.operation

    if gone := [each.booking.machine for each in planned if is_gone(each.booking)]:
        log.info(
            "Note: the shop has no more work for %s, so what was done there is left out.",
            listed(list(dict.fromkeys(gone))),
        )
    return [each for each in planned if not is_gone(each.booking)]


def _what_has_begun(
    plan: OldPlan, planned: list[Planned], reports: list[Reported] | None, floor: Floor
) -> tuple[list[Booking], list[SetUp]]:
    """In a whole shop, also those of them whose processing has yet to start."""
    is_whole_shop, set_up = floor.shop.has_whole_shop_rules, list[SetUp]()
    if (job := newer_work_in_progress(plan, planned, floor)) is not None:
        return as_exported(job, planned, floor, has_progress=reports is not None), []
    planned = with_new_returns(plan, planned, floor)
    if reports is not None and is_whole_shop:
        return facts_of(occupations_as_reported(reports, planned, floor), floor)
    if reports is not None:
        return as_reported(reports, planned, floor), []
    planned = _with_known_times(planned, floor)
    if is_whole_shop:
        begun, set_up = facts_of(occupations_as_followed(planned, floor), floor)
    else:
        begun = followed(planned, floor)
    doubt_current_steps(planned, begun, floor)
    return begun, set_up


def _around_begun_setups(
    shop: Instance, begun: list[Booking], reports: list[Reported], floor: Floor
) -> Remainder:
    told = {
        each.row.key
        for each in reports
        if each.remaining is not None or each.share_left is not None
    }
    setups = begun_setups(begun, told, floor)
    setting_up = {setup.booking.key for setup in setups}
    begun = [each for each in begun if each.key not in setting_up]
    return Remainder(shop, (), begun, floor.now, not_in_vain(shop, begun, setups, floor))


def situation_of(shop: Instance, news: News) -> Situation:
    plan = OldPlan(news.plan, shop, news.options)
    shop = plan.starting_alike(shop)
    now = moment_from("--now", news.now, shop)
    if now < 0:
        raise InputError("--now is before the plan's start")
    freeze = None if news.freeze is None else length_from("--freeze", news.freeze, shop)
    jobs = list(dict.fromkeys((*shop.jobs, *plan.schedule.instance.jobs)))
    reports = (
        None
        if news.progress is None
        else read_progress(news.progress, shop, jobs, now, news.options)
    )
    times = [now, *plan.times(shop), *(time for report in reports or () for time in report.times)]
    shop, pins = with_decimals(shop, decimals_for(times, shop)), list[ResolvedPin]()
    if news.pins is not None:
        pins, shop = read_pins(news.pins, shop, news.options)
    floor, (planned, then) = Floor(shop, in_ticks(now, shop)), plan.planned(shop)
    if then is not None and floor.now < then:
        raise InputError(f"--now is before {floor.text(then)}, when the plan was made")
    planned = _on_known_machines(planned, floor)
    begun, set_up = _what_has_begun(plan, planned, reports, floor)
    require_no_skipped_stage(begun, floor)
    old = [each.booking for each in planned]
    _tell_of_orders(shop, old)
    if reports == []:
        log.warning("Warning: the progress lists nothing as begun.")
    cancelled = list(dict.fromkeys(each.job for each in begun if each.job not in floor.number.job))
    shop = with_cancelled(shop, cancelled, plan.changeovers_after(cancelled, shop))
    require_usable(shop)
    if shop.has_whole_shop_rules:
        waiting = {setup.booking.key for setup in set_up}
        fixed = [each for each in begun if each.key not in waiting]
        remainder = Remainder(shop, (), fixed, floor.now, set_up=set_up)
        remainder = with_what_can_be_kept(remainder, old, pins)
    else:
        remainder = _around_begun_setups(shop, begun, reports or [], floor)
    fixed, until = list(remainder.fixed), None
    if freeze is not None:
        until = floor.now + in_ticks(freeze, shop)
        end = end_of_freeze(remainder, old, until, pins)
        if end < until:
            until, why = max(end, floor.now), "pins" if pins else "waits"
            log.warning("Warning: the freeze ends at %s, to keep the %s.", floor.text(until), why)
        fixed += frozen(remainder, old, end, pins) or []
    if pins or freeze is not None:
        remainder = remainder.but(pins, fixed=fixed)
    return Situation(remainder, old, until)
