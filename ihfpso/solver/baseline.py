"""The plan that a solve starts from and is compared with. It has to be feasible, or be made so."""

import logging
from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.plans.fit import schedule_for
from ihfpso.io.storage import PathLike
from ihfpso.kernels.general.evaluator import Evaluator
from ihfpso.kernels.general.schedules import schedule_of
from ihfpso.replanning.old_order import nearest_to
from ihfpso.replanning.old_plan import run_at
from ihfpso.report.headline import objective_amount, objective_title
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.checks import machines, routes
from ihfpso.shop.checks.checker import failed_checks, violations
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import require_usable, value_text
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule

log = logging.getLogger("ihfpso")
_MOST_FAULTS = 10
# No other times can mend these.
_OF_PLACES = {
    routes.every_operation,
    routes.no_operation_twice,
    machines.eligible,
    machines.right_stage,
}
# A change of hours causes these.
_OF_HOURS = {
    machines.right_duration,
    machines.long_enough_setup,
    machines.unbroken_where_it_cannot_pause,
}


def in_ticks_of(shop: Instance, plan: Schedule) -> Schedule:
    """The plan may have finer times than the shop, which are rounded down, and pins may too."""
    size, finer = 10 ** abs(shop.decimals - plan.decimals), shop.decimals > plan.decimals
    own = {name: getattr(plan, name) for name in TIME_COLUMNS}
    times = {name: each * size if finer else each // size for name, each in own.items()}
    return replace(plan, instance=shop, decimals=shop.decimals, **times)


def feasible_baseline(shop: Instance, plan: Schedule | PathLike) -> Schedule:
    baseline = timed_afresh_if_outdated(schedule_for(shop, plan), plan)
    if baseline.now or (baseline.facts is not None and baseline.facts.any()):
        raise InputError("the baseline is a replan, which has a past: go on with `ihfpso replan`")
    require_usable(baseline.instance)
    if faults := violations(baseline):
        more = [f"... and {len(faults) - _MOST_FAULTS} more"] if faults[_MOST_FAULTS:] else []
        raise InputError(
            "\n".join(["the baseline plan is not feasible:", *faults[:_MOST_FAULTS], *more])
        )
    return replace(baseline, now=None, facts=None)


def timed_afresh_if_outdated(plan: Schedule, source: Schedule | PathLike) -> Schedule:
    """A plan that is wrong in itself stays as it is. `source` is where it came from."""
    shop, failed = plan.instance, failed_checks(plan)
    if not failed or failed & _OF_PLACES or plan.now:
        return plan
    as_made = source if isinstance(source, Schedule) else run_at(source)
    was_sound = as_made is not None and not violations(as_made)
    if not was_sound and not (shop.has_hours and failed <= _OF_HOURS):
        return plan
    found = nearest_to(Evaluator(shop), bookings_of(in_ticks_of(shop, plan)))
    if violations(afresh := schedule_of(shop, found.plan)):
        return plan
    before = ""
    if as_made is not None and was_sound and as_made.instance.objective == shop.objective:
        before = f", where it was {objective_amount(value_text(as_made), as_made.instance)}"
    log.info(
        "Note: the baseline's times do not fit this shop, so its order of work is timed afresh. "
        "%s is then %s%s.",
        objective_title(shop),
        objective_amount(value_text(afresh), shop),
        before,
    )
    return afresh
