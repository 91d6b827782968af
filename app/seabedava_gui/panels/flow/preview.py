"""Before, after and their difference, zoomed as one, with the spectra of what is in view."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSplitter

from seabedava.imaging.flow_view import Across, FlowView
from seabedava.processing.alignment import align
from seabedava.processing.spectrum import spectra
from seabedava_gui.plots.seismic import Look, SeismicPlot, clip_level
from seabedava_gui.plots.spectrum import SpectrumPlot
from seabedava_gui.widgets import holding, row

_FLAT_CLIP_PERCENT = 97.0  # the seabed alone is over 1 % of a section, and would hide what is under it
_SPECTRUM_AFTER_MS = 80  # so that it does not slow a drag


class Preview(QSplitter):
    def __init__(self, look: Look) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.comparison: FlowView | None = None
        self._look = look
        self.before, self.after, self.difference = self.plots = SeismicPlot(), SeismicPlot(), SeismicPlot()
        self.spectrum = SpectrumPlot("Before", "After")
        self._spectrum_due = QTimer(self, singleShot=True, interval=_SPECTRUM_AFTER_MS)
        self._spectrum_due.timeout.connect(self._measure)
        self._is_zooming = False
        side_by_side = row(*self.plots)
        side_by_side.setSpacing(0)
        for at in range(len(self.plots)):
            side_by_side.setStretch(at, 1)
        self.addWidget(holding(side_by_side))
        self.addWidget(self.spectrum)
        self.setSizes([400, 150])
        for plot in self.plots:
            plot.set_look(look)
            plot.view.sigRangeChanged.connect(self._zoom_alike)

    def set_comparison(self, comparison: FlowView) -> None:
        self.comparison = comparison
        self._draw()
        self._measure()

    def set_look(self, look: Look) -> None:
        self._look = look
        for plot in self.plots:
            plot.set_look(look)
        self._draw()

    def show_times(self, top_ms: float, bottom_ms: float) -> None:
        for plot in (self.before, self.after):  # the difference follows, and may hold an earlier picture
            plot.show_times(top_ms, bottom_ms)

    def _draw(self) -> None:
        if (shown := self.comparison) is None:
            return
        percent = self._look.clip_percent if shown.axes[1] is Across.CHANNEL else _FLAT_CLIP_PERCENT
        before, after = (clip_level(one.samples, percent) for one in (shown.before, shown.after))
        # The scale suits what is kept: noise that a filter removes may be far stronger than the signal.
        if shown.keeps_scale:
            before = after = after if shown.after.samples.any() else before
        pictures = [
            (self.before, shown.before, 0, before, "Before"),
            (self.after, shown.after, 1, after, "After" if shown.keeps_scale else "After, own scale"),
        ]
        if (less := shown.difference) is not None:
            pictures.append(
                (self.difference, less, 0, before, "Before − after" if less.samples.any() else "No difference")
            )
        self.difference.setVisible(less is not None)
        self.spectrum.setVisible(less is not None)
        for plot, gather, side, level, title in pictures:
            picture, step_ms = align(gather), 1000 * gather.sample_interval_s
            plot.set_title(title)
            names, axis = shown.names(side), shown.axes[side].value
            plot.set_traces(picture.samples, 1000 * picture.first_s, step_ms, names, axis, level)

    def _zoom_alike(self, leader: Any, ranges: list[list[float]]) -> None:
        """pyqtgraph's own links go by the plots' places on the screen, and would not give equal ranges."""
        if self._is_zooming:
            return
        self._is_zooming = True
        shares_traces = self.comparison is None or len(set(self.comparison.axes)) == 1
        for plot in self.plots:
            if plot.view is not leader:
                plot.view.setRange(xRange=ranges[0] if shares_traces else None, yRange=ranges[1], padding=0)
        self._is_zooming = False
        self._spectrum_due.start()

    def _measure(self) -> None:
        if (shown := self.comparison) is None or shown.difference is None:
            return
        (left, right), (top_ms, bottom_ms) = self.before.view.viewRange()
        traces = np.arange(len(shown.before.samples))
        traces = traces[(traces >= left) & (traces <= right)]
        found = spectra([shown.before, shown.after], traces, top_ms / 1000, bottom_ms / 1000)
        self.spectrum.set_spectra(found, "Spectrum of what is in view" if found else "No signal in view")
