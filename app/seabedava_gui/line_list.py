"""The project's lines, each with its state."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from seabedava.summary import line_summary
from seabedava_gui import dialogs
from seabedava_gui.document import Change, Document
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.results import LineState
from seabedava_gui.theme import colours
from seabedava_gui.widgets import button, column, label, tip

_MOST_NAMED = 12  # files, in a tooltip
_MARKS = {
    LineState.NEW: "○",
    LineState.RUNNING: "◔",
    LineState.UPDATING: "◕",
    LineState.OUT_OF_DATE: "◌",
    LineState.FAILED: "✕",
    LineState.DONE: "●",
}


class LineList(QWidget):
    def __init__(self, document: Document, add: QAction, on_a_line: list[QAction]) -> None:
        super().__init__()
        self._document = document
        self.list = QListWidget()
        self.list.setSpacing(2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.addActions(on_a_line)
        self.list.currentRowChanged.connect(self._choose)
        self._notes = button("Summary…", self._show_summary, "What was found on this line, and any warnings")
        self.run_all = button(
            "Run all", document.run_all, "Run every line that is not up to date, with the shared settings"
        )
        self.setLayout(
            column(
                label("Lines", "heading"),
                self.list,
                self._notes,
                button("Add lines…", add.trigger),
                self.run_all,
                margin=4,
            )
        )
        document.changed.connect(self.refresh)
        self.refresh()

    @called_by_qt
    def sizeHint(self) -> QSize:
        return QSize(150, 400)

    def refresh(self, change: Change = Change.EVERYTHING) -> None:
        if change == Change.SELECTION:
            return
        document = self._document
        names = [line.name for line in document.project.lines]
        with QSignalBlocker(self.list):
            while self.list.count() > len(names):
                self.list.takeItem(len(names))
            for at, name in enumerate(names):
                self._describe(self.list.item(at) or QListWidgetItem(self.list), name)
                if name == document.selection.line:
                    self.list.setCurrentRow(at)
        self.run_all.setEnabled(any(document.results.state(name) is not LineState.DONE for name in names))
        count = len(document.result.warnings) if document.result else 0
        self._notes.setEnabled(document.result is not None)
        self._notes.setText(f"⚠ {count} warning{'s' * (count > 1)}…" if count else "Summary…")

    def _describe(self, item: QListWidgetItem, name: str) -> None:
        results = self._document.results
        state, result = results.state(name), results.result(name)
        words = "waiting" if results.is_waiting(name) else str(state)
        if state is LineState.DONE and result is not None:
            words = f"{int((result.profile.flags == 0).sum())} of {len(result.profile.flags)} good"
        record = self._document.project.line(name)
        paths = [record.path, *record.more_paths]
        files = f"\nfrom {len(paths)} files" if record.more_paths else ""
        item.setText(f"{name}{files}\n{_MARKS[state]} {words}")
        named = [*map(str, paths[:_MOST_NAMED]), *["…"] * (len(paths) > _MOST_NAMED)]
        item.setToolTip(tip("\n".join([*named, outside_the_form(results.problems.get(name, ""), paths)]).strip()))
        warn = {LineState.FAILED: colours().rejected, LineState.OUT_OF_DATE: colours().suspect}
        item.setForeground(QColor(warn.get(state, colours().ink)))

    def _choose(self, at: int) -> None:
        if at >= 0:
            self._document.select_line(self._document.project.lines[at].name)

    def _show_summary(self) -> None:
        if (result := self._document.result) is not None:
            behind = " (out of date)" if self._document.stale.any() else ""
            summary = "\n".join([f"Line {result.record.name}{behind}", "", *line_summary(result)])
            warnings = [f"⚠ {outside_the_form(one)}" for one in result.warnings]
            dialogs.tell(self, "\n\n".join([summary, *warnings]), bool(warnings))
