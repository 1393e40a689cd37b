"""The public functions that plan a shop, plan it again, and check a plan."""

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.fit import schedule_for
from ihfpso.io.plans.moments import HowLong, When
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.storage import PathLike
from ihfpso.replanning.old_plan import run_at
from ihfpso.replanning.situation import News
from ihfpso.shop.checks.checker import violations
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.live import LiveSolve
from ihfpso.solver.progress import OnProgress
from ihfpso.solver.request import Config, Request
from ihfpso.solver.result import Result
from ihfpso.swarm.protocol import ForceRule


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    algorithm: str | ForceRule | None = None,
    islands: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    baseline: Schedule | PathLike | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    config: Config = None,
    objective: str | None = None,
    pins: PinSource | None = None,
    on_progress: OnProgress | None = None,
) -> Result:
    """Schedule a shop. Ctrl-C ends the search early, and the best schedule so far is returned.

    Args:
        instance: The shop, from `read`, `from_arrays`, `from_arrow` or a generator.
        time_limit: The seconds to search for, without start-up. With neither this nor
            `iterations`, the search takes up to 10 s, and ends sooner if it has converged.
        iterations: A fixed amount of work for each island: generations of a paper algorithm, or
            about 10 ms each of the hybrid. One seed and island count then give one schedule.
        seed: Of the random numbers. The default is 0.
        algorithm: "hybrid", which is the default; one of the paper's "ihfpso", "pso", "mpso",
            "epso" and "mfpso"; "cpsat"; or a force rule of your own.
        islands: The number of subswarms. The default is one a worker, and at least two with
            `iterations`. Islands beyond the workers take turns.
        workers: The threads or Ray workers to search on; 1 needs no Ray. The default is every
            core, or one for a search of under 8 s.
        address: A Ray cluster to join, as "HOST:PORT". The default is RAY_ADDRESS.
        baseline: A feasible plan to start from and compare with: a schedule, a file or a run's
            folder. The result is never worse, unless the baseline breaks a pin.
        out: A folder or URI for the results and checkpoints. Without it, nothing is written.
        resume: Whether to go on from the checkpoint in `out`, with that run's settings.
        config: Settings, as a dict or the path of a TOML file. The other arguments come first.
        objective: What to minimise: "makespan", "tardiness", "late-jobs", "max-lateness" or
            "flow-time". The default is the shop's own, or else the makespan.
        pins: Operations that are tied to a machine or a start: a list of `Pin`, or a file's path.
        on_progress: A function that is called with a `Progress`, in this thread. That happens
            after each exchange between the islands once a plan is known, and when the search
            ends. If it returns True, the search stops with the best schedule so far.

    Returns:
        The best schedule found, which has passed the checker, with its figures.

    Raises:
        InputError: The shop, a file, a pin or a setting cannot be used.
        RunError: The search or `on_progress` failed, or the results could not be written. Its
            `result` holds the best schedule that was found before.
    """
    request = Request(
        config,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        algorithm=algorithm,
        islands=islands,
        workers=workers,
        objective=objective,
    )
    _require_callable(on_progress)
    live = LiveSolve.of_shop(
        instance, request, baseline=baseline, pins=pins, out=out, resume=resume, address=address
    )
    return _run_heeding_signals(live, on_progress)


def replan(
    instance: Instance,
    plan: Result | Schedule | PathLike,
    now: When,
    *,
    progress: PathLike | None = None,
    freeze: HowLong | None = None,
    keep: float = 0,
    pins: PinSource | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    algorithm: str | ForceRule | None = None,
    islands: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    config: Config = None,
    objective: str | None = None,
    on_progress: OnProgress | None = None,
) -> Result:
    """Plan again from `now`. What has begun stays, and as little else moves as the value allows.

    Args:
        instance: The shop as it is now, with its new orders, downtime and other changes.
        plan: The old plan: a result, a schedule, a file or a run's folder.
        now: The moment from which to plan: a number in the shop's unit, counted from its start,
            a text such as "2027-03-03 12:00" or "now", or a datetime.
        progress: A file that says what has really begun and ended. Without it, the old plan is
            taken to have been followed.
        freeze: Operations that were to begin within this time of `now` keep their machine and
            their turn. It is a number in the shop's unit, a text such as "2h", or a timedelta.
        keep: By how many percent a plan with fewer changes may be worse than the best found.
            A large plan in which at most 5% of the operations change machine or turn may be worse
            by 40 times as much, up to three times the best.
        pins: Operations that are tied to a machine or a start: a list of `Pin`, or a file's path.
            They take the place of the old plan's, which otherwise hold, so `[]` drops those.
        time_limit: The seconds for the search and for taking needless changes out, together.
        objective: What to minimise. The default is the shop's own, or else the old run's.
        on_progress: As for `solve`. It sees the search, which comes before needless changes are
            taken out. If it stops the search, they are left in.
        iterations, seed, algorithm, islands, workers, address, out, resume, config: As for `solve`.

    Returns:
        The whole schedule, past included, with its figures and the count of moved operations.

    Raises:
        InputError, RunError: As for `solve`.
    """
    if not isinstance(instance, Instance):
        raise InputError("replan takes a shop from ihfpso.read, from_arrays or from_arrow")
    old = plan.schedule if isinstance(plan, Result) else plan
    if not isinstance(old, Schedule):
        old = run_at(old) or old
    request = Request(
        config,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        algorithm=algorithm,
        islands=islands,
        workers=workers,
        objective=objective,
    )
    _require_callable(on_progress)
    news = News(old, now, progress, freeze, pins, ReadOptions())
    live = LiveSolve.of_replan(
        instance, request, news, keep=keep, out=out, resume=resume, address=address
    )
    return _run_heeding_signals(live, on_progress)


def check(instance: Instance, schedule: Schedule | PathLike) -> list[str]:
    """Check a plan against every rule of a shop.

    Args:
        instance: The shop.
        schedule: The plan: a schedule, a file or a run's folder. Times that a file leaves out are
            worked out from its order.

    Returns:
        A sentence for each rule that the plan breaks. An empty list means that it is feasible.

    Raises:
        InputError: The plan cannot be read.
    """
    return violations(schedule_for(instance, schedule))


def _require_callable(on_progress: OnProgress | None) -> None:
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, not {on_progress!r}")


def _run_heeding_signals(live: LiveSolve, on_progress: OnProgress | None) -> Result:
    with live.stop_request as stop:
        result = live.run(on_progress)
    stop.pass_on()
    return result
