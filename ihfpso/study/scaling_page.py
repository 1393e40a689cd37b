"""A scaling study's figures and page."""

from typing import Any, NamedTuple

from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from ihfpso.io import run_folder
from ihfpso.io.storage import Location
from ihfpso.io.tables.writing import csv_text
from ihfpso.report.figure import drawing
from ihfpso.report.html import Markup, page, table, tag
from ihfpso.report.tables import WIDEST_PERCENTAGE
from ihfpso.shop.objectives import OBJECTIVES
from ihfpso.study.figures import colour, publish_figure
from ihfpso.study.records import ScalingDesign, ScalingRecord
from ihfpso.study.scaling_tables import ScalingRow, scaling_tables, shown_cells


class _Section(NamedTuple):
    title: str
    varied: str
    shown: tuple[str, ...]  # a panel for each of these columns
    remark: str
    # A panel for each algorithm instead, where they lie further apart than more work moves one.
    by_algorithm: bool = False


_SECTIONS = {
    "time": _Section(
        "Quality against time and cores",
        "seconds",
        ("value",),
        "An island for each core, and runs of their own for each budget.",
        by_algorithm=True,
    ),
    "target": _Section(
        "Time to a target",
        "cores",
        ("speed_up",),
        "How much sooner more cores match the best mean of one. It is “at least” where the "
        "shortest budget already did, and blank where none did, or where "
        "one core gained nothing from a longer one.",
    ),
    "size": _Section(
        "Size", "blocks", ("gap", "seconds", "peak_mb"), "One island, in a process of its own."
    ),
    "islands": _Section(
        "Islands", "islands", ("gap",), "Each island adds its own work.", by_algorithm=True
    ),
    "strong": _Section(
        "Strong scaling", "workers", ("speed_up", "efficiency"), "The same search on more workers."
    ),
    "weak": _Section(
        "Weak scaling", "workers", ("seconds", "efficiency"), "One island for each worker."
    ),
}
_AXES = {
    "gap": "gap to the lower bound",
    "peak_mb": "peak memory (MB)",
    "speed_up": "speed-up",
    "blocks": "jobs",
}


def _introduction(design: ScalingDesign) -> str:
    shops = f"Generated {design.generated} shops, of {design.blocks} jobs unless that varies"
    if design.instances:
        shops = ", ".join(label for label, _ in design.instances)
    return (
        f"{shops}; {design.runs} runs a point, of {design.iterations} iterations an island. "
        f"Values are means of the {OBJECTIVES[design.objective].title.lower()}, and times are "
        "medians of the search alone. A hollow marker is a point with more islands or workers than "
        "cores. If it is projected, the islands took turns on one core, and that time is divided "
        "among them. If it is oversubscribed, it says nothing about scaling."
    )


def publish_scaling(folder: Location, design: ScalingDesign, records: list[ScalingRecord]) -> None:
    tables = scaling_tables(records)
    body = [tag("p", _introduction(design))]
    body += [tag("p", f"Failed: {record.failure()}") for record in records if record.error]
    for study, section in _SECTIONS.items():
        if not (rows := tables.get(study)):
            continue
        (folder / f"{study}.csv").write(csv_text([rows[0]._fields, *rows]))
        picture, cells = _picture(folder, study, rows, design), shown_cells(rows, design)
        body += [tag("h2", section.title), tag("p", section.remark), picture]
        body.append(table(cells[0], cells[1:]))
    (folder / run_folder.REPORT).write(page("Scaling study", *body))


def _picture(folder: Location, study: str, rows: list[ScalingRow], design: ScalingDesign) -> Markup:
    """A row of panels for each shop, but one for all where the size is varied."""
    section, names = _SECTIONS[study], list(dict.fromkeys(design.algorithms))
    shops = [""] if study == "size" else list(dict.fromkeys(row.instance for row in rows))
    panels = len(names) if section.by_algorithm else len(section.shown)
    with drawing("".join(shops), max(5.5, 4.2 * panels), 3.3 * len(shops)) as figure:
        grid = figure.subplots(len(shops), panels, squeeze=False)
        for shop, line in zip(shops, grid, strict=True):
            own = [row for row in rows if not shop or row.instance == shop]
            if section.by_algorithm:
                for axes, name in zip(line, names, strict=True):
                    of_one = [row for row in own if row.algorithm == name]
                    if study == "time":
                        _plot_ladders(axes, of_one, design)
                    else:
                        _plot(axes, of_one, section.varied, section.shown[0], names)
                    axes.set_title(f"{name} on {shop}")
                continue
            for axes, column in zip(line, section.shown, strict=True):
                _plot(axes, own, section.varied, column, names)
                axes.set_title(shop if design.instances else "")
        if study != "islands":
            figure.axes[0].legend(frameon=False)
        return publish_figure(folder, study, figure, section.title)


def _draw(axes: Any, rows: list[Any], x: str, y: str, index: int, label: str) -> None:
    rows = sorted((row for row in rows if getattr(row, y) is not None), key=lambda r: getattr(r, x))
    xs, ys = [getattr(row, x) for row in rows], [getattr(row, y) for row in rows]
    hollow = [getattr(r, "oversubscribed", False) or getattr(r, "projected", False) for r in rows]
    fills = ["white" if is_hollow else colour(index) for is_hollow in hollow]
    axes.plot(xs, ys, color=colour(index), label=label)
    axes.scatter(xs, ys, facecolors=fills, edgecolors=colour(index), zorder=3, clip_on=False)
    axes.grid(visible=True, axis="y", color="#e3e7ed")


def _plot_ladders(axes: Any, rows: list[Any], design: ScalingDesign) -> None:
    for index, cores in enumerate(sorted({row.cores for row in rows})):
        own = [row for row in rows if row.cores == cores]
        _draw(axes, own, "seconds", "value", index, "1 core" if cores == 1 else f"{cores} cores")
    axes.set(xscale="log", xlabel="seconds", ylabel=OBJECTIVES[design.objective].title.lower())
    # The stock labels of a log axis are formulas, which are turned off for the sake of users' text.
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())


def _plot(axes: Any, rows: list[Any], varied: str, column: str, algorithms: list[str]) -> None:
    if column == "gap" and any(row.gap is None or row.gap > WIDEST_PERCENTAGE for row in rows):
        column = "value"
    steps = sorted({getattr(row, varied) for row in rows})
    if column in ("speed_up", "efficiency"):
        ideal = steps if column == "speed_up" else [1] * len(steps)
        axes.plot(steps, ideal, ":", color="#8c8c8c", label="ideal")
    for index, name in enumerate(algorithms):
        _draw(axes, [row for row in rows if row.algorithm == name], varied, column, index, name)
    if varied in ("blocks", "islands"):
        axes.set_xscale("log", base=2)
    axes.set_xticks(steps, [str(step) for step in steps])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlabel=_AXES.get(varied, varied), ylabel=_AXES.get(column, column))
    if column != "value" and varied != "islands":
        axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
    if column in ("gap", "efficiency"):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
