"""A scaling study's page and CSV files."""

from typing import NamedTuple

from ihfpso.errors import counted
from ihfpso.io import run_folder
from ihfpso.io.storage import Location
from ihfpso.io.tables.writing import csv_text
from ihfpso.report.html import Markup, page, table, tag
from ihfpso.study.records import ScalingDesign, ScalingRecord
from ihfpso.study.scaling_charts import Chart, Plotter
from ihfpso.study.scaling_tables import amount, best_found, scaling_tables, shown_cells
from ihfpso.study.scaling_verdict import verdicts


class _Section(NamedTuple):
    title: str
    chart: Chart
    remark: str


_SECTIONS = {
    "time": _Section(
        "Quality against time and cores",
        Chart("seconds", ("value",), by_algorithm=True),
        "An island for each core, and runs of their own for each budget.",
    ),
    "target": _Section(
        "Time to a target",
        Chart("cores", ("speed_up",)),
        "How much sooner more cores match the best mean of one. It is “at least” where the "
        "shortest budget already did, and blank where none did, or where "
        "one core gained nothing from a longer one.",
    ),
    "size": _Section(
        "Size",
        Chart("blocks", ("gap", "seconds", "peak_mb")),
        "One island, in a process of its own.",
    ),
    "islands": _Section(
        "Islands",
        Chart("islands", ("gap",), by_algorithm=True),
        "Each island adds its own work. These runs have other seeds than those above.",
    ),
    "strong": _Section(
        "Strong scaling",
        Chart("workers", ("speed_up", "efficiency")),
        "The same search on more workers.",
    ),
    "weak": _Section(
        "Weak scaling", Chart("workers", ("seconds", "efficiency")), "One island for each worker."
    ),
}


def _introduction(design: ScalingDesign) -> str:
    shops = f"Generated {design.generated} shops, of {design.blocks} jobs unless that varies"
    if design.instances:
        shops = ", ".join(label for label, _ in design.instances)
    return (
        f"{shops}; {counted(design.runs, 'run')} a point, of {design.iterations} iterations an "
        f"island. Values are means of the {design.measure}, and times are "
        "medians of the search alone. A hollow marker is a point with more islands or workers than "
        "cores. If it is projected, the islands took turns on one core, and that time is divided "
        "among them. If it is oversubscribed, it says nothing about scaling."
    )


def _yardstick(design: ScalingDesign, least: dict[str, float]) -> Markup:
    bests = "; ".join(f"{amount(least[shop], design.unit_of(shop))} on {shop}" for shop in least)
    words = f"A ratio compares a mean with the best plan of any run in this study: {bests}."
    if min(least.values()) <= 0:
        words += " Where that is not positive, a mean above it has no ratio."
    if design.runs > 1:
        words += (
            " A bar in a chart runs from the best seed to the worst, and the spread says how far "
            "the worst lies above the best."
        )
    return tag("p", words)


def publish_scaling(folder: Location, design: ScalingDesign, records: list[ScalingRecord]) -> None:
    tables, least = scaling_tables(records, design), best_found(records)
    body = [tag("p", tag("b", verdict)) for verdict in verdicts(tables, design)]
    body.append(tag("p", _introduction(design)))
    if design.objective != "makespan" and least:
        body.append(_yardstick(design, least))
    body += [tag("p", f"Failed: {record.failure()}") for record in records if record.error]
    plotter = Plotter(design, least)
    for study, (title, chart, remark) in _SECTIONS.items():
        if not (rows := tables.get(study)):
            continue
        (folder / f"{study}.csv").write(csv_text([rows[0]._fields, *rows]))
        picture = plotter.publish(folder, study, title, chart, rows)
        cells = shown_cells(rows, design)
        # A wide table scrolls, so that no value is parted from its unit.
        figures = tag("div", table(cells[0], cells[1:]), style="overflow-x:auto;white-space:nowrap")
        body += [tag("h2", title), tag("p", remark), picture, figures]
    (folder / run_folder.REPORT).write(page("Scaling study", *body))
