"""The maps of the people, the tools and the subcontractors."""

import re

from ihfpso.io.headers import IGNORE, has_word, letters_of, rule_of
from ihfpso.io.reading.guess.candidates import Candidate, Known, Proposal, matching
from ihfpso.io.reading.guess.machines import take_machine_rules
from ihfpso.io.reading.maps.model import TableMap, Use
from ihfpso.io.shops.sheets.people import tasks_in
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.tables.weekdays import weekdays_in
from ihfpso.io.words import EVERYWHERE, HEAD_COUNTS, NO, NOWHERE, SKILLS, SUPPLIERS, TASK_TITLES

_LIST_MARKS = r"\s*[|;,+&/\uff0c\uff1b\u3001]\s*"


def take_person_and_task(proposal: Proposal, known: Known, is_meant: bool) -> bool:
    """Whether the sheet says who does what. A mere list of staff does not."""
    filled = [own for own in proposal.all if own.cells.filled and own.meaning.role != IGNORE]
    titled = [own for own in filled if re.fullmatch(TASK_TITLES, letters_of(own.title))]
    titled = [own for own in titled if any(map(tasks_in, own.texts)) or is_meant]
    # Names such as "Setter 1" speak of a task too, but only a task is a word and no more.
    by_cells = [own for own in filled if own.texts and all(map(_is_a_task, own.texts))]
    by_cells = [own for own in by_cells if rule_of(own.title) != "person" and not own.is_an_id]
    by_cells.sort(key=lambda own: own not in titled)
    task = next(iter([*proposal.free("task"), *by_cells, *titled]), None)
    names = [own for own in filled if own is not task and not _names_places(own, known)]
    names.sort(key=lambda own: (not own.is_chosen, rule_of(own.title) != "person"))
    names = [
        own for own in names if own.is_an_id or "person" in (rule_of(own.title), own.meaning.role)
    ]
    # Other sheets are likelier to use a name than a staff number.
    person = next((own for own in names if own.is_chosen or own.share_numeric < 1), None)
    person = person or next(iter(names), None)
    if person is None:
        return False
    proposal.take("person", person, why="")
    if task is not None:
        proposal.take("task", task, why="")
        return is_meant or all(map(tasks_in, task.texts))
    tasks = tasks_in(proposal.sheet.name) or tasks_in(person.title)
    proposal.table.set |= {"task": tasks[0]} if len(tasks) == 1 else {}
    return len(tasks) == 1


def _is_a_task(text: str) -> bool:
    return bool(tasks_in(text)) and not re.search(r"\d|\b[A-Z]$", text)


def _names_places(column: Candidate, known: Known) -> bool:
    names = {name for text in column.names for name in (text, *re.split(_LIST_MARKS, text))}
    found = names & (known.stages | known.machines)
    return any(not name.isdigit() for name in found) and column.meaning.role != "person"


def take_traits_of_people(proposal: Proposal, known: Known, in_shifts: set[str]) -> None:
    """`in_shifts` has the folded texts of the sheets of shifts, which name any patterns."""
    free = [own for own in proposal.all if own not in proposal.uses and not own.is_chosen]
    counts = [own for own in free if re.fullmatch(HEAD_COUNTS, letters_of(own.title))]
    proposal.take_first("count", [*counts, *proposal.free("count")], why="")
    _take_skills_matrix(proposal, known)
    for role in ("stage", "machine") if "stage" not in proposal else ():
        proposal.take_first(role, proposal.free(role), why="")
    # To miss this column would put everyone to work at every machine.
    for column in free if "stage" not in proposal and "machine" not in proposal else ():
        says_all = any(text.strip("-") and text in EVERYWHERE for text in column.names)
        is_skill = re.search(SKILLS, letters_of(column.title)) or says_all
        if column not in proposal.uses and (_names_places(column, known) or is_skill):
            proposal.take("stage", column, why="")
            break
    words = [own for own in proposal.free(None) + proposal.free("remark") if not own.share_numeric]
    named = [own for own in words if own.names and own.names <= in_shifts]
    named = [own for own in named if not any(map(weekdays_in, own.texts))]
    if in_shifts:
        proposal.take_first("shift pattern", [*proposal.free("shift pattern"), *named], why="")


def _take_skills_matrix(proposal: Proposal, known: Known) -> None:
    """A column for each stage or machine says whether the row's person works there."""
    for column in proposal.all:
        is_place = folded(column.title) in known.stages | known.machines
        marks = {str(text): folded(text) not in NO.split() for text in column.texts}
        if is_place and column not in proposal.uses and not column.is_chosen:
            values = {text: column.title if is_on else NOWHERE for text, is_on in marks.items()}
            blanks = {str(own): NOWHERE for own in ("", *column.cells.filled) if own not in marks}
            proposal.take("stage", column, values=values | blanks, why="")


def tools_map(proposal: Proposal, known: Known) -> TableMap | None:
    titled = [own for own in proposal.all if "tool" in (rule_of(own.title), own.meaning.role)]
    ids = [own for own in proposal.all if own.is_an_id]
    others = [own for own in proposal.all if own.share_numeric < 1]
    tool = matching([*titled, *ids, *others], known.tools) or next(iter(titled or ids), None)
    if tool is None:
        return None
    proposal.take("tool", tool, why="")
    counts = [
        own
        for own in proposal.all
        if own is not tool and own.meaning.role != IGNORE
        if own.meaning.role in ("count", "quantity")
        or re.fullmatch(HEAD_COUNTS, letters_of(own.title))
    ]
    counts.sort(key=lambda own: not own.is_chosen)
    proposal.take_first("count", counts, why="")
    if not counts:
        has_numbers = any(own.share_numeric for own in proposal.all if own is not tool)
        say = proposal.findings.warn if has_numbers else proposal.findings.note
        say(f"the shop has one of each tool on {shown(proposal.sheet.name)}")
    return proposal.finished()


def subcontractors_map(proposal: Proposal, known: Known) -> TableMap | None:
    """A table of machines, each of which is unlimited."""
    by_header = sorted(proposal.all, key=lambda own: own.meaning.role not in ("stage", "machine"))
    stage = matching(by_header, known.stages | known.machines)
    if stage is None:
        return None
    proposal.take("stage", stage, why="")
    suppliers = [own for own in proposal.all if re.search(SUPPLIERS, letters_of(own.title))]
    for supplier in (own for own in suppliers if own is not stage and own.share_numeric < 1):
        if stage.is_unique or "machine" in proposal:
            proposal.uses[supplier] = Use(IGNORE, why="it only says who does the work")
        else:
            proposal.take("machine", supplier, lists=False, why="a stage has several suppliers")
    proposal.table.set["count"] = "unlimited"
    for column in (own for own in proposal.all if own not in proposal.uses and own.texts):
        if column.is_chosen:
            continue
        is_in_days = column.meaning.unit == "d" or rule_of(column.title) == "working days"
        is_other = column.meaning.role == "lag" or has_word(column.title, "calendar")
        if is_in_days and column.share_numeric == 1 and not is_other:
            proposal.take("working days", None if "working days" in proposal else column)
    take_machine_rules(proposal)
    weekly = [own for own in proposal.all if own.texts and all(map(weekdays_in, own.texts))]
    weekly = [own for own in weekly if not own.share_numeric and not own.is_chosen]
    for column in weekly if len(weekly) == 1 and "begins on" not in proposal else ():
        if not has_word(column.title, "back return returns open working closed"):
            proposal.take("begins on", column)
    proposal.take_best("shift pattern", proposal.free("shift pattern"))
    return proposal.finished()
