"""How wide the answer is, and why: the realisations' spread and the error budget."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGridLayout

from seabedava.bin_fit import BinFit
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.pipeline import LineResult
from seabedava_gui.panels.ava import wording
from seabedava_gui.panels.ava.tab import Tab
from seabedava_gui.panels.ava.wording import DENSITY, LABELS, NAMES, VP, VS
from seabedava_gui.plots.items import DASHED, Dots, FramedPlot, padded, span
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import column, label

_BARS = 24
_CLOUD_POINTS = 600
_COLUMN_PERCENT = 125  # leaves room for the number beside a full bar


class _Marginal(FramedPlot):
    def __init__(self, index: int) -> None:
        super().__init__(
            LABELS[index],
            "Share (%)",
            "How the realisations fall. The line is the best fit and the shading its 95 % interval, which also "
            "holds any other seabed that fits as well. An unresolved Vs has only a dashed upper bound.",
        )
        self._index, use = index, colours()
        self.bars = self.put(pg.PlotCurveItem(pen=pen(use.primary), fillLevel=0))
        self._interval = self.put(span(use.faint, 0.14), -1)
        self.best = self.put(pg.InfiniteLine(pen=pen(use.ink)), 1)
        self.bound = self.put(pg.InfiniteLine(pen=pen(use.ink, DASHED)), 1)

    def show_fit(self, fit: BinFit) -> None:
        index, row, use = self._index, fit.row, colours()
        drawn, is_known = fit.fits.estimates.realisations[0, index], index != VS or bool(row.vs_resolved)
        ends = padded(np.array([row.low95[index], row.high95[index]]), 0.25)
        ends = max(ends[0], 0), ends[1]
        counts, edges = np.histogram(drawn, _BARS, ends)
        percent, colour = 100 * counts / len(drawn), use.primary if is_known else use.faint
        self.bars.setData(edges, percent, stepMode="center", pen=pen(colour), brush=translucent(colour, 0.45))
        self._interval.setRegion((row.low95[index] if is_known else 0, row.high95[index]))
        self.best.setValue(row.value[index])
        self.best.setVisible(is_known)
        self.bound.setValue(row.high95[index])
        self.bound.setVisible(not is_known)
        self.set_labels(LABELS[index] if is_known else f"{LABELS[index]}: a bound", "Share (%)")
        self.frame(ends, (0, 1.1 * max(percent.max(), 1)))


class SpreadTab(Tab):
    title = "Spread"
    hint = "The Monte Carlo realisations: each property's distribution, and how Vp trades off with density"

    def build(self) -> None:
        use = colours()
        self.marginals = [_Marginal(index) for index in (VP, VS, DENSITY)]
        self.cloud = FramedPlot(
            LABELS[VP],
            LABELS[DENSITY],
            "A dot for each realisation, and a cross at the best fit. A thin, sloping cloud means that the data fix "
            "the impedance better than Vp or density alone.",
        )
        self.dots = self.cloud.put(Dots(size=3, pen=pg.mkPen(None), brush=translucent(use.primary, 0.45)))
        self._best = self.cloud.put(Dots(symbol="+", size=13, pen=pen(use.paper), brush=use.ink), 1)
        grid = QGridLayout(self.body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for at, plot in enumerate((self.marginals[VP], self.marginals[VS], self.cloud, self.marginals[DENSITY])):
            grid.addWidget(plot, *divmod(at, 2))

    def draw(self, fit: BinFit, result: LineResult) -> None:
        for marginal in self.marginals:
            marginal.show_fit(fit)
        row, drawn = fit.row, fit.fits.estimates.realisations[0, :, :_CLOUD_POINTS]
        self.dots.setData(drawn[VP], drawn[DENSITY])
        self._best.setData([row.value[VP]], [row.value[DENSITY]])
        vp, density = (padded(np.array([row.low95[index], row.high95[index]]), 0.25) for index in (VP, DENSITY))
        self.cloud.frame((max(vp[0], 0), vp[1]), density)


class BudgetTab(Tab):
    title = "Errors"
    hint = "The error budget: where each property's uncertainty comes from, and what would narrow it"

    def build(self) -> None:
        use, count = colours(), len(ERROR_SOURCES)
        self.plot = FramedPlot(
            "",
            "",
            "Each source's share of each property's variance, linearised at the best fit.",
            "Share of the variance (%)",
        )
        self.plot.view.setMouseEnabled(False, False)
        self.advice = label(wrap=True)
        self._left, self._level = np.repeat(_COLUMN_PERCENT * np.arange(3), count), np.tile(-np.arange(count), 3)
        self.bars = self.plot.put(
            pg.BarGraphItem(x0=self._left, y=self._level, height=0.7, width=0, pen=pg.mkPen(None))
        )
        self._numbers = [self.plot.put(pg.TextItem(color=use.ink, anchor=(0, 0.5))) for _ in self._left]
        sources = [(-at, wording.SOURCES[name][0]) for at, name in enumerate(ERROR_SOURCES)]
        self.plot.item.getAxis("left").setTicks([sources])
        self.plot.item.getAxis("left").setStyle(tickLength=0, hideOverlappingLabels=False)
        self.plot.item.getAxis("bottom").setTicks([[(_COLUMN_PERCENT * at + 35, NAMES[at]) for at in range(3)]])
        self.plot.item.getAxis("bottom").setStyle(tickLength=0)
        for at in (1, 2):
            self.plot.put(pg.InfiniteLine(_COLUMN_PERCENT * at, pen=pen(use.rule)), -1)
        self.plot.frame((0, 3 * _COLUMN_PERCENT), (0.4 - count, 0.6))
        layout = column(self.plot, self.advice, margin=4)
        layout.setStretch(0, 1)
        self.body.setLayout(layout)

    def draw(self, fit: BinFit, result: LineResult) -> None:
        shares, use = fit.row.variance_shares, colours()
        percent, largest = 100 * shares.ravel(), (shares == shares.max(axis=1, keepdims=True)).ravel()
        self.bars.setOpts(
            width=percent, brushes=[use.primary if one else translucent(use.faint, 0.55) for one in largest]
        )
        for number, left, level, share in zip(self._numbers, self._left, self._level, percent, strict=True):
            number.setText(f"{share:.0f}" if share >= 0.5 else "")
            number.setPos(left + share, level)
        self.advice.setText("\n".join(wording.budget(fit)))
