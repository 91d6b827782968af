"""The velocities along the line, with every pick and the selected place."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from seabedava.imaging.velocity_view import Field, field_of
from seabedava.processing.scene import Scene
from seabedava.processing.velocity_file import velocity_columns
from seabedava_gui.document import Document
from seabedava_gui.plots.items import DASHED, Dots
from seabedava_gui.plots.matrix import MatrixPlot, Scale, shade
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import DARK

_SNAP_PX = 8


class FieldPlot(MatrixPlot):
    def __init__(self, document: Document) -> None:
        super().__init__("CDP", "Time (ms)")
        self.field: Field | None = None
        self._document, self._places = document, np.zeros(0)
        self._drawn: tuple[Scene, bool] | None = None
        self._picks = Dots(size=5, pen=pen("#000000"), brush="#ffffff")
        self._cursor = pg.InfiniteLine(pen=pen(DARK.manual, DASHED, 2))
        for item in (self._cursor, self._picks):
            self.addItem(item, ignoreBounds=True)
        self.item.getAxis("bottom").setHeight(2 * self.fontMetrics().height() + 4)
        self.clicked.connect(self._select)

    def draw(self, scene: Scene, interval_s: float, is_interval: bool) -> None:
        self._cursor.setPos(self._document.selection.bin + 1)
        if self._drawn is not None and self._drawn[0] is scene and self._drawn[1] == is_interval:
            return
        self._drawn, before, field = (scene, is_interval), self.field, field_of(scene, interval_s, is_interval)
        self.field, (left, right), (top_ms, bottom_ms) = field, field.cdps, field.times_ms
        scale = Scale(f"{'Interval' if is_interval else 'RMS'} (m/s)", *field.range_m_s)
        extent = QRectF(left, top_ms, right - left, bottom_ms - top_ms)
        self.set_cells(shade(field.velocity_m_s, scale, faded=field.is_held), scale, extent)
        picks = velocity_columns(scene.velocities)
        self._places = np.unique(picks["cdp"])
        self._picks.setData(picks["cdp"], picks["time_ms"])
        if before is None or (before.cdps, before.times_ms) != (field.cdps, field.times_ms):
            self.show_all()

    def _select(self, x: float, _time_ms: float) -> None:
        nearest = self._places[np.abs(self._places - x).argmin()]
        is_near = abs(nearest - x) <= _SNAP_PX * self.view.viewPixelSize()[0]
        self._document.select_bin(round(nearest if is_near else x) - 1)
