"""`compare`: several algorithms, several runs each, on the same shops and the same budget."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ihfpso.improve.exact import require_cpsat
from ihfpso.io.storage import PathLike, Place
from ihfpso.islands.search import expected_seconds
from ihfpso.islands.settings import MAX_ISLANDS, PAPER_ALGORITHMS, settings_for
from ihfpso.islands.warm_up import warm_up
from ihfpso.report.tables import as_text, cells_of
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.fan_out import fan_out
from ihfpso.runtime.shipping import ship_by_value
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds import lower_bound
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Instance
from ihfpso.shop.options import require_count
from ihfpso.solver.request import GROUPS, Config, flags_over_config
from ihfpso.study.runner import Calls, Study, curves_table, runs_table
from ihfpso.study.statistics import summary
from ihfpso.study.trial import Row, Subject, Trial, run_trial, seed_for
from ihfpso.swarm.protocol import ForceRule

if TYPE_CHECKING:
    import pyarrow as pa

_BUDGETS = ("iterations", "evaluations", "time_limit")
_PAPERS = {"algorithms": PAPER_ALGORITHMS, "runs": 10, "seed": 0}
_PAPERS_GENERATIONS = 500


class Comparison:
    """What `compare` gives back. Printing it shows the summary."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    @property
    def runs(self) -> "pa.Table":
        """A row a run. A run that failed has its cause in `error`, and no makespan."""
        return runs_table(self._rows)

    @property
    def curves(self) -> "pa.Table":
        """A row for each new best of each run."""
        return curves_table(self._rows)

    @property
    def summary(self) -> "pa.Table":
        import pyarrow as pa

        return pa.Table.from_pylist(summary(self._rows))

    def __str__(self) -> str:
        return as_text(cells_of(summary(self._rows)), names=2)


def compare(
    instances: Instance | Sequence[Instance],
    *,
    algorithms: Sequence[str | ForceRule] | None = None,
    runs: int | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    config: Config = None,
) -> Comparison:
    """Compare algorithms. The arguments are the flags of `ihfpso compare`, and the defaults the
    paper's experiment. Nothing is written unless `out` is given."""
    shops = [instances] if isinstance(instances, Instance) else list(instances)
    given = {"algorithms": algorithms, "runs": runs, "seed": seed, "workers": workers}
    budget = {"iterations": iterations, "evaluations": evaluations, "time_limit": time_limit}
    study = ComparisonStudy(shops, out, resume, config, **given, **budget)
    with StopRequest() as stop:
        study.run(address, stop)
    stop.pass_on()
    return Comparison(study.rows)


class ComparisonStudy(Study):
    kind = "compare"

    def __init__(
        self,
        shops: list[Instance],
        out: PathLike | None,
        resume: bool,
        config: Config,
        **flags: Any,
    ) -> None:
        super().__init__(out, resume)
        if not shops or not all(isinstance(shop, Instance) for shop in shops):
            raise InputError("compare takes shops from ihfpso.read, from_arrays or from_arrow")
        asked = flags_over_config(config, (*flags, *GROUPS), flags)
        given = {**_PAPERS, **self.stored, **asked}
        self._workers = asked.get("workers")
        require_count("workers", 1 if self._workers is None else self._workers, most=MAX_ISLANDS)
        require_count("runs", given["runs"], most=100_000)
        require_count("seed", given["seed"], least=0)
        budget = {key: asked[key] for key in _BUDGETS if key in asked}
        budget = budget or self.stored.get("budget") or {"iterations": _PAPERS_GENERATIONS}
        if len(budget) > 1:
            raise InputError(f"give one budget, not {' and '.join(budget)}")
        if not isinstance(given["algorithms"], list | tuple) or not given["algorithms"]:
            raise InputError("algorithms must be a list of one or more")
        rivals = [settings_for(algorithm, given, **budget) for algorithm in given["algorithms"]]
        names = [settings.algorithm for settings in rivals]
        if len(set(names)) < len(names):
            raise InputError(f"an algorithm is listed twice in {', '.join(names)}")
        for shop in shops if "cpsat" in names else ():
            require_cpsat(shop)
        labels = _distinct_names(shops)
        self.design = {
            "instances": [[label, shop.digest] for label, shop in zip(labels, shops, strict=True)],
            "algorithms": names,
            "runs": int(given["runs"]),
            "seed": int(given["seed"]),
            "budget": {key: getattr(rivals[0], key) for key in budget},
            **{group: given.get(group, {}) for group in GROUPS},
            "settings": {settings.algorithm: settings.to_dict()["swarm"] for settings in rivals},
        }
        self.claim_folder()
        self.calls = []
        for place, (label, shop) in enumerate(zip(labels, shops, strict=True)):
            subject = Subject(shop, lower_bound(shop))
            for rival, settings in enumerate(rivals):
                for run in range(1, given["runs"] + 1):
                    seed = seed_for(self.design["seed"], label, settings.algorithm, run)
                    which = {"instance": label, "algorithm": settings.algorithm, "run": run}
                    trial = Trial(f"{place}-{rival}-{run}", which, replace(settings, seed=seed))
                    self.calls.append((subject, trial))

    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, Row | str]]:
        seconds = sum(
            expected_seconds(t.settings, subject.shop.visits.size) for subject, t in calls
        )
        for hybrid in {trial.settings.is_hybrid for _, trial in calls}:
            warm_up(calls[0][0].shop, hybrid)
        with workers_for(self._workers, address, seconds) as workers:
            rules = {trial.settings.algorithm: trial.settings.rule for _, trial in calls}
            for rule in rules.values() if workers else ():
                ship_by_value(rule)
            self.begin(stop)
            yield from fan_out(run_trial, calls, workers, stop)

    @staticmethod
    def publish(folder: Place, design: Row, rows: list[Row]) -> None:
        from ihfpso.study.comparison_page import publish_comparison

        publish_comparison(folder, design, rows)

    def table(self) -> list[Row]:
        return summary(self.rows)

    def __str__(self) -> str:
        return str(Comparison(self.rows))


def _distinct_names(shops: list[Instance]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for shop in shops:
        seen[shop.name] += 1
        names.append(shop.name if seen[shop.name] == 1 else f"{shop.name} ({seen[shop.name]})")
    return names
