"""The map of a wide table, once its frame is known."""

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE, has_word, topics_of
from ihfpso.io.reading.guess.candidates import Candidate, Proposal
from ihfpso.io.reading.guess.counts import are_counts, numbered_within_stages
from ihfpso.io.reading.guess.job_columns import carry_the_rest, take_job_columns
from ihfpso.io.reading.guess.source import Source
from ihfpso.io.reading.guess.wide.columns import WideColumns
from ihfpso.io.reading.guess.wide.frame import Frame
from ihfpso.io.reading.guess.wide.titles import counts_in, stages_in
from ihfpso.io.reading.guess.wide.totals import is_total
from ihfpso.io.reading.maps.model import TableMap, Use
from ihfpso.io.shops.stage_order import numbered_order, stem_of
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.tables.numbers import looks_like_time, whole_number

_MANY = 10  # machines at one stage
_EDGE_ROWS = 4  # totals and counts stand at the top or the bottom of a table
_WAITS = "setup changeover wait waiting queue transport lag"


class WideGuess:
    """`columns` hold the times, and `rows` the jobs."""

    def __init__(self, frame: Frame, source: Source, kind: str = "times") -> None:
        self.frame, self.grid = frame, frame.grid
        self.options, self.findings = source.options, source.context.findings
        header = tuple(row for row in (frame.stage_row, frame.title_row) if row is not None)
        self.sheet = source.headed(header, self.grid.flipped)
        self._sorted = WideColumns(frame, self.options)
        self.columns = self._sorted.times
        asides = [
            Candidate(self.sheet, own.at, own.title, own.meaning) for own in self._sorted.asides
        ]
        self.proposal = Proposal(kind, self.sheet, source.context, asides)
        self.counts: list[int] = []  # as the titles give them
        for at in self._sorted.untitled:
            what = "row" if self.grid.flipped else "column"
            cause = f"these times have no machine: name it, or delete the {what}"
            self.findings.fault(self.grid, frame.title_row or 0, at, cause)
        self.findings.stop_on_faults()
        for at in range(frame.job_column or 0) if self.grid.flipped else ():
            if at not in frame.columns:
                self.put(at, Use(IGNORE, why="it is a heading"))
        self.rows = self._job_rows()
        if frame.plain:
            self._drop_totals()
        if not (self.columns and len(self.rows)):
            raise InputError(f"{self.grid.source}: the table has a header but no times")
        self._take_jobs()

    def _name(self, row: int) -> str:
        column = self.frame.job_column
        return "" if column is None else str(self.grid.text(row, column))

    def _texts(self, row: int) -> list[str]:
        return [self.grid.text(row, column.at) for column in self.columns]

    def _candidate(self, at: int) -> Candidate:
        title = self.frame.title(at) or self.sheet.titles[at]
        return Candidate(self.sheet, at, title, self.options.meaning(title))

    def put(self, at: int, use: Use) -> None:
        self.proposal.uses[self._candidate(at)] = use

    def _drop(self, row: int) -> None:
        column = self.frame.job_column
        if column is None or not self._name(row):
            column = int(np.flatnonzero(self.grid.codes[row])[0])
        dropped = self.proposal.table.drop.setdefault(self.sheet.titles[column], [])
        dropped.append(str(self.grid.text(row, column)))

    def _job_rows(self) -> np.ndarray:
        """The rows that are jobs. The map drops the others, or names one as its counts."""
        grid, rows = self.grid, self.sheet.rows
        rows = rows[grid.block(rows, [column.at for column in self.columns]).any(axis=1)]
        keep = np.isin(rows, self.frame.rows)
        asides = ("total", "ignore", "remark", "quantity") if grid.flipped else ("total", "ignore")
        everywhere = bool(self.options.columns) or grid.flipped
        for at, row in enumerate(rows.tolist()):
            is_last = at >= len(rows) - _EDGE_ROWS
            if keep[at] and (everywhere or is_last or at < _EDGE_ROWS):
                if self._takes_counts(row):
                    keep[at] = False
                    continue
                is_aside = self.options.role(self._name(row)) in asides and (everywhere or is_last)
                is_remark = self.frame.plain and is_last and at > 0 and self._is_remark(row)
                keep[at] = not (is_aside or is_remark)
            if not keep[at]:
                self._drop(row)
        return rows[keep]

    def _is_remark(self, row: int) -> bool:
        filled = [text for text in self.grid.row(row) if text]
        name, topics = self._name(row), set(topics_of(self._name(row)))
        if len(filled) == 1 or topics & {"", "digit", "job", "product", "trade"}:
            return len(filled) == 1 and not looks_like_time(filled[0])
        if topics & {"setup", "lag"}:
            self.findings.warn(f"{shown(name)} is left out, though it looks like more times")
        return bool(topics & {"remark", "due", "setup", "lag"})

    def _takes_counts(self, row: int) -> bool:
        name, found = self._name(row), self.options.meaning(self._name(row))
        is_plural, has_numbers = found.kind == "plural", any(map(whole_number, self._texts(row)))
        of_machines = found.role == "machine" and (is_plural or (found.known_whole and has_numbers))
        if found.role == "limit" and has_numbers and self.options.machines is not None:
            self._drop(row)
            return True
        if found.role == "limit" and has_numbers:
            raise InputError(
                f'give --column "{name}=count" if {shown(name)} counts separate machines, or '
                f'--column "{name}=ignore": a load belongs on the Machines sheet'
            )
        if not (found.role == "count" or of_machines) or not self._has_a_column_a_stage():
            return False
        self.proposal.table.counts = name
        self.findings.note(f"{shown(name)} counts each stage's identical machines")
        return True

    def _has_a_column_a_stage(self) -> bool:
        return len({column.stage for column in self.columns}) == len(self.columns)

    def _drop_totals(self) -> None:
        """A total in any language shows itself by being one."""
        frame, places = self.frame, [column.at for column in self.columns]
        if len(self.rows) < 3 or len(places) < 2:
            return
        cells, last = self.grid.block(self.rows, places), frame.title(places[-1])
        for quantity in self.proposal.free("quantity"):  # some languages have one word for both
            if is_total(self.grid, self.grid.block(self.rows, [*places, quantity.at]).T):
                self.proposal.uses[quantity] = Use(IGNORE, why="it is the sum of the others")
        in_series = stem_of(last) or "trade" in topics_of(last)
        if frame.title_row is not None and not in_series and is_total(self.grid, cells.T):
            self.put(self.columns.pop().at, Use(IGNORE, why="it is the sum of the others"))
        if frame.job_column is not None and is_total(self.grid, cells):
            self._drop(self.rows[-1])
            self.rows = self.rows[:-1]

    def _take_jobs(self) -> None:
        if self.frame.job_column is None:
            self.proposal.table.numbered = True
        else:
            job = self._candidate(self.frame.job_column)
            self.proposal.uses[job] = Use("product" if job.meaning.kind == "product" else "job")

    def finished(self) -> TableMap:
        """The map, with the jobs' own columns. The times have to have their roles by now."""
        proposal = self.proposal
        quantities = [own for own in proposal.free("quantity") if own.share_numeric == 1]
        proposal.take_first("quantity", quantities)
        take_job_columns(proposal)
        if "job" in proposal:
            proposal.take_first("product", proposal.free("job", "product"))
        for aside, column in zip(self._sorted.asides, proposal.all, strict=True):
            names_routes = {"operation", "step", "machine", "machines"} & column.topics
            if column in proposal.uses or column.is_chosen:
                continue
            if column.meaning.role == "total":
                proposal.uses[column] = Use(IGNORE, why="it is a total")
            elif names_routes and len(column.texts) > 1:
                doubt = (
                    "all jobs pass the stages in the order of the table. If each has a route of "
                    "its own, list a row for each operation"
                )
                proposal.table.doubts[column.key] = doubt
            elif aside.doubtful:
                doubt = f'it holds numbers; --column "{column.title}=time" makes it a stage'
                proposal.table.doubts[column.key] = doubt
        carry_the_rest(proposal, proposal.get("job"), only_remarks=True)
        return proposal.finished()

    def of_setups(self) -> TableMap:
        for column in self.columns:
            self.put(column.at, Use("setup", column.unit, {"machine": column.machine}))
        return self.proposal.finished()

    def of_times(self) -> TableMap:
        self._read_titles()
        names_machines = any(own.machine != own.stage for own in self.columns)
        if numbered_within_stages(((c.stage, c.machine) for c in self.columns), self.findings):
            self.columns = [
                own._replace(machine=f"{own.stage}-{own.machine}") for own in self.columns
            ]
        self._doubt_rows_and_columns()
        role = "time per piece" if any(own.per_piece for own in self.columns) else "time"
        givens = [self._given(at, names_machines) for at in range(len(self.columns))]
        for at in self._flow():
            self.put(self.columns[at].at, Use(role, self.columns[at].unit, givens[at]))
        by_machine = {own.machine: given for own, given in zip(self.columns, givens, strict=True)}
        for role, columns in (("setup", self._sorted.setups), ("lag", self._sorted.lags)):
            for column in (own for own in columns if own.machine in by_machine):
                self.put(column.at, Use(role, column.unit, by_machine[column.machine]))
        return self.finished()

    def _given(self, at: int, names_machines: bool) -> dict[str, str]:
        """What the map says of a whole column of times."""
        column = self.columns[at]
        is_plain = column.machine == column.stage and not names_machines
        given = {"stage": column.stage} | ({} if is_plain else {"machine": column.machine})
        return given | ({"count": str(self.counts[at])} if self.counts else {})

    def _read_titles(self) -> None:
        """Counts and stages that the titles hold."""
        names, columns = [column.machine for column in self.columns], self.columns
        if self.frame.stage_row is not None:
            label = self.frame.title(self.frame.job_column)
            found = self.options.meaning(label)
            if self._has_a_column_a_stage() and are_counts(label, found, names, self.findings):
                self.counts = [whole_number(name) or 1 for name in names]
                self.columns = [column._replace(machine=column.stage) for column in columns]
        has_extras = self.proposal.table.counts or self._sorted.setups or self._sorted.lags
        if has_extras or not self.frame.plain:
            return
        if counted := counts_in(names):
            self.counts = [count for _, count in counted]
            pairs = zip(columns, counted, strict=True)
            self.columns = [own._replace(stage=name, machine=name) for own, (name, _) in pairs]
            self.findings.note("numbers in the titles count machines; --machines sets others")
        elif self.options.machines is None and (stages := stages_in(names)):
            self.columns = [own._replace(stage=stages[at]) for at, own in enumerate(columns)]
            self.findings.note("the titles group machines into stages; --machines groups otherwise")

    def _doubt_rows_and_columns(self) -> None:
        if not self.frame.plain:
            return
        self._doubt_counts()
        cells, seen = self._texts(self.rows[0]), set()
        if len(cells) == 1 and cells[0].count(" ") > 1:
            self.findings.warn(f"{shown(cells[0])} is read as one time: give each its own column")
        for column in self.columns:
            if column.machine in seen:
                cause = f"{shown(column.machine)} is there twice: give each its own name"
                self.findings.fault(self.grid, self.frame.title_row or 0, column.at, cause)
            seen.add(column.machine)
            if has_word(title := self.frame.title(column.at), _WAITS):
                self.findings.warn(
                    f"{shown(title)} is read as a stage with a machine of its own; "
                    f'--column "{title}=ignore" leaves it out'
                )
        if self.frame.title_row is None and self.frame.job_column is None:
            codes = self.grid.block(self.rows, [column.at for column in self.columns])
            for row, at in np.argwhere(codes == 0)[:1].tolist():
                cause = "the cell is empty, and no labels show why: write - for a skipped stage"
                self.findings.fault(self.grid, self.rows[row], self.columns[at].at, cause)
        self.findings.stop_on_faults()

    def _doubt_counts(self) -> None:
        """A first or last row of very small numbers may count machines, in words unknown to us."""
        if self.counts or self.proposal.table.counts or len(self.rows) < 3:
            return
        for edge, others in ((0, self.rows[1:100]), (-1, self.rows[-100:-1])):
            own = [whole_number(text) or _MANY for text in self._texts(self.rows[edge])]
            rest = [whole_number(text) or 0 for row in others for text in self._texts(row)]
            name, names = self._name(self.rows[edge]), [self._name(row) for row in others]
            are_codes = all(stem_of(other) or len(other) < 3 for other in names)
            is_odd = len(name) > 2 and not stem_of(name) and are_codes
            is_small = 2 * max(own) < np.percentile(rest, 15) and len(self.rows) > 3
            if max(own) < _MANY and (is_small or (is_odd and max(own) < np.mean(rest))):
                flag = f'--column "{name}=count"' if name else "the label Machines"
                self.findings.warn(
                    f"{shown(name or ('the last row' if edge else 'the first row'))} is read as a "
                    f"job, but its numbers look like counts of machines; {flag} makes them so"
                )

    def _flow(self) -> list[int]:
        """The columns, stage by stage."""
        stages = list(dict.fromkeys(folded(column.stage) for column in self.columns))
        index = {name: at for at, name in enumerate(stages)}
        stage_of = np.array([index[folded(column.stage)] for column in self.columns])
        in_turn = numbered_order(stages) or list(range(len(stages)))
        if self.options.stages is None and in_turn != sorted(in_turn):
            self.findings.note("the stages go by their numbers; --stages sets another order")
        elif self.options.stages is None and (np.diff(stage_of) < 0).any():
            self.findings.note("a stage's machines are not side by side; --stages sets the order")
        return list(np.argsort(in_turn)[stage_of].argsort(kind="stable").tolist())
