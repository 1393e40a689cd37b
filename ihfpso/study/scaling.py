"""`scale`: quality, time and memory against the size of the shop, the islands and the workers.

Runs are counted in iterations, so their makespans repeat. Those that are timed run one by one.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ihfpso.io.storage import PathLike, Place
from ihfpso.islands.settings import MAX_ISLANDS, Settings, settings_for
from ihfpso.islands.warm_up import warm_up
from ihfpso.report.tables import as_text, cells_of
from ihfpso.runtime.cluster import cores_in_reach
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.fan_out import fan_out
from ihfpso.runtime.faults import describe_fault
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds import lower_bound
from ihfpso.shop.errors import InputError
from ihfpso.shop.generator import valve_shop
from ihfpso.shop.options import require_count
from ihfpso.solver.request import GROUPS, Config, flags_over_config
from ihfpso.study.runner import Calls, Study
from ihfpso.study.statistics import grouped
from ihfpso.study.trial import Row, Subject, Trial, run_trial, seed_for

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


class ScalingStudy(Study):
    kind = "scale"

    def __init__(self, out: PathLike | None, resume: bool, config: Config, **flags: Any) -> None:
        super().__init__(out, resume)
        asked = flags_over_config(config, (*flags, *GROUPS), flags)
        self.design = design = {**_DEFAULTS, "workers": None, **self.stored, **asked}
        design["sizes"] = _counts("sizes", design["sizes"], 100_000)
        design["islands"] = _counts("islands", design["islands"], MAX_ISLANDS)
        if design["workers"] is not None:
            workers = _counts("workers", design["workers"], MAX_ISLANDS)
            design["workers"] = _ladder(workers[0]) if len(workers) == 1 else sorted({1, *workers})
        require_count("blocks", design["blocks"], most=100_000)
        require_count("runs", design["runs"], most=1000)
        require_count("seed", design["seed"], least=0)
        if not isinstance(design["algorithms"], list) or not design["algorithms"]:
            raise InputError("algorithms must be a list of one or more")
        budget = {"iterations": design["iterations"]}
        self._rivals = [
            settings_for(name, design, **budget) for name in dict.fromkeys(design["algorithms"])
        ]
        self.claim_folder()
        self._subjects: dict[int, Subject] = {}
        self._plan()

    def _plan(self) -> None:
        design, blocks = self.design, self.design["blocks"]
        ladder = design["workers"] or []
        points = [("size", size, 1, 1) for size in design["sizes"]]
        points += [("islands", blocks, islands, 1) for islands in design["islands"]]
        points += [("strong", blocks, max(ladder), workers) for workers in ladder]
        points += [("weak", blocks, workers, workers) for workers in ladder]
        self.calls = [
            self._call(settings, run, *point)
            for point in points
            for settings in self._rivals
            for run in range(1, design["runs"] + 1)
        ]

    def _call(
        self, settings: Settings, run: int, study: str, blocks: int, islands: int, workers: int
    ) -> tuple[Subject, Trial]:
        if blocks not in self._subjects:
            shop = valve_shop(blocks, seed=self.design["seed"])
            self._subjects[blocks] = Subject(shop, lower_bound(shop))
        subject, name = self._subjects[blocks], settings.algorithm
        point = {"study": study, "algorithm": name, "blocks": blocks, "islands": islands}
        labels = {**point, "workers": workers, "instance": subject.shop.name, "run": run}
        # The seed leaves out the workers, so that strong scaling times the very same search.
        seeded = replace(settings, islands=islands, seed=seed_for(self.design["seed"], point, run))
        key = "-".join(map(str, (*point.values(), workers, run)))
        return subject, Trial(key, {**labels, "oversubscribed": False}, seeded, stops_early=False)

    def run(self, address: str | None, stop: StopRequest, *watch: Any) -> None:
        for hybrid in {settings.is_hybrid for settings in self._rivals}:
            warm_up(self.calls[0][0].shop, hybrid)
        most = self.design["workers"] and max(self.design["workers"])
        with workers_for(most, address, seconds=float("inf"), always_ray=True) as workers:
            self._workers = workers or 1
            self.design["workers"] = self.design["workers"] or _ladder(self._workers)
            self._plan()
            super().run(address, stop, *watch)

    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, Row | str]]:
        def of(*studies: str) -> Calls:
            return [call for call in calls if call[1].labels["study"] in studies]

        self.begin(stop)
        cores = cores_in_reach()
        # A process of its own for each, since peak memory never falls.
        yield from fan_out(run_trial, of("size"), 1, stop, fresh_process=True)
        yield from fan_out(run_trial, of("islands"), max(1, min(cores, self._workers)), stop)
        for subject, trial in of("strong", "weak"):
            if stop():
                return
            trial.labels["oversubscribed"] = trial.labels["workers"] > cores
            try:
                outcome: Row | str = run_trial(subject, trial, trial.labels["workers"])
            except Exception as error:
                outcome = describe_fault(error)
            yield trial, outcome

    @staticmethod
    def publish(folder: Place, design: Row, rows: list[Row]) -> None:
        from ihfpso.study.scaling_page import publish_scaling

        publish_scaling(
            folder, design, scaling_tables(rows), [row for row in rows if "error" in row]
        )

    def table(self) -> list[Row]:
        tables = scaling_tables(self.rows)
        return [{"study": study, **row} for study, rows in tables.items() for row in rows]

    def __str__(self) -> str:
        tables = scaling_tables(self.rows).items()
        return "\n\n".join(f"{study}\n{as_text(cells_of(rows), 1)}" for study, rows in tables)


def scaling_tables(rows: list[Row]) -> dict[str, list[Row]]:
    """Mean makespans and median times, by study."""
    tables: dict[str, list[Row]] = {}
    alone: dict[tuple[str, str], float] = {}
    groups = grouped(rows, "study", "algorithm", "blocks", "islands", "workers")
    for runs in sorted(groups.values(), key=lambda runs: runs[0]["algorithm"]):
        first, study = runs[0], runs[0]["study"]
        makespan = float(np.mean([run["makespan"] for run in runs]))
        seconds = float(np.median([run["seconds"] for run in runs]))
        row = {"algorithm": first["algorithm"]}
        quality = {"makespan": makespan, "gap": makespan / first["lower_bound"] - 1}
        if study == "size":
            peak = max(run["peak_mb"] for run in runs)
            row |= {"blocks": first["blocks"], **quality, "seconds": seconds, "peak_mb": peak}
        elif study == "islands":
            row |= {"islands": first["islands"], **quality}
        else:
            workers = first["workers"]
            ratio = (
                alone.setdefault(
                    (study, first["algorithm"]), seconds * workers ** (study == "strong")
                )
                / seconds
            )
            speed_up = ratio if study == "strong" else ratio * workers
            row |= {"workers": workers, "islands": first["islands"], "seconds": seconds}
            row |= {"speed_up": speed_up, "efficiency": speed_up / workers}
            row["oversubscribed"] = any(run["oversubscribed"] for run in runs)
        tables.setdefault(study, []).append(row)
    return tables
