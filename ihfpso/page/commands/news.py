"""Entering what has happened on the floor."""

from dataclasses import replace

from ihfpso.errors import InputError
from ihfpso.io.headers import IGNORE
from ihfpso.io.plans.progress_columns import ROLES
from ihfpso.page.forms import Form, number_in, text_in, texts_of
from ihfpso.page.planning import Planning
from ihfpso.page.progress import columns_for
from ihfpso.page.recipe import PROGRESS_COLUMNS, Event, Recipe, event_from
from ihfpso.replanning.events import NewOrder
from ihfpso.validation import require_choice


def with_event(planning: Planning, event: Event) -> Recipe:
    """It is tried on the shop first, so that what is stored can always be planned."""
    recipe = planning.recipe
    shop = planning.shops.of(recipe).shop
    if isinstance(event, NewOrder) and (not event.name or event.name in shop.jobs):
        raise InputError("give the new order a name that no other has")
    recipe = replace(recipe, events=(*recipe.events, event))
    if cause := planning.shops.of(recipe).unused.get(len(recipe.events) - 1):
        raise InputError(cause)
    return recipe


def add_event(planning: Planning, form: Form) -> None:
    planning.workspace.change(recipe=with_event(planning, event_from(form.get("event"))))


def remove_event(planning: Planning, form: Form) -> None:
    events = list(planning.recipe.events)
    del events[number_in(form, "event", len(events))]
    planning.workspace.change(recipe=replace(planning.recipe, events=tuple(events)))


def use_progress(planning: Planning, form: Form) -> None:
    file = planning.uploads.taken(text_in(form, "upload")).only_file()
    if planning.recipe.reported:
        raise InputError("some progress is entered already: remove it, or replan with it first")
    planning.workspace.change(recipe=replace(planning.recipe, progress=file))


def correct_progress(planning: Planning, form: Form) -> None:
    """A column that had the role until now is no longer used."""
    title, role, recipe = text_in(form, "column"), text_in(form, "role"), planning.recipe
    require_choice("the column's role", role, (*ROLES, IGNORE))
    columns = columns_for(planning)
    if title not in (column.title for column in columns):
        raise InputError(f"the progress has no column {title!r}")
    replaced = {column.title: IGNORE for column in columns if column.role == role}
    roles = recipe.progress_roles | replaced | {title: role}
    planning.workspace.change(recipe=replace(recipe, progress_roles=roles))


def report(planning: Planning, form: Form) -> None:
    """One order's progress, in place of any that was entered for it before."""
    row, recipe = texts_of(form.get("row"), PROGRESS_COLUMNS), planning.recipe
    if not {"job", "step", "status"} <= set(row):
        raise InputError("say which order it is, at which step, and how that stands")
    if recipe.progress:
        raise InputError("a file of progress is there already: remove it, or add this to it")
    others = [own for own in recipe.reported if own["job"] != row["job"]]
    planning.workspace.change(recipe=replace(recipe, reported=(*others, row)))


def clear_progress(planning: Planning, form: Form) -> None:
    planning.workspace.change(recipe=planning.recipe.without_progress)
