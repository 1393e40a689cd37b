"""The feasibility check. It reads the instance's own tables, and shares nothing with a decoder."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_text


class _Operation(NamedTuple):
    machine: int
    setup_start: int
    end: int
    row: int
    start: int
    job: int
    stage: int


def violations(schedule: Schedule) -> list[str]:
    """Every constraint that the schedule breaks, in words. None means that it is feasible."""
    return list(_Checker(schedule).run())


class _Checker:
    def __init__(self, schedule: Schedule) -> None:
        self.shop, self.decimals = schedule.instance, schedule.decimals
        self.scale: int = 10 ** (schedule.decimals - self.shop.decimals)
        columns = (schedule.machine, schedule.setup_start, schedule.end)
        rest = (schedule.start, schedule.job, schedule.stage)
        lists = [*(c.tolist() for c in columns), range(len(schedule)), *(c.tolist() for c in rest)]
        self.operations = sorted(map(_Operation, *lists))
        self.now = schedule.now
        self.is_fact = (
            [False] * len(schedule) if schedule.facts is None else (schedule.facts > 0).tolist()
        )

    def run(self) -> Iterator[str]:
        yield from self._machines()
        yield from self._routes()

    def _time(self, ticks: int) -> str:
        return to_text(ticks, self.decimals)

    def _name(self, op: _Operation) -> str:
        return f"job {self.shop.jobs[op.job]} on machine {self.shop.machines[op.machine]}"

    def _machines(self) -> Iterator[str]:
        previous = holder = None
        for op in self.operations:
            if previous is None or previous.machine != op.machine:
                previous = holder = None
            if holder is not None and op.setup_start < holder.end:
                yield (
                    f"overlap: {self._name(op)} begins at {self._time(op.setup_start)}, but job "
                    f"{self.shop.jobs[holder.job]} holds it until {self._time(holder.end)}"
                )
            yield from self._operation(op, previous)
            previous = op
            holder = op if holder is None or op.end > holder.end else holder

    def _operation(self, op: _Operation, previous: _Operation | None) -> Iterator[str]:
        shop = self.shop
        if shop.machine_stage.item(op.machine) != op.stage:
            yield f"wrong stage: {self._name(op)}: that machine is not in {shop.stages[op.stage]}"
            return
        if self.is_fact[op.row]:
            if not op.setup_start <= op.start <= op.end:
                yield f"backwards: {self._name(op)} ends before it begins"
            return
        if self.now is not None and op.setup_start < self.now:
            yield (
                f"in the past: {self._name(op)} had not begun by {self._time(self.now)}, "
                f"but is to begin at {self._time(op.setup_start)}"
            )
        processing = shop.processing.item(op.job, op.machine) * self.scale
        if processing < 0:
            yield f"not eligible: {self._name(op)}: that machine cannot take the job"
            return
        worked = self._open_time(op.machine, op.start, op.end)
        if worked != processing:
            yield (
                f"wrong duration: {self._name(op)} runs for {self._time(worked)}, "
                f"but takes {self._time(processing)}"
            )
        setup = 0 if shop.setup is None else int(shop.setup[op.job, op.machine])
        if shop.changeover is not None and shop.changeover_of is not None:
            table, kinds = shop.changeover_of[op.machine], shop.kind_of
            before = kinds[previous.job] if previous else -1
            setup += int(shop.changeover[table, before, kinds[op.job]]) if table >= 0 else 0
        set_up = self._open_time(op.machine, op.setup_start, op.start)
        if shop.hours is not None:
            yield from self._breaks(op, set_up + worked)
        if set_up < setup * self.scale:
            yield (
                f"setup too short: {self._name(op)} has {self._time(set_up)}, "
                f"but needs {self._time(setup * self.scale)}"
            )
        free = 0 if shop.available is None else int(shop.available[op.machine]) * self.scale
        if op.setup_start < free:
            yield (
                f"machine not available: {self._name(op)} begins at {self._time(op.setup_start)}, "
                f"before the machine is free at {self._time(free)}"
            )

    def _open_time(self, machine: int, begins: int, ends: int) -> int:
        calendar = self.shop.calendars[machine]
        if calendar is None or ends < begins:
            return ends - begins
        first = bisect_right(calendar.closes, begins // self.scale)
        beyond = bisect_right(calendar.opens, ends // self.scale)
        return sum(
            min(ends, calendar.closes[at] * self.scale)
            - max(begins, calendar.opens[at] * self.scale)
            for at in range(first, beyond)
        )

    def _breaks(self, op: _Operation, open_time: int) -> Iterator[str]:
        calendar = self.shop.calendars[op.machine]
        if calendar is not None and not calendar.pause and open_time < op.end - op.setup_start:
            yield f"paused: {self._name(op)} runs into a break, but that machine cannot pause"

    def _lag(self, op: _Operation) -> int:
        if self.shop.lag is None:
            return 0
        return int(self.shop.lag_anywhere[op.job, op.machine]) * self.scale

    def _routes(self) -> Iterator[str]:
        shop = self.shop
        routes: list[list[_Operation]] = [[] for _ in shop.jobs]
        for op in sorted(self.operations, key=attrgetter("stage")):
            routes[op.job].append(op)
        for job, (route, visits) in enumerate(zip(routes, shop.visits.tolist(), strict=True)):
            needed = set(compress(range(len(visits)), visits))
            for stage in sorted(needed - {op.stage for op in route}):
                yield f"missing operation: job {shop.jobs[job]} at stage {shop.stages[stage]}"
            release = 0 if shop.release is None else int(shop.release[job]) * self.scale
            for index, op in enumerate(route):
                before = route[index - 1] if index else None
                needs_job = op.start if shop.early_setups else op.setup_start
                is_fact = self.is_fact[op.row]
                if is_fact and shop.early_setups:
                    needs_job = op.end  # a report does not say where its setup ended
                if (
                    needs_job < release
                    and release > 0
                    and not is_fact
                    and not (before and self.is_fact[before.row])
                ):
                    yield (
                        f"before release: {self._name(op)} begins at {self._time(needs_job)}, "
                        f"but the job is released at {self._time(release)}"
                    )
                if before is not None and before.stage == op.stage:
                    yield f"duplicate operation: job {shop.jobs[job]} at {shop.stages[op.stage]}"
                elif before is not None and needs_job < before.end:
                    yield (
                        f"stage order: {self._name(op)} begins at {self._time(needs_job)}, "
                        f"before it leaves {shop.stages[before.stage]} at {self._time(before.end)}"
                    )
                elif before and not is_fact and needs_job < before.end + self._lag(before):
                    yield (
                        f"lag: {self._name(op)} begins at {self._time(needs_job)}, but has to wait "
                        f"until {self._time(before.end + self._lag(before))}"
                    )
