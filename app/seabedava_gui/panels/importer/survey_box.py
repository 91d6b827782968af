"""The right-hand column: presets and survey files above the forms, and how the file is read."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from seabedava.errors import InputError
from seabedava.survey.presets import Preset, read_presets
from seabedava.survey.survey_file import read_survey, write_survey
from seabedava_gui import dialogs
from seabedava_gui.form_words import READING_TAB
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.panels.importer.survey_editor import SurveyEditor
from seabedava_gui.panels.importer.traced_form import Kind, Origin
from seabedava_gui.widgets import button, column, holding, label, row, tip

_WIDTH_PX = 460


class SurveyBox(QWidget):
    failed = Signal(str)
    notice = Signal(str)

    def __init__(self, editor: SurveyEditor) -> None:
        super().__init__()
        self._editor = editor
        self._beside: Path | None = None
        self.presets = {
            preset.title: button(
                preset.title,
                partial(self._take_preset, preset),
                f"{preset.description} Its values are guesses, and replace nothing that you or the file gave.",
            )
            for preset in read_presets()
        }
        self.load_button = button("Load…", self._choose, "Fill in the form from a survey file")
        self.save_button = button("Save…", self._save, "Write the completed form as a survey file, for other projects")
        self.use_beside = button("Use it", self._load_beside)
        self._offer_text = label(wrap=True)
        self.offer = QFrame()
        self.offer.setProperty("role", "banner")
        offer = row(self._offer_text, self.use_beside, margin=5)
        offer.setStretch(0, 1)
        self.offer.setLayout(offer)
        self._scroll, self._reading_scroll = _scrolling(editor), _scrolling(editor.reading_page)
        presets = row(label("Typical values for"), *self.presets.values())
        self.tabs = QTabWidget()
        self.tabs.addTab(holding(column(presets, self._scroll, editor.more, margin=6)), "Survey")
        self.tabs.addTab(holding(column(self._reading_scroll, margin=6)), READING_TAB)
        self.tabs.setTabToolTip(1, tip("The file's format, the bytes of its header fields, and any gain in it"))
        self.tabs.setCornerWidget(holding(row(self.load_button, self.save_button)))
        self.setLayout(column(self.offer, self.tabs))
        self.setFixedWidth(_WIDTH_PX)
        editor.changed.connect(self._show_state)

    def show_reading(self) -> None:
        """At the field that a message says to set, if there is one."""
        page = self._editor.reading_page
        self.go_to(page.first_named or page.forms["segy"].editors["file_format"])

    def offer_beside(self, paths: Sequence[Path]) -> None:
        """A survey file named after the data, or else survey.toml."""
        named = (
            path.with_name(name) for path in paths[:1] if path.name for name in (f"{path.stem}.toml", "survey.toml")
        )
        self._beside = next((path for path in named if _is_file(path)), None)
        self.offer.setVisible(self._beside is not None)
        if self._beside is not None:
            self._offer_text.setText(f"{self._beside.name} lies beside the data.")
            self.use_beside.setToolTip(tip(f"Fill in the form from {self._beside}"))

    def has_other_offer(self, known: Path) -> bool:
        """Whether a survey file is on offer that is not simply the one beside this known line."""
        return self._beside is not None and self._beside != known.with_name("survey.toml")

    def load(self, path: Path) -> None:
        try:
            survey = read_survey(path)
        except InputError as error:
            self.failed.emit(in_plain_words(error))
            return
        self._editor.take_survey(survey, Origin(Kind.SURVEY_FILE, f"From {path}."))
        if path == self._beside:
            self.offer.hide()

    def go_to(self, editor: QWidget) -> None:
        is_of_reading = self._editor.reading_page.isAncestorOf(editor)
        self.tabs.setCurrentIndex(int(is_of_reading))
        if not editor.isVisibleTo(self):
            self._editor.more.click()
        editor.setFocus()
        (self._reading_scroll if is_of_reading else self._scroll).ensureWidgetVisible(editor)

    def _show_state(self) -> None:
        count = self._editor.reading_page.set_count
        self.tabs.setTabText(1, READING_TAB + f" ({count} set)" * bool(count))
        self.save_button.setEnabled(not self._editor.gaps())

    def _take_preset(self, preset: Preset) -> None:
        self._editor.take_preset(preset)
        if not self._editor.guesses():
            self.notice.emit("The preset changed nothing: it fills only empty fields.")

    def _load_beside(self) -> None:
        if self._beside is not None:
            self.load(self._beside)

    def _choose(self) -> None:
        if path := dialogs.file_to_open(self, "Load a survey", dialogs.SETTINGS_FILES):
            self.load(path)

    def _save(self) -> None:
        survey = self._editor.survey()
        if survey and (path := dialogs.file_to_save(self, "Save the survey", dialogs.SETTINGS_FILES, "survey.toml")):
            try:
                write_survey(survey, path)
            except InputError as error:
                self.failed.emit(in_plain_words(error))
            else:
                self.notice.emit(f"Saved the survey as {path}.")


def _scrolling(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    page.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a folder that may not be read; reading the data will say so
        return False
