"""What a scaling study is asked to do, and the points that it measures for that."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ihfpso.errors import InputError
from ihfpso.islands.settings import MAX_ISLANDS
from ihfpso.shop.generator import random_shop, valve_shop
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import MAX_JOBS
from ihfpso.shop.plant_generator import rules_named
from ihfpso.shop.week_generator import week_shop
from ihfpso.solver.request import GROUPS
from ihfpso.study.records import ScalingDesign
from ihfpso.study.shops import Shops, starts_of
from ihfpso.validation import require_count

DEFAULTS = {
    "sizes": [2**power for power in range(3, 11)],
    "islands": [1, 2, 4, 8],
    "algorithms": ["hybrid", "ihfpso"],
    "blocks": 128,
    "runs": 3,
    "iterations": 200,
    "seed": 0,
}
# The paper's algorithms know nothing of due dates, and would take half the study to show it.
_FOR_WEEKS = {"orders": [200, 1000], "algorithms": ["hybrid"]}
# Many stages and no bottleneck, so that no plan comes near the bound and more work still pays.
_HARD_SHOP: dict[str, Any] = {"stages": 15, "machines": 3, "unrelated": 0.3}
_HALVINGS = 4  # of the budget, for quality against time


class DesignPoint(NamedTuple):
    study: str
    shop: str  # its label
    islands: int
    workers: int
    iterations: int


def _counts(name: str, values: Any, most: int) -> list[int]:
    for value in values if isinstance(values, list) and values else [None]:
        require_count(f"each of {name}", value, most=most)
    return sorted(set(values))


def ladder_to(most: int) -> list[int]:
    return sorted({most, *(2**power for power in range(most.bit_length()))})


def _worker_counts(given: Any) -> list[int] | None:
    if given is None:
        return None
    counts = _counts("workers", given, MAX_ISLANDS)
    return ladder_to(counts[0]) if len(counts) == 1 else sorted({1, *counts})


def design_of(
    given: Mapping[str, Any], algorithms: list[str], files: Shops, resumed: bool
) -> ScalingDesign:
    require_count("blocks", given["blocks"], most=MAX_JOBS)
    budgets = {max(1, given["iterations"] >> halvings) for halvings in range(_HALVINGS + 1)}
    # A study that began before these could be chosen goes on as it was.
    generated, part_budgets = ("valve", []) if resumed else ("hard", sorted(budgets))
    return ScalingDesign(
        algorithms=algorithms,
        sizes=_counts("sizes", given["sizes"], MAX_JOBS),
        islands=_counts("islands", given["islands"], MAX_ISLANDS),
        workers=_worker_counts(given.get("workers")),
        generated=given.get("generated", generated),
        budgets=given.get("budgets", part_budgets),
        orders=given["orders"],
        rules=given["rules"],
        instances=[(label, shop.digest) for label, shop in files.items()],
        objective=next((shop.objective for shop in files.values()), "makespan"),
        starts=starts_of(files),
        is_weighted=any(shop.weight is not None for shop in files.values()),
        units={label: shop.unit for label, shop in files.items() if shop.unit},
        **{name: given[name] for name in ("blocks", "runs", "iterations", "seed")},
        **{group: given.get(group, {}) for group in GROUPS},
    )


def settled(asked: Mapping[str, Any], stored: Mapping[str, Any], has_files: bool) -> dict[str, Any]:
    """What is `asked`, over what a resumed study has `stored`, over the defaults for its shops."""
    for flag in ("sizes", "blocks", "orders", "rules") if has_files else ():
        if flag in asked:
            raise InputError(f"--{flag} is for generated shops: leave it out, or give no files")
    # The hard shops have no due dates, so any other objective calls for weeks too.
    is_dated = asked.get("objective", "makespan") != "makespan"
    asks_for_weeks = not has_files and (is_dated or "orders" in asked or "rules" in asked)
    is_on_weeks = bool(stored.get("orders")) if stored else asks_for_weeks
    for flag in ("sizes", "blocks") if is_on_weeks else ():
        if flag in asked:
            raise InputError(f"--{flag} is not for generated weeks: give their sizes as --orders")
    defaults = DEFAULTS | (_FOR_WEEKS if is_on_weeks else {})
    given: dict[str, Any] = {"orders": [], "rules": [], **defaults, **stored, **asked}
    if is_on_weeks:
        given["orders"] = _counts("orders", given["orders"], MAX_JOBS)
    if not isinstance(given["rules"], str | list):
        raise InputError('rules must be "all", or a list of rules')
    return given | {"rules": sorted(rules_named(given["rules"]))}


def generated_weeks(given: Mapping[str, Any]) -> list[Instance]:
    """Those that `ihfpso generate` gives for the same orders, rules and seed."""
    rules, seed = given["rules"] or None, given["seed"]
    return [week_shop(orders, rules=rules, seed=seed) for orders in given["orders"]]


def generated_shop(design: ScalingDesign, jobs: int) -> Instance:
    if design.generated == "valve":
        return valve_shop(jobs, seed=design.seed)
    return random_shop(jobs, **_HARD_SHOP, seed=design.seed)


def points_of(
    design: ScalingDesign, workers: list[int], by_size: list[str], chosen: list[str]
) -> list[DesignPoint]:
    """`by_size` are the shops of the first part, and `chosen` those of all the others."""
    most, work = max(workers), design.iterations
    points = [DesignPoint("size", shop, 1, 1, work) for shop in by_size]
    for shop in chosen:
        points += [DesignPoint("islands", shop, islands, 1, work) for islands in design.islands]
        points += [DesignPoint("strong", shop, most, count, work) for count in workers]
        points += [DesignPoint("weak", shop, count, count, work) for count in workers]
        # Islands for which there are no cores take turns on one.
        points += [
            DesignPoint("time", shop, cores, cores if cores <= most else 1, budget)
            for cores in sorted({*design.islands, *workers})
            for budget in design.budgets
        ]
    return points
