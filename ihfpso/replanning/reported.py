"""What has begun by now, going by a progress report. It need not keep to standards or shifts."""

import logging
from collections.abc import Container, Iterator
from itertools import pairwise

from ihfpso.errors import InputError
from ihfpso.io.plans.moments import in_ticks
from ihfpso.io.tables.findings import MAX_FAULTS
from ihfpso.replanning.begun_setups import ahead_of_their_jobs, may_be_setting_up
from ihfpso.replanning.estimates import Reported, machine_of
from ihfpso.replanning.floor import Floor
from ihfpso.replanning.following import going_on, waiting_for_their_jobs
from ihfpso.replanning.old_plan import Planned
from ihfpso.shop.bookings import Booking, Key
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.schedule import Fact

log = logging.getLogger("ihfpso")


def refusal(report: Reported, cause: str) -> InputError:
    row = report.row
    return InputError(f"{row.source}: {row.key}: {cause}")


def _end_of_running(
    report: Reported,
    booking: Booking,
    old: Planned | None,
    before: str | None,
    has_arrived: bool,
    floor: Floor,
) -> int:
    machine, back = booking.machine, floor.back_at(booking.machine)
    if report.remaining is not None:
        left = in_ticks(report.remaining, floor.shop)
        return floor.after(machine, back, left) if left else floor.now
    same = old if old and old.booking.machine == machine else None
    if (
        report.share_left is None
        and same
        and same.booking.fact
        and same.booking.setup_start == booking.setup_start
    ):
        end = going_on(same, floor).end  # an earlier report may have told what remains
    else:
        whole = floor.standard(booking)
        if whole is not None:
            whole += floor.changeover(before, booking.job, machine)
        elif same:
            whole = floor.open_time(machine, *same.booking.span)
        else:
            raise refusal(
                report, f"the shop has no time for it on {machine!r}: give what is remaining"
            )
        left = whole - floor.open_time(machine, booking.setup_start, floor.now)
        left = left if report.share_left is None else round(whole * report.share_left)
        if report.share_left is None and not has_arrived:  # an early setup waits for its job
            left = max(left, floor.processing(booking))
        end = floor.after(machine, back, left) if left > 0 else floor.now
    if end <= floor.now and report.share_left is None:
        log.warning("Warning: %s", refusal(report, "it should be done by now, and is taken to be."))
    return max(end, floor.now)


def _booked(
    report: Reported,
    old: Planned | None,
    machine: str,
    before: str | None,
    ended: Container[Key],
    floor: Floor,
) -> Booking:
    begin = start = in_ticks(report.begin, floor.shop)
    booking = Booking(
        report.row.job,
        report.row.stage,
        machine,
        begin,
        begin,
        begin,
        Fact.REPORTED,
        report.row.key.step,
    )
    if report.end is None:
        has_arrived = not floor.shop.early_setups or all(
            key in ended for key in floor.earlier_steps(booking)
        )
        end = _end_of_running(report, booking, old, before, has_arrived, floor)
    else:
        end = in_ticks(report.end, floor.shop)
    if report.start is not None:
        start = in_ticks(report.start, floor.shop)
    elif old and (old.booking.machine, old.booking.setup_start) == (machine, begin):
        start = old.booking.start
    return booking._replace(start=min(start, end), end=end)


def _clashes(
    bookings: list[Booking], running: set[Key], floor: Floor
) -> Iterator[tuple[Booking, Booking, str]]:
    """Pairs that cannot both be true, with the cause as seen from the second."""

    def until(booking: Booking) -> str:
        return (
            "which has not ended" if booking.key in running else f"until {floor.text(booking.end)}"
        )

    for first, second in pairwise(sorted(bookings, key=lambda each: (each.machine, each.span))):
        rules = floor.rules(first.machine)
        takes_one = not (rules.load or rules.is_unlimited)
        if first.machine == second.machine and takes_one and second.setup_start < first.end:
            yield (
                first,
                second,
                f"machine {first.machine!r} holds job {first.job!r} then, {until(first)}",
            )
    in_route = sorted(floor.in_route_order(bookings), key=lambda each: each.job)
    for first, second in pairwise(in_route):
        needs_job = second.end if floor.shop.early_setups else second.setup_start
        is_same_kind = (first.key in floor.number.operation) == (
            second.key in floor.number.operation
        )
        is_too_soon = needs_job < first.end
        if floor.rule("first_pieces", first) != UNSET:  # both steps may be under way at once
            is_too_soon = needs_job < first.setup_start or second.end < first.end
        # An early setup that has steps before it still to begin has no end yet.
        if floor.shop.early_setups and second.key in running:
            is_too_soon &= floor.earlier_steps(second) in ([], [first.key])
        if first.job == second.job and is_same_kind and is_too_soon:
            yield first, second, f"the job is at stage {first.stage!r} then, {until(first)}"


def _skipped(
    bookings: list[Booking], ended: Container[Key], floor: Floor
) -> Iterator[tuple[Booking, str]]:
    """Only an early setup can have begun before all the earlier steps of its job have."""
    ahead, begun = ahead_of_their_jobs(bookings, floor), {booking.key for booking in bookings}
    for booking in (each for each in bookings if each.key in ahead):
        if booking.key in ended or not may_be_setting_up(booking, floor):
            missing = booking.key
            while missing in begun:
                earlier = floor.earlier_steps(booking._replace(**missing._asdict()))
                missing = next(key for key in earlier if key in ahead or key not in begun)
            whose = "the job's" if missing.job == booking.job else f"its part {missing.job!r} at"
            yield booking, f"it has begun, but {whose} stage {missing.stage!r} has not"


def _doubt_assemblies(reports: list[Reported], bookings: list[Booking], floor: Floor) -> None:
    """An assembly may have been begun with parts from stock, so its report is not refused."""
    by_key, ahead = {each.key: each for each in bookings}, ahead_of_their_jobs(bookings, floor)
    for report in reports:
        booking = by_key[report.row.key]
        needs_parts = booking.end if floor.shop.early_setups else booking.setup_start
        for key in () if booking.key in ahead else floor.earlier_steps(booking):
            if key.job != booking.job and (key not in by_key or needs_parts < by_key[key].end):
                cause = (
                    f"it began before its part {key.job!r} was complete, and does not wait for it"
                )
                log.warning("Warning: %s.", refusal(report, cause))


def require_no_skipped_stage(bookings: list[Booking], floor: Floor) -> None:
    for booking, cause in _skipped(bookings, (), floor):
        raise InputError(f"by the plan, {booking.key}: {cause}. Give --progress")


def as_reported(reports: list[Reported], planned: list[Planned], floor: Floor) -> list[Booking]:
    """What an earlier replan was told still holds, unless it is reported anew."""
    old = {each.booking.key: each for each in planned}
    by_key = {report.row.key: report for report in reports}
    earlier = [
        each
        for key, each in old.items()
        if each.booking.fact == Fact.REPORTED and key not in by_key
    ]
    bookings, last = [going_on(each, floor) for each in earlier], dict[str, str]()
    for booking in sorted(bookings, key=lambda each: each.span):
        floor.require_place(booking)
        last[booking.machine] = booking.job
    ended = {key for key, report in by_key.items() if report.end is not None}
    ended |= {booking.key for booking in bookings if booking.end <= floor.now}
    for key, report in sorted(by_key.items(), key=lambda pair: pair[1].begin):
        machine = machine_of(report.row, old.get(key), floor)
        bookings.append(_booked(report, old.get(key), machine, last.get(machine), ended, floor))
        last[machine] = key.job
    bookings = waiting_for_their_jobs(bookings, floor)
    require_possible(reports, bookings, floor)
    return bookings


def require_possible(reports: list[Reported], bookings: list[Booking], floor: Floor) -> None:
    """`bookings` are all that has begun, by these reports and by earlier ones."""
    by_key = {report.row.key: report for report in reports}
    ended = {key for key, report in by_key.items() if report.end is not None}
    ended |= {each.key for each in bookings if each.key not in by_key and each.end <= floor.now}
    running, faults = {key for key, report in by_key.items() if report.end is None}, []
    for first, second, cause in _clashes(bookings, running, floor):
        if second.key not in by_key:
            cause = f"it clashes with job {second.job!r} at {second.stage!r}, as reported earlier"
        faults += [
            refusal(by_key[each.key], cause) for each in (second, first) if each.key in by_key
        ][:1]
    for booking, cause in _skipped(bookings, ended, floor):
        faults += [refusal(by_key[booking.key], cause)] if booking.key in by_key else []
    if faults:
        raise InputError("\n".join(map(str, faults[:MAX_FAULTS])))
    _doubt_assemblies(reports, bookings, floor)
