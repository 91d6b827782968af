"""A few short curves that are drawn again and again, as when they follow a slider."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
Range = tuple[float, float]


class _Curve(pg.PlotCurveItem):  # type: ignore[misc]
    @called_by_qt
    def boundingRect(self) -> QRectF:
        """The whole view: finding a short curve's own bounds takes longer than drawing it."""
        return self.viewRect() or QRectF()


class LinePlot(Plot):
    """Shows the ranges that it is given, unless the user has zoomed. A double click returns to them."""

    def __init__(self, x_label: str, y_label: str, title: str, hint: str) -> None:
        super().__init__(x_label, y_label, title)
        self.curves: list[Any] = []
        self._frame: tuple[Range, Range] = (0, 1), (0, 1)
        self._is_zoomed = False
        self.setToolTip(tip(hint))
        for side in ("bottom", "left"):
            self.item.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=1)
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self._note_zoom)

    def add_curve(self, colour: str, style: Qt.PenStyle, name: str = "", width: float = 2) -> None:
        """A name lists it in the legend, if there is one."""
        self.curves.append(_Curve(pen=pen(colour, style, width), name=name or None, skipFiniteCheck=True))
        self.item.addItem(self.curves[-1], ignoreBounds=True)

    def add_rule(self, is_upright: bool, text: str = "", at: float = 0, text_at: float = 0.85) -> Any:
        """A line right across. Move it with `setValue`."""
        options = {"color": colours().faint, "position": text_at}
        rule = pg.InfiniteLine(at, 90 * is_upright, pen(colours().faint, DASHED), label=text or None, labelOpts=options)
        self.item.addItem(rule, ignoreBounds=True)
        return rule

    def use_decades(self) -> None:
        """The curves then hold logarithms, and the vertical axis shows what they are of."""
        ticks = [(power, f"{10**power:,g}".replace(",", " ") if power < 5 else f"1e{power}") for power in range(-3, 17)]
        self.item.getAxis("left").setTicks([ticks])

    def set_curves(self, x: Array, ys: Array | Sequence[Array], x_range: Range, y_range: Range) -> None:
        for curve, y in zip(self.curves, ys, strict=True):
            curve.setData(x, y)
        self.frame(x_range, y_range)

    def frame(self, x_range: Range, y_range: Range) -> None:
        is_new, self._frame = (x_range, y_range) != self._frame, (x_range, y_range)
        if is_new and not self._is_zoomed:
            self.show_all()

    def show_all(self) -> None:
        self._is_zoomed = False
        self.view.setRange(xRange=self._frame[0], yRange=self._frame[1], padding=0)

    def _note_zoom(self) -> None:
        self._is_zoomed = True
