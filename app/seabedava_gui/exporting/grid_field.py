"""The EPSG code that puts the lines on a world map."""

import re
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLineEdit

from seabedava.errors import InputError
from seabedava.project import Project
from seabedava.survey.projection import grid_name
from seabedava_gui.document import Document
from seabedava_gui.widgets import label, set_role, tip

_ASK = "The lines' grid is not known. The navigation report gives its code, such as 32631 for WGS 84 / UTM zone 31N."
_SHORTEST_CODE = 4


class GridField(QObject):
    """It is for the lines that lack a code, or else for all of them if they share one."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.editor, self.name = QLineEdit(), label(wrap=True)
        self.editor.setFixedWidth(110)
        self.editor.setAccessibleName("EPSG code")
        self.editor.setToolTip(tip("Of the grid that the eastings and northings are in. It is kept in the project."))
        self.editor.textChanged.connect(self._look_up)
        self._document = document
        self._lines: list[str] = []
        self._kept: object = None
        self._code: int | None = None
        self._has_map = True

    @property
    def is_ready(self) -> bool:
        return self._has_map and (self._code is not None or not self._lines)

    def set_lines(self, names: Sequence[str]) -> None:
        """What was typed stays, for as long as the project's own codes do."""
        document = self._document
        codes = {name: document.project.line(name).survey.position.epsg for name in names if self._may_be_placed(name)}
        lacking, shared = [name for name in codes if codes[name] is None], len(set(codes.values())) == 1
        self._lines, self._has_map = lacking or list(codes) * shared, bool(codes)
        own = codes[self._lines[0]] if self._lines else None
        if (kept := (own, bool(self._lines), id(document.results.complete))) != self._kept:
            self._kept = kept
            self.editor.setText(str(own or ""))
        self.editor.setEnabled(bool(self._lines))
        self._look_up()

    def applied_to(self, project: Project, names: Sequence[str]) -> Project:
        lines = [name for name in self._lines if name in names]
        return project if self._code is None else project.with_grid(lines, self._code)

    def _may_be_placed(self, name: str) -> bool:
        result = self._document.results.result(name)
        return result is None or bool(np.isfinite(result.geometry.bins.x_m).any())

    def _look_up(self) -> None:
        self._code, words, role = self._reading()
        self.name.setText(words)
        set_role(self.name, role)
        self.changed.emit()

    def _reading(self) -> tuple[int | None, str, str]:
        """The code, what to say of it, and in which role."""
        if not self._has_map:
            return None, "There are no coordinates to put on a map. Give the survey a navigation file.", "problem"
        if not self._lines:
            return None, "The lines are in different grids, and each has its own code.", "hint"
        text = self.editor.text().strip()
        match = re.fullmatch(r"(?:E(?:PS?G?)?[: ]*)?([0-9]{0,9})", text, re.IGNORECASE)
        if match is None:
            return None, f"“{text[:30]}” is no EPSG code. Type its number, such as 32631.", "problem"
        if len(match[1]) < _SHORTEST_CODE:
            return None, _ASK, "caution"
        try:
            return int(match[1]), grid_name(int(match[1])), ""
        except InputError as error:
            return None, str(error), "problem"
