"""The panels as docks. Each is built when it is first shown, so that the window opens quickly."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDockWidget, QFrame, QMainWindow, QScrollArea, QTabWidget

from seabedava_gui.document import Document
from seabedava_gui.panels.panel import Panel
from seabedava_gui.widgets import column, holding

PANEL_TITLES = {
    "gather": "Gathers",
    "flow": "Flow",
    "picker": "Picks and QA",
    "ava": "AVA",
    "profile": "Profile",
    "velocity": "Velocity",
    "section": "Section",
    "waveform": "Waveform",
    "sensitivity": "Sensitivity",
    "planner": "Planner",
    "contrasts": "Buried interface",
}
PANEL_KEYS = {
    "gather": "Ctrl+1",
    "flow": "Ctrl+2",
    "picker": "Ctrl+3",
    "ava": "Ctrl+4",
    "profile": "Ctrl+5",
    "velocity": "Ctrl+6",
    "section": "Ctrl+7",
    "waveform": "Ctrl+8",
    "sensitivity": "Ctrl+9",
    "planner": "Ctrl+0",
    "contrasts": "Ctrl+B",
}
WITHOUT_A_LINE = ("sensitivity", "planner", "contrasts")


def _panel_class(name: str) -> Callable[[Document], Panel]:
    match name:
        case "gather":
            from seabedava_gui.panels.gather import GatherPanel

            return GatherPanel
        case "flow":
            from seabedava_gui.panels.flow import FlowPanel

            return FlowPanel
        case "picker":
            from seabedava_gui.panels.picker import PickerPanel

            return PickerPanel
        case "ava":
            from seabedava_gui.panels.ava import AvaPanel

            return AvaPanel
        case "velocity":
            from seabedava_gui.panels.velocity import VelocityPanel

            return VelocityPanel
        case "section":
            from seabedava_gui.panels.section import SectionPanel

            return SectionPanel
        case "waveform":
            from seabedava_gui.panels.waveform import WaveformPanel

            return WaveformPanel
        case "sensitivity":
            from seabedava_gui.panels.sensitivity import SensitivityPanel

            return SensitivityPanel
        case "planner":
            from seabedava_gui.panels.planner import PlannerPanel

            return PlannerPanel
        case "contrasts":
            from seabedava_gui.panels.contrasts import ContrastsPanel

            return ContrastsPanel
        case _:
            from seabedava_gui.panels.profile import ProfilePanel

            return ProfilePanel


class Workbench(QMainWindow):
    movable_changed = Signal(bool)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._panels: dict[str, Panel] = {}
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setDockNestingEnabled(True)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self._slots = {name: column() for name in PANEL_TITLES}
        self._docks = {name: self._dock(name) for name in PANEL_TITLES}
        self.set_movable(False)
        self.reset_layout()
        document.panel_wanted.connect(self.show_panel)

    def panel(self, name: str) -> Panel:
        if name not in self._panels:
            self._panels[name] = _panel_class(name)(self._document)
            self._slots[name].addWidget(self._panels[name])
        return self._panels[name]

    def show_panel(self, name: str) -> None:
        self._docks[name].show()
        self._docks[name].raise_()

    def is_cramped(self) -> bool:
        """Whether a panel on show has to scroll."""
        areas = [area for dock in self._docks.values() if isinstance(area := dock.widget(), QScrollArea)]
        shown = [area for area, name in zip(areas, self._docks, strict=True) if self._is_shown(name)]
        return any(area.horizontalScrollBar().maximum() or area.verticalScrollBar().maximum() for area in shown)

    def _is_shown(self, name: str) -> bool:
        return name in self._panels and self._panels[name].isVisible()

    def put_beside(self, name: str) -> None:
        """Take a panel out of the tabs, to their right."""
        self.reset_layout()
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._docks[name], Qt.Orientation.Horizontal)
        self.set_movable(True)

    def rebuild(self) -> None:
        """For new colours."""
        panels, self._panels = self._panels, {}
        for name, panel in panels.items():
            visible = panel.isVisible()
            panel.hide()
            panel.deleteLater()
            self._on_visibility(name, visible)

    def set_movable(self, movable: bool) -> None:
        """Title bars are the handles for dragging, and take up room otherwise."""
        feature = QDockWidget.DockWidgetFeature
        self.movable_changed.emit(movable)
        for dock in self._docks.values():
            dock.setFeatures(feature.DockWidgetMovable if movable else feature.NoDockWidgetFeatures)
            dock.setTitleBarWidget(None if movable else holding(column()))  # type: ignore[arg-type]

    def reset_layout(self) -> None:
        first, *others = self._docks.values()
        for dock in (first, *others):
            self.removeDockWidget(dock)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, first)
        for dock in others:
            self.tabifyDockWidget(first, dock)
        for dock in (first, *others):
            dock.show()
        first.raise_()

    def _dock(self, name: str) -> QDockWidget:
        dock = QDockWidget(PANEL_TITLES[name], self)
        dock.setObjectName(name)
        # A panel that is given too little room scrolls, rather than pushing the window off the screen.
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(holding(self._slots[name]))
        dock.setWidget(area)
        dock.visibilityChanged.connect(lambda visible: self._on_visibility(name, visible))
        return dock

    def _on_visibility(self, name: str, visible: bool) -> None:
        # Qt only moves a dock behind a tab off the screen. Hiding its panel stops it drawing and frees its keys.
        if visible and self.isVisible():
            self.panel(name).show()
            self.panel(name).setFocus()  # or a field elsewhere would swallow the panel's keys
        elif name in self._panels:
            self._panels[name].hide()
