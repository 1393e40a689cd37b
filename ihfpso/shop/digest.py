"""A hash of a shop's names and times. Stored runs hold it, so its recipe may only be added to."""

import hashlib
import json
from typing import TYPE_CHECKING

import numpy as np

from ihfpso.shop.stage_tables import Ints

if TYPE_CHECKING:
    from ihfpso.shop.instance import Instance


def _bytes(values: Ints) -> bytes:
    return values.astype("<i8").tobytes()


def _times_of(shop: "Instance") -> dict[str, Ints | None]:
    """A flow shop's are hashed as tables of jobs by machines, unless its file needs routes."""
    operations, has_tables = shop.operations, shop.is_flow_shop and not shop.has_whole_shop_rules
    times = shop.by_stage if has_tables else operations
    parts = {
        "machine_stage": shop.machine_stage,
        "processing": times.processing,
        "setup": times.setup,
        "release": shop.release,
        "available": shop.available,
        "lag": times.lag,
        "after": shop.after,
    }
    routes = () if has_tables else ("job", "stage", "first_choice", "machine")
    return parts | {name: getattr(operations, name) for name in routes}


def _plain(value: object) -> object:
    """A number counts the same whether it is NumPy's or Python's."""
    return value.item() if isinstance(value, np.generic) else str(value)


def _whole_shop_rules(shop: "Instance") -> bytes:
    records = [shop.people, shop.tools, shop.machine_rules, shop.recipes, shop.size_decimals]
    arrays = [
        *shop.operations.all_rules,
        shop.is_under_way.astype(int),
        *(shop.earlier_steps or ()),
    ]
    return json.dumps(records, default=_plain).encode() + b"".join(map(_bytes, arrays))


def digest_of(shop: "Instance") -> str:
    labels = [shop.jobs, shop.stages, shop.machines, shop.decimals]
    digest = hashlib.sha256(json.dumps(labels).encode())
    for name, times in _times_of(shop).items():
        if times is not None:
            digest.update(name.encode() + _bytes(times))
    if shop.changeover is not None and shop.changeover_of is not None:
        hashes = [hashlib.sha256(_bytes(table)).digest() for table in shop.changeover]
        for table in shop.changeover_of:
            digest.update(hashes[table] if table >= 0 and shop.changeover[table].any() else b"-")
    if shop.early_setups:
        digest.update(b"early setups")
    for name in ("due", "weight", "family", "begins", "holds_machine"):
        if (values := getattr(shop, name)) is not None:
            digest.update(f"{name} {shop.weight_decimals}".encode() + _bytes(values))
    if shop.clock is not None:
        dated = [shop.unit, shop.clock.start, shop.clock.timezone, shop.hours]
        digest.update(json.dumps(dated, default=str).encode())
    if shop.has_whole_shop_rules:
        digest.update(_whole_shop_rules(shop))
    return digest.hexdigest()
