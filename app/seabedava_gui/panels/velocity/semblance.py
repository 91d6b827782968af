"""The semblance of one place, with its picks under the mouse."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtWidgets import QMenu

from seabedava.imaging.velocity_view import Midpoint
from seabedava_gui.panels.velocity.editor import Editor
from seabedava_gui.plots.gestures import Gesture, Point, ToolView
from seabedava_gui.plots.items import DASHED, Dots, curve
from seabedava_gui.plots.matrix import MatrixPlot, Scale, shade
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import DARK

_SCALE = Scale("Semblance", 0, 1)
_GRAB_PX = 10
_LIGHT = "#ffffff"  # the map is dark in either theme, so its marks take the dark theme's colours


def _rounded(at: Point) -> tuple[float, float]:
    """The time and the velocity."""
    return round(at[1], 2), round(at[0], 1)


class _Dragging(Gesture):
    """The pick keeps its distance from the pointer, so that taking hold of it does not move it."""

    def __init__(self, editor: Editor, index: int, start: Point, refused: Any) -> None:
        self._editor, self._index, self._refused = editor, index, refused
        function = editor.function
        self._shift = function.velocities_m_s[index] - start[0], function.times_ms[index] - start[1]

    def move(self, at: Point) -> None:
        time_ms, velocity_m_s = self._landing(at)
        self._editor.try_out(self._index, time_ms, velocity_m_s)
        self._refused.setData(*(([velocity_m_s], [time_ms]) if self._editor.refusal else ([], [])))

    def finish(self, at: Point) -> None:
        self._editor.put(*self._landing(at), self._index)

    def cancel(self) -> None:
        self._refused.setData([], [])
        self._editor.drop_trial()

    def _landing(self, at: Point) -> tuple[float, float]:
        return _rounded((at[0] + self._shift[0], at[1] + self._shift[1]))


class SemblancePlot(MatrixPlot):
    def __init__(self, editor: Editor) -> None:
        super().__init__("Velocity (m/s)", "Time (ms)", "Semblance", ToolView())
        self.is_adding = False
        self._editor = editor
        self._rms, self._interval = curve(_LIGHT, width=1.5), curve(DARK.suspect, DASHED, 1.5)
        self._multiples = Dots(symbol="x", size=9, pen=pen("#000000"), brush=_LIGHT)
        self.picks = Dots(size=10)
        self._ring = Dots(size=18, pen=pen(DARK.manual, width=2.5), brush=None)
        self._refused = Dots(symbol="x", size=14, pen=pen(_LIGHT), brush=DARK.rejected)
        for depth, item in enumerate(
            (self._interval, self._rms, self._multiples, self.picks, self._ring, self._refused)
        ):
            item.setZValue(depth)
            self.addItem(item, ignoreBounds=True)
        self.view.begin = self._begin
        self.clicked.connect(self._click)
        self.hovered.connect(self._shape_cursor)
        self.menu_opening.connect(self._offer)

    def set_midpoint(self, midpoint: Midpoint) -> None:
        (slowest, fastest), (first_ms, last_ms) = midpoint.velocities_m_s, midpoint.times_ms
        extent = QRectF(slowest, first_ms, fastest - slowest, last_ms - first_ms)
        self.set_cells(shade(midpoint.coherence, _SCALE), _SCALE, extent)
        self.set_title(f"Semblance at CDP {midpoint.cdp}")
        self._multiples.setData(*midpoint.multiples()[::-1])

    def draw_picks(self, midpoint: Midpoint) -> None:
        editor, function, at = self._editor, self._editor.function, self._editor.selected
        times_ms, rms_m_s = np.array(function.times_ms), np.array(function.velocities_m_s)
        self._rms.setData(midpoint.rms_m_s(editor.velocities), 1000 * midpoint.time_s)
        self._interval.setData(np.repeat(function.intervals_m_s, 2), np.repeat(np.append(0, times_ms), 2)[1:-1])
        symbol, fill = ("o", _LIGHT) if editor.is_picked else ("s", DARK.faint)
        self.picks.setData(rms_m_s, times_ms, symbol=symbol, pen=pen("#000000"), brush=fill)
        self._ring.setData(*(([], []) if at is None else (rms_m_s[at : at + 1], times_ms[at : at + 1])))

    def _pick_at(self, at: Point) -> int | None:
        function, scene_at = self._editor.function, self.view.mapViewToScene(QPointF(*at))
        picks = zip(function.velocities_m_s, function.times_ms, strict=True)
        away_px = [(self.view.mapViewToScene(QPointF(*one)) - scene_at).manhattanLength() for one in picks]
        return int(np.argmin(away_px)) if min(away_px) <= _GRAB_PX else None

    def _begin(self, at: Point) -> Gesture | None:
        index = self._pick_at(at)
        return None if index is None else _Dragging(self._editor, index, at, self._refused)

    def _click(self, x: float, y: float) -> None:
        if (index := self._pick_at((x, y))) is None and self.is_adding:
            self._editor.put(*_rounded((x, y)))
        else:
            self._editor.select(index)

    def _shape_cursor(self, x: float, y: float) -> None:
        idle = Qt.CursorShape.CrossCursor if self.is_adding else Qt.CursorShape.ArrowCursor
        self.view.setCursor(idle if self._pick_at((x, y)) is None else Qt.CursorShape.SizeAllCursor)

    def _offer(self, menu: QMenu, x: float, y: float) -> None:
        if (index := self._pick_at((x, y))) is None:
            menu.addAction("Add a pick here", lambda: self._editor.put(*_rounded((x, y))))
        else:
            self._editor.select(index)
            menu.addAction("Delete this pick", self._editor.delete)
