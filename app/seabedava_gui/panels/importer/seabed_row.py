"""The water depth of the file on show, found in the background, or the reason why it has none."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget
from shiboken6 import isValid

from seabedava.progress import Monitor
from seabedava.survey.acquisition import Survey
from seabedava.views.seabed_preview import SeabedPreview, preview_seabed
from seabedava_gui import dialogs
from seabedava_gui.form_words import in_form_words
from seabedava_gui.jobs import Jobs
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.widgets import button, row, set_role, tip

_JOB = "importer seabed"
_DEBOUNCE_S = 0.35  # a number that is being typed is searched with once, and not for each digit
_LINES = 2
_NOT_YET = "Once the survey is complete, the seabed is picked and the water depth is given here."


@dataclass(frozen=True)
class Search:
    paths: tuple[Path, ...]  # the files of one line
    part: int  # the one on show
    survey: Survey


class _ShortLabel(QLabel):
    """Its size does not depend on its text, whose end is cut off if need be."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._words: list[str] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 2)

    def show_text(self, text: str) -> None:
        self._words = text.split(" ")
        self._fit()

    @called_by_qt
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        def first(count: int) -> str:
            return " ".join(self._words[:count]) + "…" * (count < len(self._words))

        def is_too_long(count: int) -> bool:
            room = self.contentsRect()
            needed = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, first(count))
            return needed.height() > room.height()

        self.setText(first(bisect_left(range(1, len(self._words) + 1), True, key=is_too_long)))


class SeabedRow(QWidget):
    changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._search: Search | None = None
        self._is_answered = False
        self.found: SeabedPreview | None = None
        self.whole_text = ""
        self.text = _ShortLabel()
        self.details = button("Read all…", lambda: dialogs.tell(self, self.whole_text), "Show the whole message")
        policy = self.details.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.details.setSizePolicy(policy)
        layout = row(self.text, self.details)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._say([_NOT_YET], "hint")

    def follow(self, search: Search | None, is_paused: bool = False) -> None:
        """None forgets the seabed. A pause leaves the processor to other work, and keeps what has been found."""
        if search != self._search:
            self._jobs.cancel(_JOB)
            self._search, self._is_answered, self.found = search, False, None
            self._say(["Looking for the seabed…" if search else _NOT_YET], "hint")
        if is_paused:
            self._jobs.cancel(_JOB)
        elif search and not self._is_answered and not self._jobs.is_running(_JOB):
            self._start(search)

    def _start(self, search: Search) -> None:
        def work(monitor: Monitor) -> SeabedPreview:
            monitor.cancel.wait(_DEBOUNCE_S)
            monitor.report("Looking for the seabed", 0.0)
            return preview_seabed(search.paths, search.survey, search.part, monitor)

        self._jobs.start(
            _JOB,
            work,
            lambda found: self._take(found) if isValid(self) else None,
            on_error=lambda problem: self._refuse(problem, search.paths[0]) if isValid(self) else None,
        )

    def _take(self, found: SeabedPreview) -> None:
        self._is_answered, self.found = True, found
        depth, warnings = f"Water depth: {found.depth_in_words}.", [f"⚠ {one}" for one in found.warnings]
        # A depth from a wrong geometry is worth little, so the remedy gets the room.
        parts = [*warnings, depth] if found.is_doubtful else [depth, *warnings]
        self._say(parts, "caution" if warnings else "")

    def _refuse(self, problem: str, path: Path) -> None:
        self._is_answered = True
        reason = problem.removeprefix(f"{path}: ")  # the title names the file
        self._say([f"⚠ {reason[:1].upper()}{reason[1:]}" if reason != problem else f"⚠ {problem}"], "caution")

    def _say(self, parts: Sequence[str], role: str) -> None:
        parts = [in_form_words(part, self._search.paths if self._search else ()) for part in parts]
        self.whole_text = "\n\n".join(parts)
        self.text.show_text(" ".join(parts))
        self.text.setToolTip(tip(self.whole_text) if role == "caution" else "")
        set_role(self.text, role)
        self.details.setVisible(role == "caution")
        self.changed.emit()
