"""The same shop with finer times, with fewer jobs, or with cancelled orders put back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.instance import CANNOT, NO_DUE, Instance, Ints
from ihfpso.shop.limits import MAX_TICKS


def with_decimals(shop: Instance, decimals: int) -> Instance:
    if decimals <= shop.decimals:
        return shop
    scale = 10 ** (decimals - shop.decimals)
    dues = [0] if shop.due is None else np.abs(shop.due[shop.due != NO_DUE]).tolist()
    if max(shop.horizon, *dues) * scale >= MAX_TICKS:
        raise InputError("the times have too many decimals for a shop this long")
    finer: Any = {part.name: times * scale for part, times in shop.parts()}
    finer["processing"] = np.where(shop.processing < 0, CANNOT, shop.processing * scale)
    if shop.changeover is not None:
        finer["changeover"] = shop.changeover * scale
    if shop.due is not None:
        finer["due"] = np.where(shop.due == NO_DUE, NO_DUE, shop.due * scale)
    return replace(shop, decimals=decimals, read_again=None, **finer)


def fields_for(shop: Instance, jobs: Ints) -> dict[str, Any]:
    """What `replace` needs to leave only these jobs in the shop."""
    names = ["processing", "due", "weight", "family"]
    names += [part.name for part, _ in shop.parts() if part.axes[0] == "job"]
    kept = {name: table[jobs] for name in names if (table := getattr(shop, name)) is not None}
    if shop.changeover is not None and shop.family is None:
        kept["changeover"] = shop.changeover[:, np.append(jobs, -1)][:, :, jobs]
    return {**kept, "jobs": tuple(shop.jobs[job] for job in jobs.tolist()), "read_again": None}


def with_cancelled(shop: Instance, names: Sequence[str], leaving: Ints | None = None) -> Instance:
    """More jobs, which have no work left. `leaving` is [table, name, kind]: the changeover after
    each of them, or else none."""
    if not names:
        return shop
    count, blank = (
        len(names),
        {"processing": CANNOT, "due": NO_DUE, "weight": 10**shop.weight_decimals},
    )
    more = fields_for(shop, np.arange(len(shop.jobs)))
    for name, table in more.items():
        if isinstance(table, np.ndarray) and name not in ("changeover", "family"):
            more[name] = np.concatenate(
                [table, np.full((count, *table.shape[1:]), blank.get(name, 0))]
            )
    if shop.changeover is not None:
        tables, _, kinds = shop.changeover.shape
        rows = np.zeros((tables, count, kinds), np.int64) if leaving is None else leaving
        taller = np.concatenate([shop.changeover[:, :-1], rows, shop.changeover[:, -1:]], axis=1)
        more["changeover"] = np.pad(taller, ((0, 0), (0, 0), (0, count)))
        if shop.family is not None:
            more["family"] = np.append(shop.family, kinds + np.arange(count))
            more["families"] = (*shop.families, *(f"{name} (cancelled)" for name in names))
    if (again := shop.read_again) is not None:
        more["read_again"] = lambda **changes: with_cancelled(again(**changes), names)
    return replace(shop, **{**more, "jobs": (*shop.jobs, *names)})
