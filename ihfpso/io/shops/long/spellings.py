"""Names that a long table spells in two ways, or writes only on the first of their rows."""

from collections import defaultdict

import numpy as np

from ihfpso.io.records import Names, Records
from ihfpso.io.tables.findings import Findings
from ihfpso.io.tables.grid import folded, shown
from ihfpso.shop.instance import Ints

_MOST_NOTES = 10


def unified(column: Names, partner: Ints | None, findings: Findings) -> Names:
    """Take "mill" and "Mill" for one name, unless they meet the same partner and so must be two."""
    spellings = defaultdict(list)
    for index, name in enumerate(column.names):
        spellings[folded(name)].append(index)
    doubtful = [group for group in spellings.values() if len(group) > 1]
    if not doubtful:
        return column
    partners = defaultdict(set)
    if partner is not None:
        for pair in np.unique(column.codes << 32 | partner).tolist():
            partners[pair >> 32].add(pair & 0xFFFFFFFF)
    counts, target = np.bincount(column.codes), np.arange(len(column.names))
    for group in doubtful:
        met = [partners[index] for index in group]
        if len(set().union(*met)) == sum(map(len, met)):
            target[group] = usual = max(group, key=lambda index: counts[index])
            if len(findings.notes) < _MOST_NOTES:
                both = " and ".join(shown(column.names[index]) for index in group)
                findings.note(f"{both} are both read as {shown(column.names[usual])}")
    kept, renumbered = np.unique(target, return_inverse=True)
    return Names([column.names[index] for index in kept], renumbered[column.codes])


def job_names(table: Records) -> Names:
    """The job of each record. A report may name a job once, above its other rows."""
    codes = table.grid.codes[table.rows, table.columns["job"]]
    named = np.flatnonzero(codes)
    mostly_blank = 3 * len(named) <= 2 * len(codes)
    if codes[0] and mostly_blank and len(np.unique(codes[named])) == len(named):
        table.findings.note("a row with no job belongs to the job above it")
        return Names.of(table.grid.texts, codes[named][(codes > 0).cumsum() - 1])
    jobs = table.names("job")
    if "product" not in table.columns:
        return jobs
    products = table.names("product", optional=True)
    pairs, codes = np.unique(jobs.codes << 32 | products.codes, return_inverse=True)
    names = [f"{jobs.names[p >> 32]}/{products.names[p & 0xFFFFFFFF]}" for p in pairs.tolist()]
    table.findings.note(
        f'each product of an order is a job; --column "{table.title("job")}=job" makes it one'
    )
    return Names.of(names, codes)
