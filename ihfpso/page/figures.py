"""A plan as the page shows it, besides its chart."""

from typing import Any

from ihfpso.report.changes import FATES
from ihfpso.report.headline import objective_amount, objective_title, old_value_text
from ihfpso.report.timeline import timeline_of
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.changes import Changes
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import lateness_of, most_overdue_first, value_text
from ihfpso.shop.orders import LateOrders, about_orders_in_brief, count_jobs
from ihfpso.shop.schedule import Schedule

_LARGE = 1000


def _amount(value: str, shop: Instance) -> str:
    """A large one needs no decimals."""
    return objective_amount(f"{float(value):,.0f}" if abs(float(value)) >= _LARGE else value, shop)


def figures_of(plan: Schedule) -> dict[str, Any]:
    shop, timeline, late = plan.instance, timeline_of(plan), LateOrders.of(plan)
    return {
        "shop": shop.name,
        "orders": count_jobs(plan),
        "late": None if shop.due is None else late.orders,
        "lateInAll": timeline.total(late.in_all),
        "objective": objective_title(shop),
        "value": _amount(value_text(plan), shop),
        "finish": timeline.moment(plan.makespan_ticks),
        "now": plan.moment_text(plan.now or 0),
        "hasPast": bool(plan.now),
        "ends": plan.moment_text(plan.makespan_ticks),
    }


def changes_of(changes: Changes | None) -> dict[str, Any] | None:
    if changes is None:
        return None
    shop = changes.schedule.instance
    fates = {
        title: [job for job, own in changes.orders.items() if own == fate]
        for fate, title in FATES.items()
    }
    return {
        "before": _amount(old_value_text(changes), shop),
        "reordered": changes.reordered,
        "slid": changes.slid,
        "fates": {title: jobs for title, jobs in fates.items() if jobs},
    }


def orders_of(plan: Schedule) -> dict[str, Any]:
    """The most overdue first. Each row begins with the job's number, and whether it is late."""
    shop, timeline, lateness = plan.instance, timeline_of(plan), lateness_of(plan)
    about, completion = about_orders_in_brief(shop), plan.completion.tolist()
    jobs = [job for job in most_overdue_first(plan) if shop.has_work[job]]

    def row(job: int) -> list[Any]:
        late, done = lateness[job], completion[job]
        dated = (
            ["", ""] if late is None else [timeline.deadline(done - late), timeline.lateness(late)]
        )
        names = [shop.jobs[job], *(texts[job] for texts in about.values())]
        return [job, (late or 0) > 0, names, [timeline.moment(done), *dated]]

    return {
        "names": ["Order", *about],
        "times": ["Complete", "Due", "Lateness"],
        "rows": list(map(row, jobs)),
    }


def machines_for(plan: Schedule, row: int) -> list[str]:
    """Those that can do the operation in this row."""
    shop, own = plan.instance, plan.instance.operations
    choices = own.choices_of(plan.operation[row]) if plan.operation[row] >= 0 else ()
    return [shop.machines[own.machine[choice]] for choice in choices]


def operation_of(plan: Schedule, place: int) -> dict[str, Any]:
    """`place` is its number in the chart."""
    row = int(plan.by_machine()[place])
    booking = bookings_of(plan)[row]
    return {
        "machine": booking.machine,
        "machines": machines_for(plan, row),
        "hasBegun": bool(booking.fact) or bool(plan.work.is_under_way[row]),
        "isPinned": any(pin.key == booking.key for pin in plan.handover.pins),
    }
