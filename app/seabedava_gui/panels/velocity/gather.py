"""The pooled traces of one place, as its picks leave them."""

from enum import Enum

import numpy as np

from seabedava.imaging.velocity_view import Midpoint, by_angle
from seabedava.processing.flow import Flow
from seabedava.processing.step import Gather
from seabedava_gui.panels.velocity.editor import Editor
from seabedava_gui.plots.items import DASHED, curve
from seabedava_gui.plots.seismic import Look, SeismicPlot, clip_level
from seabedava_gui.theme import colours


class View(Enum):
    """With its name, its key, and what it shows."""

    FLAT = "After NMO", "F", "A reflection is level where its velocity is right"
    RECORDED = "Before NMO", "R", "With the hyperbola of each pick"
    ANGLES = "Angles", "G", "The angle gather that these velocities give"


class GatherPlot(SeismicPlot):
    def __init__(self, editor: Editor, look: Look) -> None:
        super().__init__(View.FLAT.value[0])
        self.samples = np.zeros((0, 0))
        self._editor, self._across = editor, ("", 0)
        self._picks, self._selected = curve(colours().primary, DASHED), curve(colours().manual, DASHED, 1.5)
        for item in (self._picks, self._selected):
            self.addItem(item, ignoreBounds=True)
        self.set_look(look)

    def draw(self, view: View, midpoint: Midpoint, angle_pool: Gather | None, flow: Flow) -> None:
        editor, function, pool = self._editor, self._editor.function, midpoint.pool
        names, axis, title, decimals = pool.offset_m, "Offset (m)", view.value[0], 0
        if view is View.ANGLES and angle_pool is not None:
            names, picture = by_angle(angle_pool, editor.velocities, flow, midpoint.cdp)
            axis, title, decimals, pool = "Angle of incidence (°)", "Angle gather", int((names % 1).any()), angle_pool
        else:
            picture = midpoint.recorded() if view is View.RECORDED else midpoint.after_nmo(editor.velocities, flow)
        self.samples, count = picture.samples, len(names)
        self.set_title(title)
        level = clip_level(pool.samples, self._look.clip_percent)  # or the picture would flicker during a drag
        self.set_traces(
            picture.samples, 1000 * picture.first_s, 1000 * pool.sample_interval_s, names, axis, level, decimals
        )
        if (axis, count) != self._across:
            self._across = axis, count
            self.view.setXRange(-0.5, count - 0.5, padding=0)
        times_ms = (
            midpoint.moveouts_ms(function) if view is View.RECORDED else np.outer(function.times_ms, np.ones(count))
        )
        is_selected = np.arange(len(times_ms)) == editor.selected
        for item, rows in ((self._picks, times_ms[~is_selected]), (self._selected, times_ms[is_selected])):
            apart = np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan)
            item.setData(np.tile(np.arange(count + 1.0), len(rows)), apart.ravel())
