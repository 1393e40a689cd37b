"""All that a shop is made from on the page: the planner's files, and what they have entered."""

import json
import re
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
    *("encoding", "format", "sheet", "instance", "machines", "stages"),
)
PROGRESS_COLUMNS = ("job", "step", "machine", "status", "done", "scrap", "rework")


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
class Recipe:
    """Paths are within the workspace, and what they name never changes."""

    data: str = ""  # a file or a folder of tables; empty until the planner has brought any
    map: str = ""  # empty until they correct a column
    options: dict[str, str] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    # For the next replan alone: a file of progress, or the orders that did not keep to the plan.
    progress: str = ""
    reported: tuple[dict[str, str], ...] = ()
    # The corrected columns of files of progress, by title. They hold for later files too.
    progress_roles: dict[str, str] = field(default_factory=dict)
    is_example: bool = False

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Recipe":
        events, reported = tuple(map(event_from, stored["events"])), tuple(stored["reported"])
        return replace(cls(**stored), events=events, reported=reported)

    def to_plain(self) -> dict[str, Any]:
        return asdict(self) | {"events": list(map(plain_event, self.events))}

    def with_options(self, **options: str) -> "Recipe":
        return replace(self, options=self.options | options)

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

    @property
    def for_new_data(self) -> "Recipe":
        """The example's settings and events are none of the planner's own."""
        return Recipe() if self.is_example else self

    @property
    def has_progress(self) -> bool:
        return bool(self.progress or self.reported)

    @property
    def without_progress(self) -> "Recipe":
        return replace(self, progress="", reported=())

    @property
    def key(self) -> str:
        """Equal for two that give the same shop."""
        events = list(map(plain_event, self.events))
        return json.dumps([self.data, self.map, self.options, events], sort_keys=True)
