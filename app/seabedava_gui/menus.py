"""The menu bar and the keys that work everywhere."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from seabedava import __version__
from seabedava_gui import dialogs, theme
from seabedava_gui.document import Change
from seabedava_gui.state import log_path, recent_projects
from seabedava_gui.widgets import action
from seabedava_gui.workbench import PANEL_KEYS, PANEL_TITLES, WITHOUT_A_LINE

if TYPE_CHECKING:
    from seabedava_gui.window import Window

_Key = QKeySequence.StandardKey

_QUICK_START = """\
1. File ▸ Add lines: choose a SEG-Y file, describe the spread, and check that the drawn direct wave lies on the data.
2. Picks and QA: press N for the first doubtful place, then A to accept or R to reject each in turn.
3. AVA: see how one bin's curve is fitted, and what limits it.
4. Profile: read the result along the line, compare it with cores, and export it (Ctrl+E).
5. Velocity and Section: see the geology under a change in the profile.
6. Waveform: find the layers under one place, and any weak or gassy bed among them.

Sensitivity, Planner and Buried interface also work without a line.

A click in any panel moves all of them to that place.

Ctrl+1, Ctrl+2 and so on: panels, as the View menu lists them
Page Up, Page Down: previous and next shot
Left, Right: step through the panel's gathers or bins
F1: the manual        F5: run the line        Ctrl+Z, Ctrl+Shift+Z: undo, redo

In a plot: drag to pan, wheel to zoom, double-click to show all, right-click to save it."""

_ABOUT = (
    f"SeabedAVA {__version__}\n\nSeabed P velocity, S velocity and density from marine shot records.\n\n"
    "Its accuracy is measured on simulated surveys, and has not been compared with cores."
)


_MANUAL_PAGES = {
    "importer": "first-line",
    "gather": "window#gathers",
    "flow": "flow",
    "picker": "qa",
    "ava": "window#ava",
    "profile": "window#profile",
    "velocity": "velocity",
    "section": "section",
    "waveform": "waveform-panel",
    "sensitivity": "sensitivity",
    "planner": "planner",
    "contrasts": "contrasts",
}


class Menus:
    def __init__(self, window: "Window") -> None:
        self._window, self._document = window, window.document
        self._need_a_line: list[QAction] = []
        self.actions: dict[str, QAction] = {}
        self._file()
        self._edit()
        self._line()
        self._view()
        self._help()
        self._document.changed.connect(self._refresh)
        self._refresh(Change.EVERYTHING)

    def _add(
        self, menu: QMenu, text: str, do: Callable[[], object], keys: str | _Key = "", needs_line: bool = False
    ) -> QAction:
        made = action(self._window, text, do, keys)
        menu.addAction(made)
        self.actions[made.iconText().rstrip("…")] = made
        self._need_a_line += [made] * needs_line
        return made

    def _file(self) -> None:
        window, files, menu = self._window, self._window.files, self._window.menuBar().addMenu("&File")
        self._add(menu, "Add &lines…", window.add_lines, "Ctrl+L")
        self._add(menu, "&Open a project…", files.open, "Ctrl+O")
        recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(lambda: self._list_recent(recent))
        self._add(menu, "Open the &demo", files.open_demo)
        self._add(menu, "Load cores and C&PTs…", self._load_cores, "", True)
        menu.addSeparator()
        self._add(menu, "&Save", files.save, "Ctrl+S", True)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S", True)
        self._add(menu, "&Export…", self._export, "Ctrl+E", True)
        menu.addSeparator()
        self._add(menu, "&Close the project", files.close, "Ctrl+W", True)
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _export(self) -> None:
        from seabedava_gui.exporting import show_export

        show_export(self._window, self._document)

    def _load_cores(self) -> None:
        from seabedava_gui.panels.profile import ProfilePanel

        self._document.panel_wanted.emit("profile")
        if isinstance(panel := self._window.workbench.panel("profile"), ProfilePanel):
            panel.load_cores()

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_projects():
            menu.addAction(str(path).replace("&", "&&"), partial(self._window.files.open, path))
        menu.setEnabled(not menu.isEmpty())

    def _edit(self) -> None:
        menu, stack = self._window.menuBar().addMenu("&Edit"), self._document.undo_stack
        undo, redo = stack.createUndoAction(menu), stack.createRedoAction(menu)
        undo.setShortcut(QKeySequence("Ctrl+Z"))
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addActions([undo, redo])

    def _line(self) -> None:
        document, menu = self._document, self._window.menuBar().addMenu("&Line")
        self._add(menu, "&Run this line", document.run, "F5", True)
        self._add(menu, "Run &all lines", document.run_all, "Shift+F5", True)
        self._add(menu, "Renew the &calibration", document.renew_calibration, "", True)
        menu.addSeparator()
        self._add(menu, "Change the &survey…", self._window.edit_survey, "", True)
        self._add(menu, "Rena&me…", self._rename, "F2", True)
        self._add(menu, "&Find moved data…", self._window.files.check_data, "", True)
        self._add(menu, "Remo&ve this line", lambda: document.remove_line(document.selection.line or ""), "", True)
        menu.addSeparator()
        self._add(menu, "&Previous shot", lambda: document.step(shots=-1), "PgUp", True)
        self._add(menu, "&Next shot", lambda: document.step(shots=1), "PgDown", True)

    def _view(self) -> None:
        window, menu = self._window, self._window.menuBar().addMenu("&View")
        for name, title in PANEL_TITLES.items():
            self._add(
                menu,
                title,
                partial(self._document.panel_wanted.emit, name),
                PANEL_KEYS[name],
                name not in WITHOUT_A_LINE,
            )
        menu.addSeparator()
        beside = menu.addMenu("Show &beside the others")
        for name, title in PANEL_TITLES.items():
            self._need_a_line.append(beside.addAction(title, partial(self._put_beside, name)))
        self.movable = self._add(menu, "&Arrange by dragging the titles", self._arrange, "", True)
        self.movable.setCheckable(True)
        self._add(menu, "&Reset the layout", lambda: window.workbench.reset_layout(), "", True)
        themes = menu.addMenu("&Colours")
        group = QActionGroup(themes)
        for choice in theme.CHOICES:
            made = self._add(themes, choice.capitalize(), partial(window.set_theme, choice))
            made.setCheckable(True)
            made.setChecked(choice == theme.chosen())
            group.addAction(made)

    def _put_beside(self, name: str) -> None:
        self._window.workbench.put_beside(name)

    def _arrange(self) -> None:
        self._window.workbench.set_movable(self.movable.isChecked())

    def _rename(self) -> None:
        document = self._document
        if (old := document.selection.line) and (new := dialogs.ask_for_text(self._window, "The line's name", old)):
            if new != old and new in (line.name for line in document.project.lines):
                dialogs.tell(self._window, f"Another line is called {new}. Choose another name.")
            else:
                document.rename_line(old, new)

    def _help(self) -> None:
        window, menu = self._window, self._window.menuBar().addMenu("&Help")
        self._add(menu, "&Manual", self._show_manual, "F1")
        self._add(
            menu, "&Quick start and keys", lambda: dialogs.tell(window, _QUICK_START, is_problem=False), "Shift+F1"
        )
        self._add(menu, "Show the &log", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log_path())))
        self._add(menu, "&About", lambda: dialogs.tell(window, _ABOUT, is_problem=False))

    def _show_manual(self) -> None:
        from seabedava_gui.manual import show_manual

        shown = (widget for widget in self._window.findChildren(QWidget) if widget.isVisible())
        packages = (type(widget).__module__.removeprefix("seabedava_gui.panels.").split(".")[0] for widget in shown)
        show_manual(self._window, next(filter(None, map(_MANUAL_PAGES.get, packages)), "window"))

    def _refresh(self, change: Change) -> None:
        if Change.PROJECT in change:
            for one in self._need_a_line:
                one.setEnabled(bool(self._document.project.lines))
