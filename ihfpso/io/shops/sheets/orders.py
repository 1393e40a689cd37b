"""The Orders sheet: the jobs to plan, each with its product, quantity and release."""

from dataclasses import dataclass

from ihfpso.io.directory import Directory
from ihfpso.io.records import Records, find_header
from ihfpso.io.shops.doubts import doubt_ignored
from ihfpso.io.shops.listing import Context, Listing
from ihfpso.io.shops.sheets.lookup import Lookup
from ihfpso.io.tables.grid import Grid, listed, shown
from ihfpso.io.tables.numbers import looks_like_time


@dataclass
class OrdersSheet:
    table: Records
    jobs: dict[str, int]  # each job's routing among the listed ones

    def add_times(self, lookup: Lookup) -> None:
        table = self.table
        job = lookup.each(table, "job", lookup.jobs)[1]
        if "quantity" in table.columns:
            lookup.draft.quantities = (table.cells("quantity", "quantity"), job)
        if "release" in table.columns:
            lookup.add("release", table, ("release",), job)


def read_orders(grid: Grid, listing: Listing, context: Context) -> OrdersSheet | None:
    """None if the sheet is not about this shop's jobs."""
    table = _records(grid, context)
    if table is None or not len(table.rows):
        return None
    routings = Directory("product", listing.jobs)

    def known(role: str) -> int:
        names = table.names(role, optional=True).names if role in table.columns else []
        return sum(routings.find(name) >= 0 for name in names)

    if known("product") > known("job"):
        return OrdersSheet(table, _orders_of_products(table, routings))
    if not known("job"):
        return None
    names = table.grid.column(table.columns["job"], table.rows)
    if len(set(names)) < len(names):
        return None
    if unknown := [name for name in names if routings.find(name) < 0]:
        context.findings.warn(f"orders that have no times are left out: {listed(unknown)}")
    table.rows = table.rows[[routings.find(name) >= 0 for name in names]]
    ordered = {routings.find(name) for name in names}
    only_ordered = listing.by_product and listing.per_piece and "quantity" in table.columns
    return OrdersSheet(
        table,
        {name: at for at, name in enumerate(listing.jobs) if at in ordered or not only_ordered},
    )


def _records(grid: Grid, context: Context) -> Records | None:
    options = context.options
    header = find_header(grid, (("job",),), options, loosely=True)
    if header is None:
        return None
    titles, columns, ignored = grid.row(header), dict[str, int](), []
    for at in sorted(range(grid.width), key=lambda at: options.meaning(titles[at]).rank):
        found = options.meaning(titles[at])
        role = "product" if found.kind == "product" else found.role
        cells = filter(None, grid.column(at, range(header + 1, min(grid.height, header + 1000))))
        usable = role in ("job", "product", "quantity") or (
            role == "release" and all(map(looks_like_time, cells))
        )
        if role and usable and role not in columns:
            columns[role] = at
        elif titles[at]:
            ignored.append((titles[at], found))
    columns.setdefault("job", columns.get("product", 0))
    doubt_ignored("column", ignored, context.findings)
    return Records.in_columns(grid, header, columns, options, context.findings)


def _orders_of_products(table: Records, routings: Directory) -> dict[str, int]:
    jobs: dict[str, int] = {}
    names, products = table.names("job"), table.names("product")
    for record in range(len(table.rows)):
        job, product = names.at(record), products.at(record)
        if product and routings.find(product) < 0:
            cause = f"order {shown(job)} is for {shown(product)}, a product that has no routing"
            table.fault(record, "product", cause)
        if job in jobs:
            table.fault(
                record, "job", f"order {shown(job)} is listed twice: give each row its own name"
            )
        jobs[job] = routings.find(product)
    table.findings.stop_on_faults()
    return jobs
