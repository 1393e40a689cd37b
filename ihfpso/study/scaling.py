"""`scale`: quality, time and memory against the size of the shop, the islands and the workers.

Runs are counted in iterations, so their makespans repeat. Those that are timed run one by one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.settings import MAX_ISLANDS, Settings
from ihfpso.report.tables import as_text, cells_of
from ihfpso.runtime.cluster import cores_in_reach
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.fan_out import fan_out
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds.objective import least_cost
from ihfpso.shop.generator import valve_shop
from ihfpso.shop.limits import MAX_JOBS
from ihfpso.solver.request import GROUPS, Config, flags_over_config
from ihfpso.study.records import RunRecord, ScalingDesign, ScalingRecord
from ihfpso.study.runner import Calls, Study, Watcher, checked_rivals, warm_up
from ihfpso.study.scaling_tables import scaling_tables
from ihfpso.study.trial import Subject, Trial, run_trial, seed_for
from ihfpso.validation import require_count

_DEFAULTS = {
    "sizes": [2**power for power in range(3, 11)],
    "islands": [1, 2, 4, 8],
    "algorithms": ["hybrid", "ihfpso"],
    "blocks": 128,
    "runs": 3,
    "iterations": 200,
    "seed": 0,
}


def _counts(name: str, values: Any, most: int) -> list[int]:
    for value in values if isinstance(values, list) and values else [None]:
        require_count(f"each of {name}", value, most=most)
    return sorted(set(values))


def _ladder(most: int) -> list[int]:
    return sorted({most, *(2**power for power in range(most.bit_length()))})


def _worker_counts(given: Any) -> list[int] | None:
    if given is None:
        return None
    counts = _counts("workers", given, MAX_ISLANDS)
    return _ladder(counts[0]) if len(counts) == 1 else sorted({1, *counts})


class ScalingStudy(Study[ScalingDesign, ScalingRecord]):
    kind, design_type, record_type = "scale", ScalingDesign, ScalingRecord

    def __init__(self, out: PathLike | None, resume: bool, config: Config, **flags: Any) -> None:
        super().__init__(out, resume)
        given = {**_DEFAULTS, **self.stored, **flags_over_config(config, (*flags, *GROUPS), flags)}
        require_count("blocks", given["blocks"], most=MAX_JOBS)
        rivals = checked_rivals(given, {"iterations": given["iterations"]})
        self._rivals = list({settings.algorithm: settings for settings in rivals}.values())
        self.design = ScalingDesign(
            algorithms=[settings.algorithm for settings in rivals],
            sizes=_counts("sizes", given["sizes"], MAX_JOBS),
            islands=_counts("islands", given["islands"], MAX_ISLANDS),
            workers=_worker_counts(given.get("workers")),
            **{name: given[name] for name in ("blocks", "runs", "iterations", "seed")},
            **{group: given.get(group, {}) for group in GROUPS},
        )
        self.claim_folder()

    def run(self, address: str | None, stop: StopRequest, watch: Watcher | None = None) -> None:
        """The runs are planned once it is known how many workers there are."""
        design = self.design
        warm_up(self._rivals, valve_shop(design.blocks, seed=design.seed))
        most = max(design.workers) if design.workers else None
        with workers_for(most, address, math.inf, always_ray=True) as workers:
            self._workers = workers or 1
            design.workers = design.workers or _ladder(self._workers)
            self.calls = self._plan(design.workers)
            super().run(address, stop, watch)

    def _plan(self, ladder: list[int]) -> Calls:
        design, blocks = self.design, self.design.blocks
        points = [("size", size, 1, 1) for size in design.sizes]
        points += [("islands", blocks, islands, 1) for islands in design.islands]
        points += [("strong", blocks, max(ladder), workers) for workers in ladder]
        points += [("weak", blocks, workers, workers) for workers in ladder]
        shops = {size: valve_shop(size, seed=design.seed) for size in {blocks, *design.sizes}}
        subjects = {size: Subject(shop, least_cost(shop)) for size, shop in shops.items()}
        return [
            (subjects[size], self._trial(settings, shops[size].name, run, study, size, *counts))
            for study, size, *counts in points
            for settings in self._rivals
            for run in range(1, design.runs + 1)
        ]

    def _trial(
        self,
        settings: Settings,
        instance: str,
        run: int,
        study: str,
        blocks: int,
        islands: int,
        workers: int,
    ) -> Trial:
        point: Any = {
            "study": study,
            "algorithm": settings.algorithm,
            "blocks": blocks,
            "islands": islands,
        }
        # The seed leaves out the workers, so that strong scaling times the very same search.
        seed = seed_for(self.design.seed, point, run)
        record = ScalingRecord(**point, workers=workers, instance=instance, run=run, seed=seed)
        key = "-".join(map(str, (*point.values(), workers, run)))
        return Trial(key, record, replace(settings, islands=islands, seed=seed), stops_early=False)

    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, RunRecord | str]]:
        def of(*studies: str) -> Calls:
            return [(subject, trial) for subject, trial in calls if _point(trial).study in studies]

        self.begin(stop)
        cores = cores_in_reach()
        # A process of its own for each, since peak memory never falls.
        yield from fan_out(run_trial, of("size"), 1, stop, fresh_process=True)
        yield from fan_out(run_trial, of("islands"), max(1, min(cores, self._workers)), stop)
        for subject, trial in of("strong", "weak"):
            if stop():
                return
            point = _point(trial)
            point.oversubscribed = point.workers > cores
            try:
                outcome: RunRecord | str = run_trial(subject, trial, point.workers)
            except Exception as error:
                outcome = describe_fault(error)
            yield trial, outcome

    @staticmethod
    def publish(folder: Location, design: ScalingDesign, records: list[ScalingRecord]) -> None:
        from ihfpso.study.scaling_page import publish_scaling

        publish_scaling(folder, design, records)

    def table(self) -> list[dict[str, object]]:
        tables = scaling_tables(self.records).items()
        return [{"study": study, **row._asdict()} for study, rows in tables for row in rows]

    def __str__(self) -> str:
        tables = scaling_tables(self.records).items()
        return "\n\n".join(f"{study}\n{as_text(cells_of(rows), 1)}" for study, rows in tables)


def _point(trial: Trial) -> ScalingRecord:
    assert isinstance(trial.record, ScalingRecord)
    return trial.record
