"""What every panel of the workbench shares: it draws only while it is visible, and says what to do when empty."""

from collections.abc import Callable, Iterator
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from seabedava.errors import InputError
from seabedava_gui.document import Change, Document
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.results import LineState
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row

# A panel's tour yields a name for each view that is worth a picture, or "" only to let its jobs finish.
Tour = Iterator[str]


class TourFailed(Exception):
    """A panel did not do what it should."""


def expect(holds: object, what: str) -> None:
    if not holds:
        raise TourFailed(f"expected that {what}")


class Panel(QWidget):
    """Subclasses lay out `content`, and draw in `refresh`."""

    needs_line: ClassVar[bool] = True
    needs_traces: ClassVar[bool] = False
    needs_result: ClassVar[bool] = False

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.content = QWidget()
        self._pending = Change.EVERYTHING
        self._why_empty = label(wrap=True)
        self._why_empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._run = button("Run this line", document.run, "Pick the seabed, calibrate and invert (F5)", "primary")
        self._empty = holding(column(STRETCH, self._why_empty, row(STRETCH, self._run, STRETCH), STRETCH, margin=40))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._empty)
        self._pages.addWidget(self.content)
        document.changed.connect(self._on_change)

    def refresh(self, change: Change) -> None:
        """Called with all that has changed since the last call, and only when the panel's needs are met."""
        raise NotImplementedError

    def tour(self) -> Tour:
        """For the self-test: use each part of the panel on the demo, `expect` its effect, and undo any edit."""
        raise NotImplementedError

    def guarded(self, draw: Callable[[], object]) -> None:
        """Run something that reads traces. If the drive has gone, the panel says so instead."""
        try:
            draw()
        except InputError as error:
            self._pending = Change.EVERYTHING
            self._show_empty(in_plain_words(error), can_run=False)

    @called_by_qt
    def hasHeightForWidth(self) -> bool:
        """Or one label that wraps would make the dock give every plot its preferred height, and scroll."""
        return False

    @called_by_qt
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._on_change(Change(0))

    def _on_change(self, change: Change) -> None:
        self._pending |= change
        if not self._pending or not self.isVisible():
            return
        document = self.document
        problem = outside_the_form(document.results.problems.get(document.selection.line or "", ""))
        if self.needs_line and document.record is None:
            self._show_empty("Add a line with File ▸ Add lines, or drop a SEG-Y file here.", can_run=False)
        elif self.needs_result and document.result is None:
            running = document.state is LineState.RUNNING
            waiting = "Picking the seabed and inverting…" if running else "This line has not been run yet."
            self._show_empty(problem or waiting, can_run=not running)
        elif self.needs_traces and document.line is None:
            self._show_empty(problem or "Opening the line…", can_run=False)
        else:
            change, self._pending = self._pending, Change(0)
            self._pages.setCurrentWidget(self.content)
            self.guarded(lambda: self.refresh(change))

    def _show_empty(self, text: str, can_run: bool) -> None:
        self._why_empty.setText(text)
        self._run.setVisible(can_run)
        self._pages.setCurrentWidget(self._empty)
