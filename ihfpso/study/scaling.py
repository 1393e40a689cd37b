"""`scale`: quality, time and memory against the size of the shop, the islands and the workers.

Runs are counted in iterations, so their results repeat. Those that are timed run one by one.
"""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.plain import from_plain
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.settings import Settings
from ihfpso.report.tables import as_text
from ihfpso.runtime.cluster import cores_in_reach
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.fan_out import fan_out
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds.objective import raised_cost
from ihfpso.shop.instance import Instance
from ihfpso.solver.request import GROUPS, Config, differences, flags_over_config
from ihfpso.study.records import RunRecord, ScalingDesign, ScalingRecord
from ihfpso.study.runner import Calls, Study, Watcher, checked_rivals, warm_up
from ihfpso.study.scaling_design import (
    DesignPoint,
    design_of,
    generated_shop,
    generated_weeks,
    ladder_to,
    points_of,
    settled,
)
from ihfpso.study.scaling_tables import scaling_tables, shown_cells
from ihfpso.study.scaling_verdict import verdicts
from ihfpso.study.shops import as_stored, judged_alike, labelled
from ihfpso.study.trial import Subject, Trial, run_trial, seed_for

_CAPTIONS = {
    "size": "one island",
    "islands": "each adds its own work",
    "strong": "the same search on more workers",
    "weak": "an island for each worker",
    "time": "quality by budget. Projected islands took turns on one core",
    "target": "how much sooner more cores match one. Blank if never, or if the shop is too easy",
}


class ScalingStudy(Study[ScalingDesign, ScalingRecord]):
    kind, design_type, record_type = "scale", ScalingDesign, ScalingRecord

    def __init__(
        self,
        shops: list[Instance],
        out: PathLike | None,
        resume: bool,
        config: Config,
        **flags: Any,
    ) -> None:
        """With no `shops`, it generates its own."""
        super().__init__(out, resume)
        asked = flags_over_config(config, (*flags, *GROUPS), flags)
        given = settled(asked, self.stored, bool(shops))
        if isinstance(given["algorithms"], list | tuple) and "cpsat" in given["algorithms"]:
            raise InputError("scale counts iterations, and cpsat has none: use compare for it")
        rivals = checked_rivals(given, {"iterations": given["iterations"]})
        self._rivals = list({settings.algorithm: settings for settings in rivals}.values())
        # From here on, generated weeks are treated as files are.
        files = labelled(shops or generated_weeks(given))
        if resume:
            stored = from_plain(ScalingDesign, self.stored)
            _require_same_source(stored, given, bool(shops))
            files = as_stored(files, stored)
        self._files = judged_alike(files, given.get("objective"))
        self.design = design_of(given, [one.algorithm for one in rivals], self._files, resume)
        self.check_folder()

    def run(self, address: str | None, stop: StopRequest, watch: Watcher | None = None) -> None:
        """The runs are planned once it is known how many workers there are."""
        design = self.design
        by_size = chosen = self._files
        if not self._files:
            by_size = labelled([generated_shop(design, size) for size in design.sizes])
            chosen = labelled([generated_shop(design, design.blocks)])
        shops = by_size | chosen
        for shop in shops.values():
            warm_up(self._rivals, shop)
        subjects = {label: Subject(shop, raised_cost(shop)) for label, shop in shops.items()}
        most = max(design.workers) if design.workers else None
        with workers_for(most, address, math.inf, always_ray=True) as workers:
            self._workers = workers or 1
            design.workers = design.workers or ladder_to(self._workers)
            self.calls = [
                (subjects[point.shop], self._trial(settings, point, shops[point.shop], run))
                for point in points_of(design, design.workers, list(by_size), list(chosen))
                for settings in self._rivals
                for run in range(1, design.runs + 1)
            ]
            super().run(address, stop, watch)

    def _trial(self, settings: Settings, point: DesignPoint, shop: Instance, run: int) -> Trial:
        named: Any = {
            "study": point.study,
            "algorithm": settings.algorithm,
            "blocks": len(shop.jobs),
            "islands": point.islands,
        }
        key = [*named.values(), point.workers, run]
        if point.study == "time":
            key.append(point.iterations)
        if self._files:
            key.append(f"shop{list(self._files).index(point.shop)}")
        # The seed leaves out the workers, so that strong scaling times the very same search.
        seed = seed_for(self.design.seed, named, run)
        record = ScalingRecord(
            **named,
            workers=point.workers,
            iterations=point.iterations,
            instance=point.shop,
            objective=shop.objective,
            run=run,
            seed=seed,
        )
        settings = replace(settings, islands=point.islands, iterations=point.iterations, seed=seed)
        return Trial("-".join(map(str, key)), record, settings, stops_early=False)

    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, RunRecord | str]]:
        sizes, side_by_side, timed = Calls(), Calls(), Calls()
        for subject, trial in calls:
            point = _point(trial)
            if point.study == "size":
                sizes.append((subject, trial))
            elif point.study == "islands" or point.projected:
                side_by_side.append((subject, trial))
            else:
                timed.append((subject, trial))
        self.begin(stop)
        cores = cores_in_reach()
        # A process of its own for each, since peak memory never falls.
        yield from fan_out(run_trial, sizes, 1, stop, fresh_process=True)
        yield from fan_out(run_trial, side_by_side, max(1, min(cores, self._workers)), stop)
        for subject, trial in timed:
            if stop():
                return
            point = _point(trial)
            point.oversubscribed = point.workers > cores
            # One core needs no Ray, and its cost there would flatter the projected points.
            is_baseline = point.study == "time" and point.islands == 1
            workers = None if is_baseline else point.workers
            try:
                outcome: RunRecord | str = run_trial(subject, trial, workers)
            except Exception as error:
                outcome = describe_fault(error)
            yield trial, outcome

    @staticmethod
    def publish(folder: Location, design: ScalingDesign, records: list[ScalingRecord]) -> None:
        from ihfpso.study.scaling_page import publish_scaling

        publish_scaling(folder, design, records)

    def table(self) -> list[dict[str, object]]:
        tables = scaling_tables(self.records, self.design).items()
        return [{"study": study, **row._asdict()} for study, rows in tables for row in rows]

    def __str__(self) -> str:
        tables = scaling_tables(self.records, self.design)
        parts = [
            f"{study}: {_CAPTIONS[study]}\n{as_text(shown_cells(rows, self.design), 1)}"
            for study, rows in tables.items()
        ]
        # They come last, which is where a terminal leaves its reader.
        return "\n\n".join([*parts, *map(textwrap.fill, verdicts(tables, self.design))])


def _require_same_source(stored: ScalingDesign, given: dict[str, Any], has_files: bool) -> None:
    files = [] if stored.orders else [label for label, _ in stored.instances]
    if bool(files) != has_files:
        names = ", ".join(files) or "no files"
        raise InputError(f"cannot resume a different study: it was given {names}; give the same")
    # These decide the weeks, and say more than that the shops differ.
    deciding = {"orders": stored.orders, "rules": stored.rules, "seed": stored.seed}
    if changes := differences(deciding, given):
        raise InputError(f"cannot resume a different study: {changes}")


def _point(trial: Trial) -> ScalingRecord:
    assert isinstance(trial.record, ScalingRecord)
    return trial.record
