"""Summaries and rank tests.

Runs on one shop are independent samples, since each has its own seed: Kruskal-Wallis, and then
Mann-Whitney pairs. Across shops, means are paired by shop: Friedman, and then Wilcoxon.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ihfpso.solver.result import gap_between
from ihfpso.study.rank_tests import all_alike, mann_whitney, wilcoxon
from ihfpso.study.records import RunRecord

Samples = dict[str, list[float]]  # by algorithm


class Pair(NamedTuple):
    first: str
    second: str
    p: float
    adjusted: float  # by Holm's method, within the table
    effect: float  # from -1 to 1; above 0, the first has the lower values


class Tests(NamedTuple):
    scope: str
    method: str
    overall: float | None  # the p-value that all are alike
    pairs: list[Pair]


class SummaryRow(NamedTuple):
    """A row of the paper's Table 2."""

    instance: str
    algorithm: str
    runs: int
    best: float
    mean: float
    worst: float
    deviation: float
    gap: float | None  # from the lower bound to the mean; None above a bound that is not positive
    evaluations: int
    seconds: float


def by_shop(records: Sequence[RunRecord]) -> dict[str, dict[str, list[RunRecord]]]:
    """The runs that did not fail, by shop and then by algorithm."""
    shops: dict[str, dict[str, list[RunRecord]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        if not record.error:
            shops[record.instance][record.algorithm].append(record)
    return shops


def summary(records: Sequence[RunRecord]) -> list[SummaryRow]:
    return [_summed_up(runs) for shop in by_shop(records).values() for runs in shop.values()]


def _summed_up(runs: list[RunRecord]) -> SummaryRow:
    values, bound = np.array([run.value for run in runs]), runs[0].lower_bound
    mean = float(values.mean().clip(values.min(), values.max()))  # equal values keep their mean
    return SummaryRow(
        instance=runs[0].instance,
        algorithm=runs[0].algorithm,
        runs=len(runs),
        best=float(values.min()),
        mean=mean,
        worst=float(values.max()),
        deviation=float(values.std(ddof=1)) if len(runs) > 1 else 0.0,
        gap=gap_between(mean, bound),
        evaluations=round(np.mean([run.evaluations for run in runs])),
        seconds=float(np.mean([run.seconds for run in runs])),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    in_turn, adjusted = np.argsort(p_values), np.empty(len(p_values))
    scaled = np.asarray(p_values)[in_turn] * np.arange(len(p_values), 0, -1)
    adjusted[in_turn] = np.minimum(1, np.maximum.accumulate(scaled))
    return adjusted.tolist()


def _paired(first: list[float], second: list[float]) -> tuple[float, float]:
    # Shops differ in scale, so the difference that counts is the relative one. Taken against
    # both sizes, it keeps its sign and stays within 2 where a value is 0 or negative.
    pairs = zip(first, second, strict=True)
    return wilcoxon([2 * (b - a) / (abs(a) + abs(b)) for a, b in pairs if a != b])


def _tests(scope: str, samples: Samples, paired: bool) -> Tests:
    names = list(itertools.combinations(samples, 2))
    found = [(_paired if paired else mann_whitney)(samples[a], samples[b]) for a, b in names]
    adjusted = holm([p for p, _ in found])
    pairs = [
        Pair(*pair, p, fixed, effect)
        for pair, (p, effect), fixed in zip(names, found, adjusted, strict=True)
    ]
    overall = all_alike(list(samples.values()), paired) if len(samples) > 2 else None
    method = "Friedman; Wilcoxon signed-rank" if paired else "Kruskal-Wallis; Mann-Whitney U"
    return Tests(scope, method, overall, pairs)


def rank_tests(records: Sequence[RunRecord]) -> list[Tests]:
    shops = {
        shop: {algorithm: [run.value for run in runs] for algorithm, runs in rivals.items()}
        for shop, rivals in by_shop(records).items()
    }
    tests = [_tests(shop, samples, False) for shop, samples in shops.items() if len(samples) > 1]
    everywhere = [a for a in next(iter(shops.values()), {}) if all(a in s for s in shops.values())]
    if len(shops) > 1 and len(everywhere) > 1:
        means = {a: [float(np.mean(samples[a])) for samples in shops.values()] for a in everywhere}
        tests.insert(0, _tests(f"all {len(shops)} shops", means, True))
    return tests
