"""`why`: where a job's time goes, and whether it could ever have been on time."""

from dataclasses import dataclass, field
from typing import Any

from ihfpso.errors import InputError
from ihfpso.questions.common import PlanSource, date_at, job_named, plan_from
from ihfpso.report.answer import Answer
from ihfpso.report.causes import CAUSES
from ihfpso.report.why import Explainer
from ihfpso.shop.operations import NONE
from ihfpso.shop.orders import fate_of, jobs_gone
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_number
from ihfpso.solver.result import plain_fields


@dataclass(frozen=True)
class Part:
    """Some of a job's time.

    Attributes:
        cause: "work", or a wait for "material", a "machine", a "person", a "tool" or the rest of a
            "load"; a "lag"; "closed" hours; or "other", where the plan holds the job back.
        time: How long, in the shop's unit.
        where: The machines, people or tools that it waits for, the longest wait first. For closed
            hours, the machines that have downtime.
        behind: The jobs that have those meanwhile. For material, the parts that it waits for.
    """

    cause: str
    time: int | float
    where: tuple[str, ...]
    behind: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Why:
    """What `why` found. Printing it gives the answer in words. Times count from the start.

    Attributes:
        job: Its name.
        completion: When it is complete in the plan.
        completion_at: The same as a date, or None in a shop without dates.
        due: Its due date, or None.
        lateness: completion - due, or None.
        alone: When it would be complete in an empty shop.
        could_be_on_time: Whether `alone` is by its due date. It is True if it has none.
        parts: One for each cause. Their times add up to `completion`.
    """

    job: str
    completion: int | float
    completion_at: str | None
    due: int | float | None
    lateness: int | float | None
    alone: int | float
    could_be_on_time: bool
    parts: tuple[Part, ...]
    answer: Answer = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return plain_fields(self) | {"parts": [plain_fields(part) for part in self.parts]}

    def __str__(self) -> str:
        return str(self.answer)


def why(plan: PlanSource, job: str) -> Why:
    """Say where a job's time goes in a plan, and whether it could ever have been on time.

    Args:
        plan: A result, a schedule or a run's folder.
        job: The job's name.

    Raises:
        InputError: The plan cannot be read, or has no work for the job.
    """
    if not isinstance(schedule := plan_from(plan), Schedule):
        raise InputError(f"{plan}: this is no run's folder. `ihfpso solve` and `replan` write one")
    shop, at = schedule.instance, job_named(schedule.instance, job)
    if at in jobs_gone(schedule):
        raise InputError(f"job {shop.jobs[at]!r} has left the shop: it is {fate_of(schedule, at)}")
    if at not in schedule.job:
        raise InputError(f"job {shop.jobs[at]!r} has no work in this plan")
    explainer, completion = Explainer(schedule), int(schedule.completion[at])
    alone, lateness, decimals = explainer.alone(at), explainer.lateness[at], schedule.decimals
    shares, parts = sorted(explainer.causes.of(at), key=lambda share: -share.time), []
    for cause in CAUSES:
        if own := [share for share in shares if share.cause == cause]:
            places = [
                explainer.causes.resources[s.resource].name for s in own if s.resource != NONE
            ]
            behind = dict.fromkeys(shop.jobs[other] for share in own for other in share.behind)
            time = to_number(sum(share.time for share in own), decimals)
            parts.append(Part(cause, time, tuple(places), tuple(behind)))
    return Why(
        job=shop.jobs[at],
        completion=to_number(completion, decimals),
        completion_at=date_at(schedule, completion),
        due=None if lateness is None else to_number(completion - lateness, decimals),
        lateness=None if lateness is None else to_number(lateness, decimals),
        alone=to_number(alone, decimals),
        could_be_on_time=lateness is None or alone <= completion - lateness,
        parts=tuple(parts),
        answer=explainer.answer(at),
    )
