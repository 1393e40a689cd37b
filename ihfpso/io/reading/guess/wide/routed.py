"""Wide tables that hold routes: a machine beside each time, or a row for each operation."""

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE, topics_of
from ihfpso.io.reading.guess.counts import numbered_within_stages
from ihfpso.io.reading.guess.job_columns import take_job_columns
from ihfpso.io.reading.guess.source import Offer, Source
from ihfpso.io.reading.guess.wide.axes import sense_of_labels
from ihfpso.io.reading.guess.wide.frame import Frame
from ihfpso.io.reading.guess.wide.plain import find_plain
from ihfpso.io.reading.guess.wide.table import WideGuess
from ihfpso.io.reading.maps.model import TableMap, Use
from ihfpso.io.records import HEADER_ROWS, find_header
from ihfpso.io.shops.fit import Fit
from ihfpso.io.tables.grid import listed, shown


def offer(source: Source) -> Offer | None:
    if source.options.format in ("long", "transposed"):
        return None
    return _machines_beside_times(source) or _a_row_an_operation(source)


def _with_steps(wide: WideGuess) -> list[dict[str, str]]:
    """Make each column of times a step."""
    steps = [{"step": str(number)} for number in range(1, len(wide.columns) + 1)]
    for column, step in zip(wide.columns, steps, strict=True):
        wide.put(column.at, Use("time", column.unit, step))
    return steps


def _machines_beside_times(source: Source) -> Offer | None:
    """Job, Machine 1, Time 1, Machine 2, Time 2, ..."""
    grid = source.grid
    for row in range(min(grid.height - 1, HEADER_ROWS)):
        topics = [set(topics_of(title)) for title in grid.row(row)[:1000]]
        times = [at for at, own in enumerate(topics) if "time" in own and "setup" not in own]
        machines = [at for at, own in enumerate(topics) if "machine" in own and "time" not in own]
        if len(times) == len(machines) > 1 and (abs(np.subtract(times, machines)) == 1).all():
            break
    else:
        return None

    def make_map() -> TableMap:
        job = 0 if 0 not in (*times, *machines) else None
        others = [at for at in range(grid.width) if at != job and at not in machines]
        wide = WideGuess(Frame(grid, np.arange(row + 1, grid.height), others, job, row), source)
        if len(wide.columns) != len(machines):
            cause = "its pairs of a machine and a time could be steps or choices"
            raise InputError(f"{grid.source}: {cause}, and it has further columns of numbers")
        for at, step in zip(machines, _with_steps(wide), strict=True):
            wide.put(at, Use("machine", given=step))
        return wide.finished()

    return Offer(Fit.CLEAR, make_map)


def on_two_sheets(source: Source, other: str) -> TableMap | None:
    """Job shops come as a sheet of times by step, and one of machines in the same shape."""
    grid, routes = source.grid, source.sheets.book.grid(other)
    is_alike = grid.codes.shape == routes.codes.shape and grid.row(0)[1:] == routes.row(0)[1:]
    if not is_alike or (frame := find_plain(grid, source.options)) is None:
        return None
    wide = WideGuess(frame, source)
    sheet = source.sheets.headed(other, wide.sheet.header, frame.grid.flipped)
    joined = sheet.as_map("times")
    for column, step in zip(wide.columns, _with_steps(wide), strict=True):
        joined.columns[sheet.titles[column.at]] = Use("machine", given=step)
    if frame.job_column is not None:
        joined.on = {wide.sheet.titles[frame.job_column]: sheet.titles[frame.job_column]}
    source.context.findings.note(f"sheet {shown(other)} gives the machine of each time")
    table = wide.finished()
    table.join = [joined]
    return table


def _a_row_an_operation(source: Source) -> Offer | None:
    """Job, Operation, M1, M2, M3, with a time under each machine that can do the operation."""
    header = find_header(source.grid, (("job",), ("stage",)), source.options, loosely=True)
    if header is None:
        return None
    proposal = source.proposal("times", (header,))
    machines = [own for own in proposal.free(None) if own.share_numeric > 0]
    (job, *_), (stage, *_) = proposal.free("job"), proposal.free("stage")
    if len(machines) < 2 or proposal.free("machine") or proposal.free("time"):
        return None
    if proposal.free("stage", "centre") or proposal.free("base quantity"):
        return None  # a routing, whose times have headers that we do not know
    if job.is_unique or not job.cells.text(0):
        return None

    def make_map() -> TableMap:
        findings = proposal.findings
        findings.note("each row is an operation; an empty cell or 0 bars its machine")
        proposal.take("job", job, fill=not job.is_full)
        able = [(own, own.cells.where(lambda text: text not in ("", "0"))) for own in machines]
        pairs = {
            (stage.cells.text(at), own.title) for own, rows in able for at in np.where(rows)[0]
        }
        by_stage = not stage.meaning.kind and numbered_within_stages(pairs, findings)
        proposal.uses[stage] = Use(IGNORE, why="the rows are in order")
        if by_stage:
            proposal.uses[stage], proposal.table.route = Use("stage"), "rows"
        for own in machines:
            given = {"machine": own.title}
            proposal.take("time", own, given=given, values={"0": ""}, within_stage=by_stage, why="")
        titles = [own.title for own in machines]
        has_gaps = any(not own.is_full or "0" in own.texts for own in machines)
        if sense_of_labels(titles) >= 0 and not has_gaps:
            findings.warn(f"nothing says that {listed(titles)} are machines, but they are read so")
        take_job_columns(proposal)
        return proposal.finished()

    return Offer(Fit.LIKELY, make_map)
