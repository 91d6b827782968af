"""Controls for how traces are drawn. They never touch the samples."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from seabedava_gui.plots.seismic import COLOUR_MAPS, Drawing, Look, lookup_table
from seabedava_gui.widgets import action, label, tip

_CLIPS_PERCENT = (90.0, 95.0, 98.0, 99.0, 99.5, 99.9, 100.0)
_GAIN_STEP_DB, _MOST_GAIN_DB = 3, 48


class LookControls(QObject):
    """The owner lays out those that it wants, and gets the keys W, + and −."""

    changed = Signal(object)  # the new Look

    def __init__(self, owner: QWidget, clip_percent: float = 99.5) -> None:
        super().__init__(owner)
        self.drawing = _choice([drawing.value for drawing in Drawing], "How traces are drawn (W)")
        self.colour_map = _choice(list(COLOUR_MAPS), "Colours of the density picture, from negative to positive")
        self.colour_map.setIconSize(QSize(28, 12))
        for at, name in enumerate(COLOUR_MAPS):
            self.colour_map.setItemIcon(at, _swatch(name))
        self.clip = _choice(
            [f"{percent:g} %" for percent in _CLIPS_PERCENT],
            "The share of the samples that are drawn unclipped at 0 dB. The picture only.",
        )
        self.clip.setCurrentIndex(_CLIPS_PERCENT.index(clip_percent))
        self.gain = QSlider(Qt.Orientation.Horizontal)
        self.gain.setRange(-_MOST_GAIN_DB // 2, _MOST_GAIN_DB)
        self.gain.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.gain.setPageStep(_GAIN_STEP_DB)
        self.gain.setToolTip(tip("Display gain. It changes the picture only, never the data (+ and −)"))
        self.gain_text = label("+0 dB")
        self.gain_text.setMinimumWidth(self.gain_text.fontMetrics().horizontalAdvance("+48 dB"))
        for choice in (self.drawing, self.colour_map, self.clip):
            choice.currentIndexChanged.connect(self._on_change)
        self.gain.valueChanged.connect(self._on_change)
        action(owner, "Next way of drawing", self._next_drawing, "W")
        for keys, step_db in (("+", _GAIN_STEP_DB), ("=", _GAIN_STEP_DB), ("-", -_GAIN_STEP_DB)):
            action(owner, "Display gain", partial(self._add_gain, step_db), keys)

    @property
    def look(self) -> Look:
        clip_percent = _CLIPS_PERCENT[self.clip.currentIndex()]
        return Look(Drawing(self.drawing.currentText()), self.colour_map.currentText(), clip_percent, self.gain.value())

    def _add_gain(self, step_db: int) -> None:
        self.gain.setValue(self.gain.value() + step_db)

    def _next_drawing(self) -> None:
        self.drawing.setCurrentIndex((self.drawing.currentIndex() + 1) % self.drawing.count())

    def _on_change(self) -> None:
        self.gain_text.setText(f"{self.gain.value():+d} dB".replace("-", "−"))
        self.colour_map.setEnabled(self.look.drawing is Drawing.DENSITY)
        self.changed.emit(self.look)


def _choice(texts: list[str], hint: str) -> QComboBox:
    made = QComboBox()
    made.addItems(texts)
    made.setToolTip(tip(hint))
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


def _swatch(colour_map: str) -> QIcon:
    pixels = np.tile(lookup_table(colour_map)[::8], (14, 1, 1)).tobytes()
    return QIcon(QPixmap.fromImage(QImage(pixels, 32, 14, QImage.Format.Format_RGB888).copy()))
