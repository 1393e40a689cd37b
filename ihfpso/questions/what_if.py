"""`what-if`: changed copies of a shop, side by side."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from threading import get_ident
from typing import Any

from ihfpso.errors import InputError, counted
from ihfpso.hybrid.effort import ITERATION_SECONDS
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import HowLong, When
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.plans.starts import with_start
from ihfpso.io.storage import PathLike
from ihfpso.islands.settings import MAX_ISLANDS, Settings
from ihfpso.kernels.plans import INFEASIBLE
from ihfpso.questions.common import PlanSource, plan_from, require_shop
from ihfpso.questions.remedies import Remedy, remedies_for
from ihfpso.questions.trials import best_plans
from ihfpso.replanning.situation import News
from ihfpso.report.answer import Answer
from ihfpso.report.headline import objective_amount, objective_title
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import count_late, value_text, with_objective
from ihfpso.shop.orders import LateOrders
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.methods import settings_for
from ihfpso.solver.replan import Replanning, replanning_for
from ihfpso.solver.result import plain_fields
from ihfpso.solver.saving import AnswerSaver
from ihfpso.solver.summing_up import plain_number
from ihfpso.stopping import never
from ihfpso.validation import require_count, require_number

log = logging.getLogger("ihfpso")
SECONDS, UNCHANGED = 2.0, "Unchanged"


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One copy of the shop.

    Attributes:
        name: What is changed in it, or the name that it was given.
        value: Its best plan's value under the objective, in the shop's unit.
        late_jobs: How many jobs are late in that plan, or None in a shop without due dates.
        gain: The unchanged shop's value, less this one's.
        orders_saved: The unchanged shop's late jobs, less this one's; or None.
        out: The folder that holds its plan, or None.
        schedule: That plan, which has passed the checker.
    """

    name: str
    value: int | float
    late_jobs: int | None
    gain: int | float
    orders_saved: int | None
    out: str | None = None
    schedule: Schedule = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """What `what_if` found. Printing it gives a table.

    Attributes:
        objective: The name of what every trial minimised.
        trials: The unchanged shop, and then the others: as they were given, or else the one that
            saves most orders first.
    """

    objective: str
    trials: tuple[Trial, ...]
    answer: Answer = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return plain_fields(self) | {"trials": [plain_fields(trial) for trial in self.trials]}

    def __str__(self) -> str:
        out = self.trials[0].out
        return str(self.answer) + (f"\n\nThe plans are in {out}" if out else "")


def what_if(
    instance: Instance,
    plan: PlanSource,
    others: Mapping[str, Instance] | Sequence[Instance] = (),
    *,
    now: When | None = None,
    progress: PathLike | None = None,
    freeze: HowLong | None = None,
    pins: PinSource | None = None,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    out: PathLike | None = None,
) -> WhatIf:
    """Find what changes to a shop would gain. Every trial starts from today's plan.

    Args:
        instance: The shop as it is now.
        plan: Today's plan: a result, a schedule, a file or a run's folder.
        others: Changed copies of the shop, as a list or by name. Without any, overtime and one
            more machine, person or tool are tried, where the late orders wait most.
        now, progress, freeze, pins: As for `promise`.
        objective: What to minimise. The default is the shop's own, or else the plan's.
        time_limit: About so many seconds of one core for each trial; the default is 2. The work is
            counted, so that all get the same, and the answer repeats.
        iterations: The same in units of about 10 ms.
        seed: Of the random numbers. The default is 0.
        workers: How many trials run at once. The default is one for each core.
        address: A Ray cluster to join, as "HOST:PORT". The default is RAY_ADDRESS.
        out: A folder for the unchanged shop's plan, with the table in its report. The others go
            into `trial-1`, `trial-2` and so on within it.

    Raises:
        InputError: A shop, a file or a setting cannot be used.
        RunError: A search failed.
    """
    given = list(others.values() if isinstance(others, Mapping) else others)
    for shop in (instance, *given):
        require_shop(shop, "what_if")
    names = list(others) if isinstance(others, Mapping) else [shop.name for shop in given]
    news = News(plan_from(plan), now, progress, freeze, pins, ReadOptions())
    settings, changed = effort_for(time_limit, iterations, seed), list(map(Remedy, names, given))
    return tried(instance, changed, news, objective, settings, workers, address, out)


def effort_for(time_limit: float | None, iterations: int | None, seed: int | None) -> Settings:
    if iterations is None:
        require_number("time limit", seconds := SECONDS if time_limit is None else time_limit)
        iterations = max(1, round(seconds / ITERATION_SECONDS))
    return settings_for("hybrid", {}, iterations=iterations, seed=seed or 0, islands=1)


@contextmanager
def _notes_on(name: str, are_wanted: bool) -> Iterator[None]:
    """Those on a user's copy begin with its name. Ours would repeat the unchanged shop's."""

    def passes(record: logging.LogRecord) -> bool:
        if record.thread != thread:
            return True
        record.msg, record.args = f"{name}: {record.getMessage()}", None
        return are_wanted or record.levelno >= logging.ERROR

    thread = get_ident()
    log.addFilter(passes)
    try:
        yield
    finally:
        log.removeFilter(passes)


def _replanning(changed: Remedy, unchanged: Instance, news: News) -> Replanning:
    try:
        replanning = replanning_for(changed.shop, unchanged.objective, news, keep=0, stored=None)
    except InputError as error:
        raise InputError(f"{changed.name}: {error}") from None
    if (unit := replanning.shop.unit) != unchanged.unit:
        raise InputError(
            f"{changed.name} counts in {unit or 'no unit'}, and the shop in "
            f"{unchanged.unit or 'none'}: give both the same --unit"
        )
    return replanning


def _remedies(shop: Instance, unchanged: Replanning) -> list[Remedy]:
    """They are made of the shop with the plan's start, if it has none of its own."""
    if unchanged.start().cost >= INFEASIBLE:
        raise InputError("today's plan cannot keep its pins and rules in this shop: replan first")
    clock = unchanged.shop.clock
    dated = with_start(
        with_objective(shop, unchanged.shop.objective), clock.start if clock else None
    )
    return remedies_for(dated, unchanged.completed(unchanged.start().plan))


def tried(
    shop: Instance,
    others: list[Remedy],
    news: News,
    objective: str | None,
    settings: Settings,
    workers: int | None,
    address: str | None,
    out: PathLike | None,
    stopped: Callable[[], bool] = never,
) -> WhatIf:
    began, saver = time.perf_counter(), None if out is None else AnswerSaver(out)
    if workers is not None:
        require_count("workers", workers, most=MAX_ISLANDS)
    unchanged = replanning_for(shop, objective, news, keep=0, stored=None)
    changed, settings = (
        others or _remedies(shop, unchanged),
        replace(settings, objective=unchanged.shop.objective),
    )
    replannings = [unchanged]
    for each in changed:
        with _notes_on(each.name, are_wanted=bool(others)):
            replannings.append(_replanning(each, unchanged.shop, news))
    found = best_plans(replannings, settings, workers, address, stopped)
    plans = [own.best_with(solution) for own, solution in zip(replannings, found, strict=True)]
    names = [UNCHANGED, *(each.name for each in changed)]
    rows = [
        (_trial(name, plan, plans[0]), own)
        for name, plan, own in zip(names, plans, replannings, strict=True)
    ]
    if not others:
        rows[1:] = sorted(rows[1:], key=lambda row: _merit(row[0]), reverse=True)
    trials = [trial for trial, _ in rows]
    answer = _answer(trials, are_given=bool(others))
    if saver is not None:
        for place, (trial, replanning) in enumerate(rows):
            own = saver.within(f"trial-{place}") if place else saver
            titled = answer._replace(title=f"{answer.title}. This plan: {trial.name}")
            trials[place] = replace(
                trial, out=own.save(replanning, trial.schedule, settings, began, titled)
            )
    return WhatIf(objective=settings.objective, trials=tuple(trials), answer=answer)


def _merit(trial: Trial) -> tuple[int, float]:
    return trial.orders_saved or 0, trial.gain


def _trial(name: str, plan: Schedule, unchanged: Schedule) -> Trial:
    value, late, late_before = Decimal(value_text(plan)), count_late(plan), count_late(unchanged)
    return Trial(
        name=name,
        value=plain_number(value),
        late_jobs=late,
        gain=plain_number(Decimal(value_text(unchanged)) - value),
        orders_saved=None if late is None or late_before is None else late_before - late,
        schedule=plan,
    )


def _answer(trials: list[Trial], are_given: bool) -> Answer:
    unchanged, shop = trials[0], trials[0].schedule.instance
    columns = {"Trial": [trial.name for trial in trials]}
    if unchanged.late_jobs is not None:
        columns["Late orders"] = [str(trial.late_jobs or 0) for trial in trials]
        columns["Orders saved"] = ["", *(str(trial.orders_saved or 0) for trial in trials[1:])]
        columns["Late in all"] = [
            timeline_of(trial.schedule).total(LateOrders.of(trial.schedule).in_all)
            for trial in trials
        ]
    columns[objective_title(shop)] = [objective_amount(trial.value, shop) for trial in trials]
    columns["Gain"] = ["", *(_gain(trial, unchanged) for trial in trials[1:])]
    best = max(trials, key=_merit)
    if len(trials) == 1:
        verdict = "No order waits for a machine, a person or a tool, so there is nothing to try."
    elif best is unchanged:
        verdict = f"None of {'these' if are_given else 'the changes that were tried'} would help."
    else:
        saved = (
            f"saves {counted(best.orders_saved, 'order')}"
            if best.orders_saved
            else f"gains {_gain(best, unchanged)}"
        )
        verdict = f"{best.name}: that helps most, and {saved}."
    fairness = (
        "Each trial starts from today's plan and gets the same effort, the unchanged shop too."
    )
    return Answer(
        "What would help",
        [verdict, fairness],
        list(columns),
        list(zip(*columns.values(), strict=True)),
    )


def _gain(trial: Trial, unchanged: Trial) -> str:
    if not trial.gain:
        return "none"
    share = f" ({trial.gain / unchanged.value:.1%})" if unchanged.value > 0 else ""
    return objective_amount(trial.gain, trial.schedule.instance) + share
