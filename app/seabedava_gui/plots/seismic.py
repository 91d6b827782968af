"""Traces side by side, as an image or as wiggles. Trace i stands at x = i, and time in ms runs down."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from seabedava.arrays import Array
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours

COLOUR_MAPS = {
    "Grey": ("#ffffff", "#808080", "#000000"),
    "Blue–red": ("#053061", "#4393c3", "#f7f7f7", "#d6604d", "#67001f"),
    "Purple–orange": ("#2d004b", "#8073ac", "#f7f7f7", "#e08214", "#7f3b08"),
}


class Drawing(StrEnum):
    DENSITY = "Density"
    WIGGLE = "Wiggle"
    AREA = "Variable area"


@dataclass(frozen=True)
class Look:
    drawing: Drawing = Drawing.DENSITY
    colour_map: str = "Grey"
    clip_percent: float = 99.0  # of the samples' sizes: the end of the colour map, or a swing of one trace
    gain_db: float = 0.0


def clip_level(samples: Array, percent: float) -> float:
    sizes = np.abs(samples.ravel()[:: max(1, samples.size // 20_000) | 1])
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.percentile(sizes, percent)) if sizes.size else 1.0


class _TraceAxis(pg.AxisItem):  # type: ignore[misc]
    """Ticks at whole traces, named by any value of theirs."""

    values: Array = np.zeros(0)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = max(abs(high - low) * 70 / max(size, 1), 1)
        power = 10 ** np.floor(np.log10(least))
        return [(next(step * power for step in (1, 2, 5, 10) if step * power >= least), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{self.values[int(at)]:.0f}" if 0 <= at < len(self.values) else "" for at in values]


class SeismicPlot(Plot):
    """The zoom stays as it is when other traces are shown, until `show_all`."""

    def __init__(self, title: str = "", view: Any = None) -> None:
        super().__init__("", "Time (ms)", title, view)
        self._axis = _TraceAxis("bottom", pen=colours().faint, textPen=colours().ink)
        self._axis.enableAutoSIPrefix(False)
        self.item.setAxisItems({"bottom": self._axis})
        self.view.invertY(True)
        self.view.disableAutoRange()
        self._image = pg.ImageItem()
        self._area = pg.ImageItem()
        self._wiggles = pg.PlotCurveItem(pen=pen(colours().ink), skipFiniteCheck=True)
        for depth, item in enumerate((self._image, self._area, self._wiggles)):
            item.setZValue(depth - 10)
            self.addItem(item)
        self._samples, self._first_ms, self._step_ms = np.zeros((0, 0), np.float32), 0.0, 1.0
        self._look, self._level, self._fixed_level = Look(), 1.0, False
        self._is_framed = False
        self.view.sigRangeChanged.connect(self._draw_wiggles)
        self.view.sigResized.connect(self._draw_wiggles)

    @property
    def level(self) -> float:
        """The amplitude that is drawn at full strength, before the gain."""
        return self._level

    def set_traces(
        self, samples: Array, first_ms: float, step_ms: float, names: Array, x_label: str, level: float | None = None
    ) -> None:
        """`samples` are (traces, samples), and `names` label the traces. `level` fixes the clip, to compare plots."""
        self._samples, self._first_ms, self._step_ms = np.nan_to_num(samples, posinf=0, neginf=0), first_ms, step_ms
        self._fixed_level = level is not None
        self._level = level or self._level
        if not np.array_equal(self._axis.values, names):
            self._axis.values, self._axis.picture = names, None
            self._axis.update()
        self.set_labels(x_label, self.item.getAxis("left").labelText)
        if not self._is_framed and samples.size:
            self.show_all()
        self.set_look(self._look)

    def set_look(self, look: Look) -> None:
        self._look = look
        if not self._fixed_level:
            self._level = clip_level(self._samples, look.clip_percent)
        is_image = look.drawing is Drawing.DENSITY and self._samples.size > 0
        self._image.setVisible(is_image)
        if is_image:
            shades = np.clip(self._scaled(self._samples.T) * 127.5 + 127.5, 0, 255).astype(np.uint8, order="C")
            self._image.setImage(shades, autoLevels=False, levels=None, lut=_lookup_table(look.colour_map))
            self._image.setRect(self._extent())
        self._draw_wiggles()

    def show_all(self) -> None:
        self._is_framed = True
        self.view.setRange(self._extent(), padding=0)

    def _extent(self) -> QRectF:
        traces, samples = self._samples.shape
        return QRectF(-0.5, self._first_ms - self._step_ms / 2, max(traces, 1), max(samples, 1) * self._step_ms)

    def _scaled(self, samples: Array) -> Array:
        scaled: Array = samples * np.float32(10 ** (self._look.gain_db / 20) / self._level)
        return scaled

    def _draw_wiggles(self) -> None:
        """Only what is in view, and no finer than the screen, so that its cost does not grow with the record."""
        swings, traces, times_ms = self._in_view() if self._look.drawing is not Drawing.DENSITY else (None, None, None)
        self._wiggles.setVisible(swings is not None)
        self._area.setVisible(swings is not None and self._look.drawing is Drawing.AREA)
        if swings is None or traces is None or times_ms is None:
            return
        spacing = traces[1] - traces[0] if len(traces) > 1 else 1
        joined = np.ones(swings.shape, bool)
        joined[:, -1] = False
        x = traces[:, None] + spacing * swings
        self._wiggles.setData(x.ravel(), np.tile(times_ms, len(traces)), connect=joined.ravel())
        if self._look.drawing is Drawing.AREA:
            # A mask is far quicker to draw than thousands of filled lobes.
            columns = int(np.clip(self.view.width() * spacing / self.view.viewRect().width(), 2, 200))
            filled = swings.T[:, :, None] > (np.arange(columns, dtype=np.float32) + 0.5) / columns
            ink = np.array([(0, 0, 0, 0), pg.mkColor(colours().ink).getRgb()], np.uint8)
            table = ink[np.minimum(np.arange(256), 1)]
            self._area.setImage(
                filled.reshape(len(times_ms), -1).view(np.uint8), autoLevels=False, levels=None, lut=table
            )
            step_ms = times_ms[1] - times_ms[0]
            self._area.setRect(
                QRectF(traces[0], times_ms[0] - step_ms / 2, spacing * len(traces), step_ms * len(times_ms))
            )

    def _in_view(self) -> tuple[Array | None, Array | None, Array | None]:
        (left, right), (top, bottom) = self.view.viewRange()
        count, length = self._samples.shape
        first, last = (
            int(np.clip((ms - self._first_ms) / self._step_ms + side, 0, length))
            for ms, side in ((top, -1), (bottom, 2))
        )
        skip = max(1, int(np.ceil((min(right, count) - max(left, 0)) * 4 / max(self.view.width(), 1))))
        traces = np.arange(max(int(left) // skip * skip - skip, 0), min(int(right) + 2, count), skip)
        group = max(1, round((last - first) / max(self.view.height(), 1)))
        last -= (last - first) % group
        if not traces.size or last - first < 2 * group:
            return None, None, None
        # Of the samples that share a pixel, the largest is drawn, so that no arrival drops out.
        cells = self._samples[traces, first:last]
        shown = cells[:, ::group]
        for offset in range(1, group):
            shown = np.where(np.abs(cells[:, offset::group]) > np.abs(shown), cells[:, offset::group], shown)
        times_ms = self._first_ms + self._step_ms * (np.arange(first, last, group) + (group - 1) / 2)
        finer = int(min(self.view.height() / len(times_ms), 8))
        if finer > 1:
            at = np.arange(finer * (len(times_ms) - 1) + 1) / finer
            shown = np.array([np.interp(at, np.arange(len(times_ms)), trace) for trace in shown])
            times_ms = times_ms[0] + self._step_ms * at
        return np.clip(self._scaled(shown), -1, 1), traces, times_ms


def _lookup_table(name: str) -> Array:
    stops = np.array([pg.mkColor(colour).getRgb()[:3] for colour in COLOUR_MAPS[name]])
    at = np.linspace(0, len(stops) - 1, 256)
    return np.column_stack([np.interp(at, np.arange(len(stops)), part) for part in stops.T]).astype(np.uint8)
