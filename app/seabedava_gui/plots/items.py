"""What the diagnostic plots are drawn with."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsPathItem

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import translucent
from seabedava_gui.widgets import tip

SOLID, DASHED, DOTTED, DASH_DOT = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
Range = tuple[float, float]


class FramedPlot(Plot):
    """Shows the ranges that it is given, unless the user has zoomed. A double click returns to them."""

    def __init__(self, x_label: str, y_label: str, hint: str, title: str = "", holds_zoom: bool = False) -> None:
        super().__init__(x_label, y_label, title)
        self.is_zoomed, self._holds_zoom = False, holds_zoom
        self._frame: tuple[Range | None, Range] = (0, 1), (0, 1)
        self.setToolTip(tip(hint))
        if not holds_zoom:  # the small plots, which have room for few labels
            self.item.getAxis("bottom").setTickDensity(0.7)
            for side in ("bottom", "left"):
                self.item.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=1)
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self.note_zoom)

    def frame(self, x_range: Range | None, y_range: Range) -> None:
        self._frame = x_range, y_range
        if not (self.is_zoomed and self._holds_zoom):
            self.show_all()

    def show_all(self) -> None:
        self.is_zoomed = False
        self.view.setRange(xRange=self._frame[0], yRange=self._frame[1], padding=0)

    def note_zoom(self) -> None:
        self.is_zoomed = True

    def put(self, item: Any, depth: float = 0) -> Any:
        item.setZValue(depth)
        self.view.addItem(item, ignoreBounds=True)
        return item


class Dots(pg.ScatterPlotItem):  # type: ignore[misc]
    """Leaves clicks to the plot, which finds the nearest point of any kind."""

    @called_by_qt
    def mouseClickEvent(self, event: Any) -> None:
        event.ignore()


class Band(QGraphicsPathItem):
    def __init__(self, colour: str, opacity: float) -> None:
        super().__init__()
        self.setPen(Qt.PenStyle.NoPen)
        self.setBrush(translucent(colour, opacity))

    def set_limits(self, x: Array, low: Array, high: Array) -> None:
        known = np.isfinite(low + high)
        x, low, high = x[known], low[known], high[known]
        self.setPath(pg.arrayToQPath(np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])))


class _Sample(pg.ItemSample):  # type: ignore[misc]
    """A click on pyqtgraph's own would hide points that are still in the fit."""

    @called_by_qt
    def mouseClickEvent(self, event: Any) -> None:
        event.ignore()


class Key:
    """A legend that is rebuilt only when its entries change, which is slow."""

    def __init__(self, plot: Plot, offset: tuple[int, int] = (8, 4), columns: int = 1) -> None:
        self.entries: dict[str, Any] = {}
        self._legend = plot.add_legend(offset, columns)
        self._legend.setSampleType(_Sample)
        self._legend.setBrush(None)
        self._offset = offset

    def move_to(self, offset: tuple[int, int]) -> None:
        """Pixels from the top left, or where negative from the other side."""
        if offset != self._offset:
            self._offset = offset
            self._legend.setOffset(offset)

    def set_entries(self, entries: dict[str, Any]) -> None:
        if list(entries.items()) != list(self.entries.items()):
            self.entries = entries
            self._legend.clear()
            for name, item in entries.items():
                self._legend.addItem(item, name)
            self._legend.setVisible(bool(entries))


def curve(colour: Any, style: Qt.PenStyle = SOLID, width: float = 1) -> Any:
    return pg.PlotCurveItem(pen=pen(colour, style, width), antialias=True, connect="finite")


def span(colour: str, opacity: float, orientation: str = "vertical") -> Any:
    return pg.LinearRegionItem((0, 0), orientation, translucent(colour, opacity), pg.mkPen(None), movable=False)


def padded(values: Array, share: float = 0.06) -> Range:
    """A range about the finite values, never empty."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    room = share * (high - low) or 0.01 * abs(high) or 1.0
    return low - room, high + room
