"""Entering what has happened on the floor."""

from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.plans.progress_columns import ROLES
from ihfpso.page.forms import Form, number_in, text_in, texts_of
from ihfpso.page.inputs import PROGRESS_COLUMNS, Event, Inputs, event_from
from ihfpso.page.planning import Planning
from ihfpso.page.progress import columns_for
from ihfpso.replanning.events import NewOrder
from ihfpso.validation import require_choice


def with_event(planning: Planning, event: Event) -> Inputs:
    """It is tried on the shop first, so that what is stored can always be planned."""
    inputs = planning.inputs
    shop = planning.shops.of(inputs).shop
    if isinstance(event, NewOrder) and (not event.name or event.name in shop.jobs):
        raise InputError("give the new order a name that no other has")
    inputs = replace(inputs, events=(*inputs.events, event))
    if cause := planning.shops.of(inputs).unused.get(len(inputs.events) - 1):
        raise InputError(cause)
    return inputs


def add_event(planning: Planning, form: Form) -> None:
    planning.workspace.change(inputs=with_event(planning, event_from(form.get("event"))))


def remove_event(planning: Planning, form: Form) -> None:
    events = list(planning.inputs.events)
    del events[number_in(form, "event", len(events))]
    planning.workspace.change(inputs=replace(planning.inputs, events=tuple(events)))


def use_progress(planning: Planning, form: Form) -> None:
    file = planning.uploads.taken(text_in(form, "upload")).only_file()
    if planning.inputs.reported:
        raise InputError("some progress is entered already: remove it, or replan with it first")
    planning.workspace.change(inputs=replace(planning.inputs, progress=file))


def correct_progress(planning: Planning, form: Form) -> None:
    """A column that had the role until now is no longer used."""
    title, role, inputs = text_in(form, "column"), text_in(form, "role"), planning.inputs
    require_choice("the column's role", role, (*ROLES, IGNORE))
    columns = columns_for(planning)
    if title not in (column.title for column in columns):
        raise InputError(f"the progress has no column {title!r}")
    replaced = {column.title: IGNORE for column in columns if column.role == role}
    roles = inputs.progress_roles | replaced | {title: role}
    planning.workspace.change(inputs=replace(inputs, progress_roles=roles))


def report(planning: Planning, form: Form) -> None:
    """One order's progress, in place of any that was entered for it before."""
    row, inputs = texts_of(form.get("row"), PROGRESS_COLUMNS), planning.inputs
    if not {"job", "step", "status"} <= set(row):
        raise InputError("say which order it is, at which step, and how that stands")
    if inputs.progress:
        raise InputError("a file of progress is there already: remove it, or add this to it")
    others = [own for own in inputs.reported if own["job"] != row["job"]]
    planning.workspace.change(inputs=replace(inputs, reported=(*others, row)))


def clear_progress(planning: Planning, form: Form) -> None:
    planning.workspace.change(inputs=planning.inputs.without_progress)
