"""The wavelet that the traces are matched with, and the rest of the line's calibration."""

import numpy as np

from seabedava.bin_fit import BinFit, wavelet_of
from seabedava.pipeline import LineResult
from seabedava.seabed.results import Calibration
from seabedava_gui.panels.ava import wording
from seabedava_gui.panels.ava.tab import Tab
from seabedava_gui.plots.items import DASHED, FramedPlot, Key, curve, padded
from seabedava_gui.theme import colours
from seabedava_gui.widgets import column, label, row, tip

_VISIBLE_AMPLITUDE = 0.05
_LOWEST_DB = -40
_HINT = "The source's pulse, and its vertical arrival with both ghosts, in the band that Rpp is measured in."


class WaveletTab(Tab):
    title = "Wavelet"
    hint = "The wavelet and the calibration in use on this line"

    def build(self) -> None:
        use = colours()
        self.in_time = FramedPlot("Time (ms)", "Amplitude (peak = 1)", _HINT)
        self.spectrum = FramedPlot("Frequency (Hz)", "Level (dB)", _HINT)
        self.curves = {
            plot: [plot.put(curve(use.primary, width=2), 1), plot.put(curve(use.ink, DASHED))]
            for plot in (self.in_time, self.spectrum)
        }
        Key(self.spectrum, (-1, 1)).set_entries(
            dict(zip(("Source", "With ghosts"), self.curves[self.spectrum], strict=True))
        )
        self.facts = label(wrap=True)
        self.facts.setToolTip(tip("Found from the data with the stated values as a start. Errors are 95 %."))
        plots = row(self.in_time, self.spectrum)
        plots.setSpacing(0)
        plots.setStretch(0, 4)
        plots.setStretch(1, 3)
        layout = column(plots, label("Calibration in use (± 95 %)", "heading"), self.facts, margin=4)
        layout.setStretch(0, 1)
        self.body.setLayout(layout)
        self._calibration: Calibration | None = None

    def can_draw(self, fit: BinFit, result: LineResult) -> bool:
        return True

    def draw(self, fit: BinFit, result: LineResult) -> None:
        if result.calibration is self._calibration:
            return
        self._calibration, wavelet = result.calibration, wavelet_of(result.calibration)
        for at in range(2):
            self.curves[self.in_time][at].setData(wavelet.time_ms, wavelet.amplitude[at])
            self.curves[self.spectrum][at].setData(wavelet.frequency_hz, wavelet.level_db[at])
        audible = np.abs(wavelet.amplitude).max(axis=0) > _VISIBLE_AMPLITUDE
        self.in_time.frame(padded(wavelet.time_ms[audible], 0.1), (-1.1, 1.1))
        self.spectrum.frame(
            (0, wavelet.frequency_hz[wavelet.level_db.max(axis=0) > _LOWEST_DB].max()), (_LOWEST_DB, 18)
        )
        self.facts.setText("\n".join(wording.calibration(result)))
