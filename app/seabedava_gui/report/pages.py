"""Text, tables and figures laid out over A4 pages. Nothing is drawn until all pages are known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QRectF

from seabedava_gui.report.canvas import BLUE, BODY, FAINT, INK, NOTE, RULE, SMALL, Canvas, Style

LEFT, WIDTH, TOP, BOTTOM = 50.0, 495.0, 62.0, 790.0
_CHAPTER, _HEADING, _HEAD = Style(16, BLUE, bold=True), Style(11, INK, bold=True), Style(7.5, INK, bold=True)
_PAD = 3.5
_MOST_CELL_LINES = 20  # so that a row always fits a page

Drawing = Callable[[Canvas], None]
Figure = Callable[[Canvas, QRectF], None]


@dataclass(frozen=True)
class Cell:
    text: str
    note: str = ""  # beneath, in grey
    style: Style = SMALL
    figure: Figure | None = None  # drawn in a strip above the text


@dataclass(frozen=True)
class Column:
    title: str
    share: float
    unit: str = ""
    align: float = 0


@dataclass
class Page:
    chapter: str
    drawings: list[Drawing] = field(default_factory=list)


Row = Sequence[str | Cell]
_Lines = list[tuple[str, Style]]


class Pages:
    def __init__(self) -> None:
        self.pages: list[Page] = []
        self.chapters: list[tuple[str, int]] = []  # with the index of the first page
        self._chapter, self._y = "", BOTTOM
        self._waiting: list[tuple[_Lines, float]] = []

    @property
    def room(self) -> float:
        return BOTTOM - self._y - sum(_height(lines) + gap + 4 for lines, gap in self._waiting)

    def turn(self) -> None:
        self.pages.append(Page(self._chapter))
        self._y = TOP

    def gap(self, height: float) -> None:
        self._y += height

    def chapter(self, title: str, room: float = BOTTOM) -> None:
        """On a new page, unless that much room is left."""
        self._chapter = title
        if self.room < room:
            self.turn()
        self.chapters.append((title, len(self.pages) - 1))
        self._waiting.append((_lines(title, _CHAPTER, WIDTH, 2), 20))

    def heading(self, title: str) -> None:
        """It waits for what follows, so that it is never left at the foot of a page."""
        self._waiting.append((_lines(title, _HEADING, WIDTH, 2), 2 if self._waiting else 9))

    def caption(self, text: str) -> None:
        """Before a table or a figure, and kept with it."""
        self._waiting.append((_lines(text, Style(8, NOTE.colour), WIDTH, 10), 0))

    def text(self, text: str, style: Style = BODY, bullet: bool = False, most: int = 40) -> None:
        indent = 12 * bullet
        lines = _lines(text, style, WIDTH - indent, most)
        box = self._take(_height(lines) + 4)
        self._write(lines, LEFT + indent, box.top())
        if bullet:
            self._draw(lambda canvas: canvas.dot(LEFT + 4, box.top() + style.leading / 2, 1.3, style.colour))

    def notice(self, title: str, items: Sequence[str], ink: str, tint: str) -> None:
        """A tinted box, which may run over pages."""
        parts = [_lines(title, Style(11, ink, bold=True), WIDTH - 24), *(_lines(t, BODY, WIDTH - 36) for t in items)]
        for number, lines in enumerate(parts):
            above, below = 8 * (number == 0), 3 + 5 * (number == len(items))
            box = self._take(above + _height(lines) + below)

            def ground(canvas: Canvas, box: QRectF = box, bullet: bool = number > 0) -> None:
                canvas.box(box.adjusted(0, 0, 0, 0.5), tint)
                canvas.box(QRectF(LEFT, box.top(), 3, box.height() + 0.5), ink)
                if bullet:
                    canvas.dot(LEFT + 17, box.top() + BODY.leading / 2, 1.3, INK)

            self._draw(ground)
            self._write(lines, LEFT + (25 if number else 13), box.top() + above)
        self.gap(8)

    def figure(self, height: float, figure: Figure) -> None:
        box = self._take(height)
        self._draw(lambda canvas: figure(canvas, box))
        self.gap(5)

    def table(self, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        """No row is split, and each page repeats the head."""
        total = sum(column.share for column in columns)
        columns = [replace(column, share=WIDTH * column.share / total) for column in columns]
        head = _set([Cell(column.title, column.unit, _HEAD) for column in columns], columns)
        laid = [_set(row, columns) for row in rows]
        for number, row in enumerate(laid):
            # Neither the first row nor the last stands alone on a page.
            together = laid[number : number + 2] if number in (0, len(laid) - 2) else [row]
            needed = sum(map(_row_height, together)) + (_row_height(head) if number == 0 else 0)
            if is_full := self.room < needed:
                self.turn()
            if is_full or number == 0:
                self._row(head, columns, FAINT)
            self._row(row, columns, None)
        self.gap(8)

    def _row(self, row: list[tuple[Cell, _Lines]], columns: Sequence[Column], fill: str | None) -> None:
        box, x = self._take(_row_height(row)), LEFT
        if fill:
            self._draw(lambda canvas: canvas.box(box, fill))
        self._draw(lambda canvas: canvas.line([LEFT, box.right()], [box.bottom()] * 2, RULE, 0.4))
        for (cell, lines), column in zip(row, columns, strict=True):
            inner = QRectF(x + _PAD, box.top() + _PAD + 1.5, column.share - 2 * _PAD, 7)
            if cell.figure:
                self._draw(_placed(cell.figure, inner))
            self._write(lines, inner.left() + column.align * inner.width(), box.top() + _PAD, column.align)
            x += column.share

    def _take(self, height: float) -> QRectF:
        if self.room < height:
            self.turn()
        for lines, gap in self._waiting:
            self._y += gap * (self._y > TOP)
            self._write(lines, LEFT, self._y)
            self._y += _height(lines) + 4
        self._waiting = []
        self._y += height
        return QRectF(LEFT, self._y - height, WIDTH, height)

    def _write(self, lines: _Lines, x: float, top: float, align: float = 0) -> None:
        def write(canvas: Canvas) -> None:
            y = top
            for text, style in lines:
                canvas.text(x, y + style.leading / 2, text, style, align)
                y += style.leading

        self._draw(write)

    def _draw(self, drawing: Drawing) -> None:
        self.pages[-1].drawings.append(drawing)


def _placed(figure: Figure, box: QRectF) -> Drawing:
    return lambda canvas: figure(canvas, box)


def _lines(text: str, style: Style, width: float, most: int = 40) -> _Lines:
    return [(line, style) for line in style.wrapped(text, width, most)]


def _height(lines: _Lines) -> float:
    return sum(style.leading for _, style in lines)


def _set(row: Row, columns: Sequence[Column]) -> list[tuple[Cell, _Lines]]:
    laid = []
    for given, column in zip(row, columns, strict=True):
        cell, width = given if isinstance(given, Cell) else Cell(given), column.share - 2 * _PAD
        lines = [("", SMALL)] * bool(cell.figure) + _lines(cell.text, cell.style, width, _MOST_CELL_LINES)
        laid.append((cell, lines + _lines(cell.note, Style(7, NOTE.colour), width, 10)))
    return laid


def _row_height(row: list[tuple[Cell, _Lines]]) -> float:
    return max(_height(lines) for _, lines in row) + 2 * _PAD
