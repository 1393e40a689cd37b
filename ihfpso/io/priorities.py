"""The weights that words for priorities stand for."""

from collections.abc import Mapping

from ihfpso.io.tables.grid import folded
from ihfpso.io.words import PRIORITIES

_WEIGHTS = {word: weight for weight, words in PRIORITIES.items() for word in words.split()}


def weight_of(priority: str) -> int | None:
    return _WEIGHTS.get(folded(priority).replace(" ", ""))


def is_our_scale(weights: Mapping[str, str]) -> bool:
    """Then a priority that is not listed fits in with those that are."""
    return all(str(weight_of(priority)) == weight for priority, weight in weights.items())
