"""Flags that several commands share."""

import logging
import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ihfpso.errors import InputError

if TYPE_CHECKING:
    from ihfpso.io.options import ReadOptions
    from ihfpso.shop.instance import Instance
    from ihfpso.shop.schedule import Schedule

log = logging.getLogger("ihfpso")
Decorator = Callable[[Any], Any]


def group(*flags: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return decorate


def _roles(_: Any, __: Any, pairs: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter('write it as HEADER=ROLE, such as "Minutes needed=time"')
    return {header: role for header, _, role in (pair.rpartition("=") for pair in pairs)}


def names_list(_: Any, __: Any, text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def numbers_list(_: Any, __: Any, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(number) for number in text.split(",")]
    except ValueError:
        raise click.BadParameter("write whole numbers with commas between them") from None


reading_flags = group(
    click.option(
        "--objective",
        metavar="NAME",
        help="makespan, tardiness, late-jobs, max-lateness or flow-time. [makespan]",
    ),
    click.option("--start", metavar="DATE", help='Time 0, such as "2027-03-04 10:00". [now]'),
    click.option("--unit", metavar="s|min|h|d", help="The unit of times that name none."),
    click.option("--timezone", metavar="NAME", help="Such as Europe/Berlin, for clock changes."),
    click.option("--map", metavar="FILE.toml", help="What each sheet and column holds."),
    click.option("--format", metavar="NAME", help="The file's layout, where it is not recognised."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook that holds the times."),
    click.option("--instance", metavar="N|NAME", help="Which one, in a file of several."),
    click.option("--encoding", metavar="NAME", help="A text file's encoding, such as gbk or big5."),
    click.option(
        "--decimal", metavar="point|comma", help="The decimal mark, where 1,250 is unclear."
    ),
    click.option("--durations", metavar="h:mm|m:ss", help="What a time such as 1:30 means."),
    click.option("--dates", metavar="day-first|month-first", help="What 03/04/2027 means."),
    click.option("--midnight", metavar="start|end", help="Of its day, for a due date at 00:00."),
    click.option("--zero", metavar="free|impossible", help="What 0 beside positive times means."),
    click.option("--times", metavar="per-piece|total", help="Whether quantities multiply times."),
    click.option(
        "--setups", metavar="early|on-arrival", help="Whether a setup may run before its job comes."
    ),
    click.option("--operators", type=int, metavar="N", help="Every operation needs one of N."),
    click.option("--no-wait", is_flag=True, help="No job may wait between two steps."),
    click.option("--blocking", is_flag=True, help="A job stays until the next machine takes it."),
    click.option(
        "--machines",
        metavar="N,N,...",
        callback=numbers_list,
        help="Each stage's identical machines; or how many columns make each stage.",
    ),
    click.option(
        "--stages", metavar="A,B,...", callback=names_list, help="The order of the stages."
    ),
    click.option(
        "--column",
        "columns",
        metavar="HEADER=ROLE",
        multiple=True,
        callback=_roles,
        help="What a column holds: job, stage, machine, time, quantity, due, weight, ignore, ...",
    ),
)
plan_sheet_flag = click.option(
    "--plan-sheet", metavar="NAME", help="The sheet that holds the plan."
)
running_flags = group(
    click.option("--out", metavar="DIR", help="A folder or URI for the results. [runs/NAME-TIME]"),
    click.option("--resume", is_flag=True, help="Go on with the run in --out, or the latest one."),
    click.option("--seed", type=int, help="The random seed. [0]"),
    click.option("--address", metavar="HOST:PORT", help="A Ray cluster to join. [RAY_ADDRESS]"),
    click.option("--config", metavar="FILE.toml", help="Settings; flags take precedence."),
    click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object."),
)
workers_flag = click.option(
    "--workers", type=int, help="Processes; 1 needs no Ray. [every core; 1 for a short run]"
)


def headline(shop: "Instance") -> str:
    from ihfpso.shop.hours import date_text

    named = len(shop.stages) <= 12 and not all(stage.isdigit() for stage in shop.stages)
    flow = f"; flow: {' > '.join(shop.stages)}" if named and shop.is_flow_shop else ""
    clock = shop.clock
    start = f"; start: {date_text(clock.start)} {clock.timezone}".rstrip() if clock else ""
    return f"{shop.name}: {shop.describe()}{start}{flow}"


def remarks(shop: "Instance") -> list[str]:
    """The reader's notes, and then its warnings."""
    notes = [f"Note: {note}." for note in shop.notes if note not in shop.warnings]
    return notes + [f"Warning: {warning}." for warning in shop.warnings]


def announce(shop: "Instance") -> "Instance":
    for line in (headline(shop), *remarks(shop)):
        log.info("%s", line)
    return shop


def in_the_timezone_of(run: str | None, reading: dict[str, Any]) -> dict[str, Any]:
    """The reading flags, with the timezone of a run's folder where they name none."""
    from ihfpso.io.plans.read import rules_of_run, run_folder_of
    from ihfpso.io.storage import Location

    if run is None or reading["timezone"] is not None:
        return reading
    with suppress(InputError):  # whatever is wrong with the plan is told when it is read
        return reading | {"timezone": rules_of_run(run_folder_of(Location(run)))[0] or None}
    return reading


def with_the_map_of(run: str, file: str, reading: dict[str, Any]) -> dict[str, Any]:
    """A shop that needed a map once would be misread without it."""
    from ihfpso.io.plans.read import run_folder_of
    from ihfpso.io.run_folder import users_map
    from ihfpso.io.storage import Location

    folder = run_folder_of(Location(run))
    if folder is None or reading["map"] is not None or file.lower().endswith(".json"):
        return reading
    with suppress(InputError):  # whatever is wrong with the plan is told when it is read
        if (stored := users_map(folder)) is not None:
            log.info("Note: %s is read with the plan's own map, %s.", file, stored)
            return reading | {"map": str(stored)}
    return reading


def plan_options(sheet: str | None, reading: dict[str, Any]) -> "ReadOptions":
    """The flags that hold for plans, progress and pins too."""
    from ihfpso.io.options import OF_ALL_FILES, ReadOptions

    shared = {key: reading[key] for key in OF_ALL_FILES}
    return ReadOptions(sheet=sheet, **shared)


def read_plan_file(
    path: str, shop: "Instance", sheet: str | None, reading: dict[str, Any], has_past: bool = False
) -> "Schedule":
    from ihfpso.io.plans.read import plan_at
    from ihfpso.io.storage import Location

    return plan_at(Location(path), shop, plan_options(sheet, reading), has_past)


def results_folder(out: str | None, name: str, resume: bool) -> str:
    """The folder given, or else a new one under runs/, or the latest there when resuming."""
    if out is not None:
        return out
    stem = re.sub(r"[^\w.-]+", "-", name).strip(".")[:60]
    if resume:
        if earlier := sorted(Path("runs").glob(f"{stem}-{'[0-9]' * 8}-{'[0-9]' * 6}*")):
            return str(earlier[-1])
        raise InputError(f"there is no run of {name} under runs/ to resume: give --out")
    stamp = f"runs/{stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    folder, count = stamp, 1
    while not _reserve(Path(folder)):
        count += 1
        folder = f"{stamp}-{count}"
    return folder


def _reserve(folder: Path) -> bool:
    """Making it at once gives each of the commands that begin in one second a folder of its own."""
    made = [path for path in (folder, folder.parent) if not path.exists()]

    def remove_if_empty() -> None:
        with suppress(OSError):
            for path in made:
                path.rmdir()

    try:
        folder.mkdir(parents=True)
    except OSError:
        return not folder.exists()  # any other cause is told when the folder is tested
    click.get_current_context().call_on_close(remove_if_empty)
    return True
