"""The map's marks. Their shape tells the kind of row, so that their colour is free to show a value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.rows import Verdict, round_step
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import DARK, colours

BOUND, LOWER_BOUND, NO_VALUE = range(len(Verdict), len(Verdict) + 3)  # kinds of row beside the verdicts


@dataclass(frozen=True)
class Mark:
    words: str
    symbol: str
    size_px: int
    spacing_px: int  # good rows run together as a ribbon; the others stand apart, so that their shapes show
    is_filled: bool

    def pen(self, colour: QColor) -> QPen:
        return QPen(Qt.PenStyle.NoPen) if self.is_filled else QPen(pen(colour, width=1.5))

    def brush(self, colour: QColor) -> QBrush:
        return QBrush(colour) if self.is_filled else QBrush()

    def paint_sample(self, colour: QColor, painter: QPainter, box: QRectF) -> None:
        painter.save()
        painter.translate(box.center())
        drawSymbol(painter, self.symbol, self.size_px, self.pen(colour), self.brush(colour))
        painter.restore()


MARKS: dict[int, Mark] = {
    Verdict.GOOD: Mark("good", "o", 9, 2, True),
    Verdict.SUSPECT: Mark("suspect", "d", 9, 7, True),
    BOUND: Mark("upper bound only", "t", 8, 9, False),
    LOWER_BOUND: Mark("lower bound only", "t1", 8, 9, False),
    NO_VALUE: Mark("no value", "o", 4, 6, False),
    Verdict.REJECTED: Mark("rejected", "x", 7, 8, True),
    Verdict.OUT_OF_DATE: Mark("out of date", "s", 6, 8, False),
}
COLUMN_MARK = Mark("column below", "t", 12, 0, True)


def colour_map() -> pg.ColorMap:
    """Viridis, without the end that would vanish against the paper."""
    at = np.linspace(0.2, 1, 16) if colours() is DARK else np.linspace(0, 0.93, 16)
    return pg.ColorMap(None, pg.colormap.get("viridis").map(at))


def round_ticks(low: float, high: float) -> list[float]:
    """A few round values that take in both ends."""
    step = round_step((high - low) / 6)
    return [step * count for count in range(math.floor(low / step), math.floor(high / step) + 2)]


def thinned(x_px: Array, y_px: Array, spacing_px: int) -> Array:
    """Indices of points that lie about `spacing_px` apart along their lines, and of none that another hides."""
    along_px = np.cumsum(np.hypot(np.diff(x_px, prepend=0), np.diff(y_px, prepend=0)))
    at = np.flatnonzero(np.diff(along_px // spacing_px, prepend=-1))
    cell_px = max(spacing_px / 2, 2)
    _, first = np.unique(x_px[at] // cell_px * 1e5 + y_px[at] // cell_px, return_index=True)
    kept: Array = at[np.sort(first)]
    return kept


class Marks(pg.ScatterPlotItem):  # type: ignore[misc]
    def __init__(self, mark: Mark) -> None:
        super().__init__(symbol=mark.symbol, size=mark.size_px)
        self.mark = mark
        self._tools: dict[int, tuple[QPen, QBrush]] = {}  # pyqtgraph draws a symbol anew for each new pen or brush

    def show_at(self, x: Array, y: Array, palette: Sequence[QColor], shade: Array) -> None:
        for colour in palette:
            if colour.rgb() not in self._tools:
                self._tools[colour.rgb()] = self.mark.pen(colour), self.mark.brush(colour)
        tools = np.array([self._tools[colour.rgb()] for colour in palette], object)[shade]
        self.setData(x, y, pen=list(tools[:, 0]), brush=list(tools[:, 1]))

    @called_by_qt
    def mouseClickEvent(self, event: object) -> None:
        """Clicks are the map's."""
