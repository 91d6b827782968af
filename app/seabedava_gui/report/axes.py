"""A plot's frame and scales, and the key beneath it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from seabedava.arrays import Array
from seabedava_gui.report.canvas import GREY, NOTE, TICK, Canvas, Values
from seabedava_gui.report.pages import Figure

_GRID = "#dde2e7"


@dataclass(frozen=True)
class Scale:
    start: float
    end: float
    is_log: bool = False

    @classmethod
    def around(cls, values: Values, least: float = 0, is_log: bool = False) -> "Scale":
        """With a margin, and a span of at least `least`, so that noise is not blown up to fill the plot."""
        known = np.asarray(values, float)
        known = known[np.isfinite(known) & ((known > 0) | (not is_log))]
        if not known.size:
            return cls(1, 10, is_log)
        low, high = (np.log10 if is_log else np.asarray)([known.min(), known.max()])
        half = 0.58 * max(high - low, least, 1e-6)
        ends = (low + high) / 2 + np.array([-half, half])
        start, end = (10**ends if is_log else ends).tolist()
        return cls(start, end, is_log)

    def share(self, values: Values | float) -> Array:
        ends, found = np.array([self.start, self.end]), np.asarray(values, float)
        if self.is_log:
            ends, found = np.log(ends), np.log(np.maximum(found, ends.min() / 10))
        share: Array = (found - ends[0]) / (ends[1] - ends[0])
        return share

    def ticks(self, most: int) -> list[float]:
        low, high = sorted((self.start, self.end))
        if self.is_log:
            decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
            options = [np.outer(decades, steps).ravel() for steps in ((1, 2, 5), (1, 3), (1,))] + [decades[::2]]
            inside = [option[(option >= low) & (option <= high)].tolist() for option in options]
            return list(next((ticks for ticks in inside if len(ticks) <= most), inside[-1]))
        step = round_step((high - low) / most)
        return list((step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)).tolist())


def round_step(least: float) -> float:
    """The next of 1, 2, 5, 10 and so on."""
    decade = 10.0 ** float(np.floor(np.log10(least)))
    return float(next(decade * step for step in (1, 2, 5, 10, 20) if decade * step >= least))


def tick_text(value: float) -> str:
    return f"{value:z.10g}".replace("-", "−")


@dataclass(frozen=True)
class Axes:
    box: QRectF
    across: Scale
    up: Scale

    def x(self, values: Values | float) -> Array:
        return np.asarray(self.box.left() + self.box.width() * self.across.share(values))

    def y(self, values: Values | float) -> Array:
        return np.asarray(self.box.bottom() - self.box.height() * self.up.share(values))

    def point(self, across: float, up: float) -> tuple[float, float]:
        return float(self.x(across)), float(self.y(up))

    def grid(self, canvas: Canvas, across: Sequence[float], up: Sequence[float]) -> None:
        box = self.box
        for x in self.x(across).tolist():
            canvas.line([x, x], [box.top(), box.bottom()], _GRID, 0.3)
        for y in self.y(up).tolist():
            canvas.line([box.left(), box.right()], [y, y], _GRID, 0.3)

    def frame(
        self, canvas: Canvas, across: Sequence[float], up: Sequence[float], name: Callable[[float], str] = tick_text
    ) -> None:
        box = self.box
        canvas.box(box, ink=GREY)
        for value, x in zip(across, self.x(across).tolist(), strict=True):
            canvas.line([x, x], [box.bottom(), box.bottom() + 2], GREY)
            canvas.text(x, box.bottom() + 8, tick_text(value), TICK, 0.5)
        for value, y in zip(up, self.y(up).tolist(), strict=True):
            canvas.line([box.left() - 2, box.left()], [y, y], GREY)
            canvas.text(box.left() - 4, y, name(value), TICK, 1)


def draw_key(canvas: Canvas, x: float, y: float, entries: Sequence[tuple[str, Figure]]) -> None:
    for text, sample in entries:
        sample(canvas, QRectF(x, y - 4, 16, 8))
        canvas.text(x + 19, y, text, NOTE)
        x += 29 + NOTE.width(text)


def core_sample(canvas: Canvas, box: QRectF) -> None:
    canvas.core(box.center().x() + 3, box.center().y())


def state_sample(state: str) -> Figure:
    def sample(canvas: Canvas, box: QRectF) -> None:
        box = QRectF(box.left(), box.top(), 16, box.height())
        canvas.state(box, state)
        canvas.box(box, ink=GREY)

    return sample
