"""The left-hand side: the files being imported, the reading of the one on show, and what is odd about it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QProgressBar, QSizePolicy, QStackedWidget, QWidget
from shiboken6 import isValid

from seabedava.formats.reading import AS_STATED
from seabedava.preview import Preview, open_preview
from seabedava.progress import Monitor
from seabedava.survey.acquisition import Layout
from seabedava.survey.binning import build_geometry
from seabedava_gui import dialogs
from seabedava_gui.form_words import in_form_words
from seabedava_gui.jobs import Jobs
from seabedava_gui.panels.importer.file_view import FileView, summary_of
from seabedava_gui.panels.importer.parts_row import PartsRow
from seabedava_gui.panels.importer.survey_editor import SurveyEditor
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, set_role, tip

_READ, _CHECK = "importer read", "importer check"
_MOST_WARNINGS = 3  # the rest are a click away


def _ready_to_show(preview: Preview) -> Preview:
    """Work out in the job what a preview keeps once it has been asked, so that the window need not."""
    _ = preview.detected, preview.has_track
    return preview


class FileBox(QWidget):
    changed = Signal()
    files_changed = Signal()
    reading_wanted = Signal()

    def __init__(self, jobs: Jobs, editor: SurveyEditor) -> None:
        super().__init__()
        self._jobs, self._editor = jobs, editor
        self.paths: list[Path] = []
        self.preview: Preview | None = None
        self.geometry_problem = ""  # with the layout as it now is
        self._unreadable, self._reading = "", ""
        self._geometry_warnings: list[str] = []
        self._checked: tuple[Layout | None, int | None] | None = None  # the layout and grid of the last check
        self._read_as, self._read_on = AS_STATED, editor.epsg
        self._geometry_error, self._all_warnings = "", list[str]()
        self._filled_from: Path | None = None
        self._line: str | None = None
        self.view = FileView(jobs, editor)
        self.title, self.summary, self.warnings = label(role="title"), label(wrap=True), label("", "caution", True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.chooser = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.setMinimumContentsLength(20)
        self.chooser.setToolTip(tip("The file on show. All of them get the same survey."))
        self.chooser.currentIndexChanged.connect(self._read)
        self.leave_out = button("Leave out", self._leave_out, "Do not import the file on show")
        self.other_files = button(
            "Other files…", self._choose, "Import other files instead, and keep the form as it is"
        )
        self.unusable = label("", "problem", True)
        self.unusable.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.parts = PartsRow(jobs, editor)
        self.to_reading = button(
            "How it is read…", self.reading_wanted.emit, "See what was found about the file's format, and overrule it"
        )
        self.all_warnings = button("", lambda: dialogs.tell(self, "\n\n".join(self._all_warnings)), "Read them all")
        self._pages = QStackedWidget()
        self._pages.addWidget(self._waiting_page())
        self._pages.addWidget(self.view)
        top = row(self.title, self.chooser, self.leave_out, self.other_files)
        top.setStretch(0, 1)
        about = row(self.summary, self.all_warnings, self.to_reading)
        about.setStretch(0, 1)
        layout = column(top, self.parts, about, self.unusable, self.warnings, self._pages)
        layout.setStretch(5, 1)
        self.setLayout(layout)
        editor.changed.connect(self._follow_form)
        self.parts.changed.connect(self.changed)
        self.view.advised.connect(self.changed)
        jobs.progressed.connect(self._on_progress)
        jobs.busy_changed.connect(self._show)  # the window's Cancel ends a job without a word to its owner

    @property
    def is_reading(self) -> bool:
        return self._jobs.is_running(_READ)

    def open(self, paths: Sequence[Path], line: str | None = None) -> None:
        """`line` names the project's line that the files belong to."""
        self._filled_from = None
        self.other_files.setVisible(line is None)
        self._line = line
        self._list(list(dict.fromkeys(path.absolute() for path in paths)))

    def _waiting_page(self) -> QWidget:
        self.status = label(wrap=True)
        self.status.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.progress = QProgressBar(maximum=100)
        self.read_again = button("Read it again", self._read, "Try this file once more")
        self.stop = button("Stop reading", self._stop)
        self.mend = button("Say how to read it…", self.reading_wanted.emit, "Give what its headers do not")
        buttons = row(STRETCH, self.mend, self.read_again, self.stop, STRETCH)
        return holding(column(STRETCH, self.status, self.progress, buttons, STRETCH, margin=60))

    def _stop(self) -> None:
        self._jobs.cancel(_READ)
        self._show()

    def _list(self, paths: list[Path]) -> None:
        self.paths = paths
        with QSignalBlocker(self.chooser):
            self.chooser.clear()
            self.chooser.addItems([f"{at}. {path.name}" for at, path in enumerate(paths, 1)])
        self.chooser.setVisible(len(paths) > 1)
        self.leave_out.setVisible(len(paths) > 1 and self._line is None)
        self.parts.set_paths(paths if self._line is None else [])
        what = paths[0].name if len(paths) == 1 else f"{len(paths)} files"
        self.title.setText(
            f"Import {what}" if self._line is None else f"Line {self._line}{f', from {what}' * (len(paths) > 1)}"
        )
        self.title.setToolTip(tip("\n".join(map(str, paths[:20]))))
        self.files_changed.emit()
        self._read()

    def _leave_out(self) -> None:
        self._list([path for at, path in enumerate(self.paths) if at != self.chooser.currentIndex()])

    def _choose(self) -> None:
        if paths := dialogs.files_to_open(self, "Add lines", dialogs.DATA_FILES):
            self.open(paths)

    def _read(self) -> None:
        self._jobs.cancel(_READ)
        self.progress.setValue(0)
        reading = self._read_as = self._editor.reading_page.reading or self._read_as
        epsg = self._read_on = self._editor.epsg
        if self.paths:
            path = self.paths[self.chooser.currentIndex()]
            self._reading = f"Reading {path.name}"
            self._jobs.start(
                _READ,
                lambda monitor: _ready_to_show(open_preview(path, monitor, reading, epsg)),
                lambda preview: self._take(preview) if isValid(self) else None,
                self._reading,
                lambda problem: self._take(None, problem) if isValid(self) else None,
            )
        self._take(None)

    def _take(self, preview: Preview | None, problem: str = "") -> None:
        self.preview, self._unreadable = preview, problem
        self._forget_check()
        self.view.set_preview(preview)
        if preview is not None and self._filled_from not in self.paths:
            self._filled_from = preview.file.path
            self._editor.take_headers(preview)
        else:
            self._editor.set_preview(preview)

    def _forget_check(self) -> None:
        self._jobs.cancel(_CHECK)
        self._checked, self.geometry_problem, self._geometry_warnings = None, "", []
        self._geometry_error = ""

    def _follow_form(self) -> None:
        preview, reading = self.preview, self._editor.reading_page.reading
        # The grid matters only to latitudes and longitudes.
        is_on_own_grid = preview is not None and preview.records is not None and preview.records.epsg is None
        if reading not in (None, self._read_as) or (self._editor.epsg != self._read_on and not is_on_own_grid):
            self._filled_from = None
            self._read()
        else:
            self._check_geometry()

    def _check_geometry(self) -> None:
        """Of the whole line, as the import will build it."""
        preview, editor, layout = self.preview, self._editor, self._editor.layout_in_use
        if preview is None or preview.problem or not editor.has_whole_layout():
            self._forget_check()
        elif self._checked != (layout, epsg := editor.epsg):
            self._checked, self.geometry_problem = (layout, epsg), ""

            def check(_: Monitor) -> list[str]:
                warnings: list[str] = []
                build_geometry(preview.file, layout, warnings, epsg)
                return warnings

            self._jobs.start(
                _CHECK,
                check,
                lambda warnings: self._on_checked(warnings, "") if isValid(self) else None,
                on_error=lambda problem: self._on_checked([], problem) if isValid(self) else None,
            )
        self._show()

    def _on_checked(self, warnings: list[str], problem: str) -> None:
        self._geometry_warnings, self.geometry_problem = warnings, in_form_words(problem, self.paths)
        self._geometry_error = problem
        self._show()

    def _on_progress(self, stage: str, fraction: float) -> None:
        if self.is_reading and stage.startswith(self._reading):
            self.progress.setValue(round(100 * fraction))

    def _show(self) -> None:
        preview, reading = self.preview, self.is_reading
        self._pages.setCurrentIndex(int(preview is not None))
        why_not = in_form_words(self._unreadable, self.paths) or "Reading was cancelled."
        self.status.setText(f"{self._reading}…" if reading else why_not)
        set_role(self.status, "problem" if self._unreadable else "")
        for widget in (self.progress, self.stop):
            widget.setVisible(reading)
        self.read_again.setVisible(not reading)
        self.mend.setVisible(bool(self._unreadable))
        self.summary.setText(summary_of(preview.info) if preview else "")
        self.unusable.setText(f"✕ {in_form_words(preview.unusable)}" if preview and preview.unusable else "")
        self.unusable.setVisible(bool(self.unusable.text()))
        self._show_warnings(preview)
        self.changed.emit()

    def _show_warnings(self, preview: Preview | None) -> None:
        problem = (preview.problem if preview else self._unreadable) or ""
        # That a layout is needed is said where it is asked for, and a problem beside the button that it blocks.
        own = [one for one in preview.warnings if "[layout]" not in one and one not in problem] if preview else []
        found = list(dict.fromkeys([*own, *self._geometry_warnings, *self._editor.disagreements()]))
        self._all_warnings = warnings = [f"⚠ {in_form_words(one, self.paths)}" for one in found]
        self.warnings.setText("\n".join(warnings[:_MOST_WARNINGS]))
        self.warnings.setVisible(bool(warnings))
        self.all_warnings.setText(f"⚠ All {len(warnings)} warnings…")
        self.all_warnings.setVisible(len(warnings) > _MOST_WARNINGS)
        page = self._editor.reading_page
        page.show_found(preview.detected if preview else {}, [problem, self._geometry_error, *found])
        for way_there in (self.to_reading, self.mend):
            set_role(way_there, "primary" if problem and page.first_named else "")
        self.to_reading.setVisible(preview is not None)
