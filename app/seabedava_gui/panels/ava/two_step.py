"""The two steps of the two-step methods, and what another near range would give."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout

from seabedava.bin_fit import BinFit
from seabedava.inversion.near_range import NearRangeStudy
from seabedava.inversion.two_step import VS_OVER_VP
from seabedava.pipeline import LineResult
from seabedava_gui.panels.ava.tab import Tab
from seabedava_gui.panels.ava.wording import DENSITY, LABELS, VP
from seabedava_gui.plots.items import DASHED, DOTTED, Dots, FramedPlot, curve, padded, span
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours
from seabedava_gui.widgets import column, label

_MOST_INTERVALS = 3  # a near range that is far too small gives wild values, which would flatten the rest


class _Effect(FramedPlot):
    def __init__(self, index: int) -> None:
        super().__init__(
            "Near range (°)",
            LABELS[index],
            "What each near range gives. The shading is the bin's 95 % interval. Click to choose one for every line.",
        )
        self._index, use = index, colours()
        self.view.setMouseEnabled(False, False)
        self._interval = self.put(span(use.faint, 0.14, "horizontal"), -1)
        self.plain = self.put(curve(use.suspect, DASHED, 2), 1)
        self.refined = self.put(curve(use.primary, width=2))
        self._in_use = self.put(pg.InfiniteLine(pen=pen(use.ink, DOTTED)))

    def show_study(self, study: NearRangeStudy, fit: BinFit) -> None:
        index = self._index
        low, high = fit.row.low95[index], fit.row.high95[index]
        self.plain.setData(study.near_angle_deg, study.plain[:, index])
        self.refined.setData(study.near_angle_deg, study.refined[:, index])
        self._interval.setRegion((low, high))
        self._in_use.setValue(fit.settings.near_angle_deg)
        room = _MOST_INTERVALS * (high - low)
        shown = np.clip([*study.plain[:, index], low, high], low - room, high + room)
        self.frame(padded(study.near_angle_deg), padded(shown, 0.1))


class TwoStepTab(Tab):
    title = "Two-step"
    hint = "The straight line at near angles, the search over Vs/Vp, and the effect of the near range"
    near_angle_chosen = Signal(float)

    def can_draw(self, fit: BinFit, result: LineResult) -> bool:
        return fit.is_solved and fit.settings.is_two_step

    def build(self) -> None:
        use = colours()
        self.near = FramedPlot("sin² of the angle", "Rpp", "Step 1: a straight line through the shaded near range.")
        self._range = self.near.put(span(use.faint, 0.14), -1)
        self.line = self.near.put(curve(use.suspect, DASHED, 2))
        self._points = self.near.put(Dots(size=5, pen=pg.mkPen(None), brush=use.primary), 1)
        self.search = FramedPlot(
            "Vs/Vp",
            "log₁₀ χ²",
            "Step 2: the exact equation's misfit at all angles, for the line's intercept and gradient.",
        )
        self._misfit = self.search.put(curve(use.primary, width=2))
        self.effects = [_Effect(index) for index in (VP, DENSITY)]
        grid = QGridLayout()
        grid.setSpacing(0)
        for at, plot in enumerate((self.near, self.search, *self.effects)):
            grid.addWidget(plot, *divmod(at, 2))
        for plot in self.effects:
            plot.clicked.connect(lambda x, _: self.near_angle_chosen.emit(float(round(x))))
        self.state = label(wrap=True)
        layout = column(grid, self.state, margin=4)
        layout.setStretch(0, 1)
        self.body.setLayout(layout)

    def draw(self, fit: BinFit, result: LineResult) -> None:
        study, curves = fit.near_range_study, fit.fits.curves
        sine2, rpp = np.sin(np.radians(curves.angle_deg[curves.present])) ** 2, curves.rpp[curves.present]
        intercept, gradient, ends = study.in_use.intercept[0], study.in_use.gradient[0], np.array([0, sine2.max()])
        self._points.setData(sine2, rpp)
        self.line.setData(ends, intercept + gradient * ends)
        self._range.setRegion((0, np.sin(np.radians(fit.settings.near_angle_deg)) ** 2))
        self.near.frame(padded(ends), padded(rpp, 0.15))
        level = np.log10(study.in_use.chi2[0] + 1e-6)
        self._misfit.setData(VS_OVER_VP, level)
        self.search.frame(padded(VS_OVER_VP), padded(level, 0.1))
        for plot in self.effects:
            plot.show_study(study, fit)
        self.state.setText(
            f"Intercept {intercept:.3f}, gradient {gradient:.3f}. Below: plain (dashed) and refined (solid)."
        )
