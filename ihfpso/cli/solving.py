"""`ihfpso solve` and `ihfpso report`."""

import json
import time
from typing import TYPE_CHECKING, Any

import click

from ihfpso.cli import flags
from ihfpso.cli.progress import ProgressLine
from ihfpso.errors import InputError, RunError

if TYPE_CHECKING:
    from ihfpso.islands.run import Run
    from ihfpso.islands.settings import Settings
    from ihfpso.shop.instance import Instance
    from ihfpso.shop.schedule import Schedule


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


def _show(line: ProgressLine, shop: "Instance", run: "Run", settings: "Settings") -> None:
    from ihfpso.shop.objectives import number_for
    from ihfpso.solver.result import gap_between

    if (best := run.shared.best) is None:
        return
    done = run.share_done(settings)
    left = f"{run.seconds * (1 - done) / done:.0f} s left" if done else "starting"
    value, bound = number_for(best.cost, shop), number_for(run.bound, shop)
    gap = gap_between(best.cost, run.bound)
    against = f"bound {bound}" if gap is None else f"bound {bound}  gap {gap:.2%}"
    line.show(f"best {value}  {against}  phase {run.shared.phase}  {left}", done)


@click.command()
@click.argument("file")
@click.option("--time-limit", type=float, metavar="SECONDS", help="How long to search. [10]")
@click.option(
    "--iterations", type=int, help="A fixed amount of work, which makes a run repeatable."
)
@click.option(
    "--algorithm", metavar="NAME", help="[hybrid], ihfpso, pso, mpso, epso, mfpso or cpsat."
)
@click.option(
    "--baseline",
    metavar="PLAN",
    help="Today's plan, or a run's folder: it is checked, and improved on.",
)
@click.option("--islands", type=int, help="Subswarms. [one a worker; 2 or more with --iterations]")
@flags.workers_flag
@flags.running_flags
@gantt_flag
@flags.reading_flags
@flags.plan_sheet_flag
def solve(
    file: str,
    baseline: str | None,
    out: str | None,
    resume: bool,
    address: str | None,
    config: str | None,
    as_json: bool,
    gantt: str | None,
    plan_sheet: str | None,
    **rest: Any,
) -> int:
    """Schedule the shop in FILE, and write the plan and its report."""
    began = time.perf_counter()
    search = ("time_limit", "iterations", "algorithm", "islands", "workers", "seed")
    arguments = {key: rest.pop(key) for key in search}

    from ihfpso.io.shops.read import read
    from ihfpso.runtime.signals import StopRequest
    from ihfpso.solver.request import Request
    from ihfpso.solver.solve import Solve

    request = Request(config, objective=rest.get("objective"), **arguments)
    if request.objective is not None:  # it decides whether the reader needs the due dates
        rest["objective"] = request.objective
    shop = read(file, **rest)
    try:
        plan = None if baseline is None else flags.read_plan_file(baseline, shop, plan_sheet, rest)
        if plan is not None and not resume:
            shop = plan.instance
        job = Solve(
            shop, request, plan, flags.results_folder(out, shop.name, resume), resume, began
        )
        shop = job.shop
    finally:
        flags.announce(shop)  # only now, as a plan or a checkpoint may have told its start
    failure = None
    with StopRequest() as stop:
        try:
            with ProgressLine() as line:
                result = job.run(
                    address, stop, lambda run, settings: _show(line, job.shop, run, settings)
                )
        except RunError as error:
            if error.result is None:
                raise
            result, failure = error.result, error
        click.echo(json.dumps(result.to_dict()) if as_json else str(result))
    if failure is not None:
        raise failure
    _save_gantt(result.schedule, gantt)
    return 128 + stop.signal if stop.signal and result.stop_reason == "interrupted" else 0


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
