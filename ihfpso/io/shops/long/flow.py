"""The stages of a long table and their order: from its stage column, its steps, or its rows."""

import re
from typing import NamedTuple

import numpy as np

from ihfpso.io.headers import Meaning
from ihfpso.io.options import ReadOptions
from ihfpso.io.records import Names, Records
from ihfpso.io.shops.listing import EVERY_MACHINE
from ihfpso.io.shops.routes import JobShopError, Routes, stages_of_machines
from ihfpso.io.shops.stage_order import given_order, natural_key, numbered_order
from ihfpso.io.tables.grid import shown
from ihfpso.shop.instance import Ints

_OUT_OF_ORDER = "if the rows are just out of order, give --stages FIRST,SECOND,...; if not, "


class Flow(NamedTuple):
    stages: Names
    in_turn: list[int]


class FlowFinder:
    def __init__(self, table: Records, jobs: Names, machines: Names, options: ReadOptions) -> None:
        self.table, self.jobs, self.machines, self.options = table, jobs, machines, options
        self.rows = table.grid.rows[table.rows]  # the machines of one cell share a row
        self.steps = _ranks(table.names("step")) if "step" in table.columns else None
        # With each job's rows in one run, their order is its route, and no accident of sorting.
        self.in_runs = np.count_nonzero(np.diff(jobs.codes)) < len(jobs.names)

    def find(self, stages: Names | None) -> Flow:
        if stages is None:
            return self._from_machines(self.steps)
        strays = self._in_two_stages(stages)
        if not len(strays):
            return self._from_stages(stages)
        if self.steps is not None and self._meaning().kind:
            return self._from_machines(self.steps)
        if _are_step_numbers(stages.names, self._meaning()):
            return self._from_machines(_ranks(stages))
        if self._meaning().kind and EVERY_MACHINE not in self.machines.names:
            return self._from_machines(None, operations=stages)
        self._refuse(strays, stages)
        return Flow(stages, list(range(len(stages.names))))

    def _meaning(self) -> Meaning:
        return self.options.meaning(self.table.title("stage"))

    def _in_two_stages(self, stages: Names) -> Ints:
        """The records that put a machine in another stage than its first record does."""
        first = np.unique(self.machines.codes, return_index=True)[1][self.machines.codes]
        named = np.array([bool(name) for name in self.machines.names])[self.machines.codes]
        named &= np.array([bool(name) for name in stages.names])[stages.codes]
        return np.flatnonzero((stages.codes[first] != stages.codes) & named)

    def _refuse(self, strays: Ints, stages: Names) -> None:
        machines = self.machines
        pairs = machines.codes[strays] << 32 | stages.codes[strays]
        for record in np.sort(strays[np.unique(pairs, return_index=True)[1]])[:20]:
            other = int((machines.codes == machines.codes[record]).argmax())
            self.table.fault(
                record,
                "machine",
                f"machine {shown(machines.at(record))} is in two stages: "
                f"{shown(stages.at(record))} here, and {shown(stages.at(other))} in row "
                f"{self.rows[other] + 1}",
            )

    def _from_machines(self, steps: Ints | None, operations: Names | None = None) -> Flow:
        if EVERY_MACHINE in self.machines.names:
            self.table.names("machine")
        self.table.findings.stop_on_faults()
        place = self.rows if steps is None else steps
        if operations is not None:
            place = self._first_of_each(operations, place)
        elif steps is None:
            place = self._without_repeats(place)
        stages = stages_of_machines(self.jobs, self.machines, place)
        routes = Routes(self.jobs, stages, place)
        if steps is not None:
            in_turn = routes.require_flow()
            self.table.findings.note("the stages follow from the machines and the steps")
            return Flow(stages, self._given(stages) or in_turn)
        if len(again := routes.returns(stages.codes)):
            raise JobShopError(routes.returning(again))
        if self.options.stages is None:
            self.table.findings.note(
                "the stages follow from the machines, in the order of the rows; --stages sets "
                "another"
            )
        return Flow(stages, self._given(stages) or self._order_of_rows(routes))

    def _first_of_each(self, operations: Names, place: Ints) -> Ints:
        pairs = self.jobs.codes << 32 | operations.codes
        _, first, inverse = np.unique(pairs, return_index=True, return_inverse=True)
        return place[first][inverse]

    def _without_repeats(self, place: Ints) -> Ints:
        """A row that repeats the one above it is no second visit."""
        cells = self.table.grid.codes[self.table.rows]
        fresh = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
        return place[fresh][fresh.cumsum() - 1]

    def _given(self, stages: Names) -> list[int] | None:
        given = self.options.stages
        return None if given is None else given_order(stages.names, given)

    def _order_of_rows(self, routes: Routes) -> list[int]:
        in_turn = routes.flow()
        if in_turn is None:
            raise JobShopError(routes.crossing(), "" if self.in_runs else _OUT_OF_ORDER)
        return in_turn

    def _from_stages(self, stages: Names) -> Flow:
        self.table.findings.stop_on_faults()
        if self.steps is not None:
            routes = Routes(self.jobs, stages, self.steps)
            if len(again := routes.returns(self._machine_of_stage(stages))):
                raise JobShopError(routes.returning(again))
            in_turn = Routes(self.jobs, stages, self._runs(stages, self.steps)).require_flow()
            return Flow(stages, self._given(stages) or in_turn)
        routes = Routes(self.jobs, stages, self.rows)
        self._doubt_returns(stages)
        if given := self._given(stages):
            return Flow(stages, given)
        numbered = numbered_order(stages.names)
        if numbered is None:
            return Flow(stages, self._order_of_rows(routes))
        rank = np.argsort(numbered)
        if self.in_runs and any(rank[before] > rank[after] for before, after in routes.steps):
            self._doubt_numbers(routes)
        return Flow(stages, numbered)

    def _machine_of_stage(self, stages: Names) -> Ints:
        return stages.codes << 32 | self.machines.codes

    def _runs(self, stages: Names, place: Ints) -> Ints:
        """Places in which a job's successive records at one stage count as one."""
        in_turn = np.lexsort((stages.codes, place, self.jobs.codes))
        pairs = self.jobs.codes[in_turn] << 32 | stages.codes[in_turn]
        fresh = np.diff(pairs, prepend=-1) != 0
        merged = np.empty_like(place)
        merged[in_turn] = place[in_turn][fresh][fresh.cumsum() - 1]
        return merged

    def _doubt_returns(self, stages: Names) -> None:
        """A job that lists a machine again, after another stage, returns or repeats a row."""
        if not self.in_runs:
            return
        pairs = self.jobs.codes << 32 | stages.codes
        runs = pairs[np.diff(pairs, prepend=-1) != 0]
        if len(np.unique(runs)) == len(runs):
            return
        routes = Routes(self.jobs, stages, self._runs(stages, self.rows))
        again = routes.returns(self._machine_of_stage(stages))
        if len(again):
            visits = np.stack([self.jobs.codes, self._machine_of_stage(stages)], axis=1)
            times = self.table.grid.block(self.table.rows, [self.table.columns["time"]])
            timed = np.unique(np.hstack([visits, times]), axis=0)
            if len(timed) > len(np.unique(visits, axis=0)):
                raise JobShopError(routes.returning(again))
            job, stage = shown(self.jobs.at(again[0])), shown(stages.at(again[0]))
            self.table.findings.warn(
                f"job {job} lists {stage} twice, which is read as once. If it returns there, this "
                "is a job shop, which ihfpso does not schedule"
            )

    def _doubt_numbers(self, routes: Routes) -> None:
        """The stages have numbers, and some job's rows go against them."""
        digits_only = all(name.isdigit() for name in routes.stages.names)
        crossed = routes.flow() is None
        if crossed and "machine" not in self.table.columns and not digits_only:
            raise JobShopError(routes.crossing(), _OUT_OF_ORDER)
        say = self.table.findings.note if digits_only else self.table.findings.warn
        say("the stages go by their numbers, not by the order of the rows; --stages sets another")


def _ranks(steps: Names) -> Ints:
    """Each record's step as a number that sorts as the steps do."""
    numbers = [re.fullmatch(r"\d{1,15}(?:[.,]\d{1,9})?", name) for name in steps.names]
    if all(numbers):
        values = [float(name.replace(",", ".")) for name in steps.names]
        return np.unique(values, return_inverse=True)[1][steps.codes]
    in_turn = sorted(range(len(steps.names)), key=lambda step: natural_key(steps.names[step]))
    return np.argsort(in_turn)[steps.codes]


def _are_step_numbers(names: list[str], meaning: Meaning) -> bool:
    """10 and 20 are; so are OP10 and OP20, unless their header says "stage"."""
    if all(re.fullmatch(r"\d+(\.\d+)?", name) for name in names):
        return True
    return bool(meaning.kind) and numbered_order(names) is not None
