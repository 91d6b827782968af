"""Cores and CPTs on a plot, each with its name where there is room for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter

from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.key import Entry, small_font
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours, translucent

_MOST_NAMES = 60
_WIDEST_NAME_PX = 110


@dataclass(frozen=True)
class Pin:
    name: str
    x: float
    y: float
    calibrates: bool


def _paint_mark(painter: QPainter, at: QPointF, calibrates: bool) -> None:
    painter.save()
    painter.translate(at)
    symbol, size_px = ("star", 16) if calibrates else ("s", 9)
    drawSymbol(painter, symbol, size_px, pen(colours().paper), QBrush(QColor(colours().ink)))
    painter.restore()


def pin_entries(pins: Sequence[Pin]) -> list[Entry]:
    """For a legend."""
    entries: dict[bool, Entry] = {
        False: ("core or CPT", lambda painter, box: _paint_mark(painter, box.center(), False)),
        True: ("sets the scale", lambda painter, box: _paint_mark(painter, box.center(), True)),
    }
    return [entries[kind] for kind in sorted({pin.calibrates for pin in pins})]


class Pins(pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self, view: Any) -> None:
        super().__init__(view)  # a child of the view itself, so it paints in pixels
        self.pins: Sequence[Pin] = ()
        self._view = view
        self.setZValue(6)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.sigResized.connect(self.prepareGeometryChange)

    def set_pins(self, pins: Sequence[Pin]) -> None:
        self.pins = pins
        self.setVisible(bool(pins))
        self.update()

    @called_by_qt
    def boundingRect(self) -> QRectF:
        return QRectF(self._view.rect())

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(small_font())
        placed = [(pin, self._view.mapFromView(QPointF(pin.x, pin.y))) for pin in self.pins]
        placed = [(pin, at) for pin, at in placed if self.boundingRect().contains(at)]
        named: dict[str, QRectF] = {}
        for pin, at in placed:
            if pin.name not in named and len(named) < _MOST_NAMES:
                self._write(painter, pin.name, at, named)
        for pin, at in placed:
            _paint_mark(painter, at, pin.calibrates)

    def _write(self, painter: QPainter, name: str, at: QPointF, named: dict[str, QRectF]) -> None:
        metrics = QFontMetricsF(small_font())
        text = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME_PX)
        width, height = metrics.horizontalAdvance(text) + 4, metrics.height()
        for right, down in ((6, 2), (6, -2 - height), (-6 - width, -2 - height), (-6 - width, 2)):
            box = QRectF(at.x() + right, at.y() + down, width, height)
            if self.boundingRect().contains(box) and not any(map(box.intersects, named.values())):
                named[name] = box
                painter.fillRect(box, translucent(colours().paper, 0.6))
                painter.setPen(QColor(colours().ink))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
                return
