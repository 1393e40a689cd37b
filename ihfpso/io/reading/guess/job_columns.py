"""Columns that say something of a job, on whichever sheet they stand."""

from ihfpso.io.headers import has_word
from ihfpso.io.priorities import weight_of
from ihfpso.io.reading.guess.candidates import Candidate, Proposal, determine
from ihfpso.io.reading.maps.left_out import verdict_on_column
from ihfpso.io.reading.maps.model import CARRY, Use
from ihfpso.io.tables.dates import time_of_day
from ihfpso.io.tables.grid import shown
from ihfpso.io.tables.numbers import looks_like_time
from ihfpso.io.words import DELIVERIES, MASSES


def take_job_columns(proposal: Proposal) -> None:
    for role in ("release", "due", "weight", "family", "after"):
        if role not in proposal:
            fitting = [column for column in proposal.free(role) if _fits(role, column)]
            proposal.take_first(role, fitting)
    for role in ("release", "due"):
        _add_the_hour(proposal, role)
    if "weight" not in proposal:
        _weigh_priorities(proposal)


def take_work_in_progress(proposal: Proposal, is_routing: bool = False) -> None:
    """Without a current step, "Done" may count finished goods, and "Back" a return of them."""
    # Beside the times, a "Next op" is the one that follows its row.
    proposal.take_rule("current step", lambda own: not (is_routing and has_word(own.title, "next")))
    has_step = "current step" in proposal
    proposal.take_rule("on machine", lambda _: has_step or not is_routing)
    step = proposal.get("current step")
    if step is not None and not is_routing and "on machine" not in proposal:
        # A bare "Machine" says where an order is, unless orders that have not begun have one too.
        waiting = ~step.cells.where(bool)
        machines = (own for own in proposal.free("machine") if not own.is_full)
        proposal.take_first(
            "on machine", (c for c in machines if not c.cells.where(bool)[waiting].any())
        )
    if has_step or "on machine" in proposal:
        proposal.take_rule("done", lambda own: own.share_numeric > 0.5 or not own.texts)
    if has_step:
        proposal.take_rule("back")


def _fits(role: str, column: Candidate) -> bool:
    if column.is_chosen or role in ("family", "after"):
        return True
    is_known = column.meaning.known_whole
    in_numbers = all(map(looks_like_time, column.texts))
    if role == "weight":
        is_mass = has_word(column.title, MASSES) or column.topics & {"piece", "unit", "product"}
        return (is_known or in_numbers) and not is_mass
    if role == "release":
        return in_numbers or column.holds_dates or (is_known and column.share_numeric > 0)
    if is_known or column.topics & {"second choice", "quantity", "count", "number"}:
        return is_known
    # In numbers, a "delivery time" is more often a span than a deadline.
    is_span = has_word(column.title, DELIVERIES)
    return column.holds_dates or (column.share_numeric > 0 and not is_span)


def _add_the_hour(proposal: Proposal, role: str) -> None:
    """A day in one column and its time in another are one moment."""
    if (first := proposal.get(role)) is None:
        return
    for second in proposal.free(role):
        day, hour = sorted((first, second), key=lambda own: not _is_day(own))
        is_hour = hour.texts and all(time_of_day(text) is not None for text in hour.texts)
        if not (_is_day(day) and is_hour and (day.holds_dates or hour.meaning.unit == "h")):
            continue
        proposal.take(role, second)
        if not day.holds_dates and "0" not in day.texts:
            proposal.findings.warn(
                f"day 1 in {shown(day.title)} is read as 24 hours after the start; `values` in a "
                "map can make it 0"
            )
        return


def _is_day(column: Candidate) -> bool:
    return column.holds_dates or column.meaning.unit == "d"


def _weigh_priorities(proposal: Proposal) -> None:
    """Words show which way priorities run. Numbers do not."""
    for column in proposal.free("priority"):
        found = {text: weight_of(text) for text in column.texts}
        if found and None not in found.values():
            in_turn = sorted(found, key=lambda text: -int(found[text] or 0))
            values = {str(text): str(found[text]) for text in in_turn}
            proposal.take("weight", column, values=values, why="the weights are assumed")
            told = ", ".join(f"{text} = {weight}" for text, weight in values.items())
            proposal.findings.note(
                f"{shown(column.title)} gives the weights {told}; a map can set others"
            )
            return


def carry_the_rest(proposal: Proposal, key: Candidate | None, only_remarks: bool = False) -> None:
    """What only describes a job goes through to the results. What may matter stays in doubt."""
    kind = proposal.table.kind
    for column in proposal.all if key else ():
        is_free = column not in proposal.uses and not column.is_chosen and column.cells.filled
        if not is_free or (only_remarks and (column.meaning.role != "remark" or column.is_an_id)):
            continue
        verdict = verdict_on_column(column.title, column.cells, kind, for_makespan=False)
        if not verdict.matters and key and determine([key], column):
            proposal.uses[column] = Use(CARRY)
