"""What the diagnostics have in common."""

from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout, QWidget

from seabedava.bin_fit import BinFit
from seabedava.pipeline import LineResult
from seabedava_gui.widgets import label


class Tab(QWidget):
    """Subclasses lay out `body` in `build`, and draw in `draw`. Both are slow, so wait until the tab is in front."""

    title: ClassVar[str]
    hint: ClassVar[str]

    def __init__(self) -> None:
        super().__init__()
        self.body = QWidget()
        self._empty = label("This bin has no fit. The reason is given above.", "hint", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.body)
        self._pages.addWidget(self._empty)
        self._drawn: BinFit | None = None

    def show_fit(self, fit: BinFit, result: LineResult) -> None:
        if fit is not self._drawn:
            self._drawn, can_draw = fit, self.can_draw(fit, result)
            self._pages.setCurrentWidget(self.body if can_draw else self._empty)
            if can_draw:
                if self.body.layout() is None:
                    self.build()
                self.draw(fit, result)

    def can_draw(self, fit: BinFit, result: LineResult) -> bool:
        return fit.is_solved

    def build(self) -> None:
        raise NotImplementedError

    def draw(self, fit: BinFit, result: LineResult) -> None:
        raise NotImplementedError
