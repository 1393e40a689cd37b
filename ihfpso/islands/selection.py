"""Population annealing: of walks that cool side by side, the better replace the worse."""

import math
from collections import defaultdict

from ihfpso.islands.messages import EpochReport, Walk


def replacements(reports: list[EpochReport], surviving: float) -> dict[int, Walk]:
    """By the island that gives up its own. Only walks of one kind can be compared."""
    kinds: dict[str, list[tuple[int, Walk]]] = defaultdict(list)
    for report in reports:
        if report.walk is not None:
            kinds[report.walk.kind].append((report.island, report.walk))
    replaced = {}
    for walks in kinds.values():
        walks.sort(key=lambda entry: entry[1].score)
        kept = math.ceil(surviving * len(walks))
        for turn, (island, _) in enumerate(walks[kept:]):
            replaced[island] = walks[turn % kept][1]
    return replaced
