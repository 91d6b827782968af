"""The main window: it arranges the start page, the importer and the workbench, and holds no logic of theirs."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QApplication, QMainWindow, QSplitter, QStackedWidget

from seabedava.project_file import SUFFIX
from seabedava.resource_files import resource_path
from seabedava_gui import dialogs, theme
from seabedava_gui.document import Change, Document
from seabedava_gui.files import Files
from seabedava_gui.form_words import outside_the_form
from seabedava_gui.line_list import LineList
from seabedava_gui.menus import Menus
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.start_page import StartPage
from seabedava_gui.state import preferences
from seabedava_gui.status import Banner, StatusBar
from seabedava_gui.widgets import column, holding
from seabedava_gui.workbench import Workbench

if TYPE_CHECKING:
    from seabedava_gui.panels.importer import ImporterPanel


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(self)
        self.files = Files(self, document)
        self.menus = Menus(self)
        actions = self.menus.actions
        on_a_line = [
            actions[name]
            for name in ("Run this line", "Renew the calibration", "Change the survey", "Rename", "Remove this line")
        ]
        self.lines = LineList(document, actions["Add lines"], on_a_line)
        self.workbench, self.banner, self.status = (
            Workbench(document),
            Banner(document),
            StatusBar(document),
        )
        self.start_page = StartPage(self.files, self.add_lines, document.panel_wanted.emit)
        self._importer: ImporterPanel | None = None
        layout = column(self.banner, self.workbench)
        layout.setStretch(1, 1)
        self._work, self._pages = QSplitter(), QStackedWidget()
        self._work.addWidget(self.lines)
        self._work.addWidget(holding(layout))
        self._work.setStretchFactor(1, 1)
        self._work.setCollapsible(1, False)
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self._work)
        self._pages.currentChanged.connect(lambda: self.status.show_place(self._pages.currentWidget() is self._work))
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(resource_path("icons/seabedava.svg"))))
        self.workbench.movable_changed.connect(self.menus.movable.setChecked)
        document.changed.connect(self._on_change)
        document.panel_wanted.connect(self._on_panel_wanted)
        document.undo_stack.cleanChanged.connect(self._show_title)
        document.notice.connect(self._show_title)
        document.jobs.failed.connect(lambda text: dialogs.tell(self, outside_the_form(text)))
        self._restore_layout()
        self._show_title()

    @property
    def importer(self) -> "ImporterPanel":
        if self._importer is None:
            from seabedava_gui.panels.importer import ImporterPanel

            self._importer = ImporterPanel(self.document)
            self._importer.finished.connect(self.leave_importer)
            self._pages.addWidget(self._importer)
        return self._importer

    def open_paths(self, paths: list[Path]) -> None:
        """A project, or data files with or without a survey file."""
        projects, surveys = ([path for path in paths if path.suffix.lower() == suffix] for suffix in (SUFFIX, ".toml"))
        if projects:
            self.leave_importer()
            self.files.open(projects[0])
            return
        if data := [path for path in paths if path not in surveys]:
            self.show_importer().begin(data)
        elif surveys and self._pages.currentWidget() is not self._importer:
            if self.document.record is None:
                dialogs.tell(self, f"{surveys[0]} describes a survey. Add its SEG-Y file first, or both together.")
                return
            self.edit_survey()
        if surveys:
            self.importer.load_survey(surveys[0])

    def add_lines(self) -> None:
        self.open_paths(dialogs.files_to_open(self, "Add lines", dialogs.DATA_FILES))

    def edit_survey(self) -> None:
        if self.document.selection.line is not None:
            self.show_importer().edit(self.document.selection.line)

    def show_importer(self) -> "ImporterPanel":
        self._pages.setCurrentWidget(self.importer)
        return self.importer

    def leave_importer(self) -> None:
        self._pages.setCurrentWidget(self._work if self.document.project.lines else self.start_page)

    def set_theme(self, choice: str) -> None:
        preferences().setValue("theme", choice)
        if isinstance(application := QApplication.instance(), QApplication):
            theme.apply(application, choice)
        self.workbench.rebuild()
        self.lines.refresh()
        if self._importer is not None and self._pages.currentWidget() is not self._importer:
            self._importer.deleteLater()
            self._importer = None

    @called_by_qt
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    @called_by_qt
    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.open_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    @called_by_qt
    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_let_go():
            event.ignore()
            return
        self.document.results.cancel()
        self.document.jobs.shut_down()
        self.document.undo_stack.setClean()
        self.files.autosave.discard()
        preferences().setValue("geometry", self.saveGeometry())
        preferences().setValue("panels", self.workbench.saveState())
        preferences().setValue("lines", self._work.saveState())

    def _restore_layout(self) -> None:
        geometry = preferences().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            available = self.screen().availableGeometry()
            self.resize(min(available.width(), 1600), min(available.height(), 950))
        for key, part in (("panels", self.workbench), ("lines", self._work)):
            if isinstance(state := preferences().value(key), QByteArray):
                part.restoreState(state)

    def _on_change(self, change: Change) -> None:
        if Change.PROJECT in change:
            self._show_title()
            # Another project, or the loss of its last line, ends an import that was begun for the one before.
            if self._pages.currentWidget() is not self._importer or self.document.undo_stack.count() == 0:
                self.leave_importer()

    def _on_panel_wanted(self, name: str) -> None:
        if self._pages.currentWidget() is self.start_page:
            self._pages.setCurrentWidget(self._work)
            self.workbench.show_panel(name)

    def _show_title(self) -> None:
        document = self.document
        name = document.path.stem if document.path else "Untitled" if document.project.lines else ""
        self.setWindowTitle(
            f"{name}{'' if document.undo_stack.isClean() else ' •'} — SeabedAVA" if name else "SeabedAVA"
        )
