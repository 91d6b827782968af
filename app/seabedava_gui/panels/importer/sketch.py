"""The source and the streamer from the side, as the form describes them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg

from seabedava.arrays import Array
from seabedava_gui.panels.importer.wording import counted
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours, translucent


@dataclass(frozen=True)
class Towed:
    """None for whatever is not known yet."""

    source_depth_m: float | None
    streamer_depth_m: float | None
    group_length_m: float | None
    offset_m: Array | None
    channel: Array | None


class Sketch(Plot):
    def __init__(self) -> None:
        super().__init__("Distance behind the source (m)", "Depth (m)")
        self.view.invertY(True)
        self.view.setMouseEnabled(False, False)
        use = colours()
        water = pg.LinearRegionItem(
            (0, 1000), "horizontal", translucent(use.primary, 0.09), pen(use.primary), movable=False
        )
        self._cable = pg.PlotCurveItem(pen=pen(use.faint))
        self._groups = pg.PlotCurveItem(pen=pen(translucent(use.primary, 0.55), width=3), connect="pairs")
        self.centres = pg.ScatterPlotItem(size=5, pen=None, brush=use.primary)
        self.source = pg.ScatterPlotItem(symbol="star", size=17, pen=None, brush=use.ink)
        self._source_text, self._near_text, self._far_text = (
            pg.TextItem(color=use.ink, anchor=anchor) for anchor in ((0.1, 0.95), (0, -0.1), (1, -0.1))
        )
        texts = self._source_text, self._near_text, self._far_text
        for item in (water, self._cable, self._groups, self.centres, self.source, *texts):
            self.addItem(item, ignoreBounds=True)
        self._frame = 100.0, 1.0
        self.draw(Towed(None, None, None, None, None))

    def draw(self, towed: Towed) -> None:
        known_m = [depth_m for depth_m in (towed.source_depth_m, towed.streamer_depth_m) if depth_m]
        deepest_m = max(known_m, default=1.0)
        self.item.getAxis("left").setTicks([[(0, "0"), (deepest_m, f"{deepest_m:g}" if known_m else "?")]])
        source_m = towed.source_depth_m or deepest_m
        self.source.setData([0], [source_m])
        _write(self._source_text, f"Source, {_deep(towed.source_depth_m)}", 0, 0)
        self._frame = self._draw_streamer(towed, towed.streamer_depth_m or deepest_m), deepest_m
        self.show_all()

    def show_all(self) -> None:
        farthest_m, deepest_m = self._frame
        self.view.setRange(
            xRange=(-0.04 * farthest_m, 1.02 * farthest_m), yRange=(-0.7 * deepest_m, 1.9 * deepest_m), padding=0
        )

    def _draw_streamer(self, towed: Towed, depth_m: float) -> float:
        """Returns how far back it reaches."""
        offset_m, channel = towed.offset_m, towed.channel
        is_known = offset_m is not None and bool(np.isfinite(offset_m).any())
        for item in (self._cable, self._groups, self.centres, self._near_text, self._far_text):
            item.setVisible(is_known)
        self.item.getAxis("bottom").setStyle(showValues=is_known)
        if offset_m is None or channel is None or not is_known:
            self.set_title("The streamer is drawn once its offsets are known")
            return 100.0
        order = np.argsort(offset_m)[: np.isfinite(offset_m).sum()]
        offset_m, channel, half_m = offset_m[order], channel[order], (towed.group_length_m or 0) / 2
        ends_m = np.column_stack([offset_m - half_m, offset_m + half_m]).ravel()
        self._cable.setData(ends_m[[0, -1]], np.full(2, depth_m))
        self._groups.setData(ends_m, np.full(ends_m.size, depth_m))
        self.centres.setData(offset_m, np.full(offset_m.size, depth_m))
        _write(self._near_text, f"↑ channel {channel[0]} at {round(offset_m[0], 1):g} m", offset_m[0], depth_m)
        _write(self._far_text, f"channel {channel[-1]} at {round(offset_m[-1], 1):g} m ↑", offset_m[-1], depth_m)
        self._near_text.setVisible(offset_m.size > 1)
        self.set_title(f"Streamer of {counted(offset_m.size, 'group')}, {_deep(towed.streamer_depth_m)}")
        return max(float(ends_m[-1]), 1.0)


def _deep(depth_m: float | None) -> str:
    return f"{depth_m:g} m deep" if depth_m else "depth not given"


def _write(item: Any, text: str, x_m: float, depth_m: float) -> None:
    item.setText(text)
    item.setPos(x_m, depth_m)
