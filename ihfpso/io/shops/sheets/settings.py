"""The Settings sheet: a name and a value on each row. Flags take precedence."""

from dataclasses import dataclass

from ihfpso.io.headers import meaning, topics_of
from ihfpso.io.shops.listing import Context
from ihfpso.io.tables.grid import Grid, folded, shown
from ihfpso.io.tables.numbers import looks_like_time
from ihfpso.io.tables.units import unit_of
from ihfpso.shop.build import SETUP_RULES
from ihfpso.shop.ticks import SECONDS_IN


@dataclass
class ShopSettings:
    unit: str = ""
    setups: str | None = None


def read_settings(grid: Grid, context: Context) -> ShopSettings:
    settings, findings, ignored = ShopSettings(), context.findings, []
    for row in range(grid.height if grid.width > 1 else 0):
        name, value = grid.text(row, 0), grid.text(row, 1)
        if not name or not value or folded(value) in ("value", "值"):
            continue
        if folded(name) == "setups" and not looks_like_time(value):
            if folded(value) not in SETUP_RULES:
                findings.fault(
                    grid, row, 1, f"setups are {' or '.join(SETUP_RULES)}, not {shown(value)}"
                )
            settings.setups = folded(value)
        elif meaning(name).role == "unit" and unit_of(value) in SECONDS_IN:
            settings.unit = str(unit_of(value))
        else:
            ignored.append(name)
    findings.note_ignored("setting", ignored)
    about_machines = [name for name in ignored if {"machine", "machines"} & set(topics_of(name))]
    if about_machines and context.options.machines is None:
        findings.warn(
            f"the setting {shown(about_machines[0])} is not read; --machines N,N,... gives the "
            "machines of each stage"
        )
    return settings
