"""One quantity along the line, and the strip that gives the verdict on each row."""

import html
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import QSizePolicy

from seabedava.arrays import Array
from seabedava.seabed.profile import Profile
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.key import Key, small_font
from seabedava_gui.panels.profile.rows import DEPTH, VS, Quantity, Rows, Verdict, round_step, series_of, verdict_colour
from seabedava_gui.plots.band import Band, Style
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours, translucent

_AXIS_PX = 72
_MARGIN = 0.14  # of an axis's span, on either side
_STRIP_PX = 72  # with its axis, without its legend
_BAR_HEIGHTS = {Verdict.GOOD: 0.3, Verdict.SUSPECT: 0.62, Verdict.REJECTED: 1.0, Verdict.OUT_OF_DATE: 1.0}
_DRAWN = (Verdict.GOOD, Verdict.SUSPECT, Verdict.OUT_OF_DATE)


def curve_style(verdict: Verdict) -> Style:
    line = {Verdict.GOOD: Qt.PenStyle.SolidLine, Verdict.SUSPECT: Qt.PenStyle.DashLine}
    return Style(verdict_colour(verdict), line.get(verdict, Qt.PenStyle.DotLine), 0.22)


def bound_style(colour: str, fill: Qt.BrushStyle = Qt.BrushStyle.BDiagPattern) -> Style:
    return Style(colour, opacity=0.45, fill=fill, is_bound=True)


def other_style() -> Style:
    return Style(colours().secondary, Qt.PenStyle.DashDotLine, 0.16)


def bar_style(verdict: Verdict) -> Style:
    fill = {Verdict.REJECTED: Qt.BrushStyle.DiagCrossPattern, Verdict.OUT_OF_DATE: Qt.BrushStyle.Dense5Pattern}
    return Style(verdict_colour(verdict), Qt.PenStyle.NoPen, 0.9, fill.get(verdict, Qt.BrushStyle.SolidPattern))


def reviewed_style() -> Style:
    return Style(colours().manual, Qt.PenStyle.NoPen, 1)


class AlongLine(Plot):
    """Zooms and pans along the line only. Its picture is that of the whole stack, which has the axis and legend."""

    def __init__(self, x_label: str, show_all: Callable[[], None], save_picture: Callable[[Path], None]) -> None:
        super().__init__(x_label, "")
        self._show_all, self._save_picture, self._title = show_all, save_picture, "profile"
        self.setMinimumHeight(50)
        self.view.setMouseEnabled(x=True, y=False)
        self.view.disableAutoRange()
        self.item.getAxis("left").setWidth(_AXIS_PX)
        self.marker = pg.InfiniteLine(pen=pen(colours().manual))
        self.addItem(self.marker, ignoreBounds=True)

    def show_all(self) -> None:
        self._show_all()

    def save_picture(self, path: Path) -> None:
        self._save_picture(path)


class _Notes(pg.GraphicsObject):  # type: ignore[misc]
    """Words over a track: a caption, and where the curve has left the axis, lest that be taken for a gap."""

    def __init__(self, view: Any) -> None:
        super().__init__(view)
        self.caption, self._view = "", view
        self._x = self._y = np.zeros(0)
        self.setZValue(5)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.sigResized.connect(self.prepareGeometryChange)

    def set_curve(self, x: Array, y: Array, caption: str) -> None:
        self._x, self._y, self.caption = x, y, caption
        self.update()

    def off_scale(self) -> list[tuple[float, bool]]:
        """The middle, in pixels, of each stretch that is off the axis, and whether it is above it. Longest first."""
        (left, right), (low, high) = self._view.viewRange()
        found = []
        for is_off, is_high in ((self._y > high, True), (self._y < low, False)):
            edges = np.flatnonzero(np.diff(is_off & (self._x >= left) & (self._x <= right), prepend=0, append=0))
            for first, last in zip(self._x[edges[::2]], self._x[edges[1::2] - 1], strict=True):
                middle_px = ((first + last) / 2 - left) / (right - left) * self._view.width()
                found.append((last - first, middle_px, is_high != self._view.yInverted()))
        return [(middle_px, is_above) for _, middle_px, is_above in sorted(found, reverse=True)[:12]]

    @called_by_qt
    def boundingRect(self) -> QRectF:
        return QRectF(self._view.rect())

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(small_font())
        taken: list[QRectF] = []
        if self.caption:
            self._write(painter, self.caption, self._view.width() / 2, True, taken)
        for middle_px, is_above in self.off_scale():
            self._write(painter, "↑ off scale" if is_above else "↓ off scale", middle_px, is_above, taken)

    def _write(self, painter: QPainter, text: str, middle_px: float, at_top: bool, taken: list[QRectF]) -> None:
        metrics = QFontMetricsF(small_font())
        width, height = metrics.horizontalAdvance(text) + 8, metrics.height()
        left = max(min(middle_px - width / 2, self._view.width() - width - 1), 1)
        box = QRectF(left, 1 if at_top else self._view.height() - height - 1, width, height)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, translucent(colours().paper, 0.8))
            painter.setPen(QColor(colours().ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class _ValueAxis(pg.AxisItem):  # type: ignore[misc]
    """Round ticks, as many as a low track has room for, each with its label and its rule."""

    @called_by_qt
    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        return [(round_step(abs(high - low) * max(16 / max(size, 1), 0.12)), 0)]


class Track(AlongLine):
    def __init__(self, quantity: Quantity, show_all: Callable[[], None], save_picture: Callable[[Path], None]) -> None:
        super().__init__("", show_all, save_picture)
        self.quantity, use = quantity, colours()
        axis = _ValueAxis("left", pen=use.faint, textPen=use.ink)
        self.item.setAxisItems({"left": axis})
        axis.enableAutoSIPrefix(False)
        axis.setWidth(_AXIS_PX)
        axis.setStyle(tickFont=small_font(), hideOverlappingLabels=False)
        axis.setGrid(30)
        name, unit = html.escape(quantity.name), html.escape(quantity.unit)
        axis.setLabel(f"<center><b>{name}</b><br><span style='font-size:8pt'>{unit}</span></center>", color=use.ink)
        self.item.hideAxis("bottom")
        self.item.layout.setContentsMargins(2, 5, 8, 5)
        self.view.setBorder(pen(use.rule))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # so that tracks share evenly
        self.view.invertY(quantity is DEPTH)
        self.other = Band(self, other_style(), -20)
        self.other_bound = Band(self, bound_style(use.secondary, Qt.BrushStyle.FDiagPattern), -20)
        self.curves = {verdict: Band(self, curve_style(verdict)) for verdict in _DRAWN}
        self.bounds = {verdict: Band(self, bound_style(verdict_colour(verdict))) for verdict in _DRAWN}
        self.notes = _Notes(self.view)

    def set_rows(self, rows: Rows, other: Profile | None, other_holds: Array, fits_all: bool) -> None:
        bins, series = rows.result.geometry.bins, rows.series(self.quantity)
        x, cell, floor = bins.distance_m, bins.spacing_m, np.zeros(len(bins.cdp))
        # A rejected row still has its depth, but from few traces.
        verdict = np.where(rows.verdict == Verdict.REJECTED, Verdict.SUSPECT, rows.verdict)
        for one in _DRAWN:
            self.curves[one].set_data(
                x, series.value, series.low, series.high, cell, (verdict == one) & ~series.is_bound
            )
            self.bounds[one].set_data(x, series.high, floor, series.high, cell, (verdict == one) & series.is_bound)
        suited = np.ones(len(x), bool) if fits_all else rows.telling
        ends = [series.low[suited], series.high[suited], series.value if self.quantity is DEPTH else floor[:0]]
        ends.append(series.value[rows.is_well_covered & ~series.is_bound])  # gas, say, must not go off the scale
        if other is None or self.quantity is DEPTH:
            self.other.clear()
            self.other_bound.clear()
        else:
            second = series_of(other, self.quantity)
            self.other.set_data(x, second.value, second.low, second.high, cell, other_holds & ~second.is_bound)
            self.other_bound.set_data(x, second.high, floor, second.high, cell, other_holds & second.is_bound)
            ends += [_typical(end[suited]) for end in (second.low, second.high)]
        caption = "Hatched: Vs is not resolved. It lies somewhere below the marks." if series.is_bound.any() else ""
        if not np.isfinite(series.value).any():
            caption = "No values: every row is rejected"
        self.notes.set_curve(x, np.where(series.is_bound, np.nan, series.value), caption)
        self._frame(np.concatenate(ends), headroom=0.4 if caption else _MARGIN)

    def _frame(self, ends: Array, headroom: float) -> None:
        ends = ends[np.isfinite(ends)]
        self.item.getAxis("left").setStyle(showValues=bool(ends.size))
        low, high = (0 if self.quantity is VS else ends.min(), ends.max()) if ends.size else (0, 1)
        span = high - low or 1
        self.view.setYRange(max(low - _MARGIN * span, 0), high + headroom * span, padding=0)


def _typical(values: Array) -> Array:
    values = values[np.isfinite(values)]
    return np.percentile(values, [25, 75]) if values.size else values


class QualityStrip(AlongLine):
    """The worse the row, the taller its bar. It carries the stack's distance axis and legend."""

    def __init__(self, show_all: Callable[[], None], save_picture: Callable[[Path], None]) -> None:
        super().__init__("Distance along the line (m)", show_all, save_picture)
        self.view.setYRange(0, 1, padding=0)
        axis = self.item.getAxis("left")
        axis.setTicks([[(0.5, "Quality")]])
        axis.setStyle(tickLength=0)
        axis.setPen(translucent(colours().paper, 0))
        self.item.getAxis("bottom").setStyle(tickFont=small_font(), tickLength=4, maxTickLevel=1)
        self.bars = {verdict: Band(self, bar_style(verdict), verdict - 10) for verdict in Verdict}
        self.reviewed = Band(self, reviewed_style(), -1)
        self.key = Key(self, sample_px=22)
        self.key.laid_out.connect(self._make_room)

    def set_rows(self, rows: Rows) -> None:
        bins = rows.result.geometry.bins
        x, one = bins.distance_m, np.ones(len(bins.cdp))
        for verdict, bar in self.bars.items():
            bar.set_data(x, one, 0 * one, _BAR_HEIGHTS[verdict] * one, bins.spacing_m, rows.verdict == verdict)
        self.reviewed.set_data(x, one, 0.8 * one, one, bins.spacing_m, rows.reviewed)
        is_lone = len(x) == 1
        self.item.getAxis("bottom").setTicks([[(x[0], rows.place(0))]] if is_lone else None)
        self.set_labels("A lone shot gives one place, not a line" if is_lone else "Distance along the line (m)", "")

    def _make_room(self, key_px: int) -> None:
        self.setFixedHeight(_STRIP_PX + key_px)
