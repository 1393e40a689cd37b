"""The long layout: a row for each machine that can do an operation."""

from collections import defaultdict

import numpy as np

from ihfpso.io.headers import folded
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import Names, Records
from ihfpso.io.shops.draft import Draft
from ihfpso.io.shops.routing import first_contradiction, flow_order, stated_order, steps_taken
from ihfpso.io.tables.grid import Findings, Grid, shown
from ihfpso.io.tables.times import TimeReader
from ihfpso.shop.errors import InputError
from ihfpso.shop.instance import Ints
from ihfpso.shop.limits import require_size

NEEDS = (("job",), ("stage",), ("machine",), ("time",))
_ROLES = ("job", "stage", "machine", "time", "setup", "release", "available")


def read_long(
    grid: Grid, header: int, options: ReadOptions, times: TimeReader, findings: Findings
) -> Draft:
    table = Records.below(grid, header, _ROLES, options, findings)
    if not len(table.rows):
        raise InputError(f"{grid.source}: the table has a header but no rows")
    jobs, stages, machines = (table.names(role) for role in ("job", "stage", "machine"))
    require_size(len(jobs.names), len(stages.names), len(machines.names))
    stages = _unify(stages, None, findings)
    machines = _unify(machines, jobs.codes, findings)
    jobs = _unify(jobs, machines.codes, findings)
    stage_of = _stage_of_machines(table, machines, stages)
    flow = stated_order(stages.names, options.stages) or _listed_order(table, jobs, stages)
    draft = Draft.of(jobs.names, stages.names, machines.names, stage_of, flow)
    job, machine = draft.job_index[jobs.codes], draft.machine_index[machines.codes]
    draft.add("processing", table.times("time", times), job, machine)
    draft.add("setup", table.times("setup", times), job, machine)
    draft.add("release", table.times("release", times), job)
    draft.add("available", table.times("available", times), machine)
    _refuse_forgotten_times(table, jobs, stages)
    return draft


def _unify(column: Names, partner: Ints | None, findings: Findings) -> Names:
    """Take "mill" and "Mill" for one name, unless they meet the same partner and so must be two."""
    spellings = defaultdict(list)
    for index, name in enumerate(column.names):
        spellings[folded(name)].append(index)
    doubtful = [group for group in spellings.values() if len(group) > 1]
    if not doubtful:
        return column
    partners = defaultdict(set)
    if partner is not None:
        pairs = np.unique(column.codes << 32 | partner)
        for pair in pairs.tolist():
            partners[pair >> 32].add(pair & 0xFFFFFFFF)
    counts, target = np.bincount(column.codes), np.arange(len(column.names))
    for group in doubtful:
        met = [partners[index] for index in group]
        if len(set().union(*met)) == sum(map(len, met)):
            target[group] = usual = max(group, key=lambda index: counts[index])
            if len(findings.notes) < 10:
                listed = " and ".join(shown(column.names[index]) for index in group)
                findings.note(f"{listed} are both read as {shown(column.names[usual])}")
    kept, renumbered = np.unique(target, return_inverse=True)
    return Names([column.names[index] for index in kept], renumbered[column.codes])


def _stage_of_machines(table: Records, machines: Names, stages: Names) -> Ints:
    first = np.unique(machines.codes, return_index=True)[1]
    stage_of: Ints = stages.codes[first]
    named = table.grid.block(table.rows, [table.columns["stage"], table.columns["machine"]])
    strays = np.flatnonzero((stage_of[machines.codes] != stages.codes) & named.all(axis=1))
    pairs = machines.codes[strays] << 32 | stages.codes[strays]
    for record in np.sort(strays[np.unique(pairs, return_index=True)[1]])[:20]:
        other = first[machines.codes[record]]
        table.fault(
            record,
            "machine",
            f"machine {shown(table.text(record, 'machine'))} is in two stages: "
            f"{shown(table.text(record, 'stage'))} here, and {shown(table.text(other, 'stage'))} "
            f"in row {table.grid.rows[table.rows[other]] + 1}",
        )
    return stage_of


def _listed_order(table: Records, jobs: Names, stages: Names) -> list[int]:
    count = len(stages.names)
    steps = steps_taken(jobs.codes, stages.codes, count)
    if (flow := flow_order(count, steps)) is not None:
        return flow
    step = first_contradiction(count, list(steps))
    before, after = (shown(stages.names[stage]) for stage in step)
    table.fault(
        steps[step],
        "stage",
        f"the stage orders contradict each other: job {shown(table.text(steps[step], 'job'))} "
        f"lists {before} before {after}, but other rows put them the other way round. If the "
        "rows are just out of order, give the order with --stages FIRST,SECOND,...",
    )
    return list(range(count))


def _refuse_forgotten_times(table: Records, jobs: Names, stages: Names) -> None:
    """An empty cell may bar one machine, but must not quietly drop a whole operation."""
    empty = table.grid.codes[table.rows, table.columns["time"]] == 0
    if empty.any():
        operation = jobs.codes << 32 | stages.codes
        for record in np.flatnonzero(empty & ~np.isin(operation, operation[~empty]))[:20]:
            table.fault(record, "time", "the time is missing: write 0 or - to skip the stage")
        table.findings.note("an empty time is read as a machine that cannot do the job")
