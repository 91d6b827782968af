"""From the choices to the file. The dialog stays until that is written, so a failure loses none of them."""

from collections import Counter
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from seabedava.errors import InputError
from seabedava.handover.delivery import Delivery, prepare
from seabedava.progress import Monitor
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.exporting import questions
from seabedava_gui.exporting.choices import Choices
from seabedava_gui.exporting.kinds import Kind
from seabedava_gui.jobs import in_plain_words
from seabedava_gui.results import LineState
from seabedava_gui.widgets import STRETCH, button, column, label, row, set_role

_JOB = "export"


def show_export(parent: QWidget, document: Document) -> "ExportDialog":
    """A window has one, which remembers the last choices."""
    dialog = parent.window().findChild(ExportDialog) or ExportDialog(parent.window(), document)
    dialog.begin()
    return dialog


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._document, self.choices = document, Choices(document)
        self._awaited: list[str] = []  # the lines to export once they are up to date
        self._failed: tuple[Kind, Path] | None = None
        self._is_writing = False
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.export = button("Export…", self._ask_about_lines, "Choose the file, and write it", "primary")
        self.export.setDefault(True)
        self.cancel = button("Close", self.reject, "A file that is being written is still finished")
        layout = column(self.choices, self.message, row(STRETCH, self.cancel, self.export), margin=16)
        layout.setSpacing(12)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)  # it is fitted to its messages instead
        self.setLayout(layout)
        self.choices.changed.connect(self._enable)
        self.rejected.connect(self._stop_waiting)
        document.changed.connect(self._on_change)
        document.jobs.progressed.connect(self._on_progress)

    def begin(self) -> None:
        if not self._is_writing:
            self._say("")
        self.choices.follow_project()
        self._fit()
        self.open()
        self.export.setFocus()

    def write(self, delivery: Delivery, path: Path) -> None:
        """In the chosen format, with no more questions."""
        document, kind, opened = self._document, self.choices.kind, self._document.results.complete
        if document.path and document.path.resolve() in (file.resolve() for file in kind.files(path)):
            self._fail(f"{path}: this would replace the project's own file. Choose another name.")
            return

        def work(monitor: Monitor) -> tuple[list[str], str]:
            return kind.write(delivery, path, monitor), f"Exported {path}{_counts(kind, delivery)}."

        def finish(outcome: tuple[list[str], str]) -> None:
            self._is_writing, self._failed = False, None
            self.accept()
            if kind.code == "geojson" and document.results.complete is opened:
                self._keep_grid(delivery)
            document.notice.emit(outcome[1])
            if outcome[0] and (window := self.parentWidget()):
                dialogs.tell(window, "\n\n".join([f"{path.name} was written, but take note:", *outcome[0]]))

        def fail(problem: str) -> None:
            self._failed = kind, path
            self._fail(f"{path.name} was not written. {problem}")

        # Only the report is slow, and only it can be stopped.
        document.jobs.start(_JOB, work, finish, "Export" * (kind.code == "pdf"), fail)
        self._is_writing = True
        self._say(f"Writing {path.name}…")

    def delivery(self, names: list[str]) -> Delivery:
        """Raises `InputError`."""
        project, results = self._document.project, self._document.results
        if self.choices.kind.code == "geojson":
            project = self.choices.grid.applied_to(project, names)
        usable = {name: results.complete[name] for name in names if results.result(name) is not None}
        return prepare(project, usable, names, self.choices.average_m)

    def _ask_about_lines(self) -> None:
        document, names = self._document, self.choices.names
        self._say("")
        if not questions.lines_behind(document, names):
            self._ask_the_rest(names)
            return
        has_flags = self.choices.kind.code not in ("picks", "cores")
        answer = questions.ask_about_lines_behind(self, document, names, has_flags)
        behind = questions.lines_behind(document, names)  # an update may have ended meanwhile
        if answer == questions.UPDATE_FIRST:
            document.results.run(behind)
            self._awaited = names
            self._say("Updating…")
            self._on_change()
        elif answer is not None:
            self._ask_the_rest([name for name in names if answer == questions.AS_THEY_ARE or name not in behind])

    def _ask_the_rest(self, names: list[str]) -> None:
        kind = self.choices.kind
        try:
            delivery = self.delivery(names)
        except InputError as error:
            self._fail(in_plain_words(error))
            return
        if delivery.unreviewed_counts and kind.code != "picks":
            answer = questions.ask_about_suspect_rows(self, delivery)
            if answer == questions.REVIEW:
                self.reject()
                questions.go_to_review(self._document, delivery)
            if answer != questions.ANYWAY:
                return
        if path := dialogs.file_to_save(self, "Export", kind.file_filter, self._suggestion(kind, names)):
            self.write(delivery, path)

    def _suggestion(self, kind: Kind, names: list[str]) -> str:
        if self._failed and self._failed[0] is kind:
            return self._failed[1].name
        stem = "".join(letter if letter.isalnum() or letter in "-_" else "_" for letter in names[0])
        return f"{stem}-{kind.file_name}" if len(names) == 1 else kind.file_name

    def _keep_grid(self, delivery: Delivery) -> None:
        """Only now, since the export is what shows that the lines lie in that grid."""
        project = self._document.project
        for name in {rows.line for rows in delivery.by_bin} & {line.name for line in project.lines}:
            if (code := delivery.project.line(name).survey.position.epsg) is not None:
                project = project.with_grid([name], code)
        self._document.change_project(project, "set the EPSG code")

    def _on_change(self) -> None:
        if self._is_writing and not self._document.jobs.is_running(_JOB):  # cancelled
            self._is_writing = False
            self._say("")
        if self._awaited:
            self._go_on_if_updated()

    def _go_on_if_updated(self) -> None:
        document, names = self._document, self._awaited
        if not set(names) <= {line.name for line in document.project.lines}:
            self.reject()
            return
        behind = questions.lines_behind(document, names)
        if any(document.results.state(name) in (LineState.RUNNING, LineState.UPDATING) for name in behind):
            return
        self._stop_waiting()
        if behind:
            self._fail(f"Nothing was written. {questions.why_behind(document, behind[0])}")
        else:
            QTimer.singleShot(0, self, lambda: self._ask_the_rest(names))  # once the panels have heard of it too

    def _stop_waiting(self) -> None:
        if self._awaited:
            self._awaited = []
            self._say("")

    def _on_progress(self, stage: str, fraction: float) -> None:
        if self._awaited or (self._is_writing and stage.startswith("Export")):
            self.message.setText(f"{stage}, {100 * fraction:.0f} %")

    def _fail(self, problem: str) -> None:
        self._is_writing = False
        self._say(problem, "problem")
        if not self.isVisible():
            self.choices.follow_project()
            self.open()

    def _say(self, text: str, role: str = "") -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))
        set_role(self.message, role)
        self._enable()

    def _enable(self) -> None:
        is_free = not (self._is_writing or self._awaited)
        self.choices.setEnabled(is_free)
        self.export.setEnabled(is_free and self.choices.is_complete)
        QTimer.singleShot(0, self, self._fit)

    def _fit(self) -> None:
        width = max(self.width() * self.isVisible(), self.sizeHint().width())
        self.resize(width, self.heightForWidth(width))


def _counts(kind: Kind, delivery: Delivery) -> str:
    if kind.code in ("pdf", "cores"):
        return ""
    if kind.code == "picks":
        verdicts = [result.status for result in delivery.results]
    else:
        verdicts = [rows.profile.quality for rows in delivery.rows]
    counts = Counter(verdict for column in verdicts for verdict in column.tolist())
    return f" (rows: {', '.join(f'{count:,} {verdict}' for verdict, count in counts.most_common())})"
