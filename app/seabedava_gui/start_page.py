"""What the window shows while no line is open."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QWidget

from seabedava.resource_files import resource_path
from seabedava_gui import dialogs
from seabedava_gui.files import Files
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.recovery import leftovers
from seabedava_gui.state import recent_projects
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, tip

_WIDTH = 720


class StartPage(QWidget):
    def __init__(self, files: Files, add_lines: Callable[[], object], show_panel: Callable[[str], object]) -> None:
        super().__init__()
        self._files = files
        icon = label()
        icon.setPixmap(QIcon(str(resource_path("icons/seabedava.svg"))).pixmap(56, 56))
        self.add = button("Add a line…", add_lines, role="primary")
        self.demo = button("Try the demo", files.open_demo)
        self.plan = button("Plan a survey", lambda: show_panel("planner"))
        self.recent = QListWidget()
        self.recent.setMaximumHeight(190)
        self.recent.setSpacing(2)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.itemClicked.connect(self._open_recent)
        self.recent.itemActivated.connect(self._open_recent)
        self._no_recent = label("Projects that you save will be listed here.", "hint")
        choices = (
            (self.add, "Raw shot records in SEG-Y or SU. You can also drop files on this window."),
            (button("Open a project…", files.open), "Go on where you left off, with all your edits."),
            (self.demo, "A simulated line with four sediments, ready in a few seconds."),
            (self.plan, "What a streamer can resolve, and how long it must be. No data is needed."),
        )
        for choice, _ in choices:
            choice.setFixedSize(160, 32)
        heading = column(
            label("SeabedAVA", "title"), label("Seabed Vp, Vs and density from marine shot records", "hint")
        )
        body = column(
            row(icon, heading, STRETCH),
            self._recovery_banner(),
            *(row(choice, label(meaning, "hint"), STRETCH) for choice, meaning in choices),
            label("\nRecent projects", "heading"),
            self._no_recent,
            self.recent,
        )
        body.setSpacing(12)
        page = holding(body)
        page.setFixedWidth(_WIDTH)
        self.setLayout(column(STRETCH, row(STRETCH, page, STRETCH), STRETCH, STRETCH))

    @called_by_qt
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.recent.clear()
        for path in recent_projects():
            item = QListWidgetItem(f"{path.stem}   —   {path.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tip(str(path)))
        self.recent.setVisible(self.recent.count() > 0)
        self._no_recent.setVisible(self.recent.count() == 0)
        self._show_leftover()

    def _recovery_banner(self) -> QFrame:
        self._banner, self._lost = QFrame(), label(wrap=True)
        self._banner.setProperty("role", "banner")
        self.recover = button("Recover", self._recover, role="primary")
        layout = row(self._lost, self.recover, button("Discard", self._discard), margin=10)
        layout.setStretch(0, 1)
        self._banner.setLayout(layout)
        return self._banner

    def _show_leftover(self) -> None:
        self._leftover = next(iter(leftovers()), None)
        self._banner.setVisible(self._leftover is not None)
        if lost := self._leftover:
            name = lost.original.name if lost.original else "a new project"
            self._lost.setText(f"SeabedAVA ended with unsaved work on {name}, from {lost.saved_at:%d %b %Y, %H:%M}.")

    def _recover(self) -> None:
        if self._leftover:
            self._files.recover(self._leftover)

    def _discard(self) -> None:
        if self._leftover and dialogs.ask(self, "Discard the unsaved work for good?", ["Discard it"]):
            self._leftover.discard()
            self._show_leftover()

    def _open_recent(self, item: QListWidgetItem) -> None:
        if self.isVisible():
            self._files.open(Path(item.data(Qt.ItemDataRole.UserRole)))
