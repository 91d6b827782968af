"""The map, with the choice of what colours it and a word on the lines that it cannot show."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from seabedava_gui.panels.profile.line_map import LineMap
from seabedava_gui.panels.profile.quantities import QUANTITIES, VP
from seabedava_gui.panels.profile.rows import Rows, some_of
from seabedava_gui.widgets import STRETCH, column, label, row, tip

_NOTE_HEIGHT_PX, _ANY_HEIGHT_PX = 90, 100_000


class MapPane(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = LineMap()
        self.colour_by = QComboBox(maxVisibleItems=len(QUANTITIES) + 1)
        self.colour_by.addItems([*(quantity.name for quantity in QUANTITIES), "Quality"])
        self.colour_by.setCurrentText(VP.name)
        self.colour_by.setToolTip(tip("What colours the lines. The colour bar suits the good rows of all lines."))
        self.colour_by.currentIndexChanged.connect(self._draw)
        self.note = label(role="hint", wrap=True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._lines: Mapping[str, Rows] = {}
        layout = column(row(label("Map", "heading"), STRETCH, label("Colour by"), self.colour_by), self.plot, self.note)
        layout.setStretchFactor(self.plot, 1)
        self.setLayout(layout)

    def set_lines(self, lines: Mapping[str, Rows], not_run: Sequence[str]) -> None:
        self._lines = lines
        unplaced = [name for name, rows in lines.items() if not _has_coordinates(rows)]
        notes = [_listed("No coordinates, so not on the map", unplaced), _listed("Not run yet", not_run)]
        self.note.setText(" ".join(filter(None, notes)))
        self.note.setVisible(any(notes))
        has_map = len(unplaced) < len(lines)
        self.plot.setVisible(has_map)
        self.colour_by.setEnabled(has_map)
        self.setMaximumHeight(_ANY_HEIGHT_PX if has_map else _NOTE_HEIGHT_PX)  # the read-out can use the room
        self._draw()

    def _draw(self) -> None:
        if self._lines:
            self.plot.set_lines(self._lines, (*QUANTITIES, None)[self.colour_by.currentIndex()])


def _has_coordinates(rows: Rows) -> bool:
    bins = rows.result.geometry.bins
    return bool(np.isfinite(bins.x_m + bins.y_m).any())


def _listed(what: str, names: Sequence[str]) -> str:
    return f"{what}: {some_of(names)}." if names else ""
