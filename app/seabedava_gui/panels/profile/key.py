"""A legend in rows under a plot, where it hides nothing and is saved with the picture."""

from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from seabedava_gui.overrides import called_by_qt
from seabedava_gui.plots.plot import Plot
from seabedava_gui.theme import colours

Entry = tuple[str, Callable[[QPainter, QRectF], None]]  # its words, and what paints its sample

_ROW_PX = 17
_GAP_PX = 12


def small_font() -> QFont:
    font = QFont()
    font.setPointSizeF(8)
    return font


class Key(pg.GraphicsWidget):  # type: ignore[misc]
    laid_out = Signal(int)  # the height that it needs, in pixels

    def __init__(self, plot: Plot, sample_px: int, columns: int = 3) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self._sample_px = sample_px
        self._corners: list[QPointF] = []
        plot.item.layout.addItem(self, 4, 0, 1, columns)
        self.widthChanged.connect(self._lay_out)

    def set_entries(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self._lay_out()

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(small_font())
        for (words, paint_sample), corner in zip(self.entries, self._corners, strict=True):
            paint_sample(painter, QRectF(0, 3, self._sample_px, _ROW_PX - 6).translated(corner))
            painter.setPen(QColor(colours().ink))
            box = QRectF(self._sample_px + 4, 0, self.width(), _ROW_PX).translated(corner)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, words)

    def _lay_out(self) -> None:
        metrics, x, y = QFontMetricsF(small_font()), float(_GAP_PX), 0
        self._corners = []
        for words, _ in self.entries:
            width = self._sample_px + 4 + metrics.horizontalAdvance(words)
            if self._corners and x + width > self.width():
                x, y = _GAP_PX, y + _ROW_PX
            self._corners.append(QPointF(x, y))
            x += width + _GAP_PX
        self.setFixedHeight(y + _ROW_PX)
        self.laid_out.emit(y + _ROW_PX)
        self.update()
