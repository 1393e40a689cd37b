"""Writing our own JSON format."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from ihfpso.io.shops.json_reading import FORMAT, VERSION
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.ticks import to_text


def shop_json(shop: Instance) -> str:
    """Written by hand, since the json module would round exact decimals through floats."""

    def quoted(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def row(ticks: Ints) -> str:
        if not shop.decimals:
            return str(ticks.tolist()).replace("-1", "null")
        return (
            f"[{', '.join('null' if t < 0 else to_text(t, shop.decimals) for t in ticks.tolist())}]"
        )

    def extras(axis: str, index: int) -> str:
        """The optional keys of a job or a machine."""
        own = [
            (part.json_key, times[index]) for part, times in shop.parts() if part.axes[0] == axis
        ]
        texts = [(key, row(t) if t.ndim else to_text(t, shop.decimals)) for key, t in own]
        return "".join(f', "{key}": {text}' for key, text in texts)

    def block(lines: Iterable[str]) -> str:
        return "[\n  " + ",\n  ".join(lines) + "\n ]"

    machines = [
        f'{{"name": {quoted(name)}{extras("machine", index)}}}'
        for index, name in enumerate(shop.machines)
    ]
    parts = {
        "format": quoted(FORMAT),
        "format_version": str(VERSION),
        "name": quoted(shop.name),
        "unit": quoted(shop.unit),
        "stages": block(
            f'{{"name": {quoted(name)}, "machines": [{", ".join(machines[shop.machines_of(at)])}]}}'
            for at, name in enumerate(shop.stages)
        ),
        "jobs": block(
            f'{{"name": {quoted(name)}, "times": {row(shop.processing[at])}{extras("job", at)}}}'
            for at, name in enumerate(shop.jobs)
        ),
    }
    if shop.early_setups:
        parts["setups"] = quoted("early")
    if shop.changeover is not None and shop.changeover_of is not None:
        users = [np.flatnonzero(shop.changeover_of == at) for at in range(len(shop.changeover))]
        parts["changeovers"] = block(
            f'{{"machines": {quoted([shop.machines[machine] for machine in used])}, '
            f'"first": {row(table[-1])}, "between": {block(map(row, table[:-1]))}}}'
            for table, used in zip(shop.changeover, users, strict=True)
        )
    return "{\n" + ",\n".join(f' "{key}": {value}' for key, value in parts.items()) + "\n}\n"
