"""Bringing the data, and correcting how it is read."""

from contextlib import suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path

from ihfpso.errors import InputError
from ihfpso.io.reading.maps.corrections import with_column, with_sheet
from ihfpso.io.reading.maps.parsing import parse_map
from ihfpso.io.reading.maps.writing import map_text
from ihfpso.page.forms import Form, text_in, texts_of
from ihfpso.page.planning import Planning
from ihfpso.page.reading import account_for
from ihfpso.page.recipe import OPTIONS, Recipe
from ihfpso.page.uploads import copied, is_copy_of
from ihfpso.shop.hours import date_text


def _with_guesses(planning: Planning, recipe: Recipe) -> Recipe:
    """A shop with due dates is planned for those, and one that names no start begins now."""
    shops = planning.shops
    with suppress(InputError):
        if "objective" not in recipe.options and shops.of(recipe).shop.objective == "makespan":
            aimed = recipe.with_guess("objective", "tardiness")
            if shops.of(aimed).shop.due is not None:
                recipe = aimed
    with suppress(InputError):
        if (clock := shops.of(recipe).shop.clock) is not None and clock.assumed:
            recipe = recipe.with_guess("start", date_text(clock.start))
    return recipe


def bring(planning: Planning, recipe: Recipe, can_go_back: bool = False) -> None:
    """A recipe that cannot be read is kept too, so that the page can show its faults.

    A rush order goes once the file has it, or it would come back when it is shipped.
    """
    state, recipe = planning.workspace.state, _with_guesses(planning, recipe)
    recipe = recipe.without_orders(planning.shops.orders_in_the_file(recipe))
    earlier = state.earlier
    if state.recipe.data and (can_go_back or recipe.data != state.recipe.data):
        lost = tuple(event for event in state.recipe.events if event not in recipe.events)
        earlier = replace(state.recipe.without_progress, events=lost)
    planning.workspace.change(recipe=recipe, earlier=earlier)


def bring_from_the_command(
    planning: Planning, file: Path | None, map_file: Path | None, options: dict[str, str]
) -> None:
    """Only what is new since the command was last run. Running it again must not undo what the
    planner has done on the page meanwhile."""
    workspace, recipe = planning.workspace, planning.recipe
    last = workspace.state.from_the_command
    new = {name: value for name, value in options.items() if value != last.get(name)}
    for name, path in (("data", file), ("map", map_file)):
        if path is not None and not is_copy_of(path, last.get(name, ""), workspace):
            new[name] = copied(path, workspace)
    if not new:
        return
    if "data" in new:
        recipe = recipe.with_data(new["data"])
    recipe = recipe.with_options(**{name: new[name] for name in options if name in new})
    bring(planning, recipe.with_map(new["map"]) if "map" in new else recipe)
    workspace.change(from_the_command=last | new)


def use_data(planning: Planning, form: Form) -> None:
    upload = planning.uploads.taken(text_in(form, "upload"))
    bring(planning, upload.as_data(planning.recipe), can_go_back=True)


def use_example(planning: Planning, form: Form) -> None:
    if planning.recipe.data:
        raise InputError("this workspace has data already")
    with resources.as_file(resources.files("ihfpso.page") / "example.xlsx") as example:
        bring(planning, Recipe(copied(example, planning.workspace), is_example=True))


def remove_file(planning: Planning, form: Form) -> None:
    """One that was kept from an earlier drop."""
    workspace, recipe = planning.workspace, planning.recipe
    if (name := text_in(form, "name")) not in recipe.kept_files:
        raise InputError(f"no file named {name!r} was kept")
    rest = copied(workspace.path_of(recipe.data), workspace, without=name)
    bring(planning, recipe.with_data(rest, tuple(own for own in recipe.kept_files if own != name)))


def go_back(planning: Planning, form: Form) -> None:
    """To how things were before files were last dropped, or corrections forgotten. What has been
    entered since then stays."""
    recipe, earlier = planning.recipe, planning.workspace.state.earlier
    if earlier is None:
        raise InputError("there is no earlier data")
    lost = [event for event in earlier.events if event not in recipe.events]
    earlier = replace(earlier, events=(*recipe.events, *lost))
    bring(planning, earlier.with_progress_of(recipe))
    planning.workspace.change(earlier=None)


def set_options(planning: Planning, form: Form) -> None:
    """A blank one is unset, and one that is left out stays."""
    given, recipe = texts_of(form.get("options"), OPTIONS), planning.recipe
    kept = {key: value for key, value in recipe.options.items() if key not in form["options"]}
    options = kept | given
    guessed = tuple(name for name in recipe.guessed if options.get(name) == recipe.options[name])
    recipe = replace(recipe, options=options, guessed=guessed)
    recipe.read_options()  # which refuses a value that no file could be read with
    bring(planning, recipe)


def correct(planning: Planning, form: Form) -> None:
    """The form says what a column holds, or with no column, what a whole sheet does."""
    recipe, title = planning.recipe, form.get("sheet")
    if (account := account_for(recipe, planning.shops)) is None:
        raise InputError("this file has no tables to correct")
    if (sheet := next((each for each in account.sheets if each.title == title), None)) is None:
        raise InputError(f"the data has no sheet {title!r}")
    shop_map = parse_map(account.map_text)
    # The page's settings stay out of the map, so that clearing one there is enough.
    shop_map.flags = {key: own for key, own in shop_map.flags.items() if key not in recipe.options}
    if (column := form.get("column")) is None:
        with_sheet(shop_map, sheet, text_in(form, "kind"))
    else:
        role, unit = text_in(form, "role"), text_in(form, "unit")
        with_column(shop_map, sheet, str(column), role, unit or None)
    kept = planning.workspace.store_file("map.toml", map_text(shop_map, [], []))
    checked = dict(recipe.checked_columns)
    if checked or not recipe.map:
        checked[sheet.title] = [*checked.get(sheet.title, ()), str(column or "")]
    bring(planning, replace(recipe, map=kept, checked_columns=checked))


def forget_map(planning: Planning, form: Form) -> None:
    bring(planning, planning.recipe.with_map(""), can_go_back=True)


def forget_all(planning: Planning, form: Form) -> None:
    bring(
        planning,
        Recipe(planning.recipe.data, is_example=planning.recipe.is_example),
        can_go_back=True,
    )
