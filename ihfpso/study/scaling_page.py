"""A scaling study's figures and page."""

from typing import Any

from matplotlib.ticker import NullLocator, PercentFormatter

from ihfpso.io import run_folder
from ihfpso.io.storage import Location
from ihfpso.io.tables.writing import csv_text
from ihfpso.report.figure import drawing
from ihfpso.report.html import page, table, tag
from ihfpso.report.tables import cells_of
from ihfpso.study.figures import colour, publish_figure
from ihfpso.study.records import ScalingDesign, ScalingRecord
from ihfpso.study.scaling_tables import ScalingRow, scaling_tables

# Each study's title, what it varies, what it shows, and how to read it.
_SECTIONS = {
    "size": (
        "Size",
        "blocks",
        ("gap", "seconds", "peak_mb"),
        "One island, in a process of its own.",
    ),
    "islands": ("Islands", "islands", ("gap",), "Each island adds its own work."),
    "strong": (
        "Strong scaling",
        "workers",
        ("speed_up", "efficiency"),
        "The same search on more workers.",
    ),
    "weak": ("Weak scaling", "workers", ("seconds", "efficiency"), "One island for each worker."),
}
_AXES = {"gap": "gap to the lower bound", "peak_mb": "peak memory (MB)", "speed_up": "speed-up"}


def publish_scaling(folder: Location, design: ScalingDesign, records: list[ScalingRecord]) -> None:
    tables = scaling_tables(records)
    introduction = (
        f"Generated valve shops; {design.runs} runs a point, of {design.iterations} "
        f"iterations an island. Islands and workers are varied on {design.blocks} blocks. "
        "Makespans are means, and times are medians of the search alone. A hollow marker is a "
        "point with more workers than cores, which says nothing about scaling."
    )
    body = [tag("p", introduction)]
    body += [tag("p", f"Failed: {record.failure()}") for record in records if record.error]
    for study, (title, varied, shown, remark) in _SECTIONS.items():
        if not (rows := tables.get(study)):
            continue
        cells = cells_of(rows)
        (folder / f"{study}.csv").write(csv_text([rows[0]._fields, *rows]))
        with drawing("", max(5.5, 4.2 * len(shown)), 3.3) as figure:
            for axes, column in zip(
                figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True
            ):
                _plot(axes, rows, varied, column, design.algorithms)
            figure.axes[0].legend(frameon=False)
            picture = publish_figure(folder, study, figure, title)
        body += [tag("h2", title), tag("p", remark), picture, table(cells[0], cells[1:])]
    (folder / run_folder.REPORT).write(page("Scaling study", *body))


def _plot(
    axes: Any, rows: list[ScalingRow], varied: str, column: str, algorithms: list[str]
) -> None:
    steps = sorted({getattr(row, varied) for row in rows})
    if column in ("speed_up", "efficiency"):
        ideal = steps if column == "speed_up" else [1] * len(steps)
        axes.plot(steps, ideal, ":", color="#8c8c8c", label="ideal")
    for index, name in enumerate(algorithms):
        own = [row for row in rows if row.algorithm == name]
        xs, ys = [getattr(row, varied) for row in own], [getattr(row, column) for row in own]
        fills = ["white" if getattr(row, "oversubscribed", False) else colour(index) for row in own]
        axes.plot(xs, ys, color=colour(index), label=name)
        axes.scatter(xs, ys, facecolors=fills, edgecolors=colour(index), zorder=3, clip_on=False)
    if varied != "workers":
        axes.set_xscale("log", base=2)
    axes.set_xticks(steps, [str(step) for step in steps])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlabel=varied, ylabel=_AXES.get(column, column), ylim=(0, axes.get_ylim()[1] * 1.08))
    axes.grid(axis="y", color="#e3e7ed")
    if column in ("gap", "efficiency"):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
