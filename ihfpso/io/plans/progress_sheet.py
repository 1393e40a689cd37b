"""The sheet that a run leaves to be filled in with what really happens."""

from typing import Any

import numpy as np

from ihfpso.io.plans.write import name_columns, number_column, step_column
from ihfpso.io.tables.columns import Coded, Column, Columns, Dates, cells_of
from ihfpso.io.tables.writing import long_csv_text
from ihfpso.shop.instance import Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule


def progress_csv(schedule: Schedule) -> str:
    """In the order in which work begins. What is known to have happened is filled in."""
    turn = np.argsort(schedule.setup_start, kind="stable")

    begins, ends = schedule.setup_start[turn], schedule.end[turn]
    has_begun = np.zeros(len(turn), bool) if schedule.facts is None else schedule.facts[turn] > 0

    def column(times: Ints) -> Column:
        if schedule.instance.clock is None:
            return number_column(times, schedule.decimals)
        return Dates(schedule.readings_at(times))

    def blank_unless(known: Any, times: Ints) -> Coded:
        cells = cells_of(column(times[known]))
        return Coded([None, *cells], np.where(known, known.cumsum(), 0))

    columns = name_columns(schedule, turn) | {
        "start": blank_unless(has_begun, begins),
        "end": blank_unless(has_begun & (ends <= (schedule.now or 0)), ends),
        "remaining": Coded([None], np.zeros(len(turn), np.int64)),
        "planned_start": column(begins),
        "planned_end": column(ends),
    }
    columns |= step_column(schedule, turn)
    names = [None, *(person.name for person in schedule.instance.people)]
    columns |= {
        role: Coded(names, who[turn] - NONE) for role, who in schedule.people_columns.items()
    }
    return long_csv_text(Columns.of(columns))
