"""The Gantt chart as a PNG or SVG picture."""

import colorsys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from ihfpso.report.analysis import late_jobs
from ihfpso.report.batches import batches_of
from ihfpso.report.figure import drawing, rendered
from ihfpso.report.gantt import due_ticks, zone_note
from ihfpso.report.headline import objective_amount, objective_title
from ihfpso.report.image_axis import draw_dates
from ihfpso.report.image_layout import BAR, Bars, Layout
from ihfpso.report.open_hours import (
    Spans,
    busy_pieces,
    downtime_spans,
    gaps_in,
    held_pieces,
    joined,
    open_spans,
    processing_pieces,
    setup_pieces,
)
from ihfpso.report.resources import PERSON
from ihfpso.report.short_names import short_names
from ihfpso.report.steps import step_names
from ihfpso.report.timeline import DatedTimeline, timeline_of
from ihfpso.shop.instance import Ints
from ihfpso.shop.objectives import count_late, value_text
from ihfpso.shop.orders import count_jobs
from ihfpso.shop.schedule import Schedule

_WIDTH = 13  # inches
_LETTERS_ACROSS = 165  # how many fit along the time axis
_DUE_MARKS_ACROSS = 80
_MANY_OPERATIONS, _CROWDED_BAR = 1000, 0.001  # the second is a share of the time axis
_DUE_ROW = -1.1
_LEAST_NAMED_BAR = 0.4  # of a row's height
_INK, _QUIET, _ALERT = "#1c2430", "#5b6675", "#a31212"
_Style = dict[str, Any]
_SETUP: _Style = {"facecolor": "#e3e7ed", "edgecolor": _QUIET, "linewidth": 0, "hatch": "//////"}
_WAITING: _Style = {**_SETUP, "facecolor": "#fffbe0", "edgecolor": "#a38b00", "hatch": "------"}
_BLOCKED: _Style = {**_SETUP, "facecolor": "#f3e8fb", "edgecolor": "#7e3aa8", "hatch": "||||||"}
_LOAD_ROOM: _Style = {"facecolor": "#eef1f5", "edgecolor": "white", "linewidth": 0.5}
_LOAD_FILL: _Style = {**_LOAD_ROOM, "facecolor": "#b9c8dc"}
_PROFILE: _Style = {"facecolor": "#a9c4e2", "linewidth": 0, "snap": False}
_BUSY: _Style = {"facecolor": "#5b8fc7", "linewidth": 0, "snap": False}
_CLOSED: _Style = {"facecolor": "#d9dce2", "linewidth": 0}
_DOWN: _Style = {"facecolor": "#fdeccb", "edgecolor": "#c47a00", "linewidth": 0, "hatch": "xxxx"}
_PAST: _Style = {"facecolor": "#9fa8b5", "edgecolor": "white", "linewidth": 0.5}
_NOW: _Style = {"color": "#0b57d0", "linewidth": 1.5}
_MET: _Style = {"marker": "D", "linestyle": "", "markersize": 5, "color": _INK, "mfc": "white"}
_MISSED: _Style = {**_MET, "color": _ALERT, "mfc": _ALERT}


def gantt_image(schedule: Schedule, kind: str) -> bytes:
    shop = schedule.instance
    layout = Layout(schedule)
    others = (row.resource.name for row in layout.rows)
    names = "".join((shop.name, *shop.jobs, *shop.stages, *shop.recipes, *others))
    is_week = shop.clock is not None or shop.due is not None or schedule.now is not None
    has_key = is_week or shop.has_whole_shop_rules
    height = (2.3 if has_key else 1.5) + 0.3 * (layout.foot - 0.5)
    with drawing(names, _WIDTH, min(60, height)) as figure:
        picture = _Picture(schedule, layout, figure.subplots(), has_key)
        picture.closed_time()
        if picture.is_crowded():
            picture.busy_time()
        else:
            picture.operations()
            picture.pauses()
            picture.held_time()
            picture.loads()
        picture.profiles()
        picture.past()
        picture.late_bands()
        picture.job_names()
        picture.due_dates()
        picture.frame()
        if has_key and picture.key:
            across = 7 if shop.has_whole_shop_rules else 9
            figure.legend(
                handles=picture.key, loc="outside lower left", ncols=across, frameon=False
            )
        return rendered(figure, kind)


def _letters(text: str) -> int:
    """A Chinese character is as wide as two."""
    return sum(1 + (letter > "\u2e80") for letter in text)


class _Picture:
    """A method for each layer. A layer that draws something adds its entry to the key."""

    def __init__(self, schedule: Schedule, layout: Layout, axes: Axes, has_key: bool) -> None:
        shop = schedule.instance
        self.schedule, self.axes, self.has_key = schedule, axes, has_key
        self.scale = 10**schedule.decimals
        self.until = max(1, schedule.makespan_ticks, schedule.now or 0)
        self.layout = layout
        self.work = layout.bars(processing_pieces(schedule))
        self.busy = layout.bars(busy_pieces(schedule))
        self.late = np.array(late_jobs(schedule))
        hues = [(job * 137.508 / 360 % 1, 0.68 + job % 3 * 0.06) for job in range(len(shop.jobs))]
        self.colours = np.array([colorsys.hls_to_rgb(hue, light, 0.62) for hue, light in hues])
        self.key: list[Artist] = []

    def _bars(
        self, begin: ArrayLike, end: ArrayLike, middle: ArrayLike, tall: ArrayLike, **style: Any
    ) -> None:
        left, right = np.divide(begin, self.scale), np.divide(end, self.scale)
        top, foot = np.subtract(middle, np.divide(tall, 2)), np.add(middle, np.divide(tall, 2))
        xs, ys = np.stack([left, left, right, right], 1), np.stack([top, foot, foot, top], 1)
        corners: Any = np.stack([xs, ys], 2)
        self.axes.add_collection(PolyCollection(corners, **{"zorder": 2, **style}))

    def _draw(self, bars: Bars, label: str, style: _Style) -> None:
        if len(bars.operation):
            self._bars(*bars[1:], **style)
            self.key.append(Patch(label=label, **style))

    def _shade(self, label: str, by_resource: list[Spans], style: _Style) -> None:
        rows = zip(by_resource, self.layout.middles, self.layout.heights, strict=True)
        if boxes := [(*span, middle, tall) for spans, middle, tall in rows for span in spans]:
            self._bars(*np.array(boxes).T, zorder=1, **style)
            self.key.append(Patch(label=label, **style))

    def closed_time(self) -> None:
        opened = open_spans(self.schedule, self.until)
        self._shade("Closed", [gaps_in(spans, self.until) for spans in opened], _CLOSED)
        self._shade("Downtime", downtime_spans(self.schedule, self.until), _DOWN)

    def is_crowded(self) -> bool:
        """Whether bars would be so thin that their colours blur into the grey of closed time."""
        if self.schedule.instance.clock is None or len(self.schedule) <= _MANY_OPERATIONS:
            return False
        # Work at a subcontractor takes days, and says nothing of how thin the other bars are.
        is_unlimited = np.array([row.resource.is_unlimited for row in self.layout.rows])
        in_house = ~is_unlimited[self.schedule.machine]
        ops, begin, end = busy_pieces(self.schedule)
        mean = (end - begin)[in_house[ops]].sum(dtype=float) / max(1, int(in_house.sum()))
        return bool(mean < self.until * _CROWDED_BAR)

    def busy_time(self) -> None:
        self._draw(self.busy, "Busy", _BUSY)

    def operations(self) -> None:
        schedule = self.schedule
        self._draw(self.layout.bars(setup_pieces(schedule)), "Setup", _SETUP)
        seam = 0 if len(schedule.instance.jobs) > 150 else 0.5
        style: _Style = {
            "facecolors": self.colours[schedule.job[self.work.operation]],
            "edgecolor": "white",
        }
        self._bars(*self.work[1:], linewidth=seam, **style)

    def pauses(self) -> None:
        in_open_time = joined(busy_pieces(self.schedule), *held_pieces(self.schedule))
        ops, begin, end, middle, tall = self.layout.gaps(in_open_time)
        if len(ops):
            colours = self.colours[self.schedule.job[ops]]
            self._bars(begin, end, middle, 0.14 * tall / BAR, facecolors=colours, linewidth=0)
            self._bars(begin, end, middle, 0.02, facecolor=_QUIET, linewidth=0, snap=False)
            self.key.append(Line2D([], [], color=_QUIET, linewidth=0.8, label="Paused"))

    def held_time(self) -> None:
        """Time in which a job is held and nothing is done is lower than work."""
        waiting, blocked = map(self.layout.bars, held_pieces(self.schedule))
        for bars, label, style in (
            (waiting, "Set up, waiting", _WAITING),
            (blocked, "Blocked by a finished job", _BLOCKED),
        ):
            self._draw(bars._replace(tall=0.6 * bars.tall), label, style)

    def loads(self) -> None:
        """Above a load's jobs: its number and recipe, on a gauge of how full it is."""
        if not (batches := batches_of(self.schedule)):
            return
        gauges = self.layout.captions(np.array([batch.operations[0] for batch in batches]))
        lengths = gauges.end - gauges.begin
        filled = lengths * np.array([min(1, batch.share) for batch in batches])
        self._bars(*gauges[1:], **_LOAD_ROOM)
        self._draw(gauges._replace(end=gauges.begin + filled), "Load, and how full", _LOAD_FILL)
        for batch, begin, length, middle in zip(
            batches, gauges.begin, lengths, gauges.middle, strict=True
        ):
            room = length / self.until * _LETTERS_ACROSS * 7.5 / 6.5
            texts = (f"Load {batch.brief} full", batch.brief, f"#{batch.number}")
            if text := next((text for text in texts if _letters(text) <= room), ""):
                centre = (begin + length / 2) / self.scale
                self.axes.text(centre, middle, text, ha="center", va="center", size=6.5)

    def profiles(self) -> None:
        self._draw(self.layout.profiles(), "Number of jobs at once", _PROFILE)

    def past(self) -> None:
        if (now := self.schedule.now) is None:
            return
        bars = self.busy if self.is_crowded() else self.work
        _, begin, end, middle, tall = bars.take(bars.begin < now)
        seam: _Style = {"linewidth": 0} if len(self.schedule.instance.jobs) > 150 else {}
        self._bars(begin, np.minimum(end, now), middle, tall, **_PAST | seam)
        self.axes.axvspan(0, now / self.scale, color=_INK, alpha=0.06, linewidth=0, zorder=1.5)
        label = f"Now, {timeline_of(self.schedule).moment(now)}"
        line = self.axes.axvline(now / self.scale, label=label, zorder=2.5, **_NOW)
        self.key += [line, Patch(label="Past work", **_PAST)]

    def late_bands(self) -> None:
        late = self.late[self.schedule.job[self.busy.operation]]
        if late.any():
            _, begin, end, middle, tall = self.busy.take(late)
            thick = 0.14 * np.minimum(1, tall / BAR)
            self._bars(
                begin, end, middle + (tall - thick) / 2, thick, facecolor=_ALERT, linewidth=0
            )
            self.key.append(Line2D([], [], color=_ALERT, linewidth=3, label="Late job"))

    def job_names(self) -> None:
        self._name(self.work)
        # A setter's bars are all hatched, so only their names tell them apart.
        rows = zip(self.layout.middles, self.layout.rows, strict=True)
        if people := [middle for middle, row in rows if row.resource.kind == PERSON]:
            setups = self.layout.bars(setup_pieces(self.schedule))
            is_theirs = abs(setups.middle - np.clip(setups.middle, people[0], people[-1])) < BAR / 2
            backing = {"facecolor": _SETUP["facecolor"], "linewidth": 0, "pad": 0.5}
            self._name(setups.take(is_theirs), bbox=backing)

    def _name(self, bars: Bars, **style: Any) -> None:
        """A piece of work gets the first that fits: its job and step, its job, or a short name."""
        names = self.schedule.instance.jobs
        ops, begin, end, middles, _ = bars.take(bars.tall >= _LEAST_NAMED_BAR)
        jobs, room = self.schedule.job[ops], (end - begin) / self.until * _LETTERS_ACROSS
        # Each choice has its texts, which of them each piece takes, and their size.
        choices: list[tuple[Sequence[str], Ints, float]] = [(names, jobs, 7.5)]
        if steps := step_names(self.schedule):
            pairs = zip(self.schedule.job.tolist(), steps, strict=True)
            choices.insert(0, ([f"{names[job]} \u00b7 {step}" for job, step in pairs], ops, 7.5))
        if self.has_key:
            choices.append((short_names(names), jobs, 6.5))
        unnamed = np.ones(len(ops), bool)
        for texts, own, size in choices:
            letters = np.array([_letters(text) for text in texts])
            fits = unnamed & (room >= letters[own] * size / 7.5)
            for at in np.flatnonzero(fits):
                centre, middle = (begin[at] + end[at]) / 2 / self.scale, middles[at]
                self.axes.text(
                    centre, middle, texts[own[at]], ha="center", va="center", size=size, **style
                )
            unnamed &= ~fits

    def due_dates(self) -> None:
        """Close dates share a mark, and those before the start count as being at the start."""
        dates = [
            (max(0, due), job)
            for job, due in enumerate(due_ticks(self.schedule))
            if due is not None
        ]
        groups: dict[int, list[int]] = {}
        place = None
        for due, job in sorted(date for date in dates if date[0] <= self.until):
            if place is None or due - place > self.until / _DUE_MARKS_ACROSS:
                place = due
            groups.setdefault(place, []).append(job)
        for label, style, is_late in (("Due, met", _MET, False), ("Due, missed", _MISSED, True)):
            xs = [
                at / self.scale for at, jobs in groups.items() if self.late[jobs].any() == is_late
            ]
            if xs:
                self.key += self.axes.plot(
                    xs, [_DUE_ROW] * len(xs), label=label, clip_on=False, **style
                )
        for before, at in pairwise([0, *groups]):
            self._due_label(at, groups[at], (at - before) / self.until * _LETTERS_ACROSS)

    def _due_label(self, at: int, jobs: list[int], room: float) -> None:
        missed = int(self.late[jobs].sum())
        if len(jobs) == 1:
            texts = [self.schedule.instance.jobs[jobs[0]] + (" late" if missed else "")]
        elif missed:
            texts = [f"{len(jobs)} due, {missed} late", f"{missed} late"]
        else:
            texts = [f"{len(jobs)} due"]
        if text := next((f"{text}  " for text in texts if _letters(f"{text}  ") <= room), ""):
            colour, x = _ALERT if missed else _QUIET, at / self.scale
            self.axes.text(x, _DUE_ROW, text, ha="right", va="center", size=7.5, color=colour)

    def frame(self) -> None:
        shop, axes, timeline = self.schedule.instance, self.axes, timeline_of(self.schedule)
        labels = self.layout.labels()
        every = -(-len(labels) // 300)
        rows, labels = self.layout.middles[::every].tolist(), labels[::every]
        if shop.due is not None:
            rows, labels = [_DUE_ROW, *rows], ["Due", *labels]
        axes.set_yticks(rows, labels)
        if isinstance(timeline, DatedTimeline):
            draw_dates(axes, timeline, self.until)
            axes.set_xlabel(zone_note(timeline, self.until))
            dates = f"{timeline.moment(0, with_year=True)} to {timeline.moment(self.until)}"
            axes.set_title(dates, loc="right", size=9)
        else:
            axes.set_xlabel(f"time ({shop.unit})" if shop.unit else "time")
        top = _DUE_ROW - 0.7 if shop.due is not None else self.layout.top - 0.2
        axes.set(xlim=(0, self.until / self.scale * 1.005), ylim=(self.layout.foot + 0.2, top))
        axes.grid(axis="x", color="#e3e7ed")
        axes.set_title(self._title(), loc="left")

    def _title(self) -> str:
        schedule, shop = self.schedule, self.schedule.instance
        value = value_text(schedule)
        if self.has_key:
            value = objective_amount(value, shop)
        title = f"{shop.name}: {objective_title(shop).lower()} {value}"
        if (late := count_late(schedule)) is not None:
            return f"{title}; {late} of {count_jobs(schedule)} late"
        has_setups = (schedule.start > schedule.setup_start).any()
        return f"{title} (hatched: setup)" if has_setups and not self.has_key else title
