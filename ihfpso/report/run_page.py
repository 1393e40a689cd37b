"""report.html for a solve."""

from typing import Any

import numpy as np

from ihfpso.io.run_folder import SavedRun
from ihfpso.report.analysis import bottleneck, critical_path, machine_loads
from ihfpso.report.html import Markup, asset, data_block, page, table, tag
from ihfpso.shop.schedule import TIME_COLUMNS, Schedule
from ihfpso.shop.ticks import to_text

_MOST_LISTED = 200_000  # operations in the work lists; more would stall a browser
_OPEN_UP_TO = 600


def run_page(run: SavedRun) -> str:
    schedule = run.schedule
    return page(
        f"Plan for {schedule.instance.name}",
        tag("p", schedule.instance.describe(), class_="quiet"),
        _reading(run.record),
        _headline(run.record, schedule.instance.unit),
        _gantt(schedule),
        _loads(schedule),
        _convergence(run),
        _work_lists(schedule),
        tag("script", asset("gantt.js")),
    )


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


def _headline(record: dict[str, Any], unit: str) -> Markup:
    def timed(value: object) -> str:
        return f"{value} {unit}".strip()

    makespan, bound, baseline = (
        record[key] for key in ("makespan", "lower_bound", "baseline_makespan")
    )
    figures = {
        "Makespan": timed(makespan),
        "Lower bound": timed(bound),
        "Gap": f"{record['gap']:.1%}",
    }
    words = f"The last job finishes at {timed(makespan)}. "
    if record["status"] == "optimal":
        words += "This plan is proven optimal: no plan can finish sooner."
    else:
        words += (
            f"No plan can finish before {timed(bound)}, so a better plan could save at most "
            f"{timed(f'{makespan - bound:.12g}')}. The bound is often out of reach, and this plan "
            "may already be the best there is."
        )
    if baseline:
        figures["Saving"] = f"{timed(record['saving'])} ({record['saving'] / baseline:.1%})"
        words += f" The baseline plan finishes at {timed(baseline)}."
    if record["stop_reason"] in ("interrupted", "error"):
        words += " The search was cut short, and this is the best that it had found."
    cards = (tag("div", tag("span", name), tag("b", value)) for name, value in figures.items())
    return tag("section", tag("div", *cards, class_="figures"), tag("p", words))


def _gantt(schedule: Schedule) -> Markup:
    shop, in_turn = schedule.instance, schedule.by_machine()
    data = {
        "jobs": shop.jobs,
        "stages": shop.stages,
        "machines": shop.machines,
        "machineStage": shop.machine_stage.tolist(),
        "scale": 10**schedule.decimals,
        "unit": shop.unit,
        "critical": in_turn.argsort()[critical_path(schedule)].tolist(),
        **{
            name: getattr(schedule, name)[in_turn].tolist()
            for name in ("job", "machine", *TIME_COLUMNS)
        },
    }
    buttons = {"zoom-in": "Zoom in", "zoom-out": "Zoom out", "zoom-fit": "Fit"}
    controls = tag(
        "div",
        *(tag("button", label, id=name) for name, label in buttons.items()),
        Markup('<label><input type="checkbox" id="critical"> Critical path</label>'),
        Markup('<input type="search" id="find" placeholder="Find a job" aria-label="Find a job">'),
        tag(
            "span",
            "Hatched: setup. Click a bar for its route; Ctrl+wheel zooms, drag pans.",
            class_="quiet",
        ),
        class_="controls",
    )
    return tag(
        "section",
        tag("h2", "Gantt chart"),
        controls,
        tag(
            "canvas",
            id="gantt",
            role="img",
            aria_label="Gantt chart; the work lists hold the same times",
        ),
        tag("div", id="tip", hidden=""),
        tag("p", id="route"),
        data_block("plan", data),
    )


def _loads(schedule: Schedule) -> Markup:
    shop, span = schedule.instance, max(1, schedule.makespan_ticks)
    setups, work = machine_loads(schedule)
    stage, share = bottleneck(schedule)
    machines = shop.machines_of(stage)
    busiest = shop.machines[machines.start + int((setups + work)[machines].argmax())]
    counts = np.bincount(schedule.machine, minlength=len(shop.machines))
    rows = []
    for machine, name in enumerate(shop.machines):
        parts = {"work": work[machine], "setup": setups[machine]}
        bars = (tag("i", class_=kind, style=f"width:{t / span:.1%}") for kind, t in parts.items())
        hot = shop.machine_stage[machine] == stage
        rows.append(
            (
                shop.stages[shop.machine_stage[machine]],
                name,
                counts[machine],
                *(to_text(ticks, schedule.decimals) for ticks in parts.values()),
                f"{sum(parts.values()) / span:.0%}",
                tag("span", *bars, class_="bar hot" if hot else "bar"),
            )
        )
    verdict = tag(
        "p",
        "The bottleneck is ",
        tag("b", f"stage {shop.stages[stage]}"),
        f", which is busy {share:.0%} of the time. Its busiest machine is {busiest}.",
    )
    header = ("Stage", "Machine", "Jobs", "Processing", "Setup", "Busy", "")
    return tag(
        "section", tag("h2", "Load per machine"), verdict, table(header, rows, 2), class_="extra"
    )


def _convergence(run: SavedRun) -> Markup:
    seconds, makespans = run.history["seconds"], run.history["makespan"]
    bound, end = run.record["lower_bound"], max(seconds[-1], 1e-3)
    top = max(makespans[0], bound * 1.001, 1e-9)
    left, right, high, low = 70, 880, 16, 210

    def x(second: float) -> float:
        return round(left + (right - left) * second / end, 1)

    def y(makespan: float) -> float:
        return round(low - (low - high) * (makespan - bound) / (top - bound), 1)

    def label(text: str, at_x: float, at_y: float, anchor: str = "end") -> Markup:
        return tag("text", text, x=at_x, y=at_y, text_anchor=anchor)

    steps = "".join(f"H{x(s)}V{y(m)}" for s, m in zip(seconds, makespans, strict=True))
    parts = [
        tag("path", d=f"M{left} {high}V{low + 8}H{right}", class_="axis"),
        tag("path", d=f"M{left} {low}H{right}", class_="guide"),
        tag("path", d=f"M{x(seconds[0])} {y(makespans[0])}{steps}", class_="curve"),
        label(f"{top:.8g}", left - 6, high + 4),
        label(f"{bound:.8g}", left - 6, low + 4),
        label("lower bound", (left + right) / 2, low - 5, "middle"),
        label(f"{makespans[-1]:.12g}", right, max(12, y(makespans[-1]) - 6)),
        *(
            label(f"{float(f'{end * k / 5:.2g}'):g} s", x(end * k / 5), low + 26, "middle")
            for k in range(6)
        ),
    ]
    words = "The best makespan as the search went on."
    if 2 in run.history["phase"]:
        switch = seconds[run.history["phase"].index(2)]
        parts.append(tag("path", d=f"M{x(switch)} {high}V{low}", class_="guide switch"))
        side = (5, "start") if switch < end / 2 else (-5, "end")
        parts.append(label("phase switch", x(switch) + side[0], high + 26, side[1]))
        words += f" The swarm stagnated after {switch:.2g} s, and began its second phase."
    elif run.record["algorithm"] in ("hybrid", "ihfpso"):
        words += " The run ended before the swarm's phase switch."
    chart = tag("svg", *parts, viewBox="0 0 910 245", role="img", aria_label="Convergence curve")
    return tag("section", tag("h2", "Convergence"), tag("p", words), chart, class_="extra")


def _work_lists(schedule: Schedule) -> Markup:
    heading = tag("h2", "Work lists ", tag("button", "Print", id="print"))
    if len(schedule) > _MOST_LISTED:
        return tag(
            "section", heading, tag("p", "The lists are too long for a page: see schedule.csv.")
        )
    shop, in_turn = schedule.instance, schedule.by_machine()
    rows = list(zip(schedule.names()["job"], *map(schedule.texts, TIME_COLUMNS), strict=True))
    edges = np.searchsorted(schedule.machine[in_turn], np.arange(len(shop.machines) + 1))
    shown = {"open": ""} if len(schedule) <= _OPEN_UP_TO else {}
    lists = []
    for machine, name in enumerate(shop.machines):
        queue = in_turn[edges[machine] : edges[machine + 1]].tolist()
        numbered = ((place, *rows[row]) for place, row in enumerate(queue, 1))
        title = tag("summary", tag("b", name), f" ({shop.stages[shop.machine_stage[machine]]})")
        body = table(("#", "Job", "Setup from", "Start", "End"), numbered, 2)
        lists.append(tag("details", title, body if queue else tag("p", "No work."), **shown))
    return tag("section", heading, tag("div", *lists, class_="lists"), id="work")
