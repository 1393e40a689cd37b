"""All that a shop is made from on the page: the planner's files, and what they have entered."""

import json
import re
from collections.abc import Container
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.options import ReadOptions
from ihfpso.page.forms import text_in, texts_of
from ihfpso.replanning.events import NewOrder, Overtime, Stoppage

Event = Stoppage | Overtime | NewOrder
EVENTS: dict[str, type[Event]] = {"stoppage": Stoppage, "overtime": Overtime, "order": NewOrder}
# The flags for reading that the page can set.
OPTIONS = (
    *("start", "objective", "timezone", "unit", "decimal", "durations", "zero", "times", "setups"),
    *("dates", "midnight", "encoding", "format", "sheet", "instance", "machines", "stages"),
)
PROGRESS_COLUMNS = ("job", "step", "machine", "status", "done", "scrap")


def event_from(given: Any) -> Event:
    kind = EVENTS.get(text_in(given, "kind"))
    if kind is None:
        raise InputError("the page sent an unknown kind of event")
    names = tuple(item.name for item in fields(kind))
    return kind(**dict.fromkeys(names, "") | texts_of(given, names))


def plain_event(event: Event) -> dict[str, str]:
    return {
        "kind": next(name for name, kind in EVENTS.items() if isinstance(event, kind)),
        **asdict(event),
    }


@dataclass(frozen=True)
class Inputs:
    """Paths are within the workspace, and what they name never changes."""

    data: str = ""  # a file or a folder of tables; empty until the planner has brought any
    map: str = ""  # empty until they correct a column
    # By sheet, those whose roles they have chosen or confirmed. Empty for a map that they brought.
    checked_columns: dict[str, list[str]] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    guessed: tuple[str, ...] = ()  # those options that the page has set, and not the planner
    kept_files: tuple[str, ...] = ()  # of several, those that the last drop did not have
    events: tuple[Event, ...] = ()
    # For the next replan alone: a file of progress, or the orders that did not keep to the plan.
    progress: str = ""
    reported: tuple[dict[str, str], ...] = ()
    # The corrected columns of files of progress, by title. They hold for later files too.
    progress_roles: dict[str, str] = field(default_factory=dict)
    is_example: bool = False

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Inputs":
        # JSON has given each tuple back as a list.
        own: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()}
        own["events"] = tuple(map(event_from, stored["events"]))
        return cls(**own)

    def to_plain(self) -> dict[str, Any]:
        return asdict(self) | {"events": list(map(plain_event, self.events))}

    def with_options(self, **options: str) -> "Inputs":
        guessed = tuple(name for name in self.guessed if name not in options)
        return replace(self, options=self.options | options, guessed=guessed)

    def with_map(self, path: str) -> "Inputs":
        return replace(self, map=path, checked_columns={})

    def with_guess(self, name: str, value: str) -> "Inputs":
        return replace(self, options=self.options | {name: value}, guessed=(*self.guessed, name))

    def with_order(self, order: NewOrder) -> "Inputs":
        """In place of any with its name."""
        return replace(self, events=(*self.without_orders({order.name}).events, order))

    def without_orders(self, names: Container[str]) -> "Inputs":
        gone = [own for own in self.new_orders if own.name in names]
        return replace(self, events=tuple(own for own in self.events if own not in gone))

    @property
    def new_orders(self) -> list[NewOrder]:
        return [event for event in self.events if isinstance(event, NewOrder)]

    def read_options(self) -> ReadOptions:
        flags: dict[str, Any] = dict(self.options)
        for name in ("machines", "stages"):
            if name in flags:
                flags[name] = [part.strip() for part in re.split("[,\uff0c]", flags[name])]
        if not all(count.isdecimal() for count in flags.get("machines", ())):
            raise InputError("give the machines of each stage as numbers, such as 2,3,1")
        if "machines" in flags:
            flags["machines"] = list(map(int, flags["machines"]))
        return ReadOptions(**flags)

    def with_data(self, data: str, kept_files: tuple[str, ...] = ()) -> "Inputs":
        """The example's settings and events are none of the planner's own, and what was guessed
        for one file must not overrule the next."""
        if self.is_example:
            return Inputs(data)
        chosen = {name: own for name, own in self.options.items() if name not in self.guessed}
        return replace(self, data=data, options=chosen, guessed=(), kept_files=kept_files)

    def with_progress_of(self, other: "Inputs") -> "Inputs":
        return replace(self, progress=other.progress, reported=other.reported)

    def after_a_plan_of(self, other: "Inputs") -> "Inputs":
        """Progress waits no longer once a plan has been made with it."""
        return self.without_progress if self == self.with_progress_of(other) else self

    @property
    def has_progress(self) -> bool:
        return bool(self.progress or self.reported)

    @property
    def without_progress(self) -> "Inputs":
        return replace(self, progress="", reported=())

    @property
    def key(self) -> str:
        """Equal for two that give the same shop."""
        events = list(map(plain_event, self.events))
        return json.dumps([self.data, self.map, self.options, events], sort_keys=True)
