"""`ihfpso compare` and `ihfpso scale`."""

import json
from typing import TYPE_CHECKING, Any

import click

from ihfpso.cli import flags
from ihfpso.cli.progress import ProgressLine

if TYPE_CHECKING:
    from ihfpso.shop.instance import Instance
    from ihfpso.study.runner import Study


def _design_and_shops(
    files: tuple[str, ...], own: tuple[str, ...], given: dict[str, Any]
) -> tuple[dict[str, Any], list["Instance"]]:
    """The flags that design a study, with its `own`. The rest are for reading its files."""
    from ihfpso.io.reading.read import read_all

    keys = ("algorithms", "runs", "seed", "workers", "config", *own)
    reading = {key: value for key, value in given.items() if key not in keys}
    shops = [flags.announce(shop) for file in files for shop in read_all(file, **reading)]
    return {key: given[key] for key in (*keys, "objective")}, shops


def _carry_out(study: "Study[Any, Any]", address: str | None, as_json: bool) -> int:
    from ihfpso.runtime.signals import StopRequest
    from ihfpso.study.run_tables import objective_of

    with StopRequest() as stop:
        with ProgressLine() as line:
            study.run(
                address,
                stop,
                lambda done, total: line.show(f"{done} of {total} runs", done / total),
            )
        for failure in study.failures():
            flags.log.error("Failed: %s", failure)
        if study.unfinished:
            flags.log.error("Stopped with %d runs to go; --resume does the rest.", study.unfinished)
        summary = {
            "out": str(study.folder),
            "objective": objective_of(study.records),
            "failed": len(study.failures()),
            "table": study.table(),
        }
        click.echo(json.dumps(summary) if as_json else f"{study}\nResults in {study.folder}")
    if stop.signal and study.unfinished:
        return 128 + stop.signal
    return 1 if study.failures() else 0


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option(
    "--algorithms",
    metavar="A,B,...",
    callback=flags.names_list,
    help="Also hybrid and cpsat. [pso,mpso,epso,mfpso,ihfpso]",
)
@click.option("--runs", type=int, help="For each algorithm on each shop. [10]")
@click.option("--iterations", type=int, help="A run's budget in generations. [500]")
@click.option("--evaluations", type=int, help="A run's budget in evaluations.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="A run's budget in seconds.")
@flags.workers_flag
@flags.running_flags
@flags.reading_flags
def compare(
    files: tuple[str, ...],
    out: str | None,
    resume: bool,
    address: str | None,
    as_json: bool,
    **rest: Any,
) -> int:
    """Compare algorithms. With no options this is the paper's experiment, on 8 generated blocks."""
    from ihfpso.shop.generator import valve_shop
    from ihfpso.study.comparison import ComparisonStudy

    given, shops = _design_and_shops(files, ("iterations", "evaluations", "time_limit"), rest)
    shops = shops or [valve_shop()]
    folder = flags.results_folder(out, "compare", resume)
    return _carry_out(ComparisonStudy(shops, out=folder, resume=resume, **given), address, as_json)


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option(
    "--sizes",
    metavar="N,N,...",
    callback=flags.numbers_list,
    help="Jobs of the generated shops. [8,16,...,1024]",
)
@click.option(
    "--orders",
    metavar="N,N,...",
    callback=flags.numbers_list,
    help="Generate weeks with due dates instead. [200,1000, if the objective is not makespan]",
)
@click.option(
    "--rules", metavar="all|RULE[,RULE...]", help="Make those weeks plants, as `generate` does."
)
@click.option(
    "--islands", metavar="N,N,...", callback=flags.numbers_list, help="Island counts. [1,2,4,8]"
)
@click.option(
    "--workers",
    metavar="N[,N...]",
    callback=flags.numbers_list,
    help="Worker counts, or the most to use. [every core]",
)
@click.option("--blocks", type=int, help="A generated shop's jobs where size is not varied. [128]")
@click.option(
    "--algorithms",
    metavar="A,B,...",
    callback=flags.names_list,
    help="[hybrid,ihfpso; on generated weeks, hybrid]",
)
@click.option("--runs", type=int, help="For each point. [3]")
@click.option("--iterations", type=int, help="The work of one island. [200]")
@flags.running_flags
@flags.reading_flags
def scale(
    files: tuple[str, ...],
    out: str | None,
    resume: bool,
    address: str | None,
    as_json: bool,
    **rest: Any,
) -> int:
    """Measure what more time and more cores buy, on your files or on generated shops."""
    from ihfpso.study.scaling import ScalingStudy

    design = ("sizes", "orders", "rules", "islands", "blocks", "iterations")
    given, shops = _design_and_shops(files, design, rest)
    folder = flags.results_folder(out, "scale", resume)
    return _carry_out(ScalingStudy(shops, out=folder, resume=resume, **given), address, as_json)
