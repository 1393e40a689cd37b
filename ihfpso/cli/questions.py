"""`ihfpso why`, `ihfpso promise` and `ihfpso what-if`."""

import json
from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from ihfpso.cli import flags
from ihfpso.cli.news import news_flags, shop_and_news

if TYPE_CHECKING:
    from ihfpso.questions.promise import Promise
    from ihfpso.questions.what_if import WhatIf
    from ihfpso.questions.why import Why

json_flag = click.option(
    "--json", "as_json", is_flag=True, help="Print the answer as one JSON object."
)
question_flags = flags.group(
    click.option("--now", metavar="TIME", help="What has begun by then stays. [the plan's own]"),
    news_flags,
    click.option(
        "--pins", metavar="FILE", help="Operations that are tied to a machine or a start."
    ),
    click.option("--iterations", type=int, help="A fixed amount of work, in place of the time."),
    click.option("--seed", type=int, help="The random seed. [0]"),
    json_flag,
    flags.reading_flags,
    flags.plan_sheet_flag,
)
plan_flag = click.option(
    "--plan", required=True, metavar="RUN|PLAN", help="Today's plan: a run's folder, or a file."
)


def _print(answer: "Why | Promise | WhatIf", as_json: bool) -> None:
    click.echo(json.dumps(answer.to_dict()) if as_json else str(answer))


@click.command()
@click.argument("run")
@click.argument("job")
@json_flag
def why(run: str, job: str, as_json: bool) -> None:
    """Say where JOB's time goes in the plan in RUN, and whether it could have been on time."""
    from ihfpso.questions.why import why as explained

    _print(explained(run, job), as_json)


@click.command()
@click.argument("file")
@plan_flag
@click.option(
    "--job", required=True, metavar="JOB", help="An order that is in FILE, and not in the plan."
)
@click.option("--out", metavar="DIR", help="A folder for the plan that hurts nobody.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="How long to search. [0.6]")
@click.option("--workers", type=int, expose_value=False, help="Ignored: a promise needs only one.")
@question_flags
def promise(file: str, job: str, out: str | None, as_json: bool, **given: Any) -> None:
    """Say when a new order can be promised, and whom it would hurt to be sooner."""
    from ihfpso.questions.promise import budget_for, promised

    settings = budget_for(*(given.pop(key) for key in ("time_limit", "iterations", "seed")))
    shop, news, _ = shop_and_news(file, given)
    _print(promised(flags.announce(shop), news, job, settings, out), as_json)


@click.command(name="what-if")
@click.argument("file")
@click.argument("others", metavar="[OTHER]...", nargs=-1)
@plan_flag
@click.option("--out", metavar="DIR", help="A folder for all the trials' plans.")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="About so long for each trial. [2]"
)
@click.option("--workers", type=int, help="Trials that run at once. [one a core]")
@click.option("--address", metavar="HOST:PORT", help="A Ray cluster to join. [RAY_ADDRESS]")
@question_flags
def what_if(
    file: str, others: tuple[str, ...], out: str | None, as_json: bool, **given: Any
) -> None:
    """Compare the shop in FILE with OTHER, changed copies of it.

    Without any, try overtime, and one more machine, person or tool, where the plan waits most.
    """
    from ihfpso.io.reading.read import read
    from ihfpso.questions.remedies import Remedy
    from ihfpso.questions.what_if import effort_for, tried

    settings = effort_for(*(given.pop(key) for key in ("time_limit", "iterations", "seed")))
    workers, address = given.pop("workers"), given.pop("address")
    shop, news, reading = shop_and_news(file, given)
    flags.announce(shop)
    copies = [flags.announce(read(other, **reading)) for other in others]
    uses = Counter(copy.name for copy in copies)
    changed = [
        Remedy(copy.name if uses[copy.name] == 1 else path, copy)
        for copy, path in zip(copies, others, strict=True)
    ]
    _print(
        tried(shop, changed, news, reading["objective"], settings, workers, address, out), as_json
    )
