"""What the questions have in common."""

from ihfpso.errors import InputError
from ihfpso.io.directory import Directory
from ihfpso.io.storage import PathLike
from ihfpso.io.tables.grid import folded, listed
from ihfpso.replanning.old_plan import run_at
from ihfpso.shop.instance import Instance
from ihfpso.shop.schedule import Schedule
from ihfpso.solver.result import Result

PlanSource = Result | Schedule | PathLike


def plan_from(plan: PlanSource) -> Schedule | PathLike:
    """A path is left only for a planner's own file, which needs a shop to be read."""
    if isinstance(plan, Result):
        return plan.schedule
    return plan if isinstance(plan, Schedule) else run_at(plan) or plan


def require_shop(shop: object, question: str) -> None:
    if not isinstance(shop, Instance):
        raise InputError(f"{question} takes a shop from ihfpso.read, from_arrays or from_arrow")


def job_named(shop: Instance, name: str) -> int:
    directory, text = Directory("job", shop.jobs), str(name).strip()
    if (job := directory.find(text)) >= 0:
        return job
    similar = [own for own in shop.jobs if folded(text) in folded(own)]
    advice = f". Did you mean {listed(similar)}?" if text and similar else ""
    raise InputError(directory.complaint(text) + advice)


def date_at(schedule: Schedule, ticks: int) -> str | None:
    return None if schedule.instance.clock is None else schedule.moment_text(ticks)
