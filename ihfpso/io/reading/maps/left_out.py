"""Whether a column that is left out may change the plan, and what its owner can do about it."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ihfpso.io.headers import has_word, letters_of, meaning, role_in_map, rule_of, topics_of
from ihfpso.io.shops.attributes import stated_in
from ihfpso.io.shops.table import KINDS
from ihfpso.io.tables.cells import Cells
from ihfpso.io.tables.dates import looks_like_date
from ihfpso.io.tables.grid import folded, listed
from ihfpso.io.tables.numbers import looks_like_time
from ihfpso.io.tables.weekdays import weekdays_in
from ihfpso.io.words import ABSENT, NO, NOT_TO_PLAN, YES

_SAMPLE = 200  # distinct cells


class Verdict(NamedTuple):
    why: str
    matters: bool = False  # it may change the plan
    suggestion: str = ""  # a role that it may have
    matters_to_orders: bool = False  # it would, under an objective other than the makespan
    is_a_fault: bool = False  # no reading of the sheet is safe until the user has settled it


class Likeness(NamedTuple):
    """What a column looks like, and the advice for it."""

    what: str
    role: str = ""  # ours, for such a column
    effect: str = "uses it"
    home: str = ""  # the sheet on which such a column belongs


# By what a header means. Advice names a role only where that keeps the column's meaning.
_LIKENESSES = {
    "time": Likeness("times", "time", "uses it in place of the others", "Times"),
    "setup": Likeness("setups", "setup", home="Times"),
    "lag": Likeness("waits", "lag", "has each job wait at least so long after its step", "Times"),
    "rate": Likeness("speeds, and the times are used as they stand"),
    "efficiency": Likeness("efficiencies", "efficiency", "divides the times by it", "Machines"),
    "share": Likeness("a share of time or of pieces", "efficiency", "divides the times by it"),
    "scrap": Likeness("scrap, and the quantities are used as they stand"),
    "target": Likeness("a target, and the times are used as they stand"),
    "release": Likeness("release times", "release", home="Orders"),
    "available": Likeness("when, or for how long, machines are available"),
    "quantity": Likeness("quantities", "quantity", home="Orders"),
    "count": Likeness("counts of machines", "count", home="Machines"),
    "machine": Likeness("further machines", "alternative", "adds them as choices", "Times"),
    "alternative": Likeness("further machines", "alternative", "adds them as choices", "Times"),
    "alternative time": Likeness("the times on further machines"),
    "pause": Likeness("whether machines may pause", "pause", home="Machines"),
    "after": Likeness("jobs that others wait for", "after", home="Orders"),
    "hours": Likeness("working hours, which need the columns days, from and to"),
    "shift pattern": Likeness("shift patterns, which need their hours on a Shifts sheet"),
    "breaks": Likeness("breaks, which need their times of day, as in 12:00-12:30"),
    "base quantity": Likeness("the pieces that a time is for", "base quantity", home="Times"),
    "limit": Likeness("a limit, and nothing shows of what"),
    "person": Likeness("people, who need a People sheet, with their tasks and machines"),
    "tool": Likeness("tools, which need a Tools sheet", "tool", home="Times"),
    "recipe": Likeness("recipes", "recipe", home="Times"),
    "send ahead": Likeness("pieces to send ahead", "send ahead", home="Times"),
    "max wait": Likeness("longest waits", "max wait", home="Times"),
    "working days": Likeness("working days", "working days", "adds them to the times", "Times"),
    "load": Likeness("loads", "load", "has a machine take so much at once", "Machines"),
    "capacity": Likeness("a load, or a count of machines: give it the role load or count"),
    "blocking": Likeness("whether machines block", "blocking", home="Machines"),
    "begins on": Likeness("days on which work begins", "begins on", home="Machines"),
    "current step": Likeness("current steps", "current step", home="Orders"),
    "done": Likeness("pieces done, which count only beside the order's current step"),
    "on machine": Likeness("machines that orders are on", "on machine", home="Orders"),
    "back": Likeness("dates of return from subcontractors", "back", home="Orders"),
    "finished step": Likeness(
        "finished steps, which are planned again: give the next one in a column `current step`"
    ),
    "buffer": Likeness("buffers, and ihfpso knows only machines that have none, as `blocking`"),
    "unclear": Likeness("a rule of the shop, in a form that is not read"),
    "due": Likeness("due dates", "due", "makes it the due date", "Orders"),
    "weight": Likeness("weights", "weight", home="Orders"),
    "priority": Likeness("weights", "weight", "uses it, if more is more urgent", "Orders"),
}
_WITH_HOURS = ("machines", "people")  # tables whose rows may state their own
_OF_ORDERS = ("due", "weight", "priority")


def verdict_on_column(
    title: str,
    cells: Cells,
    kind: str,
    for_makespan: bool,
    machines: Collection[str] = (),
    has_quantities: bool = False,
    people: Cells | None = None,
) -> Verdict:
    """`machines` are the folded names of the shop's. `people` name the rows of a People sheet."""
    texts, role = stated_in(cells)[:_SAMPLE], meaning(title).role
    if set(texts) <= {"0"}:
        return Verdict("it holds only zeros" if texts else "it is empty")
    if (rule := rule_of(title)) and not (rule == "working days" and kind != "times"):
        if _LIKENESSES[rule].role and any(text.endswith("%") for text in texts):
            what = _LIKENESSES[rule].what
            return Verdict(f"it looks like {what}; write them as amounts, not percentages", True)
        return _by_likeness(title, rule, kind, for_makespan)
    in_numbers, topics = all(map(looks_like_time, texts)), set(topics_of(title))
    if role == "time" and "from" in KINDS[kind].roles and kind != "changeovers":
        return Verdict("`from` and `to` give the length")
    if role == "available" and are_shares(texts):
        role = "share"
    elif kind == "machines" and role == "time" and "work" not in topics and "piece" in topics:
        return Verdict("it looks like the machines' own times", True, "time per lot")
    elif kind in _WITH_HOURS and role in ("start", "end", "from", "to", "moment", "time"):
        role = (
            "hours" if any(looks_like_time(own) or _is_of_the_week(own) for own in texts) else None
        )
    elif kind in _WITH_HOURS and role is None and all(map(_is_of_the_week, texts)):
        role = "hours"
    elif kind == "times" and role is None and set(map(folded, texts)) <= set(machines):
        role = "alternative"
    elif kind == "orders" and role is None and all(map(looks_like_date, texts)):
        role = "due"
    elif role == "machine" and in_numbers and not set(texts) <= set(machines):
        role = None
    if role == "share" and has_word(title, "scrap reject target"):
        role = "target" if has_word(title, "target") else "scrap"
    if role == "job" and in_numbers and "" in topics and not all(map(str.isdigit, texts)):
        role = None  # an amount, such as the material used
    if role == "quantity" and (has_quantities or "" in topics):
        return Verdict("it counts something, and nothing shows that it is the job's size", True)
    if role == "time" and ("" in topics or has_word(title, "labor labour")):
        return Verdict("it looks like times, and nothing shows that they are the processing", True)
    if role in _LIKENESSES and not (role == "machine" and kind != "times"):
        return _by_likeness(title, str(role), kind, for_makespan)
    if people is not None and (away := [text for text in texts if _says_away(title, text)]):
        names = listed(people.take(cells.where(away.__contains__).nonzero()[0]).filled)
        return Verdict(
            f"it says {listed(away)} of {names}, and not for how long: remove those rows, or put "
            f'the absences on a Downtime sheet and give --column "{title}=ignore"',
            matters=True,
            is_a_fault=True,
        )
    if odd := [text for text in texts if _says_not_to_plan(title, text)]:
        why = f"it says {listed(odd)} of some rows, and all are read"
        return Verdict(f"{why}; `drop` in a map leaves them out", matters=True)
    if in_numbers and _counts_rows(cells):
        return Verdict("it only numbers the rows")
    is_unknown = role is None and not topics <= {"name", "number", "description"}
    if in_numbers and is_unknown and kind != "orders":
        return Verdict("it holds numbers, and nothing shows what they are", matters=True)
    if role in ("job", "stage", "machine", "position"):
        return Verdict("the other columns say enough of that")
    return Verdict("it has no bearing on the plan" if role else "its header is not one of ours")


def _is_of_the_week(text: str) -> bool:
    """Whether it is like 06:00, 06:00-14:00 or Mon-Fri."""
    return bool(re.match(r"\d\d?:\d\d", text) or (text[0].isalpha() and weekdays_in(text)))


def _counts_rows(cells: Cells) -> bool:
    first = [cells.text(record) for record in range(min(len(cells), _SAMPLE))]
    runs = ([str(number + base) for number in range(len(first))] for base in (0, 1))
    return len(first) > 2 and first in runs


def are_shares(texts: list[str]) -> bool:
    """Whether these are like 0.88 or 88%."""
    others = [text for text in texts if text not in ("0", "1")]
    return bool(others) and all(re.fullmatch(r"0?[.,]\d+|[\d.,]+ ?%", text) for text in others)


def _says_not_to_plan(title: str, text: str) -> bool:
    """As "Out of service" does, or "no" under "Active", or "yes" under "On hold"."""
    switch = letters_of(title).removeprefix("is")
    if switch in ("active", "enabled", "available", "aktiv"):
        return folded(text) in NO.split()
    is_ticked = switch in NOT_TO_PLAN.split() and folded(text) in ("x", *YES.split())
    return is_ticked or letters_of(text) in NOT_TO_PLAN.split()


def _says_away(title: str, text: str) -> bool:
    is_ticked = folded(text) in ("x", *YES.split())
    said = letters_of(title if is_ticked else text)
    return bool(re.search(ABSENT, said)) or _says_not_to_plan(title, text)


def _by_likeness(title: str, role: str, kind: str, for_makespan: bool) -> Verdict:
    like, is_of_orders = _LIKENESSES[role], role in _OF_ORDERS
    if role == "time":
        like = like._replace(role=role_in_map(meaning(title)))
    fits = like.role in KINDS[kind].roles
    why = f"it looks like {like.what}"
    if fits:
        flag = like.role.replace(" ", "-")
        why += f'; --column "{title}={flag}" {like.effect}'
    elif like.home:
        why += f", which belong on the {like.home} sheet"
    matters = not (is_of_orders and (for_makespan or kind == "products"))
    return Verdict(why, matters, like.role if fits else "", is_of_orders and not matters)
