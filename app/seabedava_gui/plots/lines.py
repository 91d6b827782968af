"""A few short curves that are drawn again and again, as when they follow a slider."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.plots.items import DASHED, FramedPlot, Range
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours


class _Curve(pg.PlotCurveItem):  # type: ignore[misc]
    @called_by_qt
    def boundingRect(self) -> QRectF:
        """The whole view: finding a short curve's own bounds takes longer than drawing it."""
        return self.viewRect() or QRectF()


class LinePlot(FramedPlot):
    def __init__(self, x_label: str, y_label: str, title: str, hint: str) -> None:
        super().__init__(x_label, y_label, hint, title, holds_zoom=True)
        self.curves: list[Any] = []
        for side in ("bottom", "left"):
            self.item.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=1)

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
