"""The mouse tools. Each is idle until a press begins a gesture, which ends in an edit, a mark or nothing."""

from collections.abc import Callable
from enum import Enum
from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from seabedava.seabed.edits import Place
from seabedava_gui.panels.picker.editor import Editor
from seabedava_gui.panels.picker.surface import Surface
from seabedava_gui.panels.picker.traces import PickSurface, SectionSurface
from seabedava_gui.plots.gestures import Gesture, Point


class Tool(Enum):
    """With its name, its key, and how to use it."""

    PICK = "Pick", "P", "Picks mark the seabed's onset. Drag one to move it; click to select; wheel to zoom."
    GUIDE = "Guide", "G", "Drag along the seabed on the near traces to track it again, or click points and press Enter."
    MARK = "Mark", "M", "Drag over a stretch on any plot, and then reject or restore it."


class _MovingPick(Gesture):
    def __init__(self, surface: PickSurface, column: int, editor: Editor) -> None:
        self._surface, self._column, self._editor = surface, column, editor
        self._row, self._from_s = int(surface.rows[column]), float(surface.from_s[column])
        self._start_ms = surface.picks_ms[column]

    def move(self, at: Point) -> None:
        shown_ms = 1000 * (self._time_s(at) - self._from_s)
        self._surface.preview.setData([self._column] * 2, [self._start_ms, shown_ms])

    def finish(self, at: Point) -> None:
        self._editor.move_pick(self._row, self._time_s(at))

    def cancel(self) -> None:
        self._surface.preview.setData([], [])

    def _time_s(self, at: Point) -> float:
        return self._editor.landing_s(self._row, self._from_s + at[1] / 1000)


class _DrawingGuide(Gesture):
    """It outlives a click, so a guide can be drawn point by point as well as in one stroke."""

    def __init__(self, section: SectionSurface, editor: Editor) -> None:
        self._section, self._editor = section, editor
        self.points: list[Point] = []

    def move(self, at: Point) -> None:
        self.points.append(at)
        self._section.preview.setData(*np.array(sorted(self.points)).T)

    def finish(self, at: Point) -> None:
        self.points.append(at)
        self.apply()

    def apply(self) -> None:
        points = np.array(self.points)
        self.cancel()
        if len(points):
            self._editor.retrack(self._section.rows, points[:, 0], points[:, 1] / 1000)

    def cancel(self) -> None:
        self.points = []
        self._section.preview.setData([], [])


class _Marking(Gesture):
    def __init__(self, surface: Surface, start: Point, on_mark: Callable[[Place | None], None]) -> None:
        self._surface, self._start, self._on_mark = surface, start, on_mark
        self._is_done = False

    def move(self, at: Point) -> None:
        self._surface.outline(self._surface.place_between(self._start, at))

    def finish(self, at: Point) -> None:
        self._is_done = True
        self._on_mark(self._surface.place_between(self._start, at))

    def cancel(self) -> None:
        if not self._is_done:
            self._on_mark(None)


class Tools:
    def __init__(
        self, section: SectionSurface, surfaces: list[Surface], editor: Editor, on_mark: Callable[[Place | None], None]
    ) -> None:
        self.tool = Tool.PICK
        self.guide = _DrawingGuide(section, editor)
        self._section, self._surfaces, self._editor, self._on_mark = section, surfaces, editor, on_mark
        section.view.takes_click = self._add_to_guide
        for surface in surfaces:
            surface.view.begin = partial(self._begin, surface)
            surface.plot.hovered.connect(partial(self._shape_cursor, surface))

    def use(self, tool: Tool) -> None:
        self.cancel()
        self.tool = tool

    def cancel(self) -> None:
        self.guide.cancel()
        for surface in self._surfaces:
            surface.view.abandon()

    def _begin(self, surface: Surface, at: Point) -> Gesture | None:
        if self.tool is Tool.MARK:
            return _Marking(surface, at, self._on_mark)
        if self.tool is Tool.GUIDE and surface is self._section:
            self.guide.move(at)
            return self.guide
        if isinstance(surface, PickSurface) and (column := surface.pick_at(at)) is not None:
            return _MovingPick(surface, column, self._editor)
        return None

    def _add_to_guide(self, at: Point, is_double: bool) -> bool:
        if self.tool is Tool.GUIDE:
            self.guide.finish(at) if is_double else self.guide.move(at)
        return self.tool is Tool.GUIDE

    def _shape_cursor(self, surface: Surface, x: float, y: float) -> None:
        shape = Qt.CursorShape.ArrowCursor
        if self.tool is Tool.MARK or (self.tool is Tool.GUIDE and surface is self._section):
            shape = Qt.CursorShape.CrossCursor
        elif isinstance(surface, PickSurface) and surface.pick_at((x, y)) is not None:
            shape = Qt.CursorShape.SizeVerCursor
        surface.view.setCursor(shape)
