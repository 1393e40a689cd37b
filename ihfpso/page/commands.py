"""What the planner can do. Each command takes the form that the page has sent."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.io.reading.maps.corrections import with_column, with_sheet
from ihfpso.io.reading.maps.parsing import parse_map
from ihfpso.io.reading.maps.writing import map_text
from ihfpso.page import actions
from ihfpso.page.planning import Planning
from ihfpso.page.reading import account_for
from ihfpso.page.recipe import OPTIONS, PROGRESS_COLUMNS, Event, Recipe, event_from, texts_of
from ihfpso.page.uploads import Upload, with_copy_of
from ihfpso.replanning.events import NewOrder
from ihfpso.shop.bookings import bookings_of
from ihfpso.shop.hours import date_text
from ihfpso.validation import require_number

Form = dict[str, Any]
_LONGEST_SEARCH = 24 * 3600  # seconds


class OutOfDateError(InputError):
    def __init__(self) -> None:
        super().__init__("something has changed in another tab, so this was not done. Look again")


def number_in(form: Form, key: str, beyond: int) -> int:
    if type(number := form.get(key)) is not int or not 0 <= number < beyond:
        raise InputError(f"the page sent no valid {key}")
    return number


class Commands:
    def __init__(self, planning: Planning) -> None:
        self._planning, self._workspace, self._shops = planning, planning.workspace, planning.shops
        self.uploads: dict[str, Upload] = {}  # by the page's own name for each
        self._by_name: dict[str, Callable[[Form], None]] = {
            "use-data": self._use_data,
            "use-example": self._use_example,
            "set-options": self._set_options,
            "correct": self._correct,
            "forget-map": lambda _: self.bring(replace(self._recipe, map="")),
            "forget-all": lambda _: self.bring(Recipe(self._recipe.data)),
            "add-event": self._add_event,
            "remove-event": self._remove_event,
            "use-progress": self._use_progress,
            "report": self._report,
            "clear-progress": lambda _: self._change(progress="", reported=()),
            "plan": self._plan,
            "keep-going": self._keep_going,
            "replan": self._replan,
            "move": self._move,
            "free": self._free,
            "promise": self._promise,
            "what-if": self._what_if,
            "choose": self._choose,
            "go-on": lambda form: planning.go_on_with(self._unfinished(form)),
            "discard": self._discard,
        }

    def carry_out(self, name: str, form: Form) -> None:
        """A form names the revision that its tab was showing. Stop works from any tab."""
        planning = self._planning
        if name == "stop":
            if planning.task is not None:
                planning.task.stop()
            return
        if name not in self._by_name:
            raise InputError(f"there is no command {name!r}")
        with planning.lock:
            if form.get("revision") != self._workspace.state.revision:
                raise OutOfDateError
            if planning.is_busy:
                raise InputError("a search is running: stop it, or wait for it")
            self._by_name[name](form)

    @property
    def _recipe(self) -> Recipe:
        return self._workspace.state.recipe

    def _change(self, **changes: Any) -> None:
        self._workspace.change(recipe=replace(self._recipe, **changes))

    # The data

    def bring(self, recipe: Recipe) -> None:
        """Unless the file says otherwise, the aim is its due dates, and the start is now."""
        with suppress(InputError):
            if (
                "objective" not in recipe.options
                and self._shops.of(recipe).shop.objective == "makespan"
            ):
                aimed = replace(recipe, options=recipe.options | {"objective": "tardiness"})
                recipe = aimed if self._shops.of(aimed).shop.due is not None else recipe
        with suppress(InputError):
            if (clock := self._shops.of(recipe).shop.clock) is not None and clock.assumed:
                recipe = replace(recipe, options=recipe.options | {"start": date_text(clock.start)})
        self._workspace.change(recipe=recipe)

    def _upload_in(self, form: Form) -> Upload:
        if (
            upload := self.uploads.pop(texts_of(form, ("upload",)).get("upload", ""), None)
        ) is None:
            raise InputError("no file has come")
        return upload

    def _use_data(self, form: Form) -> None:
        """The example's settings and events are none of the planner's own."""
        is_example = self._recipe.data.endswith("/example.xlsx")
        self.bring(self._upload_in(form).as_data(Recipe() if is_example else self._recipe))

    def _use_example(self, form: Form) -> None:
        if self._recipe.data:
            raise InputError("this workspace has data already")
        with resources.as_file(resources.files(__package__) / "example.xlsx") as example:
            self.bring(with_copy_of(example, Recipe(), self._workspace))

    def _set_options(self, form: Form) -> None:
        """A blank one is unset, and one that is left out stays."""
        given = texts_of(form.get("options"), OPTIONS)
        kept = {
            key: value for key, value in self._recipe.options.items() if key not in form["options"]
        }
        options: Any = kept | given
        ReadOptions(**options)
        self.bring(replace(self._recipe, options=options))

    def _correct(self, form: Form) -> None:
        if (account := account_for(self._recipe, self._shops)) is None:
            raise InputError("this file has no tables to correct")
        sheet, column, role, unit, kind = (
            form.get(key) for key in ("sheet", "column", "role", "unit", "kind")
        )
        if (own := next((each for each in account.sheets if each.title == sheet), None)) is None:
            raise InputError(f"the data has no sheet {sheet!r}")
        shop_map = parse_map(account.map_text)
        shop_map.flags = {
            key: value for key, value in shop_map.flags.items() if key not in self._recipe.options
        }
        if column is None:
            with_sheet(shop_map, own, str(kind))
        else:
            with_column(shop_map, own, str(column), str(role), str(unit or "") or None)
        self.bring(
            replace(self._recipe, map=self._workspace.keep("map.toml", map_text(shop_map, [], [])))
        )

    # The news

    def _with_event(self, event: Event) -> Recipe:
        """It is tried on the shop first, so that what is stored can always be planned."""
        shop, recipe = self._shops.of(self._recipe).shop, self._recipe
        if isinstance(event, NewOrder) and (not event.name or event.name in shop.jobs):
            raise InputError("give the new order a name that no other has")
        recipe = replace(recipe, events=(*recipe.events, event))
        if cause := self._shops.of(recipe).unused.get(len(recipe.events) - 1):
            raise InputError(cause)
        return recipe

    def _add_event(self, form: Form) -> None:
        self._workspace.change(recipe=self._with_event(event_from(form.get("event"))))

    def _remove_event(self, form: Form) -> None:
        events = list(self._recipe.events)
        del events[number_in(form, "event", len(events))]
        self._change(events=tuple(events))

    def _use_progress(self, form: Form) -> None:
        self._change(progress=self._upload_in(form).only_file(), reported=())

    def _report(self, form: Form) -> None:
        row = texts_of(form.get("row"), PROGRESS_COLUMNS)
        if not {"job", "step", "status"} <= set(row):
            raise InputError("say which order it is, at which step, and how that stands")
        if self._recipe.progress:
            raise InputError("a file of progress is there already: remove it, or add this to it")
        self._change(
            reported=(*(own for own in self._recipe.reported if own["job"] != row["job"]), row)
        )

    # The plans

    def _seconds(self, form: Form) -> float | None:
        if (seconds := form.get("seconds")) is not None:
            require_number("the time to search", seconds, most=_LONGEST_SEARCH)
        return seconds

    def _with_the_news(self, recipe: Recipe) -> Recipe:
        return actions.from_the_start_of(
            self._planning.plan(self._workspace.state.current).schedule, recipe
        )

    def _as_planned(self) -> Recipe:
        """That of the current plan. News that it does not know of waits for a replan."""
        self._planning.plan(current := self._workspace.state.current)
        assert current is not None
        return self._workspace.plans[current].recipe.without_progress

    def _plan(self, form: Form) -> None:
        action = {"kind": actions.PLAN, "seconds": self._seconds(form)}
        self._planning.begin(action, self._recipe.without_progress)

    def _keep_going(self, form: Form) -> None:
        self._planning.begin(
            {"kind": actions.KEEP_GOING, "seconds": self._seconds(form)}, self._as_planned()
        )

    def _replan(self, form: Form) -> None:
        action = {
            "kind": actions.REPLAN,
            "seconds": self._seconds(form),
            "steady": bool(form.get("steady")),
        }
        self._planning.begin(
            action | texts_of(form, ("now", "freeze")), self._with_the_news(self._recipe)
        )

    def _operation(self, form: Form) -> list[str]:
        plan = self._planning.plan(self._workspace.state.current).schedule
        row = plan.by_machine()[number_in(form, "operation", len(plan))]
        if (booking := bookings_of(plan)[row]).fact:
            raise InputError(f"{booking.key} has begun, so it cannot move")
        return list(booking.key)

    def _move(self, form: Form) -> None:
        """With no start, it is tied to the machine alone. `when` is the start in words."""
        given = texts_of(form, ("machine", "start", "when"))
        action = {"kind": actions.MOVE, "operation": self._operation(form)}
        self._planning.begin(
            action | {"machine": None, "start": None} | given,
            self._as_planned(),
        )

    def _free(self, form: Form) -> None:
        self._planning.begin(
            {"kind": actions.FREE, "operation": self._operation(form)}, self._as_planned()
        )

    def _promise(self, form: Form) -> None:
        if not isinstance(order := event_from(form.get("event")), NewOrder):
            raise InputError("only a new order can be promised")
        action = {"kind": actions.PROMISE, "job": order.name} | texts_of(form, ("now",))
        self._planning.begin(action, self._with_the_news(self._with_event(order)))

    def _what_if(self, form: Form) -> None:
        action = {"kind": actions.WHAT_IF, "seconds": self._seconds(form)} | texts_of(
            form, ("now",)
        )
        self._planning.begin(action, self._with_the_news(self._recipe))

    def _choose(self, form: Form) -> None:
        """A promised order comes and goes with its plan. An undone replan's progress comes back."""
        workspace, recipe = self._workspace, self._recipe
        self._planning.plan(number := number_in(form, "plan", workspace.next_number()))
        chosen, left = workspace.plans[number], workspace.plans.get(workspace.state.current or 0)
        if (
            chosen.action["kind"] == actions.PROMISE
            and chosen.recipe.events[-1] not in recipe.events
        ):
            recipe = replace(recipe, events=(*recipe.events, chosen.recipe.events[-1]))
        if left is not None and left.parent == number and left.action["kind"] == actions.PROMISE:
            recipe = replace(
                recipe, events=tuple(own for own in recipe.events if own != left.recipe.events[-1])
            )
        elif left is not None and left.parent == number and recipe == recipe.without_progress:
            recipe = replace(recipe, progress=left.recipe.progress, reported=left.recipe.reported)
        workspace.change(current=number, recipe=recipe)

    def _unfinished(self, form: Form) -> int:
        number = number_in(form, "plan", self._workspace.next_number())
        if number not in self._workspace.plans or self._workspace.plans[number].figures is not None:
            raise InputError("that plan is not one that was cut short")
        return number

    def _discard(self, form: Form) -> None:
        self._workspace.discard(self._unfinished(form))
        self._workspace.change()
