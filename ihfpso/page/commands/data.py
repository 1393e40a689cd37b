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
from ihfpso.page.inputs import OPTIONS, Inputs
from ihfpso.page.planning import Planning
from ihfpso.page.reading import account_for
from ihfpso.page.uploads import copied, is_copy_of
from ihfpso.shop.hours import date_text


def _may_have_due_dates(planning: Planning, aimed: Inputs) -> bool:
    """A faulty due date or weight has to be shown, and must not quietly change the aim."""
    try:
        return planning.shops.of(aimed).shop.due is not None
    except InputError:
        return True


def _with_guesses(planning: Planning, inputs: Inputs) -> Inputs:
    """A shop with due dates is planned for those, and one that names no start begins now."""
    shops = planning.shops
    with suppress(InputError):
        if "objective" not in inputs.options and shops.of(inputs).shop.objective == "makespan":
            aimed = inputs.with_guess("objective", "tardiness")
            inputs = aimed if _may_have_due_dates(planning, aimed) else inputs
    with suppress(InputError):
        if (clock := shops.of(inputs).shop.clock) is not None and clock.assumed:
            inputs = inputs.with_guess("start", date_text(clock.start))
    return inputs


def bring(planning: Planning, inputs: Inputs, can_go_back: bool = False) -> None:
    """Inputs that cannot be read are kept too, so that the page can show their faults."""
    state, inputs = planning.workspace.state, _with_guesses(planning, inputs)
    inputs = planning.shops.without_filed_orders(inputs)
    earlier = state.earlier
    if state.inputs.data and (can_go_back or inputs.data != state.inputs.data):
        lost = tuple(event for event in state.inputs.events if event not in inputs.events)
        earlier = replace(state.inputs.without_progress, events=lost)
    planning.workspace.change(inputs=inputs, earlier=earlier)


def bring_from_the_command(
    planning: Planning, file: Path | None, map_file: Path | None, options: dict[str, str]
) -> None:
    """Only what is new since the command was last run. Running it again must not undo what the
    planner has done on the page meanwhile."""
    workspace, inputs = planning.workspace, planning.inputs
    last = workspace.state.from_the_command
    new = {name: value for name, value in options.items() if value != last.get(name)}
    for name, path in (("data", file), ("map", map_file)):
        if path is not None and not is_copy_of(path, last.get(name, ""), workspace):
            new[name] = copied(path, workspace)
    if not new:
        return
    if "data" in new:
        inputs = inputs.with_data(new["data"])
    inputs = inputs.with_options(**{name: new[name] for name in options if name in new})
    bring(planning, inputs.with_map(new["map"]) if "map" in new else inputs)
    workspace.change(from_the_command=last | new)


def use_data(planning: Planning, form: Form) -> None:
    upload = planning.uploads.taken(text_in(form, "upload"))
    bring(planning, upload.as_data(planning.inputs), can_go_back=True)


def use_example(planning: Planning, form: Form) -> None:
    if planning.inputs.data:
        raise InputError("this workspace has data already")
    with resources.as_file(resources.files("ihfpso.page") / "example.xlsx") as example:
        bring(planning, Inputs(copied(example, planning.workspace), is_example=True))


def remove_file(planning: Planning, form: Form) -> None:
    """One that was kept from an earlier drop."""
    workspace, inputs = planning.workspace, planning.inputs
    if (name := text_in(form, "name")) not in inputs.kept_files:
        raise InputError(f"no file named {name!r} was kept")
    rest = copied(workspace.path_of(inputs.data), workspace, without=name)
    bring(planning, inputs.with_data(rest, tuple(own for own in inputs.kept_files if own != name)))


def go_back(planning: Planning, form: Form) -> None:
    """To how things were before files were last dropped, or corrections forgotten. What has been
    entered since then stays."""
    inputs, earlier = planning.inputs, planning.workspace.state.earlier
    if earlier is None:
        raise InputError("there is no earlier data")
    lost = [event for event in earlier.events if event not in inputs.events]
    earlier = replace(earlier, events=(*inputs.events, *lost))
    bring(planning, earlier.with_progress_of(inputs))
    planning.workspace.change(earlier=None)


def set_options(planning: Planning, form: Form) -> None:
    """A blank one is unset, and one that is left out stays."""
    given, inputs = texts_of(form.get("options"), OPTIONS), planning.inputs
    if "start" in given:  # as a guess writes it, so that an untouched field leaves it a guess
        given["start"] = given["start"].replace("T", " ")
    kept = {key: value for key, value in inputs.options.items() if key not in form["options"]}
    options = kept | given
    guessed = tuple(name for name in inputs.guessed if options.get(name) == inputs.options[name])
    inputs = replace(inputs, options=options, guessed=guessed)
    inputs.read_options()  # which refuses a value that no file could be read with
    bring(planning, inputs)


def correct(planning: Planning, form: Form) -> None:
    """The form says what a column holds, or with no column, what a whole sheet does."""
    inputs, title = planning.inputs, form.get("sheet")
    if (account := account_for(inputs, planning.shops)) is None:
        raise InputError("this file has no tables to correct")
    if (sheet := next((each for each in account.sheets if each.title == title), None)) is None:
        raise InputError(f"the data has no sheet {title!r}")
    shop_map = parse_map(account.map_text)
    # The page's settings stay out of the map, so that clearing one there is enough.
    shop_map.flags = {key: own for key, own in shop_map.flags.items() if key not in inputs.options}
    if (column := form.get("column")) is None:
        with_sheet(shop_map, sheet, text_in(form, "kind"))
    else:
        role, unit = text_in(form, "role"), text_in(form, "unit")
        with_column(shop_map, sheet, str(column), role, unit or None)
    kept = planning.workspace.store_file("map.toml", map_text(shop_map, [], []))
    checked = dict(inputs.checked_columns)
    if checked or not inputs.map:
        checked[sheet.title] = [*checked.get(sheet.title, ()), str(column or "")]
    bring(planning, replace(inputs, map=kept, checked_columns=checked))


def forget_map(planning: Planning, form: Form) -> None:
    bring(planning, planning.inputs.with_map(""), can_go_back=True)


def forget_all(planning: Planning, form: Form) -> None:
    bring(
        planning,
        Inputs(planning.inputs.data, is_example=planning.inputs.is_example),
        can_go_back=True,
    )
