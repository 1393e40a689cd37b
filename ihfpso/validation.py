"""Checks for settings, so that every part refuses a bad one in the same words."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real

from ihfpso.errors import InputError


def require_count(name: str, value: object, least: int = 1, most: int = 2**63 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value!r}")


def require_number(name: str, value: object, most: float = math.inf, zero: bool = False) -> None:
    usable = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    number = float(value) if usable else -1  # type: ignore[arg-type]
    if number < 0 or number > most or (number == 0 and not zero):
        limits = "0 or more" if zero else "above 0"
        if most < math.inf:
            limits += f" and at most {most:g}"
        raise InputError(f"{name} must be a number {limits}, not {value!r}")


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}{_hint(str(value), choices)}")


def require_known(what: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        require_choice(what, name, known)


def _hint(value: str, choices: Collection[str]) -> str:
    close = difflib.get_close_matches(value, list(choices), n=1)
    return f": did you mean {close[0]!r}?" if close else f": choose from {', '.join(choices)}"
