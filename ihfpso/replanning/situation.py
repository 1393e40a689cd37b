"""Where things stand: the old plan, what has happened, and what is left to plan."""

import logging
from dataclasses import dataclass
from typing import NamedTuple

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import HowLong, When, decimals_for, in_ticks, length_from, moment_from
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.plans.pins import read_pins
from ihfpso.io.plans.progress import Progress, read_progress
from ihfpso.io.storage import PathLike
from ihfpso.io.tables.grid import listed
from ihfpso.replanning.begun_setups import begun_setups, not_in_vain
from ihfpso.replanning.estimates import Reported, as_planned, estimated, with_earlier_steps
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.following import followed
from ihfpso.replanning.freezing import end_of_freeze, frozen
from ihfpso.replanning.gone import (
    finished_orders,
    gone_from_the_export,
    tell_of_orders,
    tell_of_unreported,
    under_old_keys,
)
from ihfpso.replanning.old_pins import keeping_what_can_be, old_pins
from ihfpso.replanning.old_plan import OldPlan, Planned
from ihfpso.replanning.pieces import PieceCounter, not_begun, with_new_quantities
from ihfpso.replanning.reported import as_reported, require_no_skipped_stage
from ihfpso.replanning.whole.exports import (
    as_exported,
    doubt_current_steps,
    newer_steps,
    newer_work_in_progress,
    with_new_returns,
)
from ihfpso.replanning.whole.following import occupations_as_followed
from ihfpso.replanning.whole.keeping import with_what_can_be_kept
from ihfpso.replanning.whole.occupations import facts_of
from ihfpso.replanning.whole.reported import occupations_as_reported
from ihfpso.shop.bookings import Booking
from ihfpso.shop.carried_over import SetUp
from ihfpso.shop.handover import FewerPieces, Handover, Names
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import require_usable
from ihfpso.shop.pieces import still_holding, with_fewer_pieces
from ihfpso.shop.pins import ResolvedPin
from ihfpso.shop.remainder import Remainder
from ihfpso.shop.reshape import with_cancelled, with_decimals
from ihfpso.shop.schedule import Fact, Schedule

log = logging.getLogger("ihfpso")


@dataclass(frozen=True)
class News:
    """What `replan` is told, besides the shop."""

    plan: Schedule | PathLike
    now: When | None  # None for the plan's own, which is its start unless it is a replan
    progress: PathLike | None
    freeze: HowLong | None
    pins: PinSource | None  # they take the place of the plan's, unless they are edits of it
    options: ReadOptions
    keeps_pins: bool = True  # of the plan
    # Of the orders that the progress does not name. Otherwise they have not begun.
    others_kept_to_the_plan: bool = False


class Situation(NamedTuple):
    remainder: Remainder
    old: list[Booking]
    frozen_until: int | None
    old_due: dict[str, int]  # where a job's due date has changed
    handover: Handover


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


class _Begun(NamedTuple):
    bookings: list[Booking]
    set_up: list[SetUp]  # in a whole shop, those of them whose processing has yet to start
    is_by_export: bool = False  # the shop's own current steps have told, and it has no past


def _what_has_begun(
    plan: OldPlan, planned: list[Planned], reports: list[Reported] | None, floor: Floor
) -> _Begun:
    is_whole_shop, set_up = floor.shop.has_whole_shop_rules, list[SetUp]()
    job = newer_work_in_progress(plan, planned, floor)
    if job is None and reports is None:
        job = newer_steps(plan, planned, floor)
    if job is not None:
        away = as_exported(job, planned, floor, has_progress=reports is not None)
        return _Begun(away, [], is_by_export=True)
    planned = with_new_quantities(plan, with_new_returns(plan, planned, floor), floor)
    if reports is not None and is_whole_shop:
        return _Begun(*facts_of(occupations_as_reported(reports, planned, floor), floor))
    if reports is not None:
        return _Begun(as_reported(reports, planned, floor), [])
    planned = _with_known_times(planned, floor)
    if is_whole_shop:
        begun, set_up = facts_of(occupations_as_followed(planned, floor), floor)
    else:
        begun = followed(planned, floor)
    doubt_current_steps(planned, begun, floor)
    return _Begun(begun, set_up)


def _as_assumed(begun: _Begun, progress: Progress, old: list[Booking]) -> _Begun:
    """What was only taken from the plan must give way to a later report."""
    reported = {each.key for each in old if each.fact == Fact.REPORTED}

    def marked(booking: Booking) -> Booking:
        is_reported = booking.job in progress.jobs or booking.key in reported
        return booking if is_reported else booking._replace(fact=Fact.ASSUMED)

    set_up = [each._replace(booking=marked(each.booking)) for each in begun.set_up]
    return begun._replace(bookings=list(map(marked, begun.bookings)), set_up=set_up)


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


class _ReadNews(NamedTuple):
    """The news, read. The floor has the shop as its file does, in ticks that suit all the times."""

    plan: OldPlan
    planned: list[Planned]
    floor: Floor
    progress: Progress | None
    freeze: int | None
    pins: list[ResolvedPin]
    keeps_old_pins: bool
    counter: PieceCounter


def _read(shop: Instance, news: News) -> _ReadNews:
    plan = OldPlan(news.plan, shop, news.options)
    shop = plan.starting_alike(shop)
    now = plan.now_in(shop) if news.now is None else moment_from("--now", news.now, shop)
    if now < 0:
        raise InputError("--now is before the plan's start")
    freeze = None if news.freeze is None else length_from("--freeze", news.freeze, shop)
    times, progress, decimals = [now, *plan.times(shop)], None, shop.decimals
    if news.progress is not None:
        jobs = list(dict.fromkeys((*shop.jobs, *plan.schedule.instance.jobs)))
        progress = read_progress(news.progress, shop, jobs, now, news.options)
        times += [time for entry in progress.entries for time in entry.times]
    shop = with_decimals(shop, decimals_for(times, shop))
    pins, are_edits = list[ResolvedPin](), True
    if news.pins is not None:
        pins, shop, are_edits = read_pins(news.pins, shop, news.options)
    floor, (planned, then) = Floor(shop, in_ticks(now, shop)), plan.planned(shop)
    if then is not None and floor.now < then:
        raise InputError(f"--now is before {floor.text(then)}, when the plan was made")
    if progress is not None and not progress.entries:
        log.warning("Warning: the progress lists nothing as begun.")
    planned, counter = _on_known_machines(planned, floor), PieceCounter(floor, decimals, pins)
    frozen_for = None if freeze is None else in_ticks(freeze, shop)
    return _ReadNews(
        plan, planned, floor, progress, frozen_for, pins, are_edits and news.keeps_pins, counter
    )


def _floor_with(fewer: dict[Names, FewerPieces], floor: Floor) -> Floor:
    return Floor(with_fewer_pieces(floor.shop, list(fewer.values())), floor.now) if fewer else floor


def _to_compare_with(
    old: list[Booking], begun: _Begun, finished: list[str], floor: Floor
) -> list[Booking]:
    """Without finished work that the new plan will not show, which would look cancelled."""
    shown = {each.key for each in begun.bookings} | floor.number.operation.keys()
    through = set(finished)
    reached = {each.job: each.start for each in old if floor.route_of(each.job)[:1] == [each.key]}

    def is_finished(booking: Booking) -> bool:
        is_passed = floor.shop.has_current_steps and booking.start < reached.get(booking.job, 0)
        return booking.job in through or is_passed or (begun.is_by_export and bool(booking.fact))

    return [each for each in old if each.key in shown or not is_finished(each)]


def _pinned_and_frozen(
    remainder: Remainder,
    old: list[Booking],
    until: int | None,
    pins: list[ResolvedPin],
    floor: Floor,
) -> tuple[Remainder, int | None]:
    """And until when the freeze really lasts."""
    if remainder.whole.has_whole_shop_rules:
        remainder = with_what_can_be_kept(remainder, old, pins)
    if pins:
        remainder.but(pins).require_time_for_pins()
    fixed = list(remainder.fixed)
    if until is not None:
        end = end_of_freeze(remainder, old, until, pins)
        if end < until:
            until, why = max(end, floor.now), "pins" if pins else "waits"
            log.warning("Warning: the freeze ends at %s, to keep the %s.", floor.text(until), why)
        fixed += frozen(remainder, old, end, pins) or []
    return remainder.but(pins, fixed=fixed) if pins or until is not None else remainder, until


def situation_of(shop: Instance, news: News) -> Situation:
    plan, planned, as_filed, progress, freeze, pins, keeps_old_pins, counter = _read(shop, news)
    old, handed = [each.booking for each in planned], plan.schedule.handover.fewer_pieces
    fewer, reports = {each.key: each for each in still_holding(as_filed.shop, handed)}, None
    if progress is not None:
        progress = progress._replace(entries=under_old_keys(progress.entries, old, as_filed))
        entries = progress.entries + gone_from_the_export(progress, old, as_filed)
        if news.others_kept_to_the_plan:
            followed_too = _what_has_begun(
                plan, planned, None, _floor_with(fewer, as_filed)
            ).bookings
            entries += as_planned(followed_too, progress, planned, as_filed)
        entries, counted, undone = counter.counted(entries, planned)
        fewer |= {each.key: each for each in counted}
        planned, floor = not_begun(planned, undone), _floor_with(fewer, as_filed)
        reports = estimated(with_earlier_steps(entries, planned, floor), planned, floor)
    begun = _what_has_begun(plan, planned, reports, _floor_with(fewer, as_filed))
    if progress is not None and news.others_kept_to_the_plan:
        begun = _as_assumed(begun, progress, old)
    elif progress is not None:
        tell_of_unreported(progress, old, begun.bookings, as_filed)
    moving = {each.key: each for each in counter.pinned_elsewhere(begun.bookings)}
    fewer = {} if begun.is_by_export else fewer | moving
    facts = [each for each in begun.bookings if each.key not in moving]
    set_up = [each for each in begun.set_up if each.booking.key not in moving]
    floor = _floor_with(fewer, as_filed)
    require_no_skipped_stage(facts, floor)

    finished = finished_orders(plan, old, facts, floor, begun.is_by_export)
    tell_of_orders(old, finished, floor)
    gone = list(dict.fromkeys(each.job for each in facts if each.job not in floor.number.job))
    shop = with_cancelled(floor.shop, gone, plan.changeovers_after(gone, floor.shop))
    require_usable(shop)
    if shop.has_whole_shop_rules:
        waiting = {setup.booking.key for setup in set_up}
        fixed = [each for each in facts if each.key not in waiting]
        unpinned = Remainder(shop, (), fixed, floor.now, set_up=set_up)
    else:
        unpinned = _around_begun_setups(shop, facts, reports or [], floor)

    old, until = (
        _to_compare_with(old, begun, finished, floor),
        None if freeze is None else floor.now + freeze,
    )
    taken = {each.key for each in facts} | {pin.key for pin in pins}
    remainder, until = keeping_what_can_be(
        old_pins(plan, old, taken, floor) if keeps_old_pins else [],
        lambda kept: _pinned_and_frozen(unpinned, old, until, pins + kept, floor),
    )
    held = {each.key for each in facts}
    pinned = tuple(pin.to_hand_on for pin in remainder.all_pins if pin.key not in held)
    handover = Handover(
        pinned, tuple(fewer.values()), tuple(job for job in finished if job in shop.jobs)
    )
    return Situation(remainder, old, until, plan.other_due_dates(shop), handover)
