"""A comparison's tables, figures and page."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ihfpso.io import run_folder
from ihfpso.io.storage import Location
from ihfpso.io.tables.writing import csv_text
from ihfpso.islands.messages import HistoryRow
from ihfpso.report.figure import drawing
from ihfpso.report.html import Markup, page, table, tag
from ihfpso.report.tables import WIDEST_PERCENTAGE, as_latex, as_markdown, cells_of
from ihfpso.shop.objectives import OBJECTIVES
from ihfpso.study.figures import colour, publish_figure
from ihfpso.study.records import ComparisonDesign, RunRecord
from ihfpso.study.statistics import Pair, Tests, by_shop, rank_tests, summary

_AXIS_OF = {"iterations": "generation", "evaluations": "evaluations", "time_limit": "seconds"}
_MOST_PANELS = 60
_SIGNIFICANT = 0.05
Runs = dict[str, list[RunRecord]]  # one shop's, by algorithm


def publish_comparison(
    folder: Location, design: ComparisonDesign, records: list[RunRecord]
) -> None:
    figures, tests = summary(records), rank_tests(records)
    cells = cells_of(figures)
    (folder / "table.csv").write(csv_text([cells[0], *figures]))
    (folder / "table.md").write(as_markdown(cells, 2))
    (folder / "table.tex").write(as_latex(cells, 2))
    listed = [
        (test.scope, test.method, test.overall, *pair) for test in tests for pair in test.pairs
    ]
    (folder / "tests.csv").write(
        csv_text([("scope", "method", "overall_p", *Pair._fields), *listed])
    )
    ((budget, amount),) = design.budget.items()
    size = f"{amount:,} {'seconds' if budget == 'time_limit' else budget}"
    note = "The gap is from the lower bound to the mean. A run that reaches the bound stops."
    if any(row.gap is None or row.gap > WIDEST_PERCENTAGE for row in figures):
        note += " Where the bound is far below all the means, compare those with one another."
    body = [
        tag("p", f"{design.runs} runs of each algorithm, each with its own seed and {size}."),
        *(tag("p", f"Failed: {record.failure()}") for record in records if record.error),
        tag("h2", "Makespans" if design.objective == "makespan" else _title(design)),
        table(cells[0], cells[1:], 2),
        tag("p", note, class_="quiet"),
    ]
    if figures:
        body += _charts(folder, design, records)
    if tests:
        explanation = (
            "Two-sided, with Holm's correction within each table. The effect is the rank-biserial "
            "correlation: 1 where the first is always better, and -1 where the second is."
        )
        body += [tag("h2", "Rank tests"), tag("p", explanation), *map(_test_table, tests)]
    (folder / run_folder.REPORT).write(page("Comparison of algorithms", *body))


def _title(design: ComparisonDesign) -> str:
    return OBJECTIVES[design.objective].title


def _test_table(tests: Tests) -> Markup:
    def verdict(pair: Pair) -> str:
        winner = pair.first if pair.effect > 0 else pair.second
        return f"{winner} is better" if pair.adjusted < _SIGNIFICANT else "no clear difference"

    records = [
        (p.first, p.second, verdict(p), f"{p.p:.2g}", f"{p.adjusted:.2g}", f"{p.effect:+.2f}")
        for p in tests.pairs
    ]
    overall = "" if tests.overall is None else f". That all are alike: p = {tests.overall:.2g}"
    header = ("first", "second", "at the 5% level", "p", "adjusted p", "effect")
    return tag(
        "div",
        tag("h3", tests.scope),
        tag("p", tests.method + overall, class_="quiet"),
        table(header, records, 3),
    )


def _charts(folder: Location, design: ComparisonDesign, records: list[RunRecord]) -> list[Markup]:
    shops = by_shop(records)
    colours = {name: colour(index) for index, name in enumerate(design.algorithms)}
    axis = _AXIS_OF[next(iter(design.budget))]
    if axis == "generation" and "hybrid" in colours:
        axis = "seconds"  # its iterations are not generations
    measure = _title(design).lower()

    def chart(name: str, title: str, draw: Callable[[Any, Runs], None]) -> list[Markup]:
        shown = list(shops.items())[:_MOST_PANELS]
        across = min(3, len(shown))
        down, scale = math.ceil(len(shown) / across), 1.6 if len(shown) == 1 else 1
        with drawing(
            "".join([*shops, *colours]), 4.3 * across * scale, 2.9 * down * scale
        ) as figure:
            for index, (shop, runs) in enumerate(shown):
                axes = figure.add_subplot(down, across, index + 1, title=shop, ylabel=measure)
                draw(axes, runs)
                axes.grid(axis="y", color="#e3e7ed")
            if name == "convergence":
                figure.axes[0].legend(figure.axes[0].lines, list(shown[0][1]), frameon=False)
            if len(shops) > _MOST_PANELS:
                title += f" (the first {_MOST_PANELS} shops)"
            return [tag("h2", title), publish_figure(folder, name, figure, title)]

    return [
        *chart(
            "convergence",
            "Convergence, as the mean of the runs",
            lambda a, r: _curves(a, r, colours, axis),
        ),
        *chart("boxplots", "Spread of the runs", lambda axes, runs: _boxes(axes, runs, colours)),
    ]


def _curves(axes: Any, runs: Runs, colours: dict[str, str], axis: str) -> None:
    column, value = HistoryRow._fields.index(axis), HistoryRow._fields.index("cost")
    curves = {name: [np.array(run.curve, float) for run in group] for name, group in runs.items()}
    end = max(curve[-1, column] for group in curves.values() for curve in group)
    for name, group in curves.items():
        steps = np.linspace(max(curve[0, column] for curve in group), end, 500)
        best = [c[np.searchsorted(c[:, column], steps, "right") - 1, value] for c in group]
        axes.plot(steps, np.mean(best, axis=0), color=colours[name])
    axes.set_xlabel(axis)


def _boxes(axes: Any, runs: Runs, colours: dict[str, str]) -> None:
    samples = [[run.value for run in group] for group in runs.values()]
    axes.boxplot(samples, tick_labels=list(runs), showfliers=False, medianprops={"color": "black"})
    for place, (name, sample) in enumerate(zip(runs, samples, strict=True), 1):
        spread = place + np.linspace(-0.12, 0.12, len(sample))
        axes.scatter(spread, sample, s=12, color=colours[name], alpha=0.8, zorder=3)
