"""The line's edits in their order, and the calibration that they leave alone until it is renewed."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from seabedava.project import LineRecord
from seabedava.review import counted
from seabedava.seabed.edits import Accept, Edit
from seabedava_gui.document import Document
from seabedava_gui.panels.picker.editor import Editor, in_words
from seabedava_gui.results import LineState
from seabedava_gui.widgets import button, column, label, tip


class EditList(QWidget):
    chosen = Signal(object)  # the Place of an edit

    def __init__(self, document: Document, editor: Editor) -> None:
        super().__init__()
        self._document = document
        self._edits: tuple[Edit, ...] = ()
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setToolTip(tip("Your edits, oldest first. They outlive a run. Click one to go there."))
        self.list.currentRowChanged.connect(self._go_to)
        self.take_back = button(
            "Take back this edit",
            lambda: editor.withdraw(self.list.currentRow()),
            "Remove the chosen edit, and keep those that came after it",
        )
        self.take_back.setEnabled(False)
        self._calibration = label(role="hint", wrap=True)
        self.renew = button(
            "Renew calibration",
            document.renew_calibration,
            "Measure the whole line again, with wavelet, scale and gains taken only from traces that you have kept. "
            "Every row may change.",
        )
        self.setLayout(column(self.list, self.take_back, self._calibration, self.renew, margin=6))

    def follow(self, record: LineRecord) -> None:
        if record.edits != self._edits:
            self._edits = record.edits
            self.list.setCurrentRow(-1)
            self.list.clear()
            self.list.addItems([text[0].upper() + text[1:] for text in map(in_words, record.edits)])
            self.list.scrollToBottom()
        now, then = (
            {edit for edit in edits if not isinstance(edit, Accept)}
            for edits in (record.edits, record.calibration_edits)
        )
        self._calibration.setText(
            f"The calibration is held, so an edit changes only its own bins. "
            f"It predates {counted(len(now ^ then), 'edit')}."
            if now != then
            else "The calibration is up to date with your edits."
        )
        self.renew.setEnabled(now != then and self._document.state is not LineState.RUNNING)

    def _go_to(self, index: int) -> None:
        self.take_back.setEnabled(index >= 0)
        if index >= 0 and (geometry := self._document.geometry) is not None:
            place = self._edits[index].place
            if (rows := np.flatnonzero(place.holds(geometry))).size:
                self._document.select_trace(int(rows[len(rows) // 2]))
            self.chosen.emit(place)
