"""Making plans, asking questions of the current one, and choosing which that is."""

from ihfpso.errors import InputError
from ihfpso.page import actions
from ihfpso.page.commands.news import with_event
from ihfpso.page.figures import machines_for
from ihfpso.page.forms import Form, number_in, texts_of
from ihfpso.page.inputs import Inputs, event_from
from ihfpso.page.planning import Planning
from ihfpso.page.workspace import Edits
from ihfpso.replanning.events import NewOrder
from ihfpso.shop.bookings import Key, bookings_of
from ihfpso.validation import require_number

_LONGEST_SEARCH = 24 * 3600  # seconds
_SECONDS_FOR_A_LONG_REPAIR = 5


def _seconds(form: Form) -> float | None:
    if (seconds := form.get("seconds")) is not None:
        require_number("the time to search", seconds, most=_LONGEST_SEARCH)
    return seconds


def _as_planned(planning: Planning) -> Inputs:
    """That of the current plan. News that it does not know of waits for a replan."""
    return planning.edits_of(planning.workspace.state.current).inputs.without_progress


def _operation(planning: Planning, form: Form) -> list[str]:
    """The key of the one that has this place in the current plan's chart."""
    schedule = planning.current_schedule
    if form.get("plan", planning.workspace.state.current) != planning.workspace.state.current:
        raise InputError("another plan has become the current one, so this was not done")
    row = schedule.by_machine()[number_in(form, "operation", len(schedule))]
    if (booking := bookings_of(schedule)[row]).fact:
        raise InputError(f"{booking.key} has begun, so it cannot move")
    return list(booking.key)


def plan(planning: Planning, form: Form) -> None:
    action = {"kind": actions.PLAN, "seconds": _seconds(form)}
    planning.begin(action, planning.inputs)


def keep_going(planning: Planning, form: Form) -> None:
    planning.begin({"kind": actions.KEEP_GOING, "seconds": _seconds(form)}, _as_planned(planning))


def replan(planning: Planning, form: Form) -> None:
    action = {"kind": actions.REPLAN, "seconds": _seconds(form), "steady": bool(form.get("steady"))}
    inputs = actions.from_the_start_of(planning.current_schedule, planning.inputs)
    planning.begin(action | texts_of(form, ("now", "freeze")), inputs)


def move(planning: Planning, form: Form) -> None:
    """With no start, it is tied to the machine alone. `when` is the start in words."""
    place = {"machine": None, "start": None} | texts_of(form, ("machine", "start", "when"))
    operation = _operation(planning, form)
    schedule = planning.current_schedule
    row = int(schedule.by_machine()[form["operation"]])
    if place["machine"] not in (None, *machines_for(schedule, row)):
        raise InputError(f"{Key(*operation)} cannot be done on {place['machine']!r}")
    planning.begin({"kind": actions.MOVE, "operation": operation} | place, _as_planned(planning))


def free(planning: Planning, form: Form) -> None:
    action = {"kind": actions.FREE, "operation": _operation(planning, form)}
    planning.begin(action, _as_planned(planning))


def repair_longer(planning: Planning, form: Form) -> None:
    """The move that made the current plan is made again, with more time for the rest."""
    edits = planning.edits_of(planning.workspace.state.current)
    if edits.action["kind"] != actions.MOVE:
        raise InputError("the current plan has not come of a move")
    planning.begin(
        edits.action | {"seconds": _SECONDS_FOR_A_LONG_REPAIR}, edits.inputs, edits.parent
    )


def promise(planning: Planning, form: Form) -> None:
    if not isinstance(order := event_from(form.get("event")), NewOrder):
        raise InputError("only a new order can be promised")
    action = {"kind": actions.PROMISE, "job": order.name}
    inputs = actions.from_the_start_of(planning.current_schedule, with_event(planning, order))
    planning.begin(action | texts_of(form, ("now",)), inputs)


def what_if(planning: Planning, form: Form) -> None:
    action = {"kind": actions.WHAT_IF, "seconds": _seconds(form)}
    inputs = actions.from_the_start_of(planning.current_schedule, planning.inputs)
    planning.begin(action | texts_of(form, ("now",)), inputs)


def _with_orders_promised_in(chosen: Edits, inputs: Inputs, planning: Planning) -> Inputs:
    """Otherwise the next replan would take them for cancelled."""
    promised = [edits.promised_order for edits in planning.workspace.plans.values()]
    for order in chosen.inputs.new_orders:
        if order in promised and order not in inputs.events:
            inputs = inputs.with_order(order)
    return planning.shops.without_filed_orders(inputs)


def _without_what_came_with(undone: Edits, inputs: Inputs) -> Inputs:
    """Its promised order goes, and the progress that it had used up waits for another replan."""
    if undone.promised_order is not None:
        inputs = inputs.without_orders({undone.promised_order.name})
    return inputs if inputs.has_progress else inputs.with_progress_of(undone.inputs)


def choose(planning: Planning, form: Form) -> None:
    """Make another plan the current one. Undo chooses the one that the current was made from."""
    workspace = planning.workspace
    number = number_in(form, "plan", workspace.next_number())
    planning.plan(number)  # one that cannot be opened must not become current
    chosen, previous = planning.edits_of(number), workspace.plans.get(workspace.state.current or 0)
    inputs = planning.inputs.after_a_plan_of(chosen.inputs)
    if previous is not None and previous.parent == number:
        inputs = _without_what_came_with(previous, inputs)
    workspace.change(current=number, inputs=_with_orders_promised_in(chosen, inputs, planning))


def _cut_short(planning: Planning, form: Form) -> int:
    workspace = planning.workspace
    number = number_in(form, "plan", workspace.next_number())
    if number not in workspace.plans or workspace.plans[number].figures is not None:
        raise InputError("that plan is not one that was cut short")
    return number


def go_on(planning: Planning, form: Form) -> None:
    planning.go_on_with(_cut_short(planning, form))


def discard(planning: Planning, form: Form) -> None:
    planning.workspace.discard(_cut_short(planning, form))
    planning.workspace.change()
