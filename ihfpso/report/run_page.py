"""report.html for a solve."""

from typing import Any

from ihfpso.io.run_folder import SavedRun
from ihfpso.report.answer import answer_section
from ihfpso.report.changes import changes_in_brief, changes_table
from ihfpso.report.convergence import convergence
from ihfpso.report.gantt import gantt, gantt_script
from ihfpso.report.headline import headline
from ihfpso.report.html import Markup, page, table, tag
from ihfpso.report.loads import loads
from ihfpso.report.orders import orders
from ihfpso.report.rules import rules_of
from ihfpso.report.work_lists import work_lists
from ihfpso.shop.instance import Instance


def run_page(run: SavedRun) -> str:
    schedule = run.schedule
    return page(
        f"Plan for {schedule.instance.name}",
        tag("p", schedule.instance.describe(), class_="quiet"),
        _reading(run.record),
        _rules(schedule.instance),
        headline(run),
        answer_section(run.record),
        changes_in_brief(run.changes),
        gantt(schedule, run.changes),
        orders(schedule, run.changes),
        changes_table(run.changes),
        loads(schedule),
        convergence(run),
        work_lists(schedule, run.record.get("name", "")),
        gantt_script(),
    )


def _rules(shop: Instance) -> Markup:
    if not (rules := rules_of(shop)):
        return Markup("")
    body = table(("Rule", "As it was read"), rules, 2)
    return tag("details", tag("summary", "The shop's rules"), body, class_="quiet", id="rules")


def _reading(record: dict[str, Any]) -> Markup:
    """What the reader doubted, in full view, and what it assumed, folded away."""
    about = record.get("instance", {})
    warnings = about.get("warnings", [])
    notes = [note for note in about.get("notes", []) if note not in warnings]
    parts = [tag("p", tag("b", "Warning: "), f"{text}.", class_="warning") for text in warnings]
    if notes:
        items = tag("ul", *(tag("li", note) for note in notes))
        parts.append(tag("details", tag("summary", "How the file was read"), items, class_="quiet"))
    return Markup("".join(parts))
