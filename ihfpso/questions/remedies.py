"""Changed copies of a shop that may help: overtime, or one more machine, person or tool."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ihfpso.report import causes, resources
from ihfpso.shop.bookings import Numbers
from ihfpso.shop.hours import DAY, Hours, Shift
from ihfpso.shop.instance import Instance
from ihfpso.shop.objectives import lateness_of
from ihfpso.shop.operations import NONE
from ihfpso.shop.reshape import with_machine_like
from ihfpso.shop.schedule import Schedule
from ihfpso.shop.ticks import SECONDS_IN

_OVERTIME_HOURS, _SATURDAY = 2, 5
_TRIED = {resources.MACHINE: 2, resources.PERSON: 2, resources.TOOL: 2}  # at most, of each kind
_MOST_ORDERS = 1000  # whose waits are added up
_WAITS = (causes.MACHINE, causes.PERSON, causes.TOOL)


class Remedy(NamedTuple):
    name: str
    shop: Instance


def _busiest_tools(plan: Schedule) -> list[str]:
    """Those that are held for longest, for each of their copies."""
    every, held = resources.resources_of(plan.instance), resources.tools_held(plan)
    busy = {
        every[tool].name: (plan.end - plan.setup_start)[held == tool].sum() / every[tool].copies
        for tool in sorted(set(held.tolist()) - {NONE})
    }
    return sorted(busy, key=lambda name: -busy[name])


def _most_waited_for(plan: Schedule) -> dict[str, list[str]]:
    """By kind of resource: one name from each pool, the pool that holds up the late orders most
    first. Where no order is late, those that finish last count."""
    lateness, why = lateness_of(plan), causes.Causes(plan)
    late = [job for job, time in enumerate(lateness) if time is not None and time > 0]
    jobs = sorted(late or range(len(lateness)), key=lambda job: -plan.completion[job])
    waits, of_pool = Counter[int](), Counter[int]()
    for share in (share for job in jobs[:_MOST_ORDERS] for share in why.of(job)):
        if share.cause in _WAITS:
            waits[share.resource] += share.time
            of_pool[why.resources[share.resource].pool] += share.time
    found: dict[str, list[str]] = {kind: [] for kind in _TRIED}
    for pool, _ in of_pool.most_common():
        own = why.resources[
            next(at for at, _ in waits.most_common() if why.resources[at].pool == pool)
        ]
        found[own.kind].append(own.name)
    # Orders that share a scarce tool are planned onto one machine, and seem to wait for that.
    found[resources.TOOL] += [
        name for name in _busiest_tools(plan) if name not in found[resources.TOOL]
    ]
    return {kind: names[: _TRIED[kind]] for kind, names in found.items()}


def _longer(hours: Hours) -> Hours:
    """Each working day's last shift ends later."""
    weekly = [shift for shift in hours.shifts if isinstance(shift.day, int)]
    last = {shift.day: shift for shift in sorted(weekly, key=lambda shift: shift.ends)}
    more = _OVERTIME_HOURS * SECONDS_IN["h"]
    longer = {
        shift: shift._replace(ends=min(shift.ends + more, shift.begins + DAY))
        for shift in last.values()
    }
    return hours._replace(shifts=tuple(longer.get(shift, shift) for shift in hours.shifts))


def _with_saturdays(hours: Hours) -> Hours:
    """It is worked as the day before it is."""
    if any(shift.day == _SATURDAY for shift in hours.shifts):
        return hours
    friday = [shift for shift in hours.shifts if shift.day == _SATURDAY - 1]
    return hours._replace(
        shifts=(*hours.shifts, *(Shift(_SATURDAY, *shift[1:]) for shift in friday))
    )


def _with_overtime(
    shop: Instance, machines: Collection[int], on_saturdays: bool = False
) -> Instance:
    """For these machines and their people. A subcontractor's hours are not the shop's to change."""
    change = _with_saturdays if on_saturdays else _longer
    own = {machine for machine in machines if not shop.is_unlimited[machine]}
    hours = shop.hours and tuple(
        change(each) if at in own else each for at, each in enumerate(shop.hours)
    )
    people = tuple(
        each
        if own.isdisjoint((*each.sets_up, *each.operates))
        else each._replace(hours=change(each.hours))
        for each in shop.people
    )
    return replace(shop, hours=hours, people=people)


def _another(name: str, taken: Collection[str]) -> str:
    names = (f"{name} (extra{f' {number}' if number > 1 else ''})" for number in count(1))
    return next(own for own in names if own not in taken)


def _tries(shop: Instance, plan: Schedule) -> Iterator[Remedy]:
    awaited, number = _most_waited_for(plan), Numbers(shop)
    overtime = f"{_OVERTIME_HOURS} h of overtime each working day"
    # In a shop that counts in days, two hours may be no whole tick.
    has_shifts = (
        shop.has_hours
        and (_OVERTIME_HOURS * SECONDS_IN["h"] * shop.ticks_a_second).denominator == 1
    )
    if has_shifts:
        yield Remedy(f"{overtime}, everywhere", _with_overtime(shop, range(len(shop.machines))))
        yield Remedy(
            "Saturdays worked as overtime, everywhere",
            _with_overtime(shop, range(len(shop.machines)), True),
        )
    for name in awaited[resources.MACHINE]:
        machine = number.machine[name]
        stage = int(shop.machine_stage[machine])
        twin = with_machine_like(shop, machine, _another(name, shop.machines))
        yield Remedy(f"One more machine like {name}, at {shop.stages[stage]}", twin)
        if has_shifts:
            machines = range(len(shop.machines))[shop.machines_of(stage)]
            yield Remedy(f"{overtime}, at {shop.stages[stage]}", _with_overtime(shop, machines))
    people = {person.name: person for person in shop.people}
    for name in awaited[resources.PERSON]:
        colleague = people[name]._replace(name=_another(name, people))
        yield Remedy(
            f"One more person like {name}", replace(shop, people=(*shop.people, colleague))
        )
    for name in awaited[resources.TOOL]:
        tools = (own._replace(copies=own.copies + (own.name == name)) for own in shop.tools)
        yield Remedy(f"One more tool {name}", replace(shop, tools=tuple(tools)))


def remedies_for(shop: Instance, plan: Schedule) -> list[Remedy]:
    """Where the plan waits most. Each differs from the shop, and from all the others."""
    shop = replace(shop, read_again=None, account=None)
    distinct = {shop.digest: Remedy("", shop)}
    for remedy in _tries(shop, plan):
        distinct.setdefault(remedy.shop.digest, remedy)
    return list(distinct.values())[1:]
