"""One quantity along the line, and the strip that gives the verdict on each row."""

import html
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QSizePolicy

from seabedava.arrays import Array
from seabedava.handover.classes import CLASS_NAMES
from seabedava.handover.cores import drawn_values
from seabedava.seabed.profile import Profile
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.key import Key, small_font
from seabedava_gui.panels.profile.marks import COLUMN_MARK, Marks
from seabedava_gui.panels.profile.notes import Notes
from seabedava_gui.panels.profile.pins import Pin, Pins
from seabedava_gui.panels.profile.quantities import DEPTH, GMAX, STRENGTH, VS, Quantity
from seabedava_gui.panels.profile.rows import Rows, Series, Verdict, round_step, series_of, verdict_colour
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


def bound_style(colour: str, fill: Qt.BrushStyle = Qt.BrushStyle.BDiagPattern, points_up: bool = False) -> Style:
    return Style(colour, opacity=0.45, fill=fill, is_bound=True, points_up=points_up)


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
        name, unit = html.escape(quantity.short_name or quantity.name), html.escape(quantity.unit)
        axis.setLabel(f"<center><b>{name}</b><br><span style='font-size:8pt'>{unit}</span></center>", color=use.ink)
        self.item.hideAxis("bottom")
        self.item.layout.setContentsMargins(2, 5, 8, 5)
        self.view.setBorder(pen(use.rule))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # so that tracks share evenly
        self.view.invertY(quantity is DEPTH)
        self.other = Band(self, other_style(), -20)
        self.other_bound = Band(self, bound_style(use.secondary, Qt.BrushStyle.FDiagPattern), -20)
        self.curves = {verdict: Band(self, curve_style(verdict)) for verdict in _DRAWN}
        self._is_from_below = quantity.bound == "lower"
        self.bounds = {
            verdict: Band(self, bound_style(verdict_colour(verdict), points_up=self._is_from_below))
            for verdict in _DRAWN
        }
        self.notes, self.cores = Notes(self.view), Pins(self.view)

    def set_rows(self, rows: Rows, other: Profile | None, other_holds: Array, fits_all: bool) -> None:
        bins, series = rows.result.geometry.bins, rows.series(self.quantity)
        x, cell, floor = bins.distance_m, bins.spacing_m, np.zeros(len(bins.cdp))
        verdict, limit = _drawn_as(rows), floor + self.quantity.limit
        low, high = (series.low, limit) if self._is_from_below else (limit, series.high)
        for one in _DRAWN:
            self.curves[one].set_data(
                x, series.value, series.low, series.high, cell, (verdict == one) & ~series.is_bound
            )
            self.bounds[one].set_data(x, series.bound, low, high, cell, (verdict == one) & series.is_bound)
        suited = np.ones(len(x), bool) if fits_all else rows.telling
        ends = [series.low[suited], series.high[suited], series.value if self.quantity is DEPTH else floor[:0]]
        ends.append(series.value[rows.is_well_covered & ~series.is_bound])  # gas, say, must not go off the scale
        if other is None or self.quantity.column is None:
            self.other.clear()
            self.other_bound.clear()
        else:
            second = series_of(other, self.quantity)
            self.other.set_data(x, second.value, second.low, second.high, cell, other_holds & ~second.is_bound)
            self.other_bound.set_data(x, second.high, floor, second.high, cell, other_holds & second.is_bound)
            ends += [_typical(end[suited]) for end in (second.low, second.high)]
        self.cores.set_pins(_pins(rows, self.quantity))
        ends.append(np.array([pin.y for pin in self.cores.pins]))
        caption = self._caption(rows, series)
        self.notes.set_curve(x, np.where(series.is_bound, np.nan, series.value), caption, not self._is_from_below)
        self._frame(np.concatenate(ends), headroom=0.4 if caption else _MARGIN)

    def _caption(self, rows: Rows, series: Series) -> str:
        if series.is_bound.any():
            what = "It" if self.quantity.column is not None else self.quantity.name
            side = "above" if self._is_from_below else "below"
            return f"Hatched: Vs is not resolved. {what} lies somewhere {side} the marks."
        if np.isfinite(series.value).any():
            return ""
        if (rows.result.profile.quality == "rejected").all() or self.quantity is DEPTH:
            return "No values: every row is rejected"
        if self.quantity is not STRENGTH:
            return "No values: the seabed is outside the range of this relation"
        has_relation = rows.project.engineering.strength_exponent is not None
        return "No values: Vs is resolved nowhere" if has_relation else "No values without your own a and b"

    def _frame(self, ends: Array, headroom: float) -> None:
        ends = ends[np.isfinite(ends)]
        self.item.getAxis("left").setStyle(showValues=bool(ends.size))
        low, high = (0 if self.quantity in (VS, GMAX, STRENGTH) else ends.min(), ends.max()) if ends.size else (0, 1)
        span = high - low or 0.1 * high or 1
        if self._is_from_below and ends.size:
            self.view.setYRange(low - headroom * span, self.quantity.limit, padding=0)
        else:
            self.view.setYRange(max(low - _MARGIN * span, 0), high + headroom * span, padding=0)


class ClassTrack(Track):
    """The range of classes that fit, from coarse at the top to fine at the bottom, with the longer stretches named."""

    def __init__(self, quantity: Quantity, show_all: Callable[[], None], save_picture: Callable[[Path], None]) -> None:
        super().__init__(quantity, show_all, save_picture)
        self.view.invertY(True)
        self.view.setYRange(-3, len(CLASS_NAMES) - 0.2, padding=0)  # with room for the names
        ticks = {"sand": "fine sand", "silt": "silt", "clay": "silty clay"}
        self.item.getAxis("left").setTicks([[(CLASS_NAMES.index(name), word) for word, name in ticks.items()]])
        for band in self.curves.values():
            band.style = replace(band.style, line=Qt.PenStyle.NoPen, opacity=0.45)
        self.curves[Verdict.SUSPECT].style = replace(bar_style(Verdict.SUSPECT), fill=Qt.BrushStyle.Dense5Pattern)

    def set_rows(self, rows: Rows, other: Profile | None, other_holds: Array, fits_all: bool) -> None:
        bins, series, verdict = rows.result.geometry.bins, rows.series(self.quantity), _drawn_as(rows)
        for one, band in self.curves.items():
            band.set_data(
                bins.distance_m, series.value, series.low - 0.5, series.high + 0.5, bins.spacing_m, verdict == one
            )
        self.notes.set_curve(bins.distance_m, series.value, self._caption(rows, series))
        has_none = (rows.classes == "") & (rows.result.profile.quality != "rejected")
        self.notes.set_names(np.where(has_none, "no class fits", rows.classes))


def _drawn_as(rows: Rows) -> Array:
    """A rejected row still has its depth, but from few traces."""
    return np.where(rows.verdict == Verdict.REJECTED, Verdict.SUSPECT, rows.verdict)


def _pins(rows: Rows, quantity: Quantity) -> list[Pin]:
    distance_m = rows.result.geometry.bins.distance_m
    return [
        Pin(place.core.name, distance_m[place.row], value / quantity.per_unit, place.core.name == rows.calibrating)
        for place in rows.cores
        if (value := drawn_values(place.core).get(quantity.key)) is not None
    ]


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
        self.columns = Marks(COLUMN_MARK)
        self.addItem(self.columns, ignoreBounds=True)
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

    def mark_columns(self, at_m: Array) -> None:
        self.columns.show_at(at_m, np.full(len(at_m), 0.72), [QColor(colours().ink)], np.zeros(len(at_m), int))

    def _make_room(self, key_px: int) -> None:
        self.setFixedHeight(_STRIP_PX + key_px)
