"""A CP-SAT model of the whole problem, with a named method for each constraint.

An operation has one interval, from the start of its setup to its end, and an optional one for each
machine that could do it. Times are in the shop's grain.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.timing import earliest_schedule

IDLE = -1  # in place of a job: before a machine's first, and after its last


class OutOfTimeError(Exception):
    pass


class Operation(NamedTuple):
    """Its variables."""

    begin: Any
    length: Any
    end: Any


class Choice(NamedTuple):
    """A machine that could do an operation."""

    job: int
    machine: int
    operation: Operation
    taken: Any


class ShopModel:
    def __init__(self, shop: Instance, least: int, most: int, in_time: Callable[[], bool]) -> None:
        """The makespan lies from `least` to `most`. Building stops once it is not `in_time`."""
        from ortools.sat.python import cp_model

        self.shop, self._most, self._in_time = shop, most, in_time
        self.model: Any = cp_model.CpModel()
        self.makespan = self.model.new_int_var(least, most, "")
        self.model.minimize(self.makespan)
        self.operations: dict[tuple[int, int], Operation] = {}  # by job and stage
        self.choices: dict[int, list[Choice]] = {}  # by machine; none at a pooled stage
        self.arcs: dict[tuple[int, int, int], Any] = {}  # by machine, previous job and job
        for add in (
            self._add_operations,
            self._add_machine_choices,
            self._add_routes,
            self._add_stage_capacities,
            self._add_durations,
            self._add_one_job_at_a_time,
            self._add_availability,
            self._add_changeovers,
        ):
            add()

    def _check_time(self) -> None:
        if not self._in_time():
            raise OutOfTimeError

    def _time(self, ticks: Any) -> int:
        return int(ticks) // self.shop.grain

    def _every_choice(self) -> Iterator[Choice]:
        for choices in self.choices.values():
            self._check_time()
            yield from choices

    def _machines(self, stage: int) -> range:
        return range(len(self.shop.machines))[self.shop.machines_of(stage)]

    def _has_changeovers(self, machine: int) -> bool:
        return self.shop.changeover_of is not None and bool(self.shop.changeover_of[machine] >= 0)

    def _is_pooled(self, stage: int) -> bool:
        """Identical machines need no choice: a limit on operations at one time is enough."""
        shop = self.shop
        return bool(shop.alike[stage]) and shop.changeover is None and shop.available is None

    def _add_operations(self) -> None:
        shop, model = self.shop, self.model
        for job, stage in np.argwhere(shop.visits).tolist():
            self._check_time()
            times = shop.duration[job, shop.machines_of(stage)]
            longest = self._time(times.max()) if shop.changeover is None else self._most
            begin, end = model.new_int_var(0, self._most, ""), model.new_int_var(0, self._most, "")
            length = model.new_int_var(self._time(times[times >= 0].min()), longest, "")
            self.operations[job, stage] = Operation(begin, length, end)

    def _add_machine_choices(self) -> None:
        for (job, stage), operation in self.operations.items():
            if self._is_pooled(stage):
                continue
            self._check_time()
            able = [m for m in self._machines(stage) if self.shop.processing[job, m] >= 0]
            choices = [Choice(job, m, operation, self.model.new_bool_var("")) for m in able]
            self.model.add_exactly_one(choice.taken for choice in choices)
            for choice in choices:
                self.choices.setdefault(choice.machine, []).append(choice)

    def _add_routes(self) -> None:
        """A job waits for its release, passes its stages in turn, and ends within the makespan."""
        shop, arrivals = self.shop, {}
        for job in np.flatnonzero(shop.visits.any(axis=1)).tolist():
            self._check_time()
            arrival: Any = 0 if shop.release is None else self._time(shop.release[job])
            for stage in np.flatnonzero(shop.visits[job]).tolist():
                arrivals[job, stage], arrival = arrival, self.operations[job, stage].end
            self.model.add(self.makespan >= arrival)
        if shop.early_setups:
            self._add_processing_after_arrival(arrivals)
        else:
            for key, operation in self.operations.items():
                self.model.add(operation.begin >= arrivals[key])

    def _add_processing_after_arrival(self, arrivals: dict[tuple[int, int], Any]) -> None:
        """An early setup need not wait for its job, but the processing has to."""
        shop, model = self.shop, self.model
        for (job, stage), operation in self.operations.items():
            times = shop.processing[job, shop.machines_of(stage)]
            model.add(operation.end >= arrivals[job, stage] + self._time(times[times >= 0].min()))
        for job, machine, operation, taken in self._every_choice():
            arrival = arrivals[job, int(shop.machine_stage[machine])]
            processing = self._time(shop.processing[job, machine])
            model.add(operation.end >= arrival + processing).only_enforce_if(taken)

    def _add_stage_capacities(self) -> None:
        for stage in range(len(self.shop.stages)):
            self._check_time()
            jobs = np.flatnonzero(self.shop.visits[:, stage]).tolist()
            spans = [self.model.new_interval_var(*self.operations[job, stage], "") for job in jobs]
            self.model.add_cumulative(spans, [1] * len(spans), len(self._machines(stage)))

    def _add_durations(self) -> None:
        for job, machine, operation, taken in self._every_choice():
            if not self._has_changeovers(machine):
                duration = self._time(self.shop.duration[job, machine])
                self.model.add(operation.length == duration).only_enforce_if(taken)

    def _add_one_job_at_a_time(self) -> None:
        for choices in self.choices.values():
            self._check_time()
            self.model.add_no_overlap([self._interval(choice) for choice in choices])

    def _interval(self, choice: Choice) -> Any:
        job, machine, operation, taken = choice
        if self._has_changeovers(machine):
            return self.model.new_optional_interval_var(*operation, taken, "")
        duration = self._time(self.shop.duration[job, machine])
        return self.model.new_optional_fixed_size_interval_var(operation.begin, duration, taken, "")

    def _add_availability(self) -> None:
        if (available := self.shop.available) is not None:
            for _, machine, operation, taken in self._every_choice():
                free = self._time(available[machine])
                self.model.add(operation.begin >= free).only_enforce_if(taken)

    def _add_changeovers(self) -> None:
        shop = self.shop
        if shop.changeover is not None and shop.changeover_of is not None:
            for machine in filter(self._has_changeovers, self.choices):
                self._add_circuit(machine, shop.changeover[shop.changeover_of[machine]])

    def _add_circuit(self, machine: int, changeover: Any) -> None:
        """The machine's jobs form one round trip from IDLE, and each arc sets a length."""
        model, load = self.model, []
        choices = {choice.job: choice for choice in self.choices[machine]}
        circuit = [(job + 1, job + 1, ~choice.taken) for job, choice in choices.items()]
        for job in (IDLE, *choices):
            self._check_time()
            for previous in (IDLE, *choices):
                if previous == job != IDLE:
                    continue
                arc = self.arcs[machine, previous, job] = model.new_bool_var("")
                circuit.append((previous + 1, job + 1, arc))
                if job == IDLE:
                    continue
                operation = choices[job].operation
                length = self._time(self.shop.duration[job, machine] + changeover[previous, job])
                model.add(operation.length == length).only_enforce_if(arc)
                load.append(length * arc)
                if previous != IDLE:
                    model.add(operation.begin >= choices[previous].operation.end).only_enforce_if(
                        arc
                    )
        model.add_circuit(circuit)
        for choice in choices.values():
            model.add_implication(self.arcs[machine, IDLE, IDLE], ~choice.taken)
        model.add(sum(load) <= self.makespan)

    def hint(self, start: Schedule) -> None:
        model = self.model
        queues = {machine: [IDLE] for machine in range(len(self.shop.machines))}
        for row in start.by_machine().tolist():
            job, begin, end = int(start.job[row]), start.setup_start[row], start.end[row]
            times = map(self._time, (begin, end - begin, end))
            for variable, time in zip(
                self.operations[job, int(start.stage[row])], times, strict=True
            ):
                model.add_hint(variable, time)
            queues[int(start.machine[row])].append(job)
        steps = {
            (m, queue[i - 1], job) for m, queue in queues.items() for i, job in enumerate(queue)
        }
        done_on = {(job, machine) for machine, _, job in steps}
        for job, machine, _, taken in self._every_choice():
            model.add_hint(taken, (job, machine) in done_on)
        for step, arc in self.arcs.items():
            self._check_time()
            model.add_hint(arc, step in steps)
        model.add_hint(self.makespan, self._time(start.makespan_ticks))

    def schedule(self, values: Sequence[int]) -> Schedule:
        """`values` has an entry for each of the model's variables."""
        shop, free = self.shop, [0] * len(self.shop.machines)
        every = (choice for choices in self.choices.values() for choice in choices)
        chosen = {
            (c.job, int(shop.machine_stage[c.machine])): c.machine
            for c in every
            if values[c.taken.index]
        }
        times = {
            key: (values[op.begin.index], values[op.end.index])
            for key, op in self.operations.items()
        }
        queues: dict[int, list[int]] = {}
        for job, stage in sorted(times, key=times.__getitem__):
            machine = chosen.get((job, stage), min(self._machines(stage), key=free.__getitem__))
            free[machine] = times[job, stage][1]
            queues.setdefault(machine, []).append(job)
        # Operations of no length can tie in time, and then only the circuit knows their order.
        following = {step[:2]: step[2] for step, arc in self.arcs.items() if values[arc.index]}
        for machine in filter(self._has_changeovers, queues):
            job = IDLE
            for place in range(len(queues[machine])):
                job = queues[machine][place] = following[machine, job]
        return earliest_schedule(shop, queues)
