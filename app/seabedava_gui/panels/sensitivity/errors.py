"""The error functions of one property and of two."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from seabedava.arrays import Array
from seabedava.sensitivity.case import Case
from seabedava.sensitivity.error_functions import CHI2_95, error_curves, error_maps
from seabedava_gui.panels.sensitivity.view import LABELS, NAMES, View, range_names
from seabedava_gui.plots.items import DASHED, SOLID
from seabedava_gui.plots.lines import LinePlot
from seabedava_gui.plots.matrix import MatrixPlot, Scale, shade
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

_PAIRS = ((0, 2), (1, 2), (0, 1))
_DECADES = -1.0, 5.0
_MAP_SCALE = Scale("log₁₀ of the misfit χ²", 0, 4)


def _decades(chi2: Array) -> Array:
    decades: Array = np.log10(np.maximum(chi2, 1e-3))
    return decades


class ErrorCurvesView(View):
    title = "1-D error"
    hint = "The misfit as one property moves from its true value"

    def build(self) -> None:
        self.lines = [LinePlot(text, "" if at else "Misfit χ²", "", self.hint) for at, text in enumerate(LABELS)]
        self._legend = self.lines[1].add_legend()
        for plot in self.lines:
            plot.add_curve(colours().secondary, DASHED, "narrow")
            plot.add_curve(colours().primary, SOLID, "wide")
            plot.add_rule(False, "95 %", float(np.log10(CHI2_95[0])), text_at=0.9)
            plot.use_decades()
        self.arrange([*self.lines])
        self.caption.setText(
            "The misfit to the true curve, in units of the errors. The data cannot rule out a value under the 95 % "
            "line. The other two properties are held at their true values, so this shows no trade-off and is "
            "narrower than an interval: see the 2-D error."
        )

    def draw(self, case: Case) -> None:
        found = error_curves(case)
        decades = _decades(found.chi2)
        y_range = _DECADES[0], max(_DECADES[1], float(np.ceil(decades.max()))) + 0.15
        for index, (plot, values) in enumerate(zip(self.lines, found.values, strict=True)):
            plot.set_curves(values, decades[:, index], (values[0], values[-1]), y_range)
        for (_, text), name in zip(self._legend.items, range_names(case), strict=True):
            text.setText(name)


class ErrorMapsView(View):
    title = "2-D error"
    hint = "The misfit as two properties move from their true values"

    def build(self) -> None:
        pairs = [f"{NAMES[across]} and {NAMES[up].replace('D', 'd')}" for across, up in _PAIRS]
        self.pair = self.add_choice("Move", "The third property is held at its true value", pairs)
        self.maps = [MatrixPlot("", "") for _ in range(2)]
        self._truths = [pg.ScatterPlotItem(size=4, pen=None, brush="white") for _ in range(2)]
        for plot, truth in zip(self.maps, self._truths, strict=True):
            plot.view.invertY(False)
            plot.setToolTip(tip(self.hint))
            plot.addItem(truth)
            plot.item.getAxis("left").setWidth(58)
            for side in ("bottom", "left"):
                plot.item.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=1)
        self.arrange([*self.maps])

    def draw(self, case: Case) -> None:
        across, up = _PAIRS[self.pair.currentIndex()]
        found, seabed = error_maps(case, across, up), case.settings.seabed
        dx, dy = found.x[1] - found.x[0], found.y[1] - found.y[0]
        extent = QRectF(found.x[0] - dx / 2, found.y[0] - dy / 2, dx * len(found.x), dy * len(found.y))
        for plot, truth, chi2, name in zip(self.maps, self._truths, found.chi2, range_names(case), strict=True):
            plot.set_cells(shade(_decades(chi2), _MAP_SCALE, faded=chi2 > CHI2_95[1]), _MAP_SCALE, extent)
            plot.show_all()
            plot.set_labels(LABELS[across], LABELS[up])
            plot.set_title(name)
            truth.setData([seabed[across]], [seabed[up]])
        self.caption.setText(
            "The white dot is the seabed analysed. Those in full colour fit its curve within the errors (95 %), and "
            "the pale ones are ruled out. A long, slanting valley is a trade-off. "
            f"{NAMES[3 - across - up]} is held fixed; left free, it would widen the valley."
        )
