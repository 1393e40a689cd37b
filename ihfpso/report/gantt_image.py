"""The Gantt chart as a PNG or SVG picture."""

import colorsys
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from ihfpso.report.figure import drawing, rendered
from ihfpso.shop.schedule import Schedule

_WIDTH = 13  # inches
_LETTERS_ACROSS = 165  # how many fit along the time axis


def gantt_image(schedule: Schedule, kind: str) -> bytes:
    shop, scale = schedule.instance, 10**schedule.decimals
    row = np.arange(len(shop.machines)) + 0.4 * shop.machine_stage
    begin, start, end = (
        times / scale for times in (schedule.setup_start, schedule.start, schedule.end)
    )
    names = "".join((shop.name, *shop.jobs, *shop.stages, *shop.machines))
    with drawing(names, _WIDTH, min(60, 1.2 + 0.3 * row[-1] + 0.3)) as figure:
        axes = figure.subplots()
        middle, crowded = row[schedule.machine], len(shop.jobs) > 150

        def bars(low: Any, high: Any, **style: Any) -> None:
            xs, ys = (
                (low, low, high, high),
                (middle - 0.4, middle + 0.4, middle + 0.4, middle - 0.4),
            )
            corners: Any = np.stack([np.stack(xs, 1), np.stack(ys, 1)], 2)[high > low]
            axes.add_collection(PolyCollection(corners, zorder=2, **style))

        hues = [(job * 137.508 / 360 % 1, 0.68 + job % 3 * 0.06) for job in range(len(shop.jobs))]
        colours = np.array([colorsys.hls_to_rgb(hue, light, 0.62) for hue, light in hues])
        bars(begin, start, facecolor="#e3e7ed", edgecolor="#5b6675", linewidth=0, hatch="//////")
        fills = colours[schedule.job][end > start]
        bars(start, end, facecolors=fills, edgecolor="white", linewidth=0 if crowded else 0.5)
        span = end.max() or 1
        letters = np.array([sum(1 + (c > "\u2e80") for c in name) for name in shop.jobs])
        for op in np.flatnonzero((end - start) / span * _LETTERS_ACROSS >= letters[schedule.job]):
            centre, name = (start[op] + end[op]) / 2, shop.jobs[schedule.job[op]]
            axes.text(centre, middle[op], name, ha="center", va="center", fontsize=7.5)
        labels = [
            f"{shop.stages[s]}: {m}" for s, m in zip(shop.machine_stage, shop.machines, strict=True)
        ]
        every = -(-len(labels) // 300)
        axes.set_yticks(row[::every], labels[::every])
        axes.set(xlim=(0, span * 1.005), ylim=(row[-1] + 0.7, -0.7))
        axes.set_xlabel(f"time ({shop.unit})" if shop.unit else "time")
        axes.grid(axis="x", color="#e3e7ed")
        legend = " (hatched: setup)" if (start > begin).any() else ""
        axes.set_title(f"{shop.name}: makespan {schedule.makespan}{legend}", loc="left")
        return rendered(figure, kind)
