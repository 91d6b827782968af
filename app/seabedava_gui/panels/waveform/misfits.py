"""How the search went, by generation, and where the column fits, by offset."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from seabedava.column import Fit, WaveformSettings
from seabedava_gui.plots.items import DASH_DOT, DASHED, DOTTED, SOLID, Band, FramedPlot, Key, curve, padded
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import column, row

_BY_GENERATION = (
    "The best column of each generation, with a curve for each run. Runs that end apart found other columns."
)
_BY_OFFSET = "The residual's size over the trace's, for the best run. A column that fits comes down to the noise."
_BY_OFFSET_TITLE = "Misfit by offset"


class Misfits(QWidget):
    def __init__(self) -> None:
        super().__init__()
        use = colours()
        self.stages = [
            FramedPlot("Generation", "", _BY_GENERATION, title) for title in ("Stage 1: Vp", "Stage 2: elastic")
        ]
        self.runs = [plot.put(curve(translucent(use.primary, 0.8))) for plot in self.stages]
        self.by_offset = plot = FramedPlot("Offset (m)", "Residual over trace (L1)", _BY_OFFSET, _BY_OFFSET_TITLE)
        self.noise, self._floor = plot.put(curve(use.ink, DOTTED, 1.5), 1), plot.put(Band(use.faint, 0.2), -1)
        styles = (use.tertiary, DASH_DOT, 1.5), (use.secondary, DASHED, 1.5), (use.primary, SOLID, 2)
        self.fits = [plot.put(curve(*style)) for style in styles]
        self._key = Key(plot, columns=4)
        self.setLayout(column(row(*self.stages), plot))

    def show_search(self, misfits: Sequence[Sequence[Sequence[float]]], settings: WaveformSettings) -> None:
        """By run, stage and generation. Workers may be adding to them."""
        kinds, stages = (settings.misfit, "waveform"), (settings.stage_one, settings.stage_two)
        for at, (plot, runs) in enumerate(zip(self.stages, self.runs, strict=True)):
            apart = [[*run[at], np.nan] for run in misfits]
            values = np.concatenate(apart)
            runs.setData(np.concatenate([1 + np.arange(len(one)) for one in apart]), values)
            runs.setVisible(has_begun := bool(np.isfinite(values).any()))
            plot.item.getAxis("left").setStyle(showValues=has_begun)
            plot.set_labels("Generation", f"Misfit of the {kinds[at]}")
            if not plot.is_zoomed:
                plot.frame((1, max(stages[at].generations, 2)), padded(values))

    def show_fit(self, fit: Fit | None) -> None:
        """None while the search is on."""
        self.by_offset.set_title(_BY_OFFSET_TITLE + ", when the runs have ended" * (fit is None))
        named = dict(zip(fit.misfit_by_offset, self.fits, strict=False)) if fit else {}
        for item in (*self.fits, self.noise, self._floor):
            item.setVisible(fit is not None and (item not in self.fits or item in named.values()))
        self._key.set_entries(named | {"Noise alone": self.noise} if fit else {})
        for side in ("left", "bottom"):
            self.by_offset.item.getAxis(side).setStyle(showValues=fit is not None)
        for plot in self.stages:
            plot.show_all()
        if fit is not None:
            offset_m, noise = np.array(fit.offset_m), np.array(fit.noise_by_offset)
            for name, item in named.items():
                item.setData(offset_m, np.array(fit.misfit_by_offset[name]))
            self.noise.setData(offset_m, noise)
            self._floor.set_limits(offset_m, 0 * noise, noise)
            highest = float(np.max([noise, *fit.misfit_by_offset.values()]))
            self.by_offset.frame(padded(offset_m, 0.01), (0, 1.3 * highest))  # with room for the key
