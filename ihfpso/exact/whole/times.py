"""How far in time a whole shop's formula reaches.

Breaks are stated only up to some time. After it, work takes at least its length and may take any
longer. Every schedule keeps that, so the bound holds wherever the line is drawn.
"""

from bisect import bisect_left

from ihfpso.exact.formula import Breaks
from ihfpso.exact.whole.problem import WholeProblem
from ihfpso.shop.calendar import Calendar
from ihfpso.shop.hours import DAY

_SPARE_SECONDS = 14 * DAY  # for work that has to wait for a day, or for hours that suit it
_PAST_A_KNOWN_PLAN = 2  # times its makespan


def breaks_of(calendar: Calendar, until: int, grain: int) -> Breaks:
    """Those that begin before `until`, and are cut off there. Work may pause for them."""
    count = bisect_left(calendar.closes, until * grain)
    edges = zip((0, *calendar.closes[:count]), calendar.opens, strict=False)
    closed = [(closes // grain, min(opens // grain, until)) for closes, opens in edges]
    closed = [(closes, opens) for closes, opens in closed if closes < opens]
    return Breaks([closes for closes, _ in closed], [opens for _, opens in closed], pauses=True)


def end_of_stated_breaks(problem: WholeProblem, known_makespan: int, most_breaks: int) -> int:
    """Well past the end of any good plan, unless that takes more than `most_breaks` of a calendar.

    `known_makespan` is in ticks, and is 0 if no plan is known.
    """
    shop = problem.shop
    calendars = shop.all_calendars.union(*map(problem.calendars_of, problem.operations))
    if not calendars:
        return 0
    if known_makespan:
        wanted = _PAST_A_KNOWN_PLAN * known_makespan
    else:
        ready, work = shop.grain * _last_given_time(problem), shop.grain * _all_work(problem)
        ever_open = (own for own in calendars if own.longest_span)
        all_in_turn = (own.end_of_work(own.worked_by(ready) + work) for own in ever_open)
        wanted = max(all_in_turn, default=0) + int(_SPARE_SECONDS * shop.ticks_a_second)
    room = min(own.opens[min(most_breaks, len(own.opens) - 1)] for own in calendars)
    return problem.time(min(wanted, room))


def latest_time_needed(problem: WholeProblem, stated_until: int) -> int:
    """With all choices made, the earliest times that keep the formula lie before this. Each is
    reached from a given time by a chain of links, and no chain has a link twice."""
    # A step's further links are for its first and last pieces, and one grain to its real start.
    links = sum(
        max(own.processing + own.lag + max(0, rules[at].last_pieces) for at, own in choices.items())
        + 1
        for choices, rules in zip(problem.choices, problem.rules, strict=True)
    )
    return max(stated_until + 1, _last_given_time(problem)) + _all_work(problem) + links


def _all_work(problem: WholeProblem) -> int:
    """Every operation in turn, each at its longest."""
    shop = problem.shop
    changeover = 0 if shop.changeover is None else problem.time(shop.changeover.max())
    return sum(
        changeover + max(own.duration + own.lag for own in choices.values())
        for choices in problem.choices
    )


def _last_given_time(problem: WholeProblem) -> int:
    """The latest release, pin, or other time that something has to wait for."""
    shop = problem.shop
    ticks = [
        int(own.max()) for own in (shop.release, shop.available, shop.begins) if own is not None
    ]
    ticks += [until for tool in shop.tools for until in tool.in_use_until]
    ticks += [person.available for person in shop.people]
    pieces = (step.last_pieces_come for step in problem.earlier_steps.values())
    return max([problem.time(max([0, *ticks])), *pieces])
