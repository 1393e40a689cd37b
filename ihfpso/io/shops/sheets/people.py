"""The table of people: who sets up or operates which machines."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from ihfpso.errors import InputError
from ihfpso.io.headers import letters_of
from ihfpso.io.shops.attributes import Attributes, Description
from ihfpso.io.shops.draft import Draft, Groups
from ihfpso.io.shops.fleet import copy_names
from ihfpso.io.shops.stage_order import natural_key
from ihfpso.io.shops.table import Table
from ihfpso.io.tables.grid import folded, listed, shown
from ihfpso.io.tables.numbers import whole_number
from ihfpso.io.words import EVERYWHERE, NOWHERE, TASKS
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import Hours, ShopClock
from ihfpso.shop.limits import MAX_JOINT_CALENDARS, MAX_PEOPLE
from ihfpso.shop.resources import MachineRules, Person

_DOERS = {"setup": "setter", "operate": "operator"}
# Names may hold any of these themselves, so the marks that they hold least often are tried first.
_SEPARATORS = (r"[|;\uff1b]", r"[|;\uff1b,\uff0c\u3001]", r"[|;,+&/]| and ", r"[|;,+&/\s]")
_USUAL = 1  # the separator by which a name that the shop lacks is reported


def tasks_in(text: str) -> list[str]:
    """Both for "Setter/Operator", and none for a text that names neither."""
    return [task for task, words in TASKS.items() if re.search(words, letters_of(text))]


class People:
    """They are sorted by name. One may have several rows, and one row may count several."""

    def __init__(self, tables: list[Table], draft: Draft, rules: Sequence[MachineRules]) -> None:
        self.draft = draft
        self._in_house = [at for at, own in enumerate(rules) if not own.is_unlimited]
        teams = self._teams(tables)
        team_of = {name: team for team, names in teams.items() for name in names}
        if len(team_of) < sum(map(len, teams.values())):
            raise InputError(
                f"{tables[0].source}: a row with a count numbers its people, and another row has "
                "one of those names"
            )
        self.names = sorted(team_of, key=natural_key)
        self.groups = Groups("person", self.names, [team_of[name] for name in self.names])
        self.described = Attributes()
        # By task and machine: each person who does it there, with the row that says so.
        self._rows: dict[tuple[str, int], dict[int, tuple[Table, int]]] = defaultdict(dict)
        self._unmarked: set[int] = set()  # those with a row that says NOWHERE
        for table in filter(None, tables):
            self.described.append(Description(*self.groups.each(table, "person"), self.names))
            unplaced = [at for at in range(len(table)) if not self._take_row(table, at)]
            self._tell_of_unplaced(table, unplaced)
            table.findings.stop_on_faults()
        working = {person for crew in self._rows.values() for person in crew}
        if idle := [self.names[person] for person in sorted(self._unmarked - working)]:
            tables[0].findings.warn(f"a person with no marks gets no work: {listed(idle)}")

    def _teams(self, tables: list[Table]) -> dict[str, list[str]]:
        """The people that each name in the table stands for."""
        counts: dict[str, tuple[str, int]] = {}
        total = 0
        for table in tables:
            names = table.names("person")
            for record in range(len(table)):
                name, text = names.at(record), table.text(record, "count")
                count = whole_number(text) if text else 1
                if not count:
                    table.fault(record, "count", f"{shown(text)} is not a number of people")
                elif folded(name) not in counts:
                    counts[folded(name)], total = (name, count), total + count
                elif text and count != (earlier := counts[folded(name)][1]):
                    cause = f"{shown(name)} counts {count} here, but {earlier} in an earlier row"
                    table.fault(record, "count", cause)
                if total > MAX_PEOPLE:
                    cause = f"that makes {total:,} people, and the limit is {MAX_PEOPLE:,}"
                    table.fault(record, str(table.first_of("count", "person")), cause)
                    break
            table.findings.stop_on_faults()
        return {name: copy_names(name, count) for name, count in counts.values()}

    def _take_row(self, table: Table, record: int) -> bool:
        """Gives whether the row says where its person works."""
        text = table.text(record, "task")
        if not (tasks := tasks_in(text)):
            cause = f"{shown(text)} is no task" if text else "the task is missing"
            table.fault(record, "task", f"{cause}: write setup, operate or both")
        in_stages, machines = (self._listed(table, record, role) for role in ("stage", "machine"))
        is_placed = in_stages is not None or machines is not None
        if in_stages is None and machines is None:
            machines = set(self._in_house)
        elif machines is None or (in_stages is not None and not machines <= in_stages):
            machines = (machines or set()) | (in_stages or set())
        for person in self.groups.find(table.text(record, "person")):
            for key in ((task, machine) for task in tasks for machine in machines):
                self._rows[key][person] = table, record
        return is_placed

    def _tell_of_unplaced(self, table: Table, records: list[int]) -> None:
        """Beside rows that do name places, a blank may as well mean none."""
        rule = "a person with no stage or machine works at all of them"
        if records and any(table[role].filled for role in ("stage", "machine") if role in table):
            names = listed(list(dict.fromkeys(table.text(at, "person") for at in records)))
            table.findings.warn(f"{rule}: {names}; remove the row of anyone who works at none")
        elif records:
            table.findings.note(rule)

    def _listed(self, table: Table, record: int, role: str) -> set[int] | None:
        """The machines that a cell names, alone or by their stages. None for a blank."""
        draft, text = self.draft, table.text(record, role)

        def find(name: str) -> list[int]:
            in_stage = draft.stage_groups.find(name) if role == "stage" else []
            return in_stage or draft.machine_groups.find(name)

        def unknown(names: list[str]) -> list[str]:
            return [name for name in names if not find(name) and folded(name) not in draft.idle]

        if text and not find(text):
            # The columns of a skills matrix come joined, with NOWHERE for each that has no mark.
            text = "/".join(part for part in text.split("/") if folded(part) != NOWHERE)
            if not text:
                self._unmarked.update(self.groups.find(table.text(record, "person")))
                return set()
        if folded(text) in EVERYWHERE and not find(text):
            return set(self._in_house) if folded(text).strip("-") else None
        readings = [list(filter(None, map(str.strip, re.split(at, text)))) for at in _SEPARATORS]
        for names in ([text], *readings):
            if not unknown(names):
                return {machine for name in names for machine in find(name)}
        groups = draft.stage_groups if role == "stage" else draft.machine_groups
        table.fault(record, role, groups.complaint(unknown(readings[_USUAL])[0]))
        return set()

    def with_hours(self, hours: Sequence[Hours] | None) -> tuple[Person, ...]:
        machines: dict[tuple[str, int], list[int]] = defaultdict(list)
        for (task, machine), crew in sorted(self._rows.items(), key=lambda item: item[0]):
            for person in crew:
                machines[task, person].append(machine)
        return tuple(
            Person(name, tuple(machines["setup", at]), tuple(machines["operate", at]), own)
            for at, (name, own) in enumerate(
                zip(self.names, hours or [Hours()] * len(self.names), strict=True)
            )
        )

    def require_shared_hours(
        self, of_people: Sequence[Hours], of_machines: Sequence[Hours], clock: ShopClock
    ) -> None:
        """Someone who is never in while a machine is open is a fault, if it has nobody else."""
        # Numbers stand for the hours, which are slow to compare.
        distinct = {own: at for at, own in enumerate(dict.fromkeys([*of_people, *of_machines]))}
        hours = list(distinct)
        mine, theirs = ([distinct[own] for own in some] for some in (of_people, of_machines))
        pairs = {(mine[who], theirs[at]) for (_, at), crew in self._rows.items() for who in crew}
        if (count := sum(hours[person].ever_closed for person, _ in pairs)) > MAX_JOINT_CALENDARS:
            raise InputError(
                f"{self.described[0].table.source}: the people and their machines have {count:,} "
                f"different pairs of working hours, and the limit is {MAX_JOINT_CALENDARS:,}"
            )
        calendar = cache(lambda at: Calendar.of(hours[at], clock, Fraction(1)))
        meet = {
            pair: calendar(pair[0]).shared_with(calendar(pair[1]), pause=True).longest_span > 0
            for pair in pairs
        }
        missed: dict[tuple[str, int], list[int]] = defaultdict(list)  # by task and person
        for (task, machine), crew in self._rows.items():
            absent = [person for person in crew if not meet[mine[person], theirs[machine]]]
            for person in absent:
                missed[task, person].append(machine)
            if len(absent) == len(crew):
                table, record = crew[absent[0]]
                cause = self._never_in(task, absent[0], [machine])
                others = "nor is any other" if absent[1:] else "and it has no other"
                table.fault(record, "person", f"{cause}, {others}")
        for (task, person), machines in missed.items():
            table, record = self._rows[task, machines[0]][person]
            table.findings.stop_on_faults()
            place = table["person"].place(record)
            cause = self._never_in(task, person, machines)
            table.findings.warn(f"{place.grid.source}, {place}: {cause}")

    def _never_in(self, task: str, person: int, machines: list[int]) -> str:
        names = listed([self.draft.machines[machine] for machine in np.sort(machines)])
        verb = "are" if machines[1:] else "is"
        return (
            f"the {_DOERS[task]} {shown(self.names[person])} is never in while {names} {verb} open"
        )
