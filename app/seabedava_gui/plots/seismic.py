"""Traces side by side, as an image or as wiggles. Trace i stands at x = i, and time in ms runs down."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPolygonF

from seabedava.arrays import Array
from seabedava_gui.overrides import called_by_qt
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


class TraceAxis(pg.AxisItem):  # type: ignore[misc]
    """Ticks at whole traces, named by any value of theirs."""

    values: Array = np.zeros(0)
    least_spacing_px = 70
    decimals = 0

    @called_by_qt
    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = max(abs(high - low) * min(self.least_spacing_px / max(size, 1), 0.2), 1)
        power = 10 ** np.floor(np.log10(least))
        return [(next(step * power for step in (1, 2, 5, 10) if step * power >= least), 0)]

    @called_by_qt
    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{self.values[int(at)]:.{self.decimals}f}" if 0 <= at < len(self.values) else "" for at in values]


@dataclass(frozen=True)
class _Cells:
    """The samples in view at the screen's resolution, from −1 to 1."""

    swings: Array
    traces: Array
    spacing: int
    times_ms: Array

    def rectangle(self, shift: float) -> QRectF:
        step_ms = self.times_ms[1] - self.times_ms[0]
        width, height = self.spacing * len(self.traces), step_ms * len(self.times_ms)
        return QRectF(self.traces[0] + shift, self.times_ms[0] - step_ms / 2, width, height)


class _Wiggles(pg.GraphicsObject):  # type: ignore[misc]
    """Plain polylines: a curve item takes longer to build its path than to draw it."""

    def __init__(self) -> None:
        super().__init__()
        self._pen, self._bounds = pen(colours().ink), QRectF()
        self._lines: list[QPolygonF] = []

    def set_cells(self, cells: _Cells) -> None:
        self.prepareGeometryChange()
        self._bounds = cells.rectangle(0).adjusted(-cells.spacing, 0, cells.spacing, 0)
        self._lines = [pg.functions.create_qpolygonf(len(cells.times_ms)) for _ in cells.traces]
        for line, x in zip(self._lines, cells.traces[:, None] + cells.spacing * cells.swings, strict=True):
            points = pg.functions.ndarray_from_qpolygonf(line)
            points[:, 0], points[:, 1] = x, cells.times_ms
        self.update()

    @called_by_qt
    def boundingRect(self) -> QRectF:
        return self._bounds

    @called_by_qt
    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setPen(self._pen)
        for line in self._lines:
            painter.drawPolyline(line)


class SeismicPlot(Plot):
    """The zoom stays as it is when other traces are shown, until `show_all`."""

    def __init__(self, title: str = "", view: Any = None) -> None:
        super().__init__("", "Time (ms)", title, view)
        self._axis = TraceAxis("bottom", pen=colours().faint, textPen=colours().ink)
        self._axis.enableAutoSIPrefix(False)
        self.item.setAxisItems({"bottom": self._axis})
        self.view.invertY(True)
        self.view.disableAutoRange()
        self._image = pg.ImageItem()
        self._area = pg.ImageItem()
        self._wiggles = _Wiggles()
        for depth, item in enumerate((self._image, self._area, self._wiggles)):
            item.setZValue(depth - 10)
            self.addItem(item)
        self._samples, self._first_ms, self._step_ms = np.zeros((0, 0), np.float32), 0.0, 1.0
        self._look, self._level, self._fixed_level = Look(), 1.0, False
        self._is_framed = False
        self.view.sigRangeChanged.connect(self._draw)
        self.view.sigResized.connect(self._draw)

    @property
    def level(self) -> float:
        """The amplitude that is drawn at full strength, before the gain."""
        return self._level

    def set_traces(
        self,
        samples: Array,
        first_ms: float,
        step_ms: float,
        names: Array,
        x_label: str,
        level: float | None = None,
        decimals: int = 0,
    ) -> None:
        """`samples` are (traces, samples), and `names` label the traces. `level` fixes the clip, to compare plots."""
        self._samples, self._first_ms, self._step_ms = samples, first_ms, step_ms
        self._fixed_level = level is not None
        self._level = level or self._level
        if not np.array_equal(self._axis.values, names) or decimals != self._axis.decimals:
            self._axis.values, self._axis.decimals, self._axis.picture = names, decimals, None
            self._axis.update()
        self.set_labels(x_label, self.item.getAxis("left").labelText)
        if not self._is_framed and samples.size:
            self.show_all()
        self.set_look(self._look)

    def set_look(self, look: Look) -> None:
        self._look = look
        if not self._fixed_level:
            self._level = clip_level(self._samples, look.clip_percent)
        self._draw()

    def show_times(self, top_ms: float, bottom_ms: float) -> None:
        """All the traces, between these times."""
        self._is_framed = True
        self.view.setRange(xRange=(-0.5, max(len(self._samples), 1) - 0.5), yRange=(top_ms, bottom_ms), padding=0)

    def show_all(self) -> None:
        self._is_framed = True
        self.view.setRange(self._extent(), padding=0)

    def _extent(self) -> QRectF:
        traces, samples = self._samples.shape
        return QRectF(-0.5, self._first_ms - self._step_ms / 2, max(traces, 1), max(samples, 1) * self._step_ms)

    def _draw(self) -> None:
        """Only what is in view, and no finer than the screen, so that its cost does not grow with the record."""
        drawing = self._look.drawing
        cells = self._in_view(0.75 if drawing is Drawing.DENSITY else 4)
        self._image.setVisible(cells is not None and drawing is Drawing.DENSITY)
        self._wiggles.setVisible(cells is not None and drawing is not Drawing.DENSITY)
        self._area.setVisible(cells is not None and drawing is Drawing.AREA)
        if cells is None:
            return
        if drawing is Drawing.DENSITY:
            shades = (cells.swings.T * 127.5 + 127.5).astype(np.uint8, order="C")
            self._image.setImage(shades, autoLevels=False, levels=None, lut=lookup_table(self._look.colour_map))
            self._image.setRect(cells.rectangle(-0.5))
            return
        self._wiggles.set_cells(cells)
        if drawing is Drawing.AREA:
            self._fill_lobes(cells)

    def _fill_lobes(self, cells: _Cells) -> None:
        """A mask is far quicker to draw than thousands of filled lobes."""
        columns = int(np.clip(self.view.width() * cells.spacing / self.view.viewRect().width(), 2, 200))
        swings = np.ascontiguousarray(cells.swings.T)
        filled = swings[:, :, None] > (np.arange(columns, dtype=np.float32) + 0.5) / columns
        ink = np.array([pg.mkColor(colour).getRgb()[:3] for colour in (colours().paper, colours().ink)], np.uint8)
        table = ink[np.minimum(np.arange(256), 1)]
        self._area.setImage(filled.reshape(len(swings), -1).view(np.uint8), autoLevels=False, levels=None, lut=table)
        self._area.setRect(cells.rectangle(0))

    def _in_view(self, least_pixels_a_trace: float) -> _Cells | None:
        (left, right), (top, bottom) = self.view.viewRange()
        count, length = self._samples.shape
        first, last = (
            int(np.clip((ms - self._first_ms) / self._step_ms + side, 0, length))
            for ms, side in ((top, -1), (bottom, 2))
        )
        skip = max(1, int(np.ceil((right - left) * least_pixels_a_trace / max(self.view.width(), 1))))
        traces = np.arange(max(int(left) // skip * skip - skip, 0), min(int(right) + 2, count), skip)
        pixels_a_sample = max(self.view.height(), 1) * self._step_ms / max(bottom - top, 1e-9)
        group = max(1, round(1 / pixels_a_sample))
        last -= (last - first) % group
        if not traces.size or last - first < 2 * group:
            return None
        shown = _largest_of_each(self._samples[traces[0] : traces[-1] + 1 : skip, first:last], group)
        shown = np.nan_to_num(shown, posinf=0, neginf=0)
        times_ms = self._first_ms + self._step_ms * (np.arange(first, last, group) + (group - 1) / 2)
        # A wiggle's segments are straight already; an image needs rows between the samples, or it shows steps.
        finer = 1 if self._look.drawing is Drawing.WIGGLE else int(min(pixels_a_sample, 8))
        with np.errstate(over="ignore", invalid="ignore"):
            shown = shown.astype(np.float64 if self._level < 1e-30 else np.float32, copy=False)
            shown *= 10 ** (self._look.gain_db / 20) / self._level
            if finer > 1:
                shown, times_ms = _refined(np.clip(shown, -1e6, 1e6), finer), _refined(times_ms, finer)
        return _Cells(np.clip(shown, -1, 1), traces, skip, times_ms)


def _largest_of_each(samples: Array, group: int) -> Array:
    """Of the samples that share a pixel, the largest is drawn, so that no arrival drops out."""
    highest = lowest = samples[:, ::group]
    for offset in range(1, group):
        highest, lowest = np.maximum(highest, samples[:, offset::group]), np.minimum(lowest, samples[:, offset::group])
    return np.where(highest >= -lowest, highest, lowest) if group > 1 else samples


def _refined(values: Array, finer: int) -> Array:
    """Straight lines along the last axis, with `finer` points for each one."""
    between = values[..., :-1, None] + np.diff(values)[..., None] * (np.arange(finer, dtype=np.float32) / finer)
    return np.concatenate([between.reshape(*values.shape[:-1], -1), values[..., -1:]], axis=-1)


@cache
def lookup_table(name: str) -> Array:
    """A colour map's 256 colours, from negative to positive."""
    stops = np.array([pg.mkColor(colour).getRgb()[:3] for colour in COLOUR_MAPS[name]])
    at = np.linspace(0, len(stops) - 1, 256)
    return np.column_stack([np.interp(at, np.arange(len(stops)), part) for part in stops.T]).astype(np.uint8)
