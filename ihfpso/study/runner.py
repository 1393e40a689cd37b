"""What `compare` and `scale` share: their checks, keeping each run, and doing only the rest."""

import json
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Generic, TypeVar, cast

from ihfpso.errors import InputError, RunError
from ihfpso.exact.cpsat import require_cpsat
from ihfpso.io import run_folder
from ihfpso.io.claim import Claim
from ihfpso.io.plain import from_plain, to_plain
from ihfpso.io.storage import Location, PathLike
from ihfpso.io.tables.arrow import parquet_bytes
from ihfpso.islands.settings import Settings
from ihfpso.runtime.compiling import get_ready
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.instance import Instance
from ihfpso.solver.methods import method_for, settings_for
from ihfpso.solver.outputs import holding, prepare_folder, save_somewhere
from ihfpso.solver.request import differences
from ihfpso.study.records import Design, RunRecord
from ihfpso.study.run_tables import curves_table, runs_table
from ihfpso.study.trial import Subject, Trial
from ihfpso.validation import require_count

log = logging.getLogger("ihfpso")
FORMAT, VERSION = "ihfpso-study", 1
RUNS, CURVES, FINISHED = "runs.parquet", "curves.parquet", "finished"
_MOST_RUNS = 100_000
_RETRY_AFTER = 30.0  # seconds
Calls = list[tuple[Subject, Trial]]
Watcher = Callable[[int, int], None]  # takes the runs that are done, and their total
AnyDesign = TypeVar("AnyDesign", bound=Design)
AnyRecord = TypeVar("AnyRecord", bound=RunRecord)


def checked_rivals(given: Mapping[str, Any], budget: Mapping[str, float]) -> list[Settings]:
    """Check what every study is given. Returns the settings of each algorithm."""
    require_count("runs", given["runs"], most=_MOST_RUNS)
    require_count("seed", given["seed"], least=0)
    if not isinstance(given["algorithms"], list | tuple) or not given["algorithms"]:
        raise InputError("algorithms must be a list of one or more")
    return [settings_for(algorithm, given, **budget) for algorithm in given["algorithms"]]


def warm_up(rivals: Sequence[Settings], shop: Instance) -> None:
    """Compile here once, and not on every worker of this machine."""
    for settings in rivals:
        get_ready(method_for(settings, shop), shop)
        if settings.algorithm == "cpsat":
            require_cpsat(shop)


def load_records(folder: Location, kind: type[AnyRecord]) -> dict[str, AnyRecord]:
    records = {}
    for name in (folder / FINISHED).names():
        try:
            if name.endswith(".json"):
                stored = json.loads((folder / FINISHED / name).read())
                records[name.removesuffix(".json")] = from_plain(kind, stored)
        except (ValueError, TypeError):
            continue  # a damaged run is simply done again
    return records


def write_tables(folder: Location, records: Sequence[RunRecord]) -> None:
    (folder / RUNS).write(parquet_bytes(runs_table(records)))
    (folder / CURVES).write(parquet_bytes(curves_table(records)))


class Study(ABC, Generic[AnyDesign, AnyRecord]):
    kind: ClassVar[str]
    design_type: type[AnyDesign]
    record_type: type[AnyRecord]
    design: AnyDesign

    def __init__(self, out: PathLike | None, resume: bool) -> None:
        self.folder, self._resume = None if out is None else Location(out), resume
        self.stored = self._stored_design() if resume else {}  # as settings, for flags to override
        self.calls: Calls = []
        self._records: dict[str, AnyRecord] = {}
        self._unsaved: list[str] = []
        self._retry_at = 0.0

    def _stored_design(self) -> dict[str, Any]:
        folder = self.folder
        if folder is None or not (folder / run_folder.STUDY).exists():
            raise InputError(f"{folder or 'out'}: there is no study to resume")
        stored = run_folder.read_record(folder / run_folder.STUDY, FORMAT, VERSION)
        if stored.get("kind") != self.kind:
            raise InputError(
                f"{folder} holds a study by `{stored.get('kind')}`, not by `{self.kind}`"
            )
        return dict(stored["design"])

    @classmethod
    def rebuild(cls, folder: Location, design: object, keys: list[str]) -> None:
        """Write the tables and the page anew, from the runs that a folder has kept."""
        kept = load_records(folder, cls.record_type)  # type: ignore[misc]
        records = [kept[key] for key in keys if key in kept]
        if records:
            write_tables(folder, records)
        cls.publish(folder, from_plain(cls.design_type, design), records)  # type: ignore[misc]

    def check_folder(self) -> None:
        design = to_plain(self.design)
        if "instances" in self.stored and self.stored["instances"] != design["instances"]:
            names = ", ".join(label for label, _ in self.stored["instances"])
            raise InputError(
                f"cannot resume a different study: its instances were {names}. "
                "Give the same files, unchanged, with the same flags for reading"
            )
        if changes := differences(self.stored, design):
            raise InputError(f"cannot resume a different study: {changes}")
        if self.folder is not None:
            prepare_folder(self.folder, self._resume, also=(RUNS, FINISHED))
            self._records = load_records(self.folder, self.record_type) if self._resume else {}

    @property
    def records(self) -> list[AnyRecord]:
        return [self._records[trial.key] for _, trial in self.calls if trial.key in self._records]

    @property
    def unfinished(self) -> int:
        return len(self.calls) - len(self.records)

    def failures(self) -> list[str]:
        return [record.failure() for record in self.records if record.error]

    def run(self, address: str | None, stop: StopRequest, watch: Watcher | None = None) -> None:
        with holding(self.folder, self._resume) as claim:
            self._run(claim, address, stop, watch)

    def _run(
        self, claim: Claim | None, address: str | None, stop: StopRequest, watch: Watcher | None
    ) -> None:
        self._records = {key: record for key, record in self._records.items() if not record.error}
        waiting = [
            (subject, trial) for subject, trial in self.calls if trial.key not in self._records
        ]
        outcomes = self.carry_out(waiting, address, stop) if waiting else ()
        try:
            for done, (trial, outcome) in enumerate(outcomes, len(self.calls) - len(waiting) + 1):
                record = (
                    replace(trial.record, error=outcome) if isinstance(outcome, str) else outcome
                )
                self._records[trial.key] = cast(AnyRecord, record)
                self._keep(trial.key, claim)
                if watch is not None:
                    watch(done, len(self.calls))
        except BaseException:
            if claim is not None and self._unsaved:
                log.error("%s", save_somewhere(claim, self._save)[1])
            raise
        if claim is not None:
            _, trouble = save_somewhere(claim, self._save)
            if trouble:
                raise RunError(trouble)

    def _keep(self, key: str, claim: Claim | None) -> None:
        """Store a finished run. While the store is away, runs wait in memory."""
        self._unsaved.append(key)
        if claim is None or claim.is_lost or time.monotonic() < self._retry_at:
            return
        try:
            while self._unsaved:
                self._write_record(claim.folder, self._unsaved[-1])
                self._unsaved.pop()
        except RunError as error:
            log.warning("Warning: %s. The study goes on, and will try again.", error)
            self._retry_at = time.monotonic() + _RETRY_AFTER

    def _write_record(self, folder: Location, key: str) -> None:
        (folder / FINISHED / f"{key}.json").write(json.dumps(to_plain(self._records[key])))

    def _save(self, folder: Location) -> None:
        if folder is not self.folder:
            self._write_design(folder)
        for key in self._unsaved if folder is self.folder else self._records:
            self._write_record(folder, key)
        write_tables(folder, self.records)
        if not self.unfinished:
            self.publish(folder, self.design, self.records)

    def _write_design(self, folder: Location) -> None:
        keys = [trial.key for _, trial in self.calls]
        body = {"kind": self.kind, "design": to_plain(self.design), "runs": keys}
        run_folder.write_record(folder / run_folder.STUDY, FORMAT, VERSION, body)

    def begin(self, stop: StopRequest) -> None:
        """Call once connected, so that a cluster out of reach leaves the folder free."""
        stop.listen()
        if self.folder is not None:
            self._write_design(self.folder)

    @abstractmethod
    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, RunRecord | str]]:
        """Yield each run's record, or the cause of its failure."""

    @staticmethod
    @abstractmethod
    def publish(folder: Location, design: AnyDesign, records: list[AnyRecord]) -> None:
        """Write the tables, the figures and the page."""

    @abstractmethod
    def table(self) -> list[dict[str, object]]:
        """The summary, as `--json` prints it."""
