"""A line's properties along it, one above another."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from seabedava.arrays import Array
from seabedava.handover.cores import measured_values
from seabedava.report_facts import CLASS_NAMES, STATES, runs
from seabedava_gui.report.axes import Axes, Scale, core_sample, draw_key, state_sample
from seabedava_gui.report.canvas import BAND, BLUE, CORE, GREY, LABEL, SMALL, STATE_INKS, TICK, Canvas, Style
from seabedava_gui.report.line import Line
from seabedava_gui.report.pages import Pages
from seabedava_gui.report.words import QUANTITIES, Quantity

ROWS_A_PAGE = 1200
_MARGIN, _TITLE, _ABOVE, _BELOW = 56.0, 15.0, 23.0, 42.0
_TALLEST_PANEL = 150.0
_BANDS = {"good": BAND, "suspect": "#80e3b568", "stale": "#80c3a9e3", "rejected": BAND}
_CORE_NAME = Style(7, CORE, bold=True)


def add_profiles(pages: Pages, line: Line) -> None:
    count, values = len(line.drawn.state), line.drawn.values
    quantities = [one for one in QUANTITIES.values() if np.isfinite(values[one.column]).any()]
    panels = len(quantities) + bool(np.isfinite(line.drawn.classes).any())
    parts = np.array_split(np.arange(count), -(-count // ROWS_A_PAGE))
    for number, rows in enumerate(parts, 1):
        if number > 1:
            pages.turn()
        if len(parts) > 1:
            pages.heading(f"Profiles, part {number} of {len(parts)}")
        sheet = _Sheet(line, slice(int(rows[0]), int(rows[-1]) + 1), quantities)
        pages.figure(min(pages.room - 1, _ABOVE + _BELOW + panels * _TALLEST_PANEL), sheet.draw)


@dataclass(frozen=True)
class _Sheet:
    """The part of a line that one page holds. All parts share their vertical scales."""

    line: Line
    rows: slice
    quantities: list[Quantity]

    @property
    def across(self) -> Scale:
        return Scale(self.line.edges_m[self.rows.start], self.line.edges_m[self.rows.stop])

    def draw(self, canvas: Canvas, box: QRectF) -> None:
        has_classes = bool(np.isfinite(self.line.drawn.classes).any())
        left, width, ticks = box.left() + _MARGIN, box.width() - _MARGIN, self.across.ticks(9)
        axes = Axes(QRectF(left, box.top() + _ABOVE - 10, width, 9), self.across, Scale(0, 1))
        self._quality(canvas, axes)
        height = (box.height() - _ABOVE - _BELOW) / max(len(self.quantities) + 1.15 * has_classes, 1)
        top = box.top() + _ABOVE
        for quantity in self.quantities:
            axes = Axes(QRectF(left, top + _TITLE, width, height - _TITLE), self.across, self._scale(quantity))
            self._property(canvas, axes, quantity)
            top += height
        if has_classes:
            up = Scale(len(CLASS_NAMES) - 0.5, -0.5)
            axes = Axes(QRectF(left, top + _TITLE, width, 1.15 * height - _TITLE), self.across, up)
            self._classes(canvas, axes)
        axes.frame(canvas, ticks, [])
        canvas.text(left + width / 2, box.bottom() - _BELOW + 19, "Distance along the line (m)", SMALL, 0.5)
        key = [("estimate, 95 % interval", band_sample), ("upper bound only", _bound_sample)]
        key += [(state, state_sample(state)) for state in STATES] + [("core", core_sample)] * bool(self.line.cores)
        draw_key(canvas, left, box.bottom() - 6, key)

    def _scale(self, quantity: Quantity) -> Scale:
        values = np.append(self.line.drawn.values[quantity.column], [value for _, value in self._measured(quantity)])
        scale = Scale.around(values, quantity.least_span, quantity.is_log)
        if quantity.is_log:  # room for the arrows under a bound
            return Scale(scale.start / (scale.end / scale.start) ** 0.1, scale.end, True)
        return Scale(scale.end, scale.start) if quantity.column == "water_depth_m" else scale

    def _measured(self, quantity: Quantity) -> list[tuple[float, float]]:
        distance_m = self.line.by_bin.rows.bins.distance_m
        given = [(distance_m[place.row], measured_values(place.core)) for place in self.line.cores]
        return [(at_m, values[quantity.column]) for at_m, values in given if quantity.column in values]

    def _runs(self, holds: Array | None = None) -> list[tuple[slice, str]]:
        state, first = self.line.drawn.state, self.rows.start
        labels = (state if holds is None else np.where(holds, state, ""))[self.rows]
        return [(slice(first + r.start, first + r.stop), labels[r.start]) for r in runs(labels) if labels[r.start]]

    def _column(self, axes: Axes, run: slice) -> QRectF:
        left, right = axes.x(self.line.edges_m[[run.start, run.stop]]).tolist()
        return QRectF(left, axes.box.top(), right - left, axes.box.height())

    def _path(self, axes: Axes, run: slice, values: Array, stepped: bool = False) -> tuple[Array, Array]:
        """Through the bins' middles, or in steps for averages."""
        edges_m, rows = self.line.edges_m[run.start : run.stop + 1], self.line.drawn.rows
        if stepped or rows.bins_averaged is not None:
            return axes.x(np.repeat(edges_m, 2)[1:-1]), axes.y(np.repeat(values[run], 2))
        return axes.x(np.r_[edges_m[0], rows.bins.distance_m[run], edges_m[-1]]), axes.y(np.pad(values[run], 1, "edge"))

    def _quality(self, canvas: Canvas, axes: Axes) -> None:
        box = axes.box
        for run, state in self._runs():
            canvas.state(self._column(axes, run), state)
        canvas.box(box, ink=GREY)
        canvas.text(box.left() - 4, box.center().y(), "Quality", LABEL, 1)
        free = box.left() - _MARGIN
        for x, name in self._core_places(axes):
            canvas.core(x, box.top() - 4)
            text = _CORE_NAME.elided(name, 70)
            width = _CORE_NAME.width(text)
            if (start := x + 5 if x + 5 + width < box.right() else x - 5 - width) > free:
                canvas.text(start, box.top() - 8, text, _CORE_NAME)
                free = start + width

    def _core_places(self, axes: Axes) -> list[tuple[float, str]]:
        distance_m = self.line.by_bin.rows.bins.distance_m
        places = {(float(axes.x(distance_m[place.row])), place.core.name) for place in self.line.cores}
        return sorted(place for place in places if axes.box.left() <= place[0] <= axes.box.right())

    def _ground(self, canvas: Canvas, axes: Axes, title: str, remark: str, ticks: list[float]) -> None:
        box = axes.box
        for run, state in self._runs(self.line.drawn.state != "good"):
            canvas.state(self._column(axes, run), state, strong=False)
        axes.grid(canvas, self.across.ticks(9), ticks)
        for x, _ in self._core_places(axes):
            canvas.line([x, x], [box.top(), box.bottom()], CORE, 0.3, (4, 6))
        canvas.text(box.left(), box.top() - 6, title, LABEL)
        canvas.text(box.right(), box.top() - 6, remark, TICK, 1)

    def _property(self, canvas: Canvas, axes: Axes, quantity: Quantity) -> None:
        value, low, high = self.line.drawn.values[quantity.column].T
        ticks = axes.up.ticks(5)
        self._ground(canvas, axes, f"{quantity.title} ({quantity.unit})", "log scale" * quantity.is_log, ticks)
        with canvas.within(axes.box):
            for run, state in self._runs(np.isfinite(value + low + high)):
                (x, lower), (_, upper) = self._path(axes, run, low), self._path(axes, run, high)
                canvas.shape(np.r_[x, x[::-1]], np.r_[lower, upper[::-1]], _BANDS[state])
            for run, state in self._runs(np.isfinite(value)):
                canvas.line(*self._path(axes, run, value), STATE_INKS[state], 0.9)
            for run, state in self._runs(np.isnan(value) & np.isfinite(high)):
                _bound(canvas, *self._path(axes, run, high), STATE_INKS[state])
        axes.frame(canvas, [], ticks)
        for at_m, measured in self._measured(quantity):
            if self.across.start <= at_m <= self.across.end:
                canvas.core(*axes.point(at_m, measured))

    def _classes(self, canvas: Canvas, axes: Axes) -> None:
        (coarsest, finest), ticks = self.line.drawn.classes.T, [float(at) for at in range(len(CLASS_NAMES))]
        self._ground(canvas, axes, "Sediment class", "all that fit; blank if none does", ticks)
        for run, state in self._runs(np.isfinite(coarsest)):
            x, upper = self._path(axes, run, coarsest - 0.42, stepped=True)
            _, lower = self._path(axes, run, finest + 0.42, stepped=True)
            canvas.shape(np.r_[x, x[::-1]], np.r_[lower, upper[::-1]], _BANDS[state], STATE_INKS[state], 0.4)
        axes.frame(canvas, [], ticks, lambda at: CLASS_NAMES[int(at)])


def _bound(canvas: Canvas, x: Array, y: Array, ink: str) -> None:
    """A dashed line, with arrows towards where the truth lies."""
    canvas.line(x, y, ink, 0.7, (3, 1.5))
    count = round((x[-1] - x[0]) / 14)
    for at in (x[0] + (np.arange(count) + 0.5) * (x[-1] - x[0]) / max(count, 1)).tolist():
        top = float(np.interp(at, x, y))
        canvas.line([at, at], [top, top + 4], ink, 0.5)
        canvas.shape([at - 1.5, at + 1.5, at], [top + 3.5, top + 3.5, top + 6.5], ink)


def band_sample(canvas: Canvas, box: QRectF) -> None:
    canvas.box(box, BAND)
    canvas.line([box.left(), box.right()], [box.center().y()] * 2, BLUE, 0.9)


def _bound_sample(canvas: Canvas, box: QRectF) -> None:
    _bound(canvas, np.array([box.left(), box.right()]), np.full(2, box.top() + 1), BLUE)
