"""From our own tables to a shop."""

from collections import defaultdict

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.shops.after import with_after
from ihfpso.io.shops.attributes import Description, holds_dates
from ihfpso.io.shops.choices import ShopChoices
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.dates import ShopDates
from ihfpso.io.shops.doubts import doubt_listing, doubt_parallel_machines
from ihfpso.io.shops.draft import Draft
from ihfpso.io.shops.durations import unit_for_speeds
from ihfpso.io.shops.fleet import doubt_undeclared, fleet_of, tell_of_backups, with_machines_flag
from ihfpso.io.shops.listing import listing_of
from ihfpso.io.shops.rules import ShopRules
from ihfpso.io.shops.sheets.changeover_labels import Labels
from ihfpso.io.shops.sheets.changeovers import Changeovers, changeovers_of, pairs_in
from ihfpso.io.shops.sheets.machines import MachineList
from ihfpso.io.shops.sheets.orders import describe_jobs, read_orders
from ihfpso.io.shops.sheets.settings import ShopSettings
from ihfpso.io.shops.table import AMOUNTS, DURATIONS, MOMENTS, Table
from ihfpso.io.shops.working_days import with_working_days
from ihfpso.io.tables.dates import DateReader
from ihfpso.io.tables.grid import Grid
from ihfpso.shop.instance import Instance


def shop_of(
    given: dict[str, list[Table]], settings: ShopSettings, name: str, context: Context
) -> Instance:
    """`given` has the tables by kind."""
    tables, findings = defaultdict(list, given), context.findings
    draft = _draft(tables, context)
    labels = Labels(draft) if tables["changeovers"] else None
    pairs = [pairs_in(table, draft, labels) for table in tables["changeovers"] if labels]
    described = [own.table for own in (*draft.of_jobs, *draft.of_machines)]
    _settle_times([*described, *tables["setups"], *(own.table for own in pairs)], settings, context)
    changeovers = changeovers_of(pairs, labels, context) if labels else Changeovers()

    rules = ShopRules(ShopChoices(draft), tables, changeovers.changeover, context)
    shop = Instance(
        jobs=tuple(draft.jobs),
        stages=tuple(draft.listing.stages),
        machines=tuple(draft.machines),
        **changeovers._asdict() | rules.fields(early_setups=settings.setups == "early"),
        name=name,
        unit=context.times.unit,
        early_setups=settings.setups == "early",
        objective=settings.objective,
        details=draft.of_jobs.carried(len(draft.jobs)),
        products=_products(draft),
        quantities=draft.of_jobs.labels("quantity", len(draft.jobs)),
        has_current_steps=bool(draft.of_jobs.about("current step")),
    )
    if shop.family is None and draft.of_jobs.about("family"):
        findings.note("the families are not used, as no changeover goes by them")
    grids = {id(grid): grid for own in given.values() for grid in _grids_of(own)}
    texts = (text for grid in grids.values() for text in grid.texts)
    dates = DateReader(texts, settings.timezone, order=context.options.dates)
    return ShopDates(rules, settings, dates).added_to(with_after(shop, draft), tables)


def _products(draft: Draft) -> tuple[str, ...]:
    """Where each job is named for its product, they would say nothing."""
    products = draft.of_jobs.labels("product", len(draft.jobs))
    return () if products == tuple(draft.jobs) else products


def _grids_of(tables: list[Table]) -> list[Grid]:
    return [cells.place(0).grid for own in tables if len(own) for cells in own.columns.values()]


def _draft(tables: dict[str, list[Table]], context: Context) -> Draft:
    options, findings = context.options, context.findings
    times, orders, machine_table = (
        with_working_days(Table.stacked(tables[kind])) if tables[kind] else None
        for kind in ("times", "orders", "machines")
    )
    if times is None:
        raise InputError("a shop needs a table of times")
    listing = listing_of(times, machine_table, options)
    doubt_listing(listing, findings)
    jobs, orders = read_orders(orders, listing, context)
    machines = MachineList(machine_table, listing) if machine_table else None
    if machines and not listing.is_flow and options.stages is None:
        machines.put_stages_in_order()
    if options.machines is not None:
        listing = with_machines_flag(listing, options.machines, findings)
    elif not listing.copies and not machines and listing.is_flow and len(listing.stages) > 1:
        in_flow = [listing.machines[at] for at in np.argsort(listing.stage_of)]
        if in_flow == listing.stages or (listing.table.wide and not any(in_flow)):
            findings.note(
                "each stage has one machine; --machines 2,3,... gives them more, or groups them"
            )
            doubt_parallel_machines(listing.stages, findings)
    declared = machines.declared if machines else []
    fleet = fleet_of(listing, declared)
    draft = Draft(listing, jobs, fleet, machines.aliases if machines else {})
    if not declared:
        tell_of_backups(listing, fleet, findings)
    elif not draft.is_flow and not listing.copies:
        doubt_undeclared(fleet, declared, findings)
    describe_jobs(draft, orders, tables["products"], tables["releases"], context.strict)
    if machines:
        machines.describe(draft, context.strict)
        draft.idle |= machines.idle
    for table in tables["availability"]:
        described = draft.machine_groups.each(table, "machine")
        draft.of_machines.append(Description(*described, draft.machines))
    findings.stop_on_faults()
    return draft


def _settle_times(tables: list[Table], settings: ShopSettings, context: Context) -> None:
    """All the times together decide on the decimal mark, the unit and the ticks."""
    times = [table[role] for table in tables for role in DURATIONS if role in table]
    moments = [
        table[role] for table in tables for role in MOMENTS if role in table and role != "due"
    ]
    times += [cells for cells in moments if not holds_dates(cells)]
    amounts = [table[role] for table in tables for role in AMOUNTS if role in table]
    reader = context.times
    reader.settle(times, amounts, bare=settings.unit)
    if "speed" in tables[0] and not reader.unit:
        has_times = any(cells.filled for cells in times)
        unit = settings.unit or unit_for_speeds(tables[0]["speed"], has_times, context)
        reader.unit = reader.bare = unit
    if "working days" in tables[0] and not reader.unit and not any(own.filled for own in times):
        reader.unit = reader.bare = settings.unit or "d"
