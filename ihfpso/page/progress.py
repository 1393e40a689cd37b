"""What the page shows of the progress before a replan: its columns, and what is wrong with it."""

from contextlib import suppress
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.plans.progress_columns import ROLES, progress_columns
from ihfpso.io.storage import Location
from ihfpso.page.actions import REPLAN, from_the_start_of, news_for, options_for_progress
from ihfpso.page.notes import notes_of_this_thread, warnings_among
from ihfpso.page.planning import Planning
from ihfpso.page.reading import faults_of
from ihfpso.replanning.situation import situation_of
from ihfpso.shop.account import ColumnAccount


def columns_for(planning: Planning) -> list[ColumnAccount]:
    """Empty unless there is a file of progress."""
    if not (inputs := planning.inputs).progress:
        return []
    file, shop = planning.workspace.path_of(inputs.progress), planning.shops.of(inputs).shop
    return progress_columns(Location(file), shop, options_for_progress(inputs))


def checked_progress(planning: Planning, now: str) -> dict[str, Any]:
    """It is read as a replan at `now` would read it."""
    if not planning.inputs.progress:
        raise InputError("there is no file of progress")
    workspace, plan = planning.workspace, planning.current_schedule
    inputs, columns, faults = from_the_start_of(plan, planning.inputs), [], []
    with suppress(InputError):  # the replan's reading then says why
        columns = columns_for(planning)
    with notes_of_this_thread() as notes:
        try:
            news = news_for({"kind": REPLAN, "now": now}, inputs, plan, workspace)
            situation_of(planning.shops.of(inputs).shop, news)
        except InputError as error:
            faults = faults_of(error, workspace)
    return {
        "roles": ROLES,
        "columns": [column._asdict() | {"role": column.role or IGNORE} for column in columns],
        "faults": faults,
        "warnings": [workspace.without_its_path(text) for text in warnings_among(notes)],
    }
