"""`compare`: several algorithms, several runs each, on the same shops and the same budget."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ihfpso.errors import InputError
from ihfpso.exact.cpsat import require_cpsat
from ihfpso.io.plain import from_plain
from ihfpso.io.storage import Location, PathLike
from ihfpso.islands.settings import MAX_ISLANDS
from ihfpso.report.tables import as_text, cells_of
from ihfpso.runtime.connection import workers_for
from ihfpso.runtime.fan_out import fan_out
from ihfpso.runtime.shipping import ship_by_value
from ihfpso.runtime.signals import StopRequest
from ihfpso.shop.bounds.objective import raised_cost
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import OBJECTIVES
from ihfpso.solver.methods import PAPER_ALGORITHMS, method_for
from ihfpso.solver.request import GROUPS, Config, flags_over_config
from ihfpso.study.records import ComparisonDesign, RunRecord
from ihfpso.study.run_tables import curves_table, objective_of, runs_table
from ihfpso.study.runner import Calls, Study, checked_rivals, warm_up
from ihfpso.study.shops import as_stored, judged_alike, labelled, starts_of
from ihfpso.study.statistics import summary
from ihfpso.study.trial import Subject, Trial, run_trial, seed_for
from ihfpso.swarm.protocol import ForceRule
from ihfpso.validation import require_count

if TYPE_CHECKING:
    import pyarrow as pa

_BUDGETS = ("iterations", "evaluations", "time_limit")
_PAPERS = {"algorithms": PAPER_ALGORITHMS, "runs": 10, "seed": 0}
_PAPERS_GENERATIONS = 500


class Comparison:
    """What `compare` gives back. Printing it shows the summary."""

    def __init__(self, records: list[RunRecord]) -> None:
        self._records = records

    @property
    def runs(self) -> "pa.Table":
        """A row a run. A run that failed has its cause in `error`, and no figures."""
        return runs_table(self._records)

    @property
    def curves(self) -> "pa.Table":
        """A row for each new best of each run."""
        return curves_table(self._records)

    @property
    def summary(self) -> "pa.Table":
        import pyarrow as pa

        rows = summary(self._records)
        table = pa.Table.from_pylist([row._asdict() for row in rows])
        if not rows:
            return table
        gaps = pa.array([row.gap for row in rows], "double")  # typed even if all are null
        return table.set_column(table.column_names.index("gap"), "gap", gaps)

    def __str__(self) -> str:
        text = as_text(cells_of(summary(self._records)), names=2)
        objective = objective_of(self._records)
        return text if objective == "makespan" else f"{OBJECTIVES[objective].title}\n{text}"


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
    objective: str | None = None,
) -> Comparison:
    """Run several algorithms several times on each shop. The defaults are the paper's experiment.

    A run is one island on one core. Its budget is one of `iterations`, `evaluations` and
    `time_limit`. Ctrl-C ends the study early, and the finished runs are returned.

    Args:
        instances: A shop, or a list of shops.
        algorithms: Names as for `solve`, or force rules of your own. The default is the paper's
            five.
        runs: How often each algorithm runs on each shop. The default is 10.
        iterations: A run's budget in generations. The default is 500.
        evaluations: A run's budget in evaluations, which is fair between the hybrid and the rest.
        time_limit: A run's budget in seconds, which "cpsat" needs.
        seed: Each run's own seed comes from this, and from the names of its shop, algorithm and
            run. The default is 0.
        workers: How many runs go on at once, on Ray; 1 needs no Ray. The default is every core,
            or one for a short study.
        address: A Ray cluster to join, as "HOST:PORT". The default is RAY_ADDRESS.
        out: A folder or URI for the runs, tables and report. Without it, nothing is written.
        resume: Whether to do only the runs that the study in `out` still lacks.
        config: Settings, as a dict or the path of a TOML file. The other arguments come first.
        objective: What to minimise, as for `solve`. The default is the one that all shops name.

    Returns:
        The runs, their curves and a summary, as Arrow tables.

    Raises:
        InputError: A shop or a setting cannot be used.
    """
    shops = [instances] if isinstance(instances, Instance) else list(instances)
    given = {"algorithms": algorithms, "runs": runs, "seed": seed, "workers": workers}
    budget = {"iterations": iterations, "evaluations": evaluations, "time_limit": time_limit}
    study = ComparisonStudy(shops, out, resume, config, objective=objective, **given, **budget)
    with StopRequest() as stop:
        study.run(address, stop)
    stop.pass_on()
    return Comparison(study.records)


class ComparisonStudy(Study[ComparisonDesign, RunRecord]):
    kind, design_type, record_type = "compare", ComparisonDesign, RunRecord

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
        if resume:
            self.stored.setdefault("objective", "makespan")  # a study that names none had no other
        given = {**_PAPERS, **self.stored, **asked}
        self._workers = asked.get("workers")
        require_count("workers", 1 if self._workers is None else self._workers, most=MAX_ISLANDS)
        budget = {key: asked[key] for key in _BUDGETS if key in asked}
        budget = budget or self.stored.get("budget") or {"iterations": _PAPERS_GENERATIONS}
        if len(budget) > 1:
            raise InputError(f"give one budget, not {' and '.join(budget)}")
        self._rivals = rivals = checked_rivals(given, budget)
        names = [settings.algorithm for settings in rivals]
        if len(set(names)) < len(names):
            raise InputError(f"an algorithm is listed twice in {', '.join(names)}")
        by_label = labelled(shops)
        if resume:
            by_label = as_stored(by_label, from_plain(ComparisonDesign, self.stored))
        by_label = judged_alike(by_label, given.get("objective"))
        if "cpsat" in names:
            for shop in by_label.values():
                require_cpsat(shop)
        self.design = ComparisonDesign(
            instances=[(label, shop.digest) for label, shop in by_label.items()],
            algorithms=names,
            runs=int(given["runs"]),
            seed=int(given["seed"]),
            budget={key: getattr(rivals[0], key) for key in budget},
            settings={settings.algorithm: settings.to_dict()["swarm"] for settings in rivals},
            objective=next(iter(by_label.values())).objective,
            starts=starts_of(by_label),
            **{group: given.get(group, {}) for group in GROUPS},
        )
        self.check_folder()
        for index, (label, shop) in enumerate(by_label.items()):
            self.calls += self._calls_on(index, label, Subject(shop, raised_cost(shop)))

    def _calls_on(
        self, index: int, label: str, subject: Subject
    ) -> Iterator[tuple[Subject, Trial]]:
        objective = self.design.objective
        for rival, settings in enumerate(self._rivals):
            for run in range(1, self.design.runs + 1):
                seed = seed_for(self.design.seed, label, settings.algorithm, run)
                record = RunRecord(
                    instance=label,
                    algorithm=settings.algorithm,
                    run=run,
                    seed=seed,
                    objective=objective,
                )
                seeded = replace(settings, seed=seed, objective=objective)
                yield subject, Trial(f"{index}-{rival}-{run}", record, seeded)

    def carry_out(
        self, calls: Calls, address: str | None, stop: StopRequest
    ) -> Iterator[tuple[Trial, RunRecord | str]]:
        methods = [method_for(trial.settings, subject.shop) for subject, trial in calls]
        warm_up(self._rivals, calls[0][0].shop)
        with workers_for(
            self._workers, address, sum(m.expected_seconds() for m in methods)
        ) as workers:
            if workers is not None:
                ship_by_value([settings.rule for settings in self._rivals])
            self.begin(stop)
            yield from fan_out(run_trial, calls, workers, stop)

    @staticmethod
    def publish(folder: Location, design: ComparisonDesign, records: list[RunRecord]) -> None:
        from ihfpso.study.comparison_page import publish_comparison

        publish_comparison(folder, design, records)

    def table(self) -> list[dict[str, object]]:
        return [row._asdict() for row in summary(self.records)]

    def __str__(self) -> str:
        return str(Comparison(self.records))
