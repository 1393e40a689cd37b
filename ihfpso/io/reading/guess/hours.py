"""The maps of shifts, breaks, open windows and downtime, on their own sheets or the machines'."""

import re

from ihfpso.errors import InputError
from ihfpso.io.headers import (
    CHOSEN,
    IGNORE,
    Meaning,
    letters_of,
    sheet_kind,
    topics_of,
    words_of,
)
from ihfpso.io.reading.guess.candidates import Candidate, Known, Proposal, candidates_in, matching
from ihfpso.io.reading.guess.source import Source
from ihfpso.io.reading.maps.model import TableMap, Use
from ihfpso.io.reading.maps.sheets import HeadedSheet, likely_headers
from ihfpso.io.records import rivalry
from ihfpso.io.shops.context import Context
from ihfpso.io.shops.sheets.shifts import CLOSED
from ihfpso.io.tables.dates import looks_like_date, time_of_day
from ihfpso.io.tables.grid import folded, shown
from ihfpso.io.tables.units import BRACKETED
from ihfpso.io.tables.weekdays import weekdays_in
from ihfpso.io.words import BREAKS, HOURS_COLUMNS, HOURS_TITLES, NO, YES

_WHOLE = {name: role for role, names in HOURS_COLUMNS.items() for name in names.split()}
_SAME_AS_ELSEWHERE = ("machine", "stage", "shift pattern", "breaks", "ignore")
_PLACES = ("stage", "machine")
_NEEDS = {"downtime": [{"from"}, {"days"}], "calendar": [{"days", "from", "to"}]}
_ROLES_OF_SHIFTS = ("stage", "machine", "person", "days", "from", "to", "breaks")


def _letters(text: str) -> str:
    """A title's letters, without a unit or a remark in brackets."""
    text = folded(text[:100])
    bracketed = BRACKETED.fullmatch(text)
    return letters_of(bracketed[1] if bracketed else text)


def kind_by_title(title: str) -> str | None:
    if sheet_kind(title) == "absences":
        return "downtime"
    named = (kind for kind, words in HOURS_TITLES.items() if re.search(words, _letters(title)))
    if kind := next(named, None):
        return kind
    if re.search(BREAKS, folded(title)):
        return "breaks"
    is_calendar = sheet_kind(title) in ("calendar", "availability") or "calendar" in folded(title)
    return "calendar" if is_calendar else None


def _meaning(column: Candidate) -> Meaning:
    """What a header means among working hours."""
    own, words = column.meaning, words_of(column.title)
    if own.rank != CHOSEN and _letters(column.title) in _WHOLE:
        return Meaning(_WHOLE[_letters(column.title)], 0, own.unit)
    role = {"start": "from", "end": "to"}.get(own.role or "", own.role)
    if role in (*_SAME_AS_ELSEWHERE, "days", "from", "to") or own.rank == CHOSEN:
        return own._replace(role=role)
    ends = {_WHOLE[word] for word in words if word in _WHOLE}
    is_plain = "" not in topics_of(" ".join(word for word in words if word not in _WHOLE))
    role = next((role for role in ("from", "to", "days") if role in ends and is_plain), None)
    return own._replace(role=role)


def _proposal(kind: str, sheet: HeadedSheet, context: Context) -> Proposal:
    columns = candidates_in(sheet, context)
    for column in columns:
        column.meaning = _meaning(column)
    return Proposal(kind, sheet, context, columns)


def hours_proposal(kind: str, source: Source) -> Proposal | None:
    """None unless the sheet has the columns for this kind of hours."""
    for row in likely_headers(source.grid):
        proposal = _proposal(kind, source.headed((row,)), source.context)
        roles = {column.meaning.role for column in proposal.all}
        is_dated = any(column.holds_dates for column in proposal.free("from"))
        days = [text for column in proposal.free("days") for text in column.texts]
        is_dated |= kind == "calendar" and bool(days) and all(map(looks_like_date, days))
        if kind in ("calendar", "shifts") and is_dated and {"from", "to"} <= roles:
            proposal.table.kind = "windows"
            return proposal
        if any(needs <= roles for needs in _NEEDS.get(kind, [{"from", "to"}])):
            proposal.table.kind = "shifts" if kind == "calendar" else kind
            return proposal
    return None


def hours_map(proposal: Proposal, known: Known) -> TableMap:
    _take_span(proposal)
    _take_person(proposal, known, is_of_people=sheet_kind(proposal.sheet.name) == "absences")
    for role in ("machine", "stage"):
        proposal.take_first(role, proposal.free(role))
    for column in proposal.free(None) if "machine" not in proposal else ():
        # To miss this column would close the whole shop for the sake of one machine.
        named = {name for name in column.names if not name.isdigit()}
        if named & (known.machines | known.stages) and "machine" not in proposal:
            proposal.take("machine", column)
    if proposal.table.kind in ("shifts", "breaks"):
        patterns = proposal.free("shift pattern")
        patterns = [own for own in patterns if known.has_patterns or _names_patterns(own)]
        names = [own for own in proposal.free(None) if own.is_an_id and known.has_patterns]
        proposal.take_first("shift pattern", patterns + names)
    for column in proposal.free("shift pattern"):
        proposal.uses[column] = Use(IGNORE, why="it only names the shifts")
    return proposal.finished()


def hours_of_machines(machines: Proposal, context: Context) -> list[TableMap]:
    """Shifts on the sheet of machines or of people: a table for each pair of a start and an end."""
    taken = {column.at: use.role for column, use in machines.uses.items()}
    every = _proposal("shifts", machines.sheet, context)
    starts, ends = ([c for c in every.free(role) if c.at not in taken] for role in ("from", "to"))
    # Beside an "Available to", an "Available from" begins each day's hours.
    starts = starts or [own for own in every.free("from") if not own.is_chosen]
    numbers = [[re.findall(r"\d+", own.title) for own in some] for some in (starts, ends)]
    if len(starts) != len(ends) or (starts[1:] and (numbers[0] != numbers[1] or [] in numbers[0])):
        return []
    if not all(_in_a_day(own) and not own.holds_dates for own in (*starts, *ends)):
        return []
    tables = []
    for pair in (pair for pair in zip(starts, ends, strict=True) if all(c.texts for c in pair)):
        columns = [c for c in every.all if c in pair or c.meaning.role not in ("from", "to")]
        proposal = Proposal("shifts", machines.sheet, context, columns)
        proposal.uses = {c: Use(taken[c.at]) for c in columns if c.at in taken and c not in pair}
        _take_span(proposal)
        proposal.uses = {c: use for c, use in proposal.uses.items() if use.role in _ROLES_OF_SHIFTS}
        if (
            "person" in proposal
        ):  # the row's machines are where the person works, and keep their hours
            proposal.uses = {c: u for c, u in proposal.uses.items() if u.role not in _PLACES}
        if not pair[0].is_full:
            proposal.table.drop = {pair[0].key: [""]}
        machines.uses = {c: use for c, use in machines.uses.items() if c.at != pair[0].at}
        tables.append(proposal.finished())
    return tables


def _in_a_day(column: Candidate) -> bool:
    by_clock = all(time_of_day(text) is not None for text in column.texts)
    return by_clock or (column.meaning.unit is not None and column.share_numeric == 1)


def _names_patterns(column: Candidate) -> bool:
    """A bare "Shift" may only call the rows Early and Late."""
    return column.is_chosen or "pattern" in words_of(column.title)


def _take_span(proposal: Proposal) -> None:
    for role in ("days", "from", "to"):
        found = proposal.free(role)
        found = [own for own in found if own.is_chosen] or found
        # A date and its time of day may stand apart.
        if len(found) > 1 and (role == "days" or [c.holds_dates for c in found].count(True) != 1):
            source = proposal.sheet.grid.source
            raise InputError(f"{source}: {rivalry(found[0].title, found[1].title, role)}")
        for column in found:
            is_counted = role != "days" and column.share_numeric == 1 and not column.holds_dates
            proposal.take(role, column, unit=column.meaning.unit if is_counted else None)
            _settle_cells(proposal, column, role)
    for column in proposal.free(None) if not proposal.free("days") else ():
        # A column for each day of the week says whether the row holds on it.
        marks = {text: folded(text) in ("x", *YES.split()) for text in column.texts}
        is_switch = all(is_on or folded(text) in NO.split() for text, is_on in marks.items())
        if len(weekdays_in(column.title) or ()) == 1 and is_switch and not column.title.isdigit():
            values = {str(text): column.title if is_on else "" for text, is_on in marks.items()}
            proposal.take("days", column, values=values, why="")
    if proposal.table.kind == "shifts":
        for column in proposal.free("breaks"):
            if any(":" in text or "." in text for text in column.texts) or column.is_chosen:
                proposal.take("breaks", column)


def _settle_cells(proposal: Proposal, column: Candidate, role: str) -> None:
    use = proposal.uses[column]
    if role == "days" and any(re.search(r"\b0\b", text) for text in column.texts):
        use.monday = 0
        is_plain = all(re.match(r"\W*0\W+1|\W*0 ?-", text) for text in column.texts)
        say = proposal.findings.note if is_plain else proposal.findings.warn
        say(f"in {shown(column.title)}, 0 is read as Monday; `monday = 1` in a map makes it Sunday")
    marks = [text for text in column.texts if re.fullmatch("[xX]+", text)]
    if role != "days" and marks:
        use.values = dict.fromkeys(marks, CLOSED[0])
        proposal.findings.note(f"{shown(marks[0])} is read as closed")


def _take_person(proposal: Proposal, known: Known, is_of_people: bool) -> None:
    """To miss this column would close the whole shop for the sake of one person."""
    free = [own for own in proposal.all if own not in proposal.uses and own.meaning.role != IGNORE]
    unused = [own for own in free if own.meaning.role not in ("machine", "stage", "shift pattern")]
    named = matching([own for own in unused if own.share_numeric < 1], known.people)
    titled = proposal.of_rule("person") or [own for own in free if own.is_an_id and is_of_people]
    proposal.take(
        "person", matching(titled, known.people) or named or next(iter(titled), None), why=""
    )
