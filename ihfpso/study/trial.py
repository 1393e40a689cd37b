"""One run of a study."""

import hashlib
import time
from typing import Any, NamedTuple

from ihfpso.improve.exact import require_cpsat
from ihfpso.islands.search import Run
from ihfpso.islands.settings import Settings
from ihfpso.islands.warm_up import warm_up
from ihfpso.runtime.crews import crew_for
from ihfpso.runtime.machine import peak_megabytes
from ihfpso.shop.instance import Instance
from ihfpso.solver.engine import checked_schedule, run_search

Row = dict[str, Any]


class Subject(NamedTuple):
    shop: Instance
    bound: int  # in ticks


class Trial(NamedTuple):
    key: str  # unique in its study, and safe as a file name
    labels: Row  # the columns that say which run this is
    settings: Settings
    # Whether to stop at the lower bound. A timing must do all its work, so it does not.
    stops_early: bool = True


def seed_for(*parts: object) -> int:
    """A run's own seed. It hangs on the run's name alone, not on when or where it runs."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:6], "big")


def run_trial(subject: Subject, trial: Trial, workers: int | None = None) -> Row:
    """Run in this process, or on `workers` actors of a Ray that is already up."""
    shop, settings = subject.shop, trial.settings
    warm_up(shop, settings.is_hybrid)
    if settings.algorithm == "cpsat":
        require_cpsat(shop)
    run = Run.fresh(settings, subject.bound // shop.grain if trial.stops_early else 0)
    with crew_for(shop, settings, workers, all_at_once=True) as crew:
        crew.start(run.islands, run.bulletin)
        began = time.perf_counter()
        run_search(shop, settings, run, crew)
        seconds = time.perf_counter() - began
    schedule, unit = checked_schedule(shop, run), 10**shop.decimals
    run.mark()
    return {
        "makespan": schedule.makespan_ticks / unit,
        "lower_bound": subject.bound / unit,
        "optimal": schedule.makespan_ticks == max(subject.bound, run.bound * shop.grain),
        "evaluations": run.bulletin.evaluations,
        "seconds": seconds,
        "peak_mb": peak_megabytes(),
        "curve": [[*point[:3], point[3] * shop.grain / unit, point[4]] for point in run.history],
    }
