"""A curve with its band. It is drawn no finer than the screen, so that its cost does not grow with its length."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPainterPath, QPen, QPolygonF

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.plots.plot import Plot
from seabedava_gui.theme import translucent

_MARK_SPACING_PX = 13
_MARK = QPolygonF([QPointF(-3.5, 0), QPointF(3.5, 0), QPointF(0, 6)])
_MARK_UP = QPolygonF([QPointF(-3.5, 0), QPointF(3.5, 0), QPointF(0, -6)])
_FARTHEST_PX = 20_000  # Qt drops shapes whose corners lie much farther out
_MOST_POINTS_OF_A_WIDE_LINE = 300  # wider pens are many times slower


@dataclass(frozen=True)
class Style:
    colour: str
    line: Qt.PenStyle = Qt.PenStyle.SolidLine
    opacity: float = 0.25  # of the band
    fill: Qt.BrushStyle = Qt.BrushStyle.SolidPattern
    is_bound: bool = False  # marks that point down from the band's top stand in place of the curve
    points_up: bool = False  # for a lower bound, they do so from its bottom

    def brush(self) -> QBrush:
        return QBrush(translucent(self.colour, self.opacity), self.fill)

    def pen(self, width: float = 1.5) -> QPen:
        style = Qt.PenStyle.NoPen if self.is_bound else self.line
        return QPen(translucent(self.colour, 1), width, style, Qt.PenCapStyle.FlatCap)

    def paint_marks(self, painter: QPainter, places: list[QPointF]) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(self.colour, 1))
        for place in places:
            painter.drawPolygon((_MARK_UP if self.points_up else _MARK).translated(place))

    def paint_sample(self, painter: QPainter, box: QRectF) -> None:
        """For a legend."""
        painter.fillRect(box, self.brush())
        painter.setPen(self.pen())
        painter.drawLine(QPointF(box.left(), box.center().y()), QPointF(box.right(), box.center().y()))
        if self.is_bound:
            edge = box.bottom() if self.points_up else box.top()
            self.paint_marks(painter, [QPointF(box.left() + share * box.width(), edge) for share in (0.25, 0.75)])


@dataclass(frozen=True)
class _Shapes:
    band: QPainterPath
    curve: QPainterPath
    marks: list[QPointF]


class Band(pg.GraphicsObject):  # type: ignore[misc]
    """Each point stands for a cell about its x, so one between two gaps still shows. It never sets the axes' ranges."""

    def __init__(self, plot: Plot, style: Style, z: float = -10) -> None:
        super().__init__(plot.view)  # a child of the view itself, so it paints in pixels
        self.style, self._view = style, plot.view
        self.x_values, self.value, self.low, self.high = (np.zeros(0),) * 4
        self.is_drawn = np.zeros(0, bool)
        self._half_cell = 0.5
        self._shapes: _Shapes | None = None
        self.setZValue(z)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        plot.view.sigRangeChanged.connect(self._forget)
        plot.view.sigResized.connect(self._forget)

    def set_data(
        self, x: Array, value: Array, low: Array, high: Array, cell: float, where: Array | None = None
    ) -> None:
        """`x` rises in steps of about `cell`. There is a gap at each NaN, and wherever `where` is false."""
        self.x_values, self.value, self.low, self.high, self._half_cell = x, value, low, high, cell / 2
        self.is_drawn = np.isfinite(value + low + high) & (True if where is None else where)
        self.setVisible(bool(self.is_drawn.any()))
        self._forget()

    def clear(self) -> None:
        self.set_data(*(np.zeros(0),) * 4, cell=1)

    @called_by_qt
    def boundingRect(self) -> QRectF:
        return QRectF(self._view.rect())

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        shapes = self._shapes = self._shapes or self._in_view()
        painter.fillPath(shapes.band, self.style.brush())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)  # not for the pale band, where it only costs time
        width = 1.5 if shapes.curve.elementCount() < _MOST_POINTS_OF_A_WIDE_LINE else 1
        painter.setPen(self.style.pen(width))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(shapes.curve)
        self.style.paint_marks(painter, shapes.marks)

    def _forget(self) -> None:
        self._shapes = None
        self.prepareGeometryChange()
        self.update()

    def _in_view(self) -> _Shapes:
        (left, right), _ = self._view.viewRange()
        reach = 3 * self._half_cell
        rows = np.flatnonzero(self.is_drawn & (self.x_values > left - reach) & (self.x_values < right + reach))
        if not rows.size:
            return _Shapes(QPainterPath(), QPainterPath(), [])
        scale = self._view.width() / (right - left)
        x, run = (self.x_values[rows] - left) * scale, np.cumsum(np.diff(rows, prepend=rows[0]) > 1)
        # Points of one run that share a pixel become one, which keeps their extremes.
        first = np.flatnonzero(np.diff(np.floor(x), prepend=-np.inf) + np.diff(run, prepend=0) > 0)
        low, high = np.minimum.reduceat(self.low[rows], first), np.maximum.reduceat(self.high[rows], first)
        least, most = np.minimum.reduceat(self.value[rows], first), np.maximum.reduceat(self.value[rows], first)
        x, run, source = _with_cell_edges(x[first], run[first], max(self._half_cell * scale, 0.5))
        low, high, least, most = (self._y_px(y)[source] for y in (low, high, least, most))
        band = _outline(x, high, low, run)
        if self.style.is_bound:
            return _Shapes(
                band, QPainterPath(), _marks(x, low if self.style.points_up else high, run, self._view.width())
            )
        if len(first) < len(rows):
            return _Shapes(band, _path(x.repeat(2), np.column_stack([least, most]).ravel(), run.repeat(2)), [])
        return _Shapes(band, _path(x, least, run), [])

    def _y_px(self, y: Array) -> Array:
        _, (bottom, top) = self._view.viewRange()
        down = (y - bottom if self._view.yInverted() else top - y) / (top - bottom)
        pixels: Array = np.clip(down * self._view.height(), -_FARTHEST_PX, _FARTHEST_PX)
        return pixels


def _with_cell_edges(x: Array, run: Array, half_cell: float) -> tuple[Array, Array, Array]:
    """A point more at both ends of each run. Also returns which of the given points each stands for."""
    starts, ends = np.flatnonzero(np.diff(run, prepend=-1)), np.flatnonzero(np.diff(run, append=run[-1] + 1))
    source = np.concatenate([starts, np.arange(len(x)), ends])
    x = np.concatenate([x[starts] - half_cell, x, x[ends] + half_cell])
    order = np.argsort(source, kind="stable")
    return np.clip(x[order], -_FARTHEST_PX, _FARTHEST_PX), run[source[order]], source[order]


def _path(x: Array, y: Array, run: Array) -> QPainterPath:
    path: QPainterPath = pg.arrayToQPath(x, y, connect=np.diff(run, append=-1) == 0, finiteCheck=False)
    return path


def _outline(x: Array, high: Array, low: Array, run: Array) -> QPainterPath:
    """For each run, along its top and back along its bottom."""
    runs = np.concatenate([run, run[::-1]])
    order = np.argsort(runs, kind="stable")
    return _path(np.concatenate([x, x[::-1]])[order], np.concatenate([high, low[::-1]])[order], runs[order])


def _marks(x: Array, y: Array, run: Array, width_px: float) -> list[QPointF]:
    """Evenly spaced, and none in a gap."""
    at = np.arange(_MARK_SPACING_PX / 2, width_px, _MARK_SPACING_PX)
    run_at = np.interp(at, x, run, left=-0.5, right=-0.5)
    at = at[run_at == np.round(run_at)]
    return [QPointF(*place) for place in zip(at.tolist(), np.interp(at, x, y).tolist(), strict=True)]
