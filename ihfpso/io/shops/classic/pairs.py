"""A row a job, as pairs of a machine and a time: OR-Library, VRF, and Ruiz and Stützle.

The last go on with "SSD" and a matrix of changeovers for each machine.
"""

import numpy as np

from ihfpso.io.shops.choice import Fit, Reading
from ihfpso.io.shops.classic.flow_shop import flow_of, flow_shop
from ihfpso.io.shops.classic.lines import Block, Line, matrix
from ihfpso.io.shops.listing import Context
from ihfpso.shop.instance import Instance
from ihfpso.shop.limits import require_size


def offer(block: Block, context: Context) -> Reading[Instance] | None:
    jobs, machines = block.size()
    first = block.rows[0].words
    numbers = sorted(first[::2], key=lambda word: (len(word), word))
    in_pairs = len(first) == 2 * machines and any(
        numbers == [str(number + base) for number in range(machines)] for base in (0, 1)
    )
    if not in_pairs:
        return None
    exact = block.has_shape((jobs, 2 * machines))
    return Reading("pairs", Fit.LIKELY if exact else Fit.DOUBTFUL, lambda: read(block, context))


def read(block: Block, context: Context) -> Instance:
    jobs, count = block.size()
    require_size(jobs, count, count)
    cells = matrix(block.head, block.rows, jobs, 2 * count)
    machines = [
        [row.whole(at, "a machine", 0) for at in range(0, 2 * count, 2)] for row in block.rows
    ]
    for row, own in zip(block.rows, machines, strict=True):
        if not set(own) <= set(machines[0]):
            raise row.error("this job has a machine that the first job has not")
    flow = flow_of(np.array(machines))
    if "reldue" in block.sections:
        context.findings.warn("the due dates and weights under Reldue are ignored")
    return flow_shop(cells[:, 1::2], context, _changeovers(block, flow, context))


def _changeovers(block: Block, flow: list[int], context: Context) -> np.ndarray | None:
    jobs, count = block.size()
    named = {int(name[1:]): rows for name, rows in block.sections.items() if name[1:].isdigit()}
    if not named and "ssd" not in block.sections:
        return None
    require_size(jobs, count, count, count)
    lines = [line for number in sorted(named) for line in named[number]] or block.sections["ssd"]
    if len(lines) != count * jobs:
        raise block.head.error(
            f"the changeovers need {jobs} rows for each of {count} machines, but have {len(lines)}"
        )
    lines = [_without_diagonal_mark(line, at % jobs) for at, line in enumerate(lines)]
    tables = matrix(block.head, lines, len(lines), jobs).reshape(count, jobs, jobs)
    if tables.diagonal(0, 1, 2).any():
        context.findings.note("a changeover from a job to itself is read as its setup when first")
    if context.options.setups is None:
        context.findings.warn(
            "a changeover is taken to wait for its job; for this benchmark's own rule, which lets "
            "it run before the job arrives, give --setups early"
        )
    return tables[np.array(flow) - min(flow)]


def _without_diagonal_mark(line: Line, job: int) -> Line:
    words = ["0" if at == job and word == "-1" else word for at, word in enumerate(line.words)]
    return line._replace(words=words)
