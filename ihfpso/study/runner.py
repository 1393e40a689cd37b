"""What `compare` and `scale` share: keeping each run as it arrives, and doing only the rest."""

import json
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from ihfpso.io import run_folder
from ihfpso.io.storage import PathLike, Place
from ihfpso.io.tables.arrow import parquet_bytes
from ihfpso.islands.search import HISTORY_COLUMNS
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.errors import InputError, RunError
from ihfpso.solver.outputs import prepare_folder, save_somewhere
from ihfpso.solver.request import differences
from ihfpso.study.trial import Row, Subject, Trial

if TYPE_CHECKING:
    import pyarrow as pa

log = logging.getLogger("ihfpso")
_RETRY_AFTER = 30.0  # seconds
FORMAT, VERSION = "ihfpso-study", 1
RUNS, CURVES, FINISHED = "runs.parquet", "curves.parquet", "finished"
Calls = list[tuple[Subject, Trial]]
_FIGURES = {
    "makespan": "double",
    "lower_bound": "double",
    "optimal": "bool",
    "evaluations": "int64",
    "seconds": "double",
    "peak_mb": "double",
    "error": "string",
}


def stored_design(folder: Place | None, kind: str, resume: bool) -> Row:
    """The design of the study to be resumed; empty for a new one."""
    if not resume:
        return {}
    if folder is None or not (folder / run_folder.STUDY).exists():
        raise InputError(f"{folder or 'out'}: there is no study to resume")
    record = run_folder.read_record(folder / run_folder.STUDY, FORMAT, VERSION)
    if record.get("kind") != kind:
        raise InputError(f"{folder} holds a study by `{record.get('kind')}`, not by `{kind}`")
    return record["design"]


def load_rows(folder: Place) -> dict[str, Row]:
    rows = {}
    for name in (folder / FINISHED).names():
        try:
            if name.endswith(".json"):
                rows[name.removesuffix(".json")] = json.loads((folder / FINISHED / name).read())
        except ValueError:
            continue  # a damaged run is simply done again
    return rows


def runs_table(rows: list[Row]) -> "pa.Table":
    import pyarrow as pa

    labels = [key for key in (rows[0] if rows else ()) if key not in (*_FIGURES, "curve")]
    columns = {key: pa.array([row.get(key) for row in rows]) for key in labels}
    figures = {
        key: pa.array([row.get(key) for row in rows], kind) for key, kind in _FIGURES.items()
    }
    return pa.table(columns | figures)


def curves_table(rows: list[Row]) -> "pa.Table":
    import pyarrow as pa

    points = [(row, point) for row in rows for point in row.get("curve", ())]
    keys = [key for key in ("instance", "algorithm", "run", "seed") if rows and key in rows[0]]
    labels = {key: [row[key] for row, _ in points] for key in keys}
    figures = {key: [point[at] for _, point in points] for at, key in enumerate(HISTORY_COLUMNS)}
    return pa.table(labels | figures)


def write_tables(folder: Place, rows: list[Row]) -> None:
    (folder / RUNS).write(parquet_bytes(runs_table(rows)))
    (folder / CURVES).write(parquet_bytes(curves_table(rows)))


class Study(ABC):
    kind: str
    design: Row  # all that decides the results
    calls: Calls

    def __init__(self, out: PathLike | None, resume: bool) -> None:
        self.folder, self._resume = None if out is None else Place(out), resume
        self.stored = stored_design(self.folder, self.kind, resume)
        self._rows: dict[str, Row] = {}
        self._unsaved: list[str] = []
        self._retry_at = 0.0

    def claim_folder(self) -> None:
        if changes := differences(self.stored, json.loads(json.dumps(self.design))):
            raise InputError(f"cannot resume a different study: {changes}")
        if self.folder is not None:
            prepare_folder(self.folder, self._resume, also=(RUNS, FINISHED))
            self._rows = load_rows(self.folder) if self._resume else {}

    @property
    def rows(self) -> list[Row]:
        return [self._rows[trial.key] for _, trial in self.calls if trial.key in self._rows]

    @property
    def unfinished(self) -> int:
        return len(self.calls) - len(self.rows)

    def failures(self) -> list[str]:
        failed = [row for row in self.rows if "error" in row]
        return [
            f"{r['algorithm']} on {r['instance']}, run {r['run']}: {r['error']}" for r in failed
        ]

    def run(
        self,
        address: str | None,
        stop: StopRequest,
        watch: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self._rows = {key: row for key, row in self._rows.items() if "error" not in row}
        waiting = [call for call in self.calls if call[1].key not in self._rows]
        for count, (trial, outcome) in enumerate(
            self.carry_out(waiting, address, stop) if waiting else ()
        ):
            figures = {"error": outcome} if isinstance(outcome, str) else outcome
            self._rows[trial.key] = {**trial.labels, "seed": trial.settings.seed, **figures}
            self._keep(trial.key)
            watch(len(self.calls) - len(waiting) + count + 1, len(self.calls))
        if self.folder is not None:
            _, trouble = save_somewhere(self.folder, self._save)
            if trouble:
                raise RunError(trouble)

    def _keep(self, key: str) -> None:
        """Store a finished run. While the store is away, runs wait in memory."""
        self._unsaved.append(key)
        if self.folder is None or time.monotonic() < self._retry_at:
            return
        try:
            while self._unsaved:
                self._write_row(self.folder, self._unsaved[-1])
                self._unsaved.pop()
        except RunError as error:
            log.warning("Warning: %s. The study goes on, and will try again.", error)
            self._retry_at = time.monotonic() + _RETRY_AFTER

    def _write_row(self, folder: Place, key: str) -> None:
        (folder / FINISHED / f"{key}.json").write(json.dumps(self._rows[key]))

    def _save(self, folder: Place) -> None:
        if folder is not self.folder:
            self._write_design(folder)
        for key in self._unsaved if folder is self.folder else self._rows:
            self._write_row(folder, key)
        write_tables(folder, self.rows)
        if not self.unfinished:
            self.publish(folder, self.design, self.rows)

    def _write_design(self, folder: Place) -> None:
        keys = [trial.key for _, trial in self.calls]
        body: dict[str, Any] = {"kind": self.kind, "design": self.design, "runs": keys}
        run_folder.write_record(folder / run_folder.STUDY, FORMAT, VERSION, body)

    def begin(self, stop: StopRequest) -> None:
        """Call once connected, so that a cluster out of reach leaves the folder free."""
        stop.listen()
        if self.folder is not None:
            self._write_design(self.folder)

    @abstractmethod
    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, Row | str]]:
        """Yield each run's figures, or the cause of its failure."""

    @staticmethod
    @abstractmethod
    def publish(folder: Place, design: Row, rows: list[Row]) -> None:
        """Write the tables, the figures and the page."""

    @abstractmethod
    def table(self) -> list[Row]: ...
