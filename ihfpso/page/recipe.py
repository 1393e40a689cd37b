"""All that a shop is made from on the page: the planner's files, and what they have entered."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from ihfpso.errors import InputError
from ihfpso.replanning.events import NewOrder, Overtime, Stoppage

Event = Stoppage | Overtime | NewOrder
EVENTS: dict[str, type[Event]] = {"stoppage": Stoppage, "overtime": Overtime, "order": NewOrder}
# The flags for reading that the page can set.
OPTIONS = (
    "start",
    "objective",
    "timezone",
    "unit",
    "decimal",
    "durations",
    "zero",
    "times",
    "setups",
    "encoding",
)
PROGRESS_COLUMNS = ("job", "step", "machine", "status", "done", "scrap", "rework")
_LONGEST_TEXT = 500


def texts_of(given: object, keys: tuple[str, ...]) -> dict[str, str]:
    """Those that are filled in, of what a form has sent."""
    if not isinstance(given, dict) or not all(isinstance(given.get(key, ""), str) for key in keys):
        raise InputError("the page sent something that is not a form")
    if any(len(given.get(key, "")) > _LONGEST_TEXT for key in keys):
        raise InputError(f"a text is longer than {_LONGEST_TEXT} characters")
    return {key: given[key].strip() for key in keys if given.get(key, "").strip()}


def event_from(given: Any) -> Event:
    kind = EVENTS.get(texts_of(given, ("kind",)).get("kind", ""))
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

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Recipe":
        events, reported = tuple(map(event_from, stored["events"])), tuple(stored["reported"])
        return replace(cls(**stored), events=events, reported=reported)

    def to_plain(self) -> dict[str, Any]:
        return asdict(self) | {"events": list(map(plain_event, self.events))}

    @property
    def without_progress(self) -> "Recipe":
        return replace(self, progress="", reported=())

    @property
    def key(self) -> str:
        """Equal for two that give the same shop."""
        return json.dumps(self.without_progress.to_plain(), sort_keys=True)
