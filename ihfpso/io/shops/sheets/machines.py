"""The Machines sheet: the machines of each stage, by name or by count."""

from dataclasses import dataclass, field, replace

import numpy as np

from ihfpso.io.directory import Directory
from ihfpso.io.headers import meaning
from ihfpso.io.records import Records
from ihfpso.io.shops.counts import are_counts
from ihfpso.io.shops.facts import holds_dates
from ihfpso.io.shops.listing import Context, Listing
from ihfpso.io.shops.long.machine_lists import machines_in
from ihfpso.io.shops.sheets.lookup import Lookup, records_of, spread
from ihfpso.io.tables.grid import Grid, folded, shown
from ihfpso.io.tables.numbers import DASHES, looks_like_time, whole_number
from ihfpso.io.words import NO, YES
from ihfpso.shop.instance import Ints


@dataclass
class MachinesSheet:
    table: Records
    declared: dict[int, list[str]] = field(default_factory=dict)  # machines' names, by stage

    def add_times(self, lookup: Lookup) -> None:
        table = self.table
        if "available" not in table.columns:
            return
        texts = filter(None, table.names("available", optional=True).names)
        dated = holds_dates(table.grid, table.rows, table.columns["available"])
        if not dated and not all(map(looks_like_time, texts)):
            title = shown(table.title("available"))
            table.findings.warn(f"ignored column {title}, which holds neither times nor dates")
            return
        table, machine = self._by_machine(lookup)
        lookup.add("available", table, ("available",), machine, firm=lookup.context.strict)

    def _by_machine(self, lookup: Lookup) -> tuple[Records, Ints]:
        """A record for each machine that a row covers, and those machines."""
        table = self.table
        role = "machine" if "machine" in table.columns else "stage"
        names = table.grid.column(table.columns[role], table.rows)
        groups = [
            lookup.machines.find(name)
            or [at for part in machines_in(name) for at in lookup.machines.find(part)]
            if name
            else lookup.machines.find(table.text(record, "stage"))
            for record, name in enumerate(names)
        ]
        record, machine = spread(groups, np.arange(len(names)))
        return replace(table, rows=table.rows[record]), machine

    def never_pausing(self, lookup: Lookup) -> set[int]:
        """The machines whose `pause` is no. A machine's own row goes before its stage's."""
        if "pause" not in self.table.columns:
            return set()
        table, machine = self._by_machine(lookup)
        named = (
            [bool(table.text(at, "machine")) for at in range(len(machine))]
            if "machine" in table.columns
            else [False] * len(machine)
        )
        pauses = {}
        for record in sorted(range(len(machine)), key=named.__getitem__):
            text = table.text(record, "pause")
            if folded(text) in (*YES.split(), *NO.split()):
                pauses[int(machine[record])] = folded(text) in YES.split()
            elif text and text not in DASHES:
                table.fault(record, "pause", f"pause is yes or no, not {shown(text)}")
        return {at for at, pause in pauses.items() if not pause}


def read_machines(grid: Grid, listing: Listing, context: Context) -> MachinesSheet | None:
    """Gives the listing its counts. None if the sheet is not about this shop's machines."""
    grid = _as_list(grid)
    also = ("count", "quantity", "available", "pause", "stage", "machine")
    table = (
        records_of(grid, context, ("stage", "machine"), ("count", "quantity"), also=also)
        or records_of(grid, context, ("stage",), ("machine",), also=also)
        or records_of(grid, context, ("machine", "stage"), ("available", "pause"), also=also)
    )
    if table is None or not len(table.rows):
        return None
    _settle_count_column(table, context)
    stages, machines = Directory("stage", listing.stages), Directory("machine", listing.machines)
    sheet, known = MachinesSheet(table), []
    for record in range(len(table.rows)):
        texts = {role: table.text(record, role) for role in table.columns}
        key = texts.get("stage") or texts.get("machine", "")
        stage, listed = stages.find(key), machines.find(texts.get("machine") or key)
        if stage < 0 and listed >= 0:
            stage = int(listing.stage_of[listed])
        if stage < 0 and texts.get("stage") and machines.find(key) >= 0:
            stage = int(listing.stage_of[machines.find(key)])
        if stage < 0:
            context.findings.warn(
                f"the Machines sheet has {shown(key)}, for which there are no times"
            )
            continue
        known.append(record)
        if texts.get("count"):
            _set_count(listing, stage, listed, table, record)
        elif texts.get("machine") and texts.get("stage"):
            names = sheet.declared.setdefault(stage, [])
            names += [name for name in machines_in(texts["machine"]) if name not in names]
    table.rows = table.rows[known]
    return sheet


def _as_list(grid: Grid) -> Grid:
    """Stages across, above their counts, become a list with a header."""
    if grid.height != 2 or not all(map(whole_number, grid.row(1)[1:])) or grid.width < 2:
        return grid
    if any(
        meaning(title).role in ("count", "machine", "available", "pause")
        for title in grid.row(0)[1:]
    ):
        return grid
    turned, first = grid.transposed(), int(whole_number(grid.text(1, 0)) is None)
    codes = np.vstack([len(grid.texts) + np.arange(2, dtype=np.int32), turned.codes[first:]])
    rows = np.append(turned.rows[0], turned.rows[first:])
    return replace(turned, codes=codes, rows=rows, texts=[*grid.texts, "stage", "count"])


def _settle_count_column(table: Records, context: Context) -> None:
    if "quantity" in table.columns:
        table.columns.setdefault("count", table.columns.pop("quantity"))
    if "count" in table.columns and "capacity" in table.title("count").casefold():
        title = table.title("count")
        if context.options.role(title) != "count":
            del table.columns["count"]
            table.findings.warn(
                f'ignored column {shown(title)}; --column "{title}=count" counts machines by it'
            )
    if "count" not in table.columns and {"stage", "machine"} <= set(table.columns):
        title, values = (
            table.title("machine"),
            table.grid.column(table.columns["machine"], table.rows),
        )
        once_each = len(table.names("stage", optional=True).names) == len(table.rows)
        if once_each and are_counts(title, context.options.meaning(title), values, table.findings):
            table.columns["count"] = table.columns.pop("machine")


def _set_count(listing: Listing, stage: int, listed: int, table: Records, record: int) -> None:
    count, members = (
        whole_number(table.text(record, "count")),
        np.flatnonzero(listing.stage_of == stage),
    )
    unnamed = [int(at) for at in members if not listing.machines[at] or len(members) == 1]
    if not count:
        table.fault(
            record, "count", f"{shown(table.text(record, 'count'))} is not a number of machines"
        )
    elif listed >= 0 and listing.machines[listed]:
        listing.copies[listed] = count
    elif unnamed:
        listing.copies[unnamed[0]] = count
    elif count != len(members):
        name = shown(listing.stages[stage])
        table.findings.warn(
            f"{name} has {count} machines by the Machines sheet, but times for {len(members)}"
        )
