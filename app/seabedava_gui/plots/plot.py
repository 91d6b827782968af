"""A plot in the application's colours, with units on its axes, that can be saved as a picture."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPoint, QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu

from seabedava.errors import InputError
from seabedava.formats.output import replacing
from seabedava_gui import dialogs
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.theme import colours, translucent

pg.setConfigOptions(imageAxisOrder="row-major", antialias=False)

_PICTURE_SCALE = 2  # a PNG has twice the screen's pixels, enough for a report


def pen(colour: Any, style: Qt.PenStyle = Qt.PenStyle.SolidLine, width: float = 1) -> Any:
    """Keep wider pens for short curves: Qt draws them many times slower."""
    return pg.mkPen(colour, style=style, width=width)


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """Drag pans, the wheel zooms (over an axis, that axis alone), and a double click shows everything again."""

    clicked = Signal(float, float)  # the left button, in the axes' units
    hovered = Signal(float, float)
    menu_opening = Signal(QMenu, float, float)  # add what the right button offers at this place

    def __init__(self, x_label: str, y_label: str, title: str = "", view: Any = None) -> None:
        """Labels carry their units, as in "Angle (°)". `view` is a ViewBox for a mouse tool of its own."""
        super().__init__(background=colours().paper, enableMenu=False, viewBox=view)
        self.item, self.view = self.getPlotItem(), self.getPlotItem().getViewBox()
        self.view.setMenuEnabled(False)
        self.item.hideButtons()
        self.item.layout.setContentsMargins(2, 4, 8, 2)
        self.setMinimumSize(120, 70)
        for side in ("bottom", "left", "top", "right"):
            axis = self.item.getAxis(side)
            axis.setPen(colours().faint)
            axis.setTextPen(colours().ink)
            axis.enableAutoSIPrefix(False)
        self.set_labels(x_label, y_label)
        self._title = ""
        self.set_title(title)
        self.scene().sigMouseClicked.connect(self._on_click)
        self.scene().sigMouseMoved.connect(self._on_move)

    def set_labels(self, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            axis = self.item.getAxis(side)
            if axis.labelText != html.escape(text):
                axis.setLabel(html.escape(text), color=colours().ink)
                axis.showLabel(bool(text))

    def set_title(self, title: str) -> None:
        if title == self._title:
            return
        self._title = title
        self.item.setTitle(html.escape(title) or None, color=colours().ink, size="9pt", bold=True)
        self.item.titleLabel.setMinimumWidth(0)  # or a long title would push the plot out of its widget

    def add_legend(self, offset: tuple[int, int] = (8, 4), columns: int = 1) -> Any:
        """Items added with a name after this are listed."""
        return self.item.addLegend(
            offset=offset,
            labelTextColor=colours().ink,
            labelTextSize="8pt",
            brush=translucent(colours().paper, 0.8),
            colCount=columns,
            verticalSpacing=-6,
        )

    def show_all(self) -> None:
        self.view.enableAutoRange()

    def save_picture(self, path: Path) -> None:
        """PNG or SVG, by the extension. Raises `InputError`."""
        save_stacked([self], path)

    def _ask_to_save(self, suffix: str) -> None:
        name = "".join(letter if letter.isalnum() else " " for letter in self._title).split() or ["plot"]
        if path := dialogs.file_to_save(
            self, "Save the plot", f"{suffix.upper()} (*.{suffix})", f"{'-'.join(name)}.{suffix}"
        ):
            try:
                self.save_picture(path)
            except InputError as error:
                dialogs.tell(self, in_plain_words(error))

    def _on_click(self, event: Any) -> None:
        at = self.view.mapSceneToView(event.scenePos())
        if event.button() == Qt.MouseButton.RightButton:
            self._open_menu(at, event.screenPos().toPoint())
        elif event.isAccepted() or not self.view.sceneBoundingRect().contains(event.scenePos()):
            return
        elif event.double():
            self.show_all()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(at.x(), at.y())

    def _open_menu(self, at: QPointF, on_screen: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.menu_opening.emit(menu, at.x(), at.y())
        menu.addSeparator()
        menu.addAction("Show all", self.show_all)
        menu.addAction("Save as PNG…", lambda: self._ask_to_save("png"))
        menu.addAction("Save as SVG…", lambda: self._ask_to_save("svg"))
        menu.popup(on_screen)

    def _on_move(self, position: QPointF) -> None:
        if self.view.sceneBoundingRect().contains(position):
            at = self.view.mapSceneToView(position)
            self.hovered.emit(at.x(), at.y())


def save_stacked(plots: Sequence[Plot], path: Path) -> None:
    """One picture of plots that stand one above the other. PNG or SVG, by the extension. Raises `InputError`."""
    buffer, views = QBuffer(), [plot.viewport().rect() for plot in plots]
    size = QSize(max(view.width() for view in views), sum(view.height() for view in views))
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    canvas: QSvgGenerator | QImage
    if path.suffix.lower() == ".svg":
        canvas, scale = QSvgGenerator(), 1
        canvas.setOutputDevice(buffer)
        canvas.setSize(size)
        canvas.setViewBox(QRect(QPoint(), size))
        canvas.setResolution(plots[0].logicalDpiX())
    else:
        canvas, scale = QImage(size * _PICTURE_SCALE, QImage.Format.Format_RGB32), _PICTURE_SCALE
        canvas.setDotsPerMeterX(round(plots[0].logicalDpiX() / 0.0254))
        canvas.setDotsPerMeterY(round(plots[0].logicalDpiY() / 0.0254))
    with QPainter(canvas) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(QRectF(0, 0, canvas.width(), canvas.height()), colours().paper)
        top = 0.0
        for plot, view in zip(plots, views, strict=True):
            target = QRectF(0, top, scale * view.width(), scale * view.height())
            plot.scene().render(painter, target, plot.mapToScene(view).boundingRect())
            top = target.bottom()
    if isinstance(canvas, QImage):
        canvas.save(buffer, "PNG")  # type: ignore[call-overload]
    with replacing(path) as file:
        file.write(buffer.data().data())
