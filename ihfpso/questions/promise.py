"""`promise`: when a new order can be complete, and whom it would hurt to be sooner."""

import logging
import math
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ihfpso.errors import InputError, counted
from ihfpso.hybrid.budget import Budget
from ihfpso.io.options import ReadOptions
from ihfpso.io.plans.moments import HowLong, When
from ihfpso.io.plans.pin_objects import PinSource
from ihfpso.io.storage import PathLike
from ihfpso.io.tables.grid import listed
from ihfpso.islands.settings import Settings
from ihfpso.kernels.general.changes import NO_CAP
from ihfpso.kernels.general.whole.plans import without_delays
from ihfpso.kernels.plans import INFEASIBLE, Plan
from ihfpso.questions.common import PlanSource, date_at, job_named, plan_from, require_shop
from ihfpso.questions.insertion import Insertion
from ihfpso.questions.promising import PromiseSearch
from ihfpso.questions.sparing import rebuilt_around
from ihfpso.replanning.old_order import old_places, old_times
from ihfpso.replanning.situation import News
from ihfpso.report.alone import EmptyShop, with_its_parts
from ihfpso.report.answer import Answer
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.bookings import Numbers
from ihfpso.shop.changes import Changes
from ihfpso.shop.features import Feature
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.objectives import due_dates_of, lateness_of
from ihfpso.shop.operations import NONE
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.stage_tables import Flags
from ihfpso.shop.ticks import to_number
from ihfpso.solver.methods import settings_for
from ihfpso.solver.replan import Replanning, replanning_for
from ihfpso.solver.result import plain_fields
from ihfpso.solver.saving import AnswerSaver

log = logging.getLogger("ihfpso")
SECONDS = 0.6
_FOR_HARMLESS, _FOR_SOONEST, _FOR_CHANGES = 0.55, 0.3, 0.15  # shares of the time
_FOR_REBUILDING = 0.4  # more, where the soonest plan hurts many
_FOR_MENDING = 0.25  # more, where the old order of work no longer keeps the old completions
_MANY_HURT = 10  # orders: from so many, the others are planned afresh around the soonest plan
_MOST_LISTED = 15  # orders that it hurts
# Under these, a job may be quicker behind another than in an empty shop.
_HELPED_BY_OTHERS = Feature.CHANGEOVERS | Feature.ASSEMBLY | Feature.SEND_AHEAD | Feature.MAX_WAITS


@dataclass(frozen=True, kw_only=True)
class Promise:
    """What `promise` found. Printing it gives the answer in words. Times count from the start.

    A job is hurt if it ends after both its due date and its completion in the old plan.

    Attributes:
        job: Its name.
        harmless: The earliest completion found that hurts no other job.
        harmless_at: The same as a date, or None in a shop without dates.
        soonest: The earliest completion found at all.
        soonest_at: The same as a date, or None.
        hurts: The jobs that the soonest plan hurts, the worst first.
        out: The folder that holds the harmless plan, or None.
        schedule: The harmless plan, which has passed the checker.
        soonest_schedule: The other one, likewise.
    """

    job: str
    harmless: int | float
    harmless_at: str | None
    soonest: int | float
    soonest_at: str | None
    hurts: tuple[str, ...]
    out: str | None
    schedule: Schedule = field(repr=False)
    soonest_schedule: Schedule = field(repr=False)
    answer: Answer = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return plain_fields(self)

    def __str__(self) -> str:
        return str(self.answer) + (
            f"\n\nThe plan that hurts nobody is in {self.out}" if self.out else ""
        )


def promise(
    instance: Instance,
    plan: PlanSource,
    job: str,
    *,
    now: When | None = None,
    progress: PathLike | None = None,
    freeze: HowLong | None = None,
    pins: PinSource | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    out: PathLike | None = None,
) -> Promise:
    """Find the earliest date for a new order that hurts no other, and the soonest at all.

    Args:
        instance: The shop as it is now, with the new order in it.
        plan: Today's plan, which lacks that order: a result, a schedule, a file or a run's folder.
        job: The new order's name.
        now: Work that has begun by then stays. The default is the moment that the plan was made
            for: its start, or a replan's own now.
        progress, freeze, pins: As for `replan`.
        time_limit: The seconds to search for. The default is 0.6.
        iterations: A fixed amount of work instead, of about 10 ms each, which repeats exactly.
        seed: Of the random numbers. The default is 0.
        out: A folder for the plan that hurts nobody, which is written as a replan's is.

    Raises:
        InputError: A file or a setting cannot be used, or the job is in the plan already.
    """
    require_shop(instance, "promise")
    news = News(plan_from(plan), now, progress, freeze, pins, ReadOptions())
    return promised(instance, news, job, budget_for(time_limit, iterations, seed), out)


def budget_for(time_limit: float | None, iterations: int | None, seed: int | None) -> Settings:
    seconds = SECONDS if time_limit is None and iterations is None else time_limit
    return settings_for(
        "hybrid", {}, time_limit=seconds, iterations=iterations, seed=seed or 0, islands=1
    )


def promised(
    shop: Instance, news: News, name: str, settings: Settings, out: PathLike | None
) -> Promise:
    began, saver = time.perf_counter(), None if out is None else AnswerSaver(out)
    job = job_named(shop, name)
    if not shop.has_work[job]:
        raise InputError(f"job {shop.jobs[job]!r} has no work to do")
    replanning = replanning_for(shop, None, news, keep=0, stored=None)
    if any(booking.job == shop.jobs[job] for booking in replanning.situation.old):
        raise InputError(
            f"job {shop.jobs[job]!r} is in the plan already: `ihfpso why` tells when it is complete"
        )
    harmless, soonest, limits = _Promising(replanning, shop.jobs[job], settings).plans()
    past = soonest.completion - limits
    hurt = [other for other in (-past).argsort(kind="stable").tolist() if past[other] > 0]
    answer = _answer(job, harmless, replanning.changes_in(soonest), hurt)
    ends = [int(each.completion[job]) for each in (harmless, soonest)]
    return Promise(
        job=shop.jobs[job],
        harmless=to_number(ends[0], harmless.decimals),
        harmless_at=date_at(harmless, ends[0]),
        soonest=to_number(ends[1], soonest.decimals),
        soonest_at=date_at(soonest, ends[1]),
        hurts=tuple(soonest.instance.jobs[other] for other in hurt),
        out=None if saver is None else saver.save(replanning, harmless, settings, began, answer),
        schedule=harmless,
        soonest_schedule=soonest,
        answer=answer,
    )


class _Plans(NamedTuple):
    harmless: Schedule
    soonest: Schedule
    limits: Ints  # [job of the whole shop]: a later completion hurts it


class _Promising:
    """It works on what is left to plan, whose jobs have numbers of their own."""

    def __init__(self, replanning: Replanning, name: str, settings: Settings) -> None:
        self._replanning, self._settings, self._evaluator = (
            replanning,
            settings,
            replanning.evaluator,
        )
        self._shop = shop = replanning.remainder.shop
        if name not in shop.jobs:
            raise InputError(f"by the progress, job {name!r} has no work left to plan")
        self._job, in_whole = shop.jobs.index(name), Numbers(replanning.shop).job
        self._in_whole = np.array([in_whole[job] for job in shop.jobs])
        is_new = old_times(shop, replanning.situation.old).machine == NONE
        steps = with_its_parts(shop, self._job)
        self._steps, self._start = steps[is_new[steps]], replanning.start()
        self._behind = self._waiting_for(is_new)

    def _waiting_for(self, is_new: Flags) -> Flags:
        """[operation]: those of other new orders, and all that cannot go ahead of a new one."""
        shop, behind = self._shop, is_new.copy()
        has_old_steps = np.isin(shop.operations.job, shop.operations.job[~is_new])
        behind &= ~has_old_steps | np.isin(np.arange(len(behind)), self._steps)
        for operation in shop.route_order.tolist() if shop.after is not None else ():
            behind[operation] |= behind[shop.predecessors(operation)].any()
        return behind

    def _budget(self, share: float) -> Budget:
        return Budget.of(self._settings, share)

    def _in_ticks(self, deadlines: Ints) -> Ints:
        return np.where(deadlines == NO_DUE, NO_DUE, deadlines * self._shop.grain)

    def _limits(self) -> Ints:
        """[job of the whole shop], in its ticks. One that is new or has no due date has none."""
        replanning, limits = self._replanning, np.full(len(self._replanning.shop.jobs), NO_DUE)
        if self._start.cost >= INFEASIBLE:
            raise InputError(
                "today's plan cannot keep its pins and rules in this shop: replan first"
            )
        due = due_dates_of(replanning.shop)
        old = replanning.changes_in(replanning.completed(self._start.plan)).old_completions
        for job, completion in old.items():
            limits[job] = max(due[job], completion)
        return limits

    def _insertion(self, deadlines: Ints) -> Insertion:
        """Work that an earlier replan has held back leaves more room if it begins when it can."""
        plans = (without_delays(self._start.plan), self._start.plan)
        tries = [Insertion(self._evaluator, plan, self._steps, self._behind) for plan in plans]
        return min(tries, key=lambda one: (one.completions_without_it() > deadlines).sum())

    def _least(self) -> int:
        """No plan has the job complete sooner."""
        shop, evaluator = self._shop, self._evaluator
        if shop.features & _HELPED_BY_OTHERS or shop.begins is not None:
            return int(evaluator.goal.release[self._job])
        return EmptyShop(shop, evaluator.tables).completion(self._job)

    def _search(self, deadlines: Ints) -> PromiseSearch:
        return PromiseSearch(
            self._evaluator, self._job, deadlines, self._least(), self._settings.seed
        )

    def _within_reach(self, deadlines: Ints, insertion: Insertion) -> tuple[Ints, Plan]:
        """The deadlines, with those put off that the shop can no longer keep; and a first plan."""
        evaluator, start = self._evaluator, self._start.plan
        anyway = np.minimum(insertion.completions_without_it(), evaluator.completions(start))
        if not (is_late := anyway > deadlines).any():
            return deadlines, start
        mended = self._search(deadlines).harmless([start], self._budget(_FOR_MENDING)).plan
        if (evaluator.completions(mended) <= deadlines).all():
            return deadlines, mended
        log.warning(
            "Warning: even without the new order, these end later than the plan has them, and "
            "are judged by that: %s. Replan first, for a better promise.",
            listed([self._shop.jobs[job] for job in np.flatnonzero(is_late)]),
        )
        return np.where(is_late, anyway, deadlines), start

    def plans(self) -> _Plans:
        shop, replanning, limits = self._shop, self._replanning, self._limits()
        replanning.get_ready()
        deadlines = np.where(limits == NO_DUE, NO_DUE, limits // shop.grain)[self._in_whole]
        insertion = self._insertion(deadlines)
        deadlines, start = self._within_reach(deadlines, insertion)
        search = self._search(deadlines)
        fitted, rushed = insertion.early(deadlines) or start, insertion.early(None) or start
        harmless = search.harmless([fitted, start, rushed], self._budget(_FOR_HARMLESS)).plan
        soonest = self._soonest(search, [harmless, rushed], deadlines)
        harmless = search.harmless([harmless, soonest], self._budget(0)).plan
        if search.completion(harmless) < search.completion(fitted):
            old = old_places(shop, replanning.situation.old, NO_CAP)
            harmless = search.with_fewest_changes(harmless, fitted, old, self._budget(_FOR_CHANGES))
        if search.completion(harmless) <= search.completion(soonest):
            soonest = harmless
        limits = np.maximum(limits, self._in_the_past(harmless))
        in_ticks = self._in_ticks(deadlines)
        limits[self._in_whole] = np.maximum(limits[self._in_whole], in_ticks)
        steady = self._steady(harmless, in_ticks)
        if (steady.completion > limits).any():
            raise InputError("no plan was found that takes the new order and hurts no other")
        return _Plans(steady, replanning.completed(soonest), limits)

    def _soonest(self, search: PromiseSearch, starts: list[Plan], deadlines: Ints) -> Plan:
        def count_hurt(plan: Plan) -> int:
            return int((self._evaluator.completions(plan) > deadlines).sum())

        plan = search.soonest(starts, self._budget(_FOR_SOONEST)).plan
        if count_hurt(plan) < _MANY_HURT:
            return plan
        due = self._in_ticks(deadlines)
        due[self._job] = search.completion(plan) * self._shop.grain
        limit, count = self._settings.time_limit, self._settings.iterations
        settings = replace(
            self._settings,
            time_limit=limit and limit * _FOR_REBUILDING,
            iterations=count and math.ceil(count * _FOR_REBUILDING),
        )
        rebuilt = rebuilt_around(self._shop, plan, self._steps, due, settings)
        if (found := self._evaluator.solution(rebuilt)).cost >= INFEASIBLE:
            return plan
        return min(plan, found.plan, key=lambda own: (search.completion(own), count_hurt(own)))

    def _in_the_past(self, plan: Plan) -> Ints:
        """[job of the whole shop]: the completions that no plan can change, and else 0."""
        completions = self._replanning.completed(plan).completion.copy()
        completions[self._in_whole] = 0
        return completions

    def _steady(self, plan: Plan, deadlines: Ints) -> Schedule:
        """Work that could begin sooner keeps its old time, where that holds up nobody."""
        limits = deadlines.copy()
        limits[self._job] = self._evaluator.completions(plan)[self._job] * self._shop.grain
        return self._replanning.with_old_times(plan, limits)


def _answer(job: int, harmless: Schedule, soonest: Changes, hurt: list[int]) -> Answer:
    timeline, name, rushed = timeline_of(harmless), harmless.instance.jobs[job], soonest.schedule

    def completion(plan: Schedule) -> str:
        return timeline.completion(int(plan.completion[job]), lateness_of(plan)[job])

    sentences = [f"{name} can be promised for {completion(harmless)}. That hurts no other order."]
    if hurt:
        those = counted(len(hurt), "order")
        sentences.append(
            f"At the soonest, it is complete at {completion(rushed)}. That hurts {those}."
        )
    else:
        sentences.append("No plan was found in which it is complete sooner.")
    if lateness_of(harmless)[job] is None:
        sentences.append("Make what you promise its due date, or a later replan may put it off.")
    lateness, rows = lateness_of(rushed), []
    for other in hurt[:_MOST_LISTED]:
        was, now = soonest.old_completions[other], int(rushed.completion[other])
        late = lateness[other] or 0
        before = timeline.lateness(late - (now - was))
        rows.append(
            (rushed.instance.jobs[other], timeline.moment(now), timeline.lateness(late), before)
        )
    if hurt[_MOST_LISTED:]:
        rows.append((f"and {len(hurt) - _MOST_LISTED:,} more", "", "", ""))
    header = ("It would hurt", "Then complete", "Then", "In today's plan")
    return Answer(f"When {name} can be promised", sentences, header, rows)
