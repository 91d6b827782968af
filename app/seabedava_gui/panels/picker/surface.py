"""What the four plots share: they show the selection and an outline, and hand the mouse to the tool in use."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QGraphicsRectItem

from seabedava.arrays import Array
from seabedava.seabed.edits import Place
from seabedava.survey.geometry import Geometry
from seabedava_gui.plots.gestures import Point, ToolView
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours

_AXIS_WIDTH_PX = 48


class Surface:
    """A plot whose places stand for traces."""

    def __init__(self, plot: Plot) -> None:
        self.plot = plot
        self.view: ToolView = plot.view
        self._cursor = pg.InfiniteLine(pen=pen(colours().manual, Qt.PenStyle.DashLine))
        self._ring = pg.ScatterPlotItem(size=11, pen=pen(colours().manual, width=2), brush=None)
        self._outline = QGraphicsRectItem()
        self._outline.setPen(pen(colours().manual, width=2))  # no fill, which would falsify a map's colours
        self._outline.hide()
        for depth, item in enumerate((self._outline, self._cursor, self._ring)):
            item.setZValue(depth + 10)
            plot.addItem(item, ignoreBounds=True)

    def row_at(self, at: Point) -> int | None:
        raise NotImplementedError

    def place_between(self, one: Point, other: Point) -> Place | None:
        raise NotImplementedError

    def outline(self, place: Place | None) -> None:
        """Nothing is drawn for a place that has no plain shape on this plot."""
        raise NotImplementedError

    def line_up(self) -> None:
        """With the plot above or below."""
        self.plot.item.getAxis("left").setWidth(_AXIS_WIDTH_PX)

    def reveal(self, x: float) -> None:
        """Pan to it, if it is out of view."""
        left, right = self.view.viewRange()[0]
        if not left <= x <= right:
            self.view.translateBy(x=x - (left + right) / 2)

    def _point_at(self, x: float, y: float) -> None:
        self._cursor.setPos(x)
        self._ring.setData(*(([x], [y]) if np.isfinite(y) else ([], [])))

    def _outline_cells(self, columns: Array | None, rows: Array | None = None) -> None:
        """Around these whole numbers of x and y. Without `rows`, from top to bottom."""
        self._outline.setVisible(columns is not None and columns.size > 0)
        if columns is not None and columns.size:
            top, height = (-2e4, 6e4) if rows is None else (rows.min() - 0.5, np.ptp(rows) + 1.0)
            self._outline.setRect(QRectF(columns.min() - 0.5, top, np.ptp(columns) + 1.0, height))


def cell(position: float, count: int) -> int | None:
    return round(position) if 0 <= round(position) < count else None


def numbers_between(numbers: Array, one: float, other: float) -> tuple[int, int]:
    """The range of the numbers that name the cells between two positions."""
    first, last = np.clip(np.round(sorted((one, other))).astype(int), 0, len(numbers) - 1)
    return int(numbers[first : last + 1].min()), int(numbers[first : last + 1].max())


def cells_within(numbers: Array, ends: tuple[int, int] | None) -> Array:
    return np.arange(len(numbers)) if ends is None else np.flatnonzero((numbers >= min(ends)) & (numbers <= max(ends)))


def bins_of(place: Place | None, geometry: Geometry) -> Array | None:
    return cells_within(geometry.bins.cdp, place.cdps) if place and place.cdps else None
