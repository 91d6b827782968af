"""How the answer was reached: the L-curve that sets λ, and the way of the iterations."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout

from seabedava.arrays import Array
from seabedava.bin_fit import BinFit
from seabedava.pipeline import LineResult
from seabedava_gui.panels.ava import wording
from seabedava_gui.panels.ava.tab import Tab
from seabedava_gui.panels.ava.wording import DENSITY, LABELS, VP, VS
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID, Dots, FramedPlot, Key, Range, curve, padded, span
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours
from seabedava_gui.widgets import button, column, label, row

_CLICK_REACH_PX = 30
_DAMPING_LIMITS = 1e-12, 1e12
_MOST_TICKS = 7


def _log_ticks(ends: Range) -> list[list[tuple[float, str]]]:
    """For an axis that holds log₁₀. pyqtgraph's own crowd together within a decade."""
    decades = 10.0 ** np.arange(np.floor(ends[0]), np.ceil(ends[1]) + 1)
    for steps in (np.arange(1, 10, 0.1), np.arange(1, 10, 0.5), np.arange(1, 10), [1, 2, 5], [1]):
        values = np.outer(decades, steps).ravel()
        values = values[(values >= 10 ** ends[0]) & (values <= 10 ** ends[1])]
        if len(values) <= _MOST_TICKS:
            break
    return [[(float(np.log10(value)), f"{value:.3g}") for value in values[:: 1 + len(values) // (_MOST_TICKS + 1)]]]


class LCurveTab(Tab):
    title = "L-curve"
    hint = "The trade-off that sets the damping λ. Click the curve to set it yourself"
    damping_chosen = Signal(object)  # None for the corner

    def build(self) -> None:
        use = colours()
        self.plot = FramedPlot(
            "Residual norm (standard deviations)", "Step norm (km/s, g/cm³)", "Click the curve to set λ for every bin."
        )
        self.plot.view.setMouseEnabled(False, False)
        self.plot.clicked.connect(self._on_click)
        self.curve = self.plot.put(curve(use.primary, width=2))
        self._corner = self.plot.put(Dots(symbol="d", size=11, pen=pen(use.ink), brush=use.ink, antialias=True), 1)
        self._chosen = self.plot.put(
            Dots(size=19, pen=pen(use.manual, width=2), brush=pg.mkBrush(None), antialias=True), 2
        )
        Key(self.plot, (8, -8)).set_entries({"Corner": self._corner, "λ in use": self._chosen})
        self.state = label(wrap=True)
        self.to_corner = button(
            "Use the corner", lambda: self.damping_chosen.emit(None), "Let each bin take λ from its own L-curve"
        )
        truth = label(
            "Click the curve to set λ. It damps each step, so it changes the convergence and not the answer: "
            "undamped runs go alongside, and the best fit is kept.",
            "hint",
            wrap=True,
        )
        beside = row(self.state, self.to_corner)
        beside.setStretch(0, 1)
        layout = column(self.plot, beside, truth, margin=4)
        layout.setStretch(0, 1)
        self.body.setLayout(layout)
        self._dampings: Array = np.zeros(0)

    def draw(self, fit: BinFit, result: LineResult) -> None:
        estimates = fit.fits.estimates
        self._dampings, norms = estimates.l_curve[0, 0], np.log10(estimates.l_curve[0, 1:])
        self.curve.setData(*norms)
        for mark, damping in ((self._corner, fit.corner_damping), (self._chosen, estimates.damping[0])):
            mark.setData(pos=np.log10([fit.on_l_curve(damping)]))
        ranges = padded(norms[0]), padded(norms[1], 0.1)
        self.plot.frame(*ranges)
        for side, ends in zip(("bottom", "left"), ranges, strict=True):
            self.plot.item.getAxis(side).setTicks(_log_ticks(ends))
        self.state.setText(wording.damping(fit))
        self.to_corner.setEnabled(fit.settings.damping is not None)

    def _on_click(self, x: float, y: float) -> None:
        if self._dampings.size:
            offsets = np.column_stack(self.curve.getData()) - [x, y]
            away_px = np.linalg.norm(offsets / self.plot.view.viewPixelSize(), axis=1)
            if away_px.min() < _CLICK_REACH_PX:
                self.damping_chosen.emit(float(f"{np.clip(self._dampings[away_px.argmin()], *_DAMPING_LIMITS):.3g}"))


class _Path(FramedPlot):
    def __init__(self, y_label: str) -> None:
        super().__init__(
            "Iteration",
            y_label,
            "The method's run from its start. The dashed line is the answer and the shading its 95 % interval. "
            "With a large λ Gauss-Newton stops short, and the answer comes from an undamped run.",
        )
        use = colours()
        self.path = self.put(curve(use.primary, width=2), 1)
        self._answer = self.put(pg.InfiniteLine(angle=0, pen=pen(use.ink, DASHED)))
        self._interval = self.put(span(use.faint, 0.14, "horizontal"), -1)

    def show_path(self, values: Array, answer: float, interval: Range, is_known: bool = True) -> None:
        use = colours()
        self.path.setData(values, pen=pen(use.primary, SOLID, 2) if is_known else pen(use.faint, DOTTED))
        self._answer.setValue(answer)
        self._interval.setRegion(interval)
        self.frame((0, max(len(values) - 0.2, 1)), padded(np.concatenate([values, interval]), 0.1))


class ConvergenceTab(Tab):
    title = "Convergence"
    hint = "The misfit and each property, iteration by iteration"

    def build(self) -> None:
        self.misfit, self.paths = _Path("Misfit (sd)"), [_Path(LABELS[index]) for index in (VP, VS, DENSITY)]
        self.state = label(wrap=True)
        grid = QGridLayout()
        grid.setSpacing(0)
        for at, plot in enumerate((self.misfit, *self.paths)):
            grid.addWidget(plot, *divmod(at, 2))
        layout = column(grid, self.state, margin=4)
        layout.setStretch(0, 1)
        self.body.setLayout(layout)

    def draw(self, fit: BinFit, result: LineResult) -> None:
        found = fit.row
        history, misfits = fit.fits.estimates.history[0], fit.misfit_history
        shown = np.flatnonzero(np.diff(history, axis=0).any(axis=1)).max(initial=0) + 4  # not the idle rest
        self.misfit.show_path(misfits[:shown], float(found.misfit), (0, 0))
        for index, (plot, values) in enumerate(zip(self.paths, history[:shown].T, strict=True)):
            if index == VS and not found.vs_resolved:
                plot.show_path(values, found.high95[VS], (0, found.high95[VS]), is_known=False)
            else:
                plot.show_path(values, found.value[index], (found.low95[index], found.high95[index]))
        unresolved = "" if found.vs_resolved else " Vs is not resolved: its dashed line is only an upper bound."
        self.state.setText(wording.convergence(fit) + unresolved)
