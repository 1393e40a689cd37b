"""What a replan changes: in a few words near the top of the page, and in a table further down."""

from collections import Counter

from ihfpso.errors import counted
from ihfpso.io.plans.changes import changes_show_steps
from ihfpso.report.html import Markup, table, tag
from ihfpso.report.past import begun, done
from ihfpso.report.timeline import Timeline, timeline_of
from ihfpso.shop.bookings import Booking, Numbers
from ihfpso.shop.changes import (
    BECOMES_LATE,
    CANCELLED,
    DUE_SOONER,
    EARLIER,
    LATER,
    NEW,
    OTHER_MACHINE,
    OTHER_ORDER,
    OTHER_PERSON,
    SAVED,
    SLIPS,
    Change,
    Changes,
)
from ihfpso.shop.schedule import Fact

_MOST_NAMED = 12
_FIRST, _MOST_LISTED = 25, 20_000  # rows: in sight at first, and in the page
_HEADER = ("Job", "Stage", "Change", "From", "To", "Begins")
FATES = {
    BECOMES_LATE: "Now late",
    DUE_SOONER: "Late by a new due date",
    SLIPS: "Late, and slipping further",
    SAVED: "No longer late",
}
_MOVES = {
    OTHER_MACHINE: "to another machine",
    OTHER_ORDER: "ahead in the queue",
    EARLIER: "earlier",
    LATER: "later",
}


def changes_in_brief(changes: Changes | None) -> Markup:
    if changes is None:
        return Markup("")
    link = tag("a", "See the list.", href="#changes", class_="on-screen")
    return tag(
        "section",
        tag("p", _movement(changes), " ", link if changes.operations else ""),
        *(_orders(changes, fate) for fate in FATES),
        tag("p", _standing(changes), class_="quiet"),
        id="replan",
    )


def _movement(changes: Changes) -> str:
    counts = Counter(change.kind for change in changes.operations)
    kinds = ", ".join(f"{counts[kind]:,} {words}" for kind, words in _MOVES.items() if counts[kind])
    words = [
        f"{counted(changes.moved, 'operation')} moved: {kinds}." if kinds else "Nothing moved."
    ]
    is_none_late = {BECOMES_LATE, DUE_SOONER}.isdisjoint(changes.orders.values())
    if count := counts[OTHER_PERSON]:
        words.append(f"Another person has {counted(count, 'operation')}.")
    for kind in (NEW, CANCELLED):
        if count := counts[kind]:
            words.append(f"{counted(count, 'operation')} {'is' if count == 1 else 'are'} {kind}.")
    if changes.schedule.instance.due is not None and is_none_late:
        words.append("No order becomes late.")
    return " ".join(words)


def _orders(changes: Changes, fate: str) -> Markup:
    title = tag("b", f"{FATES[fate]}:", class_="saved" if fate == SAVED else "late")
    names = [job for job, its in changes.orders.items() if its == fate]
    if not names:
        return Markup("")
    rest = len(names) - _MOST_NAMED
    more = f" and {rest:,} more, marked under Orders" if rest > 0 else ""
    return tag("p", title, f" {', '.join(names[:_MOST_NAMED])}{more}.")


def _standing(changes: Changes) -> str:
    schedule = changes.schedule
    finished, started = int(done(schedule).sum()), int(begun(schedule).sum())
    words = (
        f"Of {counted(len(schedule), 'operation')}: {finished:,} done, "
        f"{started - finished:,} under way, {len(schedule) - started:,} to come."
    )
    if schedule.facts is not None and (assumed := int((schedule.facts == Fact.ASSUMED).sum())):
        words += f" With no report on {assumed:,} of those begun, the old plan is assumed."
    if (until := frozen_until(changes)) is not None:
        words += f" The plan is frozen until {timeline_of(schedule).moment(until)}."
    return words


def frozen_until(changes: Changes) -> int | None:
    """None, where the frozen stretch has no length."""
    until = changes.frozen_until
    return until if until is not None and until > (changes.schedule.now or 0) else None


def changes_table(changes: Changes | None) -> Markup:
    if changes is None or not changes.operations:
        return Markup("")
    listed = changes.operations[:_MOST_LISTED]
    counts = Counter(change.kind for change in listed)
    kinds = (tag("option", f"{kind} ({count:,})", value=kind) for kind, count in counts.items())
    search = "Job, stage or machine"
    controls = tag(
        "div",
        tag(
            "select",
            tag("option", f"All changes ({len(listed):,})", value=""),
            *kinds,
            id="change-kind",
            aria_label="Kind of change",
            autocomplete="off",
        ),
        Markup(
            f'<input type="search" id="change-find" placeholder="{search}" aria-label="{search}" '
            'autocomplete="off">'
        ),
        class_="controls",
    )
    note = "Against the old plan, in the order in which they now begin. Times include the setup."
    if len(listed) < len(changes.operations):
        note += f" These are the first {len(listed):,}: changes.csv has all."
    hint = tag("span", " Click a row to see its job in the chart.", class_="on-screen")
    return tag(
        "section",
        tag("h2", "What moved"),
        tag("p", note, hint, class_="quiet"),
        controls,
        tag("div", table(_HEADER, _rows(changes, listed), 5), class_="wide"),
        tag("p", tag("span", id="change-count"), " ", tag("button", "Show more", id="change-more")),
        id="changes",
        data_first=_FIRST,
    )


def _rows(changes: Changes, listed: list[Change]) -> list[tuple[str, ...]]:
    schedule, with_steps = changes.schedule, changes_show_steps(changes)
    timeline, number = timeline_of(schedule), Numbers(schedule.instance).job

    def row(change: Change) -> tuple[str, ...]:
        (job, stage, step), (kind, old, new) = change.key, change
        stage = f"{stage}, step {step}" if with_steps and step else stage
        name = tag("span", job, data_job=number[job]) if job in number else job
        shift = _shift(timeline, new.setup_start - old.setup_start) if old and new else ""
        if old and new and old.setup_start == new.setup_start and old.end != new.end:
            shift = f"as before, and ends {_shift(timeline, new.end - old.end)}"
        return name, stage, kind, _place(timeline, old), _place(timeline, new), shift

    return [*map(row, listed)]


def _place(timeline: Timeline, booking: Booking | None) -> str:
    if booking is None:
        return ""
    return tag("span", tag("b", booking.machine), ": ", timeline.span(*booking.span))


def _shift(timeline: Timeline, ticks: int) -> str:
    if ticks == 0:
        return "as before"
    return f"{timeline.length(abs(ticks))} {LATER if ticks > 0 else EARLIER}"
