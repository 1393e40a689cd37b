"""One run of a study."""

import hashlib
import time
from dataclasses import replace
from typing import NamedTuple

from ihfpso.exact.cpsat import require_cpsat
from ihfpso.islands.run import Run
from ihfpso.islands.settings import Settings
from ihfpso.runtime.executors import Where, executor_for
from ihfpso.runtime.machine import peak_megabytes
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import number_for, step_of, value_of
from ihfpso.shop.remainder import Remainder
from ihfpso.solver.engine import checked_schedule, run_search
from ihfpso.solver.history import in_users_unit
from ihfpso.solver.methods import method_for
from ihfpso.study.records import RunRecord


class Subject(NamedTuple):
    shop: Instance
    bound: int  # no cost can be lower


class Trial(NamedTuple):
    key: str  # unique in its study, and safe as a file name
    record: RunRecord  # with no figures yet
    settings: Settings
    # Whether to stop at the lower bound. A timing must do all its work, so it does not.
    stops_early: bool = True


def seed_for(*parts: object) -> int:
    """A run's own seed. It hangs on the run's name alone, not on when or where it runs."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:6], "big")


def run_trial(subject: Subject, trial: Trial, workers: int | None = None) -> RunRecord:
    """Run in this process, or on `workers` actors of a Ray that is already up."""
    shop, settings = subject.shop, trial.settings
    method = method_for(settings, shop)
    method.warm_up(shop)
    if settings.algorithm == "cpsat":
        require_cpsat(shop)
    out_of_reach = subject.bound - 1
    run = Run.fresh(settings, subject.bound if trial.stops_early else out_of_reach)
    where = Where.ONE_CORE if workers is None else Where.RAY
    with executor_for(shop, method, where, workers or 1, all_at_once=True) as executor:
        executor.start(run.islands, run.shared)
        began = time.perf_counter()
        run_search(shop, method, run, executor)
        seconds = time.perf_counter() - began
    schedule = checked_schedule(shop, run)
    cost = value_of(schedule) // step_of(shop)
    run.note_best()
    return replace(
        trial.record,
        value=float(number_for(cost, shop)),
        makespan=float(schedule.makespan),
        lower_bound=float(number_for(subject.bound, shop)),
        optimal=cost == max(subject.bound, run.bound),
        evaluations=run.shared.evaluations,
        seconds=seconds,
        peak_mb=peak_megabytes(),
        curve=in_users_unit(run.history, Remainder(shop)),
    )
