"""Two amplitude spectra of the same window, one before some processing and one after."""

import pyqtgraph as pg
from PySide6.QtCore import Qt

from seabedava.processing.spectrum import Spectra
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours

_SHOWN_DB = (-80, 3)


class SpectrumPlot(Plot):
    def __init__(self, before: str, after: str) -> None:
        super().__init__("Frequency (Hz)", "Level (dB)")
        self.spectra: Spectra | None = None
        self._nyquist_hz = 0.0
        self.add_legend((-8, 2), columns=2)
        self._curves = (
            pg.PlotCurveItem(pen=pen(colours().faint, Qt.PenStyle.DashLine), name=before),
            pg.PlotCurveItem(pen=pen(colours().primary), name=after),
        )
        for curve in self._curves:
            self.addItem(curve)
        self.view.disableAutoRange()

    def set_spectra(self, spectra: Spectra | None, title: str) -> None:
        self.spectra = spectra
        self.set_title(title)
        for which, curve in enumerate(self._curves):
            curve.setData(*((spectra.frequency_hz, spectra.level_db[which]) if spectra else ([], [])))
        if spectra and abs(spectra.frequency_hz[-1] - self._nyquist_hz) > 0.01 * self._nyquist_hz:
            self._nyquist_hz = float(spectra.frequency_hz[-1])
            self.show_all()

    def show_all(self) -> None:
        self.view.setRange(xRange=(0, self._nyquist_hz or 1), yRange=_SHOWN_DB, padding=0)
