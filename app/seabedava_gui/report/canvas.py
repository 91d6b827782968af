"""Drawing in points, in the report's own light colours. Text is always plain, so nothing in it needs escaping."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF, QTextLayout, QTextOption

from seabedava.arrays import Array

INK, GREY, RULE, FAINT, WHITE = "#1b2430", "#5a6572", "#b9c1ca", "#eef1f4", "#ffffff"
BLUE, BAND, ALARM, CORE = "#12497a", "#b4d0e8", "#a3281c", "#b3123f"
STATE_INKS = {"good": BLUE, "suspect": "#a85f00", "stale": "#6d3f9e", "rejected": "#6b7077"}
STATE_TINTS = {"good": WHITE, "suspect": "#fdf1dc", "stale": "#f1eafa", "rejected": "#cfd2d6"}

_FAMILIES = ["Arial", "Helvetica Neue", "Liberation Sans", "Nimbus Sans", "DejaVu Sans"]
_FIXED_FAMILIES = ["Consolas", "Menlo", "DejaVu Sans Mono", "Liberation Mono", "Courier New"]
_FINE = 10  # fonts come in whole pixels, so text is set this many times larger and scaled down
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\ud800-\udfff]")
_UNBROKEN = re.compile(r"(?<=\d) (?=(%|k?m|m/s|kg/m³|Hz)(?!\w))")
_HATCH_PT = 5.0

Values = Array | Sequence[float]


@dataclass(frozen=True)
class Style:
    size: float = 9.5
    colour: str = INK
    bold: bool = False
    fixed: bool = False

    @property
    def leading(self) -> float:
        return 1.35 * self.size

    def font(self) -> QFont:
        font = QFont(_FIXED_FAMILIES if self.fixed else _FAMILIES)
        font.setPixelSize(round(self.size * _FINE))
        font.setBold(self.bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # a search for "flag" would miss a ligature
        return font

    def width(self, text: str) -> float:
        return QFontMetricsF(self.font()).horizontalAdvance(_printable(text)) / _FINE

    def elided(self, text: str, width: float) -> str:
        """The middle goes, as lines' names mostly differ at their ends."""
        return QFontMetricsF(self.font()).elidedText(_printable(text), Qt.TextElideMode.ElideMiddle, width * _FINE)

    def wrapped(self, text: str, width: float, most: int = 40) -> list[str]:
        text = _UNBROKEN.sub("\xa0", _printable(text))
        option, layout, units = QTextOption(), QTextLayout(text, self.font()), text.encode("utf-16-le")
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        lines: list[str] = []
        while text and len(lines) < most and (line := layout.createLine()).isValid():
            line.setLineWidth(width * _FINE)
            rest = units[2 * line.textStart() :]  # Qt counts in UTF-16
            if len(lines) == most - 1:
                lines.append(self.elided(rest.decode("utf-16-le"), width))
            else:
                lines.append(rest[: 2 * line.textLength()].decode("utf-16-le").rstrip())
        layout.endLayout()
        return [line.replace("\xa0", " ") for line in lines]


BODY, SMALL, NOTE, TICK, LABEL = Style(), Style(8), Style(7.5, GREY), Style(7, GREY), Style(8, bold=True)


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def _polygon(x: Values, y: Values) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in np.column_stack([x, y]).tolist()])


class Canvas:
    def __init__(self, painter: QPainter) -> None:
        self._painter = painter

    def _use(self, ink: str | None, width: float = 0.5, fill: str | None = None, dash: Sequence[float] = ()) -> None:
        pen = QPen(QColor(ink), width) if ink else QPen(Qt.PenStyle.NoPen)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if dash:
            pen.setDashPattern(list(dash))
        self._painter.setPen(pen)
        self._painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)

    def text(self, x: float, y: float, text: str, style: Style = BODY, align: float = 0, turned: bool = False) -> None:
        """`y` is the middle of the capitals. `align` is 0 for text that starts at the point, 1 for text that ends."""
        painter = self._painter
        painter.save()
        painter.translate(x, y)
        painter.rotate(-90 * turned)
        painter.scale(1 / _FINE, 1 / _FINE)
        painter.setFont(style.font())
        painter.setPen(QColor(style.colour))
        start = -align * style.width(text) if align else 0
        painter.drawText(QPointF(start * _FINE, 0.36 * style.size * _FINE), _printable(text))
        painter.restore()

    def line(self, x: Values, y: Values, ink: str = INK, width: float = 0.5, dash: Sequence[float] = ()) -> None:
        self._use(ink, width, dash=dash)
        self._painter.drawPolyline(_polygon(x, y))

    def shape(self, x: Values, y: Values, fill: str | None, ink: str | None = None, width: float = 0.5) -> None:
        self._use(ink, width, fill)
        self._painter.drawPolygon(_polygon(x, y))

    def box(self, box: QRectF, fill: str | None = None, ink: str | None = None) -> None:
        self._use(ink, fill=fill)
        self._painter.drawRect(box)

    def dot(self, x: float, y: float, radius: float, fill: str, ink: str | None = None) -> None:
        self._use(ink, 0.6, fill)
        self._painter.drawEllipse(QPointF(x, y), radius, radius)

    def cross(self, x: float, y: float, ink: str) -> None:
        for side in (-1.8, 1.8):
            self.line([x - 1.8, x + 1.8], [y - side, y + side], ink, 0.7)

    def core(self, x: float, y: float) -> None:
        self.shape([x - 3.6, x, x + 3.6, x], [y, y - 3.6, y, y + 3.6], CORE, WHITE, 0.7)

    def state(self, box: QRectF, state: str, strong: bool = True) -> None:
        """Solid, hatched, cross-hatched or grey, which tells them apart without colour."""
        self.box(box, BLUE if strong and state == "good" else STATE_TINTS[state])
        slopes = {"suspect": (1,), "stale": (1, -1)}.get(state, ())
        step, height = _HATCH_PT * (0.6 if strong else 1.4), box.height()
        starts = step * np.arange((box.left() - height) // step, (box.right() + height) / step)
        lines = [QLineF(x, box.bottom(), x + slope * height, box.top()) for slope in slopes for x in starts.tolist()]
        if lines:
            with self.within(box):
                self._use(STATE_INKS[state], 0.6 if strong else 0.15)
                self._painter.drawLines(lines)

    @contextmanager
    def within(self, box: QRectF) -> Iterator[None]:
        self._painter.save()
        self._painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
        try:
            yield
        finally:
            self._painter.restore()
