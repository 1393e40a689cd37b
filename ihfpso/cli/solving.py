"""`ihfpso solve`, `ihfpso replan` and `ihfpso report`."""

import json
import time
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ihfpso.cli import flags
from ihfpso.cli.news import news_flags, shop_and_news
from ihfpso.cli.progress import ProgressLine
from ihfpso.errors import InputError, RunError

if TYPE_CHECKING:
    from ihfpso.islands.checkpoint import RunIdentity
    from ihfpso.shop.instance import Instance
    from ihfpso.shop.schedule import Schedule
    from ihfpso.solver.assignment import Assignment
    from ihfpso.solver.live import LiveSolve
    from ihfpso.solver.preparation import Assign
    from ihfpso.solver.progress import Progress
    from ihfpso.solver.result import Result


def _picture_name(_: Any, __: Any, path: str | None) -> str | None:
    if path is not None and not path.lower().endswith((".png", ".svg")):
        raise InputError(f"--gantt takes a file name that ends in .png or .svg, not {path!r}")
    return path


gantt_flag = click.option(
    "--gantt",
    metavar="FILE.png|svg",
    callback=_picture_name,
    help="Also save the chart as a picture.",
)


def _save_gantt(schedule: "Schedule", path: str | None) -> None:
    if path is not None:
        from ihfpso.io.storage import Location
        from ihfpso.report.gantt_image import gantt_image

        Location(path).write(gantt_image(schedule, path[-3:].lower()))


search_flags = flags.group(
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="How long to search. [up to 10]"
    ),
    click.option(
        "--iterations", type=int, help="A fixed amount of work, which makes a run repeatable."
    ),
    click.option(
        "--algorithm", metavar="NAME", help="[hybrid], ihfpso, pso, mpso, epso, mfpso or cpsat."
    ),
    click.option(
        "--pins", metavar="FILE", help="Operations that are tied to a machine or a start."
    ),
    click.option(
        "--islands", type=int, help="Subswarms. [one a worker; 2 or more with --iterations]"
    ),
    flags.workers_flag,
    click.option(
        "--watch", is_flag=True, help="Show the islands, their exchange and the phase switch."
    ),
    flags.running_flags,
    gantt_flag,
    flags.reading_flags,
    flags.plan_sheet_flag,
)


class _Command:
    """What `solve` and `replan` share. Their flags that are left in `reading` are for the shop."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._began = time.perf_counter()
        from ihfpso.solver.request import Request

        search = ("time_limit", "iterations", "algorithm", "islands", "workers", "seed")
        arguments = {key: given.pop(key) for key in search}
        self.request = Request(given.pop("config"), objective=given["objective"], **arguments)
        self.pins, self.plan_sheet = given.pop("pins"), given.pop("plan_sheet")
        self._out, self._resume, self._address = (
            given.pop(key) for key in ("out", "resume", "address")
        )
        self._as_json, self._gantt = given.pop("as_json"), given.pop("gantt")
        self._watch = given.pop("watch")
        # The objective decides whether the reader needs the due dates.
        given["objective"] = self.request.objective
        self.reading = flags.in_the_timezone_of(self._out if self._resume else None, given)

    def _search(self, live: "LiveSolve") -> "Result":
        from ihfpso.cli.watching import IslandTable, progress_text

        table = IslandTable(lambda: live.placements) if self._watch else None
        with ProgressLine() as line:

            def show(progress: "Progress") -> None:
                if table is not None:
                    table.show(progress)
                if table is None or line.is_live:  # in a log, its lines would break up the table
                    line.show(progress_text(progress), progress.share_done)

            return live.run(show)

    def carry_out(self, shop: "Instance", assign: "Assign") -> int:
        from ihfpso.solver.live import LiveSolve

        try:
            folder = flags.results_folder(self._out, shop.name, self._resume)
            live = LiveSolve(assign, self.request, folder, self._resume, self._address, self._began)
            shop = live.shop
        finally:
            flags.announce(shop)  # only now, as a plan or a checkpoint may have told its start
        failure = None
        with live.stop_request as stop:
            try:
                result = self._search(live)
            except RunError as error:
                if error.result is None:
                    raise
                result, failure = error.result, error
            click.echo(json.dumps(result.to_dict()) if self._as_json else str(result))
        if failure is not None:
            raise failure
        _save_gantt(result.schedule, self._gantt)
        return 128 + stop.signal if stop.signal and result.stop_reason == "interrupted" else 0


@click.command()
@click.argument("file")
@click.option(
    "--baseline",
    metavar="PLAN",
    help="Today's plan, or a run's folder: it is checked, and improved on.",
)
@search_flags
def solve(file: str, baseline: str | None, **given: Any) -> int:
    """Schedule the shop in FILE, and write the plan and its report."""
    command = _Command(given)

    from ihfpso.io.reading.read import read
    from ihfpso.solver.assignment import assignment_for
    from ihfpso.solver.baseline import timed_afresh_if_outdated

    reading = flags.in_the_timezone_of(baseline, command.reading)
    shop, options = read(file, **reading), flags.plan_options(None, reading)

    def assign(stored: "RunIdentity | None") -> "Assignment":
        plan = None
        if baseline is not None:
            plan = flags.read_plan_file(baseline, shop, command.plan_sheet, command.reading)
            plan = timed_afresh_if_outdated(plan, baseline)
        own = shop if plan is None or stored is not None else plan.instance
        return assignment_for(own, command.request.objective, plan, command.pins, options, stored)

    return command.carry_out(shop, assign)


@click.command()
@click.argument("file")
@click.option(
    "--plan", required=True, metavar="RUN|PLAN", help="The old plan: a run's folder, or a file."
)
@click.option(
    "--now", required=True, metavar="TIME", help='A date, a time from the start, or "now".'
)
@news_flags
@click.option(
    "--keep",
    type=float,
    default=0,
    metavar="PERCENT",
    help="How much worse a plan with fewer changes may be. [0]",
)
@search_flags
def replan(file: str, keep: float, **given: Any) -> int:
    """Plan again from --now, in the shop as FILE has it now. What has begun stays."""
    command = _Command(given)

    from ihfpso.solver.replan import replanning_for

    own = {"pins": command.pins, "plan_sheet": command.plan_sheet}
    shop, news, _ = shop_and_news(file, command.reading | own)
    return command.carry_out(
        shop, partial(replanning_for, shop, command.request.objective, news, keep)
    )


@click.command()
@click.argument("folder", metavar="DIR")
@gantt_flag
def report(folder: str, gantt: str | None) -> None:
    """Rebuild report.html from the run or study in DIR."""
    from ihfpso.io import run_folder
    from ihfpso.io.storage import Location

    location = Location(folder)
    if (location / run_folder.STUDY).exists():
        from ihfpso.study.rebuild import rebuild_study

        if gantt is not None:
            raise InputError(f"{location} holds a study, which has no Gantt chart")
        rebuild_study(location)
    else:
        from ihfpso.solver.outputs import rebuild_report

        _save_gantt(rebuild_report(location), gantt)
    click.echo(location / run_folder.REPORT)
