"""From a formula to the arrays that the kernel searches."""

import mmap
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ihfpso.exact.prover.formula import ALWAYS, Breaks, Formula
from ihfpso.kernels.proof import store as records
from ihfpso.kernels.proof.learning import MOST_TRACED
from ihfpso.kernels.proof.store import LONGEST_REASON, REASON_ROOM, Records, Store
from ihfpso.shop.limits import MAX_TICKS

_EVENTS, _LEARNED_NOGOODS, _LEARNED_FACTS = 50_000, 50_000, 2_000_000
_WATCHES_A_NOGOOD = 16  # a list that outgrows its room leaves that behind


def store_of(formula: Formula) -> Store:
    sides, given = len(formula.bounds), len(formula.nogoods)
    facts = [fact for nogood in formula.nogoods for fact in nogood]
    views = np.zeros(sides, records.VIEW)
    views["cover"] = records.NONE
    tasks, resources = _resources(formula)
    spans, calendars = _calendars(formula.calendars)
    store = Store(
        tally=np.zeros(1, records.TALLY),
        bound=np.array(formula.bounds, np.int64),
        views=views,
        trail=_room(sides + _EVENTS, records.EVENT),
        levels=np.zeros(len(formula.choices) + 2, records.LEVEL),
        links=_links_by_view(formula, views),
        facts=_room(REASON_ROOM + len(facts) + _LEARNED_FACTS, records.FACT),
        nogoods=_room(given + _LEARNED_NOGOODS, records.NOGOOD),
        watches=_room(_WATCHES_A_NOGOOD * (given + _LEARNED_NOGOODS), records.WATCH),
        pending=_room((MOST_TRACED + 1) * max(sides, LONGEST_REASON), records.FACT),
        spans=spans,
        calendars=calendars,
        tasks=tasks,
        resources=resources,
        terms=np.array(formula.terms, records.TERM),
        preferred=np.array(formula.choices, np.int64),
        activity=np.zeros(sides // 2),
    )
    counts = np.array([len(nogood) for nogood in formula.nogoods], np.int64)
    store.facts[REASON_ROOM : REASON_ROOM + len(facts)] = np.array(facts, records.FACT)
    store.nogoods["count"][:given] = counts
    store.nogoods["first"][:given] = REASON_ROOM + counts.cumsum() - counts
    store.tally["nogoods"] = given
    return store


def _room(count: int, record: np.dtype[Any]) -> Records:
    """Zeros that take memory only as they are written to. NumPy's own would come in huge pages,
    which take longer to clear than a small shop takes to prove."""
    return np.frombuffer(mmap.mmap(-1, count * record.itemsize), record)


def _links_by_view(formula: Formula, views: Records) -> Records:
    """A link is listed under its source, and again under its condition."""
    links = np.array(formula.links, records.LINK)
    conditional = links[links["condition"] != ALWAYS.side]
    sides = np.concatenate([links["source"], conditional["condition"]])
    in_turn = np.argsort(sides, kind="stable")
    edges = np.searchsorted(sides[in_turn], np.arange(len(views) + 1))
    views["first_link"], views["last_link"] = edges[:-1], edges[1:]
    return np.concatenate([links, conditional], dtype=records.LINK)[in_turn]


def _resources(formula: Formula) -> tuple[Records, Records]:
    listed = [task for resource in formula.resources for task in resource]
    tasks = np.zeros(len(listed) + 1, records.TASK)  # and a spare, for sorting
    tasks["begin"][:-1] = [task.begin.side for task in listed]
    tasks["end"][:-1] = [(-task.end).side for task in listed]
    tasks["length"][:-1] = [task.length for task in listed]
    tasks["condition"][:-1] = [task.condition.side for task in listed]
    tasks["threshold"][:-1] = [task.condition.value for task in listed]
    edges = accumulate(map(len, formula.resources), initial=0)
    return tasks, np.array(list(pairwise(edges)), records.RESOURCE)


def _calendars(all_breaks: list[Breaks]) -> tuple[Records, Records]:
    spans: list[tuple[int, int]] = []
    calendars = []
    for closes, opens, pauses in all_breaks:
        forward = list(zip([-MAX_TICKS, *opens], [*closes, MAX_TICKS], strict=True))
        for own in (forward, [(-end, -begin) for begin, end in reversed(forward)]):
            calendars.append((len(spans), len(spans) + len(own) - 1, pauses))
            spans += own
    return np.array(spans, records.SPAN), np.array(calendars, records.CALENDAR)
