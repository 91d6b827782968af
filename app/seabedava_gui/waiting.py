"""Pictures that give way to a sentence while what they need is being made, or cannot be."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout, QWidget

from seabedava_gui.document import Document
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, set_role


class Waiting(QWidget):
    def __init__(self, document: Document, pictures: QWidget) -> None:
        super().__init__()
        self._document, self._pictures = document, pictures
        self.message = label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.retry = button("Try again", document.imaging.retry, role="primary")
        self._words = holding(column(STRETCH, self.message, row(STRETCH, self.retry, STRETCH), STRETCH, margin=30))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(pictures)
        self._pages.addWidget(self._words)

    def show_pictures(self) -> None:
        self.message.clear()
        self._pages.setCurrentWidget(self._pictures)

    def say(self, text: str, is_problem: bool = False) -> None:
        self.message.setText(text)
        set_role(self.message, "problem" if is_problem else "")
        self.retry.hide()
        self._pages.setCurrentWidget(self._words)

    def wait_for_imaging(self, doing: str) -> None:
        """Just after the document's imaging has answered with None."""
        imaging, record = self._document.imaging, self._document.record
        problem = outside_the_form(imaging.problem, list(record.files.values()) if record else [])
        self.say(problem or doing, is_problem=bool(problem))
        self.retry.setVisible(imaging.can_retry)
