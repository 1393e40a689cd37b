"""How good a plan is known to be, in words. A gap says more about the bound than about the plan."""

# Bounds on sums of lateness are often a fraction of the optimum.
_WIDEST_TELLING_GAP = 0.2
CONVERGED = "The search had converged, so it stopped early. With a time limit, it goes on."


def is_telling(gap: float | None) -> bool:
    return gap is not None and gap <= _WIDEST_TELLING_GAP


def standing(status: str, bound: str, gap: float | None) -> str:
    if status == "optimal":
        return "This plan is proven optimal: no plan does better."
    if not is_telling(gap):
        return (
            f"This is the best plan found. The lower bound, {bound}, is too loose to judge it by."
        )
    return (
        f"This plan may already be the best there is. None can get below {bound}, the lower bound "
        f"(a gap of {gap:.2%})."
    )
