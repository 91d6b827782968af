"""A box on the gather, and the spectrum of what is in it."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, QRectF, QSignalBlocker

from seabedava.gathers import Section
from seabedava.processing.spectrum import spectra
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.gather.plot import GatherPlot
from seabedava_gui.plots.plot import pen
from seabedava_gui.plots.spectrum import SpectrumPlot
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip


class _Box(pg.ROI):  # type: ignore[misc]
    @called_by_qt
    def mouseDragEvent(self, event: Any) -> None:
        """A new box may be started inside the old one."""
        if self.getViewBox().is_boxing:
            self.getViewBox().mouseDragEvent(event)
        else:
            super().mouseDragEvent(event)


class SpectrumBox(QObject):
    def __init__(self, gather_plot: GatherPlot) -> None:
        super().__init__(gather_plot)
        self._gather_plot = gather_plot
        self._section: Section | None = None
        self.plot = SpectrumPlot("Recorded", "After the flow, with its gains")
        self.plot.setToolTip(tip("Drag the box or its corners, or hold Shift and drag on the gather to draw another."))
        outline, lit = pen(colours().primary, width=2), pen(colours().manual, width=2)
        self.box = _Box((0, 0), pen=outline, hoverPen=lit, handlePen=outline, handleHoverPen=lit, rotatable=False)
        self.box.handleSize = 7
        for x, y in ((0, 0), (0, 1), (1, 0), (1, 1)):
            self.box.addScaleHandle((x, y), (1 - x, 1 - y))
        gather_plot.addItem(self.box, ignoreBounds=True)
        self.box.sigRegionChanged.connect(self._measure)
        self.set_shown(False)

    def set_shown(self, is_shown: bool) -> None:
        self.box.setVisible(is_shown)
        self.plot.setVisible(is_shown)
        self.bring_into_view()

    def bring_into_view(self) -> None:
        view = self._gather_plot.view.viewRect()
        if self.box.isVisible() and not (self.box.size().x() > 1 and view.contains(self._rectangle())):
            self.place(view.adjusted(0.05 * view.width(), 0.15 * view.height(), -view.width() / 2, -view.height() / 2))
        else:
            self._measure()

    def place(self, rectangle: QRectF) -> None:
        with QSignalBlocker(self.box):
            self.box.setPos(rectangle.topLeft())
            self.box.setSize((max(rectangle.width(), 1e-3), max(rectangle.height(), 1e-3)))
        self._measure()

    def set_section(self, section: Section) -> None:
        self._section = section
        self._measure()

    def _rectangle(self) -> QRectF:
        return QRectF(*self.box.pos(), *self.box.size()).normalized()

    def _measure(self) -> None:
        if (section := self._section) is None or not self.box.isVisible():
            return
        box, traces = self._rectangle(), np.arange(len(section.rows))
        traces = traces[(traces >= box.left()) & (traces <= box.right())]
        from_s, to_s = (section.zero_s + time_ms / 1000 for time_ms in (box.top(), box.bottom()))
        found = spectra([section.recorded, section.processed], traces, from_s, to_s)
        if found is None:
            self.plot.set_spectra(None, "The box holds too little signal for a spectrum. Move it, or make it larger.")
            return
        count = f"{found.traces} of {len(traces)}" if found.traces < len(traces) else str(found.traces)
        self.plot.set_spectra(
            found,
            f"Spectrum of {count} trace{'s' * (len(traces) > 1)}, {box.top():.0f} to {box.bottom():.0f} ms: "
            f"peak at {found.peak_hz(0):.0f} Hz as recorded, {found.peak_hz(1):.0f} Hz after the flow",
        )
