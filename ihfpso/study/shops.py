"""The shops of a study: their objective, their labels, and finding them again to resume."""

import itertools
import logging

from ihfpso.errors import InputError
from ihfpso.islands.checkpoint import RunIdentity
from ihfpso.shop.hours import date_text
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import with_objective
from ihfpso.solver.resume import shop_of
from ihfpso.study.records import Design

log = logging.getLogger("ihfpso")
Shops = dict[str, Instance]  # by label


def judged_alike(shops: Shops, objective: str | None) -> Shops:
    """The shops under one objective: that given, or else the one that they all name."""
    if objective is None and len(own := sorted({shop.objective for shop in shops.values()})) > 1:
        raise InputError(
            f"the shops have different objectives ({', '.join(own)}): choose one with --objective"
        )
    shops = {label: with_objective(shop, objective) for label, shop in shops.items()}
    for label, shop in shops.items():
        if shop.due is None and shop.objective in ("tardiness", "late-jobs"):
            log.warning("Warning: no job of %s has a due date, so none can be late.", label)
    return shops


def labelled(shops: list[Instance]) -> Shops:
    """By name, with a number after one that is taken."""
    found: Shops = {}
    for shop in shops:
        numbered = (f"{shop.name} ({number})" for number in itertools.count(2))
        names = itertools.chain([shop.name], numbered)
        found[next(name for name in names if name not in found)] = shop
    return found


def starts_of(shops: Shops) -> dict[str, str]:
    return {label: date_text(shop.clock.start) for label, shop in shops.items() if shop.clock}


def as_stored(shops: Shops, design: Design) -> Shops:
    """Each shop as the study first read it, such as from a start that was "now" then. One that
    is another shop stays as it is, for the study to refuse."""
    digests, found = dict(design.instances), dict(shops)
    for label, shop in shops.items():
        if label not in digests or shop.digest == digests[label]:
            continue
        settings, start = {"objective": design.objective}, design.starts.get(label)
        same = shop_of(RunIdentity(digests[label], None, settings, start=start), shop)
        if same is None and design.objective == "makespan":
            # It may have begun before due dates were read, as did a run that names no objective.
            same = shop_of(RunIdentity(digests[label], None, {}), shop)
        if same is not None and start is not None:
            log.info("Note: %s keeps the start that the study began with, %s.", label, start)
        found[label] = same or shop
    return found
