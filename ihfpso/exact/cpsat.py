"""A CP-SAT model of the whole problem."""

import importlib.util
import platform
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError, RunError
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule, earliest_schedule

_MOST_CHOICES = 1_000_000  # past this many Booleans, building the model takes too much memory
_GRACE = 0.25  # seconds for CP-SAT to stop once it is told to
_LONGEST = 2**40  # CP-SAT adds up its variables' ranges in 64 bits, and reports bounds as floats


class Verdict(NamedTuple):
    schedule: Schedule | None
    bound: int  # in ticks


def require_cpsat(shop: Instance) -> None:
    if importlib.util.find_spec("ortools") is None:
        raise InputError(
            "cpsat needs OR-Tools, the extra 'exact' (ihfpso[exact]): run pip install '.[exact]' "
            "in the project's folder, or pip install ortools"
        )
    # Loading takes a second or more, which must not come out of the time limit.
    importlib.import_module("ortools.sat.python.cp_model")
    able = (shop.processing >= 0).sum(axis=0)
    choices = int(able.sum())
    if shop.changeover_of is not None:
        choices += int((able[shop.changeover_of >= 0] ** 2).sum())
    if choices > _MOST_CHOICES or shop.horizon // shop.grain > _LONGEST:
        raise InputError("this shop or its times are too large for cpsat: use hybrid")


class _OutOfTimeError(Exception):
    pass


class _Model:
    """An interval for each operation, and an optional one for each machine that could do it."""

    def __init__(self, shop: Instance, least: int, most: int, in_time: Callable[[], bool]) -> None:
        from ortools.sat.python import cp_model

        self.shop, self.most, self.in_time = shop, most, in_time
        self.model: Any = cp_model.CpModel()
        self.makespan = self.model.new_int_var(least, most, "")
        self.model.minimize(self.makespan)
        self.begin: dict[tuple[int, int], Any] = {}  # by (job, stage), as are the next three
        self.length: dict[tuple[int, int], Any] = {}
        self.end: dict[tuple[int, int], Any] = {}
        self.arrival: dict[tuple[int, int], Any] = {}
        self.on: dict[tuple[int, int], Any] = {}  # by (job, machine)
        self.arcs: dict[tuple[int, int, int], Any] = {}  # by (machine, previous, job); -1 is none
        self._add_routes()
        for stage in range(len(shop.stages)):
            self._add_stage(stage)

    def _check_time(self) -> None:
        if not self.in_time():
            raise _OutOfTimeError

    def _add_routes(self) -> None:
        shop, model = self.shop, self.model
        for job in range(len(shop.jobs)):
            self._check_time()
            ready: Any = 0 if shop.release is None else int(shop.release[job]) // shop.grain
            for stage in np.flatnonzero(shop.visits[job]).tolist():
                times = shop.duration[job, shop.machines_of(stage)] // shop.grain
                longest = int(times.max()) if shop.changeover is None else self.most
                key = (job, stage)
                self.begin[key], self.end[key] = (model.new_int_var(0, self.most, "") for _ in "be")
                self.length[key] = model.new_int_var(int(times[times >= 0].min()), longest, "")
                self.arrival[key] = ready
                if shop.early_setups:
                    work = shop.processing[job, shop.machines_of(stage)] // shop.grain
                    model.add(self.end[key] >= ready + int(work[work >= 0].min()))
                else:
                    model.add(self.begin[key] >= ready)
                ready = self.end[key]
            if shop.visits[job].any():
                model.add(self.makespan >= ready)

    def is_pooled(self, stage: int) -> bool:
        """Identical machines need no assignment: a limit on operations at one time is enough."""
        shop = self.shop
        return bool(shop.alike[stage]) and shop.changeover is None and shop.available is None

    def _add_stage(self, stage: int) -> None:
        shop, model = self.shop, self.model
        jobs = np.flatnonzero(shop.visits[:, stage]).tolist()
        machines = range(len(shop.machines))[shop.machines_of(stage)]
        parts = (self.begin, self.length, self.end)
        spans = [model.new_interval_var(*(part[job, stage] for part in parts), "") for job in jobs]
        model.add_cumulative(spans, [1] * len(jobs), len(machines))
        if self.is_pooled(stage):
            return
        for machine in machines:
            self._add_machine(stage, machine)
        for job in jobs:
            model.add_exactly_one(self.on[job, m] for m in machines if (job, m) in self.on)

    def _add_machine(self, stage: int, machine: int) -> None:
        shop, model = self.shop, self.model
        jobs = np.flatnonzero(shop.processing[:, machine] >= 0).tolist()
        table = -1 if shop.changeover_of is None else int(shop.changeover_of[machine])
        spans = []
        for job in jobs:
            self._check_time()
            on = self.on[job, machine] = model.new_bool_var("")
            begin, length, end = (part[job, stage] for part in (self.begin, self.length, self.end))
            if table < 0:
                own = int(shop.duration[job, machine]) // shop.grain
                model.add(length == own).only_enforce_if(on)
                spans.append(model.new_optional_fixed_size_interval_var(begin, own, on, ""))
            else:
                spans.append(model.new_optional_interval_var(begin, length, end, on, ""))
            if shop.early_setups:
                work = int(shop.processing[job, machine]) // shop.grain
                model.add(end >= self.arrival[job, stage] + work).only_enforce_if(on)
            if shop.available is not None:
                model.add(begin >= int(shop.available[machine]) // shop.grain).only_enforce_if(on)
        model.add_no_overlap(spans)
        if shop.changeover is not None and table >= 0 and jobs:
            self._add_circuit(stage, machine, jobs, shop.changeover[table] // shop.grain)

    def _add_circuit(self, stage: int, machine: int, jobs: list[int], changeover: Any) -> None:
        model, circuit, load = self.model, [], []
        for job in (-1, *jobs):
            self._check_time()
            for previous in (-1, *jobs):
                if previous == job and job >= 0:
                    circuit.append((job + 1, job + 1, ~self.on[job, machine]))
                    continue
                arc = self.arcs[machine, previous, job] = model.new_bool_var("")
                circuit.append((previous + 1, job + 1, arc))
                if job < 0:
                    continue
                own = int(self.shop.duration[job, machine]) // self.shop.grain
                length = own + int(changeover[previous, job])
                model.add(self.length[job, stage] == length).only_enforce_if(arc)
                load.append(length * arc)
                if previous >= 0:
                    after = self.begin[job, stage] >= self.end[previous, stage]
                    model.add(after).only_enforce_if(arc)
        model.add_circuit(circuit)
        for job in jobs:
            model.add_implication(self.arcs[machine, -1, -1], ~self.on[job, machine])
        model.add(sum(load) <= self.makespan)

    def hint(self, start: Schedule) -> None:
        model, grain = self.model, self.shop.grain
        queues: dict[int, list[int]] = {machine: [-1] for machine in range(len(self.shop.machines))}
        for row in start.by_machine().tolist():
            key = (int(start.job[row]), int(start.stage[row]))
            begin, end = int(start.setup_start[row]) // grain, int(start.end[row]) // grain
            model.add_hint(self.begin[key], begin)
            model.add_hint(self.length[key], end - begin)
            model.add_hint(self.end[key], end)
            queues[int(start.machine[row])].append(key[0])
        steps = {
            (m, queue[i - 1], job) for m, queue in queues.items() for i, job in enumerate(queue)
        }
        taken = {(job, machine) for machine, _, job in steps}
        for pair, on in self.on.items():
            model.add_hint(on, pair in taken)
        for step, arc in self.arcs.items():
            self._check_time()
            model.add_hint(arc, step in steps)
        model.add_hint(self.makespan, start.makespan_ticks // grain)

    def schedule(self, values: Sequence[int]) -> Schedule:
        """`values` has an entry for each of the model's variables."""
        shop = self.shop
        chosen = {key for key, on in self.on.items() if values[on.index]}
        free = [0] * len(shop.machines)
        queues: dict[int, list[int]] = {}
        times = {
            key: (values[self.begin[key].index], values[self.end[key].index]) for key in self.end
        }
        for (job, stage), (_, end) in sorted(times.items(), key=lambda item: item[1]):
            machines = range(len(free))[shop.machines_of(stage)]
            if self.is_pooled(stage):
                machine = min(machines, key=free.__getitem__)
            else:
                machine = next(m for m in machines if (job, m) in chosen)
            free[machine] = end
            queues.setdefault(machine, []).append(job)
        # Operations of no length can tie in time, and then only the circuit knows their order.
        following = {step[:2]: step[2] for step, arc in self.arcs.items() if values[arc.index]}
        for machine, queue in queues.items():
            for place in range(len(queue) * ((machine, -1) in following)):
                queue[place] = following[machine, queue[place - 1] if place else -1]
        return earliest_schedule(shop, queues)


def solve_exactly(
    shop: Instance,
    seconds: float,
    start: Schedule | None = None,
    bound: int = 0,
    threads: int = 1,
    seed: int = 0,
    stopped: Callable[[], bool] = bool,
) -> Verdict:
    """Search for `seconds`, building the model included, from a known schedule and bound."""
    from ortools.sat.python import cp_model

    deadline, grain = time.perf_counter() + seconds, shop.grain
    most = (start.makespan_ticks if start else shop.horizon) // grain
    try:
        built = _Model(
            shop, bound // grain, most, lambda: time.perf_counter() < deadline and not stopped()
        )
        if start is not None:
            built.hint(start)
    except _OutOfTimeError:
        return Verdict(None, bound)
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, deadline - time.perf_counter())
    solver.parameters.num_workers = 1 if _threads_may_deadlock() else threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    # The linear relaxation is weak here; branching on precedences without it proves much sooner.
    solver.parameters.linearization_level = 0
    solver.parameters.use_dynamic_precedence_in_disjunctive = True
    solver.parameters.extra_subsolvers.append("no_lp")
    values, proven = _search(solver, built.model, deadline, stopped)
    if values is None:
        return Verdict(None, bound)
    return Verdict(built.schedule(values), max(bound, int(np.ceil(proven - 1e-3)) * grain))


def _threads_may_deadlock() -> bool:
    """OR-Tools 9.15 shares a library with PyArrow on Apple Silicon: google/or-tools#5119."""
    return (platform.system(), platform.machine()) == ("Darwin", "arm64")


def _search(
    solver: Any, model: Any, deadline: float, stopped: Callable[[], bool]
) -> tuple[list[int] | None, float]:
    """The best values and the bound. A solver that does not stop in time is left behind."""
    from ortools.sat.python import cp_model

    class Keeper(cp_model.CpSolverSolutionCallback):
        latest: tuple[list[int] | None, float] = (None, 0.0)

        def on_solution_callback(self) -> None:
            self.latest = list(self.response_proto.solution), self.best_objective_bound

    keeper, statuses = Keeper(), []
    # In a thread of its own, so that this one can see a request to stop.
    thread = threading.Thread(
        target=lambda: statuses.append(solver.solve(model, keeper)), daemon=True
    )
    thread.start()
    while thread.is_alive() and time.perf_counter() < deadline + _GRACE:
        thread.join(0.02)
        if stopped() or time.perf_counter() > deadline:
            deadline = min(deadline, time.perf_counter())
            solver.stop_search()
    if not statuses or statuses[0] == cp_model.UNKNOWN:
        return keeper.latest
    if statuses[0] not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RunError(f"CP-SAT found the model {solver.status_name(statuses[0]).lower()}")
    return list(solver.response_proto.solution), solver.best_objective_bound
