"""Writing a run's folder."""

import csv
import logging
import os
import socket
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any

from ihfpso.errors import InputError, RunError
from ihfpso.io import run_folder
from ihfpso.io.claim import Claim, claimed
from ihfpso.io.plans.changes import changes_csv
from ihfpso.io.plans.past import past_json
from ihfpso.io.plans.progress_sheet import progress_csv
from ihfpso.io.plans.run_flags import flags_of
from ihfpso.io.plans.write import jobs_csv, schedule_csv, schedule_xlsx
from ihfpso.io.shops.json_writing import shop_json
from ihfpso.io.storage import Location
from ihfpso.io.tables.arrow import parquet_bytes
from ihfpso.io.tables.writing import SHEET_ROWS
from ihfpso.report.run_page import run_page
from ihfpso.runtime.machine import in_ray_job
from ihfpso.shop.changes import Changes
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.result import Result

log = logging.getLogger("ihfpso")
_STALLED, _HURRIED = 20.0, 1.5  # seconds of waiting for a store; the second after a signal


def prepare_folder(folder: Location, resume: bool, also: Iterable[str] = ()) -> None:
    """Find what is wrong with the folder, before any work is done."""
    folder.require_writable()
    run_folder.require_free(folder, resume, also)
    path = folder.local_path
    if path is not None and in_ray_job() and "runtime_resources" in path.resolve().parts:
        log.warning(
            "Warning: %s is in the job's temporary folder, which Ray deletes, so the results will "
            "be lost. Give --out a shared path or a URI such as s3://bucket/run.",
            folder,
        )


@contextmanager
def holding(folder: Location | None, resume: bool) -> Iterator[Claim | None]:
    """Keep other runs out of a prepared folder, if there is one."""
    if folder is None:
        yield None
        return
    with claimed(folder) as claim:
        run_folder.require_free(folder, resume)  # a short run may have come and gone meanwhile
        yield claim


def save_somewhere(
    claim: Claim, save: Callable[[Location], None], hurried: bool = False
) -> tuple[Location | None, str]:
    """Save to the claimed folder, or else to a local one. Gives it, and what went wrong."""
    folder, refuge, saving = claim.folder, None, ThreadPoolExecutor(1)

    def save_as_claimed() -> None:
        claim.require_held()
        save(folder)

    attempt = saving.submit(save_as_claimed)
    saving.shutdown(wait=False)
    # A store that stalls may never answer, so do not wait for it with the only copy.
    if folder.local_path is None and wait([attempt], _HURRIED if hurried else _STALLED).not_done:
        refuge = _save_locally(save)
        log.warning(
            "Warning: %s is slow to answer. A copy of the results is in %s.", folder, refuge
        )
    try:
        attempt.result()
    except RunError as error:
        refuge = refuge or _save_locally(save)
        instead = f"\nThe results are in {refuge} on {socket.gethostname()} instead"
        return refuge, f"{error}{instead if refuge else ''}"
    return folder, ""


def _save_locally(save: Callable[[Location], None]) -> Location | None:
    # A job's own folder is deleted when it ends.
    parents = ("~/ihfpso-runs" if in_ray_job() else "runs", tempfile.gettempdir())
    for parent in map(os.path.expanduser, parents):
        with suppress(OSError, RunError):
            os.makedirs(parent, exist_ok=True)
            refuge = Location(os.path.abspath(tempfile.mkdtemp(prefix="rescued-", dir=parent)))
            save(refuge)
            return refuge
    return None


def save_results(
    folder: Location,
    result: Result,
    changes: Changes | None,
    about_the_search: dict[str, Any],
    save_checkpoint: Callable[[Location], None] | None = None,
) -> None:
    """The files that matter most go first: a stopped job has only seconds before it is killed."""
    schedule, shop = result.schedule, result.schedule.instance
    record = {
        **result.to_dict(),
        **about_the_search,
        "name": folder_name(folder),
        "handover": schedule.handover._asdict(),
        "instance": {
            "name": shop.name,
            "hash": shop.digest,
            "summary": shop.describe(),
            "notes": shop.notes,
            "warnings": shop.warnings,
            "timezone": shop.clock.timezone if shop.clock else "",
            "early_setups": shop.early_setups,
            "flags": flags_of(shop),
            "map": run_folder.save_map(folder, shop),
            "map_given": shop.account is not None and not shop.account.is_guess,
        },
    }
    del record["out"]
    (folder / run_folder.SCHEDULE).write(schedule_csv(schedule))
    if changes is not None:
        (folder / run_folder.PAST).write(past_json(changes))
    if save_checkpoint is not None:
        save_checkpoint(folder / run_folder.CHECKPOINT)
    run_folder.write_record(
        folder / run_folder.RECORD, run_folder.FORMAT, run_folder.VERSION, record
    )
    (folder / run_folder.HISTORY).write(parquet_bytes(result.history))
    (folder / run_folder.INSTANCE).write(shop_json(shop))
    run_folder.save_labels(folder, shop)
    run_folder.place_for_jobs(folder).write(jobs_csv(schedule))
    (folder / run_folder.SCHEDULE_PARQUET).write(parquet_bytes(schedule.to_arrow()))
    if changes is not None:
        (folder / run_folder.CHANGES).write(changes_csv(changes))
    if not _is_filled_in(sheet := folder / run_folder.PROGRESS):
        sheet.write(progress_csv(schedule))
    saved = run_folder.SavedRun(record, schedule, result.history.to_pydict(), changes)
    (folder / run_folder.REPORT).write(run_page(saved))
    if len(schedule) < SHEET_ROWS:
        (folder / run_folder.SCHEDULE_XLSX).write(schedule_xlsx(schedule))
    else:
        log.warning("The schedule has too many rows for a workbook, so schedule.xlsx is left out.")


def folder_name(folder: Location) -> str:
    """By which lists on paper tell one plan from another."""
    path = folder.local_path
    return str(folder).rstrip("/").rpartition("/")[2] if path is None else path.resolve().name


def _is_filled_in(sheet: Location) -> bool:
    """Or is the user's own. A resumed run replaces only a sheet that nobody has written on."""
    if not sheet.exists():
        return False
    rows = list(csv.reader(sheet.read(limit=2**40).decode(errors="replace").splitlines()))
    return (
        not rows
        or rows[0][3:6] != ["start", "end", "remaining"]
        or any(any(row[3:6]) for row in rows[1:])
    )


def rebuild_report(folder: Location) -> Schedule:
    saved = run_folder.open_run(folder)
    if violations(saved.schedule) or saved.schedule.makespan != saved.record["makespan"]:
        raise InputError(f"{folder / run_folder.SCHEDULE}: this is no longer the run's schedule")
    (folder / run_folder.REPORT).write(run_page(saved))
    return saved.schedule
