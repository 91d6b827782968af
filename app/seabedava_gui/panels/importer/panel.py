"""The importer: a file on the left, its survey on the right, and one button that says what is still missing."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget
from shiboken6 import isValid

from seabedava.processing.flow import Flow
from seabedava.project import LineRecord
from seabedava.settings import changed
from seabedava.survey.acquisition import Survey
from seabedava_gui.document import Document
from seabedava_gui.form_words import in_form_words
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.importer.file_box import FileBox
from seabedava_gui.panels.importer.records import for_another_line, names_for, new_records, resurveyed
from seabedava_gui.panels.importer.seabed_row import Search
from seabedava_gui.panels.importer.survey_box import SurveyBox
from seabedava_gui.panels.importer.survey_editor import SurveyEditor
from seabedava_gui.panels.importer.tour import tour_of
from seabedava_gui.panels.importer.traced_form import Kind, Origin
from seabedava_gui.panels.importer.wording import counted, listed
from seabedava_gui.panels.panel import Tour
from seabedava_gui.widgets import button, column, label, row, set_role, tip

_JOB = "importer accept"


class ImporterPanel(QWidget):
    """It fills the window in place of the workbench, from `begin` or `edit` until `finished`."""

    finished = Signal()  # accepted or cancelled

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._edited: str | None = None  # the line whose survey is being changed
        self._failure = ""  # of the last thing tried, until the form changes
        self.editor = SurveyEditor()
        self.files, self.survey_box = FileBox(document.jobs, self.editor), SurveyBox(self.editor)
        self.message = label(wrap=True)
        self.to_all = QCheckBox("Apply to all lines")
        self.to_all.setToolTip(
            tip(
                "Every line gets this water, source and streamer, and those that have a layout get this one. "
                "Each keeps its own navigation, known seabed, reading and edits."
            )
        )
        self.cancel_button = button("Cancel", self.cancel, "Go back, and leave the project as it is")
        self.accept_button = button("", self.accept)
        sides = row(self.files, self.survey_box)
        sides.setSpacing(16)
        foot = row(self.message, self.to_all, self.cancel_button, self.accept_button)
        foot.setStretch(0, 1)
        layout = column(sides, foot, margin=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.editor.touched.connect(self._forget_failure)
        self.files.changed.connect(self._show_state)
        self.files.files_changed.connect(self._on_other_files)
        self.files.reading_wanted.connect(self.survey_box.show_reading)
        self.survey_box.failed.connect(self._fail)
        self.survey_box.notice.connect(document.notice)

    def begin(self, paths: list[Path]) -> None:
        """Import new files that share a survey."""
        self._start(paths, None)
        # A survey file of the data's own is a better start than another line, which may have another source.
        if (record := self.document.record) is not None and not self.survey_box.has_other_offer(record.path):
            origin = Origin(Kind.OTHER_LINE, f"As on line {record.name}. Change it if this line was shot otherwise.")
            self.editor.take_survey(for_another_line(record.survey), origin)

    def edit(self, name: str) -> None:
        """Change the survey of a line in the project. Its edits stay."""
        record = self.document.project.line(name)
        self._start([record.path, *record.more_paths], name)
        self.editor.take_survey(record.survey, Origin(Kind.THIS_LINE, "As the line has it now."))

    def load_survey(self, path: Path) -> None:
        self.survey_box.load(path)

    def accept(self) -> None:
        """While something is missing, this goes to it instead."""
        self.accept_button.setFocus()  # so that a field being typed in is taken
        if gaps := self.editor.gaps():
            self.survey_box.go_to(gaps[0].editor)
        elif not self._obstacle() and (survey := self.editor.survey()) is not None:
            self._failure = ""
            if self._edited is None:
                self._add(survey)
            else:
                self._change(self._edited, survey)
            self._show_state()

    def cancel(self) -> None:
        self._start([], None)
        self.finished.emit()

    def tour(self) -> Tour:
        return tour_of(self)

    @called_by_qt
    def showEvent(self, event: QShowEvent) -> None:
        self._follow_seabed()

    @called_by_qt
    def hideEvent(self, event: QHideEvent) -> None:
        self._follow_seabed()

    def _start(self, paths: Sequence[Path], edited: str | None) -> None:
        self.document.jobs.cancel(_JOB)
        self._edited = edited
        self.to_all.setChecked(False)
        self.to_all.setVisible(edited is not None and len(self.document.project.lines) > 1)
        self.files.open([], edited)  # or emptying the form would read the last files again
        self.editor.reset()
        self.files.open(paths, edited)
        self.survey_box.tabs.setCurrentIndex(0)
        self.files.view.tabs.setCurrentIndex(0)

    def _forget_failure(self) -> None:
        self._failure = ""

    def _on_other_files(self) -> None:
        self._forget_failure()
        self.survey_box.offer_beside(self.files.paths if self._edited is None else [])

    def _add(self, survey: Survey) -> None:
        lines = self.files.parts.lines
        names = names_for([paths[0] for paths in lines], [line.name for line in self.document.project.lines])
        what = f"line {names[0]}" if len(names) == 1 else f"{len(names)} lines"
        self.document.jobs.start(
            _JOB,
            lambda monitor: new_records(lines, names, survey, monitor),
            lambda made: self._put(made[0], f"add {what}", made[1]),
            f"Adding {what}",
            self._fail,
        )

    def _change(self, name: str, survey: Survey) -> None:
        lines = {line.name: line for line in self.document.project.lines}
        if (record := lines.pop(name, None)) is None:
            self._fail(f"Line {name} is no longer in the project. Cancel, and add its file again.")
            return
        others = list(lines.values()) if self.to_all.isChecked() else []
        what = "all lines" if others else f"line {name}"
        self.document.jobs.start(
            _JOB,
            lambda monitor: resurveyed(record, others, survey, monitor),
            lambda records: self._put(records, f"change the survey of {what}", None),
            f"Checking {what}",
            self._fail,
        )

    def _put(self, records: Sequence[LineRecord], text: str, flow: Flow | None) -> None:
        document = self.document
        is_first = flow is not None and not document.project.lines
        document.put_lines(records, text, changed(document.processing, flow=flow) if is_first else None)
        document.results.run([record.name for record in records])
        if isValid(self):
            is_only_to_look_at = self._is_unusable()
            self.cancel()
            if is_only_to_look_at:
                document.panel_wanted.emit("gather")

    def _fail(self, problem: str) -> None:
        if isValid(self):
            self._failure = in_form_words(problem, self.files.paths)
            self._show_state()

    def _obstacle(self) -> str:
        """Why nothing typed in the form could be accepted just now."""
        files = self.files
        if self.document.jobs.is_running(_JOB):
            return "Checking the files…"
        if files.is_reading:
            return "Reading the file…"
        if files.parts.is_undecided:
            return "Comparing the files…"
        if files.preview is None or files.preview.problem:
            return "Needs a usable file"
        return "Mend the layout" if files.geometry_problem else ""

    def _show_state(self) -> None:
        obstacle, gaps, busy = self._obstacle(), self.editor.gaps(), self.document.jobs.is_running(_JOB)
        wrong, empty = ([gap.title for gap in gaps if gap.is_wrong is kind] for kind in (True, False))
        lacking = f"Mend the {listed(wrong, 2)}" if wrong else f"Still needed: {listed(empty, 3)}" if empty else ""
        self.accept_button.setText(obstacle or lacking or self._invitation())
        self.accept_button.setEnabled(not obstacle)
        self.accept_button.setToolTip(
            tip(f"Go to the first of: {listed([gap.title for gap in gaps], 20)}" if gaps else "Ctrl+Z undoes it.")
        )
        set_role(self.accept_button, "" if gaps or self.files.view.doubt or self._is_unusable() else "primary")
        for side in (self.files, self.survey_box, self.to_all):
            side.setEnabled(not busy)
        text, role = self._message(bool(empty))
        self.message.setText(text)
        set_role(self.message, role)
        self._follow_seabed()

    def _follow_seabed(self) -> None:
        """The search gives way to adding the line, and none starts in a window that has been closed."""
        is_paused = self.document.jobs.is_running(_JOB) or not self.isVisible()
        self.files.view.seabed.follow(self._seabed_search(), is_paused)

    def _seabed_search(self) -> Search | None:
        """For the line that the file on show belongs to. None while that line could not be run."""
        files, preview = self.files, self.files.preview
        if preview is None or preview.problem or preview.unusable or files.geometry_problem or files.parts.is_undecided:
            return None
        path, survey = preview.file.path, self.editor.survey()
        lines = files.parts.lines if self._edited is None else [files.paths]
        paths = next((line for line in lines if path in line), None)
        return Search(tuple(paths), paths.index(path), survey) if paths and survey else None

    def _is_unusable(self) -> bool:
        return self.files.preview is not None and self.files.preview.unusable is not None

    def _invitation(self) -> str:
        count, guesses = len(self.files.parts.lines), len(self.editor.guesses())
        text = "Apply" if self._edited else "Add the line" if count == 1 else f"Add {count} lines"
        if self.files.view.doubt or self._is_unusable():
            return f"{text} anyway"
        return f"{text} and run" + (f", with {counted(guesses, 'guessed value')}" if guesses else "")

    def _message(self, is_incomplete: bool) -> tuple[str, str]:
        preview = self.files.preview
        unusable = in_form_words(preview.problem, self.files.paths) if preview and preview.problem else ""
        if problem := self._failure or unusable or self.files.geometry_problem or self.files.view.doubt:
            return problem, "problem"
        if self._is_unusable():
            return "This file cannot give Rpp. With a survey it can still be added, to look at in Gathers.", "caution"
        if self.editor.guesses():
            return (
                "⚠ Check each guess against the survey's log, above all the tow depths. A wrong one biases the result.",
                "caution",
            )
        if is_incomplete and preview is not None:
            return "Fill in the survey from its log, or start from typical values.", "hint"
        if len(self.files.parts.lines) > 1:
            return "Every file gets this one survey, so import lines that were shot otherwise by themselves.", "hint"
        return "", "hint"
