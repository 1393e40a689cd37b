"""A whole shop's tables. Its records have further fields, and its people and tools have times."""

from typing import Any

import numpy as np

from ihfpso.kernels.general.tables import (
    NEVER,
    CrewTables,
    Records,
    ShopTables,
    Timetable,
    calendar_tables,
    empty_timetable,
    shop_tables,
)
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.choice_rules import UNSET
from ihfpso.shop.features import Feature
from ihfpso.shop.horizon import fits_the_hours
from ihfpso.shop.instance import Instance, Ints
from ihfpso.shop.operations import NONE

# A person at a machine. One that runs by itself has a single post, with NONE for the person.
POST = np.dtype([("person", np.int32), ("calendar", np.int32)])
# An operation's place in a plan. After the operations, each job has one that stands for the step
# before its first.
PLACEMENT = np.dtype(
    [
        # What the plan says. It may hold the setup or the end back, for the sake of a later step.
        ("begin_not_before", np.int64),
        ("end_not_before", np.int64),
        # What a later step has asked for. It holds once the timing has gone back.
        ("begin_asked", np.int64),
        ("end_asked", np.int64),
        # What follows from the plan.
        ("begin", np.int64),
        ("set_up", np.int64),
        ("start", np.int64),
        ("end", np.int64),
        ("first_pieces_come", np.int64),  # to the next step. With no pieces sent ahead, all do
        ("last_pieces_come", np.int64),
        ("next_starts_by", np.int64),
        ("missed", np.int64),  # how late it is for its pin
        ("broken", np.int64),  # and for a wait, or for a machine that its job blocks
        # When the setter, the operator and the tool were free before, so that it can be taken out.
        ("setter_was_free", np.int64),
        ("operator_was_free", np.int64),
        ("tool_was_free", np.int64),
        ("choice", np.int32),  # or SOONEST
        ("machine", np.int32),
        ("setter", np.int32),
        ("operator", np.int32),
        ("tool_copy", np.int32),  # its place in `Timetable.free`
        ("before", np.int32),  # what `Timetable.last` had for its machine
        ("leader", np.int32),  # the first operation of its load, which may be itself
        ("next_in_load", np.int32),
        ("position", np.int32),
        ("attempts", np.int32),  # to hold earlier operations back for it
        ("repairs", np.int32),
        ("joins", np.bool_),  # the load of the operation before it in the list, if it can
        ("keeps_people", np.bool_),  # even if others could be done sooner
        ("is_placed", np.bool_),
    ],
    align=True,
)
CAN_HOLD_BACK = Feature.MAX_WAITS | Feature.BLOCKING | Feature.EARLIER_STEPS


def tables_for(shop: Instance, grain: int) -> ShopTables:
    """For any shop."""
    simple = shop_tables(shop, grain)
    if not shop.has_whole_shop_rules:
        return simple
    calendars: list[Calendar | None] = list(shop.calendars)
    posts, crew_fields = _posts(shop, calendars)
    links, blockers = _with_blockers(shop, simple.links)
    rules, days = shop.rules_of_machines, shop.crews.begin_days
    machines = _widened(
        simple.machines,
        **crew_fields,
        load=[own.load for own in rules],
        is_unlimited=[own.is_unlimited for own in rules],
        is_blocking=[own.is_blocking for own in rules],
        begin_days=[NONE if own is None else _listed(own, calendars) for own in days],
        first_blocker=blockers,
    )
    by_choice = shop.operations.all_rules.with_times(lambda times: times // grain)
    choices = _widened(simple.choices, **by_choice.take(fits_the_hours(shop))._asdict())
    # Work under way is pinned to the start, so that it has its machine and its tool first.
    holds = np.zeros_like(shop.is_under_way) if shop.holds_machine is None else shop.holds_machine
    operations = _widened(simple.operations, is_under_way=shop.is_under_way, holds_machine=holds)
    under_way = choices["machine"][operations["first_choice"][shop.is_under_way]]
    operations["pinned"][shop.is_under_way] = machines["available"][under_way]
    hours, spans = calendar_tables(calendars, grain)
    return simple._replace(
        operations=operations,
        choices=choices,
        machines=machines,
        calendars=hours,
        spans=spans,
        links=links,
        crews=_crew_tables(shop, posts, grain),
    )


def _widened(records: Records, **more: Any) -> Records:
    columns = {name: records[name] for name in records.dtype.names or ()}
    columns |= {name: np.asarray(values) for name, values in more.items()}
    layout = np.dtype([(name, values.dtype) for name, values in columns.items()], align=True)
    wider = np.zeros(len(records), layout)
    for name, values in columns.items():
        wider[name] = values
    return wider


def _listed(calendar: Calendar | None, calendars: list[Calendar | None]) -> int:
    calendars.append(calendar)
    return len(calendars) - 1


def _posts(shop: Instance, calendars: list[Calendar | None]) -> tuple[Records, dict[str, Ints]]:
    """And each machine's ranges of them. Those who can work at the fewest machines come first."""
    crews, posts, edges = shop.crews, list[tuple[int, int]](), []
    reach = [len(person.sets_up) + len(person.operates) for person in shop.people]
    for machine in range(len(shop.machines)):
        edges.append([len(posts)])
        for people in (crews.for_setups(machine), crews.operators[machine]):
            for person in sorted(people, key=reach.__getitem__) or [NONE]:
                shared = crews.calendar(machine, person)
                is_own = shared is shop.calendars[machine]
                posts.append((person, machine if is_own else _listed(shared, calendars)))
            edges[-1].append(len(posts))
    names = ("first_setter", "first_operator", "beyond_operators")
    fields = dict(zip(names, np.array(edges, np.int32).T, strict=True))
    pairs = zip(crews.setters, crews.operators, strict=True)
    fields["operator_sets_up"] = np.array([bool(some and not setters) for setters, some in pairs])
    return np.array(posts, POST), fields


def _with_blockers(shop: Instance, links: Any) -> tuple[Any, Ints]:
    """For each machine, a list of the first operations whose jobs stand on it at the start."""
    first, more = np.zeros(len(shop.machines), np.int64), list[int]()
    blocked = np.zeros(0) if shop.earlier_steps is None else shop.earlier_steps.blocked_machine
    for machine in np.unique(blocked[blocked != UNSET]).tolist():
        first[machine] = len(links) + len(more)
        more += [*shop.first_operation[:-1][blocked == machine].tolist(), NONE]
    return np.append(links, more).astype(np.int32), first


def _crew_tables(shop: Instance, posts: Records, grain: int) -> CrewTables:
    free, first_copy = [person.available for person in shop.people], [len(shop.people)]
    for tool in shop.tools:
        free += sorted([*tool.in_use_until, *[0] * tool.copies])[::-1][: tool.copies]
        first_copy.append(len(free))
    return CrewTables(
        posts=posts,
        first_copy=np.array(first_copy, np.int32),
        free_at_first=np.array(free, np.int64) // grain,
        steps_before=_steps_before(shop, grain),
        are_alike=len({person._replace(name="", available=0) for person in shop.people}) < 2,
        has_hours=shop.has_hours,
        can_hold_back=bool(shop.features & CAN_HOLD_BACK),
    )


def _steps_before(shop: Instance, grain: int) -> Records:
    steps = np.zeros(len(shop.jobs), PLACEMENT)
    steps["first_pieces_come"] = 0 if shop.release is None else shop.release // grain
    steps["next_starts_by"], steps["machine"], steps["is_placed"] = NEVER, NONE, True
    steps["leader"] = NONE
    if (earlier := shop.earlier_steps) is not None:
        latest = earlier.latest_start
        steps["next_starts_by"] = np.where(latest == UNSET, NEVER, latest // grain)
        steps["last_pieces_come"] = earlier.last_pieces_come.clip(0) // grain
        steps["machine"] = earlier.blocked_machine
    return steps


def timetable_for(shop: ShopTables) -> Timetable:
    """An empty one, for any shop."""
    times = empty_timetable(shop)
    if shop.crews is None:
        return times
    placements = np.zeros(len(shop.operations) + len(shop.release), PLACEMENT)
    placements["setter"] = placements["operator"] = NONE
    placements[len(shop.operations) :] = shop.crews.steps_before
    return times._replace(placements=placements, free=shop.crews.free_at_first.copy())
