"""A scaling study's charts."""

from typing import Any, NamedTuple

from matplotlib.ticker import LogLocator, NullLocator, PercentFormatter

from ihfpso.errors import counted
from ihfpso.io.storage import Location
from ihfpso.report.figure import drawing
from ihfpso.report.html import Markup
from ihfpso.study.figures import colour, publish_figure
from ihfpso.study.records import ScalingDesign
from ihfpso.study.scaling_tables import ScalingRow, has_telling_gaps

_AXES = {
    "gap": "gap to the lower bound",
    "ratio": "ratio to the best found",
    "peak_mb": "peak memory (MB)",
    "speed_up": "speed-up",
    "blocks": "jobs",
}
_GREY = "#8c8c8c"
_WIDEST_LINEAR = 4  # values that are further apart than this factor get a log axis
_NEAR_THE_BEST = 2  # a panel that is further off would be squashed by a line for the best


class Chart(NamedTuple):
    varied: str
    shown: tuple[str, ...]  # a panel for each of these columns
    # A panel for each algorithm instead, where they lie further apart than more work moves one.
    by_algorithm: bool = False


class Plotter:
    def __init__(self, design: ScalingDesign, least: dict[str, float]) -> None:
        """`least` is the best value that the study found on each shop."""
        self._design, self._least = design, least
        self._algorithms = list(dict.fromkeys(design.algorithms))
        # Only the makespan has a bound that is close enough to judge every shop by.
        self._by_value = design.objective != "makespan"

    def publish(
        self, folder: Location, study: str, title: str, chart: Chart, rows: list[ScalingRow]
    ) -> Markup:
        """A row of panels for each shop, but one for all where the size is varied."""
        shops = [""] if study == "size" else list(dict.fromkeys(row.instance for row in rows))
        panels = len(self._algorithms) if chart.by_algorithm else len(chart.shown)
        width = 5.5 if chart.by_algorithm and self._by_value else 4.2  # for a second axis
        with drawing("".join(shops), max(5.5, width * panels), 3.3 * len(shops)) as figure:
            grid = figure.subplots(len(shops), panels, squeeze=False)
            for shop, line in zip(shops, grid, strict=True):
                self._fill(line, chart, shop, [r for r in rows if shop in ("", r.instance)])
            if study != "islands":
                figure.axes[0].legend(frameon=False)
            return publish_figure(folder, study, figure, title)

    def _fill(self, line: Any, chart: Chart, shop: str, rows: list[Any]) -> None:
        if not chart.by_algorithm:
            for axes, column in zip(line, chart.shown, strict=True):
                self._plot(axes, rows, chart.varied, column)
                axes.set_title(shop if self._design.instances else "")
            return
        for axes, name in zip(line, self._algorithms, strict=True):
            axes.set_title(f"{name} on {shop}")
            if not (own := [row for row in rows if row.algorithm == name]):
                continue  # all its runs failed
            if chart.varied == "seconds":
                self._plot_ladders(axes, own)
            else:
                self._plot(axes, own, chart.varied, chart.shown[0])

    def _plot_ladders(self, axes: Any, rows: list[Any]) -> None:
        for index, cores in enumerate(sorted({row.cores for row in rows})):
            own = [row for row in rows if row.cores == cores]
            self._draw(axes, own, "seconds", "value", index, counted(cores, "core"))
        axes.set(xscale="log", xlabel="seconds")
        _plain_log_ticks(axes.xaxis, [row.seconds for row in rows])
        self._value_axis(axes, rows)

    def _plot(self, axes: Any, rows: list[Any], varied: str, column: str) -> None:
        if column == "gap":
            column = self._measure_of_quality(rows, varied)
        steps = sorted({getattr(row, varied) for row in rows})
        if column in ("speed_up", "efficiency"):
            ideal = steps if column == "speed_up" else [1] * len(steps)
            axes.plot(steps, ideal, ":", color=_GREY, label="ideal")
        for index, name in enumerate(self._algorithms):
            own = [row for row in rows if row.algorithm == name]
            self._draw(axes, own, varied, column, index, name)
        if varied in ("blocks", "islands"):
            axes.set_xscale("log", base=2)
        axes.set_xticks(steps, [str(step) for step in steps])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set(xlabel=_AXES.get(varied, varied), ylabel=_AXES.get(column, column))
        if column == "value":
            self._value_axis(axes, rows)
        elif column == "ratio":
            axes.axhline(1, linestyle=":", color=_GREY, label="best found")
            _log_if_wide(axes, [1, *(row.ratio for row in rows)])
        elif varied != "islands":
            axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
        if column in ("gap", "efficiency"):
            axes.yaxis.set_major_formatter(PercentFormatter(1))

    def _measure_of_quality(self, rows: list[Any], varied: str) -> str:
        if not self._by_value:
            return "gap" if has_telling_gaps(rows) else "value"
        # The values of different shops have nothing to do with one another, but their ratios do.
        has_ratios = all(row.ratio is not None for row in rows)
        return "ratio" if varied == "blocks" and has_ratios else "value"

    def _draw(self, axes: Any, rows: list[Any], x: str, y: str, index: int, label: str) -> None:
        rows = sorted((r for r in rows if getattr(r, y) is not None), key=lambda r: getattr(r, x))
        xs, ys = [getattr(row, x) for row in rows], [getattr(row, y) for row in rows]
        fills = ["white" if _is_hollow(row) else colour(index) for row in rows]
        axes.plot(xs, ys, color=colour(index), label=label)
        axes.scatter(xs, ys, facecolors=fills, edgecolors=colour(index), zorder=3, clip_on=False)
        if y == "value" and self._by_value:
            bests, worsts = [row.best for row in rows], [row.worst for row in rows]
            axes.vlines(xs, bests, worsts, color=colour(index), alpha=0.35, linewidth=3)
        axes.grid(visible=True, axis="y", color="#e3e7ed")

    def _value_axis(self, axes: Any, rows: list[Any]) -> None:
        """The objective in its unit on the left, and for one shop its ratio on the right."""
        units, shops = {row.unit for row in rows}, {row.instance for row in rows}
        unit = units.pop() if len(units) == 1 else ""
        axes.set_ylabel(self._design.measure + f" ({unit})" * bool(unit))
        if not self._by_value:
            return
        values = [value for row in rows for value in (row.best, row.worst)]
        least = self._least[rows[0].instance]
        has_ratio = len(shops) == 1 and least > 0
        if has_ratio and min(values) <= _NEAR_THE_BEST * least:
            axes.axhline(least, linestyle=":", color=_GREY, label="best found")
            values.append(least)
        axes.yaxis.set_major_formatter(_tick_text)
        is_log = _log_if_wide(axes, values)
        if has_ratio:
            ratios = axes.secondary_yaxis("right", (lambda v: v / least, lambda r: r * least))
            ratios.set_ylabel(_AXES["ratio"])
            ratios.yaxis.set_major_formatter(_tick_text)
            if is_log:
                _plain_log_ticks(ratios.yaxis, values)


def _is_hollow(row: ScalingRow) -> bool:
    return getattr(row, "oversubscribed", False) or getattr(row, "projected", False)


def _tick_text(value: float, _: object) -> str:
    return f"{round(value, 9) + 0:,.10g}"  # adding 0 takes the sign off a zero


def _log_if_wide(axes: Any, values: list[float]) -> bool:
    """One poor point, such as the shortest run's, would otherwise flatten all the others."""
    if not 0 < _WIDEST_LINEAR * min(values) < max(values):
        return False
    axes.set_yscale("log")
    _plain_log_ticks(axes.yaxis, values)
    return True


def _plain_log_ticks(axis: Any, values: list[float]) -> None:
    """The stock labels of a log axis are formulas, which are turned off for users' text."""
    is_crowded = max(values) > 1000 * min(values)
    axis.set_major_locator(LogLocator(subs=(1,) if is_crowded else (1, 2, 5)))
    axis.set_major_formatter(_tick_text)
    axis.set_minor_locator(NullLocator())
