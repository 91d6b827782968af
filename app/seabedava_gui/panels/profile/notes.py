"""Words over a track: a caption, the names of stretches, and where the curve has left the axis."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.key import small_font
from seabedava_gui.theme import colours, translucent

_MOST_NOTES = 12


class Notes(pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self, view: Any) -> None:
        super().__init__(view)
        self.caption, self._caption_at_top, self._view = "", True, view
        self._x = self._y = self._names = np.zeros(0)
        self.setZValue(5)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.sigResized.connect(self.prepareGeometryChange)

    def set_curve(self, x: Array, y: Array, caption: str, at_top: bool = True) -> None:
        self._x, self._y, self.caption, self._caption_at_top = x, y, caption, at_top
        self.update()

    def set_names(self, names: Array) -> None:
        """One for each point of the curve."""
        self._names = names
        self.update()

    def off_scale(self) -> list[tuple[float, bool]]:
        """The middle, in pixels, of each stretch that is off the axis, and whether it is above it. Longest first.

        They are marked, lest they be taken for gaps.
        """
        low, high = self._view.viewRange()[1]
        found = [
            (width_px, middle_px, is_high != self._view.yInverted())
            for is_off, is_high in ((self._y > high, True), (self._y < low, False))
            for width_px, middle_px in self._stretches(is_off)
        ]
        return [(middle_px, is_above) for _, middle_px, is_above in sorted(found, reverse=True)[:_MOST_NOTES]]

    def named(self) -> list[tuple[float, str]]:
        """The middle, in pixels, and the name of each stretch that spans much of its name's width. Longest first."""
        metrics = QFontMetricsF(small_font())
        found = [
            (width_px, middle_px, name)
            for name in filter(None, np.unique(self._names).tolist())
            for width_px, middle_px in self._stretches(self._names == name)
            if width_px > 0.6 * metrics.horizontalAdvance(name) or len(self._x) == 1
        ]
        return [(middle_px, name) for _, middle_px, name in sorted(found, reverse=True)[:_MOST_NOTES]]

    @called_by_qt
    def boundingRect(self) -> QRectF:
        return QRectF(self._view.rect())

    @called_by_qt
    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(small_font())
        taken: list[QRectF] = []
        if self.caption:
            self._write(painter, self.caption, self._view.width() / 2, self._caption_at_top, taken)
        for middle_px, is_above in self.off_scale():
            self._write(painter, "↑ off scale" if is_above else "↓ off scale", middle_px, is_above, taken)
        for middle_px, name in self.named():
            self._write(painter, name, middle_px, True, taken)

    def _stretches(self, holds: Array) -> list[tuple[float, float]]:
        """The width and the middle, in pixels, of each in view."""
        left, right = self._view.viewRange()[0]
        edges = np.flatnonzero(np.diff(holds & (self._x >= left) & (self._x <= right), prepend=0, append=0))
        first, last = (
            (self._x[at] - left) / (right - left) * self._view.width() for at in (edges[::2], edges[1::2] - 1)
        )
        return list(zip((last - first).tolist(), ((first + last) / 2).tolist(), strict=True))

    def _write(self, painter: QPainter, text: str, middle_px: float, at_top: bool, taken: list[QRectF]) -> None:
        metrics = QFontMetricsF(small_font())
        width, height = metrics.horizontalAdvance(text) + 8, metrics.height()
        left = max(min(middle_px - width / 2, self._view.width() - width - 1), 1)
        box = QRectF(left, 1 if at_top else self._view.height() - height - 1, width, height)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, translucent(colours().paper, 0.8))
            painter.setPen(QColor(colours().ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
