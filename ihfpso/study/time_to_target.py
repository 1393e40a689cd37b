"""The speed-up that matters: how much sooner more cores give as good a plan.

A search fits its cooling to its budget, so a long run's early part says little about a short run.
Each budget therefore has runs of its own.
"""

from collections.abc import Sequence
from typing import NamedTuple


class TimeRow(NamedTuple):
    algorithm: str
    cores: int  # with an island each
    iterations: int
    seconds: float
    makespan: float
    value: float
    gap: float | None
    projected: bool  # the islands took turns on one core, whose time is divided among them
    oversubscribed: bool
    instance: str
    # These are the fields of a `Quality`.
    unit: str = ""
    ratio: float | None = None
    best: float = 0.0
    worst: float = 0.0
    spread: float | None = None


class TargetRow(NamedTuple):
    algorithm: str
    cores: int
    target: float  # the best mean value of the fewest cores
    seconds: float | None  # None where no budget reached it
    speed_up: float | None  # also None where longer runs found nothing better
    at_least: bool  # the shortest budget reached it already
    projected: bool
    oversubscribed: bool
    instance: str
    unit: str  # of the target


def seconds_to(target: float, ladder: Sequence[TimeRow]) -> float | None:
    """Between two budgets, the value is taken to fall evenly with the logarithm of the time."""
    for at, row in enumerate(ladder):
        if row.value > target:
            continue
        if at == 0:
            return row.seconds
        before = ladder[at - 1]
        share = (before.value - target) / (before.value - row.value)
        return float(before.seconds * (row.seconds / before.seconds) ** share)
    return None


def times_to_target(rows: Sequence[TimeRow]) -> list[TargetRow]:
    """For one algorithm on one shop."""
    ladders: dict[int, list[TimeRow]] = {}
    for row in sorted(rows, key=lambda row: (row.cores, row.iterations)):
        ladders.setdefault(row.cores, []).append(row)
    fewest = next(iter(ladders.values()))
    target = min(row.value for row in fewest)
    usual, found = seconds_to(target, fewest), []
    # Then all that is known of either time is that it is shorter than any that was tried.
    too_easy = fewest[0].value == target
    for cores, ladder in ladders.items():
        seconds, first = seconds_to(target, ladder), ladder[0]
        speed_up = usual / seconds if usual and seconds and not too_easy else None
        at_least = not too_easy and first.value <= target
        caveats = (at_least, first.projected, first.oversubscribed)
        shop = (first.instance, first.unit)
        found.append(TargetRow(first.algorithm, cores, target, seconds, speed_up, *caveats, *shop))
    return found
