"""Before, after and their difference on one shot, zoomed as one, with the spectra of what is in view."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSplitter

from seabedava.processing.alignment import align
from seabedava.processing.comparison import Comparison
from seabedava.processing.spectrum import spectra
from seabedava_gui.plots.seismic import Look, SeismicPlot, clip_level
from seabedava_gui.plots.spectrum import SpectrumPlot
from seabedava_gui.widgets import holding, row

_SPECTRUM_AFTER_MS = 80  # so that it does not slow a drag


class Preview(QSplitter):
    def __init__(self, look: Look) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.comparison: Comparison | None = None
        self._look = look
        self.before, self.after, self.difference = self.plots = SeismicPlot(), SeismicPlot(), SeismicPlot()
        self.spectrum = SpectrumPlot("Before", "After")
        self._spectrum_due = QTimer(self, singleShot=True, interval=_SPECTRUM_AFTER_MS)
        self._spectrum_due.timeout.connect(self._measure)
        self._is_zooming = False
        side_by_side = row(*self.plots)
        side_by_side.setSpacing(0)
        self.addWidget(holding(side_by_side))
        self.addWidget(self.spectrum)
        self.setSizes([400, 150])
        for plot in self.plots:
            plot.set_look(look)
            plot.view.sigRangeChanged.connect(self._zoom_alike)

    def set_comparison(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._draw()
        self._measure()

    def set_look(self, look: Look) -> None:
        self._look = look
        for plot in self.plots:
            plot.set_look(look)
        self._draw()

    def _draw(self) -> None:
        if (shown := self.comparison) is None:
            return
        before, after = (clip_level(one.samples, self._look.clip_percent) for one in (shown.before, shown.after))
        # The scale suits what is kept: noise that a filter removes may be far stronger than the signal.
        if shown.keeps_scale:
            before = after = after if shown.after.samples.any() else before
        is_same = not shown.difference.samples.any()
        for plot, gather, level, title in (
            (self.before, shown.before, before, "Before"),
            (self.after, shown.after, after, "After" if shown.keeps_scale else "After, own scale"),
            (self.difference, shown.difference, before, "No difference" if is_same else "Before − after"),
        ):
            picture, step_ms = align(gather), 1000 * gather.sample_interval_s
            plot.set_title(title)
            plot.set_traces(picture.samples, 1000 * picture.first_s, step_ms, gather.channel, "Channel", level)

    def _zoom_alike(self, leader: Any, ranges: list[list[float]]) -> None:
        """pyqtgraph's own links go by the plots' places on the screen, and would not give equal ranges."""
        if self._is_zooming:
            return
        self._is_zooming = True
        for plot in self.plots:
            if plot.view is not leader:
                plot.view.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)
        self._is_zooming = False
        self._spectrum_due.start()

    def _measure(self) -> None:
        if (shown := self.comparison) is None:
            return
        (left, right), (top_ms, bottom_ms) = self.before.view.viewRange()
        traces = np.arange(len(shown.before.samples))
        traces = traces[(traces >= left) & (traces <= right)]
        found = spectra([shown.before, shown.after], traces, top_ms / 1000, bottom_ms / 1000)
        self.spectrum.set_spectra(found, "Spectrum of what is in view" if found else "No signal in view")
