"""The old plan as one list in which every machine, person and tool keeps its order."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ihfpso.kernels.general.schedules import in_route_order
from ihfpso.kernels.general.tables import ShopTables
from ihfpso.kernels.general.whole.plans import blank_details
from ihfpso.kernels.plans import (
    BEGIN_NOT_BEFORE,
    END_NOT_BEFORE,
    JOINS,
    OPERATOR,
    SETTER,
    Indices,
    Plan,
)
from ihfpso.shop.bookings import Booking, Numbers
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.instance import UNPINNED, Instance, Ints
from ihfpso.shop.operations import NONE
from ihfpso.shop.stage_tables import Flags


def tools_on(shop: Instance, machine: Ints | Indices) -> Ints:
    """[operation]: its tool on the machine that is given for it, or UNSET."""
    own = shop.operations
    return own.all_rules.tool[own.choice_of(np.arange(len(own)), machine.astype(np.int64))]


class OldDetails:
    """The old plan's times and people, by operation of the new shop.

    `is_kept` says which operations stay on their old `machine`.
    An `old` booking that is marked as a fact has taken its machine already.
    """

    def __init__(
        self, shop: Instance, old: Sequence[Booking], machine: Ints, is_kept: Flags
    ) -> None:
        self.shop, self.machine, self.is_kept = shop, machine, is_kept
        number, count = Numbers(shop), len(shop.operations)
        person = {own.name: at for at, own in enumerate(shop.people)}
        self.begin, self.start, self.end = np.zeros((3, count), np.int64)
        self.people = {SETTER: np.full(count, NONE), OPERATOR: np.full(count, NONE)}
        self.has_begun = shop.is_under_way.copy()
        for each in old:
            if (at := number.operation.get(each.key)) is None:
                continue
            self.begin[at], self.start[at], self.end[at] = each.setup_start, each.start, each.end
            self.has_begun[at] |= bool(each.fact)
            if is_kept[at]:
                sets_up = each.setter or (each.operator if each.setup_start < each.start else "")
                self.people[SETTER][at] = person.get(sets_up, NONE)
                self.people[OPERATOR][at] = person.get(each.operator, NONE)

    def plan(self, tables: ShopTables, is_new: Flags, in_turn: Ints) -> Plan:
        """With the old loads and people, and with nothing sooner than it was. What has begun comes
        first, and what is new comes last, as it stands `in_turn`."""
        keys = (in_turn.argsort(), self.end, self.start, self.begin, is_new, ~self.has_begun)
        loads, shop = self._loads(np.lexsort(keys)), self.shop
        details = blank_details(len(in_turn))
        details[JOINS, [at for load in loads for at in load[1:]]] = True
        details[SETTER], details[OPERATOR] = self.people[SETTER], self.people[OPERATOR]
        is_free = ~self.has_begun & (True if shop.begins is None else shop.begins == UNPINNED)
        details[BEGIN_NOT_BEFORE] = np.where(self.is_kept & is_free, self.begin // shop.grain, 0)
        details[END_NOT_BEFORE] = np.where(self.is_kept, self.end // shop.grain, 0)
        sequence = in_route_order(tables, self._listed(loads))
        return Plan(sequence, self.machine.astype(np.int32), details)

    def _loads(self, in_turn: Ints) -> list[list[int]]:
        """The operations as they shared loads. Each load stands where its first one does."""
        loads: dict[object, list[int]] = defaultdict(list)
        for at in in_turn.tolist():
            machine = int(self.machine[at])
            takes_loads = self.shop.rules_of_machines[machine].load
            if takes_loads and self.has_begun[at]:
                name: object = ("begun", machine)
            elif takes_loads and self.is_kept[at] and self.begin[at] < self.end[at]:
                name = ("planned", machine, self.begin[at], self.start[at], self.end[at])
            else:
                name = ("alone", at)
            loads[name].append(at)
        return list(loads.values())

    def _neighbours(self, loads: list[list[int]]) -> Iterator[tuple[int, int]]:
        """Pairs of loads that follow each other on a machine, with a tool, or with a person."""
        shop, tool = self.shop, tools_on(self.shop, self.machine)
        # By machine or person: a time to sort by, and the number of a load.
        queues: dict[object, list[tuple[int, int]]] = defaultdict(list)
        holders: dict[int, list[int]] = defaultdict(list)  # by tool: the last load of each copy
        for number, load in enumerate(loads):
            first, machine = load[0], int(self.machine[load[0]])
            if not shop.rules_of_machines[machine].is_unlimited:
                queues["machine", machine].append((0, number))
            for role, begins in ((SETTER, self.begin), (OPERATOR, self.start)):
                person = self.people[role][first]
                if person != NONE and not (role == SETTER and self.has_begun[first]):
                    queues["person", person].append((begins[first], number))
            for used in tool[load][tool[load] != UNSET].tolist():
                if len(holders[used]) >= shop.tools[used].copies:
                    before = min(holders[used], key=lambda other: self.end[loads[other][0]])
                    holders[used].remove(before)
                    yield before, number
                holders[used].append(number)
        for queue in queues.values():
            yield from pairwise(number for _, number in sorted(queue))

    def _listed(self, loads: list[list[int]]) -> Indices:
        """The operations in the order of their loads, with each load behind those it waits for.

        Where the orders contradict each other, the first load that is left goes ahead.
        """
        load_of = {at: number for number, load in enumerate(loads) for at in load}
        pairs = set(self._neighbours(loads))
        pairs |= {
            (load_of[other], load_of[at]) for at in load_of for other in self.shop.predecessors(at)
        }
        followers, waits_for = defaultdict(list), [0] * len(loads)
        for before, after in (pair for pair in pairs if pair[0] != pair[1]):
            followers[before].append(after)
            waits_for[after] += 1
        ready = [number for number, count in enumerate(waits_for) if not count]
        listed, unlisted = dict[int, None](), iter(range(len(loads)))
        while len(listed) < len(loads):
            number = heapq.heappop(ready) if ready else next(unlisted)
            if number in listed:
                continue
            listed[number] = None
            for after in followers[number]:
                waits_for[after] -= 1
                if not waits_for[after]:
                    heapq.heappush(ready, after)
        return np.array([at for number in listed for at in loads[number]], np.int32)
