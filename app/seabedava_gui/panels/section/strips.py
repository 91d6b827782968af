"""The low plots along the line: the seabed's property and quality, and the horizon's Rpp at zero angle."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy

from seabedava.imaging.screening import Finding, Screening
from seabedava.survey.geometry import Geometry
from seabedava_gui.panels.profile.key import small_font
from seabedava_gui.panels.profile.quantities import DENSITY, IMPEDANCE, VP, VS, Quantity
from seabedava_gui.panels.profile.rows import Rows, Verdict
from seabedava_gui.panels.profile.track import AlongLine, Track, bar_style
from seabedava_gui.plots.band import Band, Style
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID, Key, curve, padded
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

QUANTITIES = (IMPEDANCE, VP, VS, DENSITY)
AXIS_PX = 72
_TRACK_PX, _QUALITY_PX, _HORIZON_PX = 84, 20, 104
_BAR_HEIGHTS = {Verdict.GOOD: 0.3, Verdict.SUSPECT: 0.62}


class SeabedStrips:
    """They are hidden while the line has no profile."""

    def __init__(self, show_all: Callable[[], None], save_picture: Callable[[Path], None]) -> None:
        self.tracks = {quantity: Track(quantity, show_all, save_picture) for quantity in QUANTITIES}
        self.quality = AlongLine("", show_all, save_picture)
        self.plots: list[AlongLine] = [*self.tracks.values(), self.quality]
        self.rows: Rows | None = None
        self._quantity = QUANTITIES[0]
        for quantity, track in self.tracks.items():
            track.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            track.setFixedHeight(_TRACK_PX)
            track.setToolTip(tip(f"{quantity.meaning}, with its 95 % interval, as in the profile."))
        self.quality.setFixedHeight(_QUALITY_PX)
        self.quality.setToolTip(tip("The profile's rows: a low bar is good, a taller suspect, a hatched one rejected."))
        self.quality.item.hideAxis("bottom")
        self.quality.item.layout.setContentsMargins(2, 0, 8, 0)
        self.quality.view.setYRange(0, 1, padding=0)
        axis = self.quality.item.getAxis("left")
        axis.setTicks([[(0.5, "Quality")]])
        axis.setStyle(tickLength=0, tickFont=small_font())
        self._bars = {verdict: Band(self.quality, bar_style(verdict)) for verdict in Verdict}
        self._draw()

    def set_rows(self, rows: Rows | None) -> None:
        if rows is not self.rows:
            self.rows = rows
            self._draw()

    def choose(self, quantity: Quantity) -> None:
        self._quantity = quantity
        self._draw()

    def _draw(self) -> None:
        rows, shown = self.rows, (self.tracks[self._quantity], self.quality)
        for plot in self.plots:
            plot.setVisible(rows is not None and plot in shown)
        if rows is not None:
            bins, one = rows.result.geometry.bins, np.ones(len(rows.verdict))
            self.tracks[self._quantity].set_rows(rows, None, one > 0, fits_all=False)
            for verdict, bar in self._bars.items():
                height = _BAR_HEIGHTS.get(verdict, 1) * one
                bar.set_data(bins.distance_m, one, 0 * one, height, bins.spacing_m, rows.verdict == verdict)


class HorizonStrip(AlongLine):
    def __init__(self, show_all: Callable[[], None], save_picture: Callable[[Path], None]) -> None:
        super().__init__("", show_all, save_picture)
        use, axis = colours(), self.item.getAxis("left")
        self.setFixedHeight(_HORIZON_PX)
        self.setToolTip(tip("The horizon's Rpp at zero angle, with its 95 % interval. Flagged bins have none."))
        self.item.hideAxis("bottom")
        self.view.setBorder(pen(use.rule))
        axis.setLabel("<center><b>Horizon</b><br>Rpp at 0°</center>", color=use.ink)
        axis.setStyle(tickFont=small_font(), maxTickLevel=0)
        styles = {
            Finding.POSSIBLE_GAS: Style(use.rejected, DASHED, 0.8, Qt.BrushStyle.DiagCrossPattern),
            Finding.NO_SIGN: Style(use.primary, SOLID),
            Finding.UNCLEAR: Style(use.faint, DOTTED),
        }
        self.bands = {finding: Band(self, style) for finding, style in styles.items()}
        self._alarm = Band(self, Style(use.rejected, Qt.PenStyle.NoPen, 0.15), -20)
        self._samples = {finding: curve(style.colour, style.line, 2) for finding, style in styles.items()}
        self._key = Key(self, (4, 1), columns=3)
        self._screening: Screening | None = None
        self.addItem(pg.InfiniteLine(0, angle=0, pen=pen(use.rule)), ignoreBounds=True)
        self.view.setYRange(-0.3, 0.3, padding=0)

    def set_screening(self, screening: Screening | None, geometry: Geometry) -> None:
        if screening is self._screening:
            return
        self._screening, bins = screening, geometry.bins
        numbers, finding = np.full((3, len(bins.cdp)), np.nan), np.full(len(bins.cdp), "", object)
        if screening is not None:
            usable = screening.is_usable
            at = screening.curves.cdp[usable] - 1
            numbers[:, at] = screening.intercept[usable], screening.low95[usable], screening.high95[usable]
            finding[at] = screening.finding[usable]
        for one, band in self.bands.items():
            band.set_data(bins.distance_m, numbers[0], numbers[1], numbers[2], bins.spacing_m, finding == one.value)
        top = np.full(len(finding), 10.0)  # gas can have a small Rpp, so the whole height is tinted
        self._alarm.set_data(bins.distance_m, top, -top, top, bins.spacing_m, finding == Finding.POSSIBLE_GAS.value)
        self._key.set_entries({one.value: item for one, item in self._samples.items() if (finding == one.value).any()})
        low, high = padded(np.append(numbers, (-0.1, 0.1)))
        self.view.setYRange(low, high + 0.35 * (high - low), padding=0)  # with room for the key
