"""P-values that hold on small samples with ties, which the values of schedules have all the time.

SciPy falls back to a normal approximation as soon as there is a tie, and then calls three runs of
500 against three of 510 significant. Pairs are tested exactly here, by counting arrangements.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_EXACT_UP_TO = 200  # values in a test of a pair; with more, arrangements are sampled
_SHUFFLES = 99_999  # where there are fewer arrangements than this, all are tried
_MOST_SHUFFLED = 20_000_000  # values in all shuffles together, so large studies get fewer
Sample = Sequence[float]


def _doubled_ranks(values: Any) -> NDArray[np.int64]:
    """Ties share the mean of their ranks, which is whole once it is doubled."""
    from scipy import stats

    return np.rint(2 * stats.rankdata(values)).astype(np.int64)


def _shuffles(values: int) -> int:
    return max(999, min(_SHUFFLES, _MOST_SHUFFLED // values))


def _share_as_extreme(ways: NDArray[np.float64], observed: int) -> float:
    """`ways[total]` counts the arrangements with that sum of ranks."""
    totals = np.arange(len(ways))
    middle = (ways * totals).sum() / ways.sum()
    return min(
        1.0, float(ways[abs(totals - middle) >= abs(observed - middle) - 1e-6].sum() / ways.sum())
    )


def mann_whitney(first: Sample, second: Sample) -> tuple[float, float]:
    """The two-sided p-value, and the rank-biserial effect: above 0 if `first` is lower."""
    ranks, size = _doubled_ranks([*first, *second]), len(first)
    observed = int(ranks[:size].sum())
    effect = 1 - (observed - size * (size + 1)) / (size * len(second))
    if len(set(ranks)) == 1:
        return 1.0, 0.0
    if len(ranks) > _EXACT_UP_TO:
        return all_alike([first, second], paired=False), effect
    ways = np.zeros((size + 1, ranks.sum() + 1))  # [values chosen, their sum of ranks]
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return _share_as_extreme(ways[size], observed), effect


def wilcoxon(leads: Sample) -> tuple[float, float]:
    """The same for paired differences, of which none is 0."""
    if not leads:
        return 1.0, 0.0
    ranks = _doubled_ranks(np.abs(leads))
    observed = int(ranks[np.array(leads) > 0].sum())
    effect = 2 * observed / int(ranks.sum()) - 1
    if len(ranks) > _EXACT_UP_TO:
        signs = np.random.default_rng(0).integers(0, 2, (_shuffles(len(ranks)), len(ranks)))
        as_extreme = abs(2 * (signs @ ranks) - ranks.sum()) >= abs(2 * observed - ranks.sum())
        return float((as_extreme.sum() + 1) / (len(signs) + 1)), effect
    ways = np.zeros(ranks.sum() + 1)
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return _share_as_extreme(ways, observed), effect


def all_alike(samples: Sequence[Sample], paired: bool) -> float:
    """The p-value of Friedman's test if `paired`, and else of Kruskal and Wallis's."""
    from scipy import stats

    values = np.concatenate(samples)
    if len(set(values)) == 1 or (paired and all(list(s) == list(samples[0]) for s in samples)):
        return 1.0
    if min(map(len, samples)) < 2:
        return float((stats.friedmanchisquare if paired else stats.kruskal)(*samples).pvalue)
    edges = np.cumsum([len(sample) for sample in samples])[:-1]
    ranks = stats.rankdata(samples, axis=0) if paired else np.split(stats.rankdata(values), edges)

    def spread(*groups: Any, axis: int) -> Any:
        return sum(group.sum(axis=axis) ** 2 / group.shape[axis] for group in groups)

    test = stats.permutation_test(
        list(ranks),
        spread,
        permutation_type="samples" if paired else "independent",
        n_resamples=_shuffles(len(values)),
        alternative="greater",
        vectorized=True,
        random_state=0,
    )
    return float(test.pvalue)
