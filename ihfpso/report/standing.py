"""How good a plan is known to be, in words. A gap says more about the bound than about the plan."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ihfpso.errors import counted

# Bounds on sums of lateness are often a fraction of the optimum.
WIDEST_TELLING_GAP = 0.2
_MOST_TELLING_SAVING = 90  # percent
_ENDINGS = {
    "converged": "The search had converged: to search longer, run it again with --time-limit.",
    "interrupted": "The search was cut short.",
    "error": "The search was cut short.",
}


class Standing(NamedTuple):
    brief: str  # empty where there is no figure to give
    words: str


def caveat(record: Mapping[str, Any]) -> str:
    """For beside a figure, if the reader doubted its shop. Older runs kept warnings apart."""
    return caveat_for(record.get("warnings") or record.get("instance", {}).get("warnings", ()))


def caveat_for(warnings: Sequence[str]) -> str:
    return (
        f"for the shop as it was read, with {counted(len(warnings), 'warning')}" if warnings else ""
    )


def _loosely(bound: str, gap: float | None) -> str:
    """What could be saved is a share of the value, so it never passes 100%, as a gap may."""
    saving = 100 if gap is None else math.ceil(round(100 * gap / (1 + gap), 6))
    if saving > _MOST_TELLING_SAVING:
        return f"The lower bound, {bound}, is too loose to judge it by."
    return (
        f"None can get below {bound}, the lower bound, so at most {saving}% could be saved. "
        "Such a bound is often too loose to judge a plan by."
    )


def standing(
    record: Mapping[str, Any], history: Mapping[str, list[Any]], amount: Callable[[Any], str]
) -> Standing:
    """`record` has the fields of a `Result`, and `amount` gives a value with its unit."""
    if record["status"] == "optimal" and (doubt := caveat(record)):
        words = f"This plan is proven optimal, but only {doubt}."
        return Standing("Proven optimal for the shop as read", words)
    if record["status"] == "optimal":
        return Standing("Proven optimal", "This plan is proven optimal: no plan does better.")
    found = history["value" if "value" in history else "makespan"][-1]
    if record.get("now") is not None and found < record["value"]:
        best = amount(f"{found:.12g}")
        return Standing(
            "",
            f"The search reached {best}. This plan gives some up for fewer changes (--keep).",
        )
    bound, gap, ending = amount(record["lower_bound"]), record["gap"], record["stop_reason"]
    if gap is None or gap > WIDEST_TELLING_GAP:
        words = f"This is the best plan found. {_loosely(bound, gap)}"
        return Standing("", f"{words} {_ENDINGS.get(ending, '')}".strip())
    hope = "" if ending in ("interrupted", "error") else ", and may be the best there is"
    words = (
        f"This is the best plan found{hope}. None can get below {bound}, the lower bound "
        f"(a gap of {gap:.2%})."
    )
    return Standing(f"Within {gap:.2%} of optimal", f"{words} {_ENDINGS.get(ending, '')}".strip())
