"""The one place where a layout is chosen. Each layout offers a `Reading`, or none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

from ihfpso.errors import InputError
from ihfpso.io.tables.findings import Findings

T = TypeVar("T")


class Fit(IntEnum):
    DOUBTFUL = 1  # it could be this layout, but the user has to say more
    LIKELY = 2  # the shape fits, or headers do by their words
    CLEAR = 3  # headers that we know, or the user's flag, say so


@dataclass(frozen=True)
class Reading(Generic[T]):
    layout: str
    fit: Fit
    read: Callable[[], T]
    assumptions: tuple[str, ...] = ()  # each names the flag that changes it


def question(layout: str, text: str, fit: Fit = Fit.DOUBTFUL) -> Reading[T]:
    """A reading that cannot go ahead. `text` leads with what the user can do."""

    def refuse() -> T:
        raise InputError(text)

    return Reading(layout, fit, refuse)


def best_of(readings: Iterable[Reading[T] | None]) -> Reading[T] | None:
    """The reading that fits best. Of equals, the first."""
    best = None
    for reading in readings:
        if reading is not None and (best is None or reading.fit > best.fit):
            best = reading
        if best is not None and best.fit == Fit.CLEAR:
            break
    return best


def carry_out(reading: Reading[T], findings: Findings) -> T:
    for assumption in reading.assumptions:
        findings.note(assumption)
    return reading.read()
