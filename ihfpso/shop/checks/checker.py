"""The one list of checks, which every schedule has to pass before it is written."""

from collections.abc import Callable, Iterator

from ihfpso.shop.checks import machines, resources, routes
from ihfpso.shop.checks.rows import Rows
from ihfpso.shop.schedule import Schedule

CHECKS: tuple[Callable[[Rows], Iterator[str]], ...] = (
    machines.one_job_at_a_time,
    machines.right_stage,
    machines.facts_run_forward,
    machines.nothing_new_in_the_past,
    machines.eligible,
    machines.right_duration,
    machines.unbroken_where_it_cannot_pause,
    machines.long_enough_setup,
    machines.available,
    machines.loads_fit,
    machines.begins_on_its_days,
    machines.work_under_way_goes_first,
    machines.held_machines_are_kept,
    resources.right_people,
    resources.one_task_at_a_time,
    resources.one_crew_for_a_load,
    resources.enough_tools,
    routes.every_operation,
    routes.released,
    routes.no_operation_twice,
    routes.steps_in_order,
    routes.lags_pass,
    routes.parts_come_first,
    routes.pieces_come_first,
    routes.waits_are_kept,
)


def violations(schedule: Schedule) -> list[str]:
    """Every constraint that the schedule breaks, in words. None means that it is feasible."""
    rows = Rows(schedule)
    return [violation for check in CHECKS for violation in check(rows)]


def failed_checks(schedule: Schedule) -> set[Callable[[Rows], Iterator[str]]]:
    rows = Rows(schedule)
    return {check for check in CHECKS if any(check(rows))}
