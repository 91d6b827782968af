"""A grid of values as a map, with a colour bar."""

import html
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QGraphicsRectItem

from seabedava.arrays import Array
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.plots.seismic import TraceAxis
from seabedava_gui.theme import Colours, colours

BAR_WIDTH_PX = 76  # with its ticks and label, for lining other plots up with a map

# Both stay in order for every common kind of colour blindness, and neither comes near the colour of struck cells.
_RISING = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725")
_SIGNED = ("#053061", "#4393c3", "#e8e8e8", "#a08a3c", "#453800")
_SHADES = 126  # then as many faded, and the three codes below
_UNKNOWN, _ABSENT, _STRUCK = 253, 254, 255
_FADED_OPACITY = 0.35


@dataclass(frozen=True)
class Scale:
    label: str  # with its unit
    low: float
    high: float
    is_signed: bool = False  # about a neutral middle


def shade(
    values: Array, scale: Scale, faded: Array | bool = False, struck: Array | bool = False, absent: Array | bool = False
) -> Array:
    """Cells for `MatrixPlot`, of any shape. It touches no widget, so a job can do it.

    NaN is plain grey, `struck` cells are hatched whatever their value, and `absent` ones are left blank.
    """
    share = np.clip(np.nan_to_num((values - scale.low) / (scale.high - scale.low)), 0, 1)
    cells = np.where(np.isnan(values), _UNKNOWN, np.round(share * (_SHADES - 1)) + _SHADES * np.asarray(faded))
    return np.where(absent, _ABSENT, np.where(struck, _STRUCK, cells)).astype(np.uint8)


@cache
def _colour_map(is_signed: bool) -> Any:
    stops = _SIGNED if is_signed else _RISING
    return pg.ColorMap(np.linspace(0, 1, len(stops)), stops)


@cache
def _lookup_table(is_signed: bool, use: Colours) -> Array:
    full = _colour_map(is_signed).getLookupTable(nPts=_SHADES, alpha=True)
    table = np.tile(np.array(pg.mkColor(use.paper).getRgb(), float), (256, 1))
    table[:_SHADES] = full
    # Fading into dark paper would look like the dark ends of the map.
    haze = np.maximum(table[_ABSENT], pg.mkColor(use.faint).getRgb())
    table[_SHADES : 2 * _SHADES] = haze + _FADED_OPACITY * (full - haze)
    table[_UNKNOWN], table[_STRUCK] = pg.mkColor(use.rule).getRgb(), 0
    return table.astype(np.uint8)


class MatrixPlot(Plot):
    """The first row is at the top. The zoom stays as it is when other cells are shown, until `show_all`."""

    def __init__(self, x_label: str, y_label: str, title: str = "", view: Any = None) -> None:
        super().__init__(x_label, y_label, title, view)
        self.view.invertY(True)
        self.view.disableAutoRange()
        self._extent, self._scale = QRectF(), Scale("", 0, 1)
        self._image = pg.ImageItem()
        self._image.setZValue(-8)
        self.addItem(self._image)
        # Struck cells are holes in the image, so their hatching keeps its size at any zoom.
        hatching = QBrush(QColor(colours().ink), Qt.BrushStyle.DiagCrossPattern)
        self._backing = QGraphicsRectItem(), QGraphicsRectItem()
        for depth, brush in enumerate((QBrush(QColor(colours().rejected)), hatching)):
            self._backing[depth].setBrush(brush)
            self._backing[depth].setPen(pen(None))
            self._backing[depth].setZValue(depth - 10)
            self.addItem(self._backing[depth])
        self._bar = pg.ColorBarItem(interactive=False, width=9, colorMapMenu=False)
        self._bar.axis.setPen(colours().faint)
        self._bar.axis.setTextPen(colours().ink)
        self._bar.axis.enableAutoSIPrefix(False)
        self._bar.axis.setWidth(BAR_WIDTH_PX - 18)
        self._bar.getAxis("left").setWidth(6)
        self._bar.setFixedWidth(BAR_WIDTH_PX)
        self.item.layout.addItem(self._bar, 2, 3)

    @property
    def scale(self) -> Scale:
        return self._scale

    def set_cells(self, cells: Array, scale: Scale, extent: QRectF | None = None) -> None:
        """`cells` are (rows, columns) from `shade`. Without an extent, cell (i, j) is centred on x = j, y = i."""
        is_first = self._extent.isNull()
        self._extent = QRectF(-0.5, -0.5, cells.shape[1], cells.shape[0]) if extent is None else extent
        self._image.setImage(cells, autoLevels=False, levels=None, lut=_lookup_table(scale.is_signed, colours()))
        self._image.setRect(self._extent)
        has_holes = bool((cells == _STRUCK).any())
        for layer in self._backing:
            layer.setRect(self._extent)
            layer.setVisible(has_holes)  # hatching is slow to paint, even under an image that hides it
        if scale != self._scale:
            self._scale = scale
            self._bar.setColorMap(_colour_map(scale.is_signed))
            self._bar.setLevels((scale.low, scale.high))
            self._bar.axis.setLabel(html.escape(scale.label), color=colours().ink)
            self._bar.axis.resizeEvent()  # only this centres a new label
        if is_first:
            self.show_all()

    def name_cells(self, side: str, names: Array) -> None:
        """Label the "bottom" or "left" axis with a number for each column or row, such as its shot."""
        axis = self.item.getAxis(side)
        if not isinstance(axis, TraceAxis):
            text, axis = axis.labelText, TraceAxis(side, pen=colours().faint, textPen=colours().ink)
            axis.least_spacing_px = 50 if side == "bottom" else 28
            axis.enableAutoSIPrefix(False)
            self.item.setAxisItems({side: axis})
            axis.setLabel(text, color=colours().ink)
            axis.setRange(*self.view.viewRange()[side == "left"])
        axis.values, axis.picture = names, None
        axis.update()

    def show_all(self) -> None:
        if not self._extent.isNull():
            self.view.setRange(self._extent, padding=0)
