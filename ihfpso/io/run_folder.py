"""The files of a run or a study."""

import json
import platform
from collections.abc import Iterable
from dataclasses import replace
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np

from ihfpso import __version__
from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans import past
from ihfpso.io.plans.read import RUN_RECORD, RUN_SCHEDULE, handover_of_run, parse_plan
from ihfpso.io.plans.write import JOBS_HEADER
from ihfpso.io.reading.read import parse_shop
from ihfpso.io.sources import reading
from ihfpso.io.storage import Location
from ihfpso.io.tables.arrow import parquet_table
from ihfpso.io.versions import require_version
from ihfpso.shop.changes import Changes
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule

FORMAT, VERSION = "ihfpso-run", 1
RECORD, CHECKPOINT, INSTANCE = RUN_RECORD, "checkpoint.npz", "instance.json"
SCHEDULE, HISTORY, REPORT = RUN_SCHEDULE, "history.parquet", "report.html"
SCHEDULE_PARQUET, SCHEDULE_XLSX, STUDY = "schedule.parquet", "schedule.xlsx", "study.json"
PROGRESS, CHANGES, PAST = "progress.csv", "changes.csv", past.FILE
LABELS, LABELS_FORMAT, LABELS_VERSION = "schedule-labels.json", "ihfpso-labels", 1
JOBS, SPARE_JOBS = "jobs.csv", "schedule-jobs.csv"
MAP, SPARE_MAP = "map.toml", "schedule-map.toml"
_OURS = (
    RECORD,
    CHECKPOINT,
    STUDY,
    INSTANCE,
    SCHEDULE,
    SCHEDULE_PARQUET,
    SCHEDULE_XLSX,
    HISTORY,
    REPORT,
    PAST,
)


class SavedRun(NamedTuple):
    record: dict[str, Any]  # run.json
    schedule: Schedule
    history: dict[str, list[Any]]
    changes: Changes | None = None  # of a replan


def require_free(folder: Location, resume: bool, also: Iterable[str] = ()) -> None:
    """Make sure that nothing in `folder` would be lost."""
    taken = [] if resume else [name for name in (*_OURS, *also) if (folder / name).exists()]
    if taken:
        raise InputError(
            f"{folder} already holds a run ({taken[0]}): give another --out, or --resume to go on"
        )


def place_for_jobs(folder: Location) -> Location:
    """Users call their own input jobs.csv too, and may keep it beside the results."""
    usual = folder / JOBS
    taken = usual.exists() and JOBS_HEADER not in usual.read().partition(b"\n")[0]
    return folder / SPARE_JOBS if taken else usual


def save_map(folder: Location, shop: Instance) -> str | None:
    """Gives the file's name. The user's own map.toml may stand in the folder, and stays."""
    if shop.account is None:
        return None
    usual, text = folder / MAP, shop.account.map_text
    name = SPARE_MAP if usual.exists() and usual.read() != text.encode() else MAP
    (folder / name).write(text)
    return name


def users_map(folder: Location) -> Location | None:
    """The map that a run was read with, unless that was only a guess."""
    about = read_record(folder / RECORD, FORMAT, VERSION).get("instance", {})
    return (
        folder / about["map"]
        if about.get("map") in (MAP, SPARE_MAP) and about["map_given"]
        else None
    )


def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("numpy", "numba", "pyarrow", "ray")}
    return {"ihfpso": __version__, "python": platform.python_version(), **packages}


def write_record(location: Location, kind: str, version: int, body: dict[str, Any]) -> None:
    record = {"format": kind, "format_version": version, **body, "versions": versions()}
    location.write(json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def read_record(location: Location, kind: str, version: int) -> dict[str, Any]:
    with reading(location):
        try:
            record: dict[str, Any] = json.loads(location.read())
        except json.JSONDecodeError as error:
            raise InputError(f"the file is damaged ({error})") from None
        except UnicodeError:
            raise InputError("the file is damaged") from None
        require_version(record, kind, version)
    return record


def save_labels(folder: Location, shop: Instance) -> None:
    """What the results show of the orders, and a stored shop has no place for."""
    steps = shop.operations.step
    if shop.products or shop.quantities or (steps is not None and shop.is_flow_shop):
        labels = {"products": shop.products, "quantities": shop.quantities}
        labels["steps"] = () if steps is None else steps.tolist()
        record = {"format": LABELS_FORMAT, "format_version": LABELS_VERSION, **labels}
        (folder / LABELS).write(json.dumps(record, ensure_ascii=False) + "\n")


def _labelled(shop: Instance, folder: Location) -> Instance:
    if not (folder / LABELS).exists():
        return shop
    labels, own = read_record(folder / LABELS, LABELS_FORMAT, LABELS_VERSION), shop.operations
    if own.step is None and len(labels["steps"]) == len(own):
        own = replace(own, step=np.array(labels["steps"], object))
    return replace(
        shop,
        operations=own,
        products=tuple(labels["products"]),
        quantities=tuple(labels["quantities"]),
    )


def open_run(folder: Location) -> SavedRun:
    record = read_record(folder / RECORD, FORMAT, VERSION)
    instance, plan, history = folder / INSTANCE, folder / SCHEDULE, folder / HISTORY
    shop = parse_shop(str(instance), instance.read(limit=2**40), "shop", ReadOptions())
    if shop.digest != record.get("instance", {}).get("hash"):
        raise InputError(f"{instance}: this is not the shop that the run solved")
    schedule = parse_plan(
        str(plan), plan.read(), _labelled(shop, folder), ReadOptions(decimal="point")
    )
    schedule = replace(schedule, handover=handover_of_run(folder))
    columns = parquet_table(str(history), history.read()).to_pydict()
    if (stored := past.stored_past(folder)) is None:
        return SavedRun(record, schedule, columns)
    changes = stored.changes_in(schedule)
    return SavedRun(record, changes.schedule, columns, changes)
