"""The tracks, one above the other on one distance axis."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QCursor
from PySide6.QtWidgets import QMenu, QToolTip, QWidget

from seabedava.arrays import Array
from seabedava.seabed.profile import Profile
from seabedava_gui.panels.profile.key import Entry
from seabedava_gui.panels.profile.marks import COLUMN_MARK
from seabedava_gui.panels.profile.pins import Pin, pin_entries
from seabedava_gui.panels.profile.quantities import CLASS, Quantity
from seabedava_gui.panels.profile.rows import Rows, Verdict
from seabedava_gui.panels.profile.track import (
    AlongLine,
    ClassTrack,
    QualityStrip,
    Track,
    bar_style,
    bound_style,
    curve_style,
    other_style,
    reviewed_style,
)
from seabedava_gui.plots.plot import save_stacked
from seabedava_gui.theme import colours
from seabedava_gui.widgets import STRETCH, column, tip

_FEWEST_BINS_IN_VIEW = 3
_SNAP_PX = 7
_HOW = "Click to select, drag to pan, turn the wheel to zoom, and double-click to see the whole line."


class Stack(QWidget):
    bin_clicked = Signal(int)
    column_wanted = Signal(int)

    def __init__(self, quantities: Sequence[Quantity]) -> None:
        super().__init__()
        self.tracks = {
            quantity: (ClassTrack if quantity is CLASS else Track)(quantity, self.show_all, self.save_picture)
            for quantity in quantities
        }
        self.strip = QualityStrip(self.show_all, self.save_picture)
        self.plots: list[AlongLine] = [*self.tracks.values(), self.strip]
        self._shown: tuple[Rows, Profile | None, Array] | None = None
        self._fits_all, self._is_linking = False, False
        self._columns: list[int] = []
        self._entries: list[Entry] = []
        layout = column(*self.plots, STRETCH)
        layout.setSpacing(0)
        self.setLayout(layout)
        for quantity, track in self.tracks.items():
            layout.setStretchFactor(track, 1)
            band = "" if quantity is CLASS else ", with its 95 % interval"
            track.setToolTip(tip(f"{quantity.meaning}{band}.\n{_HOW}"))
        for plot in self.plots:
            plot.clicked.connect(self._on_strip_click if plot is self.strip else self._on_click)
            plot.menu_opening.connect(self._add_to_menu)
            plot.view.sigXRangeChanged.connect(self._link)
        self.strip.hovered.connect(self._on_hover)

    def set_rows(self, rows: Rows, other: Profile | None, other_holds: Array, other_name: str) -> None:
        """The zoom stays for as long as the line does."""
        if self._shown and self._shown[0] is rows and self._shown[1] is other:
            self._mark_columns()
            return
        before, self._shown = self._shown and self._shown[0].result, (rows, other, other_holds)
        self._draw_tracks()
        self.strip.set_rows(rows)
        self._entries = _legend(rows, self.tracks.values(), other_name if other else "")
        self._mark_columns()
        same_line = before is not None and before.record.name == rows.result.record.name
        if not (before and same_line and np.array_equal(before.geometry.bins.distance_m, self._distance_m)):
            self.show_all()

    def set_columns(self, bins: list[int]) -> None:
        """Those that have a waveform inversion. They are drawn with the rows."""
        self._columns = bins

    def select(self, index: int) -> None:
        """The view moves only if the bin is outside it."""
        at_m, (left_m, right_m) = self._distance_m[index], self.strip.view.viewRange()[0]
        for plot in self.plots:
            plot.marker.setPos(at_m)
            plot.marker.setVisible(len(self._distance_m) > 1)
        if not left_m <= at_m <= right_m:
            self.strip.view.translateBy(x=at_m - (left_m + right_m) / 2)

    def zoom_like(self, other: "Stack") -> None:
        if other._shown and np.array_equal(other._distance_m, self._distance_m):
            self.strip.view.setXRange(*other.strip.view.viewRange()[0], padding=0)

    def show_all(self) -> None:
        if self._shown is None:
            return
        distance_m, cell_m = self._distance_m, self._shown[0].result.geometry.bins.spacing_m
        margin_m = cell_m * max(_FEWEST_BINS_IN_VIEW - len(distance_m) + 1, 1) / 2
        left_m, right_m = distance_m[0] - margin_m, distance_m[-1] + margin_m
        for plot in self.plots:
            plot.view.setLimits(xMin=left_m, xMax=right_m, minXRange=_FEWEST_BINS_IN_VIEW * cell_m)
        for plot in self.plots:
            plot.view.setXRange(left_m, right_m, padding=0)

    def fit_all_rows(self, fits_all: bool) -> None:
        self._fits_all = fits_all
        self._draw_tracks()

    def save_picture(self, path: Path) -> None:
        save_stacked([plot for plot in self.plots if not plot.isHidden()], path)

    @property
    def _distance_m(self) -> Array:
        return self._shown[0].result.geometry.bins.distance_m if self._shown else np.zeros(1)

    def _bin_at(self, distance_m: float) -> int:
        return int(np.abs(self._distance_m - distance_m).argmin())

    def _draw_tracks(self) -> None:
        if self._shown:
            for track in self.tracks.values():
                track.set_rows(*self._shown, self._fits_all)

    def _mark_columns(self) -> None:
        self.strip.mark_columns(self._distance_m[self._columns])
        entry = (COLUMN_MARK.words, partial(COLUMN_MARK.paint_sample, QColor(colours().ink)))
        self.strip.key.set_entries(self._entries + [entry] * bool(self._columns))

    def _link(self, source: Any, range_m: tuple[float, float]) -> None:
        """pyqtgraph's own link goes by places on the screen, which hidden tracks do not have."""
        if not self._is_linking:
            self._is_linking = True
            for plot in self.plots:
                if plot.view is not source:
                    plot.view.setXRange(*range_m, padding=0)
            self._is_linking = False

    def _on_click(self, distance_m: float, _: float) -> None:
        self.bin_clicked.emit(self._bin_at(distance_m))

    def _on_strip_click(self, distance_m: float, _: float) -> None:
        """A column's mark is wider than its bin, which may be far less than a pixel."""
        away_px = np.abs(self._distance_m[self._columns] - distance_m) / self.strip.view.viewPixelSize()[0]
        is_on_a_mark = away_px.size and away_px.min() <= _SNAP_PX
        self.bin_clicked.emit(self._columns[away_px.argmin()] if is_on_a_mark else self._bin_at(distance_m))

    def _on_hover(self, distance_m: float, _: float) -> None:
        if self._shown:
            self.strip.setToolTip(tip(self._shown[0].verdict_in_words(self._bin_at(distance_m))))
            QToolTip.showText(QCursor.pos(), self.strip.toolTip(), self.strip)

    def _add_to_menu(self, menu: QMenu, distance_m: float, _: float) -> None:
        menu.addAction("Look below the seabed here", partial(self.column_wanted.emit, self._bin_at(distance_m)))
        fit = menu.addAction("Fit the axes to suspect rows too", partial(self.fit_all_rows, not self._fits_all))
        fit.setCheckable(True)
        fit.setChecked(self._fits_all)


def _legend(rows: Rows, tracks: Iterable[Track], other_name: str) -> list[Entry]:
    styles = {
        "good, 95 % band": curve_style(Verdict.GOOD),
        "suspect": curve_style(Verdict.SUSPECT),
        "rejected": bar_style(Verdict.REJECTED),
    }
    pins: list[Pin] = []
    for track in tracks:
        pins += track.cores.pins
        if rows.series(track.quantity).is_bound.any():
            side = track.quantity.bound
            styles[f"{side} bound only"] = bound_style(colours().primary, points_up=side == "lower")
    if rows.stale.any():
        styles["out of date"] = curve_style(Verdict.OUT_OF_DATE)
    if rows.reviewed.any():
        styles["accepted"] = reviewed_style()
    if other_name:
        styles[other_name] = other_style()
    return [*((words, style.paint_sample) for words, style in styles.items()), *pin_entries(pins)]
