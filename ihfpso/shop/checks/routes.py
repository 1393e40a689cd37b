"""The rules for a job on its way through the shop."""

from collections.abc import Iterator

import numpy as np

from ihfpso.shop.checks.rows import Rows, where
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.operations import NONE
from ihfpso.shop.stage_tables import Flags


def _follows_another_step(rows: Rows) -> Flags:
    previous = rows.previous_step
    return (previous != NONE) & (rows.operation != rows.operation[previous])


def every_operation(rows: Rows) -> Iterator[str]:
    shop = rows.shop
    is_missing = np.ones(len(shop.operations), bool)
    is_missing[rows.operation[rows.operation != NONE]] = False
    for operation in where(is_missing):
        job = shop.jobs[shop.operations.job[operation]]
        yield f"missing operation: job {job} at stage {rows.shop.place_of(operation)}"


def no_operation_twice(rows: Rows) -> Iterator[str]:
    for row in where((rows.previous_step != NONE) & ~_follows_another_step(rows)):
        job = rows.shop.jobs[rows.job[row]]
        yield f"duplicate operation: job {job} at {rows.shop.place_of(rows.operation[row])}"


def released(rows: Rows) -> Iterator[str]:
    """A job that has really begun is there, whatever its release says."""
    if rows.shop.release is None:
        return
    release = rows.shop.release[rows.job] * rows.scale
    has_begun = np.isin(
        rows.job, rows.job[rows.is_fact & rows.shop.operations.is_first[rows.operation]]
    )
    for row in where(~rows.is_fact & ~has_begun & (release > 0) & (rows.needs_job < release)):
        yield (
            f"before release: {rows.name(row)} begins at {rows.time(rows.needs_job[row])}, "
            f"but the job is released at {rows.time(release[row])}"
        )


def _follows_a_whole_lot(rows: Rows) -> Flags:
    """Whether a row comes after a step that sends no pieces ahead."""
    if rows.shop.operations.rules is None:
        return _follows_another_step(rows)
    return _follows_another_step(rows) & (rows.rules.first_pieces[rows.previous_step] == UNSET)


def steps_in_order(rows: Rows) -> Iterator[str]:
    for row in where(_follows_a_whole_lot(rows) & (rows.needs_job < rows.end[rows.previous_step])):
        before = rows.previous_step[row]
        yield (
            f"stage order: {rows.name(row)} begins at {rows.time(rows.needs_job[row])}, before it "
            f"leaves {rows.shop.place_of(rows.operation[before])} at {rows.time(rows.end[before])}"
        )


def lags_pass(rows: Rows) -> Iterator[str]:
    left, ready = rows.end[rows.previous_step], rows.onward[rows.previous_step]
    is_within_lag = (left <= rows.needs_job) & (rows.needs_job < ready)
    for row in where(_follows_a_whole_lot(rows) & ~rows.is_fact & is_within_lag):
        yield (
            f"lag: {rows.name(row)} begins at {rows.time(rows.needs_job[row])}, but has to wait "
            f"until {rows.time(ready[row])}"
        )


def parts_come_first(rows: Rows) -> Iterator[str]:
    """A job begins only once those that it comes `after` are complete."""
    shop = rows.shop
    if shop.after is None:
        return
    opening = (rows.previous_step == NONE) & (rows.operation != NONE) & ~rows.is_fact
    first_row = {int(rows.job[row]): row for row in where(opening)}
    for part, job in shop.after.tolist():
        if job in first_row and rows.needs_job[row := first_row[job]] < rows.completion[part]:
            yield (
                f"after: {rows.name(row)} begins at {rows.time(rows.needs_job[row])}, but has to "
                f"wait until job {shop.jobs[part]} is complete at "
                f"{rows.time(rows.completion[part])}"
            )


def pieces_come_first(rows: Rows) -> Iterator[str]:
    """Where pieces are sent ahead, a step needs the first to begin, and the last to end."""
    if rows.shop.operations.rules is None:
        return
    before, lag = rows.previous_step, rows.onward - rows.end
    first_done = rows.after(rows.operator, rows.start, rows.rules.first_pieces.clip(0))
    first_come = (np.minimum(first_done, rows.end) + lag)[before]
    all_done = rows.after(rows.operator, rows.onward[before], rows.rules.last_pieces.clip(0))
    for row in where(_follows_another_step(rows) & ~_follows_a_whole_lot(rows) & ~rows.is_fact):
        if rows.needs_job[row] < first_come[row]:
            yield (
                f"send ahead: {rows.name(row)} begins at {rows.time(rows.needs_job[row])}, but its "
                f"first pieces come at {rows.time(first_come[row])}"
            )
        if rows.real_end[row] < all_done[row]:
            yield (
                f"send ahead: {rows.name(row)} ends at {rows.time(rows.real_end[row])}, but cannot "
                f"have done its last pieces until {rows.time(all_done[row])}"
            )


def waits_are_kept(rows: Rows) -> Iterator[str]:
    """Once a step has begun, it may be too late for any plan to keep the wait after it."""
    if rows.shop.operations.rules is None:
        return
    before = rows.previous_step
    ready = rows.real_end + rows.onward - rows.end
    allowed, waited = rows.rules.max_wait[before], rows.real_start - ready[before]
    is_bound = _follows_another_step(rows) & (allowed != UNSET) & ~rows.is_fact[before]
    for row in where(is_bound & (waited > allowed)):
        yield (
            f"max wait: {rows.name(row)} starts {rows.length(waited[row])} after "
            f"{rows.shop.place_of(rows.operation[before[row]])}, but may wait only "
            f"{rows.length(allowed[row])}"
        )
