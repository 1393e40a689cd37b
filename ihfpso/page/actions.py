"""From what the planner asks for to a live solve, or to a question."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from ihfpso.io.options import OF_ALL_FILES, ReadOptions
from ihfpso.io.plans.pin_objects import Pin
from ihfpso.io.tables.writing import csv_text
from ihfpso.page.inputs import PROGRESS_COLUMNS, Inputs
from ihfpso.page.workspace import Workspace
from ihfpso.replanning.situation import News
from ihfpso.shop.bookings import Booking, Key, bookings_of
from ihfpso.shop.hours import exact_text
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text
from ihfpso.solver.live import LiveSolve
from ihfpso.solver.request import Request

PLAN, KEEP_GOING, REPLAN = "plan", "keep going", "replan"
MOVE, FREE = "move", "free"  # an operation is pinned, or loses its pin
PROMISE, WHAT_IF = "promise", "what-if"
_SECONDS_FOR_A_REPAIR = 0.2
# In percent, as for --keep. Once a pin is removed, almost any gain is worth a change.
STEADY, _AFTER_A_PIN = 5, 0.1


@dataclass(frozen=True)
class Cores:
    """Where searches run, as the command's flags say."""

    workers: int | None = None
    address: str | None = None


def from_the_start_of(plan: Schedule, inputs: Inputs) -> Inputs:
    """A replan counts from its old plan's start, whatever start the next fresh plan is to have."""
    if (clock := plan.instance.clock) is None:
        return inputs
    return inputs.with_options(start=exact_text(clock.start, clock.timezone))


def time_text(plan: Schedule, ticks: int) -> str:
    """Exactly, as a pin takes it."""
    return f"{to_text(ticks, plan.decimals)} {plan.instance.unit}".strip()


def _pins(plan: Schedule, action: dict[str, Any]) -> list[Pin]:
    """The plan's own, with one moved or freed."""
    bookings: dict[Key, Booking] = {booking.key: booking for booking in bookings_of(plan)}
    own, pins = Key(*action["operation"]), []
    for key, to_machine, to_time in plan.handover.pins:
        if (booking := bookings.get(Key(*key))) is not None and booking.key != own:
            start = time_text(plan, booking.setup_start) if to_time else None
            machine = booking.machine if to_machine else None
            pins.append(
                Pin(booking.job, booking.stage, step=booking.step, machine=machine, start=start)
            )
    if action["kind"] == MOVE:
        pins.append(
            Pin(own.job, own.stage, step=own.step, machine=action["machine"], start=action["start"])
        )
    return pins


def options_for_progress(inputs: Inputs) -> ReadOptions:
    if not inputs.progress:
        return ReadOptions()
    settings = inputs.read_options()
    shared = {name: getattr(settings, name) for name in OF_ALL_FILES}
    return ReadOptions(progress_roles=inputs.progress_roles, **shared)


def news_for(action: dict[str, Any], inputs: Inputs, plan: Schedule, workspace: Workspace) -> News:
    progress = inputs.progress
    if inputs.reported and not progress:
        rows = [[row.get(column) for column in PROGRESS_COLUMNS] for row in inputs.reported]
        progress = workspace.store_file("progress.csv", csv_text([PROGRESS_COLUMNS, *rows]))
    return News(
        plan,
        action.get("now") or None,
        workspace.path_of(progress) if progress else None,
        action.get("freeze") or None,
        _pins(plan, action) if action["kind"] in (MOVE, FREE) else None,
        options_for_progress(inputs),
        others_kept_to_the_plan=not inputs.progress,
    )


def live_solve(
    action: dict[str, Any], shop: Instance, news: News | None, cores: Cores, out: Any, resume: bool
) -> LiveSolve:
    """`news` is None for a fresh plan."""
    seconds, workers, address = action.get("seconds"), cores.workers, cores.address
    keep: float = STEADY if action.get("steady") else 0
    if action["kind"] in (MOVE, FREE):
        keep = STEADY if action["kind"] == MOVE else _AFTER_A_PIN
        if seconds is None:  # starting any other worker would take longer than the repair
            seconds, workers, address = _SECONDS_FOR_A_REPAIR, 1, None
    request = Request(
        None, time_limit=seconds, workers=workers, seed=action["seed"], objective=shop.objective
    )
    if news is None:
        return LiveSolve.of_shop(shop, request, out=out, resume=resume, address=address)
    return LiveSolve.of_replan(
        shop, request, news, keep=keep, out=out, resume=resume, address=address
    )


def now_text() -> str:
    return dt.datetime.now().isoformat(" ", "minutes")
