"""What a schedule can be judged by.

A value is exact, in units of 10**-decimals. The search counts costs, which are values over `step`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ihfpso.errors import InputError
from ihfpso.shop.instance import NO_DUE, Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import to_number, to_text
from ihfpso.validation import require_choice


class Objective(NamedTuple):
    name: str
    title: str
    timed: bool  # its value is a time,
    weighted: bool  # or holds the jobs' weights, or both


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("makespan", "Makespan", timed=True, weighted=False),
        Objective("tardiness", "Tardiness", timed=True, weighted=True),
        Objective("late-jobs", "Late jobs", timed=False, weighted=True),
        Objective("max-lateness", "Maximum lateness", timed=True, weighted=False),
        Objective("flow-time", "Flow time", timed=True, weighted=True),
    )
}


def weights_of(shop: Instance) -> Ints:
    """A job with no operation counts for nothing."""
    return np.where(shop.has_work, 1 if shop.weight is None else shop.weight, 0)


def due_dates_of(shop: Instance) -> Ints:
    return np.where(shop.has_work, NO_DUE if shop.due is None else shop.due, NO_DUE)


def with_objective(shop: Instance, objective: str | None) -> Instance:
    """The shop, to be judged by `objective` in place of its own, if that is given."""
    if objective is not None and objective != shop.objective:
        require_choice("objective", objective, tuple(OBJECTIVES))
        again = shop.read_again
        shop = replace(shop, objective=objective) if again is None else again(objective=objective)
    require_usable(shop)
    return shop


def require_usable(shop: Instance) -> None:
    """Refuse a shop on which its objective means nothing, or cannot be added up exactly."""
    due = due_dates_of(shop)
    if shop.objective == "max-lateness" and (due == NO_DUE).all():
        raise InputError("max-lateness needs due dates, and no job has one")
    latest = 2 * shop.horizon - min(0, int(due.min()))
    if (shop.due is not None or shop.objective != "makespan") and (
        latest * int(weights_of(shop).sum(dtype=object)) >= MAX_TICKS
    ):
        raise InputError("the weights times the times add up to more than can be kept exactly")


def step_of(shop: Instance) -> int:
    """The value of one unit of cost."""
    return shop.grain if OBJECTIVES[shop.objective].timed else 1


def decimals_of(shop: Instance, time_decimals: int | None = None) -> int:
    objective = OBJECTIVES[shop.objective]
    times = shop.decimals if time_decimals is None else time_decimals
    return (times if objective.timed else 0) + (shop.weight_decimals if objective.weighted else 0)


def number_for(cost: int, shop: Instance) -> int | float:
    """A cost in the user's terms."""
    return to_number(cost * step_of(shop), decimals_of(shop))


def lateness_of(schedule: Schedule) -> list[int | None]:
    """By job, in the schedule's ticks; None without a due date."""
    pairs = zip(schedule.completion.tolist(), due_dates_of(schedule.instance).tolist(), strict=True)
    return [None if due == NO_DUE else done - due * schedule.scale for done, due in pairs]


def most_overdue_first(schedule: Schedule) -> list[int]:
    """All jobs. Those with no due date come last, and equals go by their completion."""
    lateness, completion = lateness_of(schedule), schedule.completion.tolist()
    return sorted(
        range(len(lateness)),
        key=lambda job: (lateness[job] is None, -(lateness[job] or 0), completion[job]),
    )


def count_late(schedule: Schedule) -> int | None:
    """How many jobs are late, whatever they weigh. None in a shop without due dates."""
    if schedule.instance.due is None:
        return None
    return sum(lateness is not None and lateness > 0 for lateness in lateness_of(schedule))


def value_text(schedule: Schedule) -> str:
    """The value of its shop's objective, exactly."""
    return to_text(value_of(schedule), decimals_of(schedule.instance, schedule.decimals))


def value_of(schedule: Schedule, objective: str | None = None) -> int:
    shop, objective = schedule.instance, objective or schedule.instance.objective
    if objective == "makespan":
        return schedule.makespan_ticks
    released = 0 if shop.release is None else shop.release * schedule.scale
    flow = (schedule.completion - released).tolist()
    return value_by_job(objective, weights_of(shop).tolist(), flow, lateness_of(schedule))


def value_by_job(
    objective: str, weights: Sequence[int], flow: Sequence[int], lateness: Sequence[int | None]
) -> int:
    """Of any objective but the makespan, from each job's flow time and its lateness."""
    if objective == "flow-time":
        return sum(weight * time for weight, time in zip(weights, flow, strict=True))
    pairs = zip(weights, lateness, strict=True)
    dated = [(weight, time) for weight, time in pairs if time is not None]
    if objective == "max-lateness":
        return max((time for _, time in dated), default=0)
    late = [(weight, time) for weight, time in dated if time > 0]
    return sum(weight if objective == "late-jobs" else weight * time for weight, time in late)


def tie_break_of(schedule: Schedule) -> int:
    """What decides between equal values: the makespan, or under that objective, tardiness."""
    under_makespan = schedule.instance.objective == "makespan"
    return value_of(schedule, "tardiness" if under_makespan else "makespan")
