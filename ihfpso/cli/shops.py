"""`ihfpso show`, `ihfpso check` and `ihfpso generate`."""

import sys
from typing import TYPE_CHECKING, Any

import click

from ihfpso.cli import flags
from ihfpso.errors import InputError, counted

if TYPE_CHECKING:
    from ihfpso.shop.instance import Instance


def _require_new(out: str, flag: str = "--out") -> None:
    from ihfpso.io.storage import Location

    if Location(out).exists():
        raise InputError(f"{Location(out)} already exists: give another {flag}")


@click.command()
@click.argument("file")
@click.option(
    "--out", metavar="FILE", help="Also write the shop as a new .xlsx, .csv, .json or folder."
)
@click.option("--map-out", metavar="FILE.toml", help="Also write the reading as a map to correct.")
@flags.reading_flags
def show(file: str, out: str | None, map_out: str | None, **reading: Any) -> None:
    """Print how the shop in FILE is understood, without solving it."""
    from ihfpso.io.reading.read import UnreadTablesError, read
    from ihfpso.io.saving import write
    from ihfpso.io.storage import Location
    from ihfpso.report.overview import account_text, overview

    if map_out is not None:
        _require_new(map_out, "--map-out")
    try:
        shop = read(file, **reading)
    except UnreadTablesError as error:
        if map_out is None:
            raise
        Location(map_out).write(error.account().map_text)
        raise InputError(
            f"{error.cause}\nWhat was understood is in {map_out}: correct it, and give it to --map"
        ) from None
    if not sys.stdout.isatty():
        flags.log.info("%s", flags.headline(shop))
    remarks = "\n".join(flags.remarks(shop)) or "Nothing was assumed or ignored."
    parts = (flags.headline(shop), overview(shop), account_text(shop), remarks)
    click.echo("\n\n".join(filter(None, parts)))
    if map_out is not None:
        if shop.account is None:
            raise InputError(f"{file} has no map: it is a JSON or benchmark file, and no table")
        Location(map_out).write(shop.account.map_text)
        click.echo(f"The map is in {Location(map_out)}")
    if out is not None:
        _require_new(out)
        write(shop, out)
        click.echo(f"Written to {Location(out)}")


@click.command()
@click.argument("file")
@click.argument("plan", metavar="SCHEDULE")
@click.option("--now", metavar="TIME", help="What began before this is a fact. [a replan's own]")
@flags.reading_flags
@flags.plan_sheet_flag
def check(file: str, plan: str, now: str | None, plan_sheet: str | None, **reading: Any) -> int:
    """Check a plan or a run's folder against the shop in FILE. Exits 1 if it is infeasible."""
    from ihfpso.io.plans.moments import moment_from
    from ihfpso.io.plans.past import begun_before
    from ihfpso.io.reading.read import read
    from ihfpso.shop.checks.checker import violations
    from ihfpso.shop.objectives import require_usable
    from ihfpso.solver.verdict import verdict

    shop = read(file, **flags.in_the_timezone_of(plan, reading))
    try:
        schedule = flags.read_plan_file(plan, shop, plan_sheet, reading, now is not None)
        shop = schedule.instance
        if now is not None:
            schedule = begun_before(schedule, moment_from("--now", now, shop))
    finally:
        flags.announce(shop)  # only now, as the plan may have told its start
    require_usable(shop)
    faults = violations(schedule)
    for fault in faults:
        click.echo(fault)
    if faults:
        click.echo(f"Infeasible: {counted(len(faults), 'violation')}")
    else:
        click.echo(verdict(schedule))
    return 1 if faults else 0


@click.command()
@click.option("--blocks", type=int, help="Make the paper's valve shop with this many blocks. [8]")
@click.option(
    "--orders", type=int, help="Make a week of this many orders, with shifts and due dates."
)
@click.option("--families", type=int, help="Its families, for changeovers. [5]")
@click.option(
    "--rules",
    metavar="all|RULE[,RULE...]",
    help="Make it a plant with these: people, tools, loads, subcontractors, send-ahead, max-waits, "
    "blocking, work-in-progress.",
)
@click.option("--jobs", type=int, help="Make a general shop with this many jobs instead.")
@click.option("--stages", type=int, help="Its stages. [5]")
@click.option(
    "--machines",
    metavar="N[,N...]",
    callback=flags.numbers_list,
    help="At every stage, or at each. [3]",
)
@click.option("--unrelated", type=float, help="How far a machine's times stray, from 0 to 1. [0]")
@click.option("--setup", type=int, help="The longest setup. [0]")
@click.option("--changeover", type=int, help="The longest sequence-dependent setup. [0]")
@click.option("--eligibility", type=float, help="The chance that a machine can take a job. [1]")
@click.option("--skip", type=float, help="The chance that a job skips a stage. [0]")
@click.option("--seed", type=int, default=0, help="The random seed. [0]")
@click.option(
    "--out", metavar="FILE", help="A new .csv, .xlsx, .parquet, .json or folder. [standard output]"
)
def generate(seed: int, out: str | None, **sizes: Any) -> None:
    """Make a seeded shop with generated times."""
    from ihfpso.io.saving import write
    from ihfpso.io.shops.write import beyond_one_table, shop_bytes
    from ihfpso.io.storage import Location

    shop = _generated({key: value for key, value in sizes.items() if value is not None}, seed)
    if out is None:
        click.echo(shop_bytes(shop, ".json" if beyond_one_table(shop) else ".csv"), nl=False)
        return
    _require_new(out)
    write(shop, out)
    flags.log.info("%s: %s", Location(out), shop.describe())


def _generated(given: dict[str, Any], seed: int) -> "Instance":
    from ihfpso.shop.generator import random_shop, valve_shop
    from ihfpso.shop.week_generator import week_shop

    if set(given) <= {"blocks"}:
        return valve_shop(given.get("blocks", 8), seed=seed)
    if set(given) - {"families", "rules"} == {"orders"}:
        return week_shop(**given, seed=seed)
    if "jobs" not in given or set(given) & {"blocks", "orders", "families", "rules"}:
        raise InputError(
            "give --blocks alone for a valve shop, or --jobs for a general shop, or --orders and "
            "perhaps --families and --rules for a week"
        )
    if len(counts := given.get("machines", [])) == 1:
        given["machines"] = counts[0]
    elif counts and given.get("stages", len(counts)) != len(counts):
        raise InputError(
            f"--machines lists {len(counts)} stages, but --stages is {given['stages']}"
        )
    return random_shop(**given, seed=seed)
