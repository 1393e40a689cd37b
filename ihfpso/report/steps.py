"""How the pages name an operation's step."""

import numpy as np

from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule


def step_names(schedule: Schedule) -> list[str] | None:
    """By row. Steps that have no names count from 1, but a flow shop then gives None."""
    shop = schedule.instance
    if shop.is_flow_shop and shop.operations.step is None and not schedule.shows_steps:
        return None
    own, operation = schedule.instance.operations, schedule.operation
    names = (own.position + 1).astype(str) if own.step is None else own.step
    said = "" if schedule.step is None else schedule.step
    return list(np.where(operation == NONE, said, names[operation]).tolist())


def step_cells(schedule: Schedule) -> list[str] | None:
    """The same for a machine's list. Work that it does for another stage names that too."""
    if (names := step_names(schedule)) is None:
        return None
    shop = schedule.instance
    for row in np.flatnonzero(shop.machine_stage[schedule.machine] != schedule.stage).tolist():
        names[row] = f"{names[row]} ({shop.stages[schedule.stage[row]]})".strip()
    return names
