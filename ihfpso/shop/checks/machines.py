"""The rules for an operation on its machine."""

from collections.abc import Iterator

import numpy as np

from ihfpso.shop.checks.rows import Rows, where
from ihfpso.shop.features import Feature
from ihfpso.shop.operations import NONE
from ihfpso.shop.ticks import to_text


def one_job_at_a_time(rows: Rows) -> Iterator[str]:
    """Or one load. On a blocking machine, a job stays until its next step takes it."""
    is_same_machine = rows.machine[1:] == rows.machine[:-1]
    clashes = is_same_machine & (rows.setup_start[1:] < rows.leaves[:-1])
    for machine in np.unique(rows.machine[1:][clashes]):
        if not rows.shop.rules_of_machines[machine].is_unlimited:
            yield from _overlaps(rows, where(rows.machine == machine))


def _overlaps(rows: Rows, in_turn: list[int]) -> Iterator[str]:
    holders: list[int] = []
    for row in in_turn:
        holders = [other for other in holders if rows.leaves[other] > rows.setup_start[row]]
        in_the_way = [other for other in holders if _is_in_the_way(rows, other, row)]
        if in_the_way:
            holder = max(in_the_way, key=rows.leaves.__getitem__)
            yield (
                f"overlap: {rows.name(row)} begins at {rows.time(rows.setup_start[row])}, "
                f"but job {rows.shop.jobs[rows.job[holder]]} holds it until "
                f"{rows.time(rows.leaves[holder])}"
            )
        if rows.is_fact[row]:  # the jobs that were done before it have evidently made room
            holders = [other for other in holders if rows.end[other] > rows.setup_start[row]]
        holders.append(row)


def _is_in_the_way(rows: Rows, holder: int, row: int) -> bool:
    # The times that are reported for the jobs of one load may differ a little.
    are_facts = rows.is_fact[row] and rows.is_fact[holder]
    if rows.load[row] and (rows.load[row] == rows.load[holder] or are_facts):
        return False
    if rows.setup_start[row] < rows.end[holder]:
        return True
    # A job does not block its own next step, and what has begun has evidently found room.
    return not (rows.previous_step[row] == holder or rows.is_fact[row])


def loads_fit(rows: Rows) -> Iterator[str]:
    """The jobs of a load have one recipe, and no more size together than the machine takes."""
    loaded = np.flatnonzero(rows.load > 0)
    for load in np.split(loaded, np.flatnonzero(~rows.shares_a_load[loaded])[1:]):
        if len(load) < 2 or rows.is_fact[load].all():
            continue
        shop, names = rows.shop, ", ".join(rows.shop.jobs[job] for job in rows.job[load])
        machine, size = rows.machine[load[0]], rows.rules.size[load].clip(0).sum()
        where_they_are = f"jobs {names} share {shop.machines[machine]}"
        if len(set(rows.rules.recipe[load].tolist())) > 1:
            yield f"load: {where_they_are}, but their recipes differ"
        if size > (most := shop.rules_of_machines[machine].load):
            yield (
                f"load: {where_they_are}, and come to {to_text(size, shop.size_decimals)}, but it "
                f"takes {to_text(most, shop.size_decimals)}"
            )


def begins_on_its_days(rows: Rows) -> Iterator[str]:
    shop = rows.shop
    if Feature.BEGIN_DAYS not in shop.features:
        return
    has_days = np.array([bool(rules.begins_on) for rules in shop.rules_of_machines])
    begins = np.where(rows.setup > 0, rows.setup_start, rows.start)
    # A setup that is booked for the evening, when nobody can do it, really begins later.
    first_tick = np.minimum(rows.setup + rows.processing, 1)
    who = np.where(rows.setup > 0, rows.setter, rows.operator)
    begins = rows.after(who, begins, first_tick) - first_tick
    for row in where(rows.is_planned & has_days[rows.machine] & ~rows.is_under_way):
        days, time = shop.crews.begin_days[rows.machine[row]], int(begins[row]) // rows.scale
        assert days is not None
        if days.fit(time, 1) != time:
            yield f"wrong day: {rows.name(row)} begins on {shop.date_at(time):%A}"


def work_under_way_goes_first(rows: Rows) -> Iterator[str]:
    """It has its machine and its tool from the start."""
    shop = rows.shop
    for row in where(rows.is_planned & rows.is_under_way):
        machine = rows.machine[row]
        free = 0 if shop.available is None else shop.available[machine] * rows.scale
        if rows.setup_start[row] > max(free, rows.now or 0):
            yield (
                f"under way: {rows.name(row)} is there from the start, but is to begin at "
                f"{rows.time(rows.setup_start[row])}"
            )


def held_machines_are_kept(rows: Rows) -> Iterator[str]:
    """In a remainder, nothing goes ahead of an operation that has taken its machine already."""
    shop = rows.shop
    if shop.holds_machine is None:
        return
    holds = (rows.operation != NONE) & shop.holds_machine[rows.operation]
    is_same_machine = rows.machine[1:] == rows.machine[:-1]
    for row in where(is_same_machine & holds[1:] & ~holds[:-1]):
        holder = shop.jobs[rows.job[row + 1]]
        yield f"overlap: {rows.name(row)} goes ahead of job {holder}, for which it is set up"


def right_stage(rows: Rows) -> Iterator[str]:
    for row in where(rows.is_in_wrong_stage):
        stage = rows.shop.stages[rows.stage[row]]
        yield f"wrong stage: {rows.name(row)}: that machine is not in {stage}"


def facts_run_forward(rows: Rows) -> Iterator[str]:
    for row in where(rows.is_fact & ((rows.start < rows.setup_start) | (rows.end < rows.start))):
        yield f"backwards: {rows.name(row)} ends before it begins"


def nothing_new_in_the_past(rows: Rows) -> Iterator[str]:
    if rows.now is None:
        return
    for row in where(~rows.is_fact & (rows.setup_start < rows.now)):
        yield (
            f"in the past: {rows.name(row)} had not begun by {rows.time(rows.now)}, "
            f"but is to begin at {rows.time(rows.setup_start[row])}"
        )


def eligible(rows: Rows) -> Iterator[str]:
    for row in where(~rows.is_fact & (rows.choice == NONE) & ~rows.is_in_wrong_stage):
        yield f"not eligible: {rows.name(row)}: that machine cannot take the job"


def right_duration(rows: Rows) -> Iterator[str]:
    needed, worked = rows.processing, rows.open_time(rows.operator, rows.start, rows.end)
    for row in where(rows.is_planned & (worked != needed)):
        yield (
            f"wrong duration: {rows.name(row)} runs for {rows.length(worked[row])}, "
            f"but takes {rows.length(needed[row])}"
        )


def unbroken_where_it_cannot_pause(rows: Rows) -> Iterator[str]:
    """Nor may its setup or its processing stop for a break of the person who does it."""
    may_pause = np.array([hours.pause for hours in rows.shop.hours or ()])
    if may_pause.all():
        return
    # Work under way has waited on its machine, perhaps overnight, and runs unbroken from its start.
    begins = np.where(rows.is_under_way, rows.start, rows.setup_start)
    has_paused = rows.open_time(rows.nobody, begins, rows.end) < rows.end - begins
    has_paused |= rows.open_time(rows.operator, rows.start, rows.end) < rows.end - rows.start
    has_paused |= rows.setup_end > rows.setup_start + rows.setup
    for row in where(rows.is_planned & has_paused & ~may_pause[rows.machine]):
        yield f"paused: {rows.name(row)} runs into a break, but that machine cannot pause"


def long_enough_setup(rows: Rows) -> Iterator[str]:
    """A changeover counts as part of the setup."""
    needed, given = rows.setup, rows.open_time(rows.setter, rows.setup_start, rows.start)
    for row in where(rows.is_planned & (given < needed)):
        yield (
            f"setup too short: {rows.name(row)} has {rows.length(given[row])}, "
            f"but needs {rows.length(needed[row])}"
        )


def available(rows: Rows) -> Iterator[str]:
    shop = rows.shop
    by_machine = (
        np.zeros(len(shop.machines), np.int64) if shop.available is None else shop.available
    )
    free = by_machine[rows.machine] * rows.scale
    for row in where(rows.is_planned & (rows.setup_start < free)):
        yield (
            f"machine not available: {rows.name(row)} begins at "
            f"{rows.time(rows.setup_start[row])}, before the machine is free at "
            f"{rows.time(free[row])}"
        )
