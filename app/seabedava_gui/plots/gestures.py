"""A view that hands the mouse to a tool."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt

from seabedava_gui.overrides import called_by_qt

Point = tuple[float, float]


class Gesture:
    """What the mouse is in the middle of. A tool is idle whenever it has none."""

    def move(self, at: Point) -> None:
        raise NotImplementedError

    def finish(self, at: Point) -> None:
        raise NotImplementedError

    def cancel(self) -> None:
        """Take the preview away. Also called after `finish`."""
        raise NotImplementedError


class ToolView(pg.ViewBox):  # type: ignore[misc]
    """A drag with the left button pans, unless the tool makes a gesture of it."""

    def __init__(self) -> None:
        super().__init__()
        self.begin: Callable[[Point], Gesture | None] = lambda at: None
        self.takes_click: Callable[[Point, bool], bool] = lambda at, is_double: False
        self._gesture: Gesture | None = None
        self._is_taken = False

    def abandon(self) -> None:
        """The rest of the drag is ignored."""
        if self._gesture is not None:
            self._gesture.cancel()
        self._gesture = None

    @called_by_qt
    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            is_ours = axis is None and event.button() == Qt.MouseButton.LeftButton
            self._gesture = self.begin(self._point(event.buttonDownScenePos())) if is_ours else None
            self._is_taken = self._gesture is not None
        if not self._is_taken:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        if (gesture := self._gesture) is not None and event.isFinish():
            self._gesture = None
            gesture.finish(self._point(event.scenePos()))
            gesture.cancel()
        elif gesture is not None:
            gesture.move(self._point(event.scenePos()))

    @called_by_qt
    def mouseClickEvent(self, event: Any) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        if is_left and self.takes_click(self._point(event.scenePos()), event.double()):
            event.accept()

    def _point(self, in_scene: Any) -> Point:
        at = self.mapSceneToView(in_scene)
        return at.x(), at.y()
