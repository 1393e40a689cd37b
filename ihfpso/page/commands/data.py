"""Bringing the data, and correcting how it is read."""

from contextlib import suppress
from dataclasses import replace
from importlib import resources

from ihfpso.errors import InputError
from ihfpso.io.reading.maps.corrections import with_column, with_sheet
from ihfpso.io.reading.maps.parsing import parse_map
from ihfpso.io.reading.maps.writing import map_text
from ihfpso.page.forms import Form, text_in, texts_of
from ihfpso.page.planning import Planning
from ihfpso.page.reading import account_for
from ihfpso.page.recipe import OPTIONS, Recipe
from ihfpso.page.uploads import with_copy_of
from ihfpso.shop.hours import date_text


def bring(planning: Planning, recipe: Recipe) -> None:
    """Unless the file says otherwise, the aim is its due dates, and the start is now.

    A recipe that cannot be read is kept too, so that the page can show its faults.
    """
    shops = planning.shops
    with suppress(InputError):
        if "objective" not in recipe.options and shops.of(recipe).shop.objective == "makespan":
            aimed = recipe.with_options(objective="tardiness")
            if shops.of(aimed).shop.due is not None:
                recipe = aimed
    with suppress(InputError):
        if (clock := shops.of(recipe).shop.clock) is not None and clock.assumed:
            recipe = recipe.with_options(start=date_text(clock.start))
    planning.workspace.change(recipe=recipe)


def use_data(planning: Planning, form: Form) -> None:
    upload = planning.uploads.taken(text_in(form, "upload"))
    bring(planning, upload.as_data(planning.recipe.for_new_data))


def use_example(planning: Planning, form: Form) -> None:
    if planning.recipe.data:
        raise InputError("this workspace has data already")
    with resources.as_file(resources.files("ihfpso.page") / "example.xlsx") as example:
        bring(planning, with_copy_of(example, Recipe(is_example=True), planning.workspace))


def set_options(planning: Planning, form: Form) -> None:
    """A blank one is unset, and one that is left out stays."""
    given, recipe = texts_of(form.get("options"), OPTIONS), planning.recipe
    kept = {key: value for key, value in recipe.options.items() if key not in form["options"]}
    recipe = replace(recipe, options=kept | given)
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
    kept = planning.workspace.keep("map.toml", map_text(shop_map, [], []))
    bring(planning, replace(recipe, map=kept))


def forget_map(planning: Planning, form: Form) -> None:
    bring(planning, replace(planning.recipe, map=""))


def forget_all(planning: Planning, form: Form) -> None:
    bring(planning, Recipe(planning.recipe.data, is_example=planning.recipe.is_example))
