"""A shop as the general engine reads it: a record for each operation, choice, machine and span."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from ihfpso.kernels.plans import Indices
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.horizon import fits_the_hours
from ihfpso.shop.instance import UNPINNED, Instance, Ints
from ihfpso.shop.limits import MAX_TICKS
from ihfpso.shop.operations import NONE

Records = NDArray[Any]
NEVER = 2 * MAX_TICKS  # later than any time
SOONEST = -1  # in place of a choice: the machine from which the job moves on first
NO_LINKS = 0  # the place of the empty list in `ShopTables.links`
OPERATION = np.dtype(
    [
        ("pinned", np.int64),  # when its setup has to begin, or UNPINNED
        ("job", np.int32),
        ("stage", np.int32),
        # The operation before it in its route. For a job's first, this is the place of the job's
        # release in `Timetable.onward`.
        ("previous", np.int32),
        ("first_choice", np.int32),
        ("beyond_choices", np.int32),
        # Places in `ShopTables.links`. A job's first operation has there the last operations of
        # the jobs that it waits for, and a job's last has the first of those that wait for it.
        ("first_part", np.int32),
        ("first_assembly", np.int32),
        ("is_last", np.bool_),  # of its job
    ],
    align=True,
)
CHOICE = np.dtype(
    [
        ("duration", np.int64),  # setup plus processing
        ("processing", np.int64),
        ("lag", np.int64),
        ("machine", np.int32),
    ],
    align=True,
)
MACHINE = np.dtype(
    [
        ("available", np.int64),
        ("changeovers", np.int32),  # its table, or NONE
    ],
    align=True,
)
CALENDAR = np.dtype(
    [
        ("first_span", np.int32),  # or NONE where it is always open
        ("may_pause", np.bool_),
    ],
    align=True,
)
# A time during which a machine is open. Each calendar begins with a span that ends at time 0, and
# ends with one that never closes, so that a walk along it needs no other stop.
SPAN = np.dtype([("opens", np.int64), ("closes", np.int64)])


class CrewTables(NamedTuple):
    """People and tools. `whole/tables.py` makes them, and says what the records hold."""

    posts: Records
    first_copy: Indices  # [tool + 1]: where its copies begin in `Timetable.free`
    free_at_first: Ints
    steps_before: Records  # [job]: a placement that stands for the step before its first
    are_alike: bool  # all people have the same machines and hours
    has_hours: bool
    can_hold_back: bool  # some step can hold an earlier operation back


class ShopTables(NamedTuple):
    operations: Records
    choices: Records
    machines: Records
    calendars: Records  # [machine], and then any others
    spans: Records
    # Lists of operations, each ended by NONE. The first is empty. A loop that looks for that end
    # compiles much faster than one that counts.
    links: Indices
    release: Ints  # [job]
    # [operation], and then [machine] for one that has done nothing yet: a row of `changeover`.
    kind: Indices
    changeover: Ints  # [table, kind before, kind]
    early_setups: bool
    crews: Any = None  # its CrewTables, if it has any feature in WHOLE_SHOP


class Timetable(NamedTuple):
    """The times of the operations that have been placed, and what each machine did last."""

    end: Ints  # [operation], and then [machine]: when it is available
    onward: Ints  # [operation]: its end plus its lag; and then [job]: its release
    last: Indices  # [machine]: its place in `end`
    span: Indices  # [calendar]: where on it to start looking. It changes no result
    # Only a shop with CrewTables has these.
    placements: Any = None
    free: Any = None  # [person], and then [copy of a tool]: when its last work ends


# A shop may have millions of spans. No kernel writes to them, so all its tables share one copy.
_SPANS_IN_USE: "WeakValueDictionary[Hashable, Records]" = WeakValueDictionary()


def shop_tables(shop: Instance, grain: int) -> ShopTables:
    """Times count in `grain` ticks. Choices that no shift is long enough for are left out."""
    calendars, spans = calendar_tables(shop.calendars, grain)
    machines = np.zeros(len(shop.machines), MACHINE)
    machines["available"] = 0 if shop.available is None else shop.available // grain
    machines["changeovers"] = NONE if shop.changeover_of is None else shop.changeover_of
    changeover = np.zeros((0, 1, 1), np.int64) if shop.changeover is None else shop.changeover
    first_setups = np.full(len(machines), changeover.shape[1] - 1)
    fitting = fits_the_hours(shop)
    operations, links = _operations(shop, np.append(0, fitting.cumsum()), grain)
    return ShopTables(
        operations=operations,
        choices=_choices(shop, grain) if fitting.all() else _choices(shop, grain)[fitting],
        machines=machines,
        calendars=calendars,
        spans=spans,
        links=links,
        release=np.zeros(len(shop.jobs), np.int64)
        if shop.release is None
        else shop.release // grain,
        kind=np.append(shop.kind_of[shop.operations.job], first_setups).astype(np.int32),
        changeover=np.ascontiguousarray(changeover // grain),
        early_setups=shop.early_setups,
    )


def _operations(shop: Instance, choices_before: Ints, grain: int) -> tuple[Records, Indices]:
    own, count = shop.operations, len(shop.operations)
    records = np.zeros(count, OPERATION)
    records["pinned"] = UNPINNED if shop.begins is None else shop.begins // grain
    records["job"], records["stage"], records["is_last"] = own.job, own.stage, own.is_last
    records["previous"] = np.where(own.is_first, count + own.job, np.arange(count) - 1)
    edges = choices_before[own.first_choice]
    records["first_choice"], records["beyond_choices"] = edges[:-1], edges[1:]
    linked: dict[tuple[str, int], list[int]] = defaultdict(list)
    for part, job in [] if shop.after is None else shop.after.tolist():
        last, first = shop.route_of(part)[-1], shop.route_of(job)[0]
        linked["first_part", first].append(last)
        linked["first_assembly", last].append(first)
    links = [NONE]
    for (field, operation), others in linked.items():
        records[field][operation] = len(links)
        links += [*others, NONE]
    return records, np.array(links, np.int32)


def _choices(shop: Instance, grain: int) -> Records:
    own = shop.operations
    records = np.zeros(len(own.machine), CHOICE)
    records["machine"], records["duration"] = own.machine, own.duration // grain
    records["processing"] = own.processing // grain
    records["lag"] = 0 if own.lag is None else own.lag // grain
    return records


def calendar_tables(calendars: Sequence[Calendar | None], grain: int) -> tuple[Records, Records]:
    """A record for each calendar, and the spans of them all in a row."""
    different = tuple(dict.fromkeys(filter(None, calendars)))
    first: dict[Calendar | None, int] = {None: NONE}
    count = 0
    for calendar in different:
        first[calendar], count = count, count + len(calendar.opens) + 1
    records = np.array([(first[own], own is None or own.pause) for own in calendars], CALENDAR)
    if (spans := _SPANS_IN_USE.get((different, grain))) is None:
        spans = np.empty(count, SPAN)
        for calendar in different:
            own = spans[first[calendar] :][: len(calendar.opens) + 1]
            own["opens"][1:], own["closes"][1:] = (edges // grain for edges in calendar.arrays[:2])
            own["opens"][0], own["closes"][0], own["closes"][-1] = -NEVER, 0, NEVER
        _SPANS_IN_USE[different, grain] = spans
    return records, spans


def empty_timetable(shop: ShopTables) -> Timetable:
    unplaced = np.zeros(len(shop.operations), np.int64)
    return Timetable(
        end=np.append(unplaced, shop.machines["available"]),
        onward=np.append(unplaced, shop.release),
        last=np.arange(len(unplaced), len(unplaced) + len(shop.machines), dtype=np.int32),
        span=shop.calendars["first_span"].copy(),
    )
