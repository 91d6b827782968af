"""All lines of the project from above, at one scale in both directions."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QTimer, Signal
from PySide6.QtGui import QColor

from seabedava.arrays import Array, join
from seabedava.handover.classes import CLASS_NAMES
from seabedava_gui.panels.profile.key import Key, small_font
from seabedava_gui.panels.profile.marks import (
    BOUND,
    LOWER_BOUND,
    MARKS,
    NO_VALUE,
    Mark,
    Marks,
    colour_map,
    round_ticks,
    thinned,
)
from seabedava_gui.panels.profile.pins import Pin, Pins, pin_entries
from seabedava_gui.panels.profile.quantities import CLASS, DEPTH, POISSON, Quantity
from seabedava_gui.panels.profile.rows import Rows, Verdict, verdict_colour
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

_SHADES = 48
_REACH_PX = 16  # of a click
_MOST_NAMED_LINES = 12
_LEAST_NAMED_PX = 300  # on a smaller map the names would hide the lines
_LEAST_SPAN_KM = 0.05


@dataclass(frozen=True)
class _Points:
    x_km: Array
    y_km: Array
    line: Array  # an index into the map's lines
    bin: Array
    kind: Array  # a key of `MARKS`
    value: Array
    telling: Array


def _points(line: int, rows: Rows, quantity: Quantity | None) -> _Points:
    bins, kind, value = rows.result.geometry.bins, rows.verdict, np.full(len(rows.stale), np.nan)
    if quantity is DEPTH:
        value = rows.result.water_depth_m
        kind = np.where((kind == Verdict.REJECTED) & np.isfinite(value), Verdict.SUSPECT, kind)
    elif quantity is not None:
        series = rows.series(quantity)
        value, bound = series.shown, LOWER_BOUND if quantity.bound == "lower" else BOUND
        kind = np.where(series.is_bound & ~rows.stale, bound, kind)
        kind = np.where(np.isnan(value) & (kind <= Verdict.SUSPECT), NO_VALUE, kind)
    at = np.flatnonzero(np.isfinite(bins.x_m + bins.y_m))
    x_km, y_km = bins.x_m[at] / 1000, bins.y_m[at] / 1000
    return _Points(
        x_km, y_km, np.full(len(at), line), at, kind[at], value[at], (rows.telling | (quantity is DEPTH))[at]
    )


def _pins(lines: Mapping[str, Rows]) -> tuple[list[Pin], list[Pin]]:
    """The cores that a line passes, and the others. One without coordinates stands at its bin."""
    near, placed = [], set()
    for rows in lines.values():
        bins = rows.result.geometry.bins
        for place in rows.cores:
            core = place.core
            x_m, y_m = (
                (bins.x_m[place.row], bins.y_m[place.row])
                if core.x_m is None or core.y_m is None
                else (core.x_m, core.y_m)
            )
            placed.add(core)
            if np.isfinite(x_m + y_m + bins.x_m[place.row]):
                near.append(Pin(core.name, x_m / 1000, y_m / 1000, core.name == rows.calibrating))
    return near, [
        Pin(core.name, core.x_m / 1000, core.y_m / 1000, False)
        for core in next(iter(lines.values())).project.cores
        if core not in placed and core.x_m is not None and core.y_m is not None
    ]


class LineMap(Plot):
    place_clicked = Signal(str, int)

    def __init__(self) -> None:
        super().__init__("Easting (km)", "Northing (km)")
        self._title = "map"
        self.view.setAspectLocked(True)
        self.view.disableAutoRange()
        self.view.setBorder(pen(colours().rule))
        self._colour_map = colour_map()
        self._shades = self._colour_map.getLookupTable(nPts=_SHADES, mode="qcolor")
        self.bar = pg.ColorBarItem(colorMap=self._colour_map, width=10, interactive=False, colorMapMenu=False)
        self.item.layout.addItem(self.bar, 2, 3)
        self.bar.axis.setPen(colours().faint)
        self.bar.axis.setTextPen(colours().ink)
        self.bar.axis.enableAutoSIPrefix(False)
        self.bar.axis.setStyle(hideOverlappingLabels=False)
        self.item.layout.setContentsMargins(2, 10, 8, 2)
        for axis in (self.bar.axis, self.item.getAxis("left"), self.item.getAxis("bottom")):
            axis.setStyle(tickFont=small_font(), maxTickLevel=1)
        self.key = Key(self, sample_px=10, columns=4)
        self.marks = {kind: Marks(mark) for kind, mark in MARKS.items()}
        self.marker = Marks(Mark("selected", "o", 18, 1, False))
        for marks in (*self.marks.values(), self.marker):
            self.addItem(marks)
        self.cores = Pins(self.view)
        self.points: _Points | None = None
        self.levels = (0.0, 1.0)
        self._lines: dict[str, Rows] = {}
        self._quantity: Quantity | None = None
        self._names: list[Any] = []
        self._extent, self._is_whole = QRectF(), True
        self._redraw = QTimer(self, singleShot=True, interval=30)  # marks are thinned to suit the zoom
        self._redraw.timeout.connect(self._draw_marks)
        self.view.sigRangeChanged.connect(self._on_range)
        self.view.sigRangeChangedManually.connect(self._on_zoom)
        self.view.sigResized.connect(self._on_resize)
        self.clicked.connect(self._on_map_click)
        self.hovered.connect(self._on_hover)

    def set_lines(self, lines: Mapping[str, Rows], quantity: Quantity | None) -> None:
        """Without a quantity, they are coloured by quality."""
        if (lines, quantity) == (self._lines, self._quantity):
            return
        self._lines, self._quantity = dict(lines), quantity
        points = join([_points(at, rows, quantity) for at, rows in enumerate(lines.values())])
        self.points = points if points.bin.size else None
        if self.points is None:
            return
        self._set_scale(points)
        self._name_lines(points)
        used = [(mark, self._plain_colour(kind)) for kind, mark in MARKS.items() if (points.kind == kind).any()]
        near, far = _pins(lines)
        self.cores.set_pins(near + far)
        entries = [(mark.words, partial(mark.paint_sample, colour)) for mark, colour in used]
        self.key.set_entries([*entries, *pin_entries(self.cores.pins)])
        x_km, y_km = np.append(points.x_km, [pin.x for pin in near]), np.append(points.y_km, [pin.y for pin in near])
        extent = QRectF(x_km.min(), y_km.min(), np.ptp(x_km), np.ptp(y_km))
        if extent != self._extent:
            self._extent = extent
            self.show_all()
        self._draw_marks()

    def select(self, name: str, index: int) -> None:
        bins = self._lines[name].result.geometry.bins
        at = np.flatnonzero(np.isfinite(bins.x_m[index] + bins.y_m[index])) + index
        self.marker.show_at(bins.x_m[at] / 1000, bins.y_m[at] / 1000, [QColor(colours().manual)], 0 * at)

    def show_all(self) -> None:
        self._is_whole = True
        margin = max(0.1 * self._extent.width(), 0.1 * self._extent.height(), _LEAST_SPAN_KM / 2)
        self.view.setRange(self._extent.adjusted(-margin, -margin, margin, margin), padding=0)

    def _on_range(self) -> None:
        self._redraw.start()

    def _on_zoom(self) -> None:
        self._is_whole = False

    def _on_resize(self) -> None:
        if self._is_whole:
            self.show_all()
        for item in self._names:
            item.setVisible(self.view.width() > _LEAST_NAMED_PX)

    def _set_scale(self, points: _Points) -> None:
        values = points.value[np.isfinite(points.value) & points.telling]
        self.bar.setVisible(bool(values.size))
        self.bar.setMaximumWidth(1000 if values.size else 0)
        if self._quantity is CLASS:
            self._set_bar({float(at): name for at, name in enumerate(CLASS_NAMES)}, "Middle of the range")
        elif self._quantity is not None and values.size:
            low, high = float(values.min()), float(values.max())
            least_span = (0.002 if self._quantity is POISSON else 0.02) * high
            spare = max(least_span - (high - low), 0) / 2  # or the scatter of a uniform seabed would look like zones
            ticks = round_ticks(low - spare, high + spare)
            words = [f"{tick:g}" for tick in ticks]
            words[0] = "≤" * bool((points.value < ticks[0]).any()) + words[0]
            words[-1] = "≥" * bool((points.value > ticks[-1]).any()) + words[-1]
            bound = f" or {self._quantity.bound} bound" * bool(np.isin(points.kind, (BOUND, LOWER_BOUND)).any())
            self._set_bar(dict(zip(ticks, words, strict=True)), self._quantity.title + bound)

    def _set_bar(self, ticks: dict[float, str], title: str) -> None:
        self.levels = min(ticks), max(ticks)
        self.bar.setLevels(self.levels)
        self.bar.axis.setTicks([list(ticks.items())])
        self.bar.axis.setLabel(html.escape(title), color=colours().ink, **{"font-size": "8pt"})
        self.bar.axis.setWidth(106 if self._quantity is CLASS else None)

    def _name_lines(self, points: _Points) -> None:
        for item in self._names:
            self.removeItem(item)
        self._names = []
        if 1 < len(self._lines) <= _MOST_NAMED_LINES:
            for line, first in zip(*np.unique(points.line, return_index=True), strict=True):
                item = pg.TextItem(list(self._lines)[line], colours().ink, anchor=(0.2, -0.1))
                item.setFont(small_font())
                item.setPos(points.x_km[first], points.y_km[first])
                self.addItem(item)
                self._names.append(item)
                item.setVisible(self.view.width() > _LEAST_NAMED_PX)

    def _plain_colour(self, kind: int) -> QColor:
        """For a mark that shows no value."""
        if kind == NO_VALUE:
            return QColor(colours().faint)
        is_valued = kind in (BOUND, LOWER_BOUND) or (
            self._quantity is not None and kind in (Verdict.GOOD, Verdict.SUSPECT)
        )
        return QColor(colours().ink if is_valued else verdict_colour(Verdict(kind)))

    def _draw_marks(self) -> None:
        if (points := self.points) is None:
            return
        x_px, y_px = self._pixels(points.x_km, points.y_km)
        in_view = (x_px >= 0) & (x_px <= self.view.width()) & (y_px >= 0) & (y_px <= self.view.height())
        low, high = self.levels
        for kind, marks in self.marks.items():
            at = np.flatnonzero(in_view & (points.kind == kind))
            at = at[thinned(x_px[at], y_px[at], marks.mark.spacing_px)]
            if self._quantity is None or kind in (Verdict.REJECTED, Verdict.OUT_OF_DATE, NO_VALUE):
                palette, shade = [self._plain_colour(kind)], np.zeros(len(at), int)
            else:
                share = np.nan_to_num((points.value[at] - low) / (high - low))
                palette, shade = self._shades, np.clip(share * _SHADES, 0, _SHADES - 1).astype(int)
            marks.show_at(points.x_km[at], points.y_km[at], palette, shade)

    def _pixels(self, x_km: Any, y_km: Any) -> tuple[Any, Any]:
        (left, right), (bottom, _) = self.view.viewRange()
        scale = self.view.width() / (right - left)
        return (x_km - left) * scale, (y_km - bottom) * scale

    def _place_near(self, x_km: float, y_km: float) -> tuple[str, int] | None:
        if (points := self.points) is None:
            return None
        squares_km2 = (points.x_km - x_km) ** 2 + (points.y_km - y_km) ** 2
        at = squares_km2.argmin()
        if squares_km2[at] > (_REACH_PX * self.view.viewPixelSize()[0]) ** 2:
            return None
        return list(self._lines)[points.line[at]], int(points.bin[at])

    def _on_map_click(self, x_km: float, y_km: float) -> None:
        if place := self._place_near(x_km, y_km):
            self.place_clicked.emit(*place)

    def _on_hover(self, x_km: float, y_km: float) -> None:
        words = "Click a line to go there. Drag to pan, turn the wheel to zoom, and double-click to see all."
        if place := self._place_near(x_km, y_km):
            rows, index = self._lines[place[0]], place[1]
            words = f"Line {place[0]}, {rows.verdict_in_words(index)}"
            if self._quantity is not None:
                words += f"\n{rows.value_in_words(self._quantity, index)}"
        self.setToolTip(tip(words))
