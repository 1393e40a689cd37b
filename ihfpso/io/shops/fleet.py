"""The shop's machines: those that the times list, multiplied or grouped as the user says."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.listing import EVERY_MACHINE, Listing
from ihfpso.io.shops.routes import group_names
from ihfpso.io.shops.stage_order import natural_key
from ihfpso.io.tables.findings import Findings
from ihfpso.shop.limits import require_size


class Machine(NamedTuple):
    name: str
    stage: int
    source: int  # the listed machine whose times it has
    fallback: int  # and the one for jobs that do not list that


def machine_counts(given: Sequence[int], columns: int, findings: Findings) -> list[int]:
    """--machines, checked against a table that has one machine in each of `columns`."""
    counts = list(given)
    if len(counts) == 1 and counts[0] != columns:
        return counts * columns
    if len(counts) == 1 < columns:
        each = ",".join([str(columns)] * columns)
        findings.warn(f"all machines are read as one stage; --machines {each} gives each a stage")
    if columns not in (len(counts), sum(counts)):
        raise InputError(
            f"--machines needs a number for each of the {columns} stages, or numbers that add up "
            f"to {columns} to group them, but {','.join(map(str, counts))} is neither"
        )
    return counts


def with_machines_flag(listing: Listing, given: Sequence[int], findings: Findings) -> Listing:
    sizes = np.bincount(listing.stage_of).tolist()
    if max(sizes) > 1:
        if sizes != list(given):
            raise InputError(
                f"leave out --machines: the table itself puts {','.join(map(str, sizes))} machines "
                "in its stages"
            )
        return listing
    counts = machine_counts(given, len(sizes), findings)
    if len(counts) == len(sizes):
        return replace(listing, copies=dict(enumerate(np.array(counts)[listing.stage_of].tolist())))
    stages = [listing.stages[stage] for stage in listing.stage_of]
    names = [name or stage for name, stage in zip(listing.machines, stages, strict=True)]
    stage_of = np.repeat(np.arange(len(counts)), counts)[listing.stage_of]
    groups = [[names[at] for at in np.flatnonzero(stage_of == s)] for s in range(len(counts))]
    return replace(listing, stages=group_names(groups), machines=names, stage_of=stage_of)


def machines_of(listing: Listing, declared: dict[int, list[str]]) -> list[Machine]:
    """All machines in flow order. `declared` has the names that a sheet gives, by stage."""
    require_size(len(listing.jobs), 0, sum(listing.copies.values()))
    members: dict[int, list[int]] = {}
    for listed, stage in enumerate(listing.stage_of.tolist()):
        members.setdefault(stage, []).append(listed)
    machines = []
    for stage in range(len(listing.stages)):
        found = _of_stage(listing, stage, members[stage], declared.get(stage, []))
        machines += sorted(found, key=lambda machine: natural_key(machine.name))
    return machines


def _of_stage(
    listing: Listing, stage: int, members: list[int], declared: list[str]
) -> list[Machine]:
    title = listing.stages[stage]
    stands_for_all = (EVERY_MACHINE, title) if len(members) == 1 else (EVERY_MACHINE,)
    every = next((at for at in members if listing.machines[at] in stands_for_all), None)
    machines = [
        Machine(name, stage, at, at if every is None else every)
        for at in members
        if at != every
        for name in copy_names(listing.machines[at], listing.copies.get(at, 1))
    ]
    if every is None:
        return machines
    count = listing.copies.get(every, 0 if machines or declared else 1)
    names = declared if len(declared) >= count else copy_names(title, count)
    taken = {machine.name for machine in machines}
    return machines + [Machine(name, stage, every, every) for name in names if name not in taken]


def copy_names(name: str, count: int) -> list[str]:
    joint = "-" if name[-1:].isdigit() else " "
    return [name] if count == 1 else [f"{name}{joint}{copy}" for copy in range(1, count + 1)]
