"""The folder that holds a planner's data and plans.

    workspace.json        the current plan, and the inputs for the next
    files/N/              copies of what the planner has brought, and the maps
    plan-N/               an ordinary run's folder, with edits.json: what it was made of, and why

Each of those two files is replaced in one step, so a server that is killed leaves both whole.
"""

import re
import shutil
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from ihfpso.errors import InputError
from ihfpso.io.run_folder import read_record, write_record
from ihfpso.io.storage import Location
from ihfpso.page.inputs import Inputs
from ihfpso.replanning.events import NewOrder

STATE, STATE_FORMAT = "workspace.json", "ihfpso-workspace"
EDITS, EDITS_FORMAT = "edits.json", "ihfpso-edits"
VERSION = 1  # of both
_PLAN = re.compile(r"plan-(\d{1,9})")
_FILES = "files"
_WITH_INPUTS = ("inputs", "earlier")  # the names of such fields
UPLOAD = "shop"  # the folder of files that come together, and so the name of a shop of several


@dataclass(frozen=True)
class State:
    revision: int = 0  # it rises with each change, so that a tab can tell that it is behind
    inputs: Inputs = field(default_factory=Inputs)
    current: int | None = None
    answers: dict[str, Any] = field(default_factory=dict)  # the latest to each question
    # What "Go back" returns to. Its events are only those that were lost with it.
    earlier: Inputs | None = None
    # What `ihfpso open` was last given: its flags, and the copies of its data and its map.
    from_the_command: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Edits:
    """How a plan came about."""

    action: dict[str, Any]  # its `kind`, and all that it takes to do it again
    inputs: Inputs
    parent: int | None  # the plan that it was made from
    made: str  # the local date
    figures: dict[str, Any] | None = None  # None until its search has ended
    warnings: list[str] = field(default_factory=list)  # that a terminal would have shown

    @property
    def promised_order(self) -> NewOrder | None:
        """The order for which the plan was made, if it answers a promise."""
        return self.inputs.new_orders[-1] if self.action["kind"] == "promise" else None


def _plain(record: State | Edits) -> dict[str, Any]:
    parts = vars(record).items()
    return {name: own.to_plain() if isinstance(own, Inputs) else own for name, own in parts}


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.state, self.plans = State(), dict[int, Edits]()
        self.damaged: list[str] = []  # why some plans are not listed
        if (self.folder / STATE).exists():
            self.state = self._stored_state()
        for number in self._numbers():
            try:
                self.plans[number] = self._stored_edits(number)
            except InputError as error:
                self.damaged.append(str(error))
        if self.state.current not in self.plans:
            self.state = replace(self.state, current=None)

    def _record(self, path: Path, kind: str, shape: type[State | Edits]) -> dict[str, Any]:
        record = read_record(Location(path), kind, VERSION)
        try:
            found = {item.name: record[item.name] for item in fields(shape)}
            for name in _WITH_INPUTS:
                if found.get(name) is not None:
                    found[name] = Inputs.from_plain(found[name])
            return found
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(f"{path}: the file is damaged ({error})") from None

    def _stored_state(self) -> State:
        return State(**self._record(self.folder / STATE, STATE_FORMAT, State))

    def _stored_edits(self, number: int) -> Edits:
        return Edits(**self._record(self.folder_of(number) / EDITS, EDITS_FORMAT, Edits))

    def _numbers(self) -> list[int]:
        found = (_PLAN.fullmatch(path.name) for path in self.folder.glob("plan-*"))
        return sorted(int(match[1]) for match in found if match)

    def path_of(self, relative: str) -> Path:
        """No link, and no name in a stored file, can lead out of the workspace."""
        path = (self.folder / relative).resolve()
        if not path.is_relative_to(self.folder):
            raise InputError(f"{relative}: this lies outside the workspace")
        return path

    def folder_of(self, number: int) -> Path:
        return self.path_of(f"plan-{number}")

    def change(self, **changes: Any) -> None:
        state = replace(self.state, revision=self.state.revision + 1, **changes)
        write_record(Location(self.folder / STATE), STATE_FORMAT, VERSION, _plain(state))
        self.state = state

    def next_number(self) -> int:
        return max(self._numbers(), default=0) + 1

    def save(self, number: int, edits: Edits) -> None:
        self.folder_of(number).mkdir(exist_ok=True)
        write_record(Location(self.folder_of(number) / EDITS), EDITS_FORMAT, VERSION, _plain(edits))
        self.plans = self.plans | {number: edits}

    def discard(self, number: int) -> None:
        """Only for a plan whose search never ended."""
        assert self.plans[number].figures is None
        self.plans = {other: edits for other, edits in self.plans.items() if other != number}
        shutil.rmtree(self.folder_of(number), ignore_errors=True)

    def new_files(self) -> str:
        """A folder of its own for some files."""
        (self.folder / _FILES).mkdir(exist_ok=True)
        number = len(list((self.folder / _FILES).iterdir()))
        while True:
            number += 1
            try:
                self.path_of(relative := f"{_FILES}/{number}").mkdir()
                return relative
            except FileExistsError:
                continue

    def store_file(self, name: str, text: str) -> str:
        relative = f"{self.new_files()}/{name}"
        Location(self.path_of(relative)).write(text)
        return relative

    def without_its_path(self, message: str) -> str:
        """The planner knows their files by their own names."""
        within = rf"[/\\]({_FILES}[/\\]\d+[/\\]({UPLOAD}[/\\])?)?"
        return re.sub(re.escape(str(self.folder)) + within, "", message)
