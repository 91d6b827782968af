"""Whether several files are parts of one line: what their tracks say, and the user's choice."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QWidget
from shiboken6 import isValid

from seabedava.progress import Monitor
from seabedava.settings import changed
from seabedava.survey.acquisition import Position, Survey
from seabedava.survey.joining import lines_of
from seabedava.survey.presets import read_presets
from seabedava_gui.form_words import in_form_words
from seabedava_gui.jobs import Jobs
from seabedava_gui.panels.importer.survey_editor import SurveyEditor
from seabedava_gui.panels.importer.wording import listed
from seabedava_gui.widgets import label, row, set_role, tip

BY_TRACKS, JOIN, SEPARATE = "By their tracks", "Join as one line", "Keep separate"

_JOB = "importer parts"


class PartsRow(QWidget):
    changed = Signal()

    def __init__(self, jobs: Jobs, editor: SurveyEditor) -> None:
        super().__init__()
        self._jobs, self._editor = jobs, editor
        self._paths: list[Path] = []
        self._typical = read_presets()[0].survey  # water and tow depths have no say in this
        self._asked: tuple[object, ...] | None = None
        self._found: list[list[Path]] | None = None
        self._doubts: list[str] = []
        self.text, self.choice = label(wrap=True), QComboBox()
        self.choice.addItems([BY_TRACKS, JOIN, SEPARATE])
        self.choice.setAccessibleName("Join the files")
        self.choice.setToolTip(tip("By their tracks, files are one line if the source runs straight on through them."))
        layout = row(self.text, self.choice)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.choice.currentIndexChanged.connect(self._show)
        editor.changed.connect(self._compare)
        jobs.busy_changed.connect(self._show)

    @property
    def is_undecided(self) -> bool:
        return self._jobs.is_running(_JOB) and self.choice.currentText() != SEPARATE

    @property
    def lines(self) -> list[list[Path]]:
        """The files of each, in the order of shooting as far as it is known."""
        alone = [[path] for path in self._paths]
        found, choice = self._found or alone, self.choice.currentText()
        if choice == JOIN:
            return [[path for line in found for path in line]]
        return alone if choice == SEPARATE else found

    def set_paths(self, paths: Sequence[Path]) -> None:
        self._jobs.cancel(_JOB)
        self._paths, self._asked, self._found, self._doubts = list(paths), None, None, []
        if len(paths) < 2:
            with QSignalBlocker(self.choice):
                self.choice.setCurrentText(BY_TRACKS)
        self.setVisible(len(paths) > 1)
        self._compare()

    def _compare(self) -> None:
        editor, paths = self._editor, self._paths
        reading, layout = editor.reading_page.reading, editor.layout_in_use
        asked = reading, editor.epsg, layout and (layout.navigation, layout.navigation_line)
        if len(paths) < 2 or reading is None or asked == self._asked:
            return
        self._asked, self._found, self._doubts = asked, None, []
        survey: Survey = changed(self._typical, segy=reading, layout=layout, position=Position(epsg=editor.epsg))

        def compare(monitor: Monitor) -> tuple[list[list[Path]], list[str]]:
            doubts: list[str] = []
            return lines_of(paths, survey, doubts, monitor), doubts

        self._jobs.start(
            _JOB,
            compare,
            lambda found: self._take(*found) if isValid(self) else None,
            "Comparing the files",
            lambda problem: self._take(None, [problem]) if isValid(self) else None,
        )

    def _take(self, found: list[list[Path]] | None, doubts: list[str]) -> None:
        self._found, self._doubts = found, [in_form_words(doubt, self._paths) for doubt in doubts]
        self._show()

    def _show(self) -> None:
        is_by_tracks = self.choice.currentText() == BY_TRACKS
        doubts = [f"⚠ {doubt}" for doubt in self._doubts] * is_by_tracks
        self.text.setText(" ".join([self._in_words(is_by_tracks), *doubts[:1]]))
        self.text.setToolTip(tip("\n".join([*(" + ".join(path.name for path in one) for one in self.lines), *doubts])))
        set_role(self.text, "caution" if doubts else "")
        self.changed.emit()

    def _in_words(self, is_by_tracks: bool) -> str:
        if self.is_undecided:
            return "Looking whether the files are parts of one line…"
        joined = [listed([path.name for path in line], 4) for line in self.lines if len(line) > 1]
        if not is_by_tracks:
            return f"{joined[0]} become one line, in that order." if joined else "Each file becomes a line."
        if self._found is None:
            return "The files' tracks were not compared, so each becomes a line."
        if not joined:
            return "No file's track runs on into another's, so each becomes a line."
        more = f" So do the files of {len(joined) - 1} more." * (len(joined) > 1)
        return f"{joined[0]} run on from one into the next, so they become one line.{more}"
